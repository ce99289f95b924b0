import numpy as np
import pytest
from scipy import interpolate, special

from engine.numerics.batched_roots import find_roots
from engine.numerics.estimates import richardson
from engine.numerics.interpolation import Spline, hermite, linear, neville
from engine.numerics.monotone_cubic import MonotoneCubic, node_slopes
from engine.numerics.quadrature import crowded_ends, gauss_legendre, tanh_sinh
from engine.numerics.roots import newton, solve_increasing
from engine.numerics.sobol import normal_points

TARGETS = np.linspace(-1.5, 1.5, 21)
ENDS = np.full(21, -50.0), np.full(21, 50.0)
X = np.linspace(0, 1, 33)
BETWEEN = np.random.default_rng(0).uniform(0, 1, 200)


def test_each_root_finder_inverts_the_arctangent():
    # Newton's plain steps diverge on it from any start beyond 1.4.
    def gap(x, target):
        return np.arctan(x) - target, 1 / (1 + x * x)

    roots = np.tan(TARGETS)
    np.testing.assert_allclose(solve_increasing(np.arctan, TARGETS, *ENDS), roots, atol=1e-11)
    for start in (None, np.full(21, 1.3917452002707)):  # the second begins a cycle of two
        np.testing.assert_allclose(newton(gap, *ENDS, TARGETS, start=start), roots, atol=1e-11)
    with np.errstate(all="ignore"):
        found = find_roots(lambda x, _: (np.arctan(x), 0 * x), TARGETS, *ENDS, 1e-7)
    assert (np.abs(found.value - roots) <= found.error + 1e-12).all()
    assert found.error.max() < 1e-6


def test_a_jump_is_found_and_a_missing_root_is_the_nearer_end():
    roots = solve_increasing(np.floor, np.array([1.5, -9, 9]), -3.0, 3.0)
    np.testing.assert_allclose(roots, [2, -3, 3], atol=1e-12)


def test_interpolators_match_scipy_or_the_function():
    y, position = np.sin(3 * X), 32 * BETWEEN
    np.testing.assert_allclose(linear(y, 40 * BETWEEN - 4), np.interp(40 * BETWEEN - 4, 32 * X, y))
    theirs = interpolate.CubicHermiteSpline(X, y, 3 * np.cos(3 * X))(BETWEEN)
    np.testing.assert_allclose(hermite(y, 3 * np.cos(3 * X) / 32, position), theirs, atol=1e-14)
    wave = np.cos(np.pi * X)
    found = Spline(np.outer(wave, wave)).at(position, position[::-1])
    exact = np.cos(np.pi * BETWEEN) * np.cos(np.pi * BETWEEN[::-1])
    np.testing.assert_allclose(found, exact, atol=1e-6)
    nodes = np.array([0.0, 1, 3, 4])
    assert neville(nodes - 2, nodes**3 - nodes) == pytest.approx(6)


def test_the_monotone_cubic_is_of_fourth_order_and_never_falls():
    smooth = MonotoneCubic(X, np.exp(X), node_slopes(X, np.exp(X)))
    np.testing.assert_allclose(smooth.value(BETWEEN), np.exp(BETWEEN), atol=1e-8)
    step = np.sign(X - 0.51) + X / 1000
    assert (
        np.diff(MonotoneCubic(X, step, node_slopes(X, step)).value(np.sort(BETWEEN))) >= 0
    ).all()


@pytest.mark.parametrize("order", [1, 2, 4])
def test_richardsons_step_removes_the_leading_error(order):
    assert richardson(7 + 0.1**order, 7 + 0.2**order, order) == pytest.approx(7, abs=1e-14)


@pytest.mark.parametrize(
    ("rule", "power"), [(gauss_legendre(4), 7), (crowded_ends(12), 0.5), (tanh_sinh(), -0.25)]
)
def test_each_rule_integrates_the_power_it_is_for(rule, power):
    assert rule[1] @ rule[0] ** power == pytest.approx(1 / (power + 1), abs=1e-7)


def test_one_scramble_has_a_point_in_every_interval():
    cells = (256 * special.ndtr(normal_points(3, 256, 1))).astype(int)
    np.testing.assert_array_equal(np.sort(cells), np.tile(np.arange(256), (3, 1)))
