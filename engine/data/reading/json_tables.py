"""JSON as pandas writes it, in any `orient` or as lines.

`pandas.read_json` must be told the orient, and guesses at dates and numbers, so it is not used.
"""

import json
import re
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from engine.data.reading.date_spellings import names_dates
from engine.data.reading.layout import Kind, kind_of
from engine.data.reading.options import MAX_CELLS, check_shape
from engine.data.reading.report import Report
from engine.errors import InputError
from engine.supervision import checkpoint

_SPACE = re.compile(r"\s*")
# An object, a list of objects or lists, or nothing but a list of numbers.
_OPENING = re.compile(r'\s*(\{\s*["}]|\[\s*[\[{]|\[[-+\d.eEnul,\s]*+\]\s*$)')
_QUOTED = re.compile(r"'([^']*)'|\"([^\"]*)\"")
_EPOCH_UNITS = {"s": "seconds", "ms": "milliseconds", "us": "microseconds", "ns": "nanoseconds"}


def is_json(text: str) -> bool:
    return _OPENING.match(_unwrapped(text)) is not None


def _unwrapped(text: str) -> str:
    """Without the comments or the Markdown fence above it, which pasted JSON may have."""
    above = re.match(r"(?:[ \t]*(?://|#|```).*\n)+", text)
    if above is None:
        return text
    return "\n" * above[0].count("\n") + text[above.end() :].rstrip().removesuffix("```")


def read_json(text: str, report: Report) -> pd.DataFrame:
    documents = _documents(_unwrapped(text))
    try:
        frame = _frame(documents[0] if len(documents) == 1 else documents)
    except InputError:
        raise
    except (TypeError, ValueError, KeyError, AttributeError, OverflowError):
        raise InputError(
            "The JSON does not hold a table. Write it with pandas' to_json, as a list of records "
            'such as [{"Date": "2024-03-07", "Close": 98.1}], or save it as CSV.'
        ) from None
    if frame.empty:
        return frame
    if (stamps := _epoch_dates(frame.columns, False, report)) is not None:
        frame.columns = stamps
    if (stamps := _epoch_dates(frame.index, True, report)) is not None:
        frame.index = stamps
    elif frame.index.nlevels == 1:
        for place, name in enumerate(frame.columns):
            named = names_dates(str(name)) or name == "index"
            if (named or place == 0) and (
                stamps := _epoch_dates(pd.Index(frame.iloc[:, place]), named, report)
            ) is not None:
                frame.isetitem(place, stamps.array)
                break
    return frame


def _documents(text: str) -> list[Any]:
    """One value, or one for each line."""
    decoder, documents, end = json.JSONDecoder(object_pairs_hook=_without_repeats), [], 0
    try:
        while (start := _SPACE.match(text, end).end()) < len(text):  # type: ignore[union-attr]
            document, end = decoder.raw_decode(text, start)
            documents.append(document)
    except InputError:
        raise
    except json.JSONDecodeError as error:
        raise InputError(
            f"The JSON is damaged or incomplete at line {error.lineno}, character {error.colno}. "
            "Download or export it again."
        ) from None
    except (RecursionError, ValueError):
        raise InputError("The JSON is nested too deeply, or has a huge number.") from None
    return documents


def _without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    checkpoint()
    if len(entries := dict(pairs)) < len(pairs):
        [(key, _)] = Counter(key for key, _ in pairs).most_common(1)
        raise InputError(f"{key!r:.50} appears twice in one object of the JSON. Keep one of them.")
    return entries


def _frame(document: Any) -> pd.DataFrame:
    if isinstance(document, list):
        return _from_rows(document)
    if isinstance(document.get("data"), list):
        frame = _from_rows(document["data"])
        if "schema" in document:  # orient="table"
            keys = document["schema"].get("primaryKey") if len(frame) else None
            frame = frame.set_index(keys) if keys else frame
            return frame.rename_axis([None if n == "index" else n for n in frame.index.names])
        if len(frame) and ("columns" in document or "name" in document):  # orient="split"
            names = document.get("columns", [document.get("name") or "Value"])
            if not isinstance(document["data"][0], dict):
                frame.columns = _labels(names)
        return frame.set_axis(_labels(document["index"])) if "index" in document else frame
    parts = list(document.values())
    if parts and all(isinstance(part, dict) for part in parts):
        frame = _from_rows(parts).set_axis(_labels(list(document)))
        frame.columns = _labels(list(frame.columns))
        # orient="index" and orient="columns" differ only in which keys label the rows.
        return (
            frame
            if _likeness_to_rows(frame.index) > _likeness_to_rows(frame.columns)
            else _turn(frame)
        )
    if all(isinstance(part, list) for part in parts):
        return pd.DataFrame(document)
    if any(isinstance(part, list | dict) for part in parts):
        raise ValueError("neither columns nor a series")
    if any(map(names_dates, document)):  # JSON Lines with a single line
        return _from_rows([document])
    return pd.DataFrame({"Value": parts}, _labels(list(document)))


