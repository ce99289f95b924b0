"""Cumulative loss by C-convolution (Cherubini, Gobbi, Mulinacci and Romagnoli, 2012, 6.8)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from engine.arrays import Array, Numbers, as_numbers, as_result
from engine.caching import cached
from engine.copulas import Independence, cell_masses
from engine.copulas.base import Copula, require_copula
from engine.credit.contracts import Legs, Tranche
from engine.credit.curves import payment_dates
from engine.credit.laws import spread_over
from engine.credit.limits import LargePool, require_factor
from engine.credit.loss_law import checked_level
from engine.credit.market import CreditMarket, require_market
from engine.credit.models import FactorModel
from engine.display import tabulated
from engine.errors import InputError
from engine.parameters import Domain
from engine.supervision import checkpoint

# Errors are the gaps to grids this many times coarser. Two cannot both agree by chance.
_COARSER = (2, 3)


@tabulated()
@dataclass(frozen=True, eq=False, repr=False)
class CumulativeLoss:
    """The loss by each year's end: `chances` by (year, point) of the pool's shares `losses`."""

    losses: Array
    chances: Array
    # By year, the names' own expected loss. The law's falls short where it is cut off at the top.
    names_mean: Array
    rate: float
    coarser: "tuple[CumulativeLoss, ...]" = ()

    def __repr__(self) -> str:
        return f"<cumulative loss over {len(self.chances)} years>"

    @property
    def years(self) -> Array:
        return np.arange(1.0, len(self.chances) + 1)

    def mean(self) -> Array:
        return self.chances @ self.losses

    @property
    def _edges(self) -> Array:
        """Each point stands for the losses from the edge before it to the one after."""
        return np.concatenate([[0], (self.losses[1:] + self.losses[:-1]) / 2, self.losses[-1:]])

    def sf(self, x: ArrayLike) -> Numbers:
        """By year, the chance to have lost more than `x`."""
        above = np.pad(np.cumsum(self.chances[:, ::-1], axis=1)[:, ::-1], ((0, 0), (0, 1)))
        return as_result([np.interp(as_numbers("x", x), self._edges, row) for row in above])

    def value_at_risk(self, level: float = 0.99) -> Array:
        """By year."""
        below = np.pad(np.cumsum(self.chances, axis=1), ((0, 0), (1, 0)))
        return np.array([np.interp(checked_level(level), row, self._edges) for row in below])

    def value_at_risk_error(self, level: float = 0.99) -> Array:
        found = self.value_at_risk(level)
        spacing = np.interp(found, self.losses[1:], np.diff(self.losses))
        return _gap(found, [law.value_at_risk(level) for law in self.coarser]) + spacing / 2

    def legs(self, tranche: Tranche) -> Legs:
        """Within a year, a tranche's expected loss is taken to grow evenly."""
        if not isinstance(tranche, Tranche) or tranche.maturity > len(self.chances):
            raise InputError(
                f"Give a Tranche of at most {len(self.chances)} years, not {tranche!r:.60}.",
                "tranche",
            )
        dates, years = payment_dates(tranche.maturity), np.append(0, self.years)
        lost, *rough = (
            np.interp(dates, years, np.append(0, law._tranche_loss(tranche)))
            for law in (self, *self.coarser)
        )
        return Legs.of(dates, self.rate, lost, lost, _gap(lost, rough) + 2e-4 * lost)

    def spreads(self, tranche: Tranche) -> Array:
        """The par spread of the same tranche, to each year's end."""
        lost = np.append(0, self._tranche_loss(tranche))
        found = []
        for dates in map(payment_dates, self.years):
            by_date = np.interp(dates, np.append(0, self.years), lost)
            found.append(Legs.of(dates, self.rate, by_date, by_date, 0 * dates).spread)
        return np.array(found)

    def summary(self, level: float = 0.99) -> pd.DataFrame:
        columns = {"expected loss": self.mean(), "value at risk": self.value_at_risk(level)}
        columns["its error"] = self.value_at_risk_error(level)
        return pd.DataFrame(columns, pd.Index(self.years.astype(int), name="year"))

    @cached_property
    def _calls(self) -> Array:
        return self.chances @ np.maximum(self.losses[:, None] - self.losses, 0)

    def _tranche_loss(self, tranche: Tranche) -> Array:
        # Calls are read by parabolas through the grid, so their error does not depend on where
        # a strike falls between two points.
        calls, ends = self._calls, []
        for strike in np.minimum([tranche.attach, tranche.detach], self.losses[-1]):
            middle = np.clip(np.abs(self.losses - strike).argmin(), 1, self.losses.size - 2)
            near = slice(middle - 1, middle + 2)
            ends.append(np.linalg.solve(np.vander(self.losses[near] - strike), calls[:, near].T)[2])
        return np.clip((ends[0] - ends[1]) / (tranche.detach - tranche.attach), 0, 1)


