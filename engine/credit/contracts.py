"""Tranches and k-th-to-default swaps, priced from the expected losses at their payment dates."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Literal, NamedTuple

import numpy as np
from scipy.interpolate import make_interp_spline

from engine.arrays import Array
from engine.caching import cached
from engine.credit.curves import (
    BASIS_POINT,
    MATURITIES,
    SPREAD_ADVICE,
    leg_weights,
    payment_dates,
)
from engine.credit.laws import SKETCH, Accuracy, Model, loss_laws
from engine.credit.market import MAX_NAMES, CreditMarket, require_market
from engine.credit.models import FactorModel
from engine.credit.pool import Pool
from engine.credit.severities import excess_severity
from engine.errors import InputError
from engine.parameters import one_of, parameter
from engine.pricing import Quote
from engine.recipes import register
from engine.values import Value

_SHARE_ADVICE = "It is a share of the pool's notional: 0.03 for 3%."
_SKETCHED_DATES = np.array([0.05, 0.15, 0.35, 0.65, 1])
# A loss that rises more between two of those may do so at any time, which no spline can tell.
_MOST_SKETCHED_RISE = 0.5


class Legs(NamedTuple):
    """A contract's two legs and its expected loss at maturity, per unit of its notional."""

    protection: float
    annuity: float
    expected_loss: float
    # Of those three, in order.
    errors: tuple[float, float, float] = (0.0, 0.0, 0.0)

    @classmethod
    def of(cls, dates: Array, rate: float, paid: Array, written_off: Array, error: Array) -> "Legs":
        protection, premium, riskless = leg_weights(dates, rate)
        errors = float(np.abs(protection) @ error), float(premium @ error), float(error[-1])
        annuity = float(riskless - premium @ written_off)
        return cls(float(protection @ paid), annuity, float(paid[-1]), errors)

    @property
    def spread(self) -> float:
        return self.protection / self.annuity

    @property
    def spread_error(self) -> float:
        return self.upfront_error(self.spread) / self.annuity

    def upfront(self, running: float) -> float:
        return self.protection - running * self.annuity

    def upfront_error(self, running: float) -> float:
        return self.errors[0] + running * self.errors[1]


class CreditContract(Value):
    """Protection against defaults, bought for an upfront and a running spread."""

    maturity: float = parameter("T", "maturity", MATURITIES, typical=(1, 10), start=5)

    if TYPE_CHECKING:
        # Each contract has it as its last field.
        @property
        def running(self) -> float: ...

    @property
    def label(self) -> str:
        raise NotImplementedError

    def flows(self, pool: Pool, model: Model, accuracy: Accuracy) -> tuple[Array, Array, Array]:
        """Expected by each payment date: what is paid, the notional written off, and the error."""
        raise NotImplementedError

    def legs(self, market: CreditMarket, effort: int | None = 0, seed: int = 0) -> Legs:
        market = require_market(market)
        return self.legs_on(market.pool, market.model, market.rate, Accuracy.of(effort, seed))

    def legs_on(self, pool: Pool, model: Model, rate: float, accuracy: Accuracy) -> Legs:
        return Legs.of(payment_dates(self.maturity), rate, *self.flows(pool, model, accuracy))

    def quote(
        self, market: CreditMarket, method: str | None, effort: int | None, seed: int
    ) -> Quote:
        exact = isinstance(require_market(market).model, FactorModel)
        how: Literal["exact", "simulation"] = "exact" if exact else "simulation"
        one_of("method", method or how, [how])
        legs = self.legs(market, effort, seed)
        return Quote(legs.upfront(self.running), legs.upfront_error(self.running), how)

    @property
    def _dates(self) -> tuple[float, ...]:
        return tuple(payment_dates(self.maturity).tolist())


