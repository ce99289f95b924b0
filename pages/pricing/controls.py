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
    Toggle,
)
from components.state import State
from engine.multivariate.correlation import equicorrelation
from engine.pricing.checks import DECIMAL_ADVICE, MAX_ASSETS
from engine.pricing.estimates import DRAFT
from engine.pricing.outcomes import SHOWN_PATHS
from pages.pricing.inputs import Frequency, PerAsset, asset_count, has_matrix

PRODUCTS = {
    "altiplano": "Altiplano note",
    "everest": "Everest note",
    "spread": "Spread option",
    "basket": "Basket option",
    "rainbow": "Best-of or worst-of option",
}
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


def _for_product(*names: str) -> dict[str, Any]:
    return {"section": "Terms", "when": lambda state: state.product in names}


def _for_model(name: str) -> dict[str, Any]:
    return {"section": "Dependence", "when": lambda state: state.model == name}


def _has_asset(number: int) -> Callable[[State], bool]:
    return lambda state: number <= asset_count(state)


def _maturity_step(state: State) -> float:
    dates = state.coupons_per_year if state.product == "altiplano" else state.steps_per_year
    return next((1 / count for count in (4, 2) if dates % count == 0), 1.0)


_ALTIPLANO, _EVEREST = cs.Altiplano.parameters(), cs.Everest.parameters()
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

_TERMS: list[Control] = [
    Slider.of("barrier", _ALTIPLANO["barrier"], **_for_product("altiplano")),
    Slider.of(
        "coupon", _ALTIPLANO["coupon"], default=0.015, range=(0, 0.1), **_for_product("altiplano")
    ),
    Frequency.of(
        "coupons_per_year",
        _ALTIPLANO["coupons_per_year"],
        label="Coupons",
        default=lambda state: 1.0 if state.steps_per_year % 4 else 4.0,
        **_for_product("altiplano"),
    ),
    Slider.of("maturity", _ALTIPLANO["maturity"], step=_maturity_step, section="Terms"),
    Choice(
        "monitoring",
        "Barrier is checked",
        "european",
        {"european": "On coupon dates", "barrier": "At every step"},
        **_for_product("altiplano"),
    ),
    Toggle("memory", "Memory: missed coupons are recovered", False, **_for_product("altiplano")),
    Slider.of("guarantee", _EVEREST["guarantee"], default=0.02, **_for_product("everest")),
    Slider.of("participation", _EVEREST["participation"], **_for_product("everest")),
    Slider.of("spread_strike", cs.SpreadOption.parameters()["strike"], **_for_product("spread")),
    Slider.of(
        "strike", cs.BasketOption.parameters()["strike"], **_for_product("basket", "rainbow")
    ),
    Choice(
        "kind",
        "Option",
        "call",
        {"call": "Call", "put": "Put"},
        **_for_product("basket", "rainbow"),
    ),
    Choice("on", "On the", "worst", {"worst": "Worst", "best": "Best"}, **_for_product("rainbow")),
    Toggle("equal_weights", "Equal weights", True, **_for_product("basket")),
    PerAsset(
        "weights",
        "Weights",
        (0.5,),
        domain="[-1e6, 1e6]",
        section="Terms",
        when=lambda state: state.product == "basket" and not state.equal_weights,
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
    Choice("product", "Product", "altiplano", PRODUCTS),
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
    *_TERMS,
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
