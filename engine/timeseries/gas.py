"""Score-driven copulas (Creal, Koopman and Lucas, 2013)."""

import math
from functools import cached_property
from typing import Any, ClassVar, Self

import numpy as np

from engine.arrays import Array
from engine.copulas import Family, Gaussian, StudentT
from engine.errors import InputError
from engine.fitting import distinct_rotations, fit, fittable_families
from engine.fitting.rotated_family import RotatedFamily, require_fittable
from engine.numerics.compiled import compiled
from engine.parameters import Parameter, keyword, parameter
from engine.recipes import register
from engine.timeseries import elliptical
from engine.timeseries.base import DependencePath, DynamicCopula, Run, Walk, dial
from engine.timeseries.linked_family import LinkedFamily
from engine.timeseries.rows import Uniforms, scores


def gas_families() -> dict[str, type[Family]]:
    """Student t, and every family with a density and one parameter."""
    served = {n: f for n, f in fittable_families().items() if len(f.parameters()) == 1}
    return {"StudentT": StudentT, "Gaussian": Gaussian} | served


class _Variants:
    """Read when asked for, so that a family registered later is offered too."""

    def __get__(self, instance: object, owner: type) -> dict[str, dict[str, Any]]:
        return {
            RotatedFamily(family, turn).title: {"family": name}
            | ({"rotation": turn} if turn else {})
            for name, family in gas_families().items()
            for turn in distinct_rotations(family)
        }


