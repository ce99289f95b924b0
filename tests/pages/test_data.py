import csv
import hashlib
import io
import json
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri

import engine as cs
from components.figures.theme import THEMES
from components.shell import exports
from components.shell.results import Outcome, draw
from components.shell.scene import Scene
from engine.caching import clear_cache
from engine.data.upload_store import upload_store as current_store
from engine.errors import Interrupted
from engine.supervision import time_limit
from pages.data import page
from tests.support.snippets import assert_snippet_gives_the_readings

TABLES = Path(__file__).parents[1] / "engine" / "data" / "tables"
VIEWS = [view.key for view in page.views]
QUICK = {"start": "2014-01-01", "end": "2014-12-31", "family": "Frank", "replicates": "19"}

RETURNS = 0.01 * ndtri(cs.Clayton(1).sample(420, rng=0))
PRICES = pd.DataFrame(
    100 * np.exp(RETURNS.cumsum(axis=0)), pd.bdate_range("2020-01-01", periods=420), ["A", "B"]
).rename_axis("Date")


pytestmark = pytest.mark.usefixtures("upload_store")


@pytest.fixture
def few_families(monkeypatch):
    """Ranking every family for every scene would take most of the time of these tests."""
    chosen = {"Frank": cs.Frank, "Gumbel": cs.Gumbel}
    monkeypatch.setattr("engine.fitting.fits.usual_families", lambda: chosen)
    yield
    clear_cache()


def upload(scene, **files):
    """The scene after the shell has stored each file and added it to the link."""
    entries = []
    for name, text in files.items():
        key = hashlib.sha256(text.encode()).hexdigest()[:32]
        current_store().put({key: text.encode()})
        entries.append([key, f"{name}.csv"])
    return edit(scene, {"files:add": json.dumps(entries)})


def opened(**link):
    return Scene.open(page, link)


def edit(scene, edits):
    return Scene.open(page, scene.link, edits)


def seen(scene, view):
    return Scene.open(page, scene.link | {"view": view})


def shown(scene):
    """Everything drawn, slow parts too, as it reaches the browser."""
    assert not scene.errors
    for control in scene.shown_controls():
        control.widgets(scene.state[control.key], scene.state)
    result = exports.completed(Outcome(draw(scene), []), range(9))
    assert Outcome(result, []).render(THEMES["dark"])["panels"]
    return result


def readings(scene):
    return {r.label: getattr(r.value, "value", r.value) for r in shown(scene).readings}


def quote(name):
    return PRICES[[name]].set_axis(["Close"], axis=1).assign(Open=1.0)[["Open", "Close"]].to_csv()


@pytest.mark.usefixtures("few_families")
@pytest.mark.parametrize("view", VIEWS)
def test_each_view_draws_an_upload_and_its_snippet_runs(view, tmp_path, monkeypatch, capsys):
    scene = edit(upload(opened(view=view), prices=PRICES.to_csv()), {"replicates": "19"})
    numbers = readings(scene)
    code = exports.as_python(scene)
    assert "cs.read_table('prices.csv')" in code and scene.state.table.table not in code
    PRICES.to_csv(tmp_path / "prices.csv")
    monkeypatch.chdir(tmp_path)
    exec(code, {})
    printed = capsys.readouterr().out
    figures = np.array([float(n) for n in re.findall(r"-?\d+\.\d+(?:e-?\d+)?", printed)])
    if view == "table":
        assert "2020-01-01" in printed
        return
    for label, value in numbers.items():
        if label == "About 95%":
            for end in value.replace("−", "-").split(" to "):
                assert np.isclose(figures, float(end), 0, 0.005).any()
        elif isinstance(value, str):
            assert value in printed, label
        else:
            assert np.isclose(figures, value, 1e-12, 0).any(), label


def test_the_opening_scene_ranks_the_student_t_first():
    assert readings(opened())["Family"] == "Student t"


@pytest.mark.parametrize(("index", "direction"), [(0, "forward"), (1, "backward")])
def test_the_franc_presets_calibrate_in_both_directions(index, direction):
    scene = opened(**page.presets[index].link)
    assert readings(scene)["Direction"] == direction and readings(scene)["R²"] > 0.5
    link = exports.handover(scene, "/evolution").link
    assert float(link["nu"]) == pytest.approx(readings(scene)["ν per year"], rel=1e-3)
    assert len(cs.parse(link["copula"]).returns()) == 60


def test_two_files_pair_their_closes_and_reset_the_period():
    scene = upload(opened(), a=quote("A"), b=quote("B"))
    assert (scene.state.x, scene.state.y, scene.state.start) == ("a Close", "b Close", "")
    assert readings(scene)["Family"] == "Clayton"
    for file in scene.state.files:
        scene = edit(scene, {"files:remove": file.hash})
    assert scene.link == opened().link


