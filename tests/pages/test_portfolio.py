import json

import numpy as np
import pandas as pd
import pytest

import engine as cs
from components.controls.weights import read_weights
from components.shell.long_values import spell_out
from engine.caching import clear_cache
from engine.data.series import table_name
from tests.support.frames import perform, readings, show, widgets
from tests.support.snippets import assert_snippet_gives_the_readings

FOUR = {"series": '["EUR/USD","EUR/JPY","EUR/NOK","EUR/SEK"]', "start": "2010-01-01"}


def portfolio(edits=None, **link):
    return show("/portfolio", edits, **link)


def text(reply, label):
    return readings(reply)[label]["text"]


def test_a_click_on_the_matrix_opens_a_pair_that_can_be_sent_on():
    reply = portfolio()
    ticks = reply["result"]["panels"][0]["figure"]["layout"]["xaxis"]["ticktext"]
    link = portfolio({"first:at": "6.2", "second:at": "0.4"})["link"]
    assert (link["first"], link["second"]) == (ticks[6], ticks[0])
    sent = cs.parse(perform("handover", "/portfolio", link, to="/evolution")["link"]["copula"])
    assert sent.names == (ticks[6], ticks[0])


def test_a_click_selects_an_edge_whose_edit_reaches_the_risk():
    link = portfolio(view="model", model="Vine", **FOUR)["link"]
    vine = cs.parse(portfolio({"own:keep": ""}, **link)["link"]["own"])
    diagram = vine.diagrams("abcd")[0]
    x, y = diagram.positions()[list(diagram.links[2][:2])].mean(axis=0)
    reply = portfolio({"part:x": str(x), "part:y": str(y)}, **link)
    assert "own:2.family" in widgets(reply)
    link = portfolio({"own:2.family": "Clayton"}, **reply["link"])["link"]
    edited = cs.parse(link["own"])
    assert isinstance(cs.copulas.unturned(edited.edges[2].copula), cs.Clayton)
    assert edited.edges[:2] == vine.edges[:2]
    assert_snippet_gives_the_readings("/portfolio", link | {"view": "risk"}, slow_parts=False)
    changed = portfolio({"series:remove": "EUR/JPY"}, **link)
    assert changed["link"]["own"] == ""
    assert "new fit" in changed["notices"][0]
    assert cs.parse(portfolio({"own:recipe": vine.to_json()}, **link)["link"]["own"]).dim == 4


def test_the_stress_runs_from_independence_to_no_diversification():
    link = {"view": "stress", "model": "GaussianN", "margins": "normal", **FOUR}
    returns = cs.data_returns("ecb", json.loads(FOUR["series"]), "2010-01-01", "2010-12-31") / 4
    for share, size in (("-1", np.sqrt(returns.var().sum())), ("1", returns.std().sum())):
        shown = float(text(portfolio(dependence=share, **link), "VaR").rstrip("%")) / 100
        assert shown == pytest.approx(2.3263 * size - returns.mean().sum(), rel=0.02)


def test_pricing_gets_the_model_the_names_and_annual_volatilities():
    link = perform("handover", "/portfolio", {"view": "risk", **FOUR}, to="/pricing")["link"]
    assert (link["model"], link["names"]) == ("portfolio", FOUR["series"])
    assert cs.parse(link["dependence"]).dim == 4
    assert float(link["vol1"]) == pytest.approx(0.117, abs=0.005)


@pytest.mark.parametrize(
    ("typed", "expected"),
    [
        ("0.5, -0.25", [0.5, -0.25]),
        ("1,-2", [1, -2]),
        ("60%\t40%", [0.6, 0.4]),
        ("0,5; 1e3", [0.5, 1000]),
        ("S&P 500\t$1,250,000\r\nS&P\t(300)\r\n", [-300, 1_250_000]),
        ("S&P=2, S&P 500: 3", [2, 3]),
    ],
)
def test_weights_are_read_as_typed_or_pasted(typed, expected):
    names = ["S&P", "S&P 500"]
    assert [read_weights(typed, names)[name] for name in names] == expected


@pytest.mark.parametrize(
    ("typed", "message"),
    [("1 2", "2 numbers for 8"), ("EUR/XXX 1", "EUR/XXX"), ("EUR/USD nan", "range")],
)
def test_bad_weights_are_named_and_the_old_ones_stay(typed, message):
    reply = portfolio({"weights": typed}, view="risk", weights='{"EUR/USD":2}')
    assert message in reply["errors"]["weights"]
    assert json.loads(reply["link"]["weights"]) == {"EUR/USD": 2}


def own_table(columns):
    days = pd.bdate_range("2020-01-01", periods=len(next(iter(columns.values()))))
    return table_name(pd.DataFrame(columns, days))


def test_identical_and_constant_columns_are_named_with_a_way_out():
    a, b = np.random.default_rng(0).normal(0, 0.01, (2, 200))
    table = own_table({"a": a, "b": b, "copy": a, "flat": 0 * a + 1})
    link = {"view": "risk", "table": table, "changes": "none"}
    for odd, words in (("copy", "a and copy"), ("flat", "flat is constant")):
        problem = portfolio(series=json.dumps(["a", "b", odd]), **link)["problem"]
        assert words in problem["message"]
        assert problem["fixes"] == {f"Remove {odd}": {"series:remove": odd}}


def test_a_fit_of_fifty_series_survives_its_link():
    draws = cs.FactorCopula([cs.Gumbel(2)] * 50).sample(120, rng=0) - 0.5
    link = {
        "view": "model",
        "model": "GaussianN",
        "table": own_table({f"s{k}": draws[:, k] for k in range(50)}),
    }
    first = portfolio({"own:keep": ""}, **link)
    assert first["link"]["own"].startswith("stored:")
    clear_cache()
    assert portfolio(**first["link"])["result"] == first["result"]
    assert cs.parse(spell_out(first["link"]["own"])).dim == 50


def test_the_verdict_reads_the_tail_matrix_when_that_is_shown():
    verdict = portfolio(matrix="upper", q="0.1", **FOUR)["result"]["notes"][0]["text"]
    returns = cs.data_returns("ecb", ["EUR/NOK", "EUR/SEK"], "2010-01-01", "2010-12-31")
    share = (cs.pseudo_observations(returns) > 0.9).all(axis=1).sum() / (len(returns) // 10)
    assert f"EUR/NOK and EUR/SEK share the most of their upper tails: {share:.0%}," in verdict
