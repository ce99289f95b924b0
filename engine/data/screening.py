"""Values that are not what they seem: missing-value codes, bad ticks and unadjusted splits."""

from typing import NamedTuple

import numpy as np
import pandas as pd
from scipy.ndimage import median_filter
from scipy.stats import rankdata

from engine.arrays import Array
from engine.data.behaviour import behaviour
from engine.samples import PRICE_LIKE, is_sorted, persistence

_NINES = [10.0**digits - last for digits in range(2, 10) for last in (1, 0.1, 0.01, 0.001)]
# -0.9999 and -9.99 are what -99.99 and -999 become when percent is turned into decimals.
_CODES = np.sort([-0.9999, -9.99, -999.25, *_NINES[2:], *(-code for code in _NINES)])
_SPLITS = np.array([1.5, 2, 2.5, 3, 4, 5, 6, 7, 8, 10, 12, 15, 20, 25, 30, 40, 50, 100, 1000])
# A fall to 0 is a jump if it is this many of the usual steps, judged from so many rows nearby.
# Any other move must be twice that.
_JUMP, _NEARBY = 6, 41


class Suspect(NamedTuple):
    """Values of one series, by date. `finding` is a sentence with {name} and {where} to fill."""

    rows: pd.Series
    finding: str
    dropped: bool


class Screened(NamedTuple):
    """A series without its gaps, codes and bad ticks, and all that was found in it."""

    values: pd.Series
    suspects: list[Suspect]


def screen(series: pd.Series) -> Screened:
    series, suspects = series.dropna(), []
    dated = isinstance(series.index, pd.DatetimeIndex)

    def found(rows: np.ndarray, finding: str, drop: bool) -> None:
        nonlocal series
        if rows.any():
            suspects.append(Suspect(series[rows], finding, drop))
            series = series[~rows] if drop else series

    found(_codes(series.to_numpy()), "{name} holds a missing-value code {where}.", True)
    if series.size < 5 or (not dated and is_sorted(series.to_numpy())):
        return Screened(series, suspects)
    bad_tick = "{name} has a bad tick, far from the values around it, {where}."
    found(_placeholders(series.to_numpy(), dated), bad_tick, True)
    values = series.to_numpy()
    kind = behaviour(values, dated).changes
    if kind == "log":
        slips, spikes, splits = _jumps(values)
        found(spikes, "{name} leaps for one row and comes back {where}. Check the source.", False)
        for row, ratio in splits.items():
            shares = f"{ratio:g}-for-1" if ratio > 1 else f"1-for-{1 / ratio:g} reverse"
            finding = f"{{name}} jumps as in an unadjusted {shares} split {{where}}. If it is one, "
            found(np.arange(values.size) == row, finding + "use adjusted prices.", False)
        found(slips, bad_tick, True)
    elif kind == "difference" and np.sum(values <= 0) <= min(3, values.size / 20):
        finding = "{name} is above zero except {where}, so it has no log returns over all dates."
        found(values <= 0, finding, False)
    return Screened(series, suspects)


def _codes(values: Array) -> np.ndarray:
    """Runs of nines that lie well outside the range of every other value."""
    above = np.clip(np.searchsorted(_CODES, values), 1, _CODES.size - 1)
    # The tolerance admits a code that was once stored in single precision.
    coded = np.isclose(values, _CODES[[above - 1, above]], 2e-7, 0).any(axis=0)
    coded |= np.abs(values) >= 1e30
    if coded.all() or not coded.any():
        return np.zeros(values.size, bool)
    low, reach = values[~coded].min(), np.abs(values[~coded]).max()
    # A loss of 9.99% is an ordinary return, so that code must lie as far out as a positive one.
    plain = (values < 0) & ~np.isclose(values, -9.99)
    return coded & np.where(plain, 0.75 * values < low, np.abs(values) > 3 * reach)


def _placeholders(values: Array, dated: bool) -> np.ndarray:
    """A 0, a -1 or a flipped sign that a level reaches by a jump. A yield walks to zero."""
    suspect = (values == 0) | (values == -1)
    lone = values < 0
    lone[1:] &= values[:-1] > 0
    lone[:-1] &= values[1:] > 0
    if np.sum((values < 0) & ~suspect) <= max(1, values.size / 50):
        suspect |= lone
    rest, rows = values[~suspect], np.flatnonzero(suspect)
    bad = np.zeros(values.size, bool)
    if not rows.size or rest.size < 4:
        return bad
    # Many zeros among values without memory are dry days, or policies without a claim.
    few = dated and rows.size <= max(1, values.size / 50) and behaviour(rest).changes != "none"
    if not few and persistence(rankdata(rest)) <= PRICE_LIKE:
        return bad
    after = np.searchsorted(np.flatnonzero(~suspect), rows)
    sides = rest[np.clip([after - 1, after], 0, rest.size - 1)]
    step = _usual_steps(np.diff(rest))[np.clip(after - 1, 0, rest.size - 2)]
    value = values[rows]
    gaps = sides - value
    far = (np.abs(gaps).min(axis=0) > _JUMP * step) & (gaps[0] * gaps[1] > 0)
    flipped = (np.abs(sides + value).max(axis=0) < 4 * step) & (value < -20 * step)
    bad[rows] = far & ((value == 0) | (value == -1) | flipped)
    return bad


def _jumps(prices: Array) -> tuple[np.ndarray, np.ndarray, dict[int, float]]:
    """Rows off by a decimal place or more, smaller one-row leaps, and each split's ratio by row."""
    moves = np.diff(np.log(prices))
    usual = _usual_steps(moves)
    large = np.abs(moves) > np.maximum(2 * _JUMP * usual, np.log(1.4))
    undone = large[1:] & large[:-1] & (np.abs(moves[1:] + moves[:-1]) < 0.25 * np.abs(moves[1:]))
    leaps = np.pad(undone, 1)
    # A row between two leaps only seems to be one.
    leaps &= ~(np.roll(leaps, 1) & np.roll(leaps, -1))
    slips = leaps & (np.abs(np.append(moves, 0)) > np.log(8))
    splits = {}
    for row in np.flatnonzero(large & ~leaps[1:] & ~leaps[:-1]):
        misses = np.abs(np.log(_SPLITS) - abs(moves[row]))
        if misses.min() < np.clip(5 * usual[row], 0.03, 0.15):
            splits[int(row) + 1] = float(_SPLITS[misses.argmin()] ** -np.sign(moves[row]))
    return slips, leaps & ~slips, splits


def _usual_steps(steps: Array) -> Array:
    """The median size of the steps near each, apart from those of 0: a policy rate rests."""
    moved = np.flatnonzero(steps)
    if not moved.size:
        return np.full(steps.size, np.inf)
    sizes = np.abs(steps[moved])
    if moved.size <= _NEARBY:
        return np.full(steps.size, np.median(sizes))
    return np.interp(np.arange(steps.size), moved, median_filter(sizes, _NEARBY, mode="mirror"))
