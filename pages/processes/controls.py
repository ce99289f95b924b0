"""The page's controls, and the process that they describe."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import engine as cs
from components.controls import Choice, Control, CopulaPicker, MarginPicker, Seed, Slider, Toggle
from components.figures import quantity_choice, round_up
from components.state import FixableError, State
from engine.processes import MarkovPower

PATHS, STEPS = 200, 500
_HORIZON = 5.0
_PROCESS_VIEWS = ("paths", "copula", "times", "clock", "margins", "markov")


class ProcessKind(NamedTuple):
    title: str
    build: type[cs.Process]
    # Link key -> the argument that it sets.
    keys: dict[str, str]


MODELS = {
    "brownian": ProcessKind("Brownian motion", cs.BrownianMotion, {}),
    "geometric": ProcessKind(
        "Geometric Brownian motion", cs.GeometricBrownianMotion, {"mu": "mu", "sigma": "sigma"}
    ),
    "ou": ProcessKind("Ornstein–Uhlenbeck", cs.OrnsteinUhlenbeck, {"alpha": "alpha"}),
    "bridge": ProcessKind("Brownian bridge", cs.BrownianBridge, {"end": "T"}),
    "power": ProcessKind("Power clock", cs.PowerClockBrownian, {"p": "p"}),
    "gamma": ProcessKind(
        "Gamma clock (variance gamma)", cs.GammaClockBrownian, {"a": "a", "drift": "drift"}
    ),
    "stable": ProcessKind("Symmetric stable process", cs.StableProcess, {"index": "alpha"}),
    "cev": ProcessKind(
        "CEV clock",
        cs.CEVClockBrownian,
        {"reversion": "alpha", "vol": "sigma", "gamma": "gamma", "v0": "v0"},
    ),
    "markov": ProcessKind(
        "Markov clock", cs.MarkovClockBrownian, {"link": "link", "mean": "mean", "rate": "rate"}
    ),
}


def chosen_process(state: State) -> cs.Process:
    model = MODELS[state.process]
    process = model.build(**{argument: state[key] for key, argument in model.keys.items()})
    latest = max(state.s, state.t)
    if state.process == "bridge" and latest > state.end:
        fixes = {
            f"End the bridge at {latest:g}": {"end": repr(latest)},
            "Move the times inside": {"s": f"{0.4 * state.end:.4g}", "t": f"{0.8 * state.end:.4g}"},
        }
        message = f"The time {latest:g} is past the bridge's end at T = {state.end:g}."
        raise FixableError(message, "t" if state.t == latest else "s", fixes)
    return process


def process_copula(state: State) -> cs.Copula:
    return chosen_process(state).copula(state.s, state.t)


def horizon(state: State) -> float:
    """Where the paths end. It grows only for a time that is typed in beyond it."""
    if state.process == "bridge" and state.view != "supremum":
        return state.end
    return _HORIZON * round_up(max(state.s / _HORIZON, state.t / _HORIZON, 1))


def uses_process(state: State) -> bool:
    return state.view in _PROCESS_VIEWS and (state.view != "markov" or state.subject == "process")


def _uses_copula(state: State) -> bool:
    return state.view != "markov" or state.subject == "copula"


def _is(name: str) -> Callable[[State], bool]:
    return lambda state: uses_process(state) and state.process == name


def _time_range(state: State) -> tuple[float, float]:
    return 0, state.end if _is("bridge")(state) else _HORIZON


def _parameter_controls() -> Iterator[Control]:
    yield CopulaPicker("link", "Level-to-increment copula", cs.Clayton(0.222), when=_is("markov"))
    special: dict[str, dict] = {
        "rate": {"default": 4.0, "domain": "[0.01, 80]", "step": 1},
        "end": {"domain": "[0.001, 1000]", "step": 0.05},
    }
    for name, model in MODELS.items():
        declared = model.build.parameters()
        for key, argument in model.keys.items():
            if argument in declared:
                yield Slider.of(key, declared[argument], when=_is(name), **special.get(key, {}))


def _time(key: str, label: str, default: float, when: Callable[[State], bool]) -> Slider:
    return Slider(
        key,
        label,
        default,
        symbol=key,
        range=_time_range,
        domain="[0, 1000]",
        step=_HORIZON / STEPS,
        play=True,
        when=when,
    )


CONTROLS: list[Control] = [
    Choice(
        "subject",
        "Test",
        "process",
        {"process": "A process", "copula": "Any copula"},
        views=("markov",),
    ),
    Choice(
        "process",
        "Process",
        "gamma",
        {name: model.title for name, model in MODELS.items()},
        when=uses_process,
    ),
    *_parameter_controls(),
    _time("s", "first time", 3.0, uses_process),
    _time("t", "second time", 4.0, lambda state: uses_process(state) or state.view == "supremum"),
    Slider(
        "between",
        "where r lies from s to t",
        0.5,
        range=(0, 1),
        domain="[0, 1]",
        views=("markov",),
        when=uses_process,
    ),
    Choice(
        "operation",
        "Product",
        "ab",
        {"ab": "A ∗ B", "ba": "B ∗ A", "power": "Aⁿ"},
        views=("product",),
    ),
    CopulaPicker(
        "copula", "Copula A", cs.Clayton(3), views=("chain", "product", "markov"), when=_uses_copula
    ),
    CopulaPicker(
        "other", "Copula B", cs.Gumbel(2), views=("product",), when=lambda s: s.operation != "power"
    ),
    Slider.of(
        "n",
        MarkovPower.parameters()["n"],
        default=5,
        play=True,
        views=("product",),
        when=lambda state: state.operation == "power",
    ),
    MarginPicker("margin", "Margin", cs.Margin("norm", 0, 1), views=("chain",)),
    Slider(
        "lags", "longest lag", 20, range=(5, 60), domain="[2, 500]", whole=True, views=("chain",)
    ),
    Slider(
        "df",
        "degrees of freedom",
        3.0,
        symbol="ν",
        range=(2.1, 30),
        domain="(2, 1e6]",
        log=True,
        advice="At 2 or below, no scale gives the t law a variance.",
        views=("margins",),
    ),
    Slider(
        "path",
        "which path",
        1,
        range=(1, 30),
        domain=f"[1, {PATHS}]",
        whole=True,
        views=("clock", "margins", "supremum"),
    ),
    quantity_choice("paths", "copula", "clock", "supremum", "product"),
    Toggle("pairs", "Simulated pairs", True, views=("paths", "copula", "supremum"), display=True),
    Seed(views=("paths", "copula", "clock", "margins", "supremum", "chain")),
]
