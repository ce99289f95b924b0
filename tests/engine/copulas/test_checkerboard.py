"""The copulas of ranks and of tables."""

import numpy as np
import pytest
from scipy import stats

import engine as cs
from engine.copulas.checkerboard import Tabulated
from tests.support.copula_laws import assert_copula, assert_derivatives_agree, assert_points_follow


def pairs(n):
    return stats.norm.ppf(cs.Clayton(2).sample(n, rng=3)).T


def tabulated():
    u, v = np.linspace(0, 1, 31) ** 2, np.linspace(0, 1, 21)
    return Tabulated(cs.Tawn(3, 0.4, 0.9).cdf(u[:, None], v), u, v)


@pytest.mark.parametrize(
    "c",
    [
        cs.Empirical([1, 2], [2, 1]),
        cs.Empirical(*pairs(60)),
        cs.Empirical(*np.round(pairs(500))),
        cs.Empirical(*pairs(30_000)),
        tabulated(),
    ],
    ids=["two", "small", "ties", "large", "table"],
)
def test_laws_of_a_copula(c):
    assert_copula(c)
    assert_derivatives_agree(c, step=1e-8)
    points = c.sample(40_000, rng=0)
    assert_points_follow(c, points)
    assert c.kendall_tau() == pytest.approx(stats.kendalltau(*points.T).statistic, abs=0.012)
    assert c.spearman_rho() == pytest.approx(stats.spearmanr(points).statistic, abs=0.015)
    u, v = np.random.default_rng(0).random((2, 9))
    for method in (c.cdf, c.pdf, c.hfunc1, c.hfunc2):
        scattered = method(*np.meshgrid(u, v, indexing="ij"))
        np.testing.assert_allclose(method(u[:, None], v), scattered, atol=1e-12)


@pytest.mark.parametrize("n", [40, 30_000])
def test_empirical_counts_ranks(n):
    x, y = pairs(n)
    c, rank_x, rank_y = cs.Empirical(x, y), stats.rankdata(x), stats.rankdata(y)
    for i, j in np.random.default_rng(0).integers(0, n + 1, (10, 2)):
        assert c.cdf(i / n, j / n) == pytest.approx(np.mean((rank_x <= i) & (rank_y <= j)))
    assert c.kendall_tau() == pytest.approx(stats.kendalltau(x, y).statistic * (1 - 1 / n))
    assert c.spearman_rho() == pytest.approx(stats.spearmanr(x, y).statistic * (1 - 1 / n**2))


def test_ties_share_their_block_evenly():
    c = cs.Empirical([0, 0, 0, 1], [5, 5, 7, 7])
    assert c.pdf([0.1, 0.7, 0.1, 0.9, 0.9], [0.1, 0.4, 0.9, 0.9, 0.1]) == pytest.approx(
        [4 / 3, 4 / 3, 2 / 3, 2, 0]
    )


def test_empirical_is_equal_by_ranks():
    x, y = pairs(50)
    assert cs.Empirical(x, y) == cs.Empirical(np.exp(x[::-1]), y[::-1]) != cs.Empirical(y, x)
    assert not cs.Empirical(x, y).has_recipe


def test_table_is_met_at_its_nodes():
    c = tabulated()
    np.testing.assert_allclose(c.cdf(c.u[:, None], c.v), c.table, atol=1e-15)


@pytest.mark.parametrize(
    ("x", "y", "message"),
    [
        ([1, 2, 3], [1, 2], "one length"),
        ([1], [1], "at least 2"),
        ([1, 1, 1], [1, 2, 3], "x is constant"),
        ([1, 2, 3], [np.nan, np.nan, 3], "at least 2 pairs. Dropped 2 rows"),
        ([1, np.inf, 3], [1, 2, 3], "infinite"),
    ],
)
def test_samples_without_a_copula_are_refused(x, y, message):
    with pytest.raises(cs.InputError, match=message):
        cs.Empirical(x, y)
