"""What holds for every registered page."""

import base64
import json
import re
from pathlib import Path

import numpy as np
import pytest

import engine as cs
from benchmarks.sliders import cases
from components.shell.scene import from_query
from components.shell.visit import SHELL_KEYS
from serving.tasks import site
from tests.support.frames import perform, readings, show, widgets
from tests.support.snippets import assert_snippet_gives_the_readings

PAGES = list(site().pages.values())
VIEWS = [(page.route, view.key) for page in PAGES for view in page.views]
KINDS = {
    "family": "rotate(Tawn(3, 0.4, 0.9), 90)",
    "singular": "Mixture([MarshallOlkin(0.3, 0.8), Countermonotone()], [0.7, 0.3])",
    "data": "data_copula('ecb', 'EUR/JPY', 'CHF/JPY', start='2014-10-01', end='2015-01-14')",
    "evolved": "evolve(Clayton(5), 0.01)",
    "discrete": "evolve_discrete(Comonotone(), 12, 3, 0.2)",
    "product": "markov_product(Clayton(3), Gumbel(2))",
    "process": "process_copula(GammaClockBrownian(a=2), s=0.5, t=1)",
    "level": "level_copula(Frank(-3), Margin('norm', 0, 1), Margin('t', 4))",
    "fourier": "fourier_copula(NIG(10.2, [-3.8, -2.5], 0.15, [[1, -1], [-1, 2]]), 1)",
}
SAVED = json.loads((Path(__file__).parents[1] / "reference" / "links.json").read_text("utf-8"))


def is_whole(reply):
    return all(panel["kind"] != "later" for panel in reply["result"]["panels"])


def assert_drawn(reply, whole=True):
    assert reply["errors"] == {}
    assert "problem" not in reply, reply["problem"]
    assert all(reading["text"] != "nan" for reading in reply["result"]["readings"])
    verdicts = [note["text"] for note in reply["result"]["notes"] if note["verdict"]]
    if whole and is_whole(reply):
        assert len(verdicts) == 1
    assert not re.search(r"\b(nan|inf|None)\b", " ".join(verdicts))
    for panel in reply["result"]["panels"]:
        if panel["kind"] == "plot":
            arrays = [t.get("z", t["y"]) for t in panel["figure"]["data"]]
            numbers = [
                np.frombuffer(base64.b64decode(a["bdata"]), "<f4") for a in arrays if "bdata" in a
            ]
            assert not numbers or any(np.isfinite(a).any() for a in numbers), panel["title"]


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.route)
def test_a_page_takes_a_copula_and_keeps_off_the_shells_keys(page):
    keys = [control.key for control in page.controls]
    assert "copula" in keys
    assert len(set(keys)) == len(keys)
    assert not set(keys) & SHELL_KEYS


@pytest.mark.parametrize(("route", "view"), VIEWS)
def test_a_view_draws_pins_and_exports(route, view):
    reply = show(route, {"pin": ""}, theme="dark", view=view)
    assert_drawn(reply)
    assert "$" in reply["formula"]
    link = {key: text for key, text in reply["link"].items() if key != "pin1"}
    assert show(route, **link)["link"] == link
    # Side by side leaves out the slow panels, and with them a verdict that they hold.
    assert_drawn(show(route, compare="beside", **reply["link"]), whole=is_whole(reply))
    assert len(perform("csv", route, link)["text"].splitlines()) > 2
    assert isinstance(
        cs.parse(perform("handover", route, link, to="/")["link"]["copula"]), cs.Copula
    )
    result = assert_snippet_gives_the_readings(route, link)
    assert sum(getattr(note, "verdict", False) for note in result.notes) == 1


@pytest.mark.parametrize(("route", "title"), [(p.route, s.title) for p in PAGES for s in p.presets])
def test_a_preset_draws(route, title):
    reply = show(route, {"preset": title})
    assert_drawn(reply)
    assert_snippet_gives_the_readings(route, reply["link"], slow_parts=False)


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize("route", site().pages)
def test_every_kind_of_copula_works_on_every_page(route, kind):
    reply = show(route, copula=KINDS[kind])
    assert_drawn(reply)
    if (route, kind) == ("/data", "data"):  # there it chooses the series and the period
        assert (reply["link"]["y"], reply["link"]["end"]) == ("CHF/JPY", "2015-01-14")
    else:
        assert cs.parse(widgets(reply)["copula:recipe"]["value"]) == cs.parse(KINDS[kind])


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.route)
def test_both_ends_of_every_slider_draw_or_explain(page):
    for case in cases(page):
        for end in (0 if case.slider["zero"] else case.slider["min"], case.slider["max"]):
            reply = show(page.route, {case.slider["id"]: str(end)}, **case.link)
            if "problem" in reply:
                assert "fault in Copulascope" not in reply["problem"]["message"], (case, end)
            elif not reply["errors"]:
                assert_drawn(reply)


@pytest.mark.parametrize("page", PAGES[1:], ids=lambda page: page.route)
def test_a_page_has_a_lesson_whose_steps_work(page):
    steps = [(x.name, *step) for x in site().lessons_for(page) for step in enumerate(x.steps, 1)]
    assert steps
    for lesson, number, step in steps:
        reply = show(page.route, lesson=lesson, step=str(number))
        assert_drawn(reply)
        assert set(step.link) <= set(reply["link"])
        assert set(step.controls) <= {*widgets(reply), *(c["id"] for c in reply["controls"])}


@pytest.mark.parametrize("saved", SAVED, ids=lambda saved: saved["link"][:24])
def test_a_saved_link_gives_its_numbers(saved):
    """These links were given out. Add to the file; never edit a link in it."""
    route, _, query = saved["link"].partition("?")
    reply = show(route, **from_query(query))
    assert_drawn(reply)
    assert from_query(query).items() <= reply["link"].items()
    shown = {label: reading["text"] for label, reading in readings(reply).items()}
    for label, expected in saved["readings"].items():
        number = float(shown[label].replace("−", "-").replace(",", "").rstrip("%"))
        assert number == pytest.approx(expected, abs=saved["tolerance"])


def test_every_page_has_a_saved_link():
    assert {saved["link"].partition("?")[0] for saved in SAVED} == set(site().pages)
