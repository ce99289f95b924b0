"""Margins that count, for a `Joint`."""

from functools import cached_property
from typing import Any

import numpy as np
from scipy import stats

from engine.arrays import Array, as_numbers, keeps_labels
from engine.errors import InputError
from engine.margins.law import Law
from engine.margins.margin import as_law
from engine.recipes import register
from engine.values import Value


class Discrete(Value):
    """What a `Joint` asks of a discrete law of scipy."""

    @property
    def _law(self) -> Any:
        raise NotImplementedError

    @keeps_labels
    def cdf(self, x: Array) -> Array:
        # scipy's newer laws join their steps by curves.
        return self._law.cdf(x if hasattr(self._law, "ppf") else np.floor(x))

    @keeps_labels
    def pmf(self, x: Array) -> Array:
        return self._law.pmf(x)

    @keeps_labels
    def ppf(self, p: Array) -> Array:
        quantile = getattr(self._law, "ppf", None) or self._law.icdf
        return np.asarray(quantile(np.clip(p, 1e-300, 1 - 1e-16)), float)

    def tail_indices(self) -> tuple[float, float]:
        variance = (getattr(self._law, "var", None) or self._law.variance)()
        power = np.inf if np.isfinite(variance) else 2.0 if np.isfinite(self._law.mean()) else 1.0
        return np.inf, power


@register
class DiscreteMargin(Discrete):
    """A discrete law of scipy.stats, as a margin of a `Joint`.

    Parameters
    ----------
    name : str
    args : list of float
        Its shapes, then perhaps a location.

    Examples
    --------
    >>> float(cs.DiscreteMargin("poisson", [3]).ppf(0.5))
    3.0
    """

    name: str
    args: Any

    def _validate(self) -> None:
        self._set("args", tuple(as_numbers("args", self.args).ravel().tolist()))
        try:
            valid = isinstance(vars(stats)[self.name], stats.rv_discrete)
            valid = valid and not np.isnan(self._law.support()[0])
        except (KeyError, TypeError, ValueError):
            valid = False
        if not valid:
            raise InputError(
                f"{self.name!r:.40} with {list(self.args)!r:.60} is not a discrete law of "
                "scipy.stats. An example is DiscreteMargin('poisson', [3])."
            )

    @cached_property
    def _law(self) -> Any:
        return vars(stats)[self.name](*self.args)


class ForeignDiscrete(Discrete):
    """A program's own, which has no recipe."""

    law: Any

    @property
    def _law(self) -> Any:
        return self.law


def as_margin(name: str, value: Any) -> Law | Discrete:
    if isinstance(value, Discrete):
        return value
    family = getattr(value, "dist", value)
    if not isinstance(family, stats.rv_discrete):
        kinds = [kind.__name__ for kind in type(value).__mro__]
        return ForeignDiscrete(value) if "DiscreteDistribution" in kinds else as_law(name, value)
    if family is value and family.numargs:
        raise InputError(f"{name} needs its parameters, as in scipy.stats.poisson(3).", name)
    if family is value or type(family) is not type(vars(stats).get(family.name)):
        return ForeignDiscrete(value)
    names = [*(family.shapes or "").replace(",", " ").split(), "loc"]
    given = dict(zip(names, value.args, strict=False)) | value.kwds
    args = [given[key] for key in names if key in given]
    return ForeignDiscrete(value) if any(map(np.ndim, args)) else DiscreteMargin(family.name, args)
