"""Paths with their common jumps marked, and how often those come."""

import math

import numpy as np

import engine as cs
from components.figures import (
    Axis,
    Chart,
    Layer,
    Line,
    Note,
    Number,
    Points,
    Reading,
    Result,
    Rule,
    round_up,
)
from components.page import View
from components.snippets import printed
from components.state import State
from engine import cached
from engine.levy import Jumps, kept_rates, require_few
from pages.jumps.controls import PARETO_OPENING, chosen_pair

THETAS = np.geomspace(0.1, 10, 41)
THETA_AXIS = Axis("θ", (0.1, 10), log=True, ticks={t: f"{t:g}" for t in (0.1, 0.3, 1, 3, 10)})
NAMES = ("First", "Second")

_MOST_DRAWN, _MOST_MARKED, _SERIES_JUMPS = 20_000, 60, 600

FORMULA = r"""
$U_i(x)$ is the yearly rate of jumps of process $i$ above $x$. Common jumps above $(x, y)$ come at
the rate
$$U(x, y) = F\big(U_1(x), U_2(y)\big),\qquad
F(a, b) = \left(|a|^{-\theta} + |b|^{-\theta}\right)^{-1/\theta}
\left(\eta\,\mathbf 1_{ab \ge 0} - (1-\eta)\,\mathbf 1_{ab < 0}\right).$$
That is Clayton's Lévy copula (Kallsen and Tankov, 2006). Complete dependence has $\min(|a|, |b|)$
for its first factor, and under independence no jump is common. The gamma and tempered stable
processes jump by $x$ at the rate $c\,e^{-\kappa x}x^{-1-\alpha}\,dx$, with $\alpha = 0$ for gamma.
"""


def simulated(state: State, pair: cs.JumpPair, years: float, terms: float) -> Jumps:
    rates = [sum(kept_rates(process, terms)) for process in (pair.first, pair.second)]
    busier = f"intensity{1 + (rates[1] > rates[0])}"
    require_few(years * sum(rates), _MOST_DRAWN, busier)
    return pair.simulate(years, state.seed, terms)


def _counted(jumps: Jumps, above: tuple[float, float] | None) -> np.ndarray:
    return np.asarray((jumps.sizes > above).all(axis=1)) if above else jumps.common


def path_chart(jumps: Jumps, value: str, above: tuple[float, float] | None = None) -> Chart:
    times = np.concatenate([[0], np.repeat(jumps.times, 2), [jumps.horizon]])
    values = jumps.at(times)
    values[1:-1:2] -= jumps.sizes
    common = np.flatnonzero(_counted(jumps, above))
    largest = np.argsort(-np.abs(jumps.sizes[common]).min(axis=1))[:_MOST_MARKED]
    when = jumps.times[common[largest]]
    after = jumps.at(when)
    layers: list[Layer] = [Line(times, values[:, k], NAMES[k], colour=k) for k in (0, 1)]
    if when.size:
        layers += [
            Line(when[:, None], after, colour="muted", width=1, dash="dot", compare=False),
            Points(np.repeat(when, 2), after.ravel(), "Common jump", colour="ink", size=6),
        ]
    low, high = values.min(), values.max()
    ends = -_headroom(-low) if low < 0 else 0, _headroom(high) if high > 0 or low == 0 else 0
    many = f"The {_MOST_MARKED} largest of {common.size:,} common jumps are marked."
    x, y = Axis("years", (0, jumps.horizon)), Axis(value, ends)
    return Chart("One path", x, y, layers, caption=many if common.size > _MOST_MARKED else "")


def _headroom(value: float) -> float:
    """A round end, in finer steps than `round_up` has."""
    top = round_up(value or 1)
    return math.ceil((value or 1) * 1.02 / top * 5) * top / 5


def thresholds(pair: cs.JumpPair) -> tuple[float, float] | None:
    """Where jumps are endless, only those above the once-a-month size are counted."""
    processes = pair.first, pair.second
    if min(sum(process.intensities) for process in processes) < math.inf:
        return None
    return pair.first.truncation(12).size, pair.second.truncation(12).size


def common_rate(pair: cs.JumpPair, above: tuple[float, float] | None) -> float:
    return pair.tail(*above) if above else pair.common_intensity


