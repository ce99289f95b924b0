"""The total loss of two lines over a period: its law, VaR and expected shortfall."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy.optimize import brentq

from engine.arrays import Array
from engine.caching import cached
from engine.display import tabulated
from engine.errors import InputError
from engine.levy.copulas import LevyCopula
from engine.levy.inversion import Grain, Inversion, bands, joint_rates
from engine.levy.margins import JumpProcess
from engine.numerics.estimates import Estimate
from engine.supervision import checkpoint

FINE, COARSE, SKETCH = Grain(170, 0.032), Grain(90, 0.05, 13), Grain(50, 0.08, 12)


@tabulated()
@dataclass(frozen=True)
class LossRisk:
    """Losses are positive. Each measure comes with an estimate of its numerical error."""

    mean: float
    value_at_risk: float
    expected_shortfall: float
    value_at_risk_error: float
    expected_shortfall_error: float

    def summary(self) -> pd.DataFrame:
        rows = {
            "mean": Estimate(self.mean, 0.0),
            "value_at_risk": Estimate(self.value_at_risk, self.value_at_risk_error),
            "expected_shortfall": Estimate(self.expected_shortfall, self.expected_shortfall_error),
        }
        return pd.DataFrame.from_dict(rows, orient="index", columns=["value", "error"])


def require_losses(process: JumpProcess, name: str) -> None:
    down, up = process.intensities
    if down > 0 and down > 1e-14 * up:
        share = down / (down + up)
        raise InputError(
            f"A loss must be positive, but {100 * share:.3g}% of the {name} line's sizes are "
            "negative. Take a law such as the lognormal, with a location of 0 or more.",
            name,
        )


@cached
def _waves(
    first: JumpProcess, second: JumpProcess, t: float, grain: Grain, rarest: float
) -> tuple[Inversion, np.ndarray, np.ndarray]:
    x, y = bands(first, t, grain.cells), bands(second, t, grain.cells)
    # Under strong dependence the two largest jumps come as one, so resolve well past them.
    sizes, rates = np.append(x.means, y.means), np.append(x.rates, y.rates)
    share = min(rarest / -math.expm1(-t * rates.sum()), 0.5)
    inversion = Inversion(sizes, t * rates, grain, share / 4)
    # A sketch can do with seven digits, unless jumps are very many or its tail very far.
    rough = bool(grain == SKETCH and t * rates.sum() < 1e3 and rarest > 1e-4)
    across, up = (side.transform(inversion.frequencies, rough) for side in (x, y))
    return inversion, across, up


class Total:
    """The law of the sum at t, resolved as far as the chance `rarest`."""

    def __init__(
        self,
        copula: LevyCopula,
        first: JumpProcess,
        second: JumpProcess,
        t: float,
        rarest: float,
        grain: Grain,
    ) -> None:
        checkpoint()
        self.inversion, across, up = _waves(first, second, t, grain, rarest)
        x, y = bands(first, t, grain.cells), bands(second, t, grain.cells)
        common = joint_rates(copula, x, y)
        both = np.einsum("ij,ij->i", across.real @ common + 1j * (across.imag @ common), up)
        self.at_rest = math.exp(-t * (x.rates.sum() + y.rates.sum() - common.sum()))
        self.moving = np.exp(t * (across @ x.rates + up @ y.rates + both)) - self.at_rest
        self.mean = t * (first.mean() + second.mean())
        # The small jumps that the bands leave out count by their mean.
        self.drift = t * sum(
            process.truncation(jumps.sides[0].levels[-1]).mean
            for process, jumps in ((first, x), (second, y))
        )

    def sf(self, x: Array) -> Array:
        """The chance of a total above each x, which is well above 0."""
        return (1 - self.at_rest) / 2 - (self.inversion.below(x - self.drift) @ self.moving).real

    def points(self, count: int) -> Array:
        return self.drift + self.inversion.points({1}, count)

    def span(self, tail: float, count: int = 60) -> Array:
        """Totals for a chart, with round ends, from the body of the law to past the VaR."""
        centre, var = self.inversion.centre, self.value_at_risk(tail) or self.inversion.top
        low = max(centre + self.drift - 2 * self.inversion.spread, 0) if centre else 0.0
        step = 10.0 ** math.floor(math.log10(max(var - low, 1e-6 * var))) / 2
        low, high = step * (low // step), step * math.ceil((low + 1.5 * (var - low)) / step)
        return np.linspace(low, high, count + 1)[1:]

    @cached_property
    def _ladder(self) -> tuple[Array, Array]:
        grid = self.points(24)
        return grid, self.sf(grid)

    def value_at_risk(self, tail: float) -> float:
        if 1 - self.at_rest <= tail:
            return 0.0
        grid, beyond = self._ladder
        if not (over := np.flatnonzero(beyond > tail)).size:
            return float(grid[0])
        low, high = np.append(grid, 2 * grid[-1])[over[-1] : over[-1] + 2]
        known = dict(zip(grid.tolist(), beyond.tolist(), strict=True))

        def excess(x: float) -> float:
            """A tail's logarithm is nearly straight, which halves the search."""
            chance = known[x] if x in known else self.sf(np.array([x]))[0]
            return math.log(max(chance / tail, 1e-3))

        return brentq(excess, low, high, xtol=1e-7 * (high - low))

    def risk(self, tail: float) -> tuple[float, float]:
        """The VaR, and the shortfall from the exact mean and the integral of the cdf below it."""
        var, inversion = self.value_at_risk(tail), self.inversion
        if var == 0:
            return var, self.mean / tail
        end, frequencies = var - self.drift, inversion.frequencies
        distance = max(abs(end - inversion.centre), 9 * inversion.spread * bool(inversion.centre))
        start = inversion.centre - distance
        half, middle = (end - start) / 2, (end + start) / 2
        waves = 2 * np.sin(frequencies * half) / frequencies * np.exp(-1j * frequencies * middle)
        weights = inversion.taper(np.array([distance]))[0]
        below = (
            self.at_rest * end + (1 - self.at_rest) * half - weights @ (waves * self.moving).imag
        )
        return var, var + (self.mean - var + float(below)) / tail


def total_law(
    copula: LevyCopula, first: JumpProcess, second: JumpProcess, t: float, tail: float, grain: Grain
) -> Total:
    """Nearby levels share one law, and all the usual ones do if the losses have a mean."""
    usual = tail > 9e-4 and first.mean() + second.mean() < math.inf
    rarest = 9e-4 if usual else 3.0 ** math.floor(math.log(tail, 3))
    return cached(Total)(copula, first, second, t, rarest, grain)


@cached
def loss_risk(
    copula: LevyCopula,
    first: JumpProcess,
    second: JumpProcess,
    t: float,
    tail: float,
    draft: bool = False,
) -> LossRisk:
    grains = (COARSE, SKETCH) if draft else (FINE, COARSE)
    fine, coarse = (total_law(copula, first, second, t, tail, grain) for grain in grains)
    (var, shortfall), (rough_var, rough_shortfall) = fine.risk(tail), coarse.risk(tail)
    least = 5e-4 if draft else 2e-5  # two grains can agree by chance
    error = abs(var - rough_var) + least * abs(var - min(fine.mean, 2 * var))
    gap = abs(shortfall - rough_shortfall) + least * (shortfall - fine.mean)
    return LossRisk(fine.mean, var, shortfall, error, 0.0 if math.isinf(shortfall) else gap)
