import numpy as np
import pytest
from scipy import stats

import engine as cs
from engine.timeseries import zone_limits
from engine.timeseries.innovations import Innovation
from engine.timeseries.next_day import daily_losses, sampled_losses

NAMES = ["EUR/USD", "EUR/JPY", "EUR/GBP"]
RETURNS = cs.data_returns("ecb", NAMES, "2007-01-01", "2008-12-31")
EXPOSURES = np.array([[1, 1.0], [1, -1], [0.2, 1], [-1, 0.5]])


def law(df):
    return Innovation.of(cs.Garch(0, 1, 0, 0, df=df), np.zeros(1), False)


@pytest.mark.parametrize("rho", [-0.5, 0.6, 0.99])
def test_a_days_var_is_exact_for_a_multivariate_t(rho):
    corr, laws = np.array([[[1, rho], [rho, 1]]] * 4), [law(5)] * 2
    spread = np.sqrt(np.einsum("ti,tij,tj->t", EXPOSURES, corr, EXPOSURES))
    exact = spread * stats.t(5).ppf(0.99) * np.sqrt(3 / 5)
    np.testing.assert_allclose(
        daily_losses(cs.DCC(0, 0, 5), corr, EXPOSURES, laws, 0.01), exact, 1e-3
    )
    np.testing.assert_allclose(sampled_losses(EXPOSURES, laws, corr, 5, 0.01), exact, 2e-3)


def test_the_two_routes_agree_on_a_hedge_of_unlike_tails():
    corr, laws = np.array([[[1, 0.97], [0.97, 1]]] * 4), [law(3.5), law(12)]
    integrated = daily_losses(cs.DCC(0, 0, 3), corr, EXPOSURES, laws, 0.01)
    np.testing.assert_allclose(sampled_losses(EXPOSURES, laws, corr, 3, 0.01), integrated, 0.01)


@pytest.mark.parametrize("exposure", [[1, -0.4], [0.3, 1]])
def test_a_days_var_under_an_asymmetric_copula_and_skewed_margins(exposure):
    model, skewed = cs.GAS("Clayton", 0, 0, 0, rotation=90), stats.skewnorm(-4).rvs(999, 0)
    laws = [Innovation.of(cs.Garch(0, 1, 0, 0, df=6), skewed, True), law(None)]
    u = cs.rotate(cs.Clayton(np.e), 90).sample(400_000, rng=0).T
    profit = exposure[0] * laws[0].quantile(u[0]) + exposure[1] * laws[1].quantile(u[1])
    [found] = daily_losses(model, np.ones((1, 1)), np.array([exposure]), laws, 0.05)
    assert np.mean(profit < -found) == pytest.approx(0.05, abs=0.001)


@pytest.mark.parametrize(
    ("count", "options"),
    [
        (1, {}),
        (2, {}),
        (3, {}),
        (2, {"model": "Patton"}),
        (2, {"model": "GAS", "family": "Gumbel"}),
        (2, {"model": "Switching"}),
    ],
)
def test_no_forecast_sees_its_own_day_or_a_later_one(count, options):
    returns, day = RETURNS.iloc[:360, :count], RETURNS.index[340]
    changed = returns.copy()
    changed.loc[day:] = 5 * returns.loc[day:].to_numpy()[::-1, ::-1]
    runs = [cs.backtest(r, window=300, refit=30, **options) for r in (returns, changed)]
    for key in ("model", "constant", "history"):
        before, after = (run.rivals.get(key, run).value_at_risk for run in runs)
        assert before[:day].equals(after[:day])
        assert not before.equals(after)


def test_twenty_years_breach_on_about_one_day_in_a_hundred():
    run = cs.backtest(cs.data_returns("ecb", NAMES[:2], "2001-01-01", "2024-12-31"), [0.5, 0.5])
    assert run.tests.size > 5000
    assert run.tests.kupiec_p > 0.05
    assert run.summary()["rate"].between(0.007, 0.013).all()


def test_a_constant_series_is_riskless_and_said_to_be():
    run = cs.backtest(RETURNS.iloc[:, :1].assign(peg=0.0), {"EUR/USD": -1, "peg": 3}, window=400)
    alone = cs.backtest(RETURNS["EUR/USD"], [-1], window=400)
    assert run.value_at_risk.equals(alone.value_at_risk)
    assert "peg had not moved" in run.notes[0]


def test_the_francs_jump_is_a_breach_whose_size_is_named():
    run = cs.backtest(
        cs.data_returns("ecb", ["EUR/CHF", "EUR/USD"], "2012-06-01", "2015-06-30"), window=500
    )
    assert run.hits["2015-01-15"]
    assert (run.value_at_risk > 0).all()
    assert "2015-01-15" in run.notes[-1]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [({}, "too few rows"), ({"level": 99}, "0.99"), ({"window": 300, "weights": [1]}, "one each")],
)
def test_bad_input_is_explained(arguments, message):
    with pytest.raises(cs.InputError, match=message):
        cs.backtest(RETURNS, **arguments)


def test_the_traffic_light_is_basels():
    assert zone_limits(0.01) == (5, 10)


def test_with_nothing_moving_risk_grows_as_the_root_of_the_horizon():
    U = cs.Gaussian(0.5).sample(500, rng=0)
    path = cs.DCC(0, 0).filter(U)
    margins = [cs.Garch(0.1, 4, 0, 0).filter(u) for u in U.T]
    risk = cs.forecast_risk(path, margins, [1, -2], horizon=9, reshape=False)
    spread, h = 2 * np.sqrt(5 - 4 * path.copula(0).rho), np.array([1, 9])
    for key, z in (("value_at_risk", 2.326348), ("expected_shortfall", 2.665214)):
        for column in (key, f"{key}_root_rule"):
            gap = risk[column][h] - (z * spread * np.sqrt(h) + 0.1 * h)
            assert (gap.abs() < 1.5 * risk[f"{column}_error"][h]).all()
            assert (risk[f"{column}_error"] < 0.02 * risk[column]).all()
