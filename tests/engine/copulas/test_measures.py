"""The general routes, on smooth, singular and rough copulas."""

import numpy as np
import pytest
from scipy import integrate, stats

import engine as cs
from engine.copulas import measures, sketched_kendall_function
from engine.numerics.roots import solve_increasing
from engine.processes.composed import Composed
from tests.engine.copulas.members import FAMILIES, across_tau

LEVELS = np.linspace(0.02, 0.98, 25)


def empirical(n):
    return cs.Empirical(*cs.Gaussian(0.6).sample(n, rng=1).T)


class OnlyCdf(cs.Copula):
    """Hides a copula's closed forms."""

    inner: cs.Copula

    def _cdf(self, u, v):
        return self.inner.cdf(u, v)


class NoInverse(OnlyCdf):
    def _hinv1(self, u, p):
        raise AssertionError("A table of the cdf should have been enough.")


@pytest.mark.parametrize("n", [10, 200, 7000])
def test_rank_correlations_of_rough_copulas(n):
    c = empirical(n)
    assert measures.concordance(c, c) == pytest.approx(c.kendall_tau(), abs=2e-4)
    assert measures.spearman_rho(c) == pytest.approx(c.spearman_rho(), abs=2e-4)


def test_concordance_with_independence_is_a_third_of_rho():
    for c in (empirical(7000), cs.Gaussian(0.9999), cs.MarshallOlkin(0.3, 0.9)):
        for pair in ((c, cs.Independence()), (cs.Independence(), c)):
            assert measures.concordance(*pair) == pytest.approx(c.spearman_rho() / 3, abs=5e-5)


def test_a_product_that_reads_points_from_a_table_is_not_split():
    c = Composed((cs.MarshallOlkin(1, 0.3), cs.MarshallOlkin(1, 0.9)))
    assert c.kendall_tau() == pytest.approx(0.27, abs=2e-5)


@pytest.mark.parametrize("c", [cs.Gaussian(0.8), cs.Gumbel(2), empirical(7000)], ids=repr)
def test_spread_copulas_need_no_inverse(c):
    assert NoInverse(c).kendall_tau() == pytest.approx(c.kendall_tau(), abs=2e-4)
    assert NoInverse(c).spearman_rho() == pytest.approx(c.spearman_rho(), abs=2e-4)


@pytest.mark.parametrize("rho", [0.99, 0.9999, -0.999999])
def test_nearly_singular_copulas(rho):
    c = cs.Gaussian(rho)
    assert measures.concordance(c, c) == pytest.approx(c.kendall_tau(), abs=1e-6)
    assert measures.spearman_rho(c) == pytest.approx(c.spearman_rho(), abs=1e-6)


def test_rho_without_a_closed_form():
    c = cs.Clayton(2)
    volume = integrate.dblquad(lambda u, v: (u**-2 + v**-2 - 1) ** -0.5, 0, 1, 0, 1)[0]
    assert c.spearman_rho() == pytest.approx(12 * volume - 3, abs=1e-7)


def test_every_method_follows_from_the_cdf_alone():
    c, (u, v) = cs.Tawn(3, 0.4, 0.9), np.random.default_rng(0).uniform(0.05, 0.95, (2, 10))
    for method in ("hfunc1", "hfunc2", "hinv1", "hinv2", "pdf"):
        expected = getattr(c, method)(u, v)
        np.testing.assert_allclose(getattr(OnlyCdf(c), method)(u, v), expected, atol=1e-5)


@pytest.mark.parametrize("family", FAMILIES)
def test_kendall_function_against_the_general_route(family):
    levels = np.array([0.002, 0.02, 0.18, 0.5, 0.9])
    for c in across_tau(family):
        if type(c.reduced())._kendall_function is not cs.Copula._kendall_function:
            expected = measures.kendall_function(c, levels)
            np.testing.assert_allclose(c.kendall_function(levels), expected, atol=1e-4)


