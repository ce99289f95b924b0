import numpy as np
import pytest

import engine as cs
from components.figures import Later, Line, Points
from components.figures.theme import THEMES
from components.shell.scene import Scene
from components.state import FixableError
from pages.processes import page
from pages.processes.controls import MODELS

PROCESS_VIEWS = ["paths", "copula", "times", "clock", "margins", "markov"]


def state_of(**link):
    scene = Scene.open(page, {key: str(value) for key, value in link.items()})
    assert not scene.errors
    return scene.state


def draw(**link):
    state = state_of(**link)
    result = page.view(state.view).draw(state)
    for panel in result.panels:
        for shown in panel.drafts if isinstance(panel, Later) else [panel]:
            shown.render(THEMES["light"])
    assert not any(np.isnan(getattr(r.value, "value", 0)) for r in result.readings)
    return result


def reading(result, label):
    (value,) = (reading.value for reading in result.readings if reading.label == label)
    return getattr(value, "value", value)


def layers(chart, kind):
    return [layer for layer in chart.layers if isinstance(layer, kind)]


@pytest.mark.parametrize("process", MODELS)
def test_every_process_draws_at_any_two_times(process):
    for view in PROCESS_VIEWS:
        for s, t in [(1, 3), (3, 1.2345), (2, 2), (0, 5), (0, 0)]:
            result = draw(view=view, process=process, s=s, t=t)
            waits = any(isinstance(panel, Later) for panel in result.panels)
            assert waits == (process in ("cev", "markov") and view != "margins")


@pytest.mark.parametrize(
    "link",
    [
        {"process": "ou", "alpha": 1e9, "t": 1000},
        {"process": "stable", "index": 0.1},
        {"process": "gamma", "a": 0.005},
        {"process": "gamma", "a": 1e6, "drift": -100},
        {"process": "power", "p": 30, "t": 900},
        {"process": "cev", "reversion": 500},
        {"process": "cev", "gamma": 3, "vol": 50},
    ],
    ids=str,
)
def test_extreme_settings_draw(link):
    for view in PROCESS_VIEWS:
        assert draw(view=view, **link).panels


def test_a_flat_link_names_the_copula_that_other_pages_get():
    state = state_of(process="gamma", a=2, s=0.5, t=1)
    assert page.copula(state) == cs.GammaClockBrownian(2).copula(0.5, 1)
    assert state_of(copula="Frank(3)").view == "chain"


def test_paths_stay_while_the_times_move_and_give_the_pairs():
    before, after = (draw(process="brownian", s=s, t=4) for s in (1, 2.5))
    paths = layers(before.panels[0], Line)[0].y
    assert paths.shape == (30, 501)
    assert np.array_equal(paths, layers(after.panels[0], Line)[0].y)
    (pairs,) = layers(before.panels[1], Points)
    assert pairs.y[:30] == pytest.approx(cs.Margin("norm", 0, 2).cdf(paths[:, 400]))
    assert reading(before, "Kendall's τ") == pytest.approx(1 / 3)


def test_a_time_past_the_bridge_offers_fixes_that_work():
    link = {"process": "bridge", "end": 2, "s": 1, "t": 3}
    with pytest.raises(FixableError, match="past the bridge's end") as caught:
        draw(**link)
    assert caught.value.argument == "t"
    for edits in caught.value.fixes.values():
        assert draw(**link | edits).panels


def test_a_simulated_copula_is_refined_and_states_what_is_absorbed():
    result = draw(process="cev", vol=0.6, reversion=0, t=4)
    assert reading(result, "Absorbed by t") == pytest.approx(np.exp(-2 / (0.36 * 4)))
    (fine,), rough = result.panels[1].compute().readings, result.readings[0].value
    assert fine.value.error < rough.error
    assert fine.value.value == pytest.approx(rough.value, abs=rough.error)


def test_only_a_random_clock_parts_the_two_copulas():
    assert reading(draw(view="clock", process="ou"), "Largest gap") < 1e-12
    first, second = (draw(view="clock", path=path) for path in (1, 2))
    assert reading(first, "Own τ") == reading(second, "Own τ")
    assert reading(first, "τ given this clock") != reading(second, "τ given this clock")


def test_other_margins_keep_the_ranks():
    normal, student = layers(draw(view="margins", process="brownian").panels[0], Line)
    assert normal.y == pytest.approx(layers(draw(process="brownian").panels[0], Line)[0].y[0])
    root = np.sqrt(normal.x[1:])
    ranks = cs.Margin("t", 3, 0, 3**-0.5).cdf(student.y[1:] / root)
    assert ranks == pytest.approx(cs.Margin("norm").cdf(normal.y[1:] / root))


@pytest.mark.parametrize(
    "link",
    [
        {"process": "brownian"},
        {"process": "gamma"},
        {"process": "gamma", "a": 0.3, "drift": 1, "s": 4, "t": 1},
        {"process": "stable", "between": 0},
        {"subject": "copula", "copula": "FGM(0.9)"},
    ],
    ids=str,
)
def test_chapman_kolmogorov_holds(link):
    assert reading(draw(view="markov", **link), "The two are").startswith("equal")


def test_clayton_times_clayton_is_not_a_clayton():
    result = draw(view="markov", subject="copula", copula="Clayton(3)")
    assert reading(result, "The two are") == "different"
    assert reading(result, "Largest gap") > 0.005


def test_products_state_their_closed_form_and_an_honest_tau():
    closed = draw(view="product", operation="power", copula="Gaussian(0.5)", n=2)
    assert "Gaussian(rho=0.25)" in closed.notes[1].text
    tau = draw(view="product").readings[-1].value
    exact = cs.markov_product(cs.Clayton(3), cs.Gumbel(2)).kendall_tau()
    assert tau.value == pytest.approx(exact, abs=tau.error)


def test_a_clayton_chain_forgets_more_slowly_than_a_gaussian_one():
    result = draw(view="chain", copula="Clayton(3)", margin="Margin('cauchy')")
    assert reading(result, "β at lag 20") > 5 * reading(result, "Gaussian β at lag 20")
