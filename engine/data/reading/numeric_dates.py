"""Dates written as plain numbers, which have to be told from prices that look like them."""

import numpy as np

from engine.arrays import Array
from engine.data.reading.cells import TextColumn
from engine.data.reading.date_spellings import names_dates
from engine.data.reading.dates import DAY, NO_DATE, Dates, calendar_days
from engine.data.reading.numbers import NumberColumn
from engine.data.reading.report import Report
from engine.errors import InputError

_EPOCH_UNITS = {"seconds": 10**6, "milliseconds": 10**3, "microseconds": 1, "nanoseconds": 1e-3}


def dates_from_numbers(cells: TextColumn, heading: str, report: Report) -> Dates | None:
    """Dates such as 20240307, 202403 or 2024.03 and, under a heading for dates, counts of time."""
    column = NumberColumn(cells)
    values = column.read(".")
    with_either_mark = np.where(np.isnan(values), column.read(","), values)
    if (dotted := _years_with_a_point(with_either_mark, heading, report)) is not None:
        return Dates(dotted)
    present, named = np.isfinite(values), names_dates(heading)
    steps = np.abs(np.diff(values[present]))
    # Under any other heading, only a column that ticks like a calendar is taken for one.
    counts_up = steps.size > 2 and 0.5 < np.mean(steps == 1) < 1
    whole = np.where(present & (values == np.round(values)), values, 0)
    ones = np.ones_like(whole)
    readings = {
        "year, month and day": calendar_days(whole // 10**4, whole // 100 % 100, whole % 100),
    }
    months = calendar_days(whole // 100, whole % 100, ones)
    if named or counts_up or not heading or _run_like_months(months[present]):
        readings["year and month"] = months
    if named or (counts_up and np.nanmin(values) > 25_000):
        readings["spreadsheet day numbers"] = _counted(values, 7000, 80_000, DAY, "1899-12-30")
    if named:
        readings["years"] = calendar_days(np.where(whole > 1500, whole, 0), ones, ones)
    if named or (not heading and steps.size > 1 and np.mean(steps == steps[0]) > 0.5):
        for unit, size in _EPOCH_UNITS.items():
            low, high = 1e14 / size, 5e15 / size
            readings[f"{unit} since 1970, in UTC"] = _counted(values, low, high, size, "1970")
    for meaning, stamps in readings.items():
        valid = ~np.isnat(stamps)
        # A table of yearly figures may follow the monthly one, so the first rows decide.
        if valid[present][:3].all() and valid.sum() > 0.5 * present.sum():
            report.note(f"The numbers in the date column are read as {meaning}.")
            return Dates(stamps, np.zeros(stamps.size, int) if "UTC" in meaning else None)
    return None


def _counted(values: Array, low: float, high: float, unit: float, origin: str) -> np.ndarray:
    valid = (values > low) & (values < high)
    milliseconds = np.round(np.where(valid, values, 0) * (unit / 1000)).astype("timedelta64[ms]")
    return np.where(valid, np.datetime64(origin, "us") + milliseconds, NO_DATE)


def _run_like_months(stamps: np.ndarray) -> bool:
    """Whether dates move by one month or one quarter, through a new year, as no price does."""
    if stamps.size < 4 or np.isnat(stamps).any():
        return False
    months = stamps.astype("datetime64[M]").astype(int)
    steps = np.diff(months)
    return np.ptp(months // 12) > 0 and any(np.mean(steps == n) > 0.7 for n in (1, -1, 3, -3))


def _years_with_a_point(values: Array, heading: str, report: Report) -> np.ndarray | None:
    """2024.01 to 2024.12, where a spreadsheet turns October into 2024.1; or 2024.1 to 2024.4."""
    present = np.isfinite(values)
    numbers = np.clip(values[present], 0, 1e4)
    year, hundredths = np.divmod(np.round(100 * numbers).astype(int), 100)
    exact = (np.abs(100 * numbers - np.round(100 * numbers)) < 1e-6) & (year > 1500) & (year < 2200)
    if numbers.size < 2 or np.mean(exact & (hundredths > 0)) < 0.7:
        return None
    period, meaning = hundredths, "year and month"
    if np.mean(np.isin(hundredths, range(20, 91, 10))) > 0.25:
        # Without a leading zero, 2024.1 is January unless it stands beside September or November.
        period = np.where(hundredths % 10 == 0, hundredths // 10, hundredths)
        before, after = np.r_[0, period[:-1]], np.r_[period[1:], 0]
        beside_autumn = np.isin(before, (9, 11)) | np.isin(after, (9, 11))
        period = np.where((period == 1) & beside_autumn, 10, period)
        if period.max() <= 4:
            period, meaning = 3 * period - 2, "year and quarter"
    stamps = calendar_days(np.where(exact, year, 0), period, np.ones_like(year))
    known = stamps[~np.isnat(stamps)]
    # Half-years and decimal years, such as 2024.5, are not months.
    likely = names_dates(heading) and (meaning == "year and quarter" or hundredths.min() <= 12)
    steps = np.diff(known.astype("datetime64[M]").astype(int))
    in_order = np.all(steps >= 0) or np.all(steps <= 0)
    unnamed_months = not heading and steps.size > 4 and in_order and np.all(np.abs(steps) == 1)
    # A heading such as "Year-end price" names dates less surely than "Date" does.
    named = likely and (in_order or heading.isalpha())
    if known.size < 0.7 * numbers.size or not (named or unnamed_months or _run_like_months(known)):
        return None
    if meaning == "year and quarter" and not (period.max() == 10 and np.ptp(year) > 0):
        raise InputError(
            f"Dates such as {numbers[0]:.1f} do not show whether they count months or quarters. "
            "Write them as in 2024-01 or 2024Q1."
        )
    report.note(f"The numbers in the date column are read as {meaning}.")
    dates = np.full(values.size, NO_DATE)
    dates[present] = stamps
    return dates
