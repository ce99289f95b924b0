import pytest

import engine as cs
from components.controls.editors import editor_for
from tests.support.frames import show, widgets


def edited(recipe, edits, **link):
    reply = show("/families", {f"copula:{k}": v for k, v in edits.items()}, copula=recipe, **link)
    assert reply["errors"] == {}
    return cs.parse(reply["link"]["copula"]), reply


def test_tau_and_the_parameter_move_together_through_a_rotation():
    c, reply = edited("rotate(Clayton(2), 90)", {"tau": "-0.6"})
    assert c.copula.theta == pytest.approx(3)
    assert widgets(reply)["copula:tau"]["value"] == -0.6


@pytest.mark.parametrize("name", [n for n, family in cs.families().items() if family.strength])
@pytest.mark.parametrize("start", ["Frank(3)", "Frank(-9)"])
def test_a_change_of_family_holds_tau_or_says_why_not(name, start):
    c, reply = edited(start, {"family": name}, view="tails")
    if c.kendall_tau() != pytest.approx(cs.parse(start).kendall_tau(), abs=1e-5):
        assert "cannot reach" in reply["notices"][0]


def test_without_hold_a_family_opens_on_its_example():
    assert edited("Frank(9)", {"family": "Gumbel"}, hold_tau="0")[0] == cs.Gumbel(2)


def test_a_mixture_is_built_without_typing():
    edits = {"family": "Mixture", "copulas.1.family": "Gumbel", "copulas.1.turn": "180"}
    edits |= {"copulas.1.theta": "3", "add": "", "weights.2": "0.5", "remove.0": ""}
    c, _ = edited("Clayton(2)", edits)
    assert c.copulas == (cs.rotate(cs.Gumbel(3), 180), cs.Independence())
    assert c.weights == pytest.approx((0.15 / 0.65, 0.5 / 0.65))


def test_every_nested_parameter_has_a_slider():
    recipe = (
        "level_copula(evolve(Khoudraji(Gumbel(2), 0.5, 0.9), 0.01), Margin('t', 4), Margin('norm'))"
    )
    _, reply = edited(recipe, {}, view="gallery")
    endings = {id.split(".")[-1] for id, w in widgets(reply).items() if w["kind"] == "slider"}
    assert {"theta", "tau", "a", "b", "t", "nu", "shape0", "loc", "scale"} <= endings


def test_data_is_chosen_by_series_and_dates():
    c, _ = edited("Clayton(2)", {"family": "data_copula", "y": "GBP/JPY", "start": "2014-01-01"})
    assert c == cs.data_copula("ecb", "EUR/JPY", "GBP/JPY", start="2014-01-01", end="2015-01-14")


@pytest.mark.parametrize(
    "law",
    ["norm", "t", "lognorm", "expon", "gamma", "uniform", "levy_stable", "pareto", "data_margin"],
)
def test_every_margin_can_be_chosen(law):
    reply = show("/convolution", {"x:law": law})
    assert reply["errors"] == {}
    assert law in reply["link"]["x"]
    assert reply["result"]["panels"]


def test_an_edit_for_a_widget_that_is_gone_gets_a_message():
    assert "no longer applies" in show("/families", {"copula:rho": "0.5"})["errors"]["copula"]


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("Clayton", "lower positive negative"),
        ("Gaussian", "positive negative"),
        ("Nelsen7", "negative"),
        ("Nelsen18", "upper positive"),
        ("SJC", "lower upper positive"),
    ],
)
def test_the_search_knows_each_familys_tails_and_signs(name, expected):
    row = editor_for(cs.Gumbel(2)).widgets("copula:", "Copula")[0]
    assert row["traits"][name] == expected
