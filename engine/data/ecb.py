"""The European Central Bank's daily euro reference rates, and the cross rates they imply."""

from collections.abc import Iterable
from functools import cache
from importlib import resources

import pandas as pd

from engine.errors import InputError

CREDIT = "Source: European Central Bank, euro reference rates; cross rates derived from them."


@cache
def _units_per_euro() -> pd.DataFrame:
    with (resources.files("engine.data") / "ecb_rates.csv.gz").open("rb") as file:
        rates = pd.read_csv(file, compression="gzip", index_col="Date", parse_dates=True)
    rates.insert(0, "EUR", 1.0)
    return rates


@cache
def pairs() -> tuple[str, ...]:
    currencies = list(_units_per_euro().columns)
    return tuple(f"{base}/{quote}" for base in currencies for quote in currencies if base != quote)


def rate(pair: str) -> pd.Series:
    """The price of the first currency in the second: "USD/JPY" is yen for a dollar."""
    rates = _units_per_euro()
    if pair not in pairs():
        raise InputError(
            f"The ECB table has no series {pair!r:.40}. Write two currencies as in 'EUR/JPY', "
            f"from {', '.join(rates.columns)}."
        )
    base, quote = pair.split("/")
    return (rates[quote] / rates[base]).rename(pair)


def ecb_rates(pairs: str | Iterable[str] | None = None) -> pd.DataFrame:
    """The European Central Bank's daily reference rates: the table that "ecb" names.

    Parameters
    ----------
    pairs : list of str, optional
        Any crosses, such as "USD/JPY", which is yen for a dollar. By default, every euro rate.

    Returns
    -------
    DataFrame
        Prices by date, with NaN before a currency was first quoted.

    Examples
    --------
    >>> float(cs.ecb_rates().loc["1999-01-04", "EUR/USD"])
    1.1789
    """
    if pairs is None:
        pairs = [f"EUR/{currency}" for currency in _units_per_euro().columns[1:]]
    names = [pairs] if isinstance(pairs, str) or not isinstance(pairs, Iterable) else pairs
    table = pd.DataFrame({name: rate(name) for name in map(str, names)})
    table.attrs["notes"] = [CREDIT]
    return table
