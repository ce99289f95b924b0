import re

import pytest

from tests.support.frames import perform, readings, show

CLAYTON = {"copula": "Clayton(theta=5.0)"}


def test_backward_is_the_evolution_by_the_time_that_is_left():
    link = CLAYTON | {"direction": "backward", "horizon": "0.03", "t": "0.02"}
    assert readings(show("/evolution", **link))["Kendall's τ"]["text"] == "0.5120"
    sent = perform("handover", "/evolution", link, to="/pricing")["link"]
    assert sent == {"copula": "evolve(Clayton(theta=5.0), t=0.01)"}


def test_backward_steps_count_down_to_the_chosen_copula():
    link = CLAYTON | {
        "direction": "backward",
        "scheme": "discrete",
        "last_step": "50",
        "steps": "20",
    }
    assert "steps=30" in perform("handover", "/evolution", link, to="/")["link"]["copula"]


def test_the_franc_shock_is_told_honestly():
    fit, story = show("/evolution", {"preset": "The franc shock of January 2015"})["result"][
        "notes"
    ]
    assert "from 0.92 to 0.39" in story["text"]
    assert "cannot follow" in story["text"]
    assert "a constant τ leaves 0.11" in fit["text"]


def test_the_decay_opens_near_its_data():
    verdict = show("/evolution", view="decay")["result"]["notes"][0]["text"]
    gap, _, constant = map(float, re.findall(r"\d\.\d+", verdict))
    assert gap < constant / 2


def test_a_views_opening_gives_way_to_the_users_choice():
    assert show("/evolution", t="0.01")["link"]["nu"] == "1"
    first = show("/evolution", {"t": "0.2"})["link"]
    there = show("/evolution", {"view": "gap"}, **first)["link"]
    assert there["copula"] == CLAYTON["copula"]
    back = show("/evolution", {"view": "surface"}, **there)["link"]
    assert (back["copula"], back["t"]) == (first["copula"], "0.2")
    for edit in ({"copula:recipe": "Frank(2)"}, {"pin": ""}):
        own = show("/evolution", edit, **first)["link"]
        assert show("/evolution", {"view": "gap"}, **own)["link"]["copula"] == own["copula"]


@pytest.mark.parametrize("copula", ["Clayton(5)", "Comonotone()"])
def test_the_gap_falls_at_second_order(copula):
    order = readings(show("/evolution", view="gap", copula=copula))["Order of the fall"]["text"]
    assert float(order) == pytest.approx(2, abs=0.1)


def test_mass_on_a_curve_is_named_at_the_start_and_gone_after_it():
    notes = [
        show("/evolution", copula="Comonotone()", t=t)["result"]["notes"] for t in ("0", "1e-8")
    ]
    assert "100.0% of the probability lies on a curve" in notes[0][1]["text"]
    assert notes[1][1:] == []
