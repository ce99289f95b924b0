"""Checks on the arguments that products and markets share."""

from collections.abc import Iterable

from engine.errors import InputError
from engine.parameters import Domain

MAX_ASSETS = 10
DECIMAL_ADVICE = "Write it as a decimal: 0.2 for 20%."


def per_asset(
    name: str, values: object, domain: str, count: int | None = None, advice: str = ""
) -> tuple[float, ...]:
    """One number for each asset: `count` of them, or any number that a market may have."""
    listed = isinstance(values, Iterable) and not isinstance(values, str | bytes | dict | set)
    if not listed or getattr(values, "ndim", 1) != 1:
        raise InputError(
            f"{name} must be a list with a number for each asset, not {values!r:.60}.", name
        )
    items = list(values)  # type: ignore[call-overload]
    if len(items) != count and (count is not None or not 2 <= len(items) <= MAX_ASSETS):
        wanted = count or f"2 to {MAX_ASSETS}"
        raise InputError(f"{name} lists {len(items)}; give {wanted}, one for each asset.", name)
    allowed = Domain.of(domain)
    return tuple(allowed.check(name, item, advice) for item in items)


def whole_count(years: float, per_year: float) -> int | None:
    """How many periods make `years`, if a whole number do. 0.0833 passes for a month."""
    count = round(years * per_year)
    return count if count >= 1 and abs(years * per_year - count) <= 1e-3 else None


def nearest_dates(years: float, per_year: float) -> str:
    below = int(years * per_year)
    return " or ".join(f"{count / per_year:.6g}" for count in (below, below + 1) if count)
