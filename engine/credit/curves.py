"""One name's chance of survival, and the legs that every credit contract is made of."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array, Numbers, as_numbers, as_result, keeps_labels
from engine.errors import InputError
from engine.numerics.roots import solve_increasing
from engine.parameters import Domain
from engine.pricing import DECIMAL_ADVICE
from engine.recipes import register
from engine.values import Value

QUARTER = 0.25
BASIS_POINT = 1e-4
MATURITIES = "(0, 50]"
RATES = "[-0.2, 0.5]"
RECOVERIES = "[0, 1)"
RECOVERY_ADVICE = "It is the share of the notional that a default leaves: 0.4 for 40%."
SPREAD_ADVICE = "Write it as a decimal a year: 0.012 for 120 basis points."
MOST_HAZARD = 100.0


def numbers_in(name: str, values: Any, domain: str, advice: str = "") -> tuple[float, ...]:
    """One number or several, each held to `domain`."""
    allowed = Domain.of(domain)
    return tuple(allowed.check(name, value, advice) for value in as_list(values))


def as_list(values: Any) -> list[Any]:
    several = isinstance(values, Iterable) and not isinstance(values, str | bytes | dict | set)
    return list(values) if several and getattr(values, "ndim", None) != 0 else [values]


def as_times(name: str, t: ArrayLike) -> Array:
    t = as_numbers(name, t)
    if t.size and (t.min() < 0 or t.max() > 1e4):
        bad = t.min() if t.min() < 0 else t.max()
        raise InputError(f"{name} = {bad:g} is not allowed: give years from 0 to 10,000.", name)
    return t


def payment_dates(maturity: float) -> Array:
    """Each quarter's end. A maturity between two of them leaves a short last period."""
    return np.append(np.arange(1, np.ceil(maturity / QUARTER - 1e-9)) * QUARTER, maturity)


def leg_weights(dates: Array, rate: float) -> tuple[Array, Array, float]:
    """(a, b, c): protection is a @ paid, and the annuity is c - b @ written_off, both by date.

    Protection is discounted from mid-period, and premium is paid on the period's average notional.
    """
    lengths = np.diff(dates, prepend=0)
    middle, premium = np.exp(-rate * (dates - lengths / 2)), lengths * np.exp(-rate * dates)
    return -np.diff(middle, append=0), (premium + np.append(premium[1:], 0)) / 2, premium.sum()


class SurvivalCurve(Value):
    """When one name defaults. A subclass gives the cumulative hazard."""

    def cumulative_hazard(self, t: Array) -> Array:
        raise NotImplementedError

    @keeps_labels
    def survival(self, t: ArrayLike) -> Numbers:
        """The chance of no default by `t` years."""
        return as_result(np.exp(-self.cumulative_hazard(as_times("t", t))))

    @keeps_labels
    def default_chance(self, t: ArrayLike) -> Numbers:
        """The chance of default by the time `t`."""
        return as_result(-np.expm1(-self.cumulative_hazard(as_times("t", t))))

    def cds_spread(self, maturity: ArrayLike, recovery: float = 0.4, rate: float = 0) -> Numbers:
        """The par spread of a credit default swap, as a decimal a year."""
        recovery = Domain.of(RECOVERIES).check("recovery", recovery, RECOVERY_ADVICE)
        rate, spreads = Domain.of(RATES).check("rate", rate, DECIMAL_ADVICE), []
        for years in numbers_in("maturity", np.ravel(maturity), MATURITIES):
            dates = payment_dates(years)
            spreads.append(
                _spread_of(self.default_chance(dates), recovery, *leg_weights(dates, rate))
            )
        return as_result(np.reshape(spreads, np.shape(maturity)))


@register
class HazardCurve(SurvivalCurve):
    """A hazard rate that is constant up to each maturity, and stays at the last one after it.

    Parameters
    ----------
    maturities : list of float
        In years, rising.
    hazards : list of float
        Defaults a year, one for each maturity.

    Examples
    --------
    >>> round(cs.HazardCurve([1, 5], [0.01, 0.02]).survival(3), 4)
    0.9512
    """

    maturities: Any
    hazards: Any

    def _validate(self) -> None:
        self._set("maturities", _rising(self.maturities))
        self._set("hazards", numbers_in("hazards", self.hazards, f"[0, {MOST_HAZARD + 1}]"))
        _one_each("hazards", self.hazards, self.maturities)

    def hazard(self, t: ArrayLike) -> Numbers:
        """The rate of default at `t`, given survival until then."""
        return as_result(np.take(self.hazards, np.searchsorted(self.maturities[:-1], t)))

    def cumulative_hazard(self, t: Array) -> Array:
        return _years_in_each(self.maturities, t) @ np.array(self.hazards)


