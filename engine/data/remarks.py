"""What a user should know about returns: what was left out, what was chosen, what looks wrong."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import pandas as pd

from engine.caching import cached
from engine.data.prices import screened, shared_prices
from engine.data.returns import CHANGES, behaviours, resolve_changes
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
    found = [remark for name in names for remark in _suspects(table, name, start, end)]
    found += _choices(table, names, words)
    found += _unshared(table, names, start, end, resolve_changes(table, names, words))
    return tuple(dict.fromkeys(found))


def _suspects(table: str, name: str, start: Any, end: Any) -> Iterator[Remark]:
    for suspect in screened(table, name)[1]:
        rows = suspect.rows.loc[start:end]
        if len(rows):
            at = "on" if isinstance(rows.index, pd.DatetimeIndex) else "in row"
            values = listed(pd.Index([f"{value:.10g}" for value in rows.unique()]))
            text = suspect.finding.format(
                name=name, where=f"{at} {listed(rows.index, 5)} ({values})"
            )
            if suspect.dropped:
                text += f" Left out: {counted(len(rows), 'row')}."
            yield Remark(name, text + " It was kept." * (not suspect.dropped), True)


def _choices(table: str, names: tuple[str, ...], words: tuple[str, ...]) -> Iterator[Remark]:
    for name, word, found in zip(names, words, behaviours(table, names), strict=True):
        values, level = screened(table, name)[0], found.changes != "none"
        if word == "auto" and not found.clear and isinstance(values.index, pd.DatetimeIndex):
            other = "none" if level else "log" if values.min() > 0 else "difference"
            text = f"It is a close call whether {name} holds levels or returns. Its "
            yield Remark(name, f"{text}{CHANGES[found.changes]} are used.", True, other)
        elif word == "auto" and not level:
            yield Remark(name, f"{name} does not move like a price, so it is used as it is.")
        elif word == "none" and level and found.clear:
            text = f"{name} moves like a price level, and levels that trend together look "
            yield Remark(name, f"{text}dependent. Use its changes.", True, found.changes)
        elif word not in ("auto", "none") and not level and found.clear:
            text = f"{name} does not move like a price. It may hold returns already."
            yield Remark(name, text, True, "none")


def _unshared(
    table: str, names: tuple[str, ...], start: Any, end: Any, changes: tuple[str, ...]
) -> Iterator[Remark]:
    """Who shortens the period, and who lacks dates inside it."""
    own = {name: screened(table, name)[0].loc[start:end].index for name in names}
    shared = shared_prices(table, names).loc[start:end].index
    every = own[names[0]].append(list(own.values())[1:]).unique().sort_values()
    first, last = max(i[0] for i in own.values()), min(i[-1] for i in own.values())
    inside = every[(every >= first) & (every <= last)]
    for name, index in own.items():
        # A screened row has a remark of its own.
        index = index.append([s.rows.index for s in screened(table, name)[1] if s.dropped])
        ends = index.sort_values()[[0, -1]]
        for verb, side, edge, lost in (
            ("starts", "earlier", ends[:1], every[every < ends[0]]),
            ("ends", "later", ends[1:], every[every > ends[1]]),
        ):
            if len(lost):
                text = f"{name} {verb} at {listed(edge)}, so "
                text += f"{counted(len(lost), f'{side} row')} of other series cannot be used."
                yield Remark(name, text, len(lost) > len(shared))
        if len(lost := inside.difference(index)):
            text = f"{name} has no value on {counted(len(lost), 'row')} that others have "
            text += f"({listed(lost)}). They are left out"
            if "none" not in changes:
                yield Remark(name, f"{text}, and every series' next change spans the gap.")
            elif len(lost) < len(shared) / 4:
                yield Remark(name, f"{text}.")
            else:
                text += ", not added up. If the series have different steps, bring them to one."
                yield Remark(name, text, True)
