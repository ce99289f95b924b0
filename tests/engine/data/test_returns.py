import numpy as np
import pandas as pd
import pytest
from scipy.signal import lfilter

import engine as cs
from engine.data import returns_at_step

SHOCKS = np.random.default_rng(1).standard_t(5, (1000, 3)) @ np.triu(np.ones((3, 3))) / 2
DAYS = pd.bdate_range("2018-01-01", periods=1000)
PRICES = pd.DataFrame(100 * np.exp(0.01 * SHOCKS.cumsum(axis=0)), DAYS, list("ABC"))
E = SHOCKS[:, 1]


def alone(values):
    return cs.data_returns(pd.DataFrame({"A": values}, DAYS[: len(values)]), "A")


def with_values(series, values):
    series = np.array(series)
    series[list(values)] = list(values.values())
    return series


KINDS = {
    "decimal returns": (0.01 * E, "none"),
    "percent returns": ((1 + 4 * E).round(2), "none"),
    "gross returns": (1.0003 + 0.01 * E, "none"),
    "smoothed returns": (0.005 + 0.01 * lfilter([1], [1, -0.3], E), "none"),
    "mostly zero returns": (0.02 * E * (np.abs(SHOCKS[:, 0]) > 0.6), "none"),
    "rainfall": (9 * np.maximum(E - 0.3, 0), "none"),
    "claims": (1000 * np.exp(E), "none"),
    "price": (PRICES["B"].to_numpy(), "log"),
    "rate near parity": (np.exp(0.004 * E.cumsum()), "log"),
    "negative yield": ((0.04 * E.cumsum() - 0.3).round(2), "difference"),
    "spread": (lfilter([1], [1, -0.95], E) - 3, "difference"),
    "oil": (with_values(PRICES["B"] / 5, {10: -37.63}), "difference"),
    "policy rate": (np.repeat([0.75, 0.5, 0.25, 0, 0.25] * 40, 5), "difference"),
}


@pytest.mark.parametrize("rows", [24, 120, 1000])
@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_of_series_is_told_by_its_behaviour_and_loses_no_value(kind, rows):
    values, expected = KINDS[kind]
    found = alone(values[:rows])
    assert found.attrs["changes"] == {"A": expected}
    assert len(found) == rows - (expected != "none")


@pytest.mark.parametrize("rows", [6, 12, 1000])
@pytest.mark.parametrize("unit", [0.01, 1])
def test_dated_returns_give_the_same_copula_and_margins_as_none(unit, rows):
    table = pd.DataFrame(unit * SHOCKS, DAYS, list("ABC"))[:rows]
    assert cs.data_copula(table, "A", "B").reduced() == cs.Empirical(table[["A", "B"]])
    np.testing.assert_array_equal(cs.data_margin(table, "A").returns(), table["A"])


def test_a_close_call_and_a_wrong_choice_are_noted():
    assert "close call" in alone(lfilter([1], [1, -0.7], E)).attrs["notes"][0]
    assert "A moves like a price" in cs.data_copula(PRICES, "A", "B", changes="none").notes[0]
    twice = cs.data_margin(PRICES.diff(), "A", changes="difference")
    assert "returns already" in twice.notes[0]


@pytest.mark.parametrize("bad", [0, -1, -99.99, -999, -9999, 99999, 1e36, np.float32(-99.99), 0.01])
@pytest.mark.parametrize("rows", [[400], [7, 400, 402]])
def test_a_bad_price_is_left_out_and_named(bad, rows):
    table = PRICES.copy()
    table.iloc[rows, 0] = float(bad)
    found = cs.data_copula(table, "A", "B")
    clean = cs.data_copula(PRICES.drop(DAYS[rows]), "A", "B")
    pd.testing.assert_frame_equal(found.returns(), clean.returns())
    (note,) = found.notes
    assert all(f"{day:%Y-%m-%d}" in note for day in DAYS[rows])
    assert found.replace(start=DAYS[500]).notes == ()


@pytest.mark.parametrize(
    "changed",
    [
        dict.fromkeys(range(300), 0),
        dict.fromkeys(range(4, 1000, 5), 0),
        {400: -PRICES["A"].iloc[400]},
        {400: 100 * PRICES["A"].iloc[400]},
    ],
    ids=["before listing", "holidays", "flipped sign", "pence"],
)
def test_other_bad_ticks(changed):
    expected = np.diff(np.log(PRICES["A"].drop(DAYS[list(changed)])))
    np.testing.assert_allclose(alone(with_values(PRICES["A"], changed))["A"], expected)


