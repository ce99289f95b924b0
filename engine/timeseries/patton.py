"""Patton's (2006) copulas, driven by the last ten rows."""

import math
from collections import deque
from itertools import islice
from typing import Any, ClassVar, Self

import numpy as np
from scipy.special import expit, logit, ndtr

from engine.arrays import Array
from engine.copulas import SJC, Gaussian
from engine.copulas.family import require_family
from engine.errors import InputError
from engine.numerics.compiled import compiled
from engine.parameters import Domain, Parameter, keyword
from engine.recipes import register
from engine.timeseries import elliptical, joe_clayton
from engine.timeseries.base import DependencePath, DynamicCopula, Run, Walk, dial
from engine.timeseries.rows import Uniforms, scores

_MEMORY = 10
_FIRST_TAIL = 0.25
_BURN_IN = 100
_COEFFICIENTS = Domain.of("[-1e6, 1e6]")
_NAMES = {"omega": ("ω", "level"), "beta": ("β", "memory"), "alpha": ("α", "reaction")}
# The range of f, and the sliders' ranges of omega, beta and alpha.
_GAUSSIAN_F, _TAIL_F = (-elliptical.LARGEST_F, elliptical.LARGEST_F), (-30.0, 6.0)
_GAUSSIAN_SLIDERS, _TAIL_SLIDERS = ((-2, 2), (-3, 3), (-1, 2)), ((-5, 5), (-5, 5), (-25, 5))


