"""Dynamic conditional correlation (Engle, 2002), on the scores of two or more series."""

import math
from typing import Any, ClassVar, Self

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array, Seed, as_generator
from engine.copulas import Gaussian, StudentT
from engine.copulas.family import require_family
from engine.errors import InputError
from engine.multivariate import GaussianN, StudentTN, equicorrelation
from engine.multivariate.correlation import checked_correlation
from engine.numerics.compiled import compiled
from engine.parameters import Parameter, keyword, parameter
from engine.recipes import register
from engine.timeseries import elliptical
from engine.timeseries.base import DependencePath, DynamicCopula, Run, Walk, dial, single_path
from engine.timeseries.rows import Uniforms, scores


@register
class DCC(DynamicCopula):
    """Q = (1 - a - b) Q₀ + a x x' + b Q, scaled to a correlation, where x is the last row's scores.

    Parameters
    ----------
    a, b : float
        Reaction and memory, with a + b < 1. Q₀ is the sample's mean of x x'.
    df : float, optional
        For a Student t copula. Without it the copula is Gaussian.

    Examples
    --------
    >>> model = cs.DCC(0.04, 0.94, df=6)
    >>> path = model.filter(model.simulate(300, rng=1, corr=0.6))
    >>> path.copula(300).df
    6.0
    """

    a: float = parameter("a", "reaction", "[0, 1)", typical=(0, 0.2), start=0.04)
    b: float = parameter("b", "memory", "[0, 1)", typical=(0.5, 0.99), start=0.94)
    df: float | None = keyword(default=None)

    pairs_only = False
    variants: ClassVar = {"Student t": {"family": "StudentT"}, "Gaussian": {"family": "Gaussian"}}

    def _validate(self) -> None:
        self._set("df", elliptical.checked_df(self.df))
        if self.a + self.b >= 1:
            raise InputError(
                f"a + b = {self.a + self.b:.6g}, so the correlation never returns to its mean and "
                "may explode. Keep the sum below 1.",
                "b",
            )

    def simulate(self, n: int, rng: Seed = None, corr: ArrayLike = 0.5) -> Array:
        """`n` successive rows of uniforms, about the correlation (or matrix) `corr`."""
        matrix: Any = equicorrelation(corr, 2) if np.ndim(corr) == 0 else corr  # type: ignore[arg-type]
        variance = 1 if self.df is None else self.df / max(self.df - 2, 0.1)
        target = variance * checked_correlation(matrix)
        return single_path(self._steps(target, target[None], as_generator(rng)), n)

    def dials(self) -> dict[str, Parameter]:
        memory = self.b / (1 - self.a)
        return {
            "a": dial("a", "reaction", self.a, (0, 0.7), (0, 0.2)),
            "b": dial("b/(1−a)", "memory", memory, (0, 0.99999), (0.8, 0.9999)),
        } | elliptical.df_dial(self.df)

    def turned(self, values: dict[str, float]) -> Self:
        return self.replace(**values | {"b": values["b"] * (1 - values["a"])})

    def estimates(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in self.dials()}

    @classmethod
    def _starts(cls, rows: Uniforms, family: Any = None, df: Any = None) -> list[list[Any]]:  # type: ignore[override]
        family = require_family(family or (Gaussian if df is None else StudentT))
        if family not in (Gaussian, StudentT) or (family is Gaussian and df is not None):
            raise InputError("DCC's family is Gaussian, or StudentT, which has a df.", "family")
        df = elliptical.START_DF if family is StudentT and df is None else df
        pairs = ((0.01, 0.985), (0.03, 0.96), (0.06, 0.9), (0.1, 0.6), (0.004, 0.95))
        return [[cls(a, b, df) for a, b in pairs]]

    def _run(self, rows: Uniforms) -> Run:
        elliptical.score_correlation(rows)
        states = np.empty((len(rows) + 1, rows.dim, rows.dim))
        return Run(states, self._through(rows, states))

    def _logliks(self, rows: Uniforms) -> Array:
        return self._through(rows, np.empty((0, rows.dim, rows.dim)))

    def _through(self, rows: Uniforms, states: Array) -> Array:
        x = scores(rows, self.df)
        target = x[: rows.known].T @ x[: rows.known] / rows.known
        distances, log_determinants = _recursion(x, target, self.a, self.b, states)
        return elliptical.log_densities(x, distances, log_determinants, self.df)

    def _copula(self, state: Array) -> Any:
        corr = _scaled(state)
        if len(corr) == 2:
            return elliptical.pair_copula(corr[0, 1], self.df)
        return GaussianN(corr) if self.df is None else StudentTN(corr, self.df)

    def _measures(self, states: Array, i: int, j: int) -> Array:
        rho = states[:, i, j] / np.sqrt(states[:, i, i] * states[:, j, j])
        return elliptical.pair_measures(np.clip(rho, -1, 1), self.df)

    def _correlations(self, states: Array) -> tuple[Array, float | None]:
        return _scaled(states), self.df

    def _targeted(self, dim: int) -> int:
        return dim * (dim - 1) // 2

    def _walk(self, past: DependencePath | None, paths: int, rng: np.random.Generator) -> Walk:
        assert past is not None
        return self._steps(past.states[0], np.repeat(past.states[-1:], paths, axis=0), rng)

    def _steps(self, target: Array, states: Array, rng: np.random.Generator) -> Walk:
        while True:
            normals = rng.standard_normal(states.shape[:2])
            x = np.einsum("pij,pj->pi", np.linalg.cholesky(states), normals)
            x /= np.sqrt(np.einsum("pii->pi", states))
            if self.df is not None:
                x *= np.sqrt(self.df / rng.chisquare(self.df, (len(x), 1)))
            yield states, elliptical.uniforms_of(x, self.df)
            news = np.einsum("pi,pj->pij", self.a * x, x)
            states = (1 - self.a - self.b) * target + news + self.b * states


