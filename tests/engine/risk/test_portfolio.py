import numpy as np
import pandas as pd
import pytest
from scipy import stats

import engine as cs
from tests.engine.multivariate.many_models import CORR, MODELS

SCALES, MEANS = np.array([0.01, 0.02, 0.015, 0.03]), np.array([1e-3, 0, -2e-3, 5e-4])
WEIGHTS = np.array([3.0, 1, -2, 0.5])
NORMALS = [stats.Normal(mu=m, sigma=s) for m, s in zip(MEANS, SCALES, strict=True)]


def assert_closed_form(risk, law, corr=CORR, means=MEANS, scales=SCALES):
    pull = WEIGHTS * (np.outer(scales, scales) * corr @ WEIGHTS)
    size, edge = np.sqrt(pull.sum()), law.ppf(risk.level)
    parts = pull / size * law.expect(lb=edge, conditional=True) - WEIGHTS * means
    assert abs(risk.value_at_risk - (size * edge - WEIGHTS @ means)) <= risk.value_at_risk_error
    assert abs(risk.expected_shortfall - parts.sum()) <= risk.expected_shortfall_error
    assert np.all(np.abs(risk.contributions - parts) <= risk.contribution_errors)
    assert risk.contributions.sum() == pytest.approx(risk.expected_shortfall, rel=1e-12)
    assert risk.value_at_risk_error < 0.005 * risk.value_at_risk
    assert risk.expected_shortfall_error < 0.005 * risk.expected_shortfall
    assert risk.contribution_errors.max() < 0.005 * parts.max()


def t_margins(df):
    return [stats.t(df, m, s) for m, s in zip(MEANS, SCALES, strict=True)]


@pytest.mark.parametrize("level", [0.95, 0.9995])
def test_elliptical_risk_has_its_closed_form(level):
    risk = cs.portfolio_risk(cs.Joint(cs.GaussianN(CORR), NORMALS), WEIGHTS, level)
    assert_closed_form(risk, stats.norm())
    alone = np.abs(WEIGHTS) * SCALES * stats.norm.ppf(level) - WEIGHTS * MEANS
    assert risk.diversification == pytest.approx(alone.sum() - risk.value_at_risk)
    joint = cs.Joint(cs.StudentTN(CORR, 4), t_margins(4))
    assert_closed_form(cs.portfolio_risk(joint, WEIGHTS, level), stats.t(4))


def test_the_stresses_turn_a_gaussian_into_other_elliptical_laws():
    joint = cs.Joint(cs.GaussianN(CORR), NORMALS)
    for share, target in ((0.4, np.ones((4, 4))), (-0.4, np.eye(4))):
        risk = cs.portfolio_risk(joint, WEIGHTS, dependence=share)
        assert_closed_form(risk, stats.norm(), 0.6 * np.array(CORR) + 0.4 * target)
    risk = cs.portfolio_risk(joint.replace(margins=t_margins(8)), WEIGHTS, tail_weight=1 / 8)
    assert_closed_form(risk, stats.t(8))


def test_a_series_at_a_quantile_gives_the_conditional_normal():
    risk = cs.portfolio_risk(cs.Joint(cs.GaussianN(CORR), NORMALS), WEIGHTS, given={1: 0.01})
    slopes = np.array(CORR[1])
    means = MEANS + SCALES * slopes * stats.norm.ppf(0.01)
    assert_closed_form(risk, stats.norm(), CORR - np.outer(slopes, slopes), means)
    assert abs(risk.mean - WEIGHTS @ means) <= risk.mean_error


def test_fixed_draws_move_without_jitter():
    joint = cs.Joint(MODELS["Clayton"], NORMALS)
    shares = np.linspace(0.1, 0.2, 6)
    found = [cs.portfolio_risk(joint, [1] * 4, dependence=a, draws=4096) for a in shares]
    steps = np.diff([risk.expected_shortfall for risk in found])
    assert np.abs(np.diff(steps)).max() < found[0].expected_shortfall_error / 20


def test_two_positions_agree_with_the_convolution():
    c, x, y = cs.rotate(cs.Clayton(2), 90), cs.Margin("t", 5), stats.Logistic()
    risk, z = cs.portfolio_risk(cs.Joint(c, [x, y]), [1, -2]), cs.convolve(c, x, y, (1, -2))
    assert abs(risk.value_at_risk - z.value_at_risk(0.99)) <= risk.value_at_risk_error
    assert (
        abs(risk.expected_shortfall - z.expected_shortfall(0.99)) <= risk.expected_shortfall_error
    )
    bounds = cs.rearrangement_bounds([x, y], [1, -2])
    for found, exact in zip(bounds, cs.var_bounds(x, y, 0.99, (1, -2)), strict=True):
        assert abs(found.value - exact) <= found.error + 1e-4


def test_the_worst_var_of_eight_pareto_losses():
    # Wang's closed form for one decreasing density gives 141.67.
    worst = cs.rearrangement_bounds([stats.lomax(2)] * 8, [-1] * 8).worst
    assert abs(worst.value - 141.67) <= worst.error + 0.005 < 0.1


def test_counts_of_defaults_have_the_binomials_shortfall():
    joint = cs.Joint(cs.ArchimedeanN(cs.Independence(), 5), [stats.bernoulli(0.1)] * 5)
    risk, k = cs.portfolio_risk(joint, [-1] * 5, 0.95, draws=2**15), np.arange(6)
    assert risk.value_at_risk == 2
    exact = 2 + stats.binom.pmf(k, 5, 0.1) @ np.maximum(k - 2, 0) / 0.05
    assert abs(risk.expected_shortfall - exact) <= risk.expected_shortfall_error


def test_history_is_the_mean_of_the_worst_rows_and_weights_go_by_name():
    table = pd.DataFrame(np.random.default_rng(0).normal(size=(1000, 3)), columns=list("abc"))
    risk, profits = cs.historical_risk(table, {"c": -2, "a": 1}), table.a - 2 * table.c
    assert risk.expected_shortfall == pytest.approx(-profits.nsmallest(10).mean())
    assert risk.value_at_risk == pytest.approx(-profits.nsmallest(11).iloc[-1])
    assert risk.summary().loc["a", "contribution"] == pytest.approx(
        -table.a[profits.nsmallest(10).index].mean()
    )
    for weights, message in (({"d": 1}, "'d'"), ([1, 2], "3 series"), ([0, 0, 0], "not all 0")):
        with pytest.raises(cs.InputError, match=message):
            cs.historical_risk(table, weights)


def test_a_tail_without_a_mean_has_no_shortfall():
    joint = cs.Joint(cs.Gaussian(0.3), {"wild": stats.cauchy(), "tame": stats.norm()})
    risk = cs.portfolio_risk(joint, [1, 1], draws=1024)
    assert risk.expected_shortfall == np.inf
    assert "wild" in risk.notes[0]


def test_capped_curves_match_a_simulation():
    c = cs.Frank(9.529)
    z = cs.convolve(c, cs.Margin("norm", 0, 0.1), cs.Margin("t", 4, 0, 0.04), (1, 2))
    x, y = (cs.Joint(c, [z.x, z.y]).sample(300_000, rng=0) * [1, 2]).T
    kept = x + y >= -z.value_at_risk(0.95)
    for first, second in np.transpose(cs.capped_capital_curve(z, 0.97, 0.95))[::4]:
        assert np.mean((x[kept] <= -first) & (y[kept] <= -second)) == pytest.approx(0.03, abs=1e-3)
