"""Fitting and ranking the models of many variables."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import chdtr, ndtri

from engine.arrays import Array
from engine.copulas import name_of
from engine.display import tabulated
from engine.errors import InputError
from engine.fitting import archimedean_fits
from engine.fitting.elliptical_fits import fit_elliptical
from engine.fitting.factor_fit import fit_factor
from engine.fitting.pair_selection import USUAL, checked_families
from engine.fitting.rank_tables import Dependence, dependence
from engine.fitting.ranking import Ranking
from engine.fitting.vine_selection import select_vine
from engine.multivariate import (
    ArchimedeanN,
    CopulaN,
    FactorCopula,
    GaussianN,
    NestedArchimedean,
    StudentTN,
    Vine,
)
from engine.parameters import Domain
from engine.supervision import stage

MODELS: dict[str, type[CopulaN]] = {
    kind.__name__: kind
    for kind in (GaussianN, StudentTN, ArchimedeanN, NestedArchimedean, FactorCopula, Vine)
}
_ARCHIMEDEAN = (ArchimedeanN, NestedArchimedean)
_TREES = Domain.of("[1, inf)", whole=True)


@tabulated("title", "aic", "bic")
@dataclass(frozen=True, eq=False)
class FitN:
    """A fitted copula of many variables. `notes` give reasons to trust it less.

    `fit` and `rank_models` make it. It also has `parameter_count`, `aic` and `bic`.

    Attributes
    ----------
    copula : CopulaN
    loglik : float
        The log-likelihood of the ranks.
    names : tuple of str
        The series, in the copula's order.
    size : int
        The rows used.
    notes : tuple of str

    Examples
    --------
    >>> returns = cs.data_returns("ecb", ["EUR/USD", "EUR/JPY", "EUR/GBP"], start="2024-01-01")
    >>> cs.fit(cs.GaussianN, returns).names
    ('EUR/USD', 'EUR/JPY', 'EUR/GBP')
    """

    copula: CopulaN = field(repr=False)
    loglik: float
    names: tuple[str, ...]
    size: int
    notes: tuple[str, ...]
    # What `fit` was given, so that a test of fit can repeat it.
    options: dict[str, Any] = field(repr=False)
    data: Dependence = field(repr=False)

    @property
    def title(self) -> str:
        return self.copula.title

    @property
    def parameter_count(self) -> int:
        return self.copula.parameter_count

    @property
    def aic(self) -> float:
        return 2 * self.parameter_count - 2 * self.loglik

    @property
    def bic(self) -> float:
        return math.log(self.size) * self.parameter_count - 2 * self.loglik

    def length_chances(self) -> Array:
        """In rising order, the chance of a row nearer the model's centre than each of the data's.

        Nearness is the length of the Rosenblatt transform's normal scores. If the model is right,
        these chances are uniform.
        """
        return np.sort(chdtr(self.copula.dim, (self.residuals() ** 2).sum(axis=1)))

    def residuals(self) -> Array:
        """The normal scores of the data's Rosenblatt transform, by (row, series)."""
        return ndtri(np.clip(self.copula.rosenblatt(self.data.u.T), 1e-12, 1 - 1e-12))

    def summary(self) -> pd.DataFrame:
        """A row for each edge, link or node or, for an elliptical copula, each pair."""
        model, names = self.copula, self.names
        labels = {link.part: link.label for tree in model.diagrams(names) for link in tree.links}
        rows = [(labels[k], part) for k, part in enumerate(model.parts())] or [
            (f"{names[i]}, {names[j]}", model.pair(i, j))
            for i in range(model.dim)
            for j in range(i + 1, model.dim)
        ]
        return pd.DataFrame(
            [(name_of(c), repr(c), c.kendall_tau()) for _, c in rows],
            pd.Index([label for label, _ in rows]),
            pd.Index(["family", "copula", "tau"]),
        )