@register
class ConstantCorrelation(DCC):
    """A Student t copula that never moves: the yardstick for those that do.

    Parameters
    ----------
    a, b : float
        Leave them at 0.
    df : float

    Examples
    --------
    >>> U = cs.StudentT(0.5, 4).sample(2000, rng=1)
    >>> round(cs.fit_dynamic(cs.ConstantCorrelation, U).path.copula(0).rho, 1)
    0.5
    """

    a: float = parameter("a", "reaction", "[0, 0]", typical=(0, 0), default=0)
    b: float = parameter("b", "memory", "[0, 0]", typical=(0, 0), default=0)
    df: float | None = keyword(default=elliptical.START_DF)

    title = "Constant"
    variants: ClassVar = {"Student t": {}}

    def dials(self) -> dict[str, Parameter]:
        return elliptical.df_dial(self.df)

    def turned(self, values: dict[str, float]) -> Self:
        return self.replace(**values)

    @classmethod
    def _starts(cls, rows: Uniforms) -> list[list[Any]]:  # type: ignore[override]
        return [[cls()]]


def _scaled(q: Array) -> Array:
    roots = np.sqrt(np.einsum("...ii->...i", q))
    return np.clip(q / (roots[..., :, None] * roots[..., None, :]), -1, 1)


@compiled
def _recursion(x: Array, target: Array, a: float, b: float, states: Array) -> tuple[Array, Array]:
    """x' R⁻¹ x and log |R| for each row, by Cholesky's method. Fills `states` if it has room."""
    n, dim = x.shape
    q, root, solved = target.copy(), np.zeros((dim, dim)), np.zeros(dim)
    distances, log_determinants = np.zeros(n), np.zeros(n)
    for t in range(n + 1):
        if len(states):
            for i in range(dim):
                for j in range(i + 1):
                    states[t, i, j] = states[t, j, i] = q[i, j]
        if t == n:
            break
        for i in range(dim):
            rest = x[t, i] * math.sqrt(q[i, i])
            for j in range(i + 1):
                total = q[i, j]
                for k in range(j):
                    total -= root[i, k] * root[j, k]
                if j < i:
                    root[i, j] = total / root[j, j]
                    rest -= root[i, j] * solved[j]
                else:
                    root[i, i] = math.sqrt(total)
                    if i:
                        log_determinants[t] += math.log(total / q[i, i])
            solved[i] = rest / root[i, i]
            distances[t] += solved[i] ** 2
        for i in range(dim):
            for j in range(i + 1):
                q[i, j] = (1 - a - b) * target[i, j] + a * x[t, i] * x[t, j] + b * q[i, j]
    return distances, log_determinants
