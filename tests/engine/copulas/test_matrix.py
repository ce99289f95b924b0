"""One matrix of properties over every family and rotation."""

import numpy as np
import pytest
from scipy import stats

import engine as cs
from engine.copulas import measures
from engine.numerics.quadrature import crowded_ends
from tests.engine.copulas.members import FAMILIES, across_tau, at_domain_ends, extremes
from tests.support.copula_laws import assert_copula, assert_derivatives_agree, assert_points_follow

EDGES = np.array([0, 1e-300, 1e-17, 1e-6, 0.3, 0.5, 0.7, 1 - 1e-6, 1 - 1e-16, 1])
each_family = pytest.mark.parametrize("family", FAMILIES, ids=lambda family: family.__name__)


@each_family
@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
def test_laws_of_a_copula(family, degrees):
    for member in across_tau(family):
        c = cs.rotate(member, degrees)
        assert_copula(c)
        assert_derivatives_agree(c, step=1e-7)
        assert_points_follow(c, c.sample(4000, rng=degrees))
        u, v = np.random.default_rng(2).uniform(0.02, 0.98, (2, 30))
        slope = (c.hfunc1(u, v + 1e-7) - c.hfunc1(u, v - 1e-7)) / 2e-7
        np.testing.assert_allclose(c.pdf(u, v), slope, rtol=1e-5, atol=1e-6)
        np.testing.assert_allclose(np.exp(c.logpdf(u, v)), c.pdf(u, v), rtol=1e-12)


@each_family
@pytest.mark.parametrize("degrees", [0, 90, 180, 270])
def test_tau_and_rho_against_the_numeric_route(family, degrees):
    for member in across_tau(family)[: 3 if degrees == 0 else 1]:
        c = cs.rotate(member, degrees)
        tolerance = 3e-4 if c.singular_share() else 5e-6
        tau = measures.concordance(c, c)
        assert c.kendall_tau() == pytest.approx(tau, abs=min(tolerance, 1e-5))
        assert c.spearman_rho() == pytest.approx(measures.spearman_rho(c), abs=tolerance)


@each_family
def test_grids_agree_with_points(family):
    c, u = family.example(), np.linspace(0, 1, 12)
    for v in (u, np.linspace(0.013, 0.97, 7)):
        for method in (c.cdf, c.pdf, c.hfunc1, c.hfunc2, c.hinv1, c.hinv2):
            points = method(*np.meshgrid(u, v, indexing="ij"))
            np.testing.assert_allclose(method(u[:, None], v), points, rtol=1e-11, atol=1e-14)
            np.testing.assert_allclose(method(u, v[:, None]), points.T, rtol=1e-11, atol=1e-14)


def test_large_mirrored_grid_agrees_with_points():
    c, u = cs.StudentT(0.6, 3.3), np.linspace(0, 1, 300)
    np.testing.assert_allclose(c.cdf(u[:, None], u), c.cdf(*np.meshgrid(u, u)), atol=1e-14)


@each_family
def test_no_parameter_or_edge_gives_nan(family):
    u, v = np.meshgrid(EDGES, EDGES)
    for c in at_domain_ends(family):
        for method in (c.cdf, c.pdf, c.hfunc1, c.hfunc2, c.hinv1, c.hinv2):
            assert np.isfinite(method(u, v)).all(), method
        assert (c.logpdf(u, v) < np.inf).all(), c
        assert np.isfinite([c.kendall_tau(), *c.corner_dependence(), c.singular_share()]).all(), c
        assert np.isfinite(c.kendall_function(EDGES)).all(), c
        assert c.cdf(1, EDGES).tolist() == c.cdf(EDGES, 1).tolist() == EDGES.tolist()
        assert not c.cdf(0, EDGES).any()


@each_family
def test_special_and_vast_parameters_sample_their_own_law(family):
    for c in at_domain_ends(family):
        points = c.sample(1500, rng=4)
        assert_points_follow(c, points)
        assert stats.kendalltau(*points.T).statistic == pytest.approx(c.kendall_tau(), abs=0.06), c


@pytest.mark.parametrize("c", [*extremes(), cs.Joe(20), cs.Frank(98), cs.Clayton(-0.5)], ids=repr)
def test_extreme_members_invert_and_sample(c):
    points = c.sample(3000, rng=1)
    assert points.min() > 1e-9
    assert points.max() < 1 - 1e-9
    assert_points_follow(c, points)
    levels = np.array([1e-10, 1e-4, 0.2, 0.5, 0.9, 1 - 1e-4, 1 - 1e-10])
    given, p = np.meshgrid(levels, levels)
    for law, x in (
        (lambda x: c.hfunc1(given, x), c.hinv1(given, p)),
        (lambda x: c.hfunc2(x, given), c.hinv2(p, given)),
    ):
        # The last term is the rounding of the h-function itself, which grows with the strength.
        slack = 1e-7 * np.minimum(p, 1 - p) + 1e-14 + 2e-11 * p
        reach = 1e-9 * np.minimum(x, 1 - x) + 4e-15
        assert (law(np.maximum(x - reach, 0)) <= p + slack).all()
        assert (law(np.minimum(x + reach, 1)) >= p - slack).all()


@each_family
def test_stated_tails_are_the_limits(family):
    c = family.example()
    # The Gaussian's corner mass dies away too slowly for any extrapolation to see its limit.
    tolerance = 0.02 if family in (cs.Gaussian, cs.BrownianSupremum) else 2e-3
    assert c.corner_dependence() == pytest.approx(measures.corner_dependence(c), abs=tolerance)


@each_family
def test_density_and_curves_hold_all_the_mass(family):
    c, u, (x, weights) = family.example(), (np.arange(300)[:, None] + 0.5) / 300, crowded_ends(150)
    # The nodes crowd toward the diagonal, where some ridges thin without end.
    spread = np.mean((u * c.pdf(u, u * x) + (1 - u) * c.pdf(u, u + (1 - u) * x)) @ weights)
    assert spread + c.singular_share() == pytest.approx(1, abs=0.005)


@each_family
def test_samples_move_smoothly_with_the_parameter(family):
    c = family.example()
    if c.strength:
        nearby = c.replace(**{c.strength: getattr(c, c.strength) + 1e-4})
        assert 0 < np.abs(c.sample(300, rng=0) - nearby.sample(300, rng=0)).max() < 0.01


@each_family
def test_family_describes_itself(family):
    assert family.__name__ in cs.__all__
    assert all((family.title, family.group, family.formula))
    assert family.about.count(". ") == 1
    assert family.formula.count("{") == family.formula.count("}")