def test_a_zero_among_ten_prices_and_in_a_yield():
    assert alone(with_values(PRICES["A"][:10], {4: 0})).attrs["changes"] == {"A": "log"}
    falling = (np.linspace(4, -0.5, 1000) + 0.02 * E).round(2)
    assert 0 in falling and len(alone(with_values(falling, {100: 0}))) == 998


@pytest.mark.parametrize(("unit", "code"), [(5, -99.99), (5, -999), (0.05, -0.9999), (0.05, 999)])
def test_codes_are_left_out_of_returns(unit, code):
    found = alone(with_values(unit * E, dict.fromkeys(range(600), code)))
    np.testing.assert_array_equal(found["A"], unit * E[600:])
    assert "missing-value code" in found.attrs["notes"][0]


def test_values_that_only_look_like_codes_stay():
    assert len(alone(with_values(E, {5: -9.99}))) == 1000
    assert len(alone(with_values(40 * E, {5: -99, 9: -99.99}))) == 1000
    assert len(alone(with_values(PRICES["A"], {1: 99.99}))) == 999


@pytest.mark.parametrize(
    ("ratio", "words"), [(2, "2-for-1"), (1.5, "1.5-for-1"), (0.1, "1-for-10")]
)
def test_a_split_is_pointed_out_and_kept(ratio, words):
    found = alone(PRICES["A"] / np.where(np.arange(1000) >= 600, ratio, 1))
    (note,) = found.attrs["notes"]
    assert words in note and f"{DAYS[600]:%Y-%m-%d}" in note
    assert found.loc[DAYS[600], "A"] == pytest.approx(0.01 * SHOCKS[600, 0] - np.log(ratio))


def test_many_series_meet_across_holidays_and_a_late_start():
    table = PRICES.copy()
    table.iloc[[300, 301], 0] = table.iloc[:100, 2] = np.nan
    found = cs.data_returns(table[::-1], ["C", "A", "B"])
    expected = np.log(table.dropna()).diff().dropna()[["C", "A", "B"]]
    np.testing.assert_allclose(found, expected)
    assert list(found.index) == list(expected.index) and list(found) == ["C", "A", "B"]
    late, holidays = found.attrs["notes"]
    assert f"C starts at {DAYS[100]:%Y-%m-%d}, so 100 earlier rows" in late
    assert "Left out 2 rows without a value of A: 2019-02-25, 2019-02-26" in holidays
    assert cs.data_returns(table, list("ABC"), start=DAYS[400]).attrs["notes"] == []


def test_daily_returns_beside_monthly_prices_are_doubted():
    table = pd.DataFrame({"A": PRICES["A"].pct_change(), "B": PRICES["B"][::21]})
    assert "different steps" in cs.data_returns(table, ["A", "B"]).attrs["notes"][-1]


def test_the_ecb_table_gives_the_same_returns_as_its_name():
    names = ["USD/JPY", "EUR/CHF"]
    named, held = (cs.data_returns(t, names, "2015-01-01") for t in ("ecb", cs.ecb_rates(names)))
    np.testing.assert_array_equal(named, held)
    assert named.attrs["notes"] == [] and cs.ecb_rates().shape[1] == 12
    named.iloc[:] = 0
    np.testing.assert_array_equal(cs.data_returns("ecb", names, "2015-01-01"), held)
    mixed = cs.data_returns("ecb", names, changes={"EUR/CHF": "difference"})
    assert mixed.attrs["changes"] == {"USD/JPY": "log", "EUR/CHF": "difference"}


@pytest.mark.parametrize("form", [np.log, lambda gross: gross], ids=["log", "gross"])
def test_returns_add_up_to_those_of_their_prices_at_a_pricing_step(form):
    prices = PRICES[10:]
    steps = [
        returns_at_step(cs.data_copula(table, "A", "B")).returns
        for table in (prices, form(prices / prices.shift()))
    ]
    pd.testing.assert_frame_equal(*steps)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([],), "at least one"),
        ((["A", "A"],), "each once"),
        ((["A", "D"],), "no column 'D'"),
        ((list("ABC"), "2030-01-01"), "3 series share 0"),
        ((list("ABC"), None, None, ["log", "log"]), "each series"),
        ((list("AB"), None, None, {"C": "log"}), "not in series"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(cs.InputError, match=message):
        cs.data_returns(PRICES, *arguments)
