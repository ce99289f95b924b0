"""Margins fitted to a series: its own quantiles with Pareto tails, a Student t, or a normal."""

import math
from typing import Any

import numpy as np
from scipy.optimize import minimize
from scipy.special import boxcox, gammaln, inv_boxcox, ndtr, ndtri, softmax

from engine import samples
from engine.arrays import Array, as_numbers
from engine.errors import InputError
from engine.margins.law import Law
from engine.margins.margin import Margin
from engine.margins.scores import Scores
from engine.numerics.normal import normal_pdf
from engine.parameters import Domain, parameter
from engine.recipes import register

MARGINS = {"pareto": "Empirical, with Pareto tails", "t": "Student t", "normal": "Normal"}
_SHAPES, _SCALES = Domain.of("[-1, 5]"), Domain.of("[1e-100, 1e100]")
_NODES, _FEWEST_IN_A_TAIL = 81, 10


@register
class ParetoTails(Law):
    """Straight lines between quantiles, and a generalised Pareto law beyond each end.

    Parameters
    ----------
    quantiles : list of float
        Rising values at even steps of probability from `tail` to 1 - `tail`.
    lower, upper : (shape, scale)
        The law of the excess beyond the first and the last of them.
    tail : float
        The probability in each tail.

    Examples
    --------
    >>> cs.ParetoTails([-1, 0, 1], (0.25, 0.5), (0, 0.5), tail=0.1).tail_indices()
    (4.0, inf)
    """

    quantiles: Any
    lower: Any
    upper: Any
    tail: float = parameter("p", "share in each tail", "(0, 0.5)", typical=(0.02, 0.2), start=0.1)

    def _validate(self) -> None:
        nodes = as_numbers("quantiles", self.quantiles)
        if (
            nodes.ndim != 1
            or nodes.size < 2
            or not np.isfinite(nodes).all()
            or np.diff(nodes).min() <= 0
        ):
            raise InputError("quantiles must be two or more finite, rising numbers.", "quantiles")
        self._set("quantiles", tuple(nodes.tolist()))
        for side in ("lower", "upper"):
            given = as_numbers(side, getattr(self, side))
            if given.shape != (2,):
                raise InputError(f"{side} must be (shape, scale), such as (0.2, 0.01).", side)
            self._set(side, (_SHAPES.check("shape", given[0]), _SCALES.check("scale", given[1])))

    def support(self) -> tuple[float, float]:
        below, above = (-s / k if k < 0 else math.inf for k, s in (self.lower, self.upper))
        return self.quantiles[0] - below, self.quantiles[-1] + above

    def tail_indices(self) -> tuple[float, float]:
        lower, upper = (1 / k if k > 0 else math.inf for k, _ in (self.lower, self.upper))
        return lower, upper

    def scores(self) -> Scores:
        return _Scores(self)

    @property
    def _levels(self) -> Array:
        return np.linspace(self.tail, 1 - self.tail, len(self.quantiles))

    def _value(self, below: Array, above: Array) -> Array:
        """The quantile with these chances on its two sides."""
        x = np.array(np.interp(below, self._levels, self.quantiles))
        for sign, chance, (shape, scale) in ((-1, below, self.lower), (1, above, self.upper)):
            out = chance < self.tail
            x[out] += sign * scale * boxcox(self.tail / np.maximum(chance[out], 1e-300), shape)
        return x

    def _beyond(self, x: Array) -> list[Array]:
        """For each tail, the share of it that lies further out than x."""
        excesses = (self.quantiles[0] - x, x - self.quantiles[-1])
        with np.errstate(all="ignore"):
            return [
                np.nan_to_num(1 / inv_boxcox(np.maximum(excess, 0) / scale, shape))
                for excess, (shape, scale) in zip(excesses, (self.lower, self.upper), strict=True)
            ]

    def _cdf(self, x: Array) -> Array:
        low, high = self._beyond(x)
        body = np.interp(x, self.quantiles, self._levels) + self.tail * (1 - high)
        return np.where(low < 1, self.tail * low, body)

    def _sf(self, x: Array) -> Array:
        return np.where(x > self.quantiles[-1], self.tail * self._beyond(x)[1], 1 - self._cdf(x))

    def _pdf(self, x: Array) -> Array:
        tails = zip(self._beyond(x), (self.lower, self.upper), strict=True)
        low, high = (self.tail / scale * s ** (1 + shape) * (s > 0) for s, (shape, scale) in tails)
        heights = np.r_[0, np.diff(self._levels) / np.diff(self.quantiles), 0]
        cell = np.searchsorted(self.quantiles, x)
        return np.where(cell == 0, low, np.where(cell == heights.size - 1, high, heights[cell]))

    def _moment(self, centre: float, power: int) -> float:
        x = np.array(self.quantiles) - centre
        a, b = x[:-1], x[1:]
        total = (1 - 2 * self.tail) * np.mean(
            (a + b) / 2 if power == 1 else (a * a + a * b + b * b) / 3
        )
        for sign, end, (shape, scale) in ((-1, x[0], self.lower), (1, x[-1], self.upper)):
            mean = end + sign * scale / (1 - shape)
            own = mean if power == 1 else mean**2 + (scale / (1 - shape)) ** 2 / (1 - 2 * shape)
            total += self.tail * own
        return float(total)

    def _mean(self) -> float:
        return self._moment(0, 1)

    def _std(self) -> float:
        return math.sqrt(self._moment(self._mean(), 2))


