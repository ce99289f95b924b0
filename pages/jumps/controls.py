"""The controls of the Jumps page, and the models that they describe."""

from dataclasses import replace
from typing import Any

import engine as cs
from components.controls import Choice, Control, CopulaPicker, MarginPicker, Seed, Slider, Toggle
from components.controls.tables import file_controls, table_control
from components.state import Edits, State
from engine.levy import SIZE_LAWS

PARETO_OPENING = cs.Gumbel(1.5)
LEVY_VIEWS = ("paths", "sizes", "copula", "losses")
LINES = {"1": "First process", "2": "Second process"}

_LEVY = {
    "clayton": "Clayton",
    "complete": "Complete dependence",
    "independent": "Independence",
    "mixture": "Mixture of the three",
}
_KINDS = {"poisson": "Compound Poisson", "gamma": "Gamma", "stable": "Tempered stable"}


class ParetoPicker(CopulaPicker):
    """A copula that arrives from another page also shows on the opening view."""

    def shown(self, state: State) -> bool:
        return state.view == "pareto" or (state.view == "paths" and state.copula != self.default)


class Line(Choice):
    """A column of the user's table. A name from another table gives way to the default."""

    def read(self, text: str, state: State) -> str:
        names = state.table.names
        return text[:200] if text in names or not names else self.default(state)


def fitting(state: State) -> bool:
    return state.view == "losses" and state.lines == "fit"


def uploaded(state: State) -> bool:
    return fitting(state) and (bool(state.files) or state.table.table != "ecb")


def _set_by_hand(*kinds: str, key: str = "levy", **options: Any) -> dict[str, Any]:
    def when(state: State) -> bool:
        return not fitting(state) and (not kinds or state[key] in kinds)

    return {"when": when, "views": LEVY_VIEWS} | options


def _share(key: str, label: str, default: float, symbol: str, **options: Any) -> Slider:
    return Slider(key, label, default, symbol=symbol, range=(0, 1), domain="[0, 1]", **options)


def _process(k: str, intensity: float, sizes: cs.Margin) -> list[Control]:
    def shown(*kinds: str) -> dict[str, Any]:
        return _set_by_hand(*kinds, key=f"kind{k}", section=LINES[k])

    tempered = cs.TemperedStableJumps.parameters()
    rate = cs.CompoundPoisson.parameters()["intensity"]
    return [
        Choice(f"kind{k}", "Kind", "poisson", _KINDS, **shown()),
        Slider.of(f"intensity{k}", rate, default=intensity, **shown("poisson")),
        MarginPicker(f"sizes{k}", "Sizes", sizes, **shown("poisson")),
        Slider.of(f"c{k}", tempered["c"], **shown("gamma", "stable")),
        Slider.of(f"decay{k}", tempered["decay"], **shown("gamma", "stable")),
        Slider.of(f"alpha{k}", tempered["alpha"], **shown("stable")),
    ]


def _line(k: int, label: str) -> Line:
    def default(state: State) -> str:
        names = state.table.names if uploaded(state) else ()
        return names[min(k, len(names)) - 1] if names else ""

    def options(state: State) -> dict[str, str]:
        return {name: name for name in state.table.names}

    return Line(f"line{k}", label, default, options, when=uploaded)


def _time(key: str, default: float, most: float, view: str) -> Slider:
    scale: dict[str, Any] = {"range": (0.02, most), "domain": "[1e-6, 1e6]", "log": True}
    return Slider(key, "years", default, symbol="t", play=True, views=(view,), **scale)


_CLAYTON, _POISSON = cs.ClaytonLevy.parameters(), cs.PoissonPair.parameters()
_LOSSES: dict[str, Any] = {"views": ("losses",)}
_SOURCES = {"model": "Sliders", "fit": "Fit to dated losses"}

READING = "Reading the file"
_FILES, *_READER = file_controls(fitting, READING)
_FILES = replace(_FILES, section="")  # the upload stays in sight

