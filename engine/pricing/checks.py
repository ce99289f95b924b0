"""Checks on the arguments that products and markets share."""

from collections.abc import Iterable
from typing import Any

from engine.errors import InputError
from engine.parameters import Domain

MAX_ASSETS = 20
DECIMAL_ADVICE = "Write it as a decimal: 0.2 for 20%."


def listed(name: str, values: Any, count: int | None = None) -> list[Any]:
    """One item for each asset: `count` of them, or any number that a market may have."""
    is_list = isinstance(values, Iterable) and not isinstance(values, str | bytes | dict | set)
    if not is_list or getattr(values, "ndim", 1) != 1:
        raise InputError(
            f"{name} must be a list with a number for each asset, not {values!r:.60}.", name
        )
    items = list(values)
    if len(items) != count and (count is not None or not 1 <= len(items) <= MAX_ASSETS):
        wanted = count or f"1 to {MAX_ASSETS}"
        raise InputError(f"{name} lists {len(items)}; give {wanted}, one for each asset.", name)
    return items


def per_asset(
    name: str, values: object, domain: str, count: int | None = None, advice: str = ""
) -> tuple[float, ...]:
    allowed = Domain.of(domain)
    return tuple(allowed.check(name, item, advice) for item in listed(name, values, count))


def whole_count(years: float, per_year: float) -> int | None:
    """How many periods make `years`, if a whole number do. 0.0833 passes for a month."""
    count = round(years * per_year)
    return count if count >= 1 and abs(years * per_year - count) <= 1e-3 else None


def nearest_dates(years: float, per_year: float) -> str:
    below = int(years * per_year)
    return " or ".join(f"{count / per_year:.6g}" for count in (below, below + 1) if count)
