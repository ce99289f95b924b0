"""The sum's risk: its split between the terms, and its range over copulas."""

import numpy as np
from scipy.special import ndtri

import engine as cs
from components.figures import (
    Axis,
    Bars,
    Chart,
    Layer,
    Line,
    Note,
    Number,
    Points,
    Reading,
    Result,
    Table,
)
from components.figures.panels import Cell
from components.state import State
from components.wording import figure, quoted
from engine import Array, cached
from engine.convolution import CLOSE, DISPLAY, SKETCH, Sum
from engine.margins import Scores
from engine.numerics import Estimate
from engine.risk import Breakdown, Capped, capital_curves, capped, report_within, var_under_each
from pages.convolution.controls import chosen_sum, term_names
from pages.convolution.drawing import (
    SIGN_CONVENTION,
    against,
    amount,
    percent,
    point_mass_notes,
    rounded_range,
    shortfall_notes,
    spread_of,
)

_TAUS = (-0.8, -0.6, -0.4, -0.2, 0.0, 0.2, 0.4, 0.6, 0.8)
_FAMILIES = {
    "Gaussian": cs.Gaussian(0.5),
    "Student t (ν = 4)": cs.StudentT(0.5, 4),
    "Clayton": cs.Clayton(2),
    "Gumbel": cs.Gumbel(2),
    "Frank": cs.Frank(5),
}


def _column(found: Breakdown, spread: float) -> list[Cell]:
    shares = found.contributions or (None, None)
    numbers = (*found.alone, found.benefit, found.total, *shares)
    return ["undefined" if number is None else amount(number, spread) for number in numbers]


def _shares_chart(found: Breakdown, names: tuple[str, str]) -> Chart:
    labels, alone = [*names, "Total"], [part.value for part in found.alone]
    layers = [Bars(labels, [*alone, sum(alone)], "On its own", colour="muted", opacity=0.5)]
    if found.contributions:
        shares = [part.value for part in found.contributions]
        layers.append(Bars(labels, [*shares, found.total.value], "Euler contribution"))
    heights = Axis("VaR", rounded_range([0, *np.ravel([layer.y for layer in layers])]))
    return Chart("VaR by term", Axis(), heights, layers, bars="group")


def _capital_range(term: Scores, level: float) -> tuple[float, float]:
    """From a typical outcome to past the outer curve, unless a heavy tail puts that far away."""
    least, alone, outer = -term.at(ndtri([max(0.65, 1 - level / 2), 1 - level, (1 - level) / 6]))
    return rounded_range([least, min(outer, alone + 0.5 * (alone - least))])


def _capital_chart(z: Sum, state: State, limit: Capped | None) -> Chart:
    level, names = state.level, term_names(state)
    chances = (((1 - level) * factor, colour) for factor, colour in ((5, 2), (1, 0), (0.2, 1)))
    colours = {tail: colour for tail, colour in chances if tail < 1}
    tails = tuple(colours)
    curves = limit.curves(tails, state.drafted) if limit else capital_curves(z, tails)
    layers: list[Layer] = [
        Line(*curve, percent(tail), colour=colour, width=1.6 if colour else 2.8)
        for curve, (tail, colour) in zip(curves, colours.items(), strict=True)
    ]
    beside = cs.capital_curve(z if limit else z.replace(link=cs.Independence()), level)
    label = f"{percent(1 - level)} {'with no cap' if limit else 'if independent'}"
    layers.append(Line(*beside, label, colour="muted", dash="dash", width=1.4))
    x, y = (
        Axis(f"capital for {name}", _capital_range(term, level))
        for name, term in zip(names, (z.pair().x, z.pair().y), strict=True)
    )
    caption = "Along a curve, the chance that both amounts are lost together stays the same."
    if limit and x.range:
        ends = np.array(x.range)
        layers.append(Line(ends, limit.cap - ends, "The cap", colour="ink", dash="dot", width=1.2))
        caption = f"{caption} It is the chance given that the total stays within the cap."
    return Chart("Allocating capital", x, y, layers, caption=caption)


