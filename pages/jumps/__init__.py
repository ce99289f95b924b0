"""The Jumps page: dependence between processes that move by jumps."""

from components.page import Page, Preset
from pages.jumps import at_time, losses, pareto, paths, poisson, sizes
from pages.jumps.controls import CONTROLS, LINES, chosen_pair

_NORMAL = {"sizes1": "Margin('norm', 0, 1)", "sizes2": "Margin('norm', 0, 1)"}
_HEAVY = {"sizes1": "Margin('pareto', 0.8, 0, 1)", "sizes2": "Margin('pareto', 0.8, 0, 1)"}

page = Page(
    route="/jumps",
    title="Jumps",
    summary="How often two processes jump together, and what that does to their sum.",
    hint="Drag θ up: the second process falls into step with the first.",
    controls=CONTROLS,
    views=[paths.view, sizes.view, at_time.view, losses.view, pareto.view, poisson.view],
    folded=(LINES["2"], "Simulation"),
    copula=lambda state: chosen_pair(state).copula(state.t),
    presets=[
        Preset("Jumps of both signs", {"view": "sizes", "theta": "3", "eta": "0.75"} | _NORMAL),
        Preset(
            "Uncorrelated, yet jumping together",
            {"view": "copula", "theta": "5", "eta": "0.5", "t": "0.2"} | _NORMAL,
        ),
        Preset("Gamma and tempered stable", {"kind1": "gamma", "kind2": "stable", "c2": "3"}),
        Preset("Fit a table of losses", {"view": "losses", "lines": "fit"}),
        Preset("Losses with no mean: dependence lowers the VaR", {"view": "losses"} | _HEAVY),
        Preset("A Gaussian tail fades slowly", {"view": "pareto", "copula": "Gaussian(rho=0.7)"}),
    ],
)
