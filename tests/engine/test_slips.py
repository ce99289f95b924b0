"""Slips of habit that would otherwise give a plausible, wrong number."""

import pandas as pd
import pytest

import copulascope as cs


@pytest.mark.parametrize("measure", [cs.backtest, cs.historical_risk])
def test_prices_given_for_returns_get_a_note(measure):
    prices = cs.ecb_rates(["EUR/USD", "EUR/JPY"]).iloc[-1100:]
    assert any("price levels" in note for note in measure(prices, [1, 1]).notes)
    assert not any("price levels" in n for n in measure(prices.pct_change(), [1, 1]).notes)


def test_a_level_and_its_tail_are_not_confused():
    with pytest.raises(cs.InputError, match="chance of a breach"):
        cs.coverage_tests([True] + [False] * 99, 0.99)
    returns = cs.data_returns("ecb", ["EUR/USD", "EUR/JPY"])
    assert "looks at the gains" in cs.historical_risk(returns, [1, 1], level=0.01).notes[-1]


@pytest.mark.parametrize("product", [cs.Autocall(1, 0.02, 70, 100, 60, 4), cs.AsianOption(1, 60)])
def test_levels_typed_in_percent_get_a_warning(product):
    with pytest.warns(cs.DataWarning, match="write 0.6 for 60%"):
        cs.price(product, cs.Market((0.2, 0.2), cs.Gaussian(0.5)), effort=-1)


def test_a_market_matches_its_series_by_label():
    vols, dividends = pd.Series({"a": 0.1, "b": 0.3}), pd.Series({"b": 0.0, "a": 0.05})
    assert cs.Market(vols, cs.Gaussian(0.2), dividends=dividends).dividends == (0.05, 0.0)
