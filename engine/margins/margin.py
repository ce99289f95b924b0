"""Any continuous law of scipy.stats, as a value with a recipe."""

import difflib
import math
from functools import cache
from typing import Any

import numpy as np
from scipy import stats
from scipy.special import ndtr

from engine.arrays import Array
from engine.caching import cached
from engine.errors import InputError
from engine.margins.law import Law
from engine.margins.scores import Affine, Scores
from engine.margins.stable import MIN_ALPHA
from engine.margins.standard import DIRECT, Standard, standard, tail_index
from engine.margins.table import tabulate
from engine.parameters import Domain
from engine.recipes import register
from engine.values import Value

_LOCATIONS, _SCALES = Domain.of("[-1e100, 1e100]"), Domain.of("[1e-100, 1e100]")
_POSITIVE = Domain.of("(0, 1e12]")
# Some of scipy's laws allocate or loop in proportion to a shape.
_OTHER_SHAPES = Domain.of("[-1e4, 1e4]")
_STABLE_SHAPES = {"alpha": Domain(MIN_ALPHA, 2, True, True), "beta": Domain.of("[-1, 1]")}
_START = np.linspace(-8.5, 8.5, 171)
_TOLERANCE = 2e-9


@register
class Margin(Law):
    """`Margin('t', 4, 0, 2)` is `scipy.stats.t(4, 0, 2)`: shapes, then location and scale.

    Wherever a margin is wanted, a continuous scipy distribution will do too, such as `stats.norm(0,
    2)` or `stats.Normal()`. `Margin('levy_stable', alpha, beta)` has correct far tails for alpha
    from 0.1 to 2. A mean is infinite when one tail has none, and NaN when neither has.

    Parameters
    ----------
    name : str
        Any continuous law of `scipy.stats`.
    *args : float
        Its arguments, in scipy's order.

    Examples
    --------
    >>> round(cs.Margin("t", 4, 0, 2).ppf(0.99), 3)
    7.494
    """

    name: str
    args: tuple[float, ...]

    def __init__(self, name: str, *args: float) -> None:
        shapes = _shape_names(name)
        names = (*shapes, "loc", "scale")
        if not len(shapes) <= len(args) <= len(names):
            raise InputError(
                f"Margin({name!r}) takes {', '.join(names)}, of which loc and scale may be left "
                f"out, but it was given {len(args)} numbers."
            )
        self._set("name", name)
        checked = (_domain(name, n).check(n, value) for n, value in zip(names, args, strict=False))
        self._set("args", tuple(checked))
        if name not in DIRECT and math.isnan(self._standard.support[0]):
            given = ", ".join(f"{n} = {v:g}" for n, v in zip(shapes, self.shapes, strict=True))
            raise InputError(f"{given} is not allowed for {name}. See scipy.stats.{name}.")

    def _arguments(self) -> list[str]:
        return [repr(self.name), *map(repr, self.args)]

    def replace(self, **changes: Any) -> "Margin":
        return Margin(changes.get("name", self.name), *changes.get("args", self.args))

    @property
    def shapes(self) -> tuple[float, ...]:
        return self.args[: len(_shape_names(self.name))]

    @property
    def loc(self) -> float:
        """What is added to the scaled standard law."""
        given = (*self.args[len(self.shapes) :], 0.0)[0]
        if self.name == "levy_stable" and self.args[0] == 1:
            # In scipy's form, scale also shifts a skewed stable law of alpha 1.
            return given + 2 / math.pi * self.args[1] * self.scale * math.log(self.scale)
        return given

    @property
    def scale(self) -> float:
        return (*self.args[len(self.shapes) + 1 :], 1.0)[0]

    @property
    def _standard(self) -> Standard:
        return standard(self.name, self.shapes)

    def support(self) -> tuple[float, float]:
        low, high = self._standard.support
        return self.loc + self.scale * low, self.loc + self.scale * high

    def tail_indices(self) -> tuple[float, float]:
        return self._standard.tails()

    def scores(self) -> Scores:
        inner = Scores() if self.name == "norm" else _standard_table(self.name, self.shapes)
        return Affine(inner, self.scale, self.loc)

    def _standardised(self, x: Array) -> Array:
        return np.clip((x - self.loc) / self.scale, *self._standard.support)

    def _cdf(self, x: Array) -> Array:
        return self._standard.cdf(self._standardised(x))

    def _sf(self, x: Array) -> Array:
        return self._standard.sf(self._standardised(x))

    def _pdf(self, x: Array) -> Array:
        low, high = self.support()
        density = self._standard.pdf(self._standardised(x)) / self.scale
        return np.where((x >= low) & (x <= high), density, 0)

    def _ppf(self, p: Array) -> Array:
        return self.loc + self.scale * self._standard.ppf(p)

    def _isf(self, p: Array) -> Array:
        return self.loc + self.scale * self._standard.isf(p)

    def _mean(self) -> float:
        return self.loc + self.scale * self._standard.mean()

    def _std(self) -> float:
        return self.scale * self._standard.std()


