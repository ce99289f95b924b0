import numpy as np
import pytest

import engine as cs
from components.figures import Field, Line, Points
from components.figures.theme import THEMES
from components.shell.scene import Scene
from components.shell.visit import SHELL_KEYS
from pages.families import page

VIEWS = [view.key for view in page.views]
ECB = "data_copula('ecb', 'EUR/JPY', 'CHF/JPY', start='2010-01-01', end='2015-01-14')"


def show(edits=None, **link):
    scene = Scene.open(page, link, edits)
    assert not scene.errors
    return scene.state, page.view(scene.view_key).draw(scene.state)


def readings(result):
    return {r.label: getattr(r.value, "value", r.value) for r in result.readings}


def layers(panel, kind):
    return [layer for layer in panel.layers if isinstance(layer, kind)]


def assert_drawable(result):
    for panel in result.panels:
        panel.render(THEMES["light"])
        numbers = [cell for row in panel.rows() for cell in row if isinstance(cell, float)]
        assert np.isfinite(numbers).all(), panel.title
    assert all(isinstance(x, str) or np.isfinite(x) for x in readings(result).values())


@pytest.mark.parametrize("view", VIEWS)
@pytest.mark.parametrize(
    "copula",
    [
        "Independence()",
        "Countermonotone()",
        "Clayton(theta=10000)",
        "StudentT(rho=-0.5, df=0.2)",
        "reflect(MarshallOlkin(a=0.3, b=1))",
        "rotate(Khoudraji(Mixture([Joe(theta=4), Comonotone()], [0.5, 0.5]), a=0.5, b=1), 90)",
        ECB,
    ],
)
def test_every_view_draws_every_kind_of_copula(view, copula):
    assert_drawable(show(view=view, copula=copula, scores=str(len(copula) % 2), n="50")[1])


@pytest.mark.parametrize("preset", page.presets, ids=lambda preset: preset.title)
def test_presets_draw(preset):
    assert_drawable(show(**preset.link)[1])


@pytest.mark.parametrize("view", VIEWS)
def test_the_snippet_runs(view, capsys):
    state, _ = show(view=view)
    exec(page.view(view).python(state), {"cs": cs, "np": np} | vars(cs))
    assert capsys.readouterr().out.strip()


def test_no_control_takes_a_key_of_the_shell():
    assert not SHELL_KEYS & {control.key for control in page.controls}


def test_each_card_opens_its_family_and_holds_tau():
    cards = show(view="gallery")[1].panels[0].cards
    assert [card.title for card in cards if card.selected] == ["Clayton"]
    assert len(cards) == len(cs.families())
    for card in cards:
        state, result = show(card.edits, view="gallery", copula="Clayton(theta=0.5)")
        assert [other.title for other in result.panels[0].cards if other.selected] == [card.title]
        family = cs.families()[card.edits["copula:family"]]
        assert family.about in result.panels[-1].markdown
        assert family.formula in result.panels[-1].markdown
        if family.__name__ in ("Joe", "BB1", "BB7", "Tawn", "GumbelBarnett"):
            assert state.copula.kendall_tau() == pytest.approx(0.2)


def test_without_hold_a_family_opens_on_its_example():
    state, _ = show({"copula:family": "Joe"}, hold_tau="0")
    assert state.copula == cs.Joe.example()


def test_tau_and_the_parameter_are_tied():
    assert show({"copula:tau": "0.75"})[0].copula == cs.Clayton(6)
    assert readings(show({"copula:theta": "8"})[1])["Kendall's τ"] == pytest.approx(0.8)


def test_the_sample_keeps_its_random_numbers():
    before, after = (
        layers(show(copula=f"Frank(theta={theta})")[1].panels[2], Points)[0] for theta in (5, 5.1)
    )
    np.testing.assert_array_equal(before.x, after.x)
    assert 0 < np.abs(before.y - after.y).max() < 0.02


