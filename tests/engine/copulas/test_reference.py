"""Values against arbitrary precision: within 1e-8 of the value, plus 1e-14."""

import json
from pathlib import Path

import mpmath as mp
import numpy as np
import pytest
from scipy.special import expit

import engine as cs
from engine.numerics.student import student_cdf, student_quantile
from tests.engine.copulas import definitions
from tests.engine.copulas.members import extremes
from tests.support.copula_laws import assert_points_follow

CASES = json.loads((Path(__file__).parents[2] / "reference" / "families.json").read_text())
POINTS = [
    (0.31, 0.62),
    (0.4999, 0.5003),
    (1e-12, 2e-12),
    (1 - 1e-9, 1 - 3e-9),
    (1e-7, 1 - 2e-7),
    (0.6, 1e-11),
    (1 - 1e-12, 0.3),
    (0.93, 0.08),
    (1e-9, 0.4),
    (1 - 1e-6, 1e-10),
    (0.2, 1 - 1e-10),
]


def assert_exact(c, u, v, expected):
    for method, value in expected.items():
        error = abs(getattr(c, method)(u, v) - value)
        assert error <= 1e-8 * abs(value) + 1e-14, (c, method, u, v)


@pytest.mark.parametrize("family", sorted({case["family"] for case in CASES}))
def test_reference_values(family):
    for case in (case for case in CASES if case["family"] == family):
        expected = {method: case[method] for method in ("cdf", "hfunc1", "pdf")}
        assert_exact(getattr(cs, family)(*case["args"]), case["u"], case["v"], expected)


@pytest.mark.parametrize("c", extremes(), ids=repr)
def test_extreme_parameters_against_the_definition(c):
    name, args = type(c).__name__, [getattr(c, key) for key in c.parameters()]
    if name in ("Gaussian", "StudentT"):
        df = getattr(c, "df", None)
        for u, v in POINTS[:5]:
            guesses = student_quantile([u, v], df or 1)
            assert_exact(c, u, v, definitions.exact_elliptical(c.rho, df, u, v, guesses))
        return
    # The textbook forms lose this many digits to cancellation.
    lost = 13 * int(args[0]) if name in ("Joe", "BB6", "BB7") else 0
    lost += 100 * (name == "SJC")
    lost += 500 * (name in ("Frank", "BB8"))
    for u, v in POINTS:
        assert_exact(c, u, v, definitions.exact(name, args, u, v, 120 + lost))


@pytest.mark.parametrize("c", [cs.Joe(1.01), cs.Joe(6), cs.BB8(40, 0.99), cs.BB8(2, 0.1)], ids=repr)
@pytest.mark.parametrize("method", ["cdf", "pdf", "hfunc1", "hinv1"])
def test_odds_and_generator_give_the_same_values(c, method):
    u, v = expit(4 * np.random.default_rng(0).normal(size=(2, 500)))
    assert c._odds(u, v)
    # One point out of the odds' range sends them all to the generator.
    by_generator = getattr(c, method)(np.append(u, 1e-200), np.append(v, 0.5))[:-1]
    np.testing.assert_allclose(getattr(c, method)(u, v), by_generator, rtol=1e-9)


@pytest.mark.parametrize("df", [0.05, 0.7, 1, 2, 6.295919, 45.5, 900])
def test_student_law_for_any_df(df):
    p = np.array([1e-14, 1e-6, 0.01, 0.3, 0.5 - 1e-9, 0.5, 0.8, 0.9999])
    t = student_quantile(p, df)
    with mp.workdps(40):
        exact = [float(definitions.student_cdf(mp.mpf(x), mp.mpf(df))) for x in t]
    np.testing.assert_allclose(exact, p, rtol=1e-12)
    np.testing.assert_allclose(student_cdf(t, df), exact, rtol=1e-12)
    assert student_quantile([0, 1], df).tolist() == [-np.inf, np.inf]
    assert student_cdf([-np.inf, np.inf], df).tolist() == [0, 1]


def test_faults_reported_of_other_libraries():
    assert cs.Frank(80).cdf(0.5, 0.5) == pytest.approx(0.49133566, abs=5e-9)
    assert cs.Clayton(10000).cdf(0.5, 0.5) == pytest.approx(0.49996534, abs=5e-9)
    assert cs.Frank.from_tau(0.966).theta == pytest.approx(115.978, abs=1e-3)
    assert cs.Gumbel(1).pdf(0.3, 0.9) == 1
    student = cs.StudentT(0.920266, 6.295919)
    assert student.cdf(0.6106837, 0.8506270) == pytest.approx(0.6081614, abs=5e-8)


@pytest.mark.parametrize(("n", "rho"), [(2, 0.46667), (3, 0.29286), (5, 0.16552), (10, 0.07883)])
def test_rho_of_minimum_and_maximum(n, rho):
    assert cs.MinMax(n).spearman_rho() == pytest.approx(rho, abs=5e-6)


def test_families_from_processes_match_their_processes():
    rng = np.random.default_rng(0)
    draws = rng.random((20_000, 5))
    least, greatest = draws.min(axis=1), draws.max(axis=1)
    assert_points_follow(cs.MinMax(5), np.column_stack([1 - (1 - least) ** 5, greatest**5]))
    records = np.column_stack([draws[:, :2].max(axis=1) ** 2, greatest**5])
    assert_points_follow(cs.RunningMaximum(2, 5), records)
