"""The Fourier page's controls, and the model and the copula that they describe."""

import math
from collections.abc import Callable
from typing import Any

import engine as cs
from components.controls import Choice, Control, CopulaPicker, Seed, Slider, Toggle
from components.figures import quantity_choice
from components.state import FixableError, State
from engine.fourier import LOCATIONS, SCALES, ClockModel, FourierCopula, Pair, least_alpha

MODELS = {
    "nig": "Normal inverse Gaussian",
    "vg": "Variance gamma",
    "brownian": "Brownian with drift",
    "jumps": "Brownian with common jumps",
}
HORIZON = FourierCopula.parameters()["t"]
_NIG, _JUMPS = cs.NIG.parameters(), cs.JumpDiffusion.parameters()
_GAMMA = cs.VarianceGamma.parameters()
_MAPS = ("surface", "gaussian", "compare")


def _of(*models: str) -> Callable[[State], bool]:
    return lambda state: state.model in models


def _pair(key: str, label: str, symbol: str, defaults: Pair, **options: Any) -> list[Slider]:
    return [
        Slider(f"{key}{number}", f"{label} of {name}", default, symbol=symbol + mark, **options)
        for number, name, mark, default in zip("12", "XY", "₁₂", defaults, strict=True)
    ]


_IN_NIG: dict[str, Any] = {"when": _of("nig"), "section": "Parameters"}
_IN_JUMPS: dict[str, Any] = {"when": _of("jumps"), "section": "Jumps"}
_NORMAL: dict[str, Any] = {"when": _of("vg", "brownian", "jumps"), "section": "Brownian motion"}
_SCALES: dict[str, Any] = {"when": _of("nig"), "section": "Scales"}
_DIAGONAL: dict[str, Any] = {"range": (0.2, 3), "domain": SCALES, **_SCALES}

CONTROLS: list[Control] = [
    Choice("model", "Model", "nig", MODELS),
    Slider.of("t", HORIZON, default=0.5, play=True),
    quantity_choice(*_MAPS),
    Toggle("scores", "Normal-score axes", False, views=(*_MAPS, "simulation"), display=True),
    Toggle("log", "Logarithmic scale", False, views=("margins",), display=True),
    Slider(
        "q",
        "size of each tail",
        0.05,
        symbol="q",
        range=(0.005, 0.25),
        domain="[0.0001, 0.5]",
        log=True,
        views=("horizon",),
    ),
    Slider(
        "n",
        "pairs",
        1500,
        symbol="n",
        range=(100, 4000),
        domain="[10, 20000]",
        whole=True,
        log=True,
        views=("simulation",),
    ),
    Seed(views=("simulation",)),
    CopulaPicker(
        "copula", "Copula", cs.StudentT(0.05, 4), views=("compare",), section="Compared with"
    ),
    Slider.of("alpha", _NIG["alpha"], **_IN_NIG),
    *_pair("beta", "skew", "β", (-3.8, -2.5), range=(-9.5, 9.5), domain=LOCATIONS, **_IN_NIG),
    Slider.of("delta", _NIG["delta"], **_SCALES),
    Slider(
        "s12", "structure: cross term", 0.0, symbol="Δ₁₂", range=(-1.4, 1.4), step=0.01, **_IN_NIG
    ),
    Slider("s11", "structure: X", 1.0, symbol="Δ₁₁", **_DIAGONAL),
    Slider("s22", "structure: Y", 1.0, symbol="Δ₂₂", **_DIAGONAL),
    Slider.of(
        "a", _GAMMA["a"], default=4.0, domain="[0.01, 1e6]", when=_of("vg"), section="Gamma clock"
    ),
    Slider.of("intensity", _JUMPS["intensity"], default=1.0, domain="[0, 1000]", **_IN_JUMPS),
    *_pair(
        "jump_mean",
        "mean jump",
        "m",
        (-0.2, -0.2),
        range=(-0.5, 0.5),
        domain=LOCATIONS,
        **_IN_JUMPS,
    ),
    *_pair(
        "jump_sigma",
        "jump spread",
        "s",
        (0.1, 0.1),
        range=(0, 0.5),
        domain="[0, 1e6]",
        when=_of("jumps"),
        section="Scales",
    ),
    Slider.of("jump_rho", _JUMPS["jump_rho"], **_IN_JUMPS),
    Slider.of(
        "rho", _GAMMA["rho"], default=lambda s: 0.5 if s.model == "brownian" else 0.0, **_NORMAL
    ),
    *_pair("drift", "drift", "μ", (-0.2, -0.1), range=(-0.5, 0.5), domain=LOCATIONS, **_NORMAL),
    *_pair(
        "sigma",
        "volatility",
        "σ",
        (0.2, 0.3),
        range=(0.05, 0.6),
        domain=SCALES,
        **_NORMAL | {"section": "Scales"},
    ),
    Choice(
        "route",
        "Route",
        "auto",
        {"auto": "Automatic", "transform": "Transform", "clock": "Clock"},
        section="Numerics",
    ),
    Toggle(
        "numerics",
        "Route and error as readings",
        False,
        display=True,
        before="1",
        section="Numerics",
    ),
]


def _both(state: State, key: str) -> Pair:
    return state[f"{key}1"], state[f"{key}2"]


def model_of(state: State) -> ClockModel:
    if state.model == "nig":
        return _nig(state)
    brownian = _both(state, "drift"), _both(state, "sigma"), state.rho
    if state.model == "vg":
        return cs.VarianceGamma(state.a, *brownian)
    if state.model == "brownian":
        return cs.BrownianWithDrift(*brownian)
    jumps = _both(state, "jump_mean"), _both(state, "jump_sigma"), state.jump_rho
    return cs.JumpDiffusion(*brownian, state.intensity, *jumps)


def _nig(state: State) -> ClockModel:
    beta, structure = _both(state, "beta"), ((state.s11, state.s12), (state.s12, state.s22))
    try:
        return cs.NIG(state.alpha, beta, state.delta, structure)
    except cs.InputError as error:
        if error.argument == "alpha":
            key, symbol, value = "alpha", "α", 1.1 * least_alpha(beta, structure)
        else:
            within = 0.9 * math.sqrt(state.s11 * state.s22)
            key, symbol, value = "s12", "Δ₁₂", math.copysign(within, state.s12)
        fixes = {f"Set {symbol} to {value:.3g}": {key: f"{value:.3g}"}}
        raise FixableError(str(error), key, fixes) from None


def implied(state: State) -> FourierCopula:
    copula = cs.fourier_copula(model_of(state), state.t, state.route)
    try:
        copula.reduced()
    except cs.InputError as error:
        raise FixableError(str(error), "t", {"Use the clock route": {"route": "clock"}}) from None
    return copula
