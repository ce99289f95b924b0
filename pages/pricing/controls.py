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
from components.controls.returns import returns_controls
from components.state import State
from engine.multivariate import equicorrelation
from engine.pricing import DECIMAL_ADVICE, DRAFT, MAX_ASSETS, SHOWN_PATHS
from pages.pricing.inputs import (
    AssetSlider,
    Dependence,
    Frequency,
    Names,
    PerAsset,
    asset_count,
    has_matrix,
)
from pages.pricing.quotes import Prices, SmileQuotes
from pages.pricing.terms import PRODUCTS, term_controls

MODELS = {
    "single": "One asset",
    "pair": "Two assets, any copula",
    "several": "Three to twenty assets",
    "portfolio": "A model from Portfolio",
    "data": "From data",
    "vg": "Two assets, variance gamma",
    "clock": "Two assets on a Markov clock",
}
FAMILIES = {
    "Gaussian": "Gaussian",
    "StudentT": "Student t",
    "Clayton": "Clayton",
    "Gumbel": "Gumbel",
    "Frank": "Frank",
}
EFFORTS = {"auto": 0, "quick": DRAFT, "standard": 0, "fine": 1, "finest": 2}


def _for_model(*names: str) -> dict[str, Any]:
    return {"when": lambda state: state.model in names}


def takes_smiles(state: State) -> bool:
    return state.model not in ("vg", "clock")


def _has_smiles(state: State) -> bool:
    return takes_smiles(state) and any(state[f"smile{i + 1}"] for i in range(asset_count(state)))


def _has_own_vol(number: int) -> Callable[[State], bool]:
    def applies(state: State) -> bool:
        quoted = takes_smiles(state) and state.skew and state[f"smile{number}"]
        return number <= asset_count(state) and state.model != "data" and not quoted

    return applies


def through_time(state: State) -> bool:
    return state.levels_of == "time" or asset_count(state) == 1


_GAMMA = cs.VarianceGamma.parameters()
_VINE = cs.Vine([(0, 1, (), cs.Clayton(2)), (1, 2, (), cs.Gumbel(2)), (0, 2, (1,), cs.Frank(1))])

_DEPENDENCE: list[Control] = [
    Choice("model", "Model", "pair", MODELS),
    CopulaPicker(
        "copula", "Copula of returns", cs.Clayton.from_tau(0.4), **_for_model("pair", "clock")
    ),
    Dependence("dependence", "Recipe", _VINE, **_for_model("portfolio")),
    *returns_controls(
        ("EUR/USD", "EUR/GBP", "EUR/JPY"),
        "2005-01-01",
        least=1,
        most=MAX_ASSETS,
        **_for_model("data"),
    ),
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
        when=has_matrix,
    ),
    Slider(
        "tau_shift",
        "added to every pair's τ",
        0.0,
        symbol="Δτ",
        range=(-0.4, 0.4),
        domain="[-1, 1]",
        when=lambda state: has_matrix(state) or state.model in ("portfolio", "data"),
    ),
    Slider.of(
        "df",
        cs.StudentTN.parameters()["df"],
        when=lambda state: has_matrix(state) and state.family == "StudentT",
    ),
    Slider(
        "tau",
        "Kendall's tau of every pair",
        0.4,
        symbol="τ",
        range=(0, 0.9),
        domain="[0, 0.999]",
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
    Slider(
        "clock_tau",
        "τ of the clock and its next tick",
        0.3,
        symbol="τ꜀",
        range=(0, 0.8),
        domain="[0, 0.95]",
        **_for_model("clock"),
    ),
    Slider.of("shape", cs.MarkovClockMarket.parameters()["shape"], **_for_model("clock")),
]

_SMILES: list[Control] = [
    *(
        SmileQuotes(
            f"smile{asset + 1}",
            f"Smile of asset {asset + 1}",
            (),
            asset=asset,
            section="Smiles",
            when=lambda state, asset=asset: takes_smiles(state) and asset < asset_count(state),  # type: ignore[misc]
        )
        for asset in range(MAX_ASSETS)
    ),
    Slider.of(
        "smile_maturity", cs.Smile.parameters()["maturity"], section="Smiles", when=_has_smiles
    ),
    Toggle("skew", "Price with these smiles", True, section="Smiles", when=_has_smiles),
]

_MARKET: list[Control] = [
    Names("names", "Names", (), section="Market", when=lambda state: state.model != "data"),
    *(
        AssetSlider(
            f"vol{number}",
            "volatility of {}",
            0.2,
            asset=number - 1,
            symbol="σ" + str(number).translate(str.maketrans("0123456789", "₀₁₂₃₄₅₆₇₈₉")),
            range=(0.05, 0.6),
            domain="[0.0001, 3]",
            advice=DECIMAL_ADVICE,
            section="Market",
            when=_has_own_vol(number),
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

_IN_TIME: dict[str, Any] = {"views": ("levels",), "when": through_time}
_LEVELS: list[Control] = [
    Choice(
        "levels_of",
        "Link the levels",
        "assets",
        {"assets": "Across assets", "time": "Through time"},
        views=("levels",),
        display=True,
        when=lambda state: asset_count(state) > 1,
    ),
    Slider("floor", "level not to touch", 0.9, range=(0.5, 1.5), domain="[0.01, 100]", **_IN_TIME),
    Choice("time_family", "Copula from date to date", "Clayton", FAMILIES, **_IN_TIME),
    Prices("no_touch", "No-touch prices, date by date", (), **_IN_TIME),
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
    Prices("quoted", "Quoted price, for the τ it implies", (), views=("tau",), display=True),
    *_DEPENDENCE,
    Frequency.of(
        "steps_per_year",
        cs.Market.parameters()["steps_per_year"],
        label="Steps",
        section="Market",
    ),
    *_LEVELS,
    *term_controls(),
    *_SMILES,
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
        "auto",
        {key: key.capitalize() for key in EFFORTS} | {"auto": "Standard; a draft in a drag"},
        section="Numerics",
    ),
    Seed(section="Numerics"),
    Choice(
        "units",
        "Prices",
        "percent",
        {"percent": "% of notional", "decimal": "Decimals"},
        section="Numerics",
        display=True,
        before="decimal",
    ),
]
