"""The law of a series' next residual, from which its risk is computed."""

from dataclasses import dataclass
from typing import Self

import numpy as np
from scipy.special import ndtr

from engine.arrays import Array
from engine.timeseries.garch import Garch

_KNOTS = ndtr(np.array([-2.3, -1.8, -1.2, -0.6, 0, 0.6, 1.2, 1.8, 2.3]))
_FEWEST_BEYOND, _FAR = 5, 1e12


@dataclass(frozen=True, eq=False)
class Innovation:
    """The model's own law, bent by the broken line that takes `plain` values to `bent` ones."""

    model: Garch
    plain: Array
    bent: Array

    @classmethod
    def of(cls, model: Garch, residuals: Array, reshape: bool) -> Self:
        """With `reshape`, the law passes through the residuals' quantiles, skew and all."""
        knots = _KNOTS[np.minimum(_KNOTS, 1 - _KNOTS) * len(residuals) >= _FEWEST_BEYOND]
        if not reshape or knots.size < 3:
            return cls(model, np.array([-1.0, 0, 1]), np.array([-1.0, 0, 1]))
        plain = model.innovation_quantile(knots)
        return cls(model, plain, np.quantile(residuals, knots, method="weibull") + 1e-6 * plain)

    def distortion(self) -> tuple[float, float]:
        """The mean, and the root mean square as a multiple of the model's own."""
        p = (np.arange(4000) + 0.5) / 4000
        bent, plain = self.quantile(p), self.model.innovation_quantile(p)
        return float(bent.mean()), float(np.sqrt(bent @ bent / (plain @ plain)))

    def quantile(self, p: Array) -> Array:
        return _broken_line(self.model.innovation_quantile(p), self.plain, self.bent)

    def cdf(self, z: Array) -> Array:
        return self.model.innovation_cdf(_broken_line(z, self.bent, self.plain))


def _broken_line(at: Array, x: Array, y: Array) -> Array:
    """Beyond an end it goes on at the slope from the middle to that end."""
    ends, middle = [0, -1], x.size // 2
    low, high = (y[ends] - y[middle]) / (x[ends] - x[middle])
    return (
        np.interp(at, x, y) + low * (at - x[0]).clip(-_FAR, 0) + high * (at - x[-1]).clip(0, _FAR)
    )
