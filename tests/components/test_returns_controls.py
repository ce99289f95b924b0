import hashlib
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import copulascope as cs
from components.controls.returns import (
    chosen_returns,
    returns_code,
    returns_controls,
    returns_link,
    returns_notes,
)
from components.page import Page, View
from components.shell.scene import Scene

PAGE = Page(
    route="/",
    title="",
    summary="",
    hint="",
    controls=returns_controls(("EUR/USD", "EUR/JPY"), "2008-01-01", "2008-12-31"),
    views=[View("only", "", print, formula="", python=str)],
)
PRICES = pd.DataFrame(
    100 * np.exp(np.random.default_rng(0).normal(0, 0.01, (300, 3)).cumsum(axis=0)),
    pd.bdate_range("2020-01-01", periods=300, name="Date"),
    ["A, Inc.", "B", "C"],
)


def edited(scene, **edits):
    scene = Scene.open(PAGE, scene.link, {k.replace("_", ":"): v for k, v in edits.items()})
    for control in scene.shown_controls():
        control.widgets(scene.state[control.key], scene.state)
    return scene


@pytest.fixture
def uploaded(upload_store):
    from engine.data.upload_store import upload_store as store

    contents = PRICES.to_csv().encode()
    key = hashlib.sha256(contents).hexdigest()[:32]
    store().put({key: contents})
    return edited(Scene.open(PAGE, {}), files_add=json.dumps([[key, "prices.csv"]]))


def test_series_are_added_and_removed_and_the_snippet_gives_the_same_returns():
    scene = edited(edited(Scene.open(PAGE, {}), series_add="EUR/CHF"), series_remove="EUR/USD")
    names = {"cs": cs}
    exec(returns_code(scene.state), names)
    assert list(names["returns"]) == ["EUR/JPY", "EUR/CHF"]
    assert names["returns"].equals(chosen_returns(scene.state))
    assert "no series 'Nope'" in edited(scene, series_add="Nope").errors["series:add"]
    with pytest.raises(cs.InputError, match="at least 2"):
        chosen_returns(edited(scene, series_none="").state)


def test_an_upload_brings_all_its_series_and_dates_and_travels_in_a_link(uploaded):
    returns = chosen_returns(uploaded.state)
    np.testing.assert_allclose(returns, np.log(PRICES).diff().dropna())
    assert returns_notes(uploaded.state) == []
    assert chosen_returns(Scene.open(PAGE, returns_link(uploaded.state)).state).equals(returns)


def test_one_series_can_be_used_another_way(uploaded):
    returns = chosen_returns(edited(edited(uploaded, changes_difference="B")).state)
    assert returns.attrs["changes"] == {"A, Inc.": "log", "B": "difference", "C": "log"}


def test_removing_clustering_is_suggested_and_keeps_the_returns_unit():
    page = replace(
        PAGE,
        controls=returns_controls(
            ("EUR/USD", "EUR/JPY"), "2007-01-01", "2008-12-31", decluster=True
        ),
    )
    plain = Scene.open(page, {})
    [edits] = returns_notes(plain.state)[-1].actions.values()
    state, namespace = Scene.open(page, plain.link, edits).state, {"cs": cs}
    calm, raw = chosen_returns(state), chosen_returns(plain.state)
    assert (cs.clustering_test(raw)["statistic"] > 5 * cs.clustering_test(calm)["statistic"]).all()
    tomorrow = [cs.fit_garch(raw[name], "gjr", "t").path.next for name in raw]
    np.testing.assert_allclose(calm.std(), tomorrow, rtol=0.05)
    exec(returns_code(state), namespace)
    assert namespace["returns"].equals(calm)
