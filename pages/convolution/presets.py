"""The examples of Cherubini, Gobbi, Mulinacci and Romagnoli (2012)."""

import engine as cs
from components.page import Preset
from engine.copulas import Family
from pages.convolution.through_time import WEEKLY_VARIANCE

_BONDS = {"view": "sum", "x": "Margin('norm', 0.0, 0.1)", "y": "Margin('norm', 0.0, 0.04)"}
_FUND = {"view": "sum", "model": "fund"}


def _drifting(family: type[Family], tau: float) -> Preset:
    link = {
        "view": "time",
        "copula": repr(family.from_tau(tau)),
        "increment": "Margin('norm', 2.0, 1.0)",
    }
    return Preset(f"N(2, 1) increments: {family.title}, τ = {tau}", link)


PRESETS = [
    Preset(
        "Bond portfolio: Clayton against Frank",
        _BONDS | {"copula": "Clayton(theta=3.758)"},
        {"Frank": _BONDS | {"copula": "Frank(theta=9.529)"}},
    ),
    Preset(
        "Bond portfolio: a cap on the total loss",
        _BONDS | {"view": "risk", "copula": "Frank(theta=9.529)", "capped": "1"},
    ),
    Preset(
        "Heavy tails: VaR is not subadditive",
        {
            "view": "risk",
            "copula": "Gaussian(rho=0.0)",
            "x": "Margin('pareto', 0.8)",
            "y": "Margin('pareto', 0.8)",
            "a": "-1",
            "b": "-1",
            "level": "0.95",
        },
    ),
    Preset(
        "A fund with market timing (Henriksson-Merton)",
        _FUND | {"gamma": "0.6"},
        {"No timing": _FUND | {"gamma": "0"}},
    ),
    *(_drifting(family, tau) for family in (cs.Clayton, cs.Frank) for tau in (0.2, 0.4, 0.6)),
    Preset(
        "A martingale with dependent increments",
        {"view": "time", "copula": "Clayton(theta=3.0)", "martingale": "1"},
    ),
    Preset(
        "Term structure of a variance swap",
        {
            "view": "time",
            "process": "variance",
            "copula": repr(cs.Clayton.from_tau(0.1)),
            "increment": repr(WEEKLY_VARIANCE),
        },
    ),
    Preset(
        "Brownian levels have independent increments",
        {"view": "reverse", "copula": "Gaussian(rho=0.8)"},
    ),
]
