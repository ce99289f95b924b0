import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri

import engine as cs
from engine.fitting.goodness import markov_chains

pytestmark = pytest.mark.filterwarnings("error")

DAYS = pd.bdate_range("2020-01-01", periods=300)
TABLE = pd.DataFrame(0.01 * ndtri(cs.Gaussian(0.7).sample(300, rng=0)), DAYS, ["A", "B"])
X, Y = TABLE["A"], TABLE["B"]
KIN = {
    "fit": lambda *data: cs.fit("gaussian", *data),
    "ranking": lambda *data: cs.rank_families(*data, families=["Gaussian", cs.Frank])[0],
    "empirical": cs.Empirical,
}


def copula(result):
    return getattr(result, "copula", result)


@pytest.fixture(params=KIN)
def kin(request):
    return KIN[request.param]


def test_the_same_rows_give_the_same_answer_in_any_form(kin):
    expected = copula(kin(list(X), list(Y)))
    for data in [
        (X, Y[::-1]),
        (X, Y.sort_values()),
        (X.tz_localize("Asia/Tokyo"), Y[::-1].tz_localize("America/New_York")),
        (X, Y.set_axis(DAYS.date)[::-1]),
        (X.tz_localize("Asia/Tokyo"), Y[::-1].tz_localize("Asia/Tokyo").tz_convert("UTC")),
        (X, Y.to_numpy()),
        (TABLE,),
        (TABLE.astype("Float64"),),
        (TABLE.to_numpy(),),
    ]:
        assert copula(kin(*data)) == expected


def test_different_lengths_meet_on_their_labels(kin):
    found = kin(X[5:], Y.drop(DAYS[40])[::-1])
    assert copula(found) == copula(kin(TABLE[5:].drop(DAYS[40])))
    assert "1 row of x that y lacks: 2020-02-26" in found.notes[1]
    assert "5 rows of y that x lacks" in found.notes[2]


def test_a_series_against_its_lag_is_paired_by_position_with_a_warning(kin):
    with pytest.warns(cs.DataWarning, match="by position") as caught:
        found = kin(X[:-1], X[1:])
    assert [warning.filename for warning in caught] == [__file__]
    assert "by position" in found.notes[0]
    assert copula(found) == copula(kin(X.shift(), X))


def test_bare_row_numbers_of_different_lengths_are_doubted():
    with pytest.warns(cs.DataWarning, match="only row numbers"):
        cs.Empirical(X.reset_index(drop=True), Y[3:].reset_index(drop=True))


def test_prices_are_noted_and_their_first_change_is_dropped(kin):
    prices = 100 * np.exp(TABLE.cumsum())
    assert "A and B move like price levels" in kin(prices).notes[0]
    found = kin(prices["A"].pct_change(), prices["B"].pct_change())
    assert found.notes == ("Dropped 1 row with a missing value (NaN), at 2020-01-01.",)
    assert copula(found) == copula(kin(TABLE[1:]))
    assert kin(TABLE.sort_values("A")).notes == ()


def test_the_test_of_fit_keeps_the_notes():
    fitted = cs.fit(cs.Frank, X[1:], Y)
    assert cs.goodness_of_fit(fitted, 19).notes == fitted.notes != ()


def test_rolling_tau_takes_any_two_columns_oldest_first():
    tau = cs.rolling_tau(TABLE.shift()[::-1], 50)
    np.testing.assert_array_equal(tau, cs.rolling_tau(TABLE.to_numpy()[:-1], 50))
    assert tau.index[0] == DAYS[50] and "Dropped 1 row" in tau.attrs["notes"][0]
    assert "price levels" in cs.rolling_tau(TABLE.cumsum()).attrs["notes"][0]


def test_a_markov_fit_runs_forward_in_time_and_pairs_nothing_across_a_gap():
    truth = cs.rotate(cs.Clayton(2), 90)
    chain = pd.Series(markov_chains(truth, 300, 1, np.random.default_rng(0))[:, 0], DAYS)
    chain.iloc[::3] = np.nan
    fitted = cs.fit_markov("clayton", chain[::-1], rotation=90)
    assert fitted.size == 100 and "Dropped 100 rows" in fitted.notes[0]
    assert fitted.copula == cs.fit_markov(cs.Clayton, list(chain), rotation=90).copula
    assert fitted.parameters["theta"] == pytest.approx(2, abs=0.6)
    assert cs.goodness_of_fit(fitted, 39).p_value > 0.05


def test_pseudo_observations_keep_their_labels():
    table = TABLE.assign(C=X.round(2)).shift()
    found = cs.pseudo_observations(table)
    pd.testing.assert_frame_equal(found, table.dropna().rank() / 300, check_freq=False)
    assert "Dropped 1 row" in found.attrs["notes"][0]
    with pytest.warns(cs.DataWarning, match="Dropped 1 row"):
        np.testing.assert_array_equal(cs.pseudo_observations(table.to_numpy()), found)


@pytest.mark.parametrize("name", ["StudentT", "student t", "STUDENT_T", "t"])
def test_a_family_by_its_name(name):
    assert cs.fit(name, TABLE[:40]).family is cs.StudentT


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (("claytn", TABLE), "no family 'claytn'. Choose from .*Clayton"),
        (("frank", TABLE.assign(C=X)), "two columns"),
        (("frank", X), "two columns"),
        (("frank", TABLE, "itau"), "by name"),
        (("frank", TABLE.assign(B="text")), "B must be real"),
        (("frank", TABLE.assign(B=1)), "B is constant"),
        (("frank", X[:100], Y[150:]), "share no label"),
        (("frank", X, Y[1:].reset_index(drop=True)), "share no label"),
        (("frank", X, pd.concat([Y, Y])), "repeated"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(cs.InputError, match=message):
        cs.fit(*arguments)