@register
class Tranche(CreditContract):
    """Protection on the part of a pool's loss between two points, with quarterly legs.

    Parameters
    ----------
    maturity : float
        In years.
    attach, detach : float
        Shares of the pool's notional.
    running : float
        The spread that is paid beside the upfront, as a decimal a year.

    Examples
    --------
    >>> market = cs.CreditMarket([0.01] * 125, cs.OneFactor(cs.Gaussian(0.55)), rate=0.05)
    >>> round(cs.price(cs.Tranche(5, 0, 0.03, running=0.05), market).value, 4)
    0.309
    """

    attach: float = parameter(
        "a", "attachment", "[0, 1]", typical=(0, 0.3), start=0.03, advice=_SHARE_ADVICE
    )
    detach: float = parameter(
        "d", "detachment", "[0, 1]", typical=(0, 1), start=0.06, advice=_SHARE_ADVICE
    )
    running: float = parameter(
        "c", "running spread", "[0, 1]", typical=(0, 0.05), default=0.0, advice=SPREAD_ADVICE
    )

    def _validate(self) -> None:
        if self.detach - self.attach < 1e-9:
            raise InputError(
                f"The attachment point, {self.attach * 100:g}%, must lie below the detachment "
                f"point, {self.detach * 100:g}%. A tranche bears the losses between them.",
                "attach",
            )

    @property
    def label(self) -> str:
        return f"{self.attach * 100:g}–{self.detach * 100:g}%"

    def flows(self, pool: Pool, model: Model, accuracy: Accuracy) -> tuple[Array, Array, Array]:
        def at(dates: tuple[float, ...]) -> tuple[Array, Array]:
            return loss_laws(pool, model, dates, accuracy).tranche_loss(self.attach, self.detach)

        if accuracy.effort == SKETCH and isinstance(model, FactorModel) and self.maturity >= 2:
            few, straight, curved = _between_few(self._dates)
            known, doubt = at(few)
            if np.diff(known, prepend=0).max() < _MOST_SKETCHED_RISE:
                lost = np.clip(curved @ known, 0, 1)
                return lost, lost, np.abs(curved) @ doubt + 3 * np.abs(lost - straight @ known)
        lost, error = at(self._dates)
        return lost, lost, error


@cached
def _between_few(dates: tuple[float, ...]) -> tuple[tuple[float, ...], Array, Array]:
    """A few of the dates, and the weights that join a loss at those by lines and by a spline."""
    few = np.array(dates)[np.unique(np.ceil(_SKETCHED_DATES * len(dates)).astype(int)) - 1]
    knots, each = np.append(0, few), np.eye(few.size + 1)[:, 1:]
    straight, curved = (make_interp_spline(knots, each, degree)(dates) for degree in (1, 3))
    return tuple(few.tolist()), straight, curved


@register
class KthToDefault(CreditContract):
    """Protection on one name's notional, which pays the loss of the k-th name to default.

    The pool's notionals play no part. On a pool of one name, it is a credit default swap.

    Parameters
    ----------
    maturity : float
        In years.
    k : int
    running : float
        The spread that is paid beside the upfront, as a decimal a year.

    Examples
    --------
    >>> market = cs.CreditMarket([0.01] * 5, cs.OneFactor(cs.Independence()))
    >>> round(cs.par_spread(cs.KthToDefault(5, 1), market), 4)
    0.03
    """

    k: int = parameter("k", "rank", f"[1, {MAX_NAMES}]", typical=(1, 5), start=1, whole=True)
    running: float = parameter(
        "c", "running spread", "[0, 1]", typical=(0, 0.05), default=0.0, advice=SPREAD_ADVICE
    )

    @property
    def label(self) -> str:
        ending = "th" if 10 < self.k % 100 < 14 else {1: "st", 2: "nd", 3: "rd"}.get(self.k % 10)
        return f"{self.k}{ending or 'th'} to default"

    def flows(self, pool: Pool, model: Model, accuracy: Accuracy) -> tuple[Array, Array, Array]:
        count = len(pool.hazards)
        if self.k > count:
            raise InputError(f"k = {self.k} is more than the pool's {count} names.", "k")
        laws = loss_laws(pool.counted(), model, self._dates, accuracy)
        triggered, error = laws.mean_of(np.arange(count + 1.0) >= self.k)
        paid = np.mean(pool.severities) * triggered
        if len(set(pool.severities)) > 1:
            extra, doubt = excess_severity(pool, model, self._dates, accuracy)
            paid, error = paid + extra[:, self.k - 1], error + doubt[:, self.k - 1]
        return paid, triggered, error


