"""Jump pairs against reference values, closed forms and simulation."""

import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats
from scipy.integrate import quad
from scipy.optimize import brentq

import engine as cs
from tests.support.copula_laws import assert_copula, assert_points_follow

TAIL, COMMON = json.loads((Path(__file__).parents[2] / "reference/jumps.json").read_text())
U = np.linspace(0, 1, 21)


def line(intensity, *sizes):
    return cs.CompoundPoisson(intensity, cs.Margin(*sizes))


PLAIN = cs.JumpPair(cs.ClaytonLevy(1.5), line(4, "expon", 0, 0.5), line(2.5, "expon", 0, 1.2))
BLEND = cs.LevyMixture(
    [cs.ClaytonLevy(2, 0.3), cs.CompleteLevy(0.9), cs.IndependentLevy()], [0.5, 0.3, 0.2]
)
PAIRS = {
    "plain": PLAIN,
    "signed": cs.JumpPair(BLEND, line(3, "norm", 0.3, 1), line(2, "t", 3)),
    "opposed": cs.JumpPair(cs.ClaytonLevy(2, 0), line(3, "norm", -9, 1), line(3, "expon")),
    "heavy": cs.JumpPair(cs.ClaytonLevy(1, 0.8), line(3, "pareto", 0.7), line(5, "lognorm", 2)),
    "endless": cs.JumpPair(
        cs.ClaytonLevy(1), cs.GammaJumps(2, 1), cs.TemperedStableJumps(1, 2, 0.4)
    ),
}


def test_reference_values():
    np.testing.assert_allclose(PLAIN.tail(TAIL["x"], TAIL["y"]), TAIL["value"], atol=1e-10, rtol=0)
    assert PLAIN.common_intensity == pytest.approx(COMMON["value"], abs=1e-10)


def test_clayton_tends_to_its_two_limits():
    assert cs.ClaytonLevy(1e9, 0.3).rate(2, -5) == pytest.approx(cs.CompleteLevy(0.3).rate(2, -5))
    assert cs.ClaytonLevy(1e-6).rate(2, 5) == 0


@pytest.mark.parametrize("name", PAIRS)
def test_simulated_jumps_have_the_margins_and_the_joint_tail(name):
    pair, years = PAIRS[name], 3000
    jumps, x = pair.simulate(years, rng=1, terms=12), np.array([-9, -1, -0.2, 0.1, 0.6, 2])
    first, second = (1.0 * (sizes[:, None] / x > 1) for sizes in jumps.sizes.T)
    for counts, rates in (
        (first.sum(axis=0), pair.first.tail(x)),
        (second.sum(axis=0), pair.second.tail(x)),
        (first.T @ second, pair.tail(x[:, None], x)),
    ):
        assert (np.abs(counts - years * rates) <= 4 * np.sqrt(years * rates) + 1e-6).all()
    if name != "endless":
        assert jumps.common.sum() / years == pytest.approx(pair.common_intensity, abs=0.1)
    assert cs.parse(repr(pair)) == pair


def test_a_series_states_what_it_leaves_out():
    process = cs.TemperedStableJumps(1.5, 2, 0.6)
    cut = process.truncation(50)

    def moment(power, low, high):
        return quad(lambda x: 1.5 * np.exp(-2 * x) * x ** (power - 1.6), low, high)[0]

    assert moment(0, cut.size, np.inf) == pytest.approx(50, rel=1e-7)
    assert cut[1:] == pytest.approx((moment(1, 0, cut.size), moment(2, 0, cut.size)), rel=1e-5)
    pair = cs.JumpPair(cs.ClaytonLevy(1), process, cs.GammaJumps(2, 4))
    assert pair.simulate(4, 0, terms=50).error[0] == pytest.approx(np.sqrt(4 * cut.variance))
    x, y = pair.sample(3000, 0.5, rng=0, terms=50).T
    assert x.mean() == pytest.approx(process.mean() / 2, rel=0.03)
    assert stats.kstest(y, stats.gamma(1, scale=0.25).cdf).pvalue > 0.01


@pytest.mark.parametrize(
    ("name", "t"), [*((name, 0.6) for name in PAIRS), ("plain", 0.02), ("plain", 5)]
)
def test_the_copula_at_t_agrees_with_a_simulation(name, t):
    pair, n = PAIRS[name], 8000 if name == "endless" else 30_000
    values, noise = pair.sample(n, t, rng=2, terms=50), np.random.default_rng(0).random((n, 2))
    ranks = [np.argsort(np.lexsort(keys)) for keys in zip(noise.T, values.T, strict=True)]
    c = pair.copula(t)
    gap = np.abs(cs.Empirical(*ranks).cdf(U[:, None], U) - c.cdf(U[:, None], U)).max()
    assert gap < 0.75 / np.sqrt(n)
    assert c.error() < 0.01
    assert_copula(c)


def test_the_copula_at_t_agrees_with_an_exact_series():
    """Under complete dependence of like lines, Y is X plus an independent compound Poisson."""
    mixed = cs.LevyMixture([cs.CompleteLevy(), cs.IndependentLevy()], [0.6, 0.4])
    c = cs.JumpPair(mixed, line(3, "expon"), line(3, "expon")).copula(1)

    def joint(x, y):
        common = quad(
            lambda z: _density(1.8, z) * _cdf(1.2, x - z) * _cdf(1.2, y - z), 0, min(x, y)
        )[0]
        return common + np.exp(-1.8) * _cdf(1.2, x) * _cdf(1.2, y)

    for x, y in ((0.4, 2), (3, 1.5), (7, 5)):
        assert c.cdf(_cdf(3, x), _cdf(3, y)) == pytest.approx(joint(x, y), abs=1e-4)


