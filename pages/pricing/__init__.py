"""Pricing: autocalls and other notes, options and swaps, under any dependence."""

import engine as cs
from components.page import Page, Preset, View
from pages.pricing import levels, model_risk, paths, prices, risks, smiles, texts
from pages.pricing.controls import CONTROLS
from pages.pricing.markets import step_copula

_BOOK = {"rate": "0", "coupon": "1", "coupons_per_year": "1", "copula": repr(cs.Clayton(4 / 3))}
_VOLS = (0.18, 0.22, 0.3)
_AUTOCALL = {
    "product": "autocall",
    "model": "several",
    "family": "Gaussian",
    "corr": "0.7,0.55,0.5",
    "names": '["Index","Bank","Miner"]',
    "dividends": "0.02,0.03,0.01",
    "steps_per_year": "4",
    "coupon": "0.03",
    "coupon_barrier": "0.7",
    "protection": "0.6",
    "memory": "1",
} | {f"vol{i + 1}": str(vol) for i, vol in enumerate(_VOLS)}
_SKEWS = {f"smile{i + 1}": smiles.example_smile(vol, 3) for i, vol in enumerate(_VOLS)}

page = Page(
    route="/pricing",
    title="Pricing",
    summary="What a note on several assets is worth, and how much of that rests on dependence.",
    hint="Drag τ. Then change the family at that τ, and the price still moves.",
    controls=CONTROLS,
    views=[
        View(
            "price",
            "Price",
            prices.term_structure,
            formula=texts.model_formula,
            python=texts.price_python,
        ),
        View(
            "surface",
            "Surface",
            prices.surface,
            formula=texts.model_formula,
            python=texts.surface_python,
            hint="Pin this surface, then check the barrier at every step.",
        ),
        View(
            "smiles",
            "Smiles",
            smiles.smiles,
            formula=smiles.FORMULA,
            python=smiles.smiles_python,
            hint="Lower the barrier to 0.6, and skew works against the holder.",
        ),
        View(
            "tau",
            "Family and τ",
            model_risk.model_risk,
            group="Model risk",
            formula=texts.MODEL_RISK,
            python=texts.model_risk_python,
            hint="Raise the barrier above 1, and Clayton and Gumbel change places.",
        ),
        View(
            "levels",
            "Returns or levels",
            levels.on_levels,
            group="Model risk",
            formula=texts.levels_formula,
            python=texts.levels_python,
            hint="Choose the Gaussian family: for it alone the shortcut is exact.",
        ),
        View(
            "paths",
            "Paths",
            paths.paths,
            formula=texts.model_formula,
            python=texts.paths_python,
            hint="Step through the paths, and see where coupons are missed.",
        ),
        View(
            "risks",
            "Sensitivities",
            risks.risks,
            formula=texts.RISKS,
            python=texts.risks_python,
            hint="Choose the spread option, and the sensitivity to τ changes sign.",
        ),
    ],
    presets=[
        Preset("Clayton at τ = 40% against independence (Cherubini et al., 2012)", _BOOK),
        Preset(
            "The same Altiplano, checked at every step",
            _BOOK | {"monitoring": "barrier"},
            {"On coupon dates": {"monitoring": "european"}},
        ),
        Preset("Everest under Clayton at τ = 40%", _BOOK | {"product": "everest"}),
        Preset(
            "A five-year note on three indices",
            {
                "model": "several",
                "corr": "0.75,0.55,0.5",
                "vol1": "0.18",
                "vol2": "0.2",
                "vol3": "0.23",
                "dividends": "0.015,0.03,0.02",
                "maturity": "5",
                "barrier": "0.7",
                "coupon": "0.045",
                "coupons_per_year": "1",
                "memory": "1",
            },
        ),
        Preset("A three-year autocall on three underlyings", _AUTOCALL),
        Preset(
            "The autocall with and without skew",
            _AUTOCALL | _SKEWS | {"smile_maturity": "3"},
            {"Without skew": {"skew": "0"}},
        ),
        Preset(
            "The autocall: Clayton against Gaussian at τ = 40%",
            _AUTOCALL | {"family": "Clayton", "tau": "0.4"},
            {"Gaussian": {"family": "Gaussian", "corr": "0.587785"}},
        ),
        Preset("An autocall on three ECB rates", {"product": "autocall", "model": "data"}),
        Preset(
            "Variance gamma: assets that crash on one clock",
            {"model": "vg", "a": "2", "rho": "0.3", "drift1": "-0.2", "drift2": "-0.2"},
        ),
    ],
    folded=("More terms", "Market", "Smiles", "Numerics"),
    copula=step_copula,
)