@register
class Patton(DynamicCopula):
    """The parameter is a link of omega + beta (its last value) + alpha (a mean over ten rows).

    Parameters
    ----------
    family : {"Gaussian", "SJC"}
        For the Gaussian, rho = tanh(f / 2), and the mean is of products of normal scores. For
        the symmetrised Joe-Clayton, each tail is logistic(f), and the mean is of |u - v|.
    omega, beta, alpha : float, or for "SJC" a pair (lower tail, upper tail)

    Examples
    --------
    >>> model = cs.Patton("SJC", (0.5, -0.2), (1, 1.5), (-6, -5))
    >>> model.filter(model.simulate(50, rng=1)).copula(0)
    SJC(lower=0.25, upper=0.25)
    """

    family: Any
    omega: Any = keyword()
    beta: Any = keyword()
    alpha: Any = keyword()

    variants: ClassVar = {"Gaussian": {"family": "Gaussian"}, "SJC": {"family": "SJC"}}

    def _validate(self) -> None:
        self._set("family", _family_name(self.family))
        for name in _NAMES:
            value = getattr(self, name)
            if self._gaussian:
                self._set(name, _COEFFICIENTS.check(name, value))
            elif isinstance(value, tuple | list | np.ndarray) and np.shape(value) == (2,):
                self._set(name, tuple(_COEFFICIENTS.check(name, part) for part in value))
            else:
                raise InputError(
                    f"{name} = {value!r:.40} is not allowed: for SJC give a pair, (lower tail, "
                    "upper tail).",
                    name,
                )

    @property
    def _gaussian(self) -> bool:
        return self.family == "Gaussian"

    @property
    def _coefficients(self) -> Array:
        """Omega, beta and alpha, with a column for each moving parameter."""
        return np.reshape([self.omega, self.beta, self.alpha], (3, -1))

    def dials(self) -> dict[str, Parameter]:
        sides = [""] if self._gaussian else ["lower", "upper"]
        sliders = _GAUSSIAN_SLIDERS if self._gaussian else _TAIL_SLIDERS
        return {
            name + f"_{side}" * bool(side): dial(
                symbol, meaning + f" of the {side} tail" * bool(side), value, (-50, 50), typical
            )
            for side, column in zip(sides, self._coefficients.T, strict=True)
            for (name, (symbol, meaning)), value, typical in zip(
                _NAMES.items(), column, sliders, strict=True
            )
        }

    def turned(self, values: dict[str, float]) -> Self:
        if self._gaussian:
            return self.replace(**values)
        return self.replace(**{n: (values[f"{n}_lower"], values[f"{n}_upper"]) for n in _NAMES})

    def estimates(self) -> dict[str, float]:
        return {name: declared.start for name, declared in self.dials().items()}

    @classmethod
    def _starts(cls, rows: Uniforms, family: Any = "Gaussian") -> list[list[Any]]:  # type: ignore[override]
        rho = float(elliptical.score_correlation(rows)[0, 1])
        if _family_name(family) == "Gaussian":
            # beta (1 - rho²) / 2 is the persistence. The likelihood often has a peak at each sign.
            level, unit = 2 * math.atanh(rho), min(2 / (1 - rho * rho), 20)
            return [
                [
                    cls("Gaussian", level - (share * unit + alpha) * rho, share * unit, alpha)
                    for share in shares
                    for alpha in (0.02, 0.1, 0.3, 0.8)
                ]
                for shares in ((0, 0.5), (-0.8,), (0.8, 0.9, 0.96))
            ]
        if rho < -0.1:
            raise InputError(
                f"The dependence is negative (a correlation of {rho:.2f}), which SJC cannot be. "
                "Use the Gaussian family, or turn one series over.",
                "family",
            )
        tail = float(np.clip(1.1 * rho - 0.25, 0.02, 0.85))
        gap = float(np.mean(np.abs(rows.values[:, 0] - rows.values[:, 1])))
        return [
            [
                cls(
                    "SJC", *[(x, x) for x in (logit(tail) - beta * tail - alpha * gap, beta, alpha)]
                )
                for beta in (0, 2, 3.5)
                for alpha in (-0.5, -2, -6)
            ]
        ]

    def _forcing(self, rows: Uniforms) -> Array:
        if self._gaussian:
            return scores(rows)[:, 0] * scores(rows)[:, 1]
        return np.abs(rows.values[:, 0] - rows.values[:, 1])

    def _run(self, rows: Uniforms) -> Run:
        if self._gaussian:
            first, ends, floor = elliptical.score_correlation(rows)[0, 1], _GAUSSIAN_F, -1.0
        else:
            first, ends, floor = _FIRST_TAIL, _TAIL_F, 0.0
        forcing = self._forcing(rows)
        states, held = _recursion(forcing, self._coefficients, first, floor, *ends, _MEMORY)
        if self._gaussian:
            logliks = elliptical.pair_log_densities(scores(rows), states[0, :-1], None)
        else:
            (u, v), (lower, upper) = rows.values.T, states[:, :-1]
            logliks = joe_clayton.log_densities(u, v, lower, upper)
        return Run(states.T, logliks, held)

    def _copula(self, state: Array) -> Any:
        return (Gaussian if self._gaussian else SJC)(*state)

    def _measures(self, states: Array, i: int, j: int) -> Array:
        if self._gaussian:
            return elliptical.pair_measures(states[:, 0], None)
        return np.column_stack([joe_clayton.kendall_taus(*states.T), states])

    def _correlations(self, states: Array) -> tuple[Array, None] | None:
        return (elliptical.pair_matrices(states[:, 0]), None) if self._gaussian else None

    def _walk(self, past: DependencePath | None, paths: int, rng: np.random.Generator) -> Walk:
        if past is None:
            first = np.array([0.0] if self._gaussian else [_FIRST_TAIL] * 2)
            return islice(self._steps(np.tile(first, (paths, 1)), [], rng), _BURN_IN, None)
        recent = self._forcing(past.rows)[-_MEMORY:].tolist()
        return self._steps(np.tile(past.states[-1], (paths, 1)), recent, rng)

    def _steps(self, states: Array, earlier: list[Any], rng: np.random.Generator) -> Walk:
        (omega, beta, alpha), recent = self._coefficients, deque(earlier, _MEMORY)
        while True:
            if self._gaussian:
                (x, noise), rho = rng.standard_normal((2, len(states))), states[:, 0]
                y = rho * x + np.sqrt(1 - rho * rho) * noise
                uniforms, news = ndtr(np.column_stack([x, y])), x * y
            else:
                uniforms = joe_clayton.draw(states[:, 0], states[:, 1], rng)
                news = np.abs(uniforms[:, 0] - uniforms[:, 1])
            yield states, uniforms
            recent.append(news)
            f = omega + beta * states + alpha * np.reshape(sum(recent) / len(recent), (-1, 1))
            states = (
                np.tanh(f.clip(*_GAUSSIAN_F) / 2) if self._gaussian else expit(f.clip(*_TAIL_F))
            )


def _family_name(family: object) -> str:
    found = require_family(family)
    if found not in (Gaussian, SJC):
        raise InputError(
            f"Patton's family is 'Gaussian' or 'SJC', not {found.title}. GAS takes others.",
            "family",
        )
    return found.__name__


@compiled
def _recursion(
    forcing: Array,
    coefficients: Array,
    first: float,
    floor: float,
    least: float,
    most: float,
    memory: int,
) -> tuple[Array, bool]:
    """The link is logistic from `floor` to 1, which from -1 is tanh(f / 2)."""
    states = np.full((coefficients.shape[1], len(forcing) + 1), first)
    total, held = 0.0, False
    for t in range(len(forcing)):
        total += forcing[t] - (forcing[t - memory] if t >= memory else 0.0)
        mean = total / min(t + 1, memory)
        for k in range(len(states)):
            f = coefficients[0, k] + coefficients[1, k] * states[k, t] + coefficients[2, k] * mean
            held = held or f > most or (f < least and floor < 0)
            states[k, t + 1] = floor + (1 - floor) / (1 + math.exp(-min(max(f, least), most)))
    return states, held