@pytest.mark.parametrize(
    ("text", "label", "first"),
    [
        ((TABLES / "ambiguous-dates.csv").read_text(), "Day first", ["2024-02-03", "1.5"]),
        ("Date;A\n2024-03-07;1,234\n", "Decimal comma", ["2024-03-07", "1.234"]),
        ("Date,A\n2024-03-07,2\n2024-03-08,c. 3\n", "Skip unreadable cells", ["2024-03-07", "2"]),
    ],
)
def test_a_button_settles_an_ambiguous_file(text, label, first):
    scene = upload(opened(view="table"), prices=text)
    with pytest.raises(cs.InputError) as refusal:
        draw(scene)
    assert "=" not in str(refusal.value)
    preview = shown(edit(scene, refusal.value.fixes[label])).panels[1].cells[0]
    assert [preview[0], preview[1].text()] == first


def test_the_table_view_says_what_was_dropped():
    scene = upload(opened(view="table"), prices=PRICES.to_csv() + "Total,1,2\n")
    assert ["Dropped 1 row: no date (line 422)."] in shown(scene).panels[2].cells


@pytest.mark.usefixtures("few_families")
def test_an_expired_link_asks_for_its_files_and_keeps_its_settings(upload_store):
    settings = {"x": "b Close", "y": "a Close", "start": "2020-06-01", "y_changes": "difference"}
    scene = edit(upload(opened(family="Frank"), a=quote("A"), b=quote("B")), settings)
    before = readings(scene)
    upload_store.clear()
    expired = edit(scene, {})
    with pytest.raises(cs.InputError, match=r"a\.csv has expired"):
        draw(expired)
    assert expired.link == scene.link
    assert readings(upload(expired, renamed=quote("A"), b=quote("B"))) == before


def test_a_recipe_from_another_page_revives_with_its_file(upload_store):
    scene = edit(upload(opened(send="empirical"), p=PRICES.to_csv()), {"x": "B", "y": "A"})
    scene = edit(scene, {"start": "2020-03-02", "x_changes": "difference"})
    recipe = exports.handover(scene, "/convolution").link["copula"]
    assert repr(page.copula(edit(opened(copula=recipe, send="empirical"), {}).state)) == recipe
    upload_store.clear()
    expired = opened(copula=recipe, send="empirical")
    assert "Upload the same file again" in expired.errors["copula"]
    assert repr(page.copula(edit(upload(expired, p=PRICES.to_csv()), {}).state)) == recipe


def test_a_slow_file_is_left_to_a_job():
    with time_limit(-1):
        waiting = upload(opened(view="table"), prices=PRICES.to_csv())
    with pytest.raises(Interrupted):
        draw(waiting)
    assert readings(edit(waiting, {}))["Rows with both x and y"] == 420


def test_any_copula_can_be_held_against_the_data():
    result = shown(opened(copula="evolve(Comonotone(), t=0.01)", **QUICK))
    assert "Your copula" in [layer.name for layer in result.panels[1].layers]


def test_pricing_gets_a_monthly_refit_and_volatilities():
    handover = exports.handover(opened(family="Gaussian"), "/pricing")
    data = cs.data_copula("ecb", "USD/JPY", "EUR/JPY", "2007-01-01", "2011-12-31")
    monthly = data.returns().resample("ME").sum().iloc[1:]
    expected = cs.fit(cs.Gaussian, monthly["x"], monthly["y"]).copula.rho
    assert cs.parse(handover.link["copula"]).rho == pytest.approx(expected, abs=1e-5)
    volatilities = [float(handover.link[key]) for key in ("vol1", "vol2")]
    assert volatilities == pytest.approx(list(monthly.std() * 12**0.5), rel=1e-3)
    assert handover.link["steps_per_year"] == "12" and "59 monthly returns" in handover.notice


def test_column_names_stay_text():
    names = ["=1+1", "<b>%{x}</b>'\"); 1/0 #"]
    scene = upload(opened(view="table"), p=PRICES.set_axis(names, axis=1).to_csv())
    outcome = Outcome(draw(scene), [])
    assert "<b>" not in str(outcome.render(THEMES["light"])["panels"][0]["figure"])
    cells = [cell for row in csv.reader(io.StringIO(exports.as_csv(outcome, ()))) for cell in row]
    assert "'=1+1" in cells and "=1+1" not in cells
    assert repr(names[1]) in exports.as_python(edit(seen(scene, "rolling"), {}))


