import math

import numpy as np
import pytest

import engine as cs
from components.figures import Bars, Later, Line
from components.figures.theme import THEMES
from components.shell.exports import as_python, completed
from components.shell.results import Outcome
from components.shell.scene import Scene
from components.shell.visit import SHELL_KEYS
from components.state import FixableError
from pages.pricing import page
from pages.pricing.deal import Deal
from serving.replies import frame_reply

VIEWS = [view.key for view in page.views]
SHORT = {"maturity": "1", "steps_per_year": "2", "coupons_per_year": "2"}
SINGULAR = {"copula": "Countermonotone()", "monitoring": "barrier", "memory": "1"}
SMILE = "0.8:0.24,0.9:0.22,1:0.2,1.1:0.19"
ECB = "data_copula('ecb', 'EUR/JPY', 'CHF/JPY', start='2014-01-01', end='2015-01-14')"


def scene_of(edits=None, **link):
    scene = Scene.open(page, link, edits)
    assert not scene.errors
    return scene


def show(edits=None, **link):
    scene = scene_of(edits, **link)
    return page.view(scene.view_key).draw(scene.state)


def show_all(**link):
    return completed(Outcome(show(**link), []), ())


def readings(result):
    return {r.label: getattr(r.value, "value", r.value) for r in result.readings}


def assert_drawable(result):
    for panel in result.panels:
        assert panel.render(THEMES["light"])["kind"] == "text" or len(list(panel.rows())) > 1
    assert all(isinstance(x, str) or math.isfinite(x) for x in readings(result).values())


def test_no_control_takes_a_key_of_the_shell():
    assert not {control.key for control in page.controls} & SHELL_KEYS


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize(
    "link",
    [
        SINGULAR,
        {"product": "everest", "model": "vg", "a": "100"},
        {"product": "basket", "model": "several", "family": "Gumbel", "kind": "put"},
        {"product": "lookback", "model": "single", "smile1": SMILE},
        {"product": "autocall", "model": "clock"},
        {"product": "correlationswap", "model": "portfolio"},
        {"product": "asian", "model": "data", "steps_per_year": "4"},
        {"product": "notouch", "smile2": SMILE, "levels_of": "time", "quoted": "50%"},
    ],
    ids=lambda link: "-".join(link.values())[:30],
)
def test_every_view_draws(view, link):
    assert_drawable(show_all(view=view, **SHORT | link))


@pytest.mark.parametrize("view", [view for view in VIEWS if view != "tau"])
@pytest.mark.parametrize(
    "link",
    [
        {"steps_per_year": "1", "coupons_per_year": "1", "coupon": "0", "barrier": "0"},
        {"product": "rainbow", "strike": "50", "copula": ECB},
    ],
    ids=["one certain coupon", "a worthless option"],
)
def test_degenerate_terms_still_draw(view, link):
    assert_drawable(show_all(view=view, **SHORT | link))


@pytest.mark.parametrize("view", VIEWS)
def test_the_python_of_each_view_runs(view, capsys):
    exec(as_python(scene_of(view=view, **SHORT | SINGULAR)), {})
    assert capsys.readouterr().out


def test_the_python_gives_the_price_on_screen():
    link, names = {"model": "several", "memory": "1", "seed": "3"} | SHORT, {}
    exec(as_python(scene_of(**link)), names)
    assert names["curve"].quote.value == readings(show(**link))["Price"]


@pytest.mark.parametrize("preset", page.presets, ids=lambda preset: preset.title)
def test_presets_open(preset):
    assert_drawable(show(**preset.link))


def test_the_first_preset_is_the_reference_case():
    shown = readings(show(**page.presets[0].link))
    assert shown["Price"] == pytest.approx(1.380432, abs=3e-5)
    assert shown["Independent"] == pytest.approx(1.097071, abs=3e-5)
    assert shown["With principal"] == pytest.approx(shown["Price"] + 1)


def test_a_link_from_the_data_page():
    shown = readings(show(copula=ECB, vol1="0.11", vol2="0.09", steps_per_year="12"))
    market = cs.Market((0.11, 0.09), cs.parse(ECB), 0.03)
    assert shown["Price"] == cs.price(cs.Altiplano(3, 0.9, 0.015, 4), market, effort=0).value


@pytest.mark.parametrize("view", ["surface", "tau", "levels", "risks"])
def test_slow_parts_never_hold_up_the_price(view):
    result = show(view=view)
    assert all(isinstance(panel, Later) for panel in result.panels)
    assert readings(result)["Price"] == readings(show())["Price"]


@pytest.mark.parametrize("product", ["altiplano", "everest", "autocall"])
def test_the_par_button_prices_the_note_at_par(product):
    (edits,) = show(product=product).notes[1].actions.values()
    shown = readings(show(edits, product=product))
    assert shown.get("With principal", shown["Price"]) == pytest.approx(1, abs=1e-5)


