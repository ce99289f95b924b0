"""A thumbnail of every family, to choose from."""

import re

import engine as cs
from components.controls.editors import editor_for
from components.controls.editors.copulas import GROUP_ORDER
from components.figures import Card, Gallery, Later, Note, Panel, Result, copula_map, thumbnail
from components.page import View
from components.state import State
from components.wording import figure
from engine import cached
from engine.copulas import traits
from pages.families import about

# Thumbnails follow tau in steps, so that a few sets serve.
_TAU_STEP, _STEPS = 0.25, 3
_DOTS = 300
_TITLE = "The families"
_SHORT_TITLES = {
    "AMH": "AMH",
    "BrownianSupremum": "Supremum",
    "Comonotone": "Upper bound",
    "Countermonotone": "Lower bound",
    "FGM": "FGM",
    "GumbelBarnett": "Barnett",
    "MinMax": "Min and max",
    "RunningMaximum": "Running max",
    "SJC": "SJC",
}


def _place(name: str) -> tuple[int, int, list[int]]:
    family = cs.families()[name]
    number = [int(digits) for digits in re.findall(r"\d+", name)]
    return [*GROUP_ORDER, family.group].index(family.group), len(family.parameters()), number


def _thumbnail(name: str, tau: float) -> str:
    """What choosing the family gives at this tau; at 0, its example."""
    editor, state = editor_for(cs.Gaussian.from_tau(tau)), State(hold_tau=tau != 0)
    return thumbnail(editor.edit(["family"], name, state), _DOTS)


@cached
def _thumbnails(tau: float) -> dict[str, str]:
    return {name: _thumbnail(name, tau) for name in sorted(cs.families(), key=_place)}


def _verdict(c: cs.Copula) -> Note:
    lower, upper = (about.rounded(tail).value >= 1e-3 for tail in c.tail_dependence())
    tails = {
        (True, True): "joins both extreme lows and extreme highs",
        (True, False): "joins extreme lows, and lets extreme highs come apart",
        (False, True): "joins extreme highs, and lets extreme lows come apart",
        (False, False): "joins neither extreme lows nor extreme highs",
    }[lower, upper]
    text = f"At τ = {figure(c.kendall_tau())}, in the limit of its tails, this copula {tails}."
    return Note(text, verdict=True)


def _gallery(state: State) -> Gallery:
    c = state.copula
    steps = max(min(round(c.kendall_tau() / _TAU_STEP), _STEPS), -_STEPS) if state.hold_tau else 0
    tau = steps * _TAU_STEP
    families, chosen = cs.families(), type(about.unturned(c))
    cards = [
        Card(
            _SHORT_TITLES.get(name, families[name].title),
            image=image,
            selected=families[name] is chosen,
            traits=" ".join([families[name].title, families[name].group, *traits(families[name])]),
            edits={"copula:family": name},
        )
        for name, image in _thumbnails(tau).items()
    ]
    caption = (
        f"Each at τ = {tau:g}, or as near as it comes." if tau else "A typical member of each."
    )
    return Gallery(_TITLE, cards, caption=caption.replace("-", "−"))


def draw(state: State) -> Result:
    c = state.copula
    # Painting a new set would hold a drag back, so the old one stays until the hand rests.
    resting = not (state.hold_tau and state.wants_draft())
    panels: list[Panel | Later] = [
        _gallery(state) if resting else Later([_TITLE], lambda: Result([_gallery(state)])),
        copula_map(c, "density", state.scores),
        about.description(c),
    ]
    return Result(
        panels, about.measures(c), [_verdict(c)], "aaabb/aaabb/aaabb/aaabb/aaacc/aaacc/aaacc"
    )


def python(state: State) -> str:
    return (
        f"c = {state.copula!r}\n"
        f"{about.measures_python()}\n"
        "for name, family in cs.families().items():\n"
        "    print(name, family.example().tau_range(), family.about)"
    )


view = View(
    "gallery",
    "Gallery",
    draw,
    formula=about.MEASURES_FORMULA,
    python=python,
    hint="Click along a row: τ stays, while the shape and the tails change.",
)
