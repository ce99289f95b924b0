"""A pool from a table of names: typed, in a file, or invented."""

import csv
import io
import re
from itertools import islice
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtri

from engine.arrays import Array
from engine.credit.curves import (
    BASIS_POINT,
    MOST_HAZARD,
    RECOVERIES,
    RECOVERY_ADVICE,
    SPREAD_ADVICE,
    HazardCurve,
    bootstrap_names,
    numbers_in,
)
from engine.credit.market import MAX_NAMES
from engine.data.reading import archives, text, workbooks
from engine.data.reading.cells import STORED_NUMBER
from engine.data.reading.files import Source, _load
from engine.data.reading.options import check_bytes
from engine.data.reading.report import Report
from engine.errors import InputError
from engine.parameters import Domain

_KINDS = {
    "recovery": r"recov|^rr\b",
    "severity": r"\blgd\b|loss given",
    "notional": r"notional|exposure|\bead\b|weight|amount|size",
    "hazard": r"hazard|intensity",
    "chance": r"\bpd\b|\bpd\d|default|prob|chance",
    "spread": r"spread|\bcds\b|^\d+(\.\d+)? ?(y|yr|years?|m|months?)\b",
    "name": r"name|issuer|obligor|ticker|entity|company|borrower|counterparty",
}
_TENOR = re.compile(r"(\d+(?:\.\d+)?)[ -]?(y|m)")
_DOMAINS = {"recovery": RECOVERIES, "severity": "(0, 1]", "notional": "(0, 1e18]"}
_EXAMPLE = "A header such as: name, spread (bp), recovery (%), notional."


class _Column(NamedTuple):
    kind: str
    header: str
    cells: list[str]

    @property
    def years(self) -> float:
        """A spread is for five years unless its header says, and a default chance for one."""
        tenor = _TENOR.search(self.header.lower())
        usual = 5.0 if self.kind == "spread" else 1.0
        return float(tenor[1]) / (12 if tenor[2] == "m" else 1) if tenor else usual


def read_pool(source: Source, recovery: float = 0.4, rate: float = 0) -> pd.DataFrame:
    """A table of names, as the columns `hazard`, `recovery` and `notional` for a `CreditMarket`.

    Parameters
    ----------
    source : path, bytes or open file
        Text or a workbook, with a header and a row for each name. It has columns of spreads, of
        default chances or of hazards, and may have `name`, `recovery` or `LGD`, and `notional`.
        Numbers are decimals unless they or their header say % or bp. Several columns such as
        "3y spread" or "PD 1y" give each name a curve; with no term, a spread is for five years
        and a default chance for one.
    recovery : float
        For a table that gives none.
    rate : float
        The interest rate at which spreads are turned into hazards.

    Examples
    --------
    >>> pool = cs.read_pool(b"name,spread (bp),recovery\\nAlder,60,40%\\nBirch,150,25%")
    >>> pool.hazard.round(4).tolist()
    [0.01, 0.02]
    >>> model = cs.OneFactor(cs.Gaussian(0.5))
    >>> market = cs.CreditMarket(pool.hazard, model, pool.recovery, notionals=pool.notional)
    """
    recovery = Domain.of(RECOVERIES).check("recovery", recovery, RECOVERY_ADVICE)
    rows, decimal_comma = _rows(_load(source, 1)[1])
    columns, notes = _columns(rows)
    names = next((c.cells for c in columns if c.kind == "name"), [""] * (len(rows) - 1))
    names = [name[:60] or f"Name {i}" for i, name in enumerate(names, 1)]
    if len(set(names)) < len(names):
        twice = next(name for name in names if names.count(name) > 1)
        raise InputError(f"{twice!r} is listed twice. One name defaults once: add its rows up.")

    def only(kind: str, default: Any) -> Any:
        found = [column for column in columns if column.kind == kind]
        if len(found) > 1:
            raise InputError(f"Both {found[0].header!r} and {found[1].header!r} fit. Remove one.")
        return _numbers(found[0], names, decimal_comma) if found else default

    recoveries = only("recovery", 1 - only("severity", np.full(len(names), 1 - recovery))).round(12)
    kind = next(k for k in ("spread", "chance", "hazard") if any(c.kind == k for c in columns))
    quoted = sorted((c for c in columns if c.kind == kind), key=lambda column: column.years)
    notes += [f"The column {c.header!r} is not used." for c in _rivals(columns, kind)]
    years = tuple(column.years for column in quoted)
    if len(set(years)) < len(years) or not 0 < years[0] <= years[-1] <= 50:
        raise InputError(f"Give each {kind} column its own term up to 50 years, as in '5y {kind}'.")
    values = np.array([_numbers(column, names, decimal_comma) for column in quoted]).T
    if kind == "spread":
        values = bootstrap_names(years, values, recoveries, rate, names)
    elif kind == "chance":
        values = np.diff(-np.log1p(-values), prepend=0) / np.diff(years, prepend=0)
        for i in np.flatnonzero((values < 0).any(axis=1) | (values > MOST_HAZARD).any(axis=1))[:1]:
            raise InputError(
                f"{names[i]}: the default chances imply a negative or endless hazard. Each is the "
                "chance from today, so they must rise with the term."
            )
    table = _table(names, years, values, recoveries, only("notional", 1.0))
    terms = ", ".join(f"{year:g}" for year in years)
    read = {"spread": "CDS spreads", "chance": "default chances", "hazard": "hazard rates"}[kind]
    term = f" at {terms} year{'s' * (years != (1,))}" * (kind != "hazard" or len(years) > 1)
    table.attrs["notes"] = [f"{len(names):,} names are read, with {read}{term}.", *notes]
    return table


