"""`fit_dynamic`."""

import inspect
import math
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any

import numpy as np

from engine import samples
from engine.arrays import Array
from engine.errors import InputError
from engine.supervision import stage
from engine.timeseries import likelihood
from engine.timeseries.base import DependencePath, DynamicCopula, dynamic_models
from engine.timeseries.elliptical import score_correlation
from engine.timeseries.garch_fits import FEWEST_ROWS, Estimates
from engine.timeseries.rows import Uniforms, checked_uniforms

_FEW_ROWS = 500


@dataclass(frozen=True, eq=False)
class DynamicFit(Estimates):
    """A fitted `model`, and its `path` through the data."""

    model: DynamicCopula
    path: DependencePath

    @property
    def free_parameters(self) -> int:
        return len(self.parameters) + self.model._targeted(self.path.rows.dim)


def fit_dynamic(model: Any, U: Any, **options: Any) -> DynamicFit:
    """Fit a dynamic copula by likelihood.

    Parameters
    ----------
    model : class, str or DynamicCopula
        `Patton`, `DCC`, `GAS` or `Switching`. A model with values is the start of the search.
    U : DataFrame or array
        Uniforms, as from `pseudo_observations(garch_residuals(returns))`.
    family : class or str
        Gaussian unless given. For Student t the df is estimated, unless `df` fixes it.
    rotation : {0, 90, 180, 270}
        For `GAS` and `Switching`.
    regimes, families, copulas
        For `Switching`: how many regimes of `family`, a family for each, or copulas to start from.
    **options
        Those above, from `family` on, are given by name.

    Returns
    -------
    DynamicFit
        With `model`, `path`, `loglik`, `aic`, `standard_errors` and `notes`. The errors take the
        uniforms as known. DCC's AIC counts its long-run correlations as parameters.

    Examples
    --------
    >>> U = cs.GAS("Gaussian", 0.025, 0.98, 0.1).simulate(2000, rng=1)
    >>> fitted = cs.fit_dynamic(cs.GAS, U, family="Gaussian")
    >>> bool(abs(fitted.model.beta - 0.98) < 3 * fitted.standard_errors["beta"])
    True
    """
    rows, sample = checked_uniforms(U, FEWEST_ROWS)
    search, peak = best_search(model, rows, options)
    best = search.model(peak.point)
    path = best.follow(rows, sample)
    parameters = {k: value for k, value in best.estimates().items() if k not in search.fixed}
    errors, doubts = _standard_errors(search, peak.point, list(parameters))
    notes = [*path.notes, *samples.level_notes(sample.names, list(rows.values.T)), *doubts]
    if not peak.converged:
        notes.append("The fit did not converge. This is the best model found.")
    if len(rows) < _FEW_ROWS:
        notes.append(f"With {len(rows)} rows, estimates and their errors are rough.")
    return DynamicFit(
        path.loglik, parameters, errors, len(rows), peak.converged, tuple(notes), best, path
    )


class Search:
    """A model's dials as a point in a box."""

    def __init__(self, start: DynamicCopula, rows: Uniforms, fixed: Collection[str]) -> None:
        self.start, self.rows, self.fixed = start, rows, fixed
        dials = start.dials()
        self.held = {name: dials.pop(name).start for name in fixed if name in dials}
        self.dials = dials
        ends = [[d.domain.low, d.start, d.domain.high] for d in dials.values()]
        table = [np.log(e) if d.log else e for e, d in zip(ends, dials.values(), strict=True)]
        self.low, point, self.high = np.array(table, float).T
        self.point = np.clip(point, self.low, self.high)
        self._latest: tuple[bytes, Array] = (b"", point)

    def model(self, point: Array) -> DynamicCopula:
        values = {
            name: min(max(math.exp(z) if d.log else z, d.domain.low), d.domain.high)
            for (name, d), z in zip(self.dials.items(), point.tolist(), strict=True)
        }
        return self.start.turned(values | self.held)

    def logliks(self, point: Array) -> Array:
        if point.tobytes() != self._latest[0]:
            with np.errstate(all="ignore"):
                self._latest = point.tobytes(), self.model(point)._logliks(self.rows)
        return self._latest[1]


def model_class(model: Any) -> type[DynamicCopula]:
    known = dynamic_models()
    if isinstance(model, str):
        model = {name.lower(): kind for name, kind in known.items()}.get(model.lower(), model)
    kind = model if isinstance(model, type) else type(model)
    if not issubclass(kind, DynamicCopula):
        raise InputError(
            f"{model!r:.60} is not a dynamic copula. Choose from {', '.join(known)}.", "model"
        )
    return kind


def check_options(model: Any, options: dict[str, Any]) -> type[DynamicCopula]:
    kind = model_class(model)
    given = isinstance(model, DynamicCopula)
    allowed = [] if given else list(inspect.signature(kind._starts).parameters)[1:]
    for name in options.keys() - allowed:
        choices = f"It takes {', '.join(allowed)}" if allowed else "A model with values takes none"
        raise InputError(f"{kind.__name__} has no option {name!r}. {choices}.", name)
    return kind


def best_search(
    model: Any, rows: Uniforms, options: dict[str, Any]
) -> tuple[Search, likelihood.Peak]:
    """The highest peak from the model's starts."""
    kind, given = check_options(model, options), isinstance(model, DynamicCopula)
    kind.require_columns(rows)
    score_correlation(rows)
    fixed = ["df"] * (options.get("df") is not None)
    groups = [[model]] if given else kind._starts(rows, **options)
    if not groups[0][0].dials():
        raise InputError(f"{groups[0][0]!r:.80} has no parameter to fit. Use its filter.", "model")
    found: list[tuple[Search, likelihood.Peak]] = []
    for index, group in enumerate(groups):
        with stage(index, len(groups)), np.errstate(all="ignore"):
            searches = [Search(start, rows, fixed) for start in group]
            search = max(searches, key=lambda s: likelihood.total(s.logliks, s.point))
            rival = max((peak.loglik for _, peak in found), default=-math.inf)
            peak = likelihood.climb(search.logliks, search.point, search.low, search.high, rival)
        found.append((search, peak))
    return max(found, key=lambda pair: pair[1].loglik + 1e-3 * pair[1].converged)


def _standard_errors(
    search: Search, point: Array, names: list[str]
) -> tuple[dict[str, float | None], list[str]]:
    with np.errstate(all="ignore"):
        covariance = likelihood.covariance(search.logliks, point, search.low, search.high)
    ended = likelihood.at_an_end(point, search.low, search.high)
    doubts = [
        f"{name} is at the end of its range, so it has no standard error."
        for name, at_end in zip(names, ended, strict=True)
        if at_end
    ]
    if covariance is None:
        doubts.append(
            "The likelihood has no clear peak, as when the dependence hardly moves, so there are "
            "no standard errors. Compare the AIC with a constant copula's."
        )
        return dict.fromkeys(names), doubts

    def estimates(at: Array) -> Array:
        values = search.model(at).estimates()
        return np.array([values[name] for name in names])

    shifts = np.eye(point.size) * 1e-7
    slopes = np.array([estimates(point + s) - estimates(point - s) for s in shifts]) / 2e-7
    errors = np.sqrt(np.einsum("ki,kl,li->i", slopes, covariance, slopes).clip(0))
    pairs = zip(names, errors.tolist(), ended, strict=True)
    return {name: None if at_end else error for name, error, at_end in pairs}, doubts