CONTROLS = [
    Choice("lines", "The two lines come from", "model", _SOURCES, **_LOSSES),
    Toggle("events", "Each row is one event", True, when=lambda state: fitting(state), views=("",)),
    _FILES,
    *_READER,
    table_control(when=fitting),
    _line(1, "First line"),
    _line(2, "Second line"),
    Choice("law", "Law of a loss", "best", {"best": "Best by AIC"} | SIZE_LAWS, when=fitting),
    _time("t", 0.25, 100, "copula"),
    Choice("levy", "Lévy copula", "clayton", _LEVY, **_set_by_hand()),
    Slider.of("theta", _CLAYTON["theta"], default=1.0, **_set_by_hand("clayton", "mixture")),
    Slider.of("eta", _CLAYTON["eta"], **_set_by_hand("clayton", "complete", "mixture")),
    _share("apart", "share independent", 0.3, "p", **_set_by_hand("mixture")),
    _share("complete", "share of the rest complete", 0.3, "q", **_set_by_hand("mixture")),
    Slider(
        "level",
        "confidence, in percent",
        99.5,
        range=(90, 99.9),
        domain="[50, 99.99]",
        step=0.1,
        **_LOSSES,
    ),
    Slider(
        "horizon",
        "years shown",
        2,
        symbol="T",
        range=(0.25, 10),
        domain="[0.001, 1000]",
        log=True,
        views=("paths",),
    ),
    Toggle("scores", "Normal-score axes", False, views=("copula",), display=True),
    ParetoPicker("copula", "Copula on Pareto scales", PARETO_OPENING),
    Slider.of("index", cs.ParetoPair.parameters()["alpha"], views=("pareto",)),
    _share("overlap", "common share of the rarer", 0.7, "s", views=("poisson",)),
    Slider.of("rate1", _POISSON["intensity1"], views=("poisson",)),
    Slider.of("rate2", _POISSON["intensity2"], views=("poisson",)),
    _time("until", 1.5, 20, "poisson"),
    Seed(
        when=lambda state: (
            state.view not in ("copula", "losses") or (fitting(state) and not uploaded(state))
        ),
        section="Simulation",
    ),
    *_process("1", 12, cs.Margin("lognorm", 0.8, 0, 1)),
    *_process("2", 8, cs.Margin("lognorm", 1, 0, 1)),
]


def levy_copula(state: State) -> cs.LevyCopula:
    if state.levy == "independent":
        return cs.IndependentLevy()
    if state.levy == "complete":
        return cs.CompleteLevy(state.eta)
    clayton = cs.ClaytonLevy(state.theta, state.eta)
    if state.levy == "clayton":
        return clayton
    rest = 1 - state.apart
    weights = (rest * (1 - state.complete), rest * state.complete, state.apart)
    parts = [clayton, cs.CompleteLevy(state.eta), cs.IndependentLevy()]
    return cs.LevyMixture(parts, [round(weight, 12) for weight in weights])


def _chosen_process(state: State, k: str) -> cs.JumpProcess:
    if state[f"kind{k}"] == "poisson":
        return cs.CompoundPoisson(state[f"intensity{k}"], state[f"sizes{k}"])
    if state[f"kind{k}"] == "gamma":
        return cs.GammaJumps(state[f"c{k}"], state[f"decay{k}"])
    return cs.TemperedStableJumps(state[f"c{k}"], state[f"decay{k}"], state[f"alpha{k}"])


def chosen_pair(state: State) -> cs.JumpPair:
    return cs.JumpPair(levy_copula(state), *(_chosen_process(state, k) for k in LINES))


def as_edits(pair: Any) -> Edits:
    """The settings that give a fitted pair."""
    edits = {"lines": "model", "levy": "independent"}
    if pair.common_intensity:
        edits |= {"levy": "clayton", "theta": f"{pair.levy_copula.theta:.6g}", "eta": "1"}
    for k, line in zip(LINES, (pair.first, pair.second), strict=True):
        sizes = line.sizes.replace(args=[float(f"{number:.6g}") for number in line.sizes.args])
        edits |= {f"kind{k}": "poisson", f"intensity{k}": f"{line.intensity:.6g}"}
        edits[f"sizes{k}"] = repr(sizes)
    return edits