def example_pool(
    names: int = 125,
    spread: float = 0.006,
    recovery: float = 0.4,
    rate: float = 0,
    slope: float = 0,
) -> pd.DataFrame:
    """An invented index, as `read_pool` gives one. Its spreads are lognormal quantiles.

    Parameters
    ----------
    names : int
    spread : float
        The names' average five-year spread, as a decimal.
    recovery, rate : float
    slope : float
        From 0 to 0.6. Spreads grow as this power of the maturity.

    Examples
    --------
    >>> round(float(cs.example_pool().hazard.mean()), 4)
    0.01
    """
    count = Domain.of(f"[1, {MAX_NAMES}]", whole=True).check("names", names)
    [spread] = numbers_in("spread", [spread], "[0, 0.1]", SPREAD_ADVICE)
    recoveries = np.full(count, Domain.of(RECOVERIES).check("recovery", recovery, RECOVERY_ADVICE))
    slope = Domain.of("[0, 0.6]").check("slope", slope)
    sizes = np.exp(0.6 * ndtri((np.arange(count) + 0.5) / count))
    years = (1.0, 3.0, 5.0, 7.0, 10.0) if slope else (5.0,)
    spreads = np.outer(spread * sizes / sizes.mean(), (np.array(years) / 5) ** slope)
    labels = [f"Name {i}" for i in range(1, count + 1)]
    hazards = bootstrap_names(years, spreads, recoveries, rate, labels)
    return _table(labels, years, hazards, recoveries, 1.0)


def _table(
    names: list[str], years: tuple[float, ...], hazards: Array, recovery: Array, notional: Any
) -> pd.DataFrame:
    flat = len(years) == 1 and hazards.max() <= 1
    column = hazards[:, 0] if flat else [HazardCurve(years, row) for row in hazards.tolist()]
    table = {"hazard": column, "recovery": recovery, "notional": notional}
    return pd.DataFrame(table, pd.Index(names, name="name"))


def _rivals(columns: list[_Column], kind: str) -> list[_Column]:
    return [c for c in columns if c.kind in {"spread", "chance", "hazard"} - {kind}]


