"""Evolution: any copula under the heat equation."""

import engine as cs
from components.controls import Choice, CopulaPicker, Seed, Slider, Toggle
from components.figures import quantity_choice
from components.page import Page, Preset, View
from components.state import State
from engine.evolution import DiscretelyEvolved, Evolved
from pages.evolution import decay, gap, shapes, texts
from pages.evolution.clock import Clock

_FRANC = cs.data_copula("ecb", "EUR/JPY", "CHF/JPY", start="2014-10-01", end="2015-01-14")
_TIMED = ("surface", "particles", "decay")
_HEAT, _SCHEME = Evolved.parameters(), DiscretelyEvolved.parameters()


def _discrete(state: State) -> bool:
    return state.scheme == "discrete" or state.view == "gap"


def _backward(state: State) -> bool:
    return state.direction == "backward" and state.view != "gap"


def _time_range(state: State) -> tuple[float, float]:
    return (0, state.horizon) if _backward(state) else (1e-5 / state.nu, 0.5 / state.nu)


page = Page(
    route="/evolution",
    title="Evolution",
    summary="Any copula melts toward independence under the heat equation.",
    hint="Press Play, and watch the ridge of dependence melt.",
    controls=[
        CopulaPicker("copula", "Copula to evolve", _FRANC),
        Choice(
            "direction",
            "Direction",
            "forward",
            {"forward": "Forward", "backward": "Backward"},
            views=_TIMED,
        ),
        Choice(
            "scheme",
            "Scheme",
            "continuous",
            {"continuous": "Continuous", "discrete": "Discrete"},
            views=_TIMED,
        ),
        Slider.of("nu", _HEAT["nu"], domain="[1e-9, 1e9]", views=_TIMED),
        Slider(
            "horizon",
            "end time",
            0.1,
            symbol="T",
            range=(0.01, 2),
            domain="[1e-12, 1e9]",
            log=True,
            when=lambda state: _backward(state) and not _discrete(state),
        ),
        Slider.of(
            "t",
            _HEAT["t"],
            default=0.001,
            domain="[0, 1e9]",
            range=_time_range,
            play=True,
            log=lambda state: not _backward(state),
            advice="To go back in time, choose Backward.",
            when=lambda state: not _discrete(state),
        ),
        Slider.of("n", _SCHEME["n"], when=_discrete),
        Slider.of("lam", _SCHEME["lam"], step=0.005, when=_discrete),
        Slider.of(
            "last_step",
            _SCHEME["steps"],
            label="last step",
            symbol="K",
            default=300,
            domain="[1, 1e12]",
            when=lambda state: _backward(state) and _discrete(state),
        ),
        Slider.of(
            "steps",
            _SCHEME["steps"],
            play=True,
            when=_discrete,
            log=lambda state: not _backward(state),
            range=lambda state: (0, state.last_step) if _backward(state) else (1, 2000),
        ),
        Choice(
            "years",
            "Compare with the data over",
            "2",
            {"0.25": "3 months", "1": "1 year", "2": "2 years"},
            views=("decay",),
            when=decay.has_dates,
        ),
        quantity_choice("surface"),
        Toggle("log", "Logarithmic scale", False, views=("particles", "decay"), display=True),
        Seed(views=("particles",)),
    ],
    views=[
        View("surface", "Surface", shapes.surface, formula=texts.HEAT, python=texts.surface_code),
        View(
            "particles",
            "Particles",
            shapes.particles,
            formula=texts.PARTICLES,
            python=texts.particles_code,
            hint="Press Play, and follow the colours as they mix.",
        ),
        View(
            "decay",
            "Decay",
            decay.decay,
            formula=texts.DECAY,
            python=texts.decay_code,
            hint="Tick the logarithmic scale: the decay ends as a straight line.",
        ),
        View(
            "gap",
            "Discrete against continuous",
            gap.gap,
            formula=texts.SCHEME,
            python=texts.gap_code,
            copula=lambda s: cs.evolve_discrete(s.copula, s.n, s.steps, s.lam),
            opening={"copula": "Clayton(theta=5)"},
            hint="Double n and take four times the steps: the gap falls to a quarter.",
        ),
    ],
    opening={"nu": "0.13", "t": "0.03", "years": "0.25"},
    presets=[
        Preset("Clayton 5", {"copula": "Clayton(theta=5)", "t": "0.002"}),
        Preset(
            "Perfect dependence", {"copula": "Comonotone()", "view": "particles", "t": "0.0002"}
        ),
        Preset("The franc shock of January 2015", {"view": "decay", "nu": "0.1", "t": "0.25"}),
    ],
    copula=lambda state: Clock(state).copula(),
)