def cumulative_loss(
    market: CreditMarket, in_time: Copula, years: int = 10, points: int = 256
) -> CumulativeLoss:
    """Loss year by year, with one dependence across names and another through time.

    Each year's loss has the large-pool law of the market's model, at the names' average chance to
    default in that year. The total is cut off where every name has defaulted.

    Parameters
    ----------
    market : CreditMarket
    in_time : Copula
        The copula of the loss so far, first, and the next year's loss. Here large values are bad,
        so it is the upper tail that ties bad years together.
    years : int
    points : int
        The size of the grid of losses. Errors fall as its square.

    Returns
    -------
    CumulativeLoss
        With `mean()`, `value_at_risk(level)` and `spreads(tranche)` by year, and `summary()`.

    Examples
    --------
    >>> market = cs.CreditMarket([0.01] * 125, cs.OneFactor(cs.Gaussian(0.4**0.5)))
    >>> loss = cs.cumulative_loss(market, cs.Clayton(2), years=5)
    >>> round(loss.legs(cs.Tranche(5, 0, 0.03)).spread, 3)
    0.132
    """
    model, in_time = (
        require_factor(require_market(market).model),
        require_copula("in_time", in_time),
    )
    years = Domain.of("[1, 30]", whole=True).check("years", years)
    points = Domain.of("[16, 2048]", whole=True).check("points", points)
    pool = market.pool
    names_mean, top = pool.chances(np.arange(1.0, years + 1)) @ pool.losses, pool.losses.sum()
    yearly = tuple((np.diff(names_mean, prepend=0) / top).tolist())
    cells = 4000 if points > 64 else 800  # of the factor, far finer than the grid of losses

    def on_grid(size: int, *coarser: CumulativeLoss) -> CumulativeLoss:
        chances = _convolved(_yearly_laws(model, yearly, size, cells), in_time)
        return CumulativeLoss(top * _grid(size), chances, names_mean, market.rate, coarser)

    return on_grid(points, *(on_grid(points // times) for times in _COARSER))


def _gap(fine: Array, coarser: list[Array]) -> Array:
    """Between first and second order, a grid errs by less than its gap to one half as fine."""
    gaps = [
        np.abs(rough - fine) / (times - 1) for rough, times in zip(coarser, _COARSER, strict=True)
    ]
    return np.max(gaps, axis=0)


@cached
def _grid(size: int) -> Array:
    """Defaulted shares. They crowd toward 0, where most of a year's chance lies."""
    return np.linspace(0, 1, size + 1) ** 3


def _on_grid(shares: Array, masses: Array, size: int) -> Array:
    grid, shares = _grid(size), np.minimum(shares, 1)
    cell = np.minimum((np.cbrt(shares) * size).astype(int), size - 1)
    return spread_over(cell + (shares - grid[cell]) / np.diff(grid)[cell], size + 1, masses)


@cached
def _year(model: FactorModel, p: float, cells: int) -> tuple[Array, Array]:
    pool = LargePool(model, np.array([p]), np.ones(1), np.zeros(1), 1.0, cells)
    shares, masses = pool.point_masses()
    return shares * (p / max(float(shares @ masses), 1e-300)), masses


@cached
def _yearly_laws(model: FactorModel, yearly: tuple[float, ...], size: int, cells: int) -> Array:
    return np.array([_on_grid(*_year(model, p, cells), size) for p in yearly])


def _convolved(yearly: Array, copula: Copula) -> Array:
    """Each pair of points has the copula's mass on their two spans of probability."""
    size, laws = yearly.shape[1] - 1, [yearly[0]]
    sums = np.minimum(np.add.outer(_grid(size), _grid(size)), 1).ravel()
    place = np.interp(sums, _grid(size), np.arange(size + 1))
    for year in yearly[1:]:
        checkpoint(len(laws) / len(yearly))
        masses = _joint_masses(laws[-1], year, copula)
        laws.append(np.maximum(spread_over(place, size + 1, masses.ravel()), 0))
    return np.array(laws)


def _joint_masses(first: Array, second: Array, copula: Copula) -> Array:
    if copula == Independence():
        return np.outer(first, second)
    u, v = (np.append(0, np.cumsum(law)).clip(0.0, 1.0) for law in (first, second))
    u[-1] = v[-1] = 1
    return cell_masses(copula.cdf(u[:, None], v))
