"""Models of default dependence in which names are independent given one factor."""

from collections.abc import Callable

import numpy as np
from scipy.special import ndtr, ndtri

from engine.arrays import Array
from engine.convolution.checkerboards import Board
from engine.convolution.parts import LOWER, UPPER, parts
from engine.copulas import Clayton, Copula, Gaussian, Independence, StudentT
from engine.copulas.base import Curve, require_copula
from engine.credit.frailties import FAMILIES, frailty_law
from engine.errors import InputError
from engine.numerics.adaptive import Panels
from engine.parameters import parameter
from engine.pricing import DECIMAL_ADVICE
from engine.recipes import register
from engine.values import Value

# Where the first panels meet. They are finer in the bad states, where defaults cluster.
_EDGES = np.array([-4.6, -3, -1.5, 0.3, 3])
# From this many names on, a link is asked for a table, which some work out far faster.
_NAMES_WORTH_A_GRID = 8

# (row of each node, the factor's normal score there) -> default chances by (node, name).
Conditional = Callable[[np.ndarray, Array], Array]


class FactorModel(Value):
    """Its methods take default chances `p` by (row, name), at times `t` that broadcast to them."""

    @property
    def shared_hazard(self) -> float:
        """The part of every name's hazard that strikes all at once."""
        return 0.0

    def conditional(self, p: Array, t: Array) -> Conditional:
        raise NotImplementedError

    def panels(self, p: Array, t: Array) -> Panels:
        """Spans of the factor's score, within which no conditional chance jumps."""
        raise NotImplementedError

    def each(self, p: Array, t: Array, z: Array) -> Array:
        """Conditional chances, where each has a time and a score of its own."""
        return self.conditional(p[:, None], t[:, None])(np.arange(p.size), z)[:, 0]


@register
class OneFactor(FactorModel):
    """Each name is tied to one common factor by the same copula.

    Parameters
    ----------
    link : Copula
        The copula of a name's uniform, first, and the factor. A name defaults when its uniform is
        small, so the lower tail matters. A Gaussian link's rho is the loading, and the asset
        correlation that the market quotes is its square.

    Examples
    --------
    >>> market = cs.CreditMarket([0.01] * 125, cs.OneFactor(cs.Gaussian(0.55)))
    >>> round(float(market.default_counts(5)[0]), 4)
    0.2211
    """

    link: Copula

    def _validate(self) -> None:
        require_copula("link", self.link)

    @property
    def asset_correlation(self) -> float | None:
        """The square of a Gaussian link's loading. Other links have none."""
        return self.link.rho**2 if isinstance(self.link, Gaussian) else None

    def conditional(self, p: Array, t: Array) -> Conditional:
        link = self.link.reduced()
        if isinstance(link, Gaussian):  # the market's model takes each normal score only once
            spread = np.sqrt((1 - link.rho) * (1 + link.rho))
            thresholds, slope = ndtri(p) / spread, link.rho / spread
            return lambda row, z: ndtr(thresholds[row] - slope * z[:, None])
        if p.shape[1] < _NAMES_WORTH_A_GRID:
            return lambda row, z: link.hfunc2(p[row], ndtr(z)[:, None])
        # These formulas broadcast, so each name and each node is transformed only once.
        direct = isinstance(link, StudentT | Clayton) and 0 < p.min() <= p.max() < 1
        hfunc2 = link._hfunc2 if direct else link.hfunc2

        def by_row(row: np.ndarray, z: Array) -> Array:
            starts = np.flatnonzero(np.diff(row, prepend=-1))
            runs = zip(row[starts], np.split(ndtr(z), starts[1:]), strict=True)
            with np.errstate(all="ignore"):
                return np.clip(np.vstack([hfunc2(p[at], v[:, None]) for at, v in runs]), 0, 1)

        return by_row

    def panels(self, p: Array, t: Array) -> Panels:
        pieces = [part for _, part in parts(self.link)]
        boards = [part for part in pieces if isinstance(part, Board)]
        curved = [c for c in pieces if isinstance(c, Copula) and c not in (UPPER, LOWER)]
        curved = [c for c in curved if c != Independence()]
        fixed = np.concatenate([_EDGES, *(board.y_edges for board in boards)])
        jumps = [np.broadcast_to(fixed, (len(p), fixed.size))]
        jumps += [sign * ndtri(p) for sign, bound in ((1, UPPER), (-1, LOWER)) if bound in pieces]
        jumps += [_jumps(c, curve, p) for c in curved for curve in c.singular_curves()]
        return Panels.between(list(np.hstack(jumps)), -np.inf if curved else np.inf)


