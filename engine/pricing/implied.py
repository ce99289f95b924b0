"""The dependence that a quoted price implies."""

from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.optimize import brentq, minimize_scalar

from engine.copulas.family import families as all_families
from engine.display import tabulated
from engine.errors import InputError
from engine.numerics.estimates import Estimate
from engine.parameters import Domain
from engine.pricing.engines.runs import Quote
from engine.pricing.models import BaseMarket
from engine.pricing.pricer import Pricer
from engine.pricing.products.base import Product
from engine.pricing.sweeps import FAMILIES, TAUS, family_member, linked_assets
from engine.supervision import stage

_GRID = (-0.97, *TAUS, 0.97)


@tabulated()
class ImpliedDependence(NamedTuple):
    """Each tau that gives the quoted price, the family's range of prices, and both in words."""

    taus: tuple[Estimate, ...]
    lowest: float
    highest: float
    verdict: str

    def summary(self) -> pd.DataFrame:
        """A row for each tau that gives the price."""
        return pd.DataFrame(list(self.taus), columns=pd.Index(["tau", "error"]))


def implied_dependence(
    product: Product,
    market: BaseMarket,
    quoted: float,
    families: Sequence[str | type] = FAMILIES,
    method: str | None = None,
    *,
    effort: int = 0,
    seed: int = 0,
) -> dict[str, ImpliedDependence]:
    """By family, every Kendall's tau within ±0.97 at which the product has a quoted price.

    Parameters
    ----------
    product, market, method, effort, seed
        As for `price`. The market's own copula is replaced, with one tau for every pair.
    quoted : float
        For a notional of 1.
    families : list of str or class
        Any with a tau to set. Student t has 4 degrees of freedom.

    Examples
    --------
    >>> note, market = cs.Altiplano(3, 0.9), cs.Market((0.2, 0.2), cs.Clayton.from_tau(0.4))
    >>> found = cs.implied_dependence(note, market, cs.price(note, market).value, ["Clayton"])
    >>> found["Clayton"].verdict
    'One: τ = 0.400.'
    """
    pricer, size = Pricer.choose(product, market, method, effort, seed), linked_assets(market)
    quoted = Domain.of("(-inf, inf)").check("quoted", quoted)
    names = [
        family_name(family) for family in ([families] if isinstance(families, str) else families)
    ]
    found = {}
    for index, name in enumerate(names):

        @cache
        def at(tau: float, name: str = name) -> Quote:
            copula = family_member(name, tau, size)
            assert copula is not None
            return pricer.value(product, market.linked_by(copula)).quote()

        with stage(index, len(names)):
            found[name] = _solve(at, tau_reach(name, size), quoted)
    return found


def family_name(family: str | type) -> str:
    known = {name.lower(): name for name, kind in all_families().items() if kind.strength}
    name = known.get(str(getattr(family, "__name__", family)).lower())
    if name is None:
        raise InputError(
            f"{family!r:.40} is not a family with a tau to set. Choose one such as "
            f"{', '.join(FAMILIES)}.",
            "families",
        )
    return name


def tau_reach(name: str, size: int) -> list[float]:
    """The grid as far as the family goes, with its own ends where it stops sooner."""

    def has(tau: float) -> bool:
        try:
            return family_member(name, tau, size) is not None
        except InputError:
            return False

    taus = [tau for tau in _GRID if has(tau)]
    if not taus:
        raise InputError(f"{name} cannot link {size} assets. Choose another family.", "families")
    for inside, outside in ((taus[0], _GRID[0]), (taus[-1], _GRID[-1])):
        for _ in range(10):
            middle = (inside + outside) / 2
            inside, outside = (middle, outside) if has(middle) else (inside, middle)
        taus.append(inside)
    return sorted(set(taus))


def _solve(at: Callable[[float], Quote], taus: list[float], quoted: float) -> ImpliedDependence:
    values, error = np.array([at(t).value for t in taus]), max(at(t).error for t in taus)
    if np.ptp(values) <= 2 * min(at(t).error for t in taus):
        matches = "Any" if abs(values.mean() - quoted) <= 2 * error else "None"
        verdict = f"{matches}: the price is {values.mean():.4f} whatever the τ."
        return ImpliedDependence((), values.min(), values.max(), verdict)
    # A peak or trough between two nodes can hide a pair of roots.
    rises = np.sign(np.diff(values))
    for turn in np.flatnonzero(rises[1:] * rises[:-1] < 0):
        bounds, sign = (taus[turn], taus[turn + 2]), rises[turn + 1]
        if not 0 < sign * (values[turn + 1] - quoted) < np.ptp(values[turn : turn + 3]):
            continue
        best = minimize_scalar(
            lambda t, sign=sign: sign * at(t).value, bounds=bounds, options={"xatol": 0.01}
        )
        taus = [*taus, float(best.x)]
    taus = sorted(set(taus))
    roots = [_root(at, run, quoted) for run in _crossings(at, taus, quoted)]
    lowest, highest = (pick(at(t).value for t in taus) for pick in (min, max))
    listed = " and ".join(f"{root.value:.3f}" for root in roots)
    verdict = f"{'One' if len(roots) == 1 else 'More than one'}: τ = {listed}."
    if not roots:
        verdict = f"None: this family's prices run from {lowest:.4f} to {highest:.4f}."
    return ImpliedDependence(tuple(roots), lowest, highest, verdict)


def _crossings(at: Callable[[float], Quote], taus: list[float], quoted: float) -> list[list[float]]:
    """Runs of nodes over which the price meets the quote, each once, however noise wanders."""
    gaps = {tau: at(tau).value - quoted for tau in taus}
    clear = [i for i, tau in enumerate(taus) if abs(gaps[tau]) > at(tau).error]
    runs = []
    for low, high in pairwise([-1, *clear, len(taus)]):
        run = taus[max(low, 0) : high + 1]
        if high - low > 1 or gaps[run[0]] * gaps[run[-1]] < 0:
            runs.append(run)
    return runs


def _root(at: Callable[[float], Quote], run: list[float], quoted: float) -> Estimate:
    first, last = at(run[0]).value - quoted, at(run[-1]).value - quoted
    if first * last > 0:  # the quote touches an end or a peak, within the price's error
        root = min(run, key=lambda tau: abs(at(tau).value - quoted))
        return Estimate(root, max(root - run[0], run[-1] - root))
    root = brentq(lambda tau: at(tau).value - quoted, run[0], run[-1], xtol=2e-5)
    near = root + (0.02 if root < (run[0] + run[-1]) / 2 else -0.02)
    near = min(max(near, run[0]), run[-1])
    slope = abs(at(near).value - at(root).value) / abs(near - root)
    return Estimate(root, min(at(root).error / max(slope, 1e-300) + 2e-5, run[-1] - run[0]))