class _Scores(Scores):
    def __init__(self, law: ParetoTails) -> None:
        self.law = law

    def of(self, x: Array) -> Array:
        below = self.law._cdf(x)
        return np.clip(np.where(below < 0.5, ndtri(below), -ndtri(self.law._sf(x))), -40, 40)

    def at(self, score: Array) -> Array:
        return self.law._value(np.asarray(ndtr(score)), np.asarray(ndtr(-score)))

    def slope(self, score: Array) -> Array:
        return normal_pdf(score) / np.maximum(self.density(self.at(score)), 1e-300)

    def density(self, x: Array) -> Array:
        return self.law._pdf(x)


def fit_margin(values: Any, kind: str = "pareto", tail: float = 0.1) -> Law:
    """A law for one series. Missing values are left out.

    Parameters
    ----------
    values : Series or array
    kind : {"pareto", "t", "normal"}
        "pareto" keeps the sample's quantiles, and fits a generalised Pareto law to each tail.
    tail : float
        The share of the values in each Pareto tail. It is widened to hold at least 10.

    Examples
    --------
    >>> returns = cs.data_returns("ecb", "EUR/USD", "2004-01-01", "2011-12-31")
    >>> round(cs.fit_margin(returns).value_at_risk(0.99), 3)
    0.018
    """
    if kind not in list(MARGINS):
        raise InputError(f"kind = {kind!r:.40} is not 'pareto', 't' or 'normal'.", "kind")
    sample = samples.complete_rows(values, "values")
    least = 3 * _FEWEST_IN_A_TAIL if kind == "pareto" else 5
    if len(sample.names) != 1 or len(sample.values) < least:
        raise InputError(
            f"This margin needs one series of at least {least} values, and {sample.names[0]} is "
            f"in a table of shape {sample.values.shape}. Use a longer period, or a normal margin.",
            "values",
        )
    samples.require_variation(sample)
    x = np.sort(sample.values[:, 0])
    if kind != "pareto":
        return _student(x) if kind == "t" else Margin("norm", x.mean(), x.std(ddof=1))
    tail = max(ParetoTails.parameters()["tail"].check("tail", tail), _FEWEST_IN_A_TAIL / x.size)
    # Ties would make a point mass, so they are spread over a sliver.
    sliver = 1e-9 * (x.std() + 1e-3 * abs(x.mean()))
    nodes = np.quantile(x, np.linspace(tail, 1 - tail, _NODES)) + sliver * np.linspace(
        -40, 40, _NODES
    )
    count = round(tail * x.size)
    lower, upper = (_pareto(e, sliver) for e in (nodes[0] - x[:count], x[-count:] - nodes[-1]))
    return ParetoTails(nodes, lower, upper, tail)


def _pareto(excesses: Array, sliver: float) -> tuple[float, float]:
    """Shape and scale by Zhang and Stephens (2009), which needs no search and suits few values."""
    x = np.sort(excesses[excesses > sliver])
    if x.size < 3:
        return 0.0, max(float(excesses.mean()), sliver)
    grid = 20 + math.isqrt(x.size)
    steps = 1 - np.sqrt(grid / (np.arange(grid) + 0.5))
    rates = 1 / x[-1] + steps / (3 * x[int(x.size / 4 + 0.5) - 1])
    rates = rates[rates != 0]
    shapes = np.log1p(-rates[:, None] * x).mean(axis=1)
    rate = softmax(x.size * (np.log(-rates / shapes) - shapes - 1)) @ rates
    shape = float(np.log1p(-rate * x).mean())
    if x.size < 0.9 * excesses.size or not -1 < shape < 5:
        # Many values lie on the threshold itself. Keep the tail's mean.
        shape = min(max(shape, -1), 0.5)
        return shape, float(np.maximum(excesses, 0).mean()) * (1 - shape)
    return shape, -shape / rate


def _student(x: Array) -> Margin:
    centre, size = float(np.median(x)), float(x.std())
    z = (x - centre) / size

    def loss(point: Array) -> float:
        df, squares = math.exp(point[0]), ((z - point[1]) / math.exp(point[2])) ** 2
        peak = gammaln((df + 1) / 2) - gammaln(df / 2) - point[0] / 2 - point[2]
        return (df + 1) / 2 * np.log1p(squares / df).mean() - peak

    bounds = [(0.05, 6), (-3, 3), (-9, 2)]
    log_df, shift, log_scale = minimize(loss, [1.5, 0, -0.3], bounds=bounds, tol=1e-11).x
    return Margin("t", math.exp(log_df), centre + size * shift, size * math.exp(log_scale))