def _jumps(link: Copula, curve: Curve, p: Array) -> Array:
    """The scores at which a singular curve crosses u = p, by bisection between its points."""
    order = np.argsort(curve.u, kind="stable")
    after = np.clip(np.searchsorted(curve.u[order], p), 1, order.size - 1)
    ends = np.clip(ndtri(curve.v[order][np.stack([after - 1, after])]), -8, 8)
    low, high = ends.min(axis=0) - 1e-6, ends.max(axis=0) + 1e-6
    at_low, at_high = link.hfunc2(p, ndtr(low)), link.hfunc2(p, ndtr(high))
    while (high - low).max() > 2e-11:
        middle = (low + high) / 2
        value = link.hfunc2(p, ndtr(middle))
        left = np.abs(value - at_low) > np.abs(at_high - value)
        low, at_low = np.where(left, low, middle), np.where(left, at_low, value)
        high, at_high = np.where(left, middle, high), np.where(left, value, at_high)
    return low


@register
class Frailty(FactorModel):
    """The names' uniforms have an Archimedean copula, so they share one hidden frailty.

    Parameters
    ----------
    copula : Clayton, Gumbel, Frank, Joe or AMH
        The copula of any two names, with positive dependence.

    Examples
    --------
    >>> market = cs.CreditMarket([0.01] * 125, cs.Frailty(cs.Clayton(0.5)))
    >>> round(float(market.default_counts(5)[0]), 4)
    0.5544
    """

    copula: Copula

    def _validate(self) -> None:
        copula = require_copula("copula", self.copula).reduced()
        if copula not in (UPPER, Independence()) and (
            not isinstance(copula, FAMILIES) or copula.kendall_tau() < 0
        ):
            raise InputError(
                "A frailty needs a Clayton, Gumbel, Frank, Joe or AMH copula with positive "
                f"dependence, not {self.copula!r:.60}. Any copula can be the link of one factor.",
                "copula",
            )

    def _limit(self) -> OneFactor | None:
        """At either end of its range a family has no frailty, and needs none."""
        tau = self.copula.kendall_tau()
        return OneFactor(Independence()) if tau < 1e-9 else OneFactor(UPPER) if tau == 1 else None

    def conditional(self, p: Array, t: Array) -> Conditional:
        if limit := self._limit():
            return limit.conditional(p, t)
        copula = self.copula.reduced()
        with np.errstate(all="ignore"):
            sizes = copula._generator(p.ravel())[0].reshape(p.shape)  # type: ignore[attr-defined]
        sizes = np.where(p == 0, np.inf, np.where(p == 1, -np.inf, sizes))
        log_frailty = frailty_law(copula).log_quantile
        return lambda row, z: np.exp(-np.exp(np.minimum(sizes[row] + log_frailty(z)[:, None], 6)))

    def panels(self, p: Array, t: Array) -> Panels:
        if limit := self._limit():
            return limit.panels(p, t)
        steps = frailty_law(self.copula.reduced()).steps
        last = steps.max(initial=-np.inf)
        return Panels.between([np.append(steps, _EDGES[last < _EDGES])] * len(p), last)


@register
class CommonShock(FactorModel):
    """One shock ends all names at once, and otherwise they are independent.

    Two names then have the survival copula of Marshall and Olkin (1967), or with equal hazards that
    of Cuadras and Augé (1981), whose θ is the intensity over the hazard.

    Parameters
    ----------
    intensity : float
        Shocks a year. Each name's hazard includes it.

    Examples
    --------
    >>> market = cs.CreditMarket([0.01] * 10, cs.CommonShock(0.003))
    >>> round(float(market.default_counts(5)[10]), 4)
    0.0149
    """

    intensity: float = parameter(
        "λ", "shocks a year", "[0, 1]", typical=(0, 0.01), start=0.002, advice=DECIMAL_ADVICE
    )

    @property
    def shared_hazard(self) -> float:
        return self.intensity

    def conditional(self, p: Array, t: Array) -> Conditional:
        shock = np.broadcast_to(-np.expm1(-self.intensity * t), p.shape)
        own, struck = np.clip((p - shock) / np.maximum(1 - shock, 1e-300), 0, 1), ndtri(shock)
        return lambda row, z: np.where(z[:, None] < struck[row], 1.0, own[row])

    def panels(self, p: Array, t: Array) -> Panels:
        struck = ndtri(-np.expm1(-self.intensity * t))
        return Panels.between(list(np.broadcast_to(struck, p.shape)), np.inf)
