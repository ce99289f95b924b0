import pickle
import re

import numpy as np
import pandas as pd
import pytest

import engine as cs
from engine.data import resolve_changes, tables

DATES = pd.bdate_range("2024-03-04", periods=6)
PRICES = pd.DataFrame({"A": [4.11, 4.12, 3.11, 3.12, 5, 4], "B": [1, -1, 2, np.nan, 0, 7]}, DATES)


def test_a_table_is_kept_under_the_hash_of_its_content(upload_store):
    table = tables.store(PRICES)
    assert re.fullmatch("[0-9a-f]{32}", table)
    assert tables.store(PRICES[::-1]) == table != tables.store(PRICES + 1)
    assert tables.column_names(table) == ("A", "B")
    np.testing.assert_array_equal(tables.column(table, "B"), PRICES["B"])
    assert list(tables.column(table, "B").index) == list(DATES)


def test_an_expired_table_asks_for_the_file_even_if_cached(upload_store):
    recipe = repr(cs.data_copula(tables.store(PRICES), "A", "B"))
    upload_store.clear()
    with pytest.raises(cs.InputError, match="Upload the same file again"):
        cs.parse(recipe)
    tables.store(PRICES)
    assert repr(cs.parse(recipe)) == recipe


def test_a_dataframe_outlives_the_upload_store(upload_store):
    copula = cs.data_copula(PRICES * 3, "A", "B")
    assert cs.parse(repr(copula)) == copula
    upload_store.clear()
    assert len(pickle.loads(pickle.dumps(copula)).replace(start="2024-03-05").returns()) == 3


def test_prices_that_touch_zero_become_differences_after_the_join():
    returns = cs.data_copula(PRICES, "A", "B").returns()
    np.testing.assert_allclose(returns["x"], np.diff(np.log([4.11, 4.12, 3.11, 5, 4])))
    assert returns["y"].tolist() == [-2, 3, -2, 7]
    with pytest.raises(cs.InputError, match="B is -1 at 2024-03-05"):
        cs.data_copula(PRICES, "A", "B", changes="log")


def test_equal_steps_stay_tied():
    steps = cs.data_returns(PRICES, "A", changes="difference")["A"]
    assert steps.iloc[0] == steps.iloc[2]


@pytest.mark.parametrize("changes", ["difference", "none", ["log", "none"]])
def test_the_choice_of_returns_survives_in_the_recipe(changes):
    copula = cs.data_copula(PRICES, "A", "B", changes=changes)
    assert cs.parse(repr(copula)) == copula != cs.data_copula(PRICES, "A", "B")


def test_tables_without_dates_are_cut_by_row():
    cases = pd.DataFrame(np.random.default_rng(0).lognormal(size=(200, 2)), columns=["a", "b"])
    copula = cs.data_copula(cases, "a", "b", 3, 50)
    assert repr(copula).endswith("start=3, end=50)") and cs.parse(repr(copula)) == copula
    np.testing.assert_array_equal(copula.returns(), cases[2:50])
    assert resolve_changes(tables.store(np.exp((cases - 1.6).cumsum() / 50)), ["a", "b"]) == (
        "log",
        "log",
    )


def test_intraday_periods_keep_their_times():
    ticks = PRICES.set_axis(pd.date_range("2015-01-15 09:30", periods=6, freq="min"))
    copula = cs.data_copula(ticks, "A", "B", start="2015-01-15T09:31")
    assert (copula.start, len(copula.returns())) == ("2015-01-15 09:31:00", 3)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("other", "A", "B"), "no table"),
        ((PRICES, "A", "C"), "no column 'C'"),
        ((PRICES, "A", "B", "soon"), "not a date"),
        ((PRICES, "A", "B", "2030-01-01"), "share 0 prices"),
        ((PRICES, "A", "B", None, None, "simple"), "changes"),
        ((PRICES.assign(A=2.0), "A", "B"), "A is constant"),
        ((pd.concat([PRICES, PRICES]), "A", "B"), "repeated date"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(cs.InputError, match=message):
        cs.data_copula(*arguments)