def test_thinned_charts_export_every_row():
    outcome = Outcome(draw(opened(view="rolling", average="1")), [])
    rows = exports.as_csv(outcome, (), outcome.result.panels[0].title).splitlines()
    returns = cs.data_copula("ecb", "USD/JPY", "EUR/JPY").returns()
    assert sum(row.startswith("τ of 60") for row in rows) == len(returns) - 59


AWKWARD = {
    "four rows": PRICES[:5].to_csv(),
    "constant": PRICES.assign(B=1.0).to_csv(),
    "identical": PRICES.assign(B=PRICES["A"]).to_csv(),
    "one column": PRICES[["A"]].to_csv(),
    "ties": (PRICES[:150] / 2).round().to_csv(),
    "no dates": pd.DataFrame(RETURNS[:100], columns=["A", "B"]).to_csv(index=False),
    "intraday": PRICES[:100].set_axis(pd.date_range("2020", periods=100, freq="min")).to_csv(),
}


@pytest.mark.usefixtures("few_families")
@pytest.mark.parametrize("name", AWKWARD)
def test_awkward_data_give_a_picture_or_a_message(name):
    scene, drawn = upload(opened(replicates="19"), prices=AWKWARD[name]), set()
    for view in VIEWS:
        try:
            numbers = readings(seen(scene, view))
        except cs.InputError:
            continue
        drawn.add(view)
        assert all(isinstance(v, str) or np.isfinite(v) for v in numbers.values())
    assert "table" in drawn
    assert ("fit" in drawn) == (name not in ("constant", "identical", "one column"))


def notes(scene):
    return {note.text: note for note in shown(scene).notes}


def change_labels(scene):
    control = next(c for c in scene.shown_controls() if c.key == "x_changes")
    return [w["label"] for w in control.widgets("auto", scene.state)[0]["widgets"]]


@pytest.mark.usefixtures("few_families")
def test_each_series_choice_is_shown_and_a_wrong_one_can_be_undone():
    table = PRICES.assign(B=100 * RETURNS[:, 1])
    scene = upload(opened(), mixed=table.to_csv())
    assert change_labels(scene) == ["Use x as log returns", "Use y as it is"]
    assert readings(scene) == pytest.approx(readings(upload(opened(), prices=PRICES.to_csv())))
    levels = edit(scene, {"x_changes": "none"})
    assert change_labels(levels)[0] == "Use x as"
    (doubt,) = (note for text, note in notes(levels).items() if "price level" in text)
    assert readings(edit(levels, doubt.actions["Use its log returns"])) == readings(scene)


@pytest.mark.usefixtures("few_families")
def test_bad_prices_are_left_out_and_named():
    table, bad = PRICES.copy(), PRICES.index[[50, 90]]
    table.iloc[50, 0], table.iloc[90, 1] = 0, -99.99
    scene = upload(opened(), prices=table.to_csv())
    assert readings(scene) == readings(upload(opened(), clean=PRICES.drop(bad).to_csv()))
    warnings = [text for text, note in notes(scene).items() if note.warning]
    assert [f"{day:%Y-%m-%d}" in text for day, text in zip(bad, warnings, strict=True)] == [
        True
    ] * 2


@pytest.mark.usefixtures("few_families")
def test_dated_rainfall_is_fitted_and_drawn_with_its_ties():
    wet = np.maximum(cs.Gumbel(2).sample(4000, rng=0) - 0.6, 0)
    rain = pd.DataFrame(30 * wet, pd.date_range("2001", periods=4000, name="Date"), ["A", "B"])
    scene = upload(opened(), rain=rain.to_csv())
    assert readings(scene)["θ"] == pytest.approx(2, abs=0.1)
    assert any("tied value" in text for text in notes(scene))
    _, data, fitted, _ = shown(scene).panels[1].layers
    assert np.abs(data.y - fitted.y)[:60].max() < 0.02


@pytest.mark.parametrize("view", ["fit", "serial", "rolling", "years", "heat"])
def test_a_view_can_remove_the_clustering_first(view, few_families):
    link = {"view": view, "family": "Frank", "start": "2008-01-01", "end": "2008-12-31"}
    plain, calm = (opened(**link, declustered=flag) for flag in "01")
    assert shown(calm).readings != shown(plain).readings
    assert_snippet_gives_the_readings("/data", calm.link)


def test_the_heat_view_opens_on_a_stretch_that_fits_until_a_period_is_chosen():
    scene = seen(opened(), "heat")
    assert shown(scene).readings[-1].value.value > 0.5
    assert edit(scene, {"start": "2009-01-01"}).state.stretch == "period"
