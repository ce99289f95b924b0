"""The page's controls: the model, the product's terms, the market and the method."""

from collections.abc import Callable
from typing import Any

import engine as cs
from components.controls import (
    Choice,
    Control,
    CopulaPicker,
    CorrelationMatrix,
    Seed,
    Slider,
)
from components.state import State
from engine.multivariate import equicorrelation
from engine.pricing import DECIMAL_ADVICE, DRAFT, MAX_ASSETS, SHOWN_PATHS
from pages.pricing.inputs import Frequency, PerAsset, asset_count, has_matrix
from pages.pricing.terms import PRODUCTS, term_controls

MODELS = {
    "pair": "Two assets, any copula",
    "several": "Three to ten assets",
    "vg": "Two assets, variance gamma",
}
FAMILIES = {
    "Gaussian": "Gaussian",
    "StudentT": "Student t",
    "Clayton": "Clayton",
    "Gumbel": "Gumbel",
    "Frank": "Frank",
}
EFFORTS = {"quick": DRAFT, "standard": 0, "fine": 1, "finest": 2}


def _for_model(name: str) -> dict[str, Any]:
    return {"section": "Dependence", "when": lambda state: state.model == name}


def _has_asset(number: int) -> Callable[[State], bool]:
    return lambda state: number <= asset_count(state)


_GAMMA = cs.VarianceGamma.parameters()

_DEPENDENCE: list[Control] = [
    Choice("model", "Model", "pair", MODELS, section="Dependence"),
    CopulaPicker("copula", "Copula of returns", cs.Clayton.from_tau(0.4), **_for_model("pair")),
    Slider(
        "assets",
        "assets",
        3,
        symbol="d",
        range=(3, MAX_ASSETS),
        domain=f"[3, {MAX_ASSETS}]",
        whole=True,
        **_for_model("several"),
    ),
    Choice("family", "Copula of returns", "StudentT", FAMILIES, **_for_model("several")),
    CorrelationMatrix(
        "corr",
        "Correlations",
        lambda state: equicorrelation(0.6, state.assets),
        size=lambda state: state.assets,
        section="Dependence",
        when=has_matrix,
    ),
    Slider(
        "tau_shift",
        "added to every pair's τ",
        0.0,
        symbol="Δτ",
        range=(-0.4, 0.4),
        domain="[-1, 1]",
        section="Dependence",
        when=has_matrix,
    ),
    Slider.of(
        "df",
        cs.StudentTN.parameters()["df"],
        section="Dependence",
        when=lambda state: has_matrix(state) and state.family == "StudentT",
    ),
    Slider(
        "tau",
        "Kendall's tau of every pair",
        0.4,
        symbol="τ",
        range=(0, 0.9),
        domain="[0, 0.999]",
        section="Dependence",
        when=lambda state: state.model == "several" and not has_matrix(state),
    ),
    Slider.of("rho", _GAMMA["rho"], default=0.5, **_for_model("vg")),
    Slider.of("a", _GAMMA["a"], default=4.0, range=(1, 50), log=True, **_for_model("vg")),
    *(
        Slider(
            f"drift{number}",
            f"drift of asset {number}",
            -0.1,
            symbol="θ" + "₁₂"[number - 1],
            range=(-0.4, 0.2),
            domain="[-3, 3]",
            **_for_model("vg"),
        )
        for number in (1, 2)
    ),
    Frequency.of(
        "steps_per_year",
        cs.Market.parameters()["steps_per_year"],
        label="Steps",
        section="Dependence",
    ),
]

_MARKET: list[Control] = [
    *(
        Slider(
            f"vol{number}",
            f"volatility of asset {number}",
            0.2,
            symbol="σ" + str(number).translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")),
            range=(0.05, 0.6),
            domain="[0.0001, 3]",
            advice=DECIMAL_ADVICE,
            section="Market",
            when=_has_asset(number),
        )
        for number in range(1, MAX_ASSETS + 1)
    ),
    Slider.of("rate", cs.Market.parameters()["rate"], default=0.03, section="Market"),
    PerAsset(
        "dividends",
        "Dividend yields",
        (0.0,),
        domain="[-0.5, 1]",
        advice=DECIMAL_ADVICE,
        section="Market",
    ),
    PerAsset(
        "spots", "Spots, over reference levels", (1.0,), domain="[0.001, 1000]", section="Market"
    ),
]

CONTROLS: list[Control] = [
    Choice("product", "Product", "altiplano", {key: kind.title for key, kind in PRODUCTS.items()}),
    Slider(
        "path",
        "path to follow",
        6,
        symbol="#",
        range=(1, SHOWN_PATHS),
        domain=f"[1, {SHOWN_PATHS}]",
        whole=True,
        views=("paths",),
        display=True,
    ),
    *_DEPENDENCE,
    *term_controls(),
    *_MARKET,
    Choice(
        "method",
        "Method",
        "auto",
        {"auto": "Automatic", "lattice": "Lattice", "qmc": "Sobol"},
        section="Numerics",
    ),
    Choice(
        "effort",
        "Accuracy",
        "quick",
        {key: key.capitalize() for key in EFFORTS},
        section="Numerics",
    ),
    Seed(section="Numerics"),
]
