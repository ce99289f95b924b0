import numpy as np
import pytest

import engine as cs
from components.figures import Later
from components.figures.copula import cdf_table
from components.figures.theme import THEMES
from components.shell.scene import Scene
from components.state import FixableError
from engine.copulas.measures import extrapolated_spearman_rho as spearman_rho
from pages.fourier import page
from pages.fourier.controls import MODELS
from pages.fourier.readings import power_of_ten
from tests.support.snippets import assert_snippet_gives_the_readings

VIEWS = [view.key for view in page.views]


def state_of(edits=None, **link):
    scene = Scene.open(page, link, edits)
    assert not scene.errors
    return scene.state


def show(edits=None, **link):
    state = state_of(edits, **link)
    return page.view(state.view).draw(state)


def readings(result):
    return {r.label: getattr(r.value, "value", r.value) for r in result.readings}


def assert_drawable(result):
    for panel in result.panels:
        if not isinstance(panel, Later):
            panel.render(THEMES["light"])
            numbers = [cell for row in panel.rows() for cell in row if isinstance(cell, float)]
            assert np.isfinite(numbers).all(), panel.title
    assert all(isinstance(x, str) or np.isfinite(x) for x in readings(result).values())


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize(
    "link",
    [
        *({"model": model} for model in MODELS),
        {"model": "vg", "a": "0.5", "t": "0.05", "scores": "1", "log": "1"},
        {"beta1": "-9.5", "t": "10", "quantity": "excess"},
        {"model": "brownian", "rho": "-1"},
    ],
    ids=str,
)
def test_every_view_draws_every_model(view, link):
    result = show(view=view, numerics="1", **link)
    assert_drawable(result)
    assert readings(result)["Route"] == "Clock"


@pytest.mark.parametrize("preset", page.presets, ids=lambda preset: preset.title)
def test_presets_draw(preset):
    assert_drawable(show(**preset.link))


def test_the_papers_presets_give_its_correlations():
    found = [readings(show(**preset.link)) for preset in page.presets[:4]]
    assert [round(each["Correlation"], 4) for each in found] == [0.1015, 0.1015, -0.687, -0.687]


def test_the_page_says_which_route_it_used():
    assert readings(show(route="transform", t="2", numerics="1"))["Route"] == "Transform"
    plain = show(route="transform", t="2")
    assert "Route" not in readings(plain)
    assert "by the transform route" in plain.notes[1]


def test_the_page_opens_on_plain_dependence():
    assert readings(show())["Kendall's τ"] > 0.25
    assert len(show(view="compare").notes) == 2  # no offer to match the taus


@pytest.mark.parametrize("view", VIEWS)
def test_the_snippet_prints_the_readings(view):
    assert_snippet_gives_the_readings("/fourier", {"view": view, "model": "jumps"})


def test_a_copula_arrives_in_compare_and_the_implied_one_leaves():
    state = state_of(copula="Clayton(theta=2)", t="1")
    assert state.view == "compare"
    assert page.copula(state) == cs.fourier_copula(cs.NIG(10.2, (-3.8, -2.5), 0.15), 1)
    (edits,) = show(copula="Clayton(theta=2)").notes[1].actions.values()
    matched = readings(show(edits, copula="Clayton(theta=2)"))
    assert matched["τ of the chosen"] == pytest.approx(matched["Kendall's τ"], abs=1e-5)


def test_brownian_motion_does_not_differ_from_the_gaussian():
    assert readings(show(view="gaussian", model="brownian"))["Largest gap in C"] == 0


@pytest.mark.parametrize(
    ("link", "blamed"),
    [
        ({"alpha": "3"}, "alpha"),
        ({"s12": "-1.2"}, "s12"),
        ({"model": "vg", "a": "0.5", "t": "0.05", "route": "transform"}, "t"),
    ],
)
def test_an_impossible_setting_offers_a_button_that_mends_it(link, blamed):
    with pytest.raises(FixableError) as caught:
        show(**link)
    assert caught.value.argument == blamed
    (edits,) = caught.value.fixes.values()
    assert_drawable(show(edits, **link))


def test_the_horizon_curves_pass_through_the_copulas():
    result = show(view="horizon", q="0.1").panels[1].compute()
    assert_drawable(result)
    ranks, tails = result.panels
    c = page.copula(state_of(t="10"))
    ends = [line.y[-1] for line in (*ranks.layers[:2], *tails.layers[:2])]
    known = [c.kendall_tau(), c.spearman_rho(), *c.tail_concentration([0.1, 0.9])]
    np.testing.assert_allclose(ends, known, atol=1e-5)


def test_the_accuracy_view_shows_the_routes_meeting():
    result = show(view="accuracy", t="2").panels[0].compute()
    assert_drawable(result)
    gaps = result.panels[1].layers[0].y
    assert gaps[0] > 1e-5 and gaps[-1] < 1e-9


def test_simulated_pairs_agree_with_the_copula():
    result = show(view="simulation", model="jumps", n="4000")
    tau, sampled = (reading.value for reading in result.readings[:2])
    assert abs(tau.value - sampled.value) < sampled.error < 0.03
    assert readings(result)["Largest gap in C"] < 0.016


@pytest.mark.parametrize("link", [{"t": "0.05", "s12": "0.9"}, {"model": "vg", "t": "0.05"}])
def test_the_quick_spearman_rho_is_within_its_error(link):
    c = page.copula(state_of(**link))
    quick = spearman_rho(cdf_table(c))
    assert abs(quick.value - c.spearman_rho()) < quick.error < 1e-3


def test_errors_are_rounded_up():
    assert [power_of_ten(x) for x in (2.01e-10, 9.5e-4, 0)] == ["3e−10", "1e−3", "none"]
