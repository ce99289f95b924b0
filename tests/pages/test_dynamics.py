import hashlib
import json

import numpy as np
import pandas as pd
import pytest

import engine as cs
from engine.data.upload_store import upload_store
from serving.tasks import site
from tests.support.frames import perform, readings, show, widgets
from tests.support.snippets import assert_snippet_gives_the_readings

ROUTE = "/dynamics"
VIEWS = ["path", "volatility", "forecast", "backtest", "quantiles", "lags"]


def texts(reply):
    return {label: reading["text"] for label, reading in readings(reply).items()}


def uploaded(frame):
    site()
    content = frame.to_csv(index=isinstance(frame.index, pd.DatetimeIndex)).encode()
    key = hashlib.sha256(content).hexdigest()[:32]
    upload_store().put({key: content})
    return show(ROUTE, {"files:add": json.dumps([[key, "own.csv"]])}, view="volatility")["link"]


def test_a_click_chooses_the_day_whose_copula_is_priced():
    reply = show(ROUTE, {"moment:at": "2007-08-16 03:12", "moment:height": "0.4"})
    assert texts(reply)["Date"] == "2007-08-17" == widgets(reply)["moment:at"]["value"]
    sent = perform("handover", ROUTE, reply["link"], to="/pricing")["link"]
    assert f"{cs.parse(sent['copula']).kendall_tau():.2f}" == texts(reply)["Kendall's τ"]


def test_moved_parameters_cost_likelihood_and_lapse_with_the_model():
    moved = show(ROUTE, {"dials:a": "0"})
    assert float(texts(moved)["Below the fit by"]) > 30
    assert_snippet_gives_the_readings(ROUTE, moved["link"])
    other = show(ROUTE, {"model": "GAS Gaussian"}, **moved["link"])
    assert (other["link"]["dials"], texts(other)["Below the fit by"]) == ("", "0.0")
    assert "Back to the fit" in show(ROUTE, {"dials:a": "2"})["problem"]["fixes"]


def test_a_third_series_brings_dcc_and_leaves_the_positions():
    link = show(ROUTE, model="Patton SJC", weights="1, -1", start="2008-01-01")["link"]
    link["second"] = "EUR/USD"
    reply = show(ROUTE, {"series:add": "EUR/USD"}, **link)
    assert reply["link"]["model"] == "DCC Student t" and len(reply["notices"]) == 1
    assert reply["link"]["weights"] == '{"AUD/JPY":1.0,"EUR/JPY":-1.0}'
    assert "EUR/USD" in reply["result"]["panels"][0]["title"]
    assert_snippet_gives_the_readings(ROUTE, reply["link"])


@pytest.mark.parametrize(
    "link",
    [
        {"view": "quantiles", "curves": "lag", "family": "Gumbel", "p": "0.9"},
        {"view": "quantiles", "curves": "increment", "start": "2008-12-01"},
        {"view": "lags", "residuals": "1", "measure": "phi_squared"},
    ],
)
def test_a_variant_draws_what_its_snippet_prints(link):
    assert_snippet_gives_the_readings(ROUTE, show(ROUTE, **link)["link"])


@pytest.mark.parametrize("view", VIEWS)
def test_an_undated_file_draws_and_a_constant_series_is_explained(view):
    values = np.random.default_rng(0).standard_t(5, (260, 2)) @ [[0.01, -0.005], [0, 0.01]]
    frame, own = pd.DataFrame(values, columns=["A", "B"]), {"view": view, "window": "200"}
    reply = show(ROUTE, **uploaded(frame) | own)
    assert "problem" not in reply, reply["problem"]
    assert "undefined" not in texts(reply).values()
    if view != "backtest":  # there it counts as riskless
        link = uploaded(frame.assign(A=0.0)) | own | {"series": '["A","B"]', "shown": "A"}
        assert "constant" in show(ROUTE, **link | {"changes": "none"})["problem"]["message"]


@pytest.mark.parametrize("view", VIEWS)
def test_too_few_rows_are_explained(view):
    message = show(ROUTE, view=view, start="2008-12-15")["problem"]["message"]
    assert "too few rows" in message or "only" in message


def test_the_verdict_is_about_the_model_on_screen():
    verdict = show(ROUTE, model="Patton SJC")["result"]["notes"][0]["text"]
    assert verdict.startswith("Patton SJC beats a constant copula")
