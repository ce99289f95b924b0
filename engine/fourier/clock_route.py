"""The clock route: the copula of a finite mixture of normal pairs.

Every sum has positive terms, so small probabilities keep their digits in the far corners.
"""

import math
from collections.abc import Iterator

import numpy as np
from scipy.special import ndtr, ndtri

from engine.arrays import Array
from engine.copulas.base import Copula, Quantity
from engine.fourier.clocks import NormalMixture
from engine.fourier.mixed_margin import (
    LAST_SCORE,
    MixedMargin,
    bell,
    blocks,
    mixed_margin,
    mixture_of,
    score_and_slope,
)
from engine.fourier.model import ClockModel
from engine.numerics.normal import bivariate_normal_cdf
from engine.numerics.roots import newton
from engine.supervision import checkpoint

# The trapezoidal rule over a normal pair's common factor, good to 1e-12.
_FACTOR_STEP, _FACTOR_REACH = 0.84, 7.6
_NEGLIGIBLE = 1e-16
# Numbers held for each side of one matrix product.
_PRODUCT_BLOCK = 2**18
# A bivariate normal probability costs about as much as this many univariate ones.
_BIVARIATE_COST = 10


class Mixed(Copula):
    model: ClockModel
    t: float
    offset: float = 0.0

    @property
    def mixture(self) -> NormalMixture:
        return mixture_of(self.model, self.t, self.offset)

    def margin(self, axis: int) -> MixedMargin:
        return mixed_margin(self.model, self.t, self.offset, axis)

    def _standardised(self, u: Array, v: Array) -> Iterator[tuple[slice, Array, Array]]:
        first, second = self.margin(0), self.margin(1)
        x, y = first.quantile(u), second.quantile(v)
        for rows in blocks(u.size, first.weights.size):
            yield rows, first.standardised(x[rows]), second.standardised(y[rows])

    def _cdf(self, u: Array, v: Array) -> Array:
        values, mixture = np.empty(u.size), self.mixture
        for rows, a, b in self._standardised(u, v):
            values[rows] = _normal_cdf(a, b, mixture.rho) @ mixture.weights
        return values

    def _pdf(self, u: Array, v: Array) -> Array:
        values, (weights, _, deviations, rho, *_) = np.empty(u.size), self.mixture
        spread = np.sqrt((1 - rho) * (1 + rho))
        for rows, a, b in self._standardised(u, v):
            given = bell(a) * (weights / deviations[0])
            given /= given.sum(axis=1, keepdims=True)
            conditional = (given * bell((b - rho * a) / spread)) @ (1 / (spread * deviations[1]))
            values[rows] = conditional / (bell(b) @ (weights / deviations[1]))
        return values

    def _conditionals(
        self, axis: int, given: Array
    ) -> Iterator[tuple[np.ndarray, Array, Array, Array]]:
        """Blocks of rows, each with the weights, means and deviations of the other variable."""
        mixture, margin = self.mixture, self.margin(axis)
        # Neighbouring points share the few parts that matter to them.
        order = np.argsort(given)
        x = margin.quantile(given[order])
        means, deviations, rho = mixture.means[1 - axis], mixture.deviations[1 - axis], mixture.rho
        spreads = deviations * np.sqrt((1 - rho) * (1 + rho))
        for rows in blocks(given.size, rho.size // 2 + 1):
            z = margin.standardised(x[rows])
            weights = bell(z)
            weights *= margin.weights / margin.deviations
            weights /= weights.sum(axis=1, keepdims=True)
            first, last = np.flatnonzero(weights.max(axis=0) > _NEGLIGIBLE)[[0, -1]]
            live = slice(first, last + 1)
            centres = means[live] + z[:, live] * (rho * deviations)[live]
            yield order[rows], weights[:, live], centres, spreads[live]

    def _hfunc(self, axis: int, given: Array, other: Array) -> Array:
        values, y = np.empty(given.size), self.margin(1 - axis).quantile(other)
        for rows, weights, means, deviations in self._conditionals(axis, given):
            z = y[rows, None] - means
            z /= deviations
            values[rows] = np.einsum("ij,ij->i", weights, ndtr(z, out=z))
        return values

    def _hinv(self, axis: int, given: Array, p: Array) -> Array:
        y, scores = np.empty(given.size), np.clip(ndtri(p), -LAST_SCORE, LAST_SCORE)
        for rows, weights, means, deviations in self._conditionals(axis, given):
            y[rows] = _quantiles(weights, means, deviations, scores[rows])
        return self.margin(1 - axis).cdf(y)

    def _hfunc1(self, u: Array, v: Array) -> Array:
        return self._hfunc(0, u, v)

    def _hfunc2(self, u: Array, v: Array) -> Array:
        return self._hfunc(1, v, u)

    def _hinv1(self, u: Array, p: Array) -> Array:
        return self._hinv(0, u, p)

    def _hinv2(self, p: Array, v: Array) -> Array:
        return self._hinv(1, v, p)

    def _on_grid(self, quantity: Quantity, u: Array, v: Array) -> Array | None:
        if quantity == "hfunc1":
            return self._hfunc_table(0, u, v)
        if quantity == "hfunc2":
            return self._hfunc_table(1, v, u).T
        return self._cdf_table(u, v) if quantity == "cdf" else None

    def _hfunc_table(self, axis: int, given: Array, other: Array) -> Array:
        table, y = np.empty((given.size, other.size)), self.margin(1 - axis).quantile(other)
        for rows, weights, means, deviations in self._conditionals(axis, given):
            for row, row_weights, row_means in zip(rows, weights, means, strict=True):
                live = row_weights > _NEGLIGIBLE
                for part in blocks(y.size, deviations.size):
                    z = (y[part, None] - row_means[live]) / deviations[live]
                    table[row, part] = ndtr(z, out=z) @ row_weights[live]
        return table

    def _cdf_table(self, u: Array, v: Array) -> Array | None:
        """Given its part and a common factor, the pair is independent: a matrix product."""
        mixture = self.mixture
        size = np.abs(mixture.rho)
        step = _FACTOR_STEP * math.sqrt((1 - size.max()) / (1 + size.max()))
        count = math.ceil(_FACTOR_REACH / step) if size.any() else 0
        if 2 * count * (u.size + v.size) > _BIVARIATE_COST * u.size * v.size:
            return None
        factor = step * np.arange(-count, count + 1, dtype=float)
        weights = np.outer(mixture.weights, bell(factor) / bell(factor).sum())
        part, level = np.nonzero(weights > _NEGLIGIBLE)
        weights, spread = weights[part, level], np.sqrt(1 - size)[part]
        pull = np.sqrt(size)[part] * factor[level]
        loadings = np.array([pull, pull * np.sign(mixture.rho)[part]])
        means = mixture.means[:, part] + mixture.deviations[:, part] * loadings
        scales = 1 / (mixture.deviations[:, part] * spread)
        points = self.margin(0).quantile(u), self.margin(1).quantile(v)
        table, block = np.zeros((u.size, v.size)), max(_PRODUCT_BLOCK // max(u.size, v.size), 8)
        for start in range(0, weights.size, block):
            checkpoint()
            terms = slice(start, start + block)
            left, right = (
                _steps(x, means[axis, terms], scales[axis, terms]) for axis, x in enumerate(points)
            )
            left *= weights[terms]
            table += left @ right.T
        return table

    def _kendall_tau(self) -> float:
        """The difference of two independent copies is a normal mixture too."""
        weights, means, deviations, rho, *_ = self.mixture
        first, second = np.nonzero(np.triu(weights[:, None] > 1e-13 / weights))
        covariances, concordant = rho * deviations.prod(axis=0), 0.0
        for pairs in blocks(first.size, 2):
            i, j = first[pairs], second[pairs]
            spread = np.hypot(deviations[:, i], deviations[:, j])
            a, b = (means[:, i] - means[:, j]) / spread
            linked = (covariances[i] + covariances[j]) / spread.prod(axis=0)
            same_sign = 1 - ndtr(a) - ndtr(b) + 2 * _normal_cdf(a, b, linked)
            concordant += (weights[i] * weights[j] * (2 - (i == j))) @ same_sign
        return 2 * concordant - 1

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return 0.0, 0.0, 0.0, 0.0


def _normal_cdf(a: Array, b: Array, rho: Array) -> Array:
    """One correlation for all the parts allows a quicker formula."""
    return bivariate_normal_cdf(a, b, float(rho[0]) if np.ptp(rho) < 1e-15 else rho)


def _steps(x: Array, means: Array, scales: Array) -> Array:
    """Normal probabilities, a row for each x. Most are 0 or 1, and those cost nothing."""
    z = x[:, None] - means
    z *= scales
    values, rising = (z > 0).astype(float), (z > -10) & (z < 8.3)
    values[rising] = ndtr(z[rising])
    return values


def _quantiles(weights: Array, means: Array, deviations: Array, scores: Array) -> Array:
    """For each row's own normal mixture, the value at that row's normal score."""
    centre = np.einsum("ij,ij->i", weights, means / deviations) / (weights @ (1 / deviations))
    scale, side = np.exp(weights @ np.log(deviations)), np.where(scores > 0, -1.0, 1.0)
    # The mixture's quantile lies among those of its parts.
    each = means + scores[:, None] * deviations
    low, high = (np.arcsinh((end - centre) / scale) for end in (each.min(1), each.max(1)))

    def gap(y: Array, rows: np.ndarray) -> tuple[Array, Array]:
        z = (centre[rows] + scale[rows] * np.sinh(y))[:, None] - means[rows]
        z /= deviations
        shares = weights[rows]
        heights = (bell(z) * shares) @ (1 / deviations)
        z *= side[rows, None]
        tail = np.einsum("ij,ij->i", shares, ndtr(z, out=z))
        reached, slope = score_and_slope(tail, heights, side[rows])
        return reached - scores[rows], slope * scale[rows] * np.cosh(y)

    y = newton(gap, low, high, np.arange(low.size), start=np.arcsinh(scores), tolerance=2e-6)
    return centre + scale * np.sinh(y)
