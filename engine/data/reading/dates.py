"""A column of dates, read as a whole so that one row can settle the order for all."""

import re
from collections import defaultdict
from typing import NamedTuple

import numpy as np

from engine.data.reading.cells import TextColumn
from engine.data.reading.date_spellings import match_date, month_number
from engine.data.reading.options import DATE_ORDERS, Options
from engine.data.reading.report import Report
from engine.errors import InputError

STAMP = "datetime64[us]"
NO_DATE = np.datetime64("NaT", "us")
DAY = 86_400 * 10**6
# Two-digit years below this are in the 2000s, as in spreadsheets' rule but with more room ahead.
_CENTURY_TURN = 50
_IN_UTC = re.compile(r"9 ?(Z|UTC|GMT)$", re.I)
# The first day of each month from the year 1000 to January 3000, in days since 1970.
_MONTH_STARTS = np.arange("1000-01", "3000-02", dtype="datetime64[M]").astype("datetime64[D]")
_MONTH_STARTS = _MONTH_STARTS.view(np.int64)

Fields = dict[str, np.ndarray]


class Dates(NamedTuple):
    """Each row's clock time as written (NaT if it has none), and its offset from UTC, if given."""

    local: np.ndarray
    minutes_east: np.ndarray | None = None


def read_dates(cells: TextColumn, lines: np.ndarray, options: Options, report: Report) -> Dates:
    fields = _fields(cells)
    clock = _clock(fields)
    readings = {"dmy": _days(fields, "dmy") + clock}
    order = "dmy"
    if fields["unordered"].any():
        readings |= {other: _days(fields, other) + clock for other in ("mdy", "ymd")}
        order = _settle_order(readings, fields, cells, lines, options)
        report.note(f"Dates are read {DATE_ORDERS[order]}.")
    if fields["short_year"].any():
        report.note(f"Two-digit years are read as 19{_CENTURY_TURN} to 20{_CENTURY_TURN - 1}.")
    east = fields["sign"] * (60 * fields["east"] + fields["east_minute"])
    return Dates(readings[order], east if fields["zoned"].any() else None)


def _fields(cells: TextColumn) -> Fields:
    """Every part of every date. Cells of one shape hold each part at the same place."""
    fields: Fields = defaultdict(lambda: np.zeros(len(cells), np.int32))
    matches = [match_date(shape) for shape in cells.shapes]
    for code, rows, characters in cells.groups([match is not None for match in matches]):
        match = matches[code]
        assert match is not None
        parts = {name: text for name, text in match.groupdict().items() if text}
        fields["month"][rows] = month_number(parts["name"]) if "name" in parts else 1
        fields["day"][rows] = 1
        for name, text in parts.items():
            if text.isdigit():
                fields[name][rows] = _whole_numbers(characters[:, slice(*match.span(name))])
        fields["zoned"][rows] = "sign" in parts or _IN_UTC.search(match[0]) is not None
        fields["unordered"][rows] = "first" in parts
        fields["dotted"][rows] = parts.get("gap") == "."
        fields["short_year"][rows] = len(parts["year"]) == 2
        fields["sign"][rows] = -1 if parts.get("sign") == "-" else 1
        fields["fraction"][rows] *= 10 ** (6 - len(parts.get("fraction", "")))
        if "quarter" in parts:
            fields["month"][rows] = 3 * fields["quarter"][rows] - 2
        if "half" in parts:
            afternoon = parts["half"][0] in "pP"
            fields["hour"][rows] = fields["hour"][rows] % 12 + 12 * afternoon
    return fields


def _whole_numbers(digits: np.ndarray) -> np.ndarray:
    numbers = np.zeros(len(digits), np.int32)
    for place in digits.T:
        numbers *= 10
        numbers += place - ord("0")
    return numbers


def _days(fields: Fields, order: str) -> np.ndarray:
    unordered, short = fields["unordered"] > 0, fields["short_year"] > 0
    written = dict(zip(order, (fields["first"], fields["middle"], fields["year"]), strict=True))
    year, month, day = (
        np.where(unordered, written[name[0]], fields[name]) for name in ("year", "month", "day")
    )
    if short.any():
        year = np.where(short, year + np.where(year < _CENTURY_TURN, 2000, 1900), year)
    days = calendar_days(year, month, day)
    if fields["week"].any():
        # ISO week 1 is the one with 4 January in it.
        known = ~np.isnat(days) & (fields["week"] > 0)
        fourth = days[known].astype("datetime64[D]") + 3
        monday = np.busday_offset(fourth, 0, roll="backward", weekmask="Mon")
        days[known] = monday + 7 * (fields["week"][known] - 1)
    return days


def _clock(fields: Fields) -> np.ndarray:
    hour, minute, second = (fields[name].astype(np.int64) for name in ("hour", "minute", "second"))
    clock = ((hour * 60 + minute) * 60 + second) * 10**6 + fields["fraction"]
    valid = (clock <= DAY) & (minute < 60) & (second <= 60)
    return np.where(valid, clock.view("timedelta64[us]"), np.timedelta64("NaT", "us"))


def calendar_days(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """NaT where there is no such day."""
    valid = (year >= 1000) & (year <= 2999) & (month >= 1) & (month <= 12) & (day >= 1) & (day < 32)
    months = np.where(valid, (year - 1000) * 12 + month - 1, 0).astype(int)
    days = _MONTH_STARTS[months] + np.where(valid, day - 1, 0).astype(int)
    return np.where(valid & (days < _MONTH_STARTS[1:][months]), (days * DAY).view(STAMP), NO_DATE)


def _settle_order(
    readings: Fields, fields: Fields, cells: TextColumn, lines: np.ndarray, options: Options
) -> str:
    unordered = fields["unordered"] > 0
    valid = {order: ~np.isnat(stamps) & unordered for order, stamps in readings.items()}
    most = max(rows.sum() for rows in valid.values())
    orders = [order for order, rows in valid.items() if rows.sum() == most]
    if options.date_order in orders:
        return str(options.date_order)
    only_day, only_month = valid["dmy"] & ~valid["mdy"], valid["mdy"] & ~valid["dmy"]
    if only_day.any() and only_month.any() and "ymd" not in orders:
        if options.date_order:
            return options.date_order
        day, month = only_day.argmax(), only_month.argmax()
        raise InputError(
            f"The dates disagree on whether the day or the month comes first: line {lines[day]} "
            f"has {cells[day]!r} and line {lines[month]} has {cells[month]!r}. "
            "Write them all one way.",
            "date_order",
        )
    if most and "ymd" in orders and len(orders) > 1:
        # 14/03/24 could be in 2014, but then the rows would lie years apart.
        spans = {order: np.ptp(readings[order][valid[order]]) for order in orders}
        if spans["ymd"] >= min(spans[order] for order in orders if order != "ymd"):
            orders.remove("ymd")
    if orders == ["dmy", "mdy"] and fields["dotted"][unordered].all():
        return "dmy"
    differs = valid[orders[0]] & (readings[orders[0]] != readings[orders[-1]])
    if not differs.any():
        return orders[0]
    row = differs.argmax()
    question = "the day or the month" if "ymd" not in orders else "the year, the day or the month"
    meanings = " or ".join(str(readings[order][row])[:10] for order in orders)
    choices = " or ".join(f"{DATE_ORDERS[order]} (date_order={order!r})" for order in orders)
    raise InputError(
        f"The dates do not show whether {question} comes first: {cells[row]!r} on line "
        f"{lines[row]} could be {meanings}. Choose {choices}.",
        "date_order",
    )
