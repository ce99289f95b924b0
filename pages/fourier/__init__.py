"""Fourier: the copula implied by a moment generating function."""

from components.page import Page, Preset, View
from pages.fourier import accuracy, horizon, margins, shapes, simulation, texts
from pages.fourier.controls import CONTROLS, implied

_OPPOSED = {"s12": "-1", "s22": "2"}
_GAMMA_CLOCK = {"model": "vg", "t": "1", "rho": "0", "view": "horizon"}

page = Page(
    route="/fourier",
    title="Fourier",
    summary="The dependence that a model implies, when only its transform has a formula.",
    hint="Drag t down: the correlation stays put, yet the corners fill.",
    controls=CONTROLS,
    views=[
        View(
            "surface",
            "Surface",
            shapes.surface,
            group="Copula",
            formula=texts.formula(texts.ROUTES),
            python=texts.surface_code,
        ),
        View(
            "gaussian",
            "Against the Gaussian",
            shapes.gaussian,
            group="Copula",
            formula=texts.formula(texts.GAUSSIAN, texts.DIFFERENCE, texts.TAILS),
            python=texts.gaussian_code,
            hint="Drag t toward 10, and the difference fades.",
        ),
        View(
            "compare",
            "Against any copula",
            shapes.compare,
            group="Copula",
            formula=texts.formula(texts.DIFFERENCE),
            python=texts.compare_code,
            folded=("Parameters", "Gamma clock", "Jumps", "Brownian motion"),
            hint="Look for a family that leaves the difference blank.",
        ),
        View(
            "margins",
            "Margins",
            margins.margins,
            formula=texts.formula(texts.MARGINS),
            python=texts.margins_code,
            hint="Tick the logarithmic scale to see the heavy tails.",
        ),
        View(
            "horizon",
            "Horizon",
            horizon.horizon,
            formula=texts.formula(texts.HORIZON, texts.TAILS),
            python=texts.horizon_code,
            hint="Change the sign of one skew or drift, and watch the tails.",
        ),
        View(
            "simulation",
            "Simulation",
            simulation.simulation,
            group="Checks",
            formula=texts.formula(texts.SIMULATION),
            python=texts.simulation_code,
            hint="Follow one colour in both charts: large moves come together.",
        ),
        View(
            "accuracy",
            "Accuracy",
            accuracy.accuracy,
            group="Checks",
            formula=texts.formula(texts.ROUTES),
            python=texts.accuracy_code,
            hint="Shorten t, and the transform needs ever more frequencies.",
        ),
    ],
    opening={"s12": "0.4", "t": "0.3", "copula": "StudentT(rho=0.447, df=4)"},
    folded=("Scales", "Numerics"),
    presets=[
        Preset("Papapantoleon's NIG, positive, t = 1", {"t": "1"}),
        Preset("Papapantoleon's NIG, positive, t = ½", {"t": "0.5"}),
        Preset("Papapantoleon's NIG, negative, t = 1", _OPPOSED | {"t": "1"}),
        Preset("Papapantoleon's NIG, negative, t = ½", _OPPOSED | {"t": "0.5"}),
        Preset(
            "A common gamma clock: τ grows as a falls",
            _GAMMA_CLOCK | {"a": "1"},
            pins={"a = 4": _GAMMA_CLOCK | {"a": "4"}},
        ),
        Preset("Crashing together", {"model": "jumps", "t": "0.2", "view": "simulation"}),
        Preset("The transform against the clock", {"t": "1", "view": "accuracy"}),
        Preset(
            "The Gaussian, by the transform",
            {"model": "brownian", "route": "transform"},
        ),
    ],
    copula=implied,
)
