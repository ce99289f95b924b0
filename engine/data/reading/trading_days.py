"""The day that a time stamp stands for, so that daily rows from any two exchanges meet.

A vendor stamps a daily row at local midnight, at the open or at the close. Once that is saved in
UTC, its date may be a day off: midnight in Tokyo is 15:00 of the day before.
"""

import numpy as np
import pandas as pd

from engine.data.reading.dates import DAY, STAMP, Dates
from engine.data.reading.report import Report

# One zone for each way that the clocks of exchanges have been set.
_ZONES = (
    *("Europe/London", "Europe/Paris", "Europe/Zurich", "Europe/Helsinki", "Asia/Jerusalem"),
    *("Africa/Johannesburg", "Africa/Cairo", "Europe/Istanbul", "Europe/Moscow", "Asia/Riyadh"),
    *("Asia/Tehran", "Asia/Dubai", "Asia/Karachi", "Asia/Kolkata", "Asia/Kathmandu", "Asia/Dhaka"),
    *("Asia/Bangkok", "Asia/Hong_Kong", "Asia/Shanghai", "Asia/Singapore", "Asia/Tokyo"),
    *("Asia/Seoul", "Australia/Adelaide", "Australia/Sydney", "Australia/Brisbane"),
    *("Pacific/Auckland", "Etc/UTC", "America/New_York", "America/Chicago"),
)
_HOUR = DAY // 24
# Noon, and the closes of New York and of currencies: commoner in UTC than any zone's midnight.
_USUAL_HOURS = (12, 20, 21, 22)


def days_or_instants(dates: Dates, report: Report) -> np.ndarray:
    """Trading days for daily, weekly or monthly rows, and instants for intraday rows."""
    days = _trading_days(dates, report)
    if days is not None:
        return (days * DAY).view(STAMP)
    if dates.minutes_east is None or not dates.minutes_east.any():
        return dates.local
    report.note("Times are converted to UTC.")
    return _in_utc(dates).view(STAMP)