def _cdf(mean, x):
    """Of a compound Poisson sum of unit exponentials."""
    return stats.ncx2.sf(2 * mean, 2, 2 * x)


def _density(mean, x):
    return 2 * stats.ncx2.pdf(2 * mean, 4, 2 * x)


@pytest.mark.parametrize("name", ["plain", "endless"])
def test_the_copula_tends_to_the_gaussian(name):
    pair = PAIRS[name]
    limit = cs.Gaussian(pair.correlation().value).cdf(U[:, None], U)
    gaps = [np.abs(pair.copula(t).cdf(U[:, None], U) - limit).max() for t in (1, 100, 1e5)]
    assert gaps[0] > 3 * gaps[1] > 9 * gaps[2]
    assert gaps[2] < 2e-4


def test_the_correlation_is_the_integral_of_the_joint_tail():
    x = (np.arange(600) + 0.5) / 30
    covariance = PLAIN.tail(x[:, None], x).sum() / 900
    expected = covariance / np.sqrt(PLAIN.first.var() * PLAIN.second.var())
    assert PLAIN.correlation().value == pytest.approx(expected, abs=3e-4)


@pytest.mark.parametrize("intensity", [0.02, 3, 40, 5000])
@pytest.mark.parametrize(("levy", "lines"), [(cs.IndependentLevy(), 2), (cs.CompleteLevy(), 1)])
def test_risk_agrees_with_the_exact_law(intensity, levy, lines):
    risk = cs.JumpPair(levy, line(intensity, "expon"), line(intensity, "expon")).risk(0.995)
    mean, scale = lines * intensity, 2 / lines
    var = brentq(lambda x: _cdf(mean, x) - 0.995, 1e-3, 2 * mean + 50)
    beyond = quad(lambda x: 1 - _cdf(mean, x), var, var + 50 + 9 * np.sqrt(mean))[0]
    assert abs(risk.value_at_risk - scale * var) <= risk.value_at_risk_error < 1e-3 * scale * var
    shortfall = scale * (var + beyond / 0.005)
    assert abs(risk.expected_shortfall - shortfall) <= risk.expected_shortfall_error
    assert risk.summary().loc["mean", "value"] == pytest.approx(2 * intensity)


def test_risk_of_endless_jumps_agrees_with_the_inverse_gaussian():
    process = cs.TemperedStableJumps(1, 2, 0.5)
    risk = cs.JumpPair(cs.IndependentLevy(), process, process).risk(0.99)
    mean, variance = 2 * process.mean(), 2 * process.var()
    law = stats.invgauss(variance / mean**2, scale=mean**3 / variance)
    assert risk.value_at_risk == pytest.approx(law.ppf(0.99), abs=risk.value_at_risk_error)


def test_risk_under_clayton_agrees_with_a_simulation():
    pair = PAIRS["heavy"]
    risk, totals = pair.risk(0.95), pair.sample(60_000, rng=3).sum(axis=1)
    assert np.mean(totals > risk.value_at_risk) == pytest.approx(0.05, abs=0.003)
    assert risk.expected_shortfall == np.inf


def test_a_poisson_pair_has_its_law():
    pair = cs.PoissonPair(4, 9, common=3)
    i, j, chances = pair.counts(0.5)
    np.testing.assert_allclose(chances.sum(axis=1), stats.poisson.pmf(i, 2), atol=1e-13)
    assert i @ chances @ j - 2 * 4.5 == pytest.approx(1.5)
    counts = np.diff(pair.simulate(3000, rng=0).at(np.arange(6001) / 2), axis=0)
    spread = np.random.default_rng(0).random(counts.shape) * stats.poisson.pmf(counts, [2, 4.5])
    assert_points_follow(pair.copula(0.5), stats.poisson.cdf(counts, [2, 4.5]) - spread)
    assert_copula(pair.copula(0.5))
    assert pair.copula(100).kendall_tau() == pytest.approx(1 / 3, abs=1e-3)


def test_the_tail_of_a_pareto_sum():
    x = np.array([3, 50, 1e4])
    exact = 2 + 2 * np.log(x - 1) / x
    np.testing.assert_allclose(cs.ParetoPair(cs.Independence()).tail_ratio(x), exact, rtol=1e-3)
    # Gumbel(2) at α = 2 has the exponent measure (x^-4 + y^-4)^(1/2).
    partial = quad(lambda s: 2 * s**-3 * (1 - (1 + (s / (1 - s)) ** 4) ** -0.5), 0, 1)[0]
    limit = cs.ParetoPair(cs.Gumbel(2), 2).limit()
    assert abs(limit.value - (1 + partial)) <= limit.error < 1e-3
    assert cs.ParetoPair(cs.Gaussian(0.9), 3).limit() == (2, 0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: PAIRS["signed"].risk(), "38.2% of the first line's sizes are negative"),
        (lambda: PLAIN.replace(first=line(1e8, "expon")).simulate(), "Lower the intensity"),
        (lambda: line(-1, "expon"), "intensity = -1 is not allowed"),
        (lambda: cs.JumpPair(cs.Clayton(2), PLAIN.first, PLAIN.second), "must be a Lévy copula"),
        (lambda: PAIRS["heavy"].correlation(), "no finite variance"),
        (lambda: PLAIN.copula(0), "t = 0 is not allowed"),
        (lambda: cs.LevyMixture([BLEND, BLEND], [0.5, 0.4]), "adding up to 1"),
        (lambda: cs.PoissonPair(1, 2, 1.5), "at most 1"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(cs.InputError, match=message):
        call()