def require_contract(contract: object) -> CreditContract:
    if not isinstance(contract, CreditContract):
        raise InputError(
            f"contract must be a Tranche or a KthToDefault, not {contract!r:.60}.", "contract"
        )
    return contract


def par_spread(
    contract: CreditContract, market: CreditMarket, *, effort: int = 0, seed: int = 0
) -> float:
    """The running spread, as a decimal a year, at which a contract needs no upfront.

    Parameters
    ----------
    contract : Tranche or KthToDefault
    market : CreditMarket
    effort, seed : int
        Each step of effort, from -2 to 3, takes a thirtieth of the tolerance, or four times the
        65,536 paths of a simulated model. -3 is a quick sketch, from a few dates or paths.
        `contract.legs(market).spread_error` is the error.

    Examples
    --------
    >>> market = cs.CreditMarket([0.01] * 125, cs.OneFactor(cs.Gaussian(0.55)), rate=0.05)
    >>> round(cs.par_spread(cs.Tranche(5, 0.03, 0.06), market), 4)
    0.0471
    """
    return require_contract(contract).legs(market, effort, seed).spread


def expected_loss(
    tranche: CreditContract, market: CreditMarket, *, effort: int = 0, seed: int = 0
) -> float:
    """The expected loss at maturity, not discounted, as a share of the contract's notional.

    Parameters
    ----------
    tranche : Tranche or KthToDefault
    market : CreditMarket
    effort, seed : int
        As for `par_spread`.

    Examples
    --------
    >>> market = cs.CreditMarket([0.01] * 125, cs.OneFactor(cs.Clayton(0.5)))
    >>> round(cs.expected_loss(cs.Tranche(5, 0, 0.03), market), 4)
    0.5508
    """
    return require_contract(tranche).legs(market, effort, seed).expected_loss


def spread_deltas(
    contracts: Sequence[CreditContract], market: CreditMarket, *, effort: int = 0, seed: int = 0
) -> Array:
    """Each contract's gain when all spreads widen by a basis point, over the whole pool's gain.

    It is the notional of the pool that hedges one unit of the contract, which pays its `running`
    spread or, if that is 0, its par spread. Hazards rise by a basis point over the loss given
    default.

    Parameters
    ----------
    contracts : list of Tranche or KthToDefault
    market : CreditMarket
    effort, seed : int
        As for `par_spread`.

    Examples
    --------
    >>> market = cs.CreditMarket([0.01] * 125, cs.OneFactor(cs.Gaussian(0.55)))
    >>> cs.spread_deltas([cs.Tranche(5, 0, 0.03), cs.Tranche(5, 0, 1)], market).round(1).tolist()
    [15.3, 1.0]
    """
    market, accuracy = require_market(market), Accuracy.of(effort, seed)
    wider = market.pool.widened(BASIS_POINT)

    def gain(contract: CreditContract) -> float:
        before = contract.legs(market, effort, seed)
        running = contract.running or before.spread
        after = contract.legs_on(wider, market.model, market.rate, accuracy)
        return after.upfront(running) - before.upfront(running)

    def pools_gain(maturity: float) -> float:
        dates = payment_dates(maturity)
        lost = [pool.chances(dates) @ pool.losses for pool in (market.pool, wider)]
        before, after = (Legs.of(dates, market.rate, x, x, 0 * x) for x in lost)
        return after.upfront(before.spread)

    return np.array([gain(require_contract(c)) / pools_gain(c.maturity) for c in contracts])
