import math

import numpy as np
import pytest
from scipy import stats

import engine as cs
from engine.convolution.half_planes import DISPLAY, SKETCH
from engine.risk.sums import var_under_each
from tests.support.copula_laws import assert_copula, assert_derivatives_agree, assert_points_follow

NORMAL, PI, W = stats.norm(), cs.Independence(), cs.Countermonotone()
BONDS = stats.norm(0, 0.1), stats.norm(0, 0.04)


@pytest.mark.parametrize(("c", "loss"), [(cs.Clayton(3.758), 0.3245), (cs.Frank(9.529), 0.2974)])
def test_the_bond_portfolio(c, loss):
    z = cs.convolve(c, *BONDS)
    assert z.value_at_risk(0.99) == pytest.approx(loss, abs=5e-5)
    assert z.value_at_risk(0.99) == pytest.approx(-z.ppf(0.01), rel=1e-12)


@pytest.mark.parametrize("weights", [(1, 1), (2, -0.5), (1e-3, 1)])
def test_the_report_of_a_normal_portfolio(weights):
    rho, means, scales = 0.4, np.array([0.1, -0.2]) * weights, np.array([1.0, 2.0]) * weights
    covariances = scales * (scales + rho * scales[::-1])
    std = math.sqrt(covariances.sum())
    z = cs.convolve(cs.Gaussian(rho), stats.norm(0.1, 1), stats.norm(-0.2, 2), weights)
    factors = NORMAL.ppf(0.975), NORMAL.pdf(NORMAL.ppf(0.975)) / 0.025
    for found, factor in zip(cs.risk_report(z, 0.975), factors, strict=True):
        assert abs(found.total.value - (factor * std - means.sum())) <= found.total.error < 1e-6
        assert [part.value for part in found.alone] == pytest.approx(factor * abs(scales) - means)
        assert found.benefit.value == pytest.approx(factor * (abs(scales).sum() - std), abs=1e-7)
        shares = [part.value for part in found.contributions]
        assert shares == pytest.approx(factor * covariances / std - means, rel=1e-5)
        assert sum(shares) == pytest.approx(found.total.value, rel=1e-14)


def test_shortfall_contributions_are_the_terms_mean_losses_in_the_tail():
    c, x, y = cs.MarshallOlkin(0.4, 0.8), stats.logistic(), stats.expon()
    z, (u, v) = cs.convolve(c, x, y, (1, -1)), c.sample(400_000, rng=0).T
    terms = np.array([x.ppf(u), -y.ppf(v)])
    losses = -terms[:, terms.sum(axis=0) <= z.ppf(0.1)].mean(axis=1)
    shares = cs.risk_report(z, 0.9).expected_shortfall.contributions
    assert [share.value for share in shares] == pytest.approx(losses, abs=0.03)


@pytest.mark.parametrize("df", [1.1, 3])
def test_shortfall_in_a_heavy_tail(df):
    q = stats.t.ppf(0.99, df)
    exact = math.sqrt(2.4) * stats.t.pdf(q, df) * (df + q * q) / (df - 1) / 0.01
    z = cs.convolve(cs.StudentT(0.2, df), stats.t(df), stats.t(df))
    assert z.expected_shortfall(0.99) == pytest.approx(exact, rel=2e-5)


def test_an_infinite_shortfall_is_reported_and_var_is_not_subadditive():
    z = cs.convolve(PI, stats.pareto(0.8), stats.pareto(0.8), weights=(-1, -1))
    at_risk, shortfall = cs.risk_report(z, 0.99)
    assert z.expected_shortfall(0.99) == math.inf
    assert shortfall.benefit is None
    assert shortfall.contributions is None
    assert at_risk.benefit.value < -100


def test_only_the_losing_tail_makes_a_shortfall_infinite():
    assert math.isfinite(cs.convolve(PI, stats.pareto(0.8), NORMAL).expected_shortfall(0.99))
    # Each large loss of the Cauchy term comes with a far larger gain of the other.
    hedged = cs.convolve(W, stats.cauchy(), stats.pareto(0.5))
    assert math.isfinite(hedged.expected_shortfall(0.99))


def test_makarovs_bounds():
    best, worst = cs.var_bounds(NORMAL, NORMAL, 0.95)
    assert (best, worst) == pytest.approx((2 * NORMAL.ppf(0.475), 2 * NORMAL.ppf(0.975)))
    assert cs.var_bounds(stats.uniform(), stats.uniform(), 0.9, (-1, -1)) == pytest.approx(
        (0.9, 1.9)
    )


