"""The law of the sum, and the joint law behind it."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtr, ndtri

import engine as cs
from components.figures import (
    Axis,
    Bars,
    Chart,
    Field,
    Layer,
    Line,
    Note,
    Number,
    Reading,
    Result,
    Rule,
    Scale,
    copula_map,
)
from components.figures.copula import CELLS, cdf_table, grid_nodes
from components.state import State
from components.wording import quoted
from engine import Array, cached
from engine.convolution import (
    DISPLAY,
    SKETCH,
    Accuracy,
    Sum,
    cell_densities,
    draft_copula,
    is_rough,
    quick_sum,
    signed,
)
from engine.copulas import cell_masses, table_spearman_rho
from pages.convolution.controls import chosen_sum, is_fund
from pages.convolution.drawing import (
    SIGN_CONVENTION,
    against,
    amount,
    body,
    ceiling,
    centres,
    percent,
    point_mass_notes,
    rounded_range,
    shortfall_notes,
    spread_of,
)

_REFERENCES = (
    ("Independent", cs.Independence(), "muted"),
    ("Comonotone", cs.Comonotone(), 1),
    ("Countermonotone", cs.Countermonotone(), 2),
)
_POINTS, _BINS, _DRAWS, _DRAFT_DRAWS = 240, 60, 10_000, 2_500
_LEAST_SHOWN = 1e-5
_JOINT_CELLS = 56


def _sum_title(state: State) -> str:
    if is_fund(state):
        return "return of the fund"
    return "X + Y" if (state.a, state.b) == (1, 1) else "aX + bY"


def _sum_range(z: Sum, level: float, log: bool, accuracy: Accuracy) -> tuple[float, float]:
    """It depends on the margins alone, so it rests while the dependence moves."""
    widest = z.replace(link=signed(cs.Comonotone(), z.weights)).scores(accuracy)
    ends = body(widest, 4.2, 12) if log else body(widest, 3.1, 4)
    at_risk = widest.at(ndtri(np.array([1 - level])))[0]
    # A far VaR is taken in unless that would squeeze the body to a spike.
    return rounded_range([*ends, max(at_risk, ends[0] - 2 * (ends[1] - ends[0]))])


@cached
def _drawn_scores(link: cs.Copula, draws: int, seed: int) -> Array:
    return ndtri(link.sample(draws, seed)).T.copy()


def _histogram(z: Sum, ends: tuple[float, float], seed: int, accuracy: Accuracy) -> Bars:
    draws = _DRAFT_DRAWS if accuracy == SKETCH else _DRAWS
    pair, (u, v) = z.pair(accuracy), _drawn_scores(signed(z.link, z.weights), draws, seed)
    sums = pair.x.at(u) + pair.y.at(v)
    if z.point_mass:
        sums = sums[np.abs(sums - z.point_mass.value) > 1e-6 * (ends[1] - ends[0])]
    counts, edges = np.histogram(sums, _BINS, ends)
    heights = counts / (draws * np.diff(edges))
    return Bars(centres(edges), heights, f"{draws:,} draws", opacity=0.22)


def draw_sum(state: State) -> Result:
    z, accuracy = chosen_sum(state), SKETCH if state.wants_draft() else DISPLAY
    pair, apart = z.pair(accuracy), z.replace(link=cs.Independence())
    at_risk, shortfall = z.tail_risk(
        state.level, accuracy, z.tabled_risk_line(state.level, accuracy)
    )
    ends = _sum_range(z, state.level, state.log, accuracy)
    edges = np.linspace(*ends, _POINTS + 1)
    densities: list[Layer] = [_histogram(z, ends, state.seed, accuracy)] if state.histogram else []
    shares: list[Layer] = []
    peaks, notes = [], [Note(SIGN_CONVENTION), *point_mass_notes(z), *shortfall_notes(shortfall)]
    for name, link, colour in (*_REFERENCES, ("This copula", z.link, 0)):
        law, is_own = z.replace(link=link), colour == 0
        table = law.scores(accuracy)
        density, scores = cell_densities(table, edges), table.of(edges)
        peaks.append(float(np.sort(density)[-3]))
        share = ndtr(-np.abs(scores) if state.log else scores)
        width = 2.8 if is_own else 1.4
        if law.point_mass and (is_own or law.is_constant):
            label = f"{name}: {'constant' if law.is_constant else 'point mass'}"
            spike = Line([law.point_mass.value] * 2, [1e-30, 1e3 / (edges[1] - edges[0])], label)
            densities.append(replace(spike, colour=colour, dash="dash", width=width, compare=False))
        if not law.is_constant:
            shown = np.maximum(density, 1e-30) if state.log else density
            densities.append(
                Line(centres(edges), shown, name, colour=colour, width=width, compare=is_own)
            )
        shown = np.maximum(share, 1e-30) if state.log else share
        shares.append(Line(edges, shown, name, colour=colour, width=width, compare=is_own))

    # A reference far sharper than the independent sum runs off the top, and flattens nothing.
    top = ceiling(1.05 * max(peaks[-1], *(peak for peak in peaks if peak <= 2 * peaks[0])))
    x, rule = Axis(_sum_title(state), ends), Rule("−VaR", x=-at_risk.value, colour=0)
    height = Axis(
        "density", (top * _LEAST_SHOWN, 3 * top) if state.log else (0, top), log=state.log
    )
    probability = Axis("probability", (_LEAST_SHOWN, 1) if state.log else (0, 1.02), log=state.log)
    second = "Probability of the nearer tail" if state.log else "Distribution function"
    spread, level = spread_of(pair.x, pair.y), percent(state.level)
    unlinked = apart.loss_at(state.level, accuracy, apart.tabled_risk_line(state.level, accuracy))
    verdict = (
        f"At {level} the sum's VaR is {quoted(amount(at_risk, spread))}, "
        f"{against(at_risk.value, unlinked.value, spread)} if its terms were independent."
    )
    return Result(
        [
            Chart("Density of the sum", x, height, [*densities, rule]),
            Chart(second, x, probability, [*shares, rule]),
        ],
        [
            Reading("VaR", amount(at_risk, spread), f"The loss exceeded outside the best {level}."),
            Reading(
                "Expected shortfall", amount(shortfall, spread), "The mean loss beyond the VaR."
            ),
            Reading("VaR if independent", amount(unlinked, spread)),
            Reading("Mean", amount(z.mean(), spread), "Means add under every copula."),
        ],
        [Note(verdict, verdict=True), *notes],
        layout="aaabb",
    )


def rho_reading(label: str, copula: cs.Copula, draft: bool = False) -> Reading:
    """Spearman's rho from the table that the copula's map is drawn from."""
    rho = table_spearman_rho(cdf_table(copula, False), grid_nodes(), grid_nodes())
    return Reading(label, Number(rho, (4 if draft else 2) / CELLS**2))


def copula_with_sum(z: Sum, state: State) -> cs.Copula:
    return draft_copula(z) if state.wants_draft() else z.copula


def _joint_field(z: Sum, x: Array, y: Array) -> Field:
    u, v = (ndtr(law.scores().of(edges)) for law, edges in ((z.x, x), (z.y, y)))
    area = (x[1] - x[0]) * (y[1] - y[0])
    density = np.maximum(cell_masses(z.link.cdf(u[:, None], v)), 0) / area
    top = 10.0 ** np.ceil(np.log10(1.5 * np.diff(u).max() * np.diff(v).max() / area))
    smooth = not is_rough(z.link) and z.link.singular_share() == 0
    scale = Scale(top / 1e4, top, log=True)
    return Field(centres(x), centres(y), density, "density", scale, contours=smooth)


def draw_joint(state: State) -> Result:
    z = chosen_sum(state)
    (a, b), pair, with_sum = z.weights, z.pair(DISPLAY), copula_with_sum(quick_sum(z), state)
    at_risk = z.loss_at(state.level, DISPLAY)
    cut = at_risk._replace(value=0.0 - at_risk.value)
    reach = max(3.3, abs(ndtri(state.level)) + 0.5)
    across, up = (rounded_range(body(law.scores(), reach, 8)) for law in (z.x, z.y))
    x, y = (np.linspace(*ends, _JOINT_CELLS + 1) for ends in (across, up))
    layers: list[Layer] = [_joint_field(z, x, y)]
    if a or b:
        xs, ys = (x, (cut.value - a * x) / b) if b else (np.full(y.size, cut.value / a), y)
        name = "x + y = z" if (a, b) == (1, 1) else "ax + by = z"
        layers.append(Line(xs, ys, name, colour=1, width=2.6))
    names = ("market", "manager's return") if is_fund(state) else ("X", "Y")
    caption = (
        f"The line is at z = −VaR, with {percent(1 - state.level)} of the mass on its losing side."
    )
    readings = [
        Reading("z", amount(cut, spread_of(pair.x, pair.y))),
        rho_reading("Spearman's ρ of X and Y", z.link),
        rho_reading("Spearman's ρ of X and the sum", with_sum, state.drafted),
    ]
    line, given, derived = (quoted(reading.value) for reading in readings)
    verdict = (
        f"The worst {percent(1 - state.level)} of sums are {line} or less. "
        f"{'The market' if is_fund(state) else 'X'} has a rank correlation of {derived} with the "
        f"sum, and {given} with the other term."
    )
    return Result(
        [
            Chart(
                "Joint density", Axis(names[0], across), Axis(names[1], up), layers, caption=caption
            ),
            copula_map(
                with_sum, title=f"Copula of {'the market' if is_fund(state) else 'X'} and the sum"
            ),
        ],
        readings,
        [Note(verdict, verdict=True), *point_mass_notes(z)],
    )