@pytest.mark.parametrize(
    ("link", "control", "message"),
    [
        ({"model": "several", "corr": "0.9,0.9,-0.9"}, "corr", "not positive definite"),
        ({"maturity": "2.6"}, "maturity", "not a coupon date"),
        ({"product": "everest", "maturity": "0.4"}, "maturity", "not on the grid"),
        ({"coupons_per_year": "5"}, "coupons_per_year", "multiple of the coupons"),
        ({"model": "several", "method": "lattice"}, "method", "two assets"),
        ({"model": "several", "product": "spread"}, "product", "between two assets"),
    ],
)
def test_each_offered_fix_works(link, control, message):
    with pytest.raises(FixableError, match=message) as raised:
        show(**link)
    assert raised.value.argument == control
    assert raised.value.fixes
    for edits in raised.value.fixes.values():
        assert readings(show(edits, **link))["Price"] > 0


def test_lists_have_a_number_for_each_asset():
    assert readings(show(dividends="0.02")) == readings(show(dividends="0.02, 0.02"))
    assert "2 assets and 4 numbers" in Scene.open(page, {}, {"spots": "1,1 1,2"}).errors["spots"]
    assert "as a decimal" in Scene.open(page, {"dividends": "2"}).errors["dividends"]


def test_the_chances_of_the_coupons_add_up_to_the_price():
    result = show(view="paths", rate="0")
    (bars,) = (layer for layer in result.panels[1].layers if isinstance(layer, Bars))
    assert 0.015 * np.sum(bars.y) == pytest.approx(readings(result)["Price"])


def test_the_two_prices_differ_unless_the_copula_is_gaussian():
    def gap(copula):
        return readings(show_all(view="levels", copula=copula, maturity="1"))["Shortcut's error"]

    assert abs(gap("Gaussian(rho=0.6)")) < 1e-6 < 1e-4 < gap("Clayton(theta=2)")


def test_the_term_structure_stands_beside_independence():
    lines = [layer for layer in show().panels[0].layers if isinstance(layer, Line)]
    assert [line.name for line in lines] == ["This dependence", "Independent"]
    assert (lines[0].y > lines[1].y).all()


@pytest.mark.parametrize("model", ["pair", "several", "vg"])
def test_use_in_sends_the_copula_of_one_step(model):
    copula = page.copula(scene_of(model=model).state)
    assert cs.parse(repr(copula)) == copula
    assert copula.cdf(0.5, 0.5) > 0.3


def test_sweeps_turn_to_sobol_where_the_lattice_would_take_minutes():
    daily = Deal.of(scene_of(monitoring="barrier", steps_per_year="252").state)
    assert (daily.pricer.method, daily.for_sweep(45).method) == ("lattice", "qmc")
    assert Deal.of(scene_of(monitoring="barrier").state).for_sweep(45).method == "lattice"


@pytest.mark.parametrize(
    "pasted",
    [
        "0.8 0.24\n0.9 0.22\n1 0.2\n1.1 0.19",
        "Strike\tVol\r\n80%\t24%\r\n90%\t22 %\r\n100%\t20%\r\n110%\t19%\r\n",
        "0,8;0,24\n0,9;0,22\n1;0,2\n1,1;0,19",
        "K, 0.8, 0.9, 1, 1.1\nvol, .24, .22, .2, .19",
    ],
)
def test_a_smile_is_read_as_it_is_pasted(pasted):
    assert scene_of({"smile1": pasted}).link["smile1"] == SMILE


def test_a_bad_smile_is_blamed_on_its_box():
    with pytest.raises(FixableError, match="as a decimal") as raised:
        show(smile2="0.8:24,0.9:22,1:20")
    assert raised.value.argument == "smile2"


def test_a_market_from_data_can_be_edited_without_changing_the_price():
    link = {"model": "data", "product": "autocall", "maturity": "1"}
    result = show(**link)
    edits = next(n.actions["Edit this market"] for n in result.notes if "Edit" in str(n.actions))
    assert "EUR/GBP" in scene_of(edits, **link).link["names"]
    edited = readings(show(edits, **link))["Price"]
    assert edited == pytest.approx(readings(result)["Price"], abs=1e-4)


@pytest.mark.parametrize("edit", [{"vol1": "0.3"}, {"guarantee": "0.05"}])
def test_a_drag_gets_a_draft_whose_error_holds_the_refined_price(edit):
    def price(dragging):
        request = {"route": "/pricing", "link": {"product": "everest"}, "edits": edit}
        reply = frame_reply(request | {"dragging": dragging})
        assert reply["draft"] == dragging
        shown = reply["result"]["readings"][0]
        return [float(shown[key].strip("± %")) for key in ("text", "error")]

    (rough, wide), (fine, narrow) = price(True), price(False)
    assert narrow < wide
    assert abs(rough - fine) <= wide + narrow