def draw_risk(state: State) -> Result:
    z, names = chosen_sum(state), term_names(state)
    accuracy = DISPLAY if state.wants_draft() else CLOSE._replace(stand_ins=True)
    at_risk, shortfall = report_within(z, state.level, accuracy)
    spread = spread_of(z.pair().x, z.pair().y)
    rows = [
        *(f"{name} on its own" for name in names),
        "Less diversification",
        "The sum",
        *(f"Contribution of {name}" for name in names),
    ]
    cells = list(zip(rows, _column(at_risk, spread), _column(shortfall, spread), strict=True))
    apart = sum(part.value for part in at_risk.alone)
    verdict = (
        f"Held together, the terms have a VaR of {quoted(amount(at_risk.total, spread))}, "
        f"{against(at_risk.total.value, apart, spread)} when their own VaRs are added up."
    )
    notes = [Note(verdict, verdict=True), Note(SIGN_CONVENTION), *point_mass_notes(z)]
    notes += shortfall_notes(shortfall.total)
    benefit = at_risk.benefit or Estimate(0.0, 0.0)
    if benefit.value < -max(benefit.error, 1e-6 * spread):
        text = "VaR is not subadditive here: the sum needs more capital than its two terms apart."
        notes.append(Note(text, warning=True))
    limit, cap = None, []
    if state.capped:
        most = z.loss_at(state.cap, DISPLAY)
        limit = capped(z, most.value, state.cap)
        cap = [Reading("Cap", amount(most, spread), "The most that the two may lose together.")]
        notes.append(
            Note(
                "Near the cap, one term can lose more only if the other loses less, so no curve "
                "crosses it. The table and the bars are without the cap."
            )
        )
    return Result(
        [
            Table(f"Risk at {percent(state.level)}", ["", "VaR", "Expected shortfall"], cells),
            _shares_chart(at_risk, names),
            _capital_chart(z, state, limit),
        ],
        [
            Reading("VaR", amount(at_risk.total, spread)),
            Reading("Expected shortfall", amount(shortfall.total, spread)),
            Reading(
                "Diversification benefit",
                amount(benefit, spread),
                "The terms' own VaRs added up, less the VaR of the sum.",
            ),
            *cap,
        ],
        notes,
        layout="ac/bc",
    )


@cached
def _members(name: str, stride: int) -> tuple[Array, tuple[cs.Copula, ...]]:
    """A family's members at the chart's taus, closed by the bounds that it tends to."""
    family = _FAMILIES[name]
    taus = [tau for tau in _TAUS[::stride] if tau >= family.tau_range()[0]]
    members = [*(family.with_tau(tau) for tau in taus), cs.Comonotone()]
    if taus[0] < 0:
        return np.array([-1, *taus, 1]), (cs.Countermonotone(), *members)
    return np.array([*taus, 1]), tuple(members)


def draw_tau(state: State) -> Result:
    z = chosen_sum(state)
    # The copula on screen leaves the curves as they are, and any other drag thins them.
    stride = 2 if state.dragged - {"copula"} and state.wants_draft() else 1
    at_risk, tau = (
        z.loss_at(state.level, SKETCH if state.drafted else DISPLAY),
        z.link.kendall_tau(),
    )
    best, worst = cs.var_bounds(z.x, z.y, state.level, z.weights)
    layers: list[Layer] = [
        Line(
            [-1, 1],
            [worst, worst],
            "Worst and best",
            colour="ink",
            dash="dash",
            width=1.2,
        ),
        Line([-1, 1], [best, best], colour="ink", dash="dash", width=1.2),
    ]
    lines = {name: _members(name, stride) for name in _FAMILIES}
    copulas = tuple(copula for _, members in lines.values() for copula in members)
    losses = iter(var_under_each(copulas, z.x, z.y, z.weights, state.level))
    for colour, (name, (taus, _)) in enumerate(lines.items()):
        own = np.fromiter(losses, float, taus.size)
        layers.append(Line(taus, own, name, colour=colour, width=2, markers=True))
    layers.append(Points([tau], [at_risk.value], "This copula", colour="ink", size=12, opacity=1))
    spread, margin = spread_of(z.pair().x, z.pair().y), (worst - best) / 50
    chart = Chart(
        f"VaR at {percent(state.level)} against dependence",
        Axis("Kendall's τ", (-1.03, 1.03)),
        Axis("VaR", rounded_range([best - margin, worst + margin])),
        layers,
        caption="The dashed lines are Makarov's bounds. The families' VaRs are good to about 0.3%.",
    )
    own_loss, least, most = (quoted(amount(loss, spread)) for loss in (at_risk, best, worst))
    verdict = (
        f"This copula, with τ = {figure(tau)}, gives a VaR of {own_loss}. The margins alone leave "
        f"it anywhere from {least} to {most}."
    )
    return Result(
        [chart],
        [
            Reading("VaR", amount(at_risk, spread)),
            Reading("Kendall's τ", Number(tau, digits=3)),
            Reading("Best VaR", amount(best, spread), "No copula gives these margins a lower VaR."),
            Reading(
                "Worst VaR", amount(worst, spread), "No copula gives these margins a higher VaR."
            ),
        ],
        [Note(verdict, verdict=True), Note(SIGN_CONVENTION), *point_mass_notes(z)],
    )