def may_mix_zones(frame: pd.DataFrame) -> bool:
    """Whether the rows, several to a day, are few enough to be daily series of several zones."""
    stamps = frame.index.to_numpy(STAMP).view(np.int64)
    return bool(stamps.size <= 20 * (np.ptp(stamps) // DAY + 1) and np.any(stamps % DAY))


def meet_on_trading_days(frame: pd.DataFrame, dates: Dates, report: Report) -> pd.DataFrame | None:
    """A row a day, if each series has one value a day, at a time of its own."""
    if frame.shape[1] < 2 or dates.minutes_east is None or not may_mix_zones(frame):
        return None
    order = np.argsort(instants := _in_utc(dates))
    series, notes = {}, Report()
    for name, values in frame.items():
        values = values.dropna()
        stamps = values.index.to_numpy(STAMP).view(np.int64)
        rows = order[np.searchsorted(instants, stamps, sorter=order)]
        own = Dates(dates.local[rows], dates.minutes_east[rows])
        days = _trading_days(own, notes) if rows.size > 2 else None
        if days is None or _distinct(days) < days.size:
            return None
        series[name] = values.set_axis(pd.DatetimeIndex((days * DAY).view(STAMP), name="Date"))
    report.note("Each series has one value a day, so they are joined on their trading days.")
    for note in notes.notes:
        report.note(note)
    return pd.concat(series, axis=1, sort=True)


def _in_utc(dates: Dates) -> np.ndarray:
    east = 0 if dates.minutes_east is None else dates.minutes_east.astype(np.int64)
    return dates.local.view(np.int64) - east * (_HOUR // 60)


def _distinct(values: np.ndarray) -> int:
    return 1 + int(np.count_nonzero(np.diff(np.sort(values, kind="stable"))))


def _trading_days(dates: Dates, report: Report) -> np.ndarray | None:
    """In days since 1970. None for intraday rows."""
    local = dates.local.view(np.int64)
    written, clock = np.divmod(local, DAY)
    has_offsets = dates.minutes_east is not None and dates.minutes_east.any()
    if clock.any():
        stamps, days = _distinct(local), _distinct(written)
        # Where the clocks go forward, two midnights share a date in UTC.
        if 2 * days < stamps:
            return None
        moved = _from_midnights(dates, report)
        if moved is None and not has_offsets:
            moved = _from_sessions(local, report)
        if moved is not None:
            return moved
        if days <= 0.9 * stamps:
            return None
    if clock.any() or has_offsets:
        report.note("Each row keeps its local date; times of day and zones are left out.")
    return written


def _from_midnights(dates: Dates, report: Report) -> np.ndarray | None:
    """The local dates, if the stamps are some zone's midnights and the calendar agrees."""
    utc = _in_utc(dates)
    written, clock = np.divmod(dates.local.view(np.int64), DAY)
    if (zone := _zone_of_midnights(utc)) is None:
        return None
    days, local_clock = np.divmod(_wall_clock(utc, zone), DAY)
    if np.array_equal(days, written) or _distinct(days) <= 0.9 * _distinct(utc):
        return None
    usual = clock[local_clock == 0]
    gain = _calendar_fit(days) - _calendar_fit(written)
    # Nothing but that zone's midnight moves on the very days that its clocks change.
    follows_clocks = _distinct(usual) > 1
    if dates.minutes_east is not None and dates.minutes_east.any():
        # An offset is most often the exchange's own. In the Middle East, so is Sunday.
        middle_east = 120 <= dates.minutes_east[0] <= 240
        believed = (follows_clocks and gain >= 0) or (gain > 0 and not middle_east)
    else:
        in_utc = dates.minutes_east is not None and usual[0] / _HOUR not in _USUAL_HOURS
        believed = gain > 0 or (gain == 0 and (follows_clocks or in_utc))
    row = np.argmax((days != written) & (local_clock == 0))
    stamp, day = str(dates.local[row])[:16].replace("T", " "), np.datetime64(int(days[row]), "D")
    city = zone.split("/")[1].replace("_", " ")
    if believed:
        report.note(
            f"The times are midnights in a zone such as {city}'s, saved in another, so {stamp} is "
            f"read as {day}. If that is wrong, save the dates without times."
        )
    elif gain == 0 and dates.minutes_east is None and not follows_clocks:
        report.note(
            f"{stamp} keeps its date. If it is in UTC and means midnight in {city}, its day is "
            f"{day}: save the dates without times."
        )
    return days if believed else None


def _zone_of_midnights(utc: np.ndarray) -> str | None:
    """A download's last row may carry the time of the download, so a few rows may differ."""
    sample = utc[:: 1 + utc.size // 500]
    shares = {zone: np.mean(_wall_clock(sample, zone) % DAY == 0) for zone in _ZONES}
    best = max(shares, key=shares.__getitem__)
    return best if shares[best] >= min(0.9, max(0.75, 1 - 1.5 / sample.size)) else None


def _wall_clock(utc: np.ndarray, zone: str) -> np.ndarray:
    local = pd.DatetimeIndex(utc.view(STAMP), tz="UTC").tz_convert(zone).tz_localize(None)
    return local.to_numpy(STAMP).view(np.int64)


def _from_sessions(stamps: np.ndarray, report: Report) -> np.ndarray | None:
    """Sydney opens before midnight in UTC, and America's late trading closes after it."""
    written = stamps // DAY
    if stamps.size < 10:
        return None
    weekdays = _distinct(_weekdays(written))
    for hours, when, which in ((4, "late in the evening", "next"), (-3, "at night", "previous")):
        days = (stamps + hours * _HOUR) // DAY
        if _working_week_fit(days) < 1 or _distinct(days) <= 0.9 * _distinct(stamps):
            continue
        left = _distinct(_weekdays(days))
        if (left >= 5 and _working_week_fit(written) < 1) or (left, weekdays) == (1, 2):
            report.note(
                f"Rows stamped {when} are dated the {which} day, which puts them on the days of "
                "the working week. If that is wrong, save the dates without times."
            )
            return days
    return None


def _weekdays(days: np.ndarray) -> np.ndarray:
    """Monday is 0."""
    return (days + 3) % 7


def _working_week_fit(days: np.ndarray) -> float:
    """1 for Monday to Friday, and 1/2 for the Sunday to Thursday of the Middle East."""
    weekdays = _weekdays(days)
    if np.mean(weekdays >= 5) < 0.05:
        return 1.0
    return 0.5 if np.mean(np.isin(weekdays, (4, 5))) < 0.05 else 0.0


def _calendar_fit(days: np.ndarray) -> float:
    """How much the days look like a calendar that a vendor would use."""
    if _distinct(days) > 2:
        index = pd.DatetimeIndex((days * DAY).view(STAMP))
        if max(index.is_month_start.mean(), index.is_month_end.mean()) > 0.9:
            return 3.0
        if max(np.mean(_weekdays(days) == day) for day in (0, 4)) > 0.7:
            return 2.0
    return _working_week_fit(days)