class Foreign(Law):
    """A program's own frozen distribution, which has no recipe."""

    frozen: Any

    def support(self) -> tuple[float, float]:
        low, high = self.frozen.support()
        return float(low), float(high)

    def tail_indices(self) -> tuple[float, float]:
        low, high = self.support()
        lower = math.inf if low > -math.inf else tail_index(self.frozen.ppf)
        return lower, math.inf if high < math.inf else tail_index(self.frozen.isf)

    def scores(self) -> Scores:
        return _foreign_table(self)

    def _mean(self) -> float:
        return self.frozen.mean()

    def _std(self) -> float:
        return self.frozen.std()


class _AsFrozen(Value):
    """One of scipy's newer random variables, such as `stats.Logistic()`, under the older names."""

    variable: Any

    def __getattr__(self, name: str) -> Any:
        newer = {"ppf": "icdf", "isf": "iccdf", "std": "standard_deviation"}
        if name not in (*newer, "support", "mean"):
            raise AttributeError(name)
        return getattr(self.variable, newer.get(name, name))


def _is_random_variable(value: Any) -> bool:
    kinds = {kind.__name__ for kind in type(value).__mro__}
    continuous = isinstance(value, stats.Mixture) or "ContinuousDistribution" in kinds
    return continuous and not np.ndim(value.support()[0])


def as_law(name: str, value: Any) -> Law:
    """A `Law` as it is, and a continuous scipy distribution of either kind as a `Law`."""
    if isinstance(value, Law):
        return value
    if isinstance(value, stats.rv_continuous) and not value.numargs:
        value = value()
    if isinstance(value, stats.Normal) and not np.ndim(value.mean()):
        return Margin("norm", float(value.mean()), float(value.standard_deviation()))
    if _is_random_variable(value):
        return Foreign(_AsFrozen(value))
    if not isinstance(getattr(value, "dist", None), stats.rv_continuous):
        raise InputError(
            f"{name} must be a continuous law, such as Margin('norm', 0, 1) or "
            f"scipy.stats.t(4), not {value!r:.60}.",
            name,
        )
    family: Any = value.dist
    if type(family) is not type(_families().get(family.name, NotImplemented)):
        return Foreign(value)
    shapes = _shape_names(family.name)
    given = dict(zip((*shapes, "loc", "scale"), value.args, strict=False)) | value.kwds
    if not shapes or "loc" in given or "scale" in given:
        given = {"loc": 0.0, "scale": 1.0} | given
    if family.name == "levy_stable" and family.parameterization == "S0" and given["beta"]:
        raise InputError(
            f"{name} is a skewed stable law in the form S0. Give it in scipy's default, S1.", name
        )
    return Margin(family.name, *(given[n] for n in (*shapes, "loc", "scale") if n in given))


@cache
def _families() -> dict[str, Any]:
    return {name: law for name, law in vars(stats).items() if isinstance(law, stats.rv_continuous)}


def _shape_names(name: object) -> tuple[str, ...]:
    if not isinstance(name, str) or name not in _families():
        close = difflib.get_close_matches(str(name)[:60].lower(), _families(), n=1)
        advice = f"Did you mean {close[0]!r}?" if close else "Try 'norm', 't' or 'gamma'."
        raise InputError(f"{name!r:.60} is not a continuous law of scipy.stats. {advice}", "name")
    return tuple((_families()[name].shapes or "").replace(",", " ").split())


def _domain(law: str, argument: str) -> Domain:
    if argument in ("loc", "scale"):
        return _LOCATIONS if argument == "loc" else _SCALES
    if law == "levy_stable":
        return _STABLE_SHAPES[argument]
    return _POSITIVE if law in DIRECT else _OTHER_SHAPES


@cached
def _standard_table(name: str, shapes: tuple[float, ...]) -> Scores:
    law = standard(name, shapes)
    return _from_quantiles(law, law.support, law.tails())


@cached
def _foreign_table(law: Foreign) -> Scores:
    return _from_quantiles(law.frozen, law.support(), law.tail_indices())


def _from_quantiles(law: Any, support: tuple[float, float], tails: tuple[float, float]) -> Scores:
    def evaluate(scores: Array) -> tuple[Array, Array]:
        values = np.empty(scores.size)
        for side, quantile in ((scores <= 0, law.ppf), (scores > 0, law.isf)):
            if side.any():
                values[side] = quantile(ndtr(-np.abs(scores[side])))
        return values, scores

    return tabulate(evaluate, _START, support, tails, _TOLERANCE, max_nodes=1500)