def _from_rows(rows: list[Any]) -> pd.DataFrame:
    if rows and isinstance(rows[0], dict):
        width = len({key for row in rows for key in row})
    else:
        width = max((len(row) if isinstance(row, list) else 1 for row in rows), default=0)
    if len(rows) * width > MAX_CELLS:
        check_shape(max(len(rows), width), min(len(rows), width))
    if rows and isinstance(rows[0], dict):
        keys = dict.fromkeys(key for row in rows for key in row)
        if width > len(rows):  # a column at a time would be slow
            cells = [[row.get(key) for key in keys] for row in rows]
            return pd.DataFrame(cells, columns=list(keys), dtype=object)
        return pd.DataFrame(rows, columns=list(keys))
    has_headings = len(rows) > 1 and all(
        kind_of(str(cell)) is Kind.TEXT for cell in np.ravel(np.array(rows[0], object))
    )
    if has_headings and isinstance(rows[0], list):
        return pd.DataFrame(rows[1:], columns=rows[0])
    return pd.DataFrame(rows, columns=[""] * width)


def _turn(frame: pd.DataFrame) -> pd.DataFrame:
    return frame.T.infer_objects()


def _labels(keys: list[Any]) -> pd.Index:
    """Keys are always text: whole numbers, and the tuples of stacked labels, are restored."""
    if all(isinstance(key, str) and re.fullmatch(r"-?[1-9]\d{0,18}|0", key) for key in keys):
        return pd.Index(list(map(int, keys)))
    if all(isinstance(key, str) and re.fullmatch(r"\(.*['\"].*\)", key) for key in keys):
        keys = [["".join(part) for part in _QUOTED.findall(key) if any(part)] for key in keys]
    return pd.Index([tuple(key) if isinstance(key, list) else key for key in keys])


def _likeness_to_rows(labels: pd.Index) -> tuple[bool, bool, int]:
    """Dates come first, then row numbers, and then the longer side."""
    if labels.empty:
        return False, False, 0
    first = labels.get_level_values(0)
    dated = kind_of(str(first[0])) is Kind.DATE or _epoch_dates(first, True, Report()) is not None
    return dated, first.dtype.kind == "i" and len(labels) > 2, len(labels)


def _epoch_dates(labels: pd.Index, expected: bool, report: Report) -> pd.Index | None:
    """Counts of time since 1970. Unless `expected` here, they must tick like a clock."""
    if isinstance(labels, pd.MultiIndex):
        levels = [labels.get_level_values(i) for i in range(labels.nlevels)]
        dated = [_epoch_dates(level, False, report) for level in levels]
        return pd.MultiIndex.from_arrays(
            [level if new is None else new for level, new in zip(levels, dated, strict=True)]
        )
    labels = labels.infer_objects()
    if labels.dtype.kind not in "if":
        return None
    counts = np.abs(labels.dropna().to_numpy(float))
    largest = counts.max(initial=0)
    if not 1e8 <= largest < 9e18 or np.any(counts % 1):
        return None
    unit = "s" if largest < 5e9 else "ms" if largest < 2e13 else "us" if largest < 2e16 else "ns"
    stamps = pd.DatetimeIndex(pd.to_datetime(labels, unit=unit, utc=True))  # type: ignore[call-overload]
    if not expected and not _tick_like_a_clock(stamps, "D" if unit == "s" else "min"):
        return None
    report.note(f"The dates are read as {_EPOCH_UNITS[unit]} since 1970, in UTC.")
    return stamps


def _tick_like_a_clock(stamps: pd.DatetimeIndex, whole: str) -> bool:
    """In order, and either round or evenly spaced, which amounts of money are not."""
    if not (stamps.is_monotonic_increasing or stamps.is_monotonic_decreasing):
        return False
    steps = np.diff(stamps.to_numpy("datetime64[us]"))
    even = steps.size > 3 and np.mean(steps == steps[0]) > 0.5 and steps[0] != np.timedelta64(0)
    return bool(even or (stamps.floor(whole) == stamps).all())
