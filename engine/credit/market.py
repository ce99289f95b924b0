"""A pool of names, and the model that ties their defaults together."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from engine.arrays import Array, Numbers
from engine.credit.curves import (
    MATURITIES,
    RATES,
    RECOVERIES,
    RECOVERY_ADVICE,
    HazardCurve,
    SurvivalCurve,
    as_list,
    numbers_in,
)
from engine.credit.laws import Accuracy, loss_laws
from engine.credit.loss_law import LossLaw
from engine.credit.models import FactorModel
from engine.credit.pool import Pool
from engine.errors import InputError
from engine.multivariate import CopulaN
from engine.parameters import Domain, keyword, parameter
from engine.pricing import DECIMAL_ADVICE
from engine.recipes import register
from engine.samples import in_order
from engine.values import Value

MAX_NAMES = 1000
_HAZARD_ADVICE = "Write it as a decimal, 0.02 for 2% a year. A higher rate needs a HazardCurve."


@register
class CreditMarket(Value):
    """Names that may default, and their dependence.

    Parameters
    ----------
    hazards : list or pandas.Series
        For each of up to 1,000 names, its defaults a year or a curve. A Series names them.
    model : OneFactor, Frailty, CommonShock or CopulaN
        The first three give exact laws. A `CopulaN` of as many variables as names is simulated.
    recovery : float or list
    rate : float
        The continuously compounded interest rate.
    notionals : list, optional
        Equal by default. Only their ratios matter.
    names : list of str, optional

    Examples
    --------
    >>> market = cs.CreditMarket([0.01] * 125, cs.OneFactor(cs.Clayton(0.5)))
    >>> round(market.loss_law(5).value_at_risk(0.99), 4)
    0.2448
    """

    hazards: Any
    model: Any
    recovery: Any = keyword(default=0.4)
    rate: float = parameter(
        "r", "interest rate", RATES, typical=(0, 0.1), default=0.0, advice=DECIMAL_ADVICE
    )
    notionals: Any = keyword(default=None)
    names: Any = keyword(default=None)

    def _validate(self) -> None:
        labelled = isinstance(self.hazards, pd.Series)
        index = self.hazards.index if labelled else None
        names = index if self.names is None else self.names
        hazards, rates = as_list(self.hazards), Domain.of("[0, 1]")
        if not 0 < len(hazards) <= MAX_NAMES:
            raise InputError(f"A pool has 1 to 1,000 names, not {len(hazards):,}.", "hazards")
        checked = (
            h if isinstance(h, SurvivalCurve) else rates.check("hazards", h, _HAZARD_ADVICE)
            for h in hazards
        )
        self._set("hazards", tuple(checked))
        recoveries = in_order("recovery", self.recovery, index, "hazards")
        recoveries = numbers_in("recovery", recoveries, RECOVERIES, RECOVERY_ADVICE)
        if len(as_list(self.recovery)) != 1:
            self._one_each("recovery", recoveries)
        self._set("recovery", recoveries[0] if len(set(recoveries)) == 1 else recoveries)
        if self.notionals is not None:
            notionals = in_order("notionals", self.notionals, index, "hazards")
            notionals = numbers_in("notionals", notionals, "(0, 1e18]")
            self._set("notionals", self._one_each("notionals", notionals))
        if names is not None:
            self._set("names", self._one_each("names", tuple(map(str, as_list(names)))))
        self._check_model()

    def _one_each(self, name: str, values: tuple[Any, ...]) -> tuple[Any, ...]:
        if len(values) != self.size:
            raise InputError(
                f"{name} has {len(values)} entries for {self.size} names. Give one for each.", name
            )
        return values

    def _check_model(self) -> None:
        if not isinstance(self.model, FactorModel | CopulaN):
            raise InputError(
                "model must be OneFactor(link), Frailty(copula), CommonShock(intensity) or a "
                f"copula of all the names, not {self.model!r:.60}.",
                "model",
            )
        if isinstance(self.model, CopulaN) and self.model.dim != self.size:
            raise InputError(
                f"The copula has {self.model.dim} variables and the pool {self.size} names. Give "
                "it one for each name.",
                "model",
            )
        if (shared := getattr(self.model, "shared_hazard", 0)) > (
            least := self.least_hazards
        ).min():
            raise InputError(
                f"The common shock's intensity, {shared:.6g}, is above the hazard of "
                f"{self.labels[least.argmin()]}, which must include it. Use at most "
                f"{least.min():.6g}.",
                "intensity",
            )

    @property
    def size(self) -> int:
        return len(self.hazards)

    @property
    def labels(self) -> tuple[str, ...]:
        return self.names or tuple(f"name {i}" for i in range(self.size))

    @property
    def least_hazards(self) -> Array:
        """Each name's lowest hazard at any time, which bounds a common shock."""
        return np.array(
            [
                min(h.hazards) if isinstance(h, HazardCurve) else h if isinstance(h, float) else 0.0
                for h in self.hazards
            ]
        )

    @cached_property
    def pool(self) -> Pool:
        notionals = self.notionals or (1.0,) * self.size
        severities = np.broadcast_to(1 - np.array(self.recovery), self.size)
        return Pool(self.hazards, tuple(severities.tolist()), notionals)

    def default_chances(self, horizon: float) -> Numbers:
        """Each name's chance of default within `horizon` years; a Series if they have names."""
        chances = self.pool.chances(np.array([checked_horizon(horizon)]))[0]
        return pd.Series(chances, pd.Index(self.names)) if self.names else chances

    def default_counts(self, horizon: float, *, effort: int = 0, seed: int = 0) -> Array:
        """The chances of 0, 1, ..., n defaults within `horizon` years."""
        dates, accuracy = (checked_horizon(horizon),), Accuracy.of(effort, seed)
        return loss_laws(self.pool.counted(), self.model, dates, accuracy).chances[0].copy()

    def loss_law(self, horizon: float, *, effort: int = 0, seed: int = 0) -> LossLaw:
        """The law of the share of the pool's notional that is lost within `horizon` years."""
        horizon, accuracy = checked_horizon(horizon), Accuracy.of(effort, seed)
        return LossLaw(self.pool, self.model, horizon, accuracy, self.labels)


def checked_horizon(horizon: float) -> float:
    return Domain.of("[0" + MATURITIES[2:]).check("horizon", horizon)


def require_market(market: object) -> CreditMarket:
    if not isinstance(market, CreditMarket):
        raise InputError(f"market must be a CreditMarket, not {market!r:.60}.", "market")
    return market
