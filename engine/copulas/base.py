"""The `Copula` interface: one set of public methods over hooks that subclasses fill in."""

from collections.abc import Callable
from typing import ClassVar, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import (
    Array,
    Numbers,
    Seed,
    as_generator,
    as_probabilities,
    as_result,
    keeps_labels,
    labelled_like,
    probabilities_and_edge,
)
from engine.caching import cached
from engine.copulas import measures, numeric
from engine.errors import InputError
from engine.numerics.compiled import job_of
from engine.numerics.elementary import exp
from engine.parameters import Domain
from engine.supervision import checkpoint
from engine.values import Value

Quantity = Literal["cdf", "pdf", "logpdf", "hfunc1", "hfunc2", "hinv1", "hinv2"]

# Points handled at a time: temporaries stay in the CPU cache, and nested numeric methods cannot
# multiply their sizes without end.
_CHUNK = 8_192
_SAMPLE_SIZES = Domain.of("[0, 1e9]", whole=True)


class Curve(NamedTuple):
    """A curve in the unit square, and the probability that lies on it.

    Its points cut it into pieces of equal probability.
    """

    u: Array
    v: Array
    mass: float


class Copula(Value):
    """A bivariate copula. Arguments broadcast like numpy's; scalars in, floats out.

    One (n, 2) array or DataFrame may stand for a method's two arguments.

    A subclass supplies `_cdf` or `_hfunc1`. Every other hook has a numeric method, which a closed
    form overrides. Hooks get flat arrays of one length strictly inside (0, 1), and run with numpy's
    warnings off. To use another copula, call its public methods.

    Examples
    --------
    >>> c = cs.Clayton(theta=2)
    >>> round(c.cdf(0.3, 0.4), 4), c.kendall_tau()
    (0.2472, 0.5)
    >>> c.pdf(c.sample(1000, rng=0)).shape
    (1000,)
    >>> grid = np.linspace(0, 1, 101)
    >>> c.cdf(grid[:, None], grid).shape  # a column and a row: the quick way to a table
    (101, 101)
    """

    # C(u, v) = C(v, u) for every instance, so the second h-function mirrors the first.
    exchangeable: ClassVar[bool] = False
    # Each v costs an integral of its own, so scattered points are far slower than a table.
    _is_integral: ClassVar[bool] = False

    @keeps_labels
    def cdf(self, u: ArrayLike, v: ArrayLike | None = None) -> Numbers:
        """P(U <= u, V <= v)."""
        return self._checked("cdf", u, v)

    @keeps_labels
    def pdf(self, u: ArrayLike, v: ArrayLike | None = None) -> Numbers:
        """The density of the absolutely continuous part."""
        return self._checked("pdf", u, v)

    @keeps_labels
    def logpdf(self, u: ArrayLike, v: ArrayLike | None = None) -> Numbers:
        """The logarithm of `pdf`, which stays right where that would underflow."""
        return self._checked("logpdf", u, v)

    @keeps_labels
    def hfunc1(self, u: ArrayLike, v: ArrayLike | None = None) -> Numbers:
        """P(V <= v | U = u) = dC/du."""
        return self._checked("hfunc1", u, v)

    @keeps_labels
    def hfunc2(self, u: ArrayLike, v: ArrayLike | None = None) -> Numbers:
        """P(U <= u | V = v) = dC/dv."""
        return self._checked("hfunc2", u, v)

    @keeps_labels
    def hinv1(self, u: ArrayLike, p: ArrayLike | None = None) -> Numbers:
        """The p-quantile of V given U = u."""
        return self._checked("hinv1", u, p)

    @keeps_labels
    def hinv2(self, p: ArrayLike, v: ArrayLike | None = None) -> Numbers:
        """The p-quantile of U given V = v."""
        return self._checked("hinv2", p, v)

    def sample(self, n: int, rng: Seed = None) -> Array:
        """An (n, 2) array inside (0, 1). Under one seed, points move smoothly with the copula."""
        points = self.reduced()._sample(_SAMPLE_SIZES.check("n", n), as_generator(rng))
        return np.clip(points, numeric.NEAR_ZERO, numeric.NEAR_ONE)

    def kendall_tau(self) -> float:
        """Kendall's rank correlation."""
        return _rank_correlation(self.reduced(), "_kendall_tau")

    def spearman_rho(self) -> float:
        """Spearman's rank correlation."""
        return _rank_correlation(self.reduced(), "_spearman_rho")

    def blomqvist_beta(self) -> float:
        """4 C(1/2, 1/2) - 1."""
        return 4 * self.cdf(0.5, 0.5) - 1

    def tail_dependence(self) -> tuple[float, float]:
        """The (lower, upper) tail dependence coefficients."""
        lower, _, upper, _ = self.corner_dependence()
        return lower, upper

    def corner_dependence(self) -> tuple[float, float, float, float]:
        """Tail dependence at the corners (0, 0), (1, 0), (1, 1) and (0, 1)."""
        corners = self.reduced()._corner_dependence()
        a, b, c, d = (float(np.clip(value, 0, 1)) for value in corners)
        return a, b, c, d

    @keeps_labels
    def tail_concentration(self, q: ArrayLike) -> Numbers:
        """P(V <= q | U <= q) up to q = 1/2, and P(V > q | U > q) above it."""
        return as_result(measures.tail_concentration(self, as_probabilities("q", q)))

    @keeps_labels
    def kendall_function(self, t: ArrayLike) -> Numbers:
        """K(t) = P(C(U, V) <= t): t for M, t - t ln t for independence, and 1 for W."""
        t = as_probabilities("t", t)
        with np.errstate(all="ignore"):
            values = self.reduced()._kendall_function(
                np.clip(t, numeric.NEAR_ZERO, numeric.NEAR_ONE).ravel()
            )
        return as_result(np.clip(values.reshape(t.shape), t, 1))

    def asymmetry(self) -> float:
        """3 max |C(u, v) - C(v, u)|: 0 when U and V are exchangeable, and at most 1."""
        copula = self.reduced()
        return 0.0 if copula.exchangeable else measures.asymmetry(copula)

    def singular_curves(self) -> tuple[Curve, ...]:
        """The curves that carry probability of their own, which the density leaves out."""
        return self.reduced()._singular_curves()

    def singular_share(self) -> float:
        """The probability that lies on curves."""
        return float(sum(curve.mass for curve in self.singular_curves()))

    def reduced(self) -> "Copula":
        """The simplest equal copula: Independence() for Gumbel(1), and most often itself."""
        simpler = self._special_case()
        return self if simpler is None else simpler.reduced()

    def _special_case(self) -> "Copula | None":
        """A simpler copula that answers for this one at parameters where its formulas fail."""
        return None

    def _ingredients(self) -> tuple["Copula", ...]:
        """The copulas that it is built on, if it keeps their jumps and kinks."""
        return ()

    def _cdf(self, u: Array, v: Array) -> Array:
        return numeric.integrate_hfunc(self.hfunc1, u, v)

    def _hfunc1(self, u: Array, v: Array) -> Array:
        return numeric.differentiate(lambda x: self.cdf(x, v), u)

    def _hfunc2(self, u: Array, v: Array) -> Array:
        if self.exchangeable:
            return self._hfunc1(v, u)
        return numeric.differentiate(lambda y: self.cdf(u, y), v)

    def _pdf(self, u: Array, v: Array) -> Array:
        if type(self)._logpdf is not Copula._logpdf:
            return exp(np.minimum(self._logpdf(u, v), 709))
        return numeric.differentiate(lambda y: self.hfunc1(u, y), v)

    def _logpdf(self, u: Array, v: Array) -> Array:
        return np.log(np.maximum(self._pdf(u, v), 0))

    def _hinv1(self, u: Array, p: Array) -> Array:
        return numeric.invert_hfunc(self._hfunc1, u, p)

    def _hinv2(self, p: Array, v: Array) -> Array:
        if self.exchangeable:
            return self._hinv1(v, p)
        return numeric.invert_hfunc(lambda given, x: self._hfunc2(x, given), v, p)

    def _on_grid(self, quantity: Quantity, u: Array, v: Array) -> Array | None:
        """The table of `quantity` over u x v, if that is cheaper than point by point.

        Public methods ask for it when they are given a column and a row.
        """
        return None

    def _sample(self, n: int, rng: np.random.Generator) -> Array:
        points = rng.random((n, 2))
        points[:, 1] = self.hinv1(points[:, 0], points[:, 1])
        return points

    def _kendall_tau(self) -> float:
        return measures.concordance(self, self)

    def _spearman_rho(self) -> float:
        return measures.spearman_rho(self)

    def _kendall_function(self, t: Array) -> Array:
        return measures.kendall_function(self, t)

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        return measures.corner_dependence(self)

    def _singular_curves(self) -> tuple[Curve, ...]:
        return ()

    def _checked(self, quantity: Quantity, first: ArrayLike, second: ArrayLike | None) -> Numbers:
        """`quantity` at a caller's numbers, and within the bounds that hold for every copula."""
        if second is None:
            return _on_rows(getattr(self, quantity), first)
        names = {"hinv1": "up", "hinv2": "pv"}.get(quantity, "uv")
        (u, u_edge), (v, v_edge) = map(probabilities_and_edge, names, (first, second))
        try:
            np.broadcast(u, v)
        except ValueError:
            raise InputError(
                f"{names[0]} has shape {u.shape} and {names[1]} has shape {v.shape}, which do not "
                "broadcast. Give equal lengths, or a column and a row."
            ) from None
        inner = numeric.inside(u) if u_edge else u, numeric.inside(v) if v_edge else v
        values = self._evaluate(quantity, *inner)
        if quantity == "cdf":
            return as_result(_within_bounds(values, u, v))
        if quantity in ("pdf", "logpdf"):
            return as_result(np.maximum(values, 0) if quantity == "pdf" else values)
        # A conditional law and its inverse stay in [0, 1], and map 0 to 0 and 1 to 1.
        values, (p, edge) = values.clip(0.0, 1.0), (v, v_edge) if "1" in quantity else (u, u_edge)
        return as_result(np.where((p == 0) | (p == 1), p, values) if edge else values)

    def _evaluate(self, quantity: Quantity, first: Array, second: Array) -> Array:
        """At points strictly inside the square."""
        copula = self.reduced()
        checkpoint()
        with np.errstate(all="ignore"), job_of(np.broadcast(first, second).size):
            if _column_and_row(first, second) or _column_and_row(second, first):
                table = copula._on_grid(quantity, first.ravel(), second.ravel())
                if table is not None:
                    return table if first.shape[-1] == 1 else table.T
            if first.shape != second.shape:
                first, second = np.broadcast_arrays(first, second)
            return _in_chunks(getattr(copula, f"_{quantity}"), first, second)


