"""The `DynamicCopula` interface, and the path that filtering gives."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from typing import Any, ClassVar, NamedTuple, Self

import numpy as np
import pandas as pd

from engine import samples
from engine.arrays import Array, Seed, as_generator
from engine.display import tabulated
from engine.errors import InputError
from engine.parameters import Domain, Parameter
from engine.recipes import REGISTRY
from engine.supervision import checkpoint
from engine.timeseries.garch import HORIZONS, ROWS
from engine.timeseries.rows import Uniforms, checked_uniforms, position_of
from engine.values import Value

MEASURES = ("tau", "lower_tail", "upper_tail")
PATHS = Domain.of("[100, 1e6]", whole=True)
FAN = (0.05, 0.25, 0.5, 0.75, 0.95)

# One step of many paths: their states, and the uniforms drawn under those.
Walk = Iterator[tuple[Array, Array]]


class Run(NamedTuple):
    """The state before each row and after the last, and each row's log density."""

    states: Array
    logliks: Array
    # Whether the state had to be held inside the range that can be computed.
    held: bool = False


def dial(
    symbol: str,
    meaning: str,
    value: float,
    ends: tuple[float, float],
    typical: tuple[float, float],
    log: bool = False,
) -> Parameter:
    """A number that a fit searches between `ends` and a slider moves. It stands at `start`."""
    return Parameter(symbol, meaning, Domain(*ends, True, True), typical, float(value), log)


class DynamicCopula(Value):
    """A copula whose state follows the rows before it.

    A model supplies `_run`, `_copula`, `_measures` and `_walk`, and to be fitted `_starts`,
    `dials`, `turned` and `estimates`. `@register` then lists its `variants` on the page.
    """

    # By title: the options of `fit_dynamic` that a page offers, the most usual first.
    variants: ClassVar[dict[str, dict[str, Any]]] = {}
    pairs_only: ClassVar[bool] = True
    title: ClassVar[str] = ""  # if not the class's name

    def filter(self, U: Any) -> "DependencePath":
        """Follow the dependence through the uniforms `U`, which have a row for each date."""
        return self.follow(*checked_uniforms(U, 1))

    def simulate(self, n: int, rng: Seed = None) -> Array:
        """`n` successive rows of uniforms."""
        return single_path(self._walk(None, 1, as_generator(rng)), n)

    def follow(self, rows: Uniforms, sample: samples.Sample) -> "DependencePath":
        self.require_columns(rows)
        with np.errstate(all="ignore"):
            run = self._run(rows)
        impossible = ~np.isfinite(run.logliks[: rows.known])
        if impossible.any():
            row = samples.listed(sample.labels[impossible], 1)
            raise InputError(
                f"{self!r:.120} has no density at row {row}, so it cannot have made these data. "
                "Choose another family or milder parameters."
            )
        held = (
            "The recursion runs off to the end of the parameter's range, where it was held. "
            "A lower alpha or beta calms it."
        )
        notes = (*sample.notes, *[held] * run.held)
        return self._path_class()(self, rows, sample.labels, run.states, run.logliks, notes)

    @classmethod
    def require_columns(cls, rows: Uniforms) -> None:
        if cls.pairs_only and rows.dim != 2:
            raise InputError(
                f"{cls.__name__} joins two series, not {rows.dim}. Choose two, or use DCC.", "U"
            )

    def dials(self) -> dict[str, Parameter]:
        """The free numbers, chosen so that any values within their ends make a valid model."""
        raise NotImplementedError

    def turned(self, values: dict[str, float]) -> Self:
        """The model with all its dials at `values`."""
        raise NotImplementedError

    def estimates(self) -> dict[str, float]:
        """The free parameters, under the names that a fit reports."""
        raise NotImplementedError

    @classmethod
    def _starts(cls, rows: Uniforms, **options: Any) -> list[list[Any]]:
        """Groups of models. The search sets out from the best of each group."""
        raise NotImplementedError

    def _run(self, rows: Uniforms) -> Run:
        raise NotImplementedError

    def _logliks(self, rows: Uniforms) -> Array:
        return self._run(rows).logliks

    def _copula(self, state: Array) -> Any:
        raise NotImplementedError

    def _measures(self, states: Array, i: int, j: int) -> Array:
        """Tau and the two tail coefficients of variables i and j, by (state, measure)."""
        raise NotImplementedError

    def _walk(self, past: "DependencePath | None", paths: int, rng: np.random.Generator) -> Walk:
        """Steps without end, after `past` or else from the model's usual state."""
        raise NotImplementedError

    def _correlations(self, states: Array) -> tuple[Array, float | None] | None:
        """If the copula is elliptical, each state's correlation matrix, and the df."""
        return None

    def _targeted(self, dim: int) -> int:
        """How many more parameters the filter takes from the sample's moments."""
        return 0

    def _path_class(self) -> type["DependencePath"]:
        return DependencePath