def test_a_singular_curve_is_drawn_with_its_share():
    result = show(copula="CuadrasAuge(theta=0.4)")[1]
    assert layers(result.panels[1], Line)[0].name.startswith("25.0% of the mass")
    assert readings(result)["Singular share"] == pytest.approx(0.25)


def test_a_click_reads_the_point():
    _, result = show(view="point", scores="1")
    state, result = show(dict(zip(result.panels[0].click, "00", strict=True)), view="point")
    assert (state.at_u, state.at_v) == (0.5, 0.5)
    result = show(view="point", at_u="0.3", at_v="0.4")[1]
    below = (0.3**-2 + 0.4**-2 - 1) ** -0.5
    assert readings(result)["P(V ≤ v | U = u)"] == pytest.approx((below / 0.3) ** 3)
    assert readings(result)["P(U ≤ u | V = v)"] == pytest.approx((below / 0.4) ** 3)
    expected = [
        [below, 0.12, 0, 0.3],
        [0.3 + below, 0.42, 0.3, 0.6],
        [0.3 - below, 0.18, 0, 0.3],
        [0.4 - below, 0.28, 0.1, 0.4],
    ]
    np.testing.assert_allclose([row[1:] for row in result.panels[2].cells], expected, atol=1e-12)


@pytest.mark.parametrize(("u", "v"), [("0", "0"), ("1", "0.5"), ("1", "1"), ("1e-300", "1e-300")])
def test_points_on_the_edge(u, v):
    assert_drawable(show(view="point", at_u=u, at_v=v)[1])


def test_sklar_with_a_gaussian_and_normal_margins_is_the_bivariate_normal():
    result = show(view="sklar", copula="Gaussian(rho=0.6)", y="Margin('norm', 0, 1)")[1]
    field = layers(result.panels[1], Field)[0]
    x, y = field.x[:, None], field.y
    exact = np.exp(-(x * x - 1.2 * x * y + y * y) / 1.28) / (2 * np.pi * 0.8)
    np.testing.assert_allclose(field.z, exact, atol=5e-4)
    assert readings(result)["Pearson's correlation"] == pytest.approx(0.6, abs=1e-6)


@pytest.mark.parametrize(
    "margin", ["'t', 0.3", "'lognorm', 3", "'expon'", "'gamma', 0.1", "'uniform'", "'pareto', 2.01"]
)
def test_sklar_draws_awkward_margins(margin):
    assert_drawable(show(view="sklar", x=f"Margin({margin})", n="50")[1])


def test_sklar_explains_what_it_cannot_give():
    result = show(view="sklar", x="Margin('t', 2)")[1]
    assert readings(result)["Pearson's correlation"] == "undefined"
    assert "infinite variance" in result.notes[0].text
    with pytest.raises(cs.InputError, match="margin of Y is too narrow") as refusal:
        show(view="sklar", y="Margin('norm', 1e9, 1)")
    assert refusal.value.argument == "y"


def test_quantile_curves_of_data_come_from_strips():
    smooth, rough = (show(view="tails", copula=c)[1].panels[2] for c in ("Clayton(2)", ECB))
    median = layers(smooth, Line)[2]
    np.testing.assert_allclose(cs.Clayton(2).hfunc1(median.x, median.y), 0.5)
    assert "strip" in rough.caption
    assert np.all(np.diff([line.y for line in layers(rough, Line)], axis=0) < 0)


def test_compare_subtracts_and_offers_to_match_tau():
    link = {"view": "compare", "other": "Joe(theta=5)", "quantity": "cdf"}
    state, result = show(**link)
    field = layers(result.panels[2], Field)[0]
    first, second = (c.cdf(field.x[:, None], field.y) for c in (state.copula, state.other))
    np.testing.assert_allclose(field.z, first - second)
    (edits,) = result.notes[1].actions.values()
    state, result = show(edits, **link)
    assert state.other.kendall_tau() == pytest.approx(0.5)
    assert not result.notes[1:]