def require_copula(name: str, value: object) -> Copula:
    if not isinstance(value, Copula):
        advice = " Give its `.copula`." * isinstance(getattr(value, "copula", None), Copula)
        raise InputError(
            f"{name} must be a copula, such as Clayton(theta=2), not {value!r:.60}.{advice}", name
        )
    return value


def sketched_kendall_function(copula: Copula, t: Array) -> Array:
    """To about 0.002 where it has no closed form, which is quick enough for a slider."""
    copula = copula.reduced()
    if type(copula)._kendall_function is not Copula._kendall_function:
        return np.asarray(copula.kendall_function(t))
    return np.clip(measures.kendall_function(copula, t, grain=2e-3), t, 1)


@cached
def _rank_correlation(copula: Copula, hook: str) -> float:
    with np.errstate(all="ignore"):
        return float(np.clip(getattr(copula, hook)(), -1, 1))


def _on_rows(method: Callable[[Array, Array], Numbers], table: ArrayLike) -> Numbers:
    points = as_probabilities("U", table)
    if points.shape[-1:] != (2,):
        raise InputError(
            f"Give two arguments, or a table of two columns, not one of shape {points.shape}.", "U"
        )
    return labelled_like(table, method(points[..., 0], points[..., 1]))


def _within_bounds(cdf: Array, u: Array, v: Array) -> Array:
    """In place, as new arrays would take longer than many a family's formula."""
    upper, bounded = np.minimum(u, v), np.asarray(np.maximum(u, v))
    # The lower bound, written so that it equals the upper one exactly on every edge.
    bounded -= 1
    bounded += upper
    np.maximum(np.maximum(bounded, 0, out=bounded), cdf, out=bounded)
    return np.minimum(bounded, upper, out=bounded)


def _column_and_row(column: Array, row: Array) -> bool:
    is_column = column.shape == (column.size, 1) and column.size > 1
    return is_column and row.size > 1 and row.shape in ((row.size,), (1, row.size))


def _in_chunks(hook: Callable[[Array, Array], Array], first: Array, second: Array) -> Array:
    shape, first, second = first.shape, first.ravel(), second.ravel()
    values = np.empty(first.size)
    for start in range(0, first.size, _CHUNK):
        checkpoint()
        part = slice(start, start + _CHUNK)
        values[part] = hook(first[part], second[part])
    return values.reshape(shape)