@cached
def _rates_by_theta(pair: cs.JumpPair) -> list[float]:
    above = thresholds(pair)
    each = (pair.replace(levy_copula=pair.levy_copula.with_theta(theta)) for theta in THETAS)
    return [common_rate(other, above) for other in each]


def across_theta(state: State, pair: cs.JumpPair) -> cs.JumpPair:
    """The pair whose θ a chart varies: one that does not move with the slider."""
    if state.levy in ("clayton", "mixture"):
        return pair.replace(levy_copula=pair.levy_copula.with_theta(1))
    return pair.replace(levy_copula=cs.ClaytonLevy(1, state.eta if state.levy == "complete" else 1))


def marker(state: State, value: float, name: str = "", colour: int = 0) -> Layer:
    """The present value, on the curve against θ if it has one."""
    if state.levy in ("clayton", "mixture"):
        return Points([state.theta], [value], colour=colour, size=11, opacity=1)
    return Rule(f"{name} now".strip(), y=value, colour=colour)


def _rate_chart(state: State, pair: cs.JumpPair, rate: float) -> Chart:
    above = thresholds(pair)
    most = 12 if above else min(sum(p.intensities) for p in (pair.first, pair.second))
    layers = [
        Line(THETAS, _rates_by_theta(across_theta(state, pair))),
        Rule("all of them" if above else "every jump of the rarer", y=most),
        marker(state, rate),
    ]
    y = Axis("common jumps a year", (0, 1.12 * most))
    caption = "Jumps are endless, so this counts those above each one's once-a-month size."
    return Chart("Rate of common jumps", THETA_AXIS, y, layers, caption=caption if above else "")


def _series_notes(pair: cs.JumpPair, jumps: Jumps, terms: float) -> list[str]:
    return [
        f"{name}: jumps below {process.truncation(terms).size:.2g} are replaced by their mean. "
        f"That moves the end of the path by {error:.2g} (one standard deviation)."
        for name, process, error in zip(NAMES, (pair.first, pair.second), jumps.error, strict=True)
        if process.intensities[1] == math.inf
    ]


def draw(state: State) -> Result:
    pair, terms = chosen_pair(state), _SERIES_JUMPS / state.horizon
    jumps, above = simulated(state, pair, state.horizon, terms), thresholds(pair)
    rate = common_rate(pair, above)
    readings = [
        Reading("Common jumps a year", Number(rate, digits=3)),
        Reading("Common jumps in this path", Number(int(_counted(jumps, above).sum()), digits=0)),
    ]
    shares = []
    for name, process in zip(NAMES, (pair.first, pair.second), strict=True):
        own = 12 if above else sum(process.intensities)
        if own < math.inf:
            share = Number(rate / own, digits=1, percent=True)
            readings.append(Reading(f"Share of the {name.lower()}'s jumps", share))
            shares.append(f"{rate / own:.0%} of the {name.lower()}'s")
    kind = "large jumps" if above else "jumps"
    verdict = f"They jump together {rate:.3g} times a year, which is {' and '.join(shares)} {kind}."
    notes: list[Note | str] = [
        Note(verdict, verdict=True),
        *_series_notes(pair, jumps, terms),
    ]
    if state.copula != PARETO_OPENING:
        text = "An ordinary copula joins values, not jumps. Yours is on the Pareto view."
        notes.append(Note(text, actions={"Open it": {"view": "pareto"}}))
    panels = [path_chart(jumps, "sum of jumps", above), _rate_chart(state, pair, rate)]
    return Result(panels, readings, notes, layout="aab")


def python(state: State) -> str:
    pair = chosen_pair(state)
    above = thresholds(pair)
    counted = f"(path.sizes > {above}).all(axis=1)" if above else "path.common"
    readings = {"Common jumps a year": "rate", "Common jumps in this path": f"{counted}.sum()"}
    for name in ("first", "second"):
        own = 12 if above else f"sum(pair.{name}.intensities)"
        readings[f"Share of the {name}'s jumps"] = f"rate / {own}"
    return (
        f"pair = {pair!r}\n"
        f"path = pair.simulate({state.horizon}, {state.seed}, {_SERIES_JUMPS / state.horizon})\n"
        f"rate = {f'pair.tail{above}' if above else 'pair.common_intensity'}\n"
    ) + printed(readings)


view = View("paths", "Paths", draw, formula=FORMULA, python=python)
