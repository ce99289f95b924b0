"""`fit`, `fit_markov` and `rank_families`."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from engine.arrays import Array
from engine.copulas.base import Copula
from engine.copulas.family import Family
from engine.display import tabulated
from engine.errors import InputError
from engine.fitting import search, ties, uncertainty
from engine.fitting.constructions import Construction, construction, is_construction
from engine.fitting.many import fit_many, model_kind
from engine.fitting.observations import PseudoObservations, lagged_ranks, paired_ranks
from engine.fitting.ranking import Ranking
from engine.fitting.rotated_family import (
    RotatedFamily,
    candidates,
    require_fittable,
    usual_families,
)
from engine.multivariate import CopulaN
from engine.supervision import stage

METHODS = {"mle": search.maximum_likelihood, "itau": search.tau_inversion}
CRITERIA = ("aic", "bic")

_FEW_PAIRS = 30


@tabulated("size", "aic", "bic")
@dataclass(frozen=True, eq=False)
class Fit:
    """A fitted copula. `notes` say what was done to the data, and give reasons to trust it less.

    `fit` makes it. It also has `family`, `rotation`, `size`, `sample_tau`, `aic` and `bic`.

    Attributes
    ----------
    copula : Copula
        The fitted copula, rotated.
    loglik : float
        The log-likelihood of the ranks.
    parameters, standard_errors : dict
        By name. An error is None at the end of a range, or where the data do not pin it down.
    method : str
    notes : tuple of str

    Examples
    --------
    >>> fitted = cs.fit("clayton", cs.Clayton(2).sample(500, rng=0))
    >>> round(fitted.parameters["theta"]), fitted.size
    (2, 500)
    """

    copula: Copula
    loglik: float
    parameters: dict[str, float]
    standard_errors: dict[str, float | None]
    method: str
    notes: tuple[str, ...]
    _model: RotatedFamily = field(repr=False)
    _ranks: PseudoObservations = field(repr=False)

    @property
    def family(self) -> type[Family]:
        return self._model.family

    @property
    def rotation(self) -> int:
        return self._model.rotation

    @property
    def title(self) -> str:
        return self._model.title

    @property
    def size(self) -> int:
        return self._ranks.size

    @property
    def ranks(self) -> Array:
        """The (size, 2) pseudo-observations that were fitted."""
        return np.column_stack([self._ranks.u, self._ranks.v])

    @property
    def sample_tau(self) -> float:
        """Kendall's tau-b of the data."""
        return self._ranks.tau

    @property
    def aic(self) -> float:
        """Akaike's criterion. Lower is better."""
        return 2 * len(self.parameters) - 2 * self.loglik

    @property
    def bic(self) -> float:
        """The Bayesian criterion. Lower is better."""
        return math.log(self.size) * len(self.parameters) - 2 * self.loglik

    def summary(self) -> pd.DataFrame:
        """Each parameter's estimate and standard error."""
        columns = {"estimate": self.parameters, "standard error": self.standard_errors}
        return pd.DataFrame(columns, dtype=float)


class _Deferred:
    """A field that may be given as a function, which is called when the field is first read."""

    def __init__(self, name: str) -> None:
        self.name = name

    def __set__(self, fitted: Fit, value: object) -> None:
        vars(fitted)[self.name] = value

    def __get__(self, fitted: Fit | None, owner: type) -> object:
        if fitted is None:
            return self
        if callable(work := vars(fitted)[self.name]):
            vars(fitted).update(work())
        return vars(fitted)[self.name]


# They cost as much as the search, and most fits of a ranking are never asked for them.
for _name in ("standard_errors", "notes"):
    setattr(Fit, _name, _Deferred(_name))