def bootstrap_cds(
    maturities: ArrayLike, spreads: ArrayLike, recovery: float = 0.4, rate: float = 0
) -> HazardCurve:
    """The piecewise constant hazard curve that reprices one name's credit default swaps.

    Parameters
    ----------
    maturities : list of float
        In years, rising.
    spreads : list of float
        Par spreads as decimals a year: 0.012 is 120 basis points.
    recovery : float
    rate : float
        The continuously compounded interest rate.

    Examples
    --------
    >>> curve = cs.bootstrap_cds([1, 3, 5], [0.006, 0.009, 0.012], rate=0.03)
    >>> round(curve.survival(5), 4), round(curve.cds_spread(3, rate=0.03), 6)
    (0.903, 0.009)
    """
    years, quotes = _rising(maturities), numbers_in("spreads", spreads, "[0, 1)", SPREAD_ADVICE)
    _one_each("spreads", quotes, years)
    recovery = Domain.of(RECOVERIES).check("recovery", recovery, RECOVERY_ADVICE)
    found = bootstrap_names(years, np.array([quotes]), np.array([recovery]), rate, [""])
    return HazardCurve(years, found[0])


def bootstrap_names(
    maturities: tuple[float, ...],
    spreads: Array,
    recoveries: Array,
    rate: float,
    names: Sequence[str],
) -> Array:
    """Hazards by (name, maturity), from spreads likewise."""
    rate = Domain.of(RATES).check("rate", rate, DECIMAL_ADVICE)
    hazards, everyone = np.zeros(spreads.shape), np.arange(len(spreads), dtype=float)
    for k, maturity in enumerate(maturities):
        dates = payment_dates(maturity)
        years = _years_in_each(maturities, dates)
        known, legs = hazards @ years.T, leg_weights(dates, rate)

        def spread(hazard: Array, who: Array, given: Any = (known, years[:, k], legs)) -> Array:
            (before, span, legs), rows = given, who.astype(int)
            chances = -np.expm1(-before[rows] - hazard[:, None] * span)
            return _spread_of(chances, recoveries[rows], *legs)

        least, most = (spread(np.full(len(spreads), h), everyone) for h in (0, MOST_HAZARD))
        for i in np.flatnonzero((spreads[:, k] < least - 1e-14) | (spreads[:, k] > most))[:1]:
            low = spreads[i, k] < least[i]
            raise InputError(
                f"{names[i]}{': ' * bool(names[i])}The {maturity:g}-year spread of "
                f"{spreads[i, k] / BASIS_POINT:,.6g} bp implies "
                f"{'a negative hazard' if low else 'more than a certain default'} after year "
                f"{(0, *maturities)[k]:g}. With the shorter spreads and this recovery it must be "
                f"at {'least' if low else 'most'} {(least if low else most)[i] / BASIS_POINT:,.2f} "
                "bp.",
                "spreads",
            )
        # A close bracket halves the search.
        near = np.minimum(4 * spreads[:, k] / (1 - recoveries), MOST_HAZARD)
        high = np.where(spread(near, everyone) >= spreads[:, k], near, MOST_HAZARD)
        hazards[:, k] = solve_increasing(spread, spreads[:, k], 0, high, (everyone,), 1e-15)
    return hazards


def _spread_of(
    chances: Array, recovery: Array | float, protection: Array, write_off: Array, riskless: float
) -> Array:
    return (1 - recovery) * (chances @ protection) / (riskless - chances @ write_off)


def _years_in_each(maturities: tuple[float, ...], t: Array) -> Array:
    """By (..., piece): how much of the time up to t lies in each piece of a curve."""
    starts = np.array((0, *maturities[:-1]))
    return np.clip(t[..., None] - starts, 0, np.diff(starts, append=np.inf))


def _rising(maturities: Any) -> tuple[float, ...]:
    years = numbers_in("maturities", maturities, MATURITIES)
    if not 0 < len(years) <= 200 or (np.diff(years) <= 0).any():
        raise InputError("Give 1 to 200 maturities, each later than the one before.", "maturities")
    return years


def _one_each(name: str, values: tuple[float, ...], maturities: tuple[float, ...]) -> None:
    if len(values) != len(maturities):
        raise InputError(
            f"There are {len(maturities)} maturities and {len(values)} {name}. Give one for each.",
            name,
        )