def model_kind(given: object) -> type[CopulaN] | None:
    """The class of many variables that `given` is or names, in any case."""
    if isinstance(given, str):
        return next((kind for name, kind in MODELS.items() if name.lower() == given.lower()), None)
    return next((kind for kind in MODELS.values() if given is kind), None)


def fit_many(
    kind: type[CopulaN],
    returns: Any,
    method: str = "mle",
    families: Any = None,
    criterion: str = "aic",
    trees: int | None = None,
) -> FitN:
    options = {"method": method, "families": families, "criterion": criterion, "trees": trees}
    elliptical = kind in (GaussianN, StudentTN)
    if method == "itau" and kind in (Vine, FactorCopula):
        raise InputError(f"{kind.__name__} is fitted by likelihood. Leave method out.", "method")
    if trees is not None and kind is not Vine:
        raise InputError("trees truncates a Vine. Leave it out.", "trees")
    if families is not None and elliptical:
        raise InputError(f"{kind.__name__} has no families to choose. Leave them out.", "families")
    chosen = checked_families(
        families, archimedean_fits.FAMILIES if kind in _ARCHIMEDEAN else USUAL
    )
    data = dependence(returns)
    if data.twins():
        raise InputError(data.twin_message(), "returns")
    u, taus, rows = data.u, data.taus, data.u.shape[1]
    penalty, loglik, notes = 1 if criterion == "aic" else math.log(rows) / 2, None, list[str]()
    model: CopulaN
    if elliptical:
        model, notes = fit_elliptical(u, taus, data.names, kind is StudentTN, method)
    elif kind is Vine:
        depth = len(u) if trees is None else _TREES.check("trees", trees)
        model, loglik = select_vine(u, taus, chosen, penalty, depth)
    elif kind is FactorCopula:
        model = fit_factor(u, taus, chosen, penalty)
    elif kind is ArchimedeanN:
        model = archimedean_fits.fit_exchangeable(u, taus, chosen, method)
    else:
        model, notes = archimedean_fits.fit_nested(u, taus, chosen, method)
    if kind in _ARCHIMEDEAN and taus.min() < -2 / math.sqrt(rows):
        i, j = np.unravel_index(taus.argmin(), taus.shape)
        notes.append(
            f"{data.names[i]} and {data.names[j]} move against each other (τ = {taus.min():.2f}), "
            "which an Archimedean model cannot show."
        )
    if loglik is None:
        loglik = float(np.sum(model.logpdf(u.T)))
    options["families"] = None if families is None else chosen
    return FitN(model, loglik, data.names, rows, (*data.notes, *notes), options, data)


def rank_models(
    returns: Any, models: Iterable[type[CopulaN] | str] | None = None, *, criterion: str = "aic"
) -> Ranking[FitN]:
    """Fit each model of many variables, and list the best first.

    Parameters
    ----------
    returns : DataFrame or array
        A column for each series.
    models : list of classes or names, optional
        By default GaussianN, StudentTN, ArchimedeanN, NestedArchimedean, FactorCopula and Vine.
    criterion : {"aic", "bic"}

    Examples
    --------
    >>> returns = cs.data_returns("ecb", ["EUR/USD", "EUR/JPY", "EUR/GBP"], end="2001-12-31")
    >>> [fitted.title for fitted in cs.rank_models(returns, [cs.GaussianN, cs.StudentTN])]
    ['Student t', 'Gaussian']
    """
    if criterion not in ("aic", "bic"):
        raise InputError(f"criterion = {criterion!r:.40} is not 'aic' or 'bic'.", "criterion")
    given = MODELS if models is None else models
    kinds = [model_kind(model) for model in given] if isinstance(given, Iterable) else []
    if not kinds or None in kinds:
        raise InputError(f"models must be a list from {', '.join(MODELS)}.", "models")
    data, fits = dependence(returns), []
    for index, kind in enumerate(filter(None, kinds)):
        with stage(index, len(kinds)):
            fits.append(fit_many(kind, data, criterion=criterion))
    return Ranking(sorted(fits, key=lambda fitted: getattr(fitted, criterion)))