def fit(
    family: type[Copula] | type[CopulaN] | Copula | str,
    x: Any,
    y: ArrayLike | None = None,
    method: str = "mle",
    *,
    rotation: int = 0,
    families: Iterable[type[Family] | str] | None = None,
    criterion: str = "aic",
    trees: int | None = None,
) -> Any:
    """Fit a family to the ranks of two variables, or a model to those of many.

    Parameters
    ----------
    family : class or str
        A family such as `Clayton`, a model such as `StudentTN` or `Vine`, or its name in any case.
        Also `Mixture` or `Khoudraji` with `families`, or an example of either.
    x, y : array_like
        Two series or, with y left out, a table. Rows with a missing value are
        dropped. Two pandas Series meet on their labels; if they have one length and different
        labels, they are paired by position with a `DataWarning`.
    method : {"mle", "itau"}
        Pseudo-likelihood, or inversion of Kendall's tau. Both allow for ties.
    rotation : {0, 90, 180, 270}
    families : list, optional
        What a model's edges, links or nodes are chosen from, or the parts of a mixture.
    criterion : {"aic", "bic"}
        What they are chosen by.
    trees : int, optional
        Truncates a vine.

    Returns
    -------
    Fit or FitN
        With `copula`, `loglik`, `aic`, `bic`, `notes` and `summary()`.

    Examples
    --------
    >>> returns = cs.data_returns("ecb", ["USD/JPY", "EUR/JPY"], "2002-01-01", "2011-12-31")
    >>> round(cs.fit("gumbel", returns).copula.theta, 2)
    1.58
    """
    if is_construction(family) and trees is None:
        return fit_ranks(construction(family, families, rotation), paired_ranks(x, y), method)
    if kind := model_kind(family):
        _require_choice("method", method, METHODS)
        _require_choice("criterion", criterion, CRITERIA)
        if y is not None or rotation:
            raise InputError(f"{kind.__name__} takes one table, and no y or rotation.", "y")
        return fit_many(kind, x, method, families, criterion, trees)
    if families is not None or trees is not None:
        raise InputError("families and trees are for a model such as Vine. Leave them out.")
    return fit_ranks(require_fittable(family, rotation), paired_ranks(x, y), method)


def fit_markov(
    family: type[Family] | str,
    x: ArrayLike,
    method: str = "mle",
    *,
    lag: int = 1,
    rotation: int = 0,
) -> Fit:
    """Fit the copula of a series and its value `lag` steps later (Chen and Fan, 2006).

    Parameters
    ----------
    family : type or str
    x : array_like
        Dated rows are put oldest first, and no pair spans a gap.
    method : {"mle", "itau"}
    lag : int
    rotation : {0, 90, 180, 270}

    Examples
    --------
    >>> chain = cs.simulate_chain(cs.Gaussian(0.5), 500, rng=0)
    >>> round(cs.fit_markov("gaussian", chain).parameters["rho"], 1)
    0.5
    """
    return fit_ranks(require_fittable(family, rotation), lagged_ranks(x, lag), method)


def rank_families(
    x: ArrayLike,
    y: ArrayLike | None = None,
    families: Iterable[type[Family] | str] | None = None,
    method: str = "mle",
    *,
    criterion: str = "aic",
) -> Ranking[Fit]:
    """Fit each family at each rotation that can suit the data, and list the best first.

    What cannot be fitted is left out.

    Parameters
    ----------
    x, y : array_like
        Two series, or in `x` alone a table of two columns.
    families : sequence of type or str, optional
        By default every family with a density, but for SJC, StudentTEV and Nelsen's numbered ones.
    method : {"mle", "itau"}
    criterion : {"aic", "bic"}

    Examples
    --------
    >>> U = cs.Clayton(3).sample(300, rng=0)
    >>> cs.rank_families(U, families=["Gaussian", "Clayton", "Frank"])[0].title
    'Clayton'
    """
    _require_choice("criterion", criterion, CRITERIA)
    return ranked(fit_all(paired_ranks(x, y), families, method), criterion)


def ranked(fits: Iterable[Fit], criterion: str) -> Ranking[Fit]:
    return Ranking(sorted(fits, key=lambda found: round(getattr(found, criterion), 6)))


