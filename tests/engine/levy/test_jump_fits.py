"""Fitting a jump pair to dated losses."""

import numpy as np
import pytest

import engine as cs
from engine.levy import loss_table

LINES = (
    cs.CompoundPoisson(30, cs.Margin("lognorm", 1)),
    cs.CompoundPoisson(18, cs.Margin("pareto", 2)),
)


@pytest.mark.parametrize("theta", [0.4, 3])
def test_a_fit_finds_the_model(theta):
    fitted = cs.fit_jumps(loss_table(cs.JumpPair(cs.ClaytonLevy(theta), *LINES), 40, rng=0))
    truth = {"theta": theta, "intensity1": 30, "intensity2": 18, "shape1": 1, "shape2": 2}
    for name, value in truth.items():
        error = fitted.standard_errors[name]
        assert abs(fitted.parameters[name] - value) < 3 * error < 0.2 * value, name
    assert [fitted.model.first.sizes.name, fitted.model.second.sizes.name] == ["lognorm", "pareto"]
    assert not fitted.notes


def test_lines_that_never_meet_are_independent():
    fitted = cs.fit_jumps(loss_table(cs.JumpPair(cs.IndependentLevy(), *LINES), 5, rng=0))
    assert fitted.model.levy_copula == cs.IndependentLevy()
    assert np.isnan(fitted.summary().loc["theta", "standard error"])


def test_a_fit_says_where_the_model_is_wrong():
    table = loss_table(cs.JumpPair(cs.CompleteLevy(0.3), *LINES), 20, rng=0)
    notes = " ".join(cs.fit_jumps(table, "expon").notes)
    assert "where the fit expects" in notes
    assert "fits Second line poorly" in notes


def test_a_negative_loss_is_named():
    table = loss_table(cs.JumpPair(cs.ClaytonLevy(1), *LINES), 2, rng=0)
    table.iloc[0, 1] = -5
    with pytest.raises(cs.InputError, match="Second line is -5 on 2000-01"):
        cs.fit_jumps(table)


def test_events_on_one_date_are_all_kept():
    wide = b"Date,Fire,Storm\n2020-01-02,1,\n2020-01-02,2,7\n2020-01-02,2,7\n2020-01-01,,3\n"
    rows = cs.read_table(wide, events=True).fillna(0).to_numpy().tolist()
    assert rows == [[0, 3], [1, 0], [2, 7], [2, 7]]
    days = b"".join(b"2020-02-%02d,Fire,%d\n" % (day, day) for day in (1, 1, 2, 3, 4, 5))
    long = cs.read_table(b"Date,Line,Amount\n" + days + b"2020-02-02,Storm,9\n", events=True)
    assert long.count().to_dict() == {"Fire": 6, "Storm": 1}
    assert long.dropna().to_numpy().tolist() == [[2, 9]]
