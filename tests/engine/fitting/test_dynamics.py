import numpy as np
import pandas as pd
import pytest
from scipy import special, stats

import engine as cs
from engine.data.steps import returns_at_step
from engine.fitting.rolling import tau_band, window_copula
from engine.fitting.rotated_family import RotatedFamily
from engine.fitting.yearly import fits_by_year


def dated(values, start="2001-01-01", freq="B"):
    dates = pd.date_range(start, periods=len(values), freq=freq)
    return pd.DataFrame(values, dates, ["x", "y"])


def prices(returns, **options):
    return cs.data_copula(dated(np.exp(np.cumsum(returns, axis=0)), **options), "x", "y")


@pytest.mark.parametrize("digits", [1, 9])
def test_rolling_tau_is_tau_b_of_each_window(digits):
    returns = dated(cs.Frank(-3).sample(90, rng=0).round(digits))
    tau = cs.rolling_tau(returns, 25)
    expected = [stats.kendalltau(*returns[end - 25 : end].T.values)[0] for end in range(25, 91)]
    np.testing.assert_allclose(tau, expected, atol=1e-14)
    assert list(tau.index) == list(returns.index[24:])


def test_constant_windows_are_left_out_and_short_data_refused():
    returns = dated(cs.Frank(3).sample(30, rng=0))
    returns.iloc[:12, 0] = 0
    assert cs.rolling_tau(returns, 10).index[0] == returns.index[12]
    with pytest.raises(cs.InputError, match="shorter window"):
        cs.rolling_tau(returns, 31)


def test_the_band_covers_the_true_tau():
    copula = cs.Gaussian(0.6)
    returns = pd.DataFrame(copula.sample(60_000, rng=0), columns=["x", "y"])
    low, high = tau_band(cs.rolling_tau(returns, 60), 60)
    covered = (low < copula.kendall_tau()) & (copula.kendall_tau() < high)
    assert covered.mean() == pytest.approx(0.95, abs=0.02)


@pytest.mark.parametrize("changes", ["auto", "none"])
def test_a_window_copula_holds_exactly_its_returns(changes):
    data = cs.data_copula("ecb", "EUR/JPY", "CHF/JPY", changes=changes)
    window = window_copula(data, pd.Timestamp("2015-01-14"), 60)
    pd.testing.assert_frame_equal(window.returns(), data.returns().loc[:"2015-01-14"].tail(60))


def test_fits_by_year_follow_a_change():
    days = [cs.Gaussian(rho).sample(365, rng=0) for rho in (0.8, -0.4, 0.1)]
    data = prices(0.01 * special.ndtri(np.vstack(days)[:735]), freq="D")
    years = fits_by_year(data, RotatedFamily(cs.Gaussian))
    assert [years[y].copula.rho for y in (2001, 2002)] == pytest.approx([0.8, -0.4], abs=0.1)
    assert "fewer than 10" in years[2003]


@pytest.mark.parametrize("direction", ["forward", "backward"])
def test_nu_is_recovered_from_diffusing_particles(direction):
    rng, nu, window, size = np.random.default_rng(0), 0.03, 400, 4000
    years = np.maximum(np.arange(size) - window, 0) / (5 * 365.25)
    spread = np.sqrt(2 * nu * years)[:, None] * rng.normal(size=(size, 2))
    points = 1 - np.abs((cs.Gaussian(0.95).sample(size, rng) + spread) % 2 - 1)
    table = dated(points[:: 1 if direction == "forward" else -1], freq="288min")
    found = cs.calibrate_nu(cs.data_copula(table, "x", "y", changes="none"), window)
    assert found.direction == direction and found.r_squared > 0.85
    assert found.nu == pytest.approx(nu, rel=0.2)
    far_end = found.fitted.iloc[-1 if direction == "forward" else 0]
    evolved = cs.evolve(found.anchor, found.years, found.nu)
    assert far_end == pytest.approx(evolved.kendall_tau(), abs=3e-4)


def test_a_calibration_against_the_trend_admits_its_poor_fit():
    rise = cs.data_copula("ecb", "EUR/JPY", "CHF/JPY", "2011-06-01", "2012-03-15")
    assert (
        cs.calibrate_nu(rise).r_squared > 0.5 > 0 > cs.calibrate_nu(rise, 60, "forward").r_squared
    )
    with pytest.raises(cs.InputError, match="longer period"):
        cs.calibrate_nu(rise, len(rise.returns()))


def test_monthly_returns_run_between_month_ends_and_skip_a_part_month():
    data = cs.data_copula("ecb", "USD/JPY", "EUR/JPY", "2002-01-10", "2011-12-12")
    returns, volatilities = returns_at_step(data, 12)
    monthly = data.returns().resample("ME").sum().iloc[1:-1]
    np.testing.assert_allclose(returns, monthly, atol=1e-12)
    assert volatilities == pytest.approx(tuple(monthly.std() * np.sqrt(12)))


@pytest.mark.parametrize("steps", [252, 52, 12, 4])
def test_volatility_is_annualised_at_every_step(steps):
    returns = np.random.default_rng(0).normal(0, [0.1, 0.3], (12_000, 2)) / np.sqrt(261)
    assert returns_at_step(prices(returns), steps).volatilities == pytest.approx(
        (0.1, 0.3), rel=0.1
    )


def test_a_market_that_never_closes_has_365_days_of_variance():
    returns = np.random.default_rng(0).normal(0, 0.5, (3000, 2)) / np.sqrt(365)
    volatilities = returns_at_step(prices(returns, freq="D"), 252).volatilities
    assert volatilities == pytest.approx((0.5, 0.5), rel=0.04)


def test_steps_shorter_than_the_data_are_refused():
    data = prices(np.random.default_rng(0).normal(0, 0.05, (60, 2)), freq="MS")
    assert len(returns_at_step(data, 12).returns) == 59
    for steps in (52, 252):
        with pytest.raises(cs.InputError, match="pricing step"):
            returns_at_step(data, steps)