def fit_all(
    ranks: PseudoObservations,
    families: Iterable[type[Family] | str] | None,
    method: str,
    fit_one: Callable[[RotatedFamily], Fit] | None = None,
) -> list[Fit]:
    """Every fit that succeeds. `fit_one` stands in for `fit_ranks`, as when fits are cached."""
    _require_choice("method", method, METHODS)
    if families is None:
        families = usual_families().values()
    elif not isinstance(families, Iterable) or isinstance(families, str):
        raise InputError("families must be a list, such as [Clayton, Gumbel].", "families")
    models = [m for f in families for m in candidates(require_fittable(f, 0).family, ranks)]
    fits, refusal = [], InputError("Give at least one family.", "families")
    for index, model in enumerate(models):
        with stage(index, len(models)):
            try:
                fits.append(fit_one(model) if fit_one else _deferred_fit(model, ranks, method))
            except InputError as error:
                refusal = error
    if not fits:
        raise refusal
    return fits


def fit_ranks(model: RotatedFamily, ranks: PseudoObservations, method: str) -> Fit:
    """With its errors worked out, so that a page can read them at no cost."""
    return replace(_deferred_fit(model, ranks, method))


def _deferred_fit(model: RotatedFamily, ranks: PseudoObservations, method: str) -> Fit:
    _require_choice("method", method, METHODS)
    _require_suited(model, ranks, method)
    seen = ranks.unrotated(model.rotation)
    if isinstance(model, Construction):
        member = model.estimate(seen, method)
    else:
        member = METHODS[method](model, seen)
    loglik = float(np.sum(ties.log_likelihoods(member, seen)))
    if not math.isfinite(loglik):
        raise InputError(
            f"{model.copula(member)} has the data's tau, but no density at some of the points, so "
            "it has no likelihood. Fit by likelihood instead, or with a rotation of 90 or 270."
        )
    parameters = model.values(member)
    later: Any = partial(_doubts, model, member, ranks, method)
    return Fit(model.copula(member), loglik, parameters, later, method, later, model, ranks)


def _doubts(
    model: RotatedFamily, member: Family, ranks: PseudoObservations, method: str
) -> dict[str, object]:
    errors = uncertainty.standard_errors(model, member, ranks.unrotated(model.rotation), method)
    return {"standard_errors": errors, "notes": _notes(model, member, ranks, errors)}


def _require_choice(name: str, value: object, allowed: Iterable[str]) -> None:
    if value not in list(allowed):
        choices = " or ".join(map(repr, allowed))
        raise InputError(f"{name} = {value!r:.40} is not allowed: give {choices}.", name)


def _require_suited(model: RotatedFamily, ranks: PseudoObservations, method: str) -> None:
    if ranks.size < len(model.axes) + 2:
        raise InputError(
            f"{model.title} has {len(model.axes)} parameters, too many for {ranks.size} pairs. "
            "Choose a simpler family, or more data."
        )
    opposed = model.axes and not model.reaches_sign(ranks.tau)
    if opposed and (method == "itau" or abs(ranks.tau_score) > 3):
        kind = "negative" if ranks.tau < 0 else "positive"
        turns = "90 or 270" if model.sign > 0 else "0 or 180"
        raise InputError(
            f"The dependence is {kind} (tau = {ranks.tau:.3f}), which {model.title} cannot be. "
            f"Fit it with a rotation of {turns}.",
            "rotation",
        )


def _notes(
    model: RotatedFamily, member: Family, ranks: PseudoObservations, errors: dict[str, float | None]
) -> tuple[str, ...]:
    free, notes = uncertainty.free_parameters(model, member), list(ranks.notes)
    for position, (name, error) in enumerate(errors.items()):
        if position not in free:
            value = model.values(member)[name]
            notes.append(f"{name} = {value:.6g} is at the end of its range: no standard error.")
        elif error is None:
            notes.append(f"The data do not give {name} a standard error.")
    if ranks.size < _FEW_PAIRS:
        notes.append(f"With {ranks.size} pairs, estimates and their errors are rough.")
    if ranks.tied_share:
        notes.append(
            f"{ranks.tied_share:.0%} of rows hold a tied value, which is fitted as the interval of "
            "ranks that it covers. The fit's tau is that of the values before they were tied, so "
            "it may differ from the data's."
        )
    return tuple(notes)
