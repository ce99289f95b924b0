"""The C-convolution page: the law of a sum under any dependence, and the risk that follows."""

from collections.abc import Callable

import numpy as np

from components.figures import Result
from components.page import Page, View
from components.state import State
from pages.convolution import explanations, risk, sums, through_time
from pages.convolution.controls import CONTROLS, chosen_sum, copula_on_screen
from pages.convolution.presets import PRESETS


def _quietly(draw: Callable[[State], Result]) -> Callable[[State], Result]:
    """Views read score maps directly, and those take the log of 0 at the edge of a support."""
    return np.errstate(divide="ignore", over="ignore", invalid="ignore")(draw)


page = Page(
    route="/convolution",
    title="Convolution",
    summary="The law of a sum under any dependence, and the risk that follows from it.",
    hint="Drag τ and watch the left tail, then change the family.",
    controls=CONTROLS,
    views=[
        View(
            "sum",
            "The sum",
            _quietly(sums.draw_sum),
            formula=explanations.SUM,
            python=explanations.sum_code,
        ),
        View(
            "joint",
            "Joint law",
            _quietly(sums.draw_joint),
            formula=explanations.JOINT,
            python=explanations.joint_code,
            copula=lambda state: chosen_sum(state).copula,
            hint="Lower α to sweep the line across the joint density.",
        ),
        View(
            "risk",
            "Risk",
            _quietly(risk.draw_risk),
            formula=explanations.RISK,
            python=explanations.risk_code,
            hint="Drag τ up, and the blue bars climb to the grey.",
            opening={"copula": "Clayton(theta=0.35)"},
        ),
        View(
            "tau",
            "VaR against τ",
            _quietly(risk.draw_tau),
            formula=explanations.TAU,
            python=explanations.tau_code,
            hint="Raise α: at the same τ, the families drift apart.",
        ),
        View(
            "time",
            "Through time",
            _quietly(through_time.draw_time),
            formula=explanations.TIME,
            python=explanations.time_code,
            hint="The copula links a level to its next step. Drag τ below 0 to revert.",
            # A link acts at every step, so one as strong as the sum's makes paths straight.
            opening={"copula": "Clayton(theta=0.1)"},
        ),
        View(
            "reverse",
            "Implied increments",
            _quietly(through_time.draw_reverse),
            formula=explanations.REVERSE,
            python=explanations.reverse_code,
            copula=through_time.implied_copula,
            hint="The copula links two levels. Try Gaussian with ρ = 0.8, as in Brownian motion.",
        ),
    ],
    presets=PRESETS,
    folded=("Second margin", "Weights", "Simulation"),
    copula=copula_on_screen,
)
