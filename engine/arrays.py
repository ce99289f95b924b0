"""Array types, and the checks that turn a caller's numbers into arrays and back."""

import functools
import math
import warnings
from collections.abc import Callable
from typing import Any, ParamSpec, TypeAlias

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from engine.errors import DataWarning, InputError

Array: TypeAlias = NDArray[np.float64]
# A float when every argument was a scalar, and an array otherwise.
Numbers: TypeAlias = Any
Seed: TypeAlias = int | np.random.Generator | None
Arguments = ParamSpec("Arguments")

_LABELLED = (pd.Series, pd.DataFrame)


def as_numbers(name: str, values: ArrayLike) -> Array:
    """`values` as floats. Infinities pass; NaN and text do not."""
    return _with_least(name, values)[0]


def as_probabilities(name: str, values: ArrayLike) -> Array:
    return probabilities_and_edge(name, values)[0]


def probabilities_and_edge(name: str, values: ArrayLike) -> tuple[Array, bool]:
    """`values` checked, and whether any is 0 or 1."""
    array, least = _with_least(name, values)
    most = array.max(initial=0)
    if least < 0 or most > 1:
        outside = array[(array < 0) | (array > 1)].flat[0]
        raise InputError(f"{name} = {outside:.12g} is not allowed: it must lie in [0, 1].", name)
    return array, least == 0 or most == 1


def _with_least(name: str, values: ArrayLike) -> tuple[Array, float]:
    try:
        if np.iscomplexobj(values):
            raise TypeError
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError, OverflowError):
        raise InputError(f"{name} must be real numbers, not {values!r:.60}.", name) from None
    if math.isnan(least := array.min(initial=1)):
        raise InputError(f"{name} holds a missing value (NaN); give a number.", name)
    return array, least


def as_result(array: ArrayLike) -> Numbers:
    array = np.asarray(array)
    return float(array) if array.ndim == 0 else array


def labelled_like(table: object, values: ArrayLike) -> Numbers:
    """A value or a row for each row of `table`, under its labels if it is a DataFrame."""
    if not isinstance(table, pd.DataFrame):
        return as_result(values)
    array = np.asarray(values)
    if array.ndim == 1:
        return pd.Series(array, table.index)
    return pd.DataFrame(array, table.index, table.columns)


def keeps_labels(method: Callable[Arguments, Numbers]) -> Callable[Arguments, Numbers]:
    """Give a method that works number by number the labels of its pandas arguments."""

    @functools.wraps(method)
    def labelled(*args: Arguments.args, **kwargs: Arguments.kwargs) -> Numbers:
        result = method(*args, **kwargs)
        if not isinstance(result, np.ndarray):
            return result
        given = [
            argument
            for argument in (*args, *kwargs.values())
            if isinstance(argument, _LABELLED) and argument.shape == result.shape
        ]
        if not given:
            return result
        first = given[0]
        if not all(a.equals(b) for x in given for a, b in zip(x.axes, first.axes, strict=True)):
            message = "The arguments' labels differ, so they were paired by position."
            warnings.warn(message, DataWarning, stacklevel=2)
            return result
        if isinstance(first, pd.DataFrame):
            return pd.DataFrame(result, first.index, first.columns)
        return pd.Series(result, first.index, name=first.name if len(given) == 1 else None)

    return labelled


def as_generator(rng: Seed) -> np.random.Generator:
    try:
        return np.random.default_rng(rng)
    except (TypeError, ValueError):
        raise InputError(
            f"rng = {rng!r:.60} is not allowed: give a whole number from 0 up, or a Generator.",
            "rng",
        ) from None