@pytest.mark.parametrize(
    "c",
    [
        cs.Gaussian(-0.9),
        cs.Frechet(0.4, 0.3),
        cs.Khoudraji(cs.Countermonotone(), 0.6, 0.9),
        cs.Khoudraji(empirical(50), 0.9, 0.5),
    ],
    ids=repr,
)
def test_kendall_function_against_an_integral_along_the_level_curve(c):
    for t in (0.02, 0.4):
        u = t + (1 - t) * (np.arange(40_000) + 0.5) / 40_000
        v = solve_increasing(lambda v, u: c.cdf(u, v), np.full(u.size, t), 0, 1, (u,), 1e-9)
        assert c.kendall_function(t) == pytest.approx(t + (1 - t) * c.hfunc1(u, v).mean(), abs=1e-4)
    sketch = sketched_kendall_function(c, LEVELS)
    np.testing.assert_allclose(sketch, c.kendall_function(LEVELS), atol=2e-3)


@pytest.mark.parametrize(
    "c",
    [
        cs.MarshallOlkin(0.994, 0.962),
        cs.MarshallOlkin(0.02, 0.9),
        cs.Frechet(0.4, 0.3),
        cs.Frechet(0.01, 0),
        cs.Nelsen2(1.0003),
        cs.Nelsen7(0.0008),
    ],
    ids=repr,
)
def test_tau_of_singular_copulas_by_the_general_route(c):
    assert measures.concordance(c, c) == pytest.approx(c.kendall_tau(), abs=1e-5)


@pytest.mark.parametrize(
    "c",
    [cs.StudentT(0.5, 3), cs.Frechet(0.4, 0.3), cs.rotate(cs.Joe(6), 90), empirical(50)],
    ids=repr,
)
def test_kendall_function_against_a_sample(c):
    heights = np.sort(c.cdf(*c.sample(100_000, rng=0).T))
    observed = np.searchsorted(heights, LEVELS) / heights.size
    np.testing.assert_allclose(c.kendall_function(LEVELS), observed, atol=0.006)
    assert c.kendall_function(1) == 1
    assert c.kendall_function(LEVELS[::-1].reshape(5, 5))[0, 0] == c.kendall_function(LEVELS)[-1]


def test_asymmetry():
    assert cs.Clayton(3).asymmetry() == cs.rotate(cs.Gumbel(2), 180).asymmetry() == 0
    # The gap is greatest on the curve v = u², where it is u² - u^2.5.
    x = np.linspace(0, 1, 200_001)
    assert cs.MarshallOlkin(1, 0.5).asymmetry() == pytest.approx(
        3 * np.max(x**2 - x**2.5), abs=1e-4
    )
    # A shuffle of thirds comes as near the greatest asymmetry as 300 ranks can.
    ranks = np.arange(300)
    assert cs.Empirical(ranks, (ranks + 100) % 300).asymmetry() == pytest.approx(1, abs=1e-3)


def test_blomqvist_beta_and_tail_concentration():
    assert cs.Gaussian(0.5).blomqvist_beta() == pytest.approx(1 / 3)
    c = cs.BB7(2, 1)
    assert c.tail_concentration([0, 1]).tolist() == pytest.approx([0.5, 2 - 2**0.5])
    assert c.tail_concentration([1e-8, 1 - 1e-6]) == pytest.approx(c.tail_dependence(), abs=1e-5)
    assert cs.Independence().tail_concentration([0.1, 0.8]) == pytest.approx([0.1, 0.2])


@pytest.mark.parametrize("inner", [empirical(7000), cs.Countermonotone()], ids=repr)
def test_tau_of_built_copulas_against_a_sample(inner):
    for c in (cs.Mixture([inner, cs.Clayton(3)], [0.5, 0.5]), cs.Khoudraji(inner, 0.6, 0.9)):
        observed = stats.kendalltau(*c.sample(200_000, rng=0).T).statistic
        assert c.kendall_tau() == pytest.approx(observed, abs=0.005)