@register
class GAS(DynamicCopula):
    """f moves to omega + beta f + alpha d(log c)/df after each row, from omega / (1 - beta).

    Parameters
    ----------
    family : class or str
        Student t, or any family with a density and one parameter. The parameter is tanh(f / 2)
        for a correlation, exp(f) for Clayton and 1 + exp(f) for Gumbel. In general it is logistic
        between two finite ends, exponential beyond one, and f itself with none.
    omega, beta, alpha : float
    rotation : {0, 90, 180, 270}
    df : float
        For Student t only.

    Examples
    --------
    >>> model = cs.GAS("Clayton", 0, 0.98, 0.08)
    >>> model.filter(model.simulate(50, rng=1)).copula(0)
    Clayton(theta=1.0)
    """

    family: Any
    omega: float = parameter("ω", "drift", "[-1e6, 1e6]", typical=(-0.1, 0.1), start=0.025)
    beta: float = parameter(
        "β", "memory", "(-1, 1)", typical=(0.8, 0.999), start=0.98, advice="Beyond it f explodes."
    )
    alpha: float = parameter("α", "reaction", "[-1e6, 1e6]", typical=(0, 0.4), start=0.08)
    rotation: int = keyword(default=0)
    df: float | None = keyword(default=None)

    variants: ClassVar[Any] = _Variants()

    def _validate(self) -> None:
        chosen = _served(self.family, self.rotation)
        self._set("family", chosen.family.__name__)
        self._set("rotation", chosen.rotation)
        self._set("df", elliptical.checked_df(self.df))
        if (chosen.family is StudentT) != (self.df is not None):
            raise InputError("Give df for the family StudentT, and for no other.", "df")
        self._set("_family", chosen)

    @cached_property
    def _linked(self) -> LinkedFamily:
        chosen = vars(self)["_family"]
        return LinkedFamily(chosen.family, self.rotation, () if self.df is None else (self.df,))

    @property
    def _sign(self) -> int:
        """For an elliptical family, what the rotation does to rho; 0 for another."""
        return vars(self)["_family"].sign * (self.family in ("Gaussian", "StudentT"))

    @property
    def _level(self) -> float:
        link = self._linked.link
        return float(min(max(self.omega / (1 - self.beta), link.low), link.high))

    def dials(self) -> dict[str, Parameter]:
        link, level = self._linked.link, self._level
        near = round(level) - 3 * link.width, round(level) + 3 * link.width
        near = max(near[0], link.low), min(near[1], link.high)
        most = min(10 ** math.ceil(math.log10(max(4 * self.alpha, 0.05))) / 2, 1000)
        return {
            "level": dial("ω/(1−β)", "long-run f", level, (link.low, link.high), near),
            "beta": dial("β", "memory", self.beta, (0, 0.9999), (0.8, 0.999)),
            "alpha": dial("α", "reaction", self.alpha, (0, 1000), (0, most)),
        } | elliptical.df_dial(self.df)

    def turned(self, values: dict[str, float]) -> Self:
        others = {name: value for name, value in values.items() if name != "level"}
        return self.replace(omega=values["level"] * (1 - values["beta"]), **others)

    def estimates(self) -> dict[str, float]:
        found = {"omega": self.omega, "beta": self.beta, "alpha": self.alpha}
        return found if self.df is None else found | {"df": self.df}

    @classmethod
    def _starts(  # type: ignore[override]
        cls, rows: Uniforms, family: Any = None, rotation: int = 0, df: Any = None
    ) -> list[list[Any]]:
        chosen = _served(family or (Gaussian if df is None else StudentT), rotation)
        df = elliptical.START_DF if chosen.family is StudentT and df is None else df
        still = cls(chosen.family, 0, 0, 0, rotation, df)
        if still._sign:
            value = still._sign * elliptical.score_correlation(rows)[0, 1]
        else:
            value = next(
                iter(fit(chosen.family, rows.values, rotation=rotation).parameters.values())
            )
        link = still._linked.link
        level = float(np.clip(link.inverse(value), -4 * link.width**2, 6 * link.width**2))
        # Where the support moves with the parameter, the fit to the ranks may leave a row outside.
        for shift in (0, -0.1, 0.1, -0.5, 0.5, -2, 2):
            if np.isfinite(still._linked.density_and_score(level + shift, *rows.values.T)[0]).all():
                level += shift
                break
        information = np.mean(still._linked.density_and_score(level, *rows.values.T)[1] ** 2)
        # A step of gain / information moves f by that share of its error.
        unit = 1 / max(information, 0.02 / link.width**2)
        return [
            [
                still.replace(omega=level * (1 - beta), beta=beta, alpha=gain * unit)
                for beta in betas
                for gain in (0, 1e-4, 0.004, 0.015, 0.04)
            ]
            for betas in ((0.97, 0.995), (0.8,))
        ]

    def _run(self, rows: Uniforms) -> Run:
        link, steps = self._linked.link, (self._level, self.omega, self.beta, self.alpha)
        if self._sign:
            x = scores(rows, self.df) * [self._sign, 1]
            f, rho = _elliptical_recursion(x, 1 / (self.df or math.inf), *steps, float(link.high))
            run = Run(f[:, None], elliptical.pair_log_densities(x, rho, self.df))
        else:
            run = self._linked.run(rows, *steps)
        return run._replace(
            held=bool(run.states.min() <= link.low or run.states.max() >= link.high)
        )

    def _copula(self, state: Array) -> Any:
        return self._linked.copula(state[0])

    def _measures(self, states: Array, i: int, j: int) -> Array:
        if self._sign:
            return elliptical.pair_measures(self._sign * np.tanh(states[:, 0] / 2), self.df)
        return self._linked.measures(states[:, 0])

    def _correlations(self, states: Array) -> tuple[Array, float | None] | None:
        if not self._sign:
            return None
        return elliptical.pair_matrices(self._sign * np.tanh(states[:, 0] / 2)), self.df

    def _walk(self, past: DependencePath | None, paths: int, rng: np.random.Generator) -> Walk:
        f = np.full(paths, self._level if past is None else past.states[-1, 0])
        return self._linked.walk(f, self.omega, self.beta, self.alpha, rng)


def _served(family: object, rotation: object) -> RotatedFamily:
    chosen = require_fittable(family, rotation)
    if chosen.family is not StudentT and len(chosen.family.parameters()) != 1:
        raise InputError(
            f"GAS moves one parameter, and {chosen.family.title} has "
            f"{len(chosen.family.parameters())}. Choose from {', '.join(gas_families())}.",
            "family",
        )
    return chosen


@compiled
def _elliptical_recursion(
    x: Array, inverse_df: float, first: float, omega: float, beta: float, alpha: float, most: float
) -> tuple[Array, Array]:
    f, rhos = np.full(len(x) + 1, first), np.empty(len(x))
    for t in range(len(x)):
        rho = rhos[t] = 1 - 2 / (1 + math.exp(f[t]))
        distance = x[t, 0] ** 2 + (x[t, 1] - rho * x[t, 0]) ** 2 / ((1 - rho) * (1 + rho))
        weight = (1 + 2 * inverse_df) / (1 + distance * inverse_df)
        score = (rho + weight * (x[t, 0] * x[t, 1] - rho * distance)) / 2
        f[t + 1] = min(max(omega + beta * f[t] + alpha * score, -most), most)
    return f, rhos