def test_every_copulas_var_lies_within_the_bounds():
    x, y, weights = cs.Margin("t", 3), cs.Margin("gamma", 2), (1.0, -1.0)
    copulas = (W, cs.Clayton(-0.5), PI, cs.Gumbel(3), cs.Frank(-9), cs.Comonotone())
    exact = [cs.convolve(c, x, y, weights).value_at_risk(0.99) for c in copulas]
    best, worst = cs.var_bounds(x, y, 0.99, weights)
    assert best < min(exact) < max(exact) < worst
    assert var_under_each(copulas, x, y, weights, 0.99) == pytest.approx(
        exact, rel=SKETCH.tolerance
    )


@pytest.mark.parametrize("c", [cs.Clayton(3.758), cs.Comonotone(), W])
def test_capital_curves_hold_the_joint_probability(c):
    first, second = cs.capital_curve(cs.convolve(c, *BONDS), 0.95)
    assert c.cdf(BONDS[0].cdf(-first), BONDS[1].cdf(-second)) == pytest.approx(0.05, abs=1e-7)


def test_a_level_in_percent_is_refused():
    with pytest.raises(cs.InputError, match=r"give 0\.99"):
        cs.convolve(PI, NORMAL, NORMAL).value_at_risk(99)


def test_the_timed_fund_follows_its_definition():
    market, noise = np.random.default_rng(0).normal(0, [[0.15], [0.03]], (2, 200_000))
    returns = market + 0.01 + 0.6 * np.maximum(-market, 0) + noise
    fund, levels = cs.timed_fund(0.6, 0.15, 0.03, delta=0.01), np.array([0.01, 0.3, 0.9])
    observed = np.mean(returns <= fund.ppf(levels)[:, None], axis=1)
    assert (np.abs(observed - levels) < 4 * np.sqrt(levels * (1 - levels) / returns.size)).all()
    assert fund.mean() == pytest.approx(returns.mean(), abs=1e-3)
    assert fund.y.std() == pytest.approx((returns - market).std(), rel=1e-2)
    assert cs.parse(repr(fund)) == fund


@pytest.mark.parametrize("skill", [0.5, 8])
def test_the_timing_copula(skill):
    c = cs.MarketTiming(skill)
    assert_copula(c, 1e-8)
    assert_derivatives_agree(c)
    assert_points_follow(c, c.sample(5000, rng=0))
    assert c.kendall_tau() < 0


@pytest.mark.parametrize("weights", [(1.0, 1.0), (-2.0, 0.5), (0.0, 1.0)])
def test_one_search_for_many_copulas_keeps_them_apart(weights):
    x, y = cs.Margin("lognorm", 0.7), cs.Margin("t", 4)
    smooth = (cs.Gaussian(-0.8), cs.Clayton(6), cs.MarshallOlkin(0.3, 0.8), cs.Frank(2))
    copulas = (*smooth, cs.Frechet(0.2, 0.3), smooth[0], W)
    exact = [cs.convolve(c, x, y, weights).value_at_risk(0.95) for c in copulas]
    assert var_under_each(copulas, x, y, weights, 0.95) == pytest.approx(exact, rel=3e-3)


def test_levels_broadcast():
    levels = np.array([[0.9, 0.95], [0.99, 0.999]])
    score, normal = stats.norm.ppf(levels), stats.norm(0, 1)
    for z in (cs.convolve(PI, normal, normal), cs.propagate(PI, normal, 2)[-1]):
        assert z.value_at_risk(levels) == pytest.approx(2**0.5 * score, rel=1e-5)
        shortfall = 2**0.5 * normal.pdf(score) / (1 - levels)
        assert z.expected_shortfall(levels.tolist()) == pytest.approx(shortfall, rel=1e-4)
        assert type(z.value_at_risk(0.9)) is type(z.expected_shortfall(np.float64(0.9))) is float
        with pytest.raises(cs.InputError, match="level = 99"):
            z.expected_shortfall([0.9, 99])


@pytest.mark.parametrize("miss", [0, 0.01, -0.1, 5])
def test_a_guess_at_the_risk_line_never_changes_the_answer(miss):
    z = cs.convolve(cs.Gaussian(-0.6), cs.Margin("norm", 0, 1), cs.Margin("norm", 0, 2))
    exact = np.sqrt(1 + 4 - 2 * 0.6 * 2) * stats.norm.ppf(0.99)
    near = z.tabled_risk_line(0.99, DISPLAY)
    assert near == pytest.approx(-exact / 3, abs=2e-3)
    assert z.loss_at(0.99, DISPLAY, near + miss).value == pytest.approx(exact, rel=1e-4)