def _rows(data: bytes) -> tuple[list[list[str]], bool]:
    """The rows that hold anything, and whether a comma in a number is its decimal mark."""
    check_bytes(len(data))
    data, kind = archives.unpack(data)
    if kind is archives.Format.WORKBOOK:
        with workbooks.open_sheets(data) as sheets:
            first = next(iter(sheets.values()), iter(()))
            rows, separator = [cells for _, cells in islice(first, 3 * MAX_NAMES)], ""
    else:
        content = text.decode(data, None, Report()).strip()
        separator = next((mark for mark in "\t;" if mark in content[:2000]), ",")
        try:
            reader = csv.reader(io.StringIO(content), delimiter=separator, skipinitialspace=True)
            rows = list(islice(reader, 3 * MAX_NAMES))
        except csv.Error:
            raise InputError(f"The table cannot be read. Save it as CSV. {_EXAMPLE}") from None
    rows = [[cell.replace(STORED_NUMBER, "").strip() for cell in row] for row in rows]
    rows = [row for row in rows if any(row)]
    # A title may stand above the header.
    rows = rows[next((i for i, row in enumerate(rows[:5]) if sum(map(bool, row)) > 1), 0) :]
    if not 2 <= len(rows) <= MAX_NAMES + 1:
        raise InputError(f"Give a header and a row for each of 1 to 1,000 names. {_EXAMPLE}")
    marks = re.search(r"\d,(\d{1,2}|\d{4,})\b|\b0,\d", " ".join(map(" ".join, rows[1:])))
    return rows, bool(marks) or separator == ";"


def _columns(rows: list[list[str]]) -> tuple[list[_Column], list[str]]:
    headers, columns, notes = rows[0], [], []
    for number, row in enumerate(rows[1:], 1):
        if any(row[len(headers) :]):
            raise InputError(
                f"Row {number}, {row[0]!r:.40}, has more cells than the header. Put a name or a "
                "number that holds a comma in quotation marks."
            )
    for i, header in enumerate(headers):
        words = header.lower().replace("_", " ")
        kind = next((kind for kind, mark in _KINDS.items() if re.search(mark, words)), "")
        cells = [(*row, *[""] * len(headers))[i] for row in rows[1:]]
        if kind or (i == 0 and re.search(r"[^\W\d]", cells[0])):
            columns.append(_Column(kind or "name", words[:40], cells))
        elif header:
            notes.append(f"The column {header!r:.40} is not used.")
    if not _rivals(columns, ""):
        raise InputError(f"No column holds spreads, default chances or hazards. {_EXAMPLE}")
    return columns, notes


def _numbers(column: _Column, names: list[str], decimal_comma: bool) -> Array:
    domain, values = Domain.of(_DOMAINS.get(column.kind, "[0, 1)")), []
    # Semicolons come with decimal commas, unless the column itself shows points.
    if not any("," in cell for cell in column.cells):
        decimal_comma = (
            decimal_comma
            and all(re.fullmatch(r"[1-9]\d{0,2}(\.\d{3})+|\d+", c) for c in column.cells)
            and column.kind == "notional"
        )
    for name, cell in zip(names, column.cells, strict=True):
        unit = re.search(r"%|bp", cell.lower()) or re.search(r"%|\bbps?\b|percent", column.header)
        digits = re.sub(r"%|bps?|[\s'$€£¥]", "", cell.lower())
        digits = (
            digits.replace(".", "").replace(",", ".") if decimal_comma else digits.replace(",", "")
        )
        try:
            value = float(digits) * (1 if not unit else BASIS_POINT if "b" in unit[0] else 0.01)
        except ValueError:
            raise InputError(f"{name}: {column.header} is {cell!r:.40}. Give a number.") from None
        if value not in domain:
            advice = " If it is in percent or basis points, write % or bp in the header."
            raise InputError(
                f"{name}: {column.header} is {cell:.40}, and as a decimal it must lie in {domain}."
                + advice * (not unit and value >= 1)
            )
        values.append(value)
    return np.array(values)
