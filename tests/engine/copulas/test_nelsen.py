"""Nelsen's families and the t-EV copula against their definitions in arbitrary precision."""

import mpmath as mp
import numpy as np
import pytest

import engine as cs
from tests.engine.copulas.definitions import student_cdf
from tests.engine.copulas.test_reference import POINTS, assert_exact


def _sixteen(s, a):
    b = s + a - 1
    return (mp.sqrt(b * b + 4 * a) - b) / 2


# Each generator of t and θ as the table has it, and its inverse.
TABLE = {
    2: (lambda t, a: (1 - t) ** a, lambda s, a: 1 - s ** (1 / a)),
    7: (lambda t, a: -mp.log(a * t + 1 - a), lambda s, a: (mp.exp(-s) - 1 + a) / a),
    8: (lambda t, a: (1 - t) / (1 + (a - 1) * t),) * 2,
    10: (lambda t, a: mp.log(2 * t**-a - 1), lambda s, a: ((mp.exp(s) + 1) / 2) ** (-1 / a)),
    11: (lambda t, a: mp.log(2 - t**a), lambda s, a: (2 - mp.exp(s)) ** (1 / a)),
    12: (lambda t, a: (1 / t - 1) ** a, lambda s, a: 1 / (1 + s ** (1 / a))),
    13: (lambda t, a: (1 - mp.log(t)) ** a - 1, lambda s, a: mp.exp(1 - (1 + s) ** (1 / a))),
    14: (lambda t, a: (t ** (-1 / a) - 1) ** a, lambda s, a: (1 + s ** (1 / a)) ** -a),
    15: (lambda t, a: (1 - t ** (1 / a)) ** a,) * 2,
    16: (lambda t, a: (a / t + 1) * (1 - t), _sixteen),
    17: (
        lambda t, a: -mp.log(((1 + t) ** -a - 1) / (2**-a - 1)),
        lambda s, a: (1 + mp.exp(-s) * (2**-a - 1)) ** (-1 / a) - 1,
    ),
    18: (lambda t, a: mp.exp(a / (t - 1)), lambda s, a: 1 + a / mp.log(s)),
    19: (lambda t, a: mp.exp(a / t) - mp.exp(a), lambda s, a: a / mp.log(s + mp.exp(a))),
    20: (lambda t, a: mp.exp(t**-a) - mp.e, lambda s, a: mp.log(s + mp.e) ** (-1 / a)),
    21: (lambda t, a: 1 - (1 - (1 - t) ** a) ** (1 / a),) * 2,
    22: (lambda t, a: mp.asin(1 - t**a), lambda s, a: (1 - mp.sin(s)) ** (1 / a)),
}
NON_STRICT = (2, 7, 8, 11, 15, 18, 21, 22)
CORNERS = [*POINTS, (1e-12, 1e-12), (1e-4, 1.00001e-4), (1 - 1e-12, 1 - 1e-12), (0.02, 0.999)]


def members(number):
    family = getattr(cs, f"Nelsen{number}")
    low, high = family.parameters()["theta"].typical
    thetas = (low + 1e-6, family.example().theta, high, *{17: (0.001, -3)}.get(number, ()))
    return [family(theta) for theta in thetas]


def by_differences(cdf, u, v):
    u, v, step = mp.mpf(u), mp.mpf(v), mp.mpf(10) ** -80
    base, right, above, far = (cdf(u + i * step, v + j * step) for j in (0, 1) for i in (0, 1))
    values = base, (right - base) / step, (above - base) / step
    density = (far - right - above + base) / step**2
    names = ("cdf", "hfunc1", "hfunc2", "pdf")
    return dict(zip(names, map(float, (*values, density)), strict=True))


@pytest.mark.parametrize("number", TABLE)
def test_values_agree_with_the_table(number):
    generator, inverse = TABLE[number]

    def cdf(u, v):
        theta = mp.mpf(c.theta)
        total = generator(u, theta) + generator(v, theta)
        empty = number in NON_STRICT and total >= generator(mp.mpf(0), theta)
        return mp.mpf(0) if empty else inverse(total, theta)

    with mp.workdps(450 if number == 21 else 240):
        for c in members(number):
            for u, v in CORNERS:
                assert_exact(c, u, v, by_differences(cdf, u, v))


@pytest.mark.parametrize("number", TABLE)
def test_quantiles_invert_in_the_corners(number):
    levels = np.array([1e-10, 1e-4, 0.2, 0.5, 0.9, 1 - 1e-4, 1 - 1e-10])
    u, p = np.meshgrid(levels, levels)
    for c in members(number):
        v = c.hinv1(u, p)
        slack, reach = 1e-7 * np.minimum(p, 1 - p) + 2e-11 * p, 1e-9 * np.minimum(v, 1 - v) + 4e-15
        assert (c.hfunc1(u, np.maximum(v - reach, 0)) <= p + slack).all(), c
        assert (c.hfunc1(u, np.minimum(v + reach, 1)) >= p - slack).all(), c


@pytest.mark.parametrize("number", TABLE)
def test_tau_is_monotone_in_theta(number):
    c = members(number)[0]
    thetas = np.linspace(*c.parameters()["theta"].typical, 40)
    steps = np.diff([c.replace(theta=theta).kendall_tau() for theta in thetas])
    assert (steps > 0).all() or (steps < 0).all()


@pytest.mark.parametrize(
    ("c", "mass"),
    [
        (cs.Nelsen2(4), 1 / 4),
        (cs.Nelsen7(0.5), np.log(2)),
        (cs.Nelsen8(5), 0.2),
        (cs.Nelsen18(2), 0.5),
    ],
    ids=repr,
)
def test_the_zero_curve_holds_its_mass(c, mass):
    (curve,), points = c.singular_curves(), c.sample(20_000, rng=0)
    on_curve = np.isclose(c.generator(points).sum(axis=1), c.generator(0), rtol=1e-9)
    assert curve.mass == pytest.approx(mass)
    assert on_curve.mean() == pytest.approx(mass, abs=0.012)
    assert np.mean(points[on_curve, 0] < curve.u[100]) == pytest.approx(0.25, abs=0.025)
    np.testing.assert_allclose(c.generator(curve.u) + c.generator(curve.v), c.generator(0))


@pytest.mark.parametrize(("rho", "df"), [(0.8, 4), (-0.5, 1), (0.99, 30), (0.3, 0.3)])
def test_student_t_ev_agrees_with_its_definition(rho, df):
    def slope(x, y):
        z = mp.sqrt((df + 1) / (1 - rho**2)) * ((x / y) ** (1 / df) - rho)
        return student_cdf(z, df + 1)

    def cdf(u, v):
        x, y = -mp.log(u), -mp.log(v)
        return mp.exp(-x * slope(x, y) - y * slope(y, x))

    c = cs.StudentTEV(rho, df)
    with mp.workdps(200):
        rho, df = mp.mpf(rho), mp.mpf(df)
        for u, v in POINTS[:7]:
            assert_exact(c, u, v, by_differences(cdf, u, v))
    assert c.tail_dependence()[1] == pytest.approx(cs.StudentT(c.rho, c.df).tail_dependence()[1])