def single_path(walk: Walk, n: int) -> Array:
    rows = []
    for _, uniforms in steps_of(walk, ROWS.check("n", n)):
        rows.append(uniforms[0])
    return np.array(rows)


def steps_of(walk: Walk, count: int) -> Walk:
    for step, (states, uniforms) in enumerate(islice(walk, count)):
        checkpoint(step / count)
        yield states, np.clip(uniforms, 1e-15, 1 - 1e-15)


def dynamic_models() -> dict[str, type[DynamicCopula]]:
    """Every registered dynamic copula, by name."""
    return {
        name: builder
        for name, builder in REGISTRY.items()
        if isinstance(builder, type) and issubclass(builder, DynamicCopula)
    }


@tabulated("size", "loglik")
@dataclass(frozen=True, eq=False)
class DependencePath:
    """A dynamic copula filtered through n rows. Row t sees only the rows before it."""

    model: DynamicCopula
    rows: Uniforms
    labels: pd.Index
    states: Array
    logliks: Array
    notes: tuple[str, ...]

    @property
    def size(self) -> int:
        return len(self.rows)

    @property
    def loglik(self) -> float:
        """The log-likelihood of all the rows."""
        return math.fsum(self.logliks.tolist())

    def copula(self, t: Any) -> Any:
        """The copula of row t, or of a date. t = n is the forecast for the next row."""
        return self.model._copula(self.states[position_of(self.labels, t)])

    def pair(self, t: Any, i: int = 0, j: int = 1) -> Any:
        """The copula of columns i and j alone. Of two columns, their order is kept."""
        self._pair(i, j)
        return self.copula(t) if self.rows.dim == 2 else self.copula(t).pair(i, j)

    def summary(self, i: int = 0, j: int = 1) -> pd.DataFrame:
        """Kendall's tau and the tail dependence of columns i and j, by row."""
        values = self.model._measures(self.states[:-1], *self._pair(i, j))
        return pd.DataFrame(values, self.labels, list(MEASURES))

    def forecast(
        self, horizon: int = 20, paths: int = 2000, rng: Seed = 0, *, i: int = 0, j: int = 1
    ) -> pd.DataFrame:
        """Fans of tau and tail dependence over the next rows, by simulation.

        Columns are (measure, statistic): the "mean", and the quantiles 0.05, 0.25, ... 0.95.
        """
        pair, table = self._pair(i, j), []
        for states, _ in self.walk(horizon, paths, rng):
            values = self.model._measures(states, *pair)
            table.append(np.vstack([values.mean(axis=0), np.quantile(values, FAN, axis=0)]).T)
        steps = pd.RangeIndex(1, len(table) + 1, name="horizon")
        columns = pd.MultiIndex.from_product([MEASURES, ["mean", *FAN]])
        return pd.DataFrame(np.reshape(table, (len(table), -1)), steps, columns)

    def walk(self, horizon: int, paths: int, rng: Seed) -> Walk:
        walk = self.model._walk(self, PATHS.check("paths", paths), as_generator(rng))
        return steps_of(walk, HORIZONS.check("horizon", horizon))

    def regime_chances(self) -> pd.DataFrame | None:
        """For a model with regimes, the chance of each on each row."""
        return None

    def _pair(self, i: int, j: int) -> tuple[int, int]:
        columns = Domain(0, self.rows.dim - 1, True, True, whole=True)
        if columns.check("i", i) == columns.check("j", j):
            raise InputError(f"i and j are both {i}. Give two different columns.", "j")
        return int(i), int(j)
