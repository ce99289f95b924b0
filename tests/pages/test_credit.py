"""The Credit page, as an analyst uses it."""

import json

import pytest

import engine as cs
from engine.data.upload_store import content_hash, upload_store
from tests.support.frames import perform, readings, show, widgets
from tests.support.snippets import assert_snippet_gives_the_readings

SMALL = {"names": "12", "maturity": "2"}


def number(reply, label):
    return float(readings(reply)[label]["text"].replace(",", "").replace("−", "-").strip("% bp"))


def complaint(reply):
    return " ".join([*reply["errors"].values(), reply.get("problem", {}).get("message", "")])


def notes(reply):
    return " ".join(note["text"] for note in reply["result"]["notes"])


def test_dependence_moves_the_tail_and_leaves_the_mean():
    gaussian, clayton = (show("/credit", copula=c) for c in ("Gaussian(0.5)", "Clayton(1)"))
    assert number(gaussian, "Asset corr., ρ²") == 25
    assert widgets(gaussian)["copula:rho"]["label"] == "loading"
    assert number(gaussian, "Expected loss") == number(clayton, "Expected loss")
    assert number(clayton, "VaR") > 2 * number(gaussian, "VaR")


@pytest.mark.parametrize("view", ["loss", "tranches", "correlation", "time", "defaults"])
@pytest.mark.parametrize("model", ["frailty", "shock", "simulated"])
def test_every_model_gives_its_readings(model, view):
    reply = show("/credit", model=model, view=view, implied="model", measure="delta", **SMALL)
    if (model, view) == ("simulated", "time"):
        assert "needs a model with a factor" in complaint(reply)
        return
    assert not complaint(reply).strip()
    assert_snippet_gives_the_readings("/credit", reply["link"])


def test_a_firm_is_read_from_its_equity():
    link = {"equity": "3", "equity_vol": "0.8", "debt": "10", "due": "1", "rate": "0.05"}
    reply = show("/credit", view="name", evidence="equity", **link)
    assert number(reply, "Merton default chance") == pytest.approx(12.7, abs=0.01)  # as in Hull
    assert_snippet_gives_the_readings("/credit", reply["link"])


def test_an_uploaded_pool_keeps_its_names_as_text():
    table = b"issuer;PD 1y (%);notional\n<b>Alder</b>;1,5;2\n=Birch;3;1\n"
    upload_store().put({content_hash(table): table})
    link = {"source": "file", "files": json.dumps([[content_hash(table), "book.csv"]])}
    reply = show("/credit", maturity="1", **link)
    assert number(reply, "Expected loss") == pytest.approx(0.6 * 2)
    assert "2 names are read" in notes(reply)
    assert "<b>" not in json.dumps(reply["result"]["panels"])
    assert "\n=Birch" not in perform("csv", "/credit", reply["link"])["text"].replace(",", "\n")
    assert widgets(show("/credit", view="defaults", **link))["survivor"]["value"] == "2"


def test_a_quote_with_none_or_two_correlations_is_explained():
    assert "3–6% quote has two compound" in notes(show("/credit", view="correlation"))
    dear = show("/credit", view="correlation", quotes="36% + 500, 900, 182, 103, 41, 1")
    assert "3–6% quote has no compound" in notes(dear)


def test_a_gaussian_link_implies_its_own_correlation():
    reply = show("/credit", view="correlation", implied="model", copula="Gaussian(0.6)")
    assert number(reply, "Base correlation at 3%") == number(reply, "Base correlation at 22%") == 36


def test_a_shock_hands_over_the_copula_of_two_names():
    link = show("/credit", model="shock", shock="0.5", **SMALL)["link"]
    sent = cs.parse(perform("handover", "/credit", link, to="/families")["link"]["copula"])
    market = cs.CreditMarket([0.02] * 2, cs.CommonShock(0.01))
    assert sent.cdf(*market.default_chances(5)) == pytest.approx(market.default_counts(5)[2])


@pytest.mark.parametrize(
    ("link", "words"),
    [
        ({"tranches": "0-3, 7-3"}, "must lie below the detachment"),
        ({"tranches": "0-0.03, 0.03-0.07"}, "look like decimals"),
        ({"tranches": "equity"}, "cannot be read"),
        ({"recovery": "40"}, "0.4 for 40%"),
        ({"recovery": "1"}, "0.4 for 40%"),
        ({"rate": "3"}, "as a decimal"),
        ({"spread": "0.006"}, "basis points"),
        ({"view": "name", "cds": "1y 500, 3y 100"}, "negative hazard"),
        ({"view": "name", "cds": "1y 0.005, 3y 0.01"}, "look like decimals"),
        ({"view": "correlation", "quotes": "500, 100"}, "6 tranches and 2 quotes"),
        ({"view": "defaults", "survivor": "1"}, "two different names"),
        ({"source": "typed", "pool": "name, spread\nAlder, 60"}, "write % or bp"),
        ({"source": "file"}, "Add a CSV file"),
        ({"source": "file", "files": json.dumps([["0" * 32, "old.csv"]])}, "old.csv has expired"),
        ({"model": "frailty", "frailty": "Gaussian(0.5)"}, "link of one factor"),
    ],
)
def test_bad_input_is_explained(link, words):
    assert words in complaint(show("/credit", **SMALL | link))
