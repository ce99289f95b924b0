"""Ranges, densities and numbers that the views share."""

import math

import numpy as np
from numpy.typing import ArrayLike

from components.figures import Note, Number
from components.wording import quoted
from engine import Array
from engine.convolution import Sum
from engine.margins import Scores
from engine.numerics import Estimate, as_estimate

SIGN_CONVENTION = (
    "The sum is a profit. VaR and shortfall are losses, so they are positive when money is lost."
)


def rounded_range(values: ArrayLike) -> tuple[float, float]:
    """Round ends around the values. They move in steps, so an axis mostly rests during a drag."""
    low, high = float(np.min(values)), float(np.max(values))
    span = max(high - low, 1e-6 * abs(high)) or 1.0
    step = 2.0 ** math.ceil(math.log2(span / 11))
    below, above = math.floor(low / step), math.ceil(high / step)
    return (below * step, above * step) if below < above else (low - step, high + step)


def ceiling(value: float) -> float:
    return rounded_range([0, value])[1]


def body(scores: Scores, reach: float, widest: float) -> tuple[float, float]:
    """The values within `reach` scores, cut to `widest` interquartile ranges from the median."""
    low, lower, median, upper, high = scores.at(np.array([-reach, -0.67, 0, 0.67, reach]))
    most = widest * (upper - lower) or math.inf
    return max(low, median - most), min(high, median + most)


def centres(edges: Array) -> Array:
    return (edges[1:] + edges[:-1]) / 2


def spread_of(*terms: Scores) -> float:
    return float(sum(np.ptp(term.at(np.array([-1.0, 1.0]))) for term in terms)) / 2


def amount(found: Estimate | float, spread: float) -> Number | str:
    """A sum of money, to about a ten-thousandth of `spread`, with any error that shows there."""
    value, error = as_estimate(found)
    if not math.isfinite(value):
        return "undefined" if math.isnan(value) else "infinite" if value > 0 else "−infinite"
    digits = max(3 - math.floor(math.log10(spread or 1)), 0)
    return Number(0.0 if abs(value) < 1e-7 * spread else value, error or None, digits=digits)


def against(loss: float, other: float, spread: float) -> str:
    """A loss beside another, as in "29% more than". A ratio needs two real losses."""
    if min(loss, other) <= 0.01 * spread or not math.isfinite(loss + other):
        return f"against {quoted(amount(other, spread))}"
    change = loss / other - 1
    if abs(change) < 0.005:
        return "about the same as"
    return f"{abs(change):.0%} {'more' if change > 0 else 'less'} than"


def percent(share: float) -> str:
    return f"{100 * share:.6g}%"


def point_mass_notes(z: Sum, name: str = "sum") -> list[Note]:
    if z.point_mass is None:
        return []
    value, mass = z.point_mass
    if z.is_constant:
        return [
            Note(f"The {name} is constant at {value:.6g}: its terms cancel exactly.", warning=True)
        ]
    return [
        Note(f"The {name} is exactly {value:.6g} with probability {mass:.1%}. No density shows it.")
    ]


def shortfall_notes(shortfall: Estimate) -> list[Note]:
    text = "The expected shortfall is infinite: the tail of losses is too heavy to have a mean."
    return [Note(text, warning=True)] if shortfall.value == math.inf else []
