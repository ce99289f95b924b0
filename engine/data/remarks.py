"""What a user should know about returns: what was left out, what was chosen, what looks wrong."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from engine.caching import cached
from engine.data.prices import screened
from engine.data.returns import CHANGES, behaviours, resolve_changes
from engine.data.screening import Screened
from engine.samples import counted, listed


class Remark(NamedTuple):
    """`doubt` marks one that may call for action, and `advice` is the `changes` to try."""

    series: str
    text: str
    doubt: bool = False
    advice: str | None = None


@cached
def remarks(
    table: str, names: tuple[str, ...], start: Any, end: Any, words: tuple[str, ...]
) -> tuple[Remark, ...]:
    """For the period that was asked for, where an end of None is as far as any series goes."""
    found = [r for column in screened(table, names) for r in _suspects(column, start, end)]
    found += _choices(table, names, words)
    found += _unshared(table, names, start, end, resolve_changes(table, names, words))
    return tuple(dict.fromkeys(found))


def _suspects(column: Screened, start: Any, end: Any) -> Iterator[Remark]:
    name = str(column.values.name)
    for suspect in column.suspects:
        rows = suspect.rows.loc[start:end]
        if len(rows):
            at = "on" if isinstance(rows.index, pd.DatetimeIndex) else "in row"
            values = listed(pd.Index([f"{value:.8g}" for value in rows.unique()]))
            text = suspect.finding.format(
                name=name, where=f"{at} {listed(rows.index, 5)} ({values})"
            )
            if suspect.dropped:
                text += f" Left out: {counted(len(rows), 'row')}."
            yield Remark(name, text + " It was kept." * (not suspect.dropped), True)


def _choices(table: str, names: tuple[str, ...], words: tuple[str, ...]) -> Iterator[Remark]:
    kept = []
    series = zip(names, words, behaviours(table, names), screened(table, names), strict=True)
    for name, word, found, (values, _) in series:
        level = found.changes != "none"
        if word == "auto" and not found.clear and isinstance(values.index, pd.DatetimeIndex):
            other = "none" if level else "log" if values.min() > 0 else "difference"
            text = f"It is a close call whether {name} holds levels or returns. Its "
            yield Remark(name, f"{text}{CHANGES[found.changes]} are used.", True, other)
        elif word == "auto" and not level:
            kept.append(name)
        elif word == "none" and level and found.clear:
            text = f"{name} moves like a price level, and levels that trend together look "
            yield Remark(name, f"{text}dependent. Use its changes.", True, found.changes)
        elif word not in ("auto", "none") and not level and found.clear:
            text = f"{name} does not move like a price. It may hold returns already."
            yield Remark(name, text, True, "none")
    if kept:
        yield Remark(
            "", f"Taken as returns or amounts, not prices, and used unchanged: {_some(kept)}."
        )


def _unshared(
    table: str, names: tuple[str, ...], start: Any, end: Any, changes: tuple[str, ...]
) -> Iterator[Remark]:
    """Who shortens the period, and who lacks dates inside it."""
    columns = screened(table, names)
    own = [column.values.loc[start:end].index.to_numpy() for column in columns]
    every = pd.Index(np.unique(np.concatenate(own)))
    present = np.array([every.isin(labels) for labels in own])
    usable = int(present.all(axis=0).sum())
    for row, column in zip(present, columns, strict=True):
        # A row that was screened out has a remark of its own.
        for suspect in column.suspects:
            row |= every.isin(suspect.rows.index)
    before, after = present.argmax(axis=1), present[:, ::-1].argmax(axis=1)
    first, last = before.max(), len(every) - 1 - after.max()
    for verb, side, lost, edge in (
        ("starts", "earlier", before, first),
        ("ends", "later", after, last),
    ):
        if lost.any():
            name, rows = names[lost.argmax()], counted(int(lost.max()), f"{side} row")
            text = f"{name} {verb} at {listed(every[[edge]])}, so {rows} of other series "
            text += "cannot be used."
            yield Remark(name, text, bool(lost.max() > usable))
    absent = ~present[:, first : last + 1]
    if len(gaps := every[first : last + 1][absent.any(axis=0)]):
        lacking = _some([name for name, row in zip(names, absent, strict=True) if row.any()])
        text = f"Left out {counted(len(gaps), 'row')} without a value of {lacking}: {listed(gaps)}."
        if "none" not in changes:
            yield Remark("", f"{text} Every series' next change spans the gap.")
        elif len(gaps) < usable / 4:
            yield Remark("", text)
        else:
            text += " Returns are not added up, so bring series with different steps to one."
            yield Remark("", text, True)


def _some(names: list[str]) -> str:
    return listed(pd.Index(names).unique(), 5)
