"""Markov switching between copulas, by Hamilton's (1989) filter and Kim's (1994) smoother."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import lru_cache
from itertools import combinations
from typing import Any, ClassVar, Self

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.copulas import Copula, Family, Mixture, reflect, rotate, turn_of, unturned
from engine.copulas.base import require_copula
from engine.copulas.family import require_family
from engine.errors import InputError
from engine.fitting import RotatedFamily
from engine.fitting.rotated_family import has_density, require_fittable
from engine.numerics.compiled import compiled
from engine.parameters import Domain, Parameter, keyword
from engine.recipes import register
from engine.timeseries import elliptical
from engine.timeseries.base import DependencePath, DynamicCopula, Run, Walk, dial
from engine.timeseries.rows import Uniforms

_STAYS = Domain.of("[0, 1)")
_REGIMES = Domain.of("[2, 12]", whole=True)


@register
class Switching(DynamicCopula):
    """A hidden regime chooses the copula. Row t's copula is the mixture by the regimes' chances.

    Parameters
    ----------
    copulas : list of Copula
        Two or more, each with a density.
    stay : list of float
        The chance of staying in each regime. One that is left goes to each other alike.

    Examples
    --------
    >>> model = cs.Switching([cs.Gaussian(0.2), cs.Clayton(4)], [0.99, 0.97])
    >>> model.filter(model.simulate(200, rng=1)).smoothed.shape
    (200, 2)
    """

    copulas: Sequence[Copula]
    stay: Sequence[float] = keyword()

    variants: ClassVar = {
        "Gaussian": {"family": "Gaussian"},
        "Student t": {"family": "StudentT"},
        "Gaussian and Clayton": {"families": ["Gaussian", "Clayton"]},
        "Frank and Gumbel": {"families": ["Frank", "Gumbel"]},
        "three Gaussians": {"regimes": 3},
    }

    def _validate(self) -> None:
        if not isinstance(self.copulas, Iterable) or not isinstance(self.stay, Iterable):
            raise InputError("Switching takes a list of copulas and a list of chances of staying.")
        self._set("copulas", tuple(require_copula("Each regime", c) for c in self.copulas))
        advice = "At 1 a regime is never left."
        self._set("stay", tuple(_STAYS.check("stay", p, advice) for p in self.stay))
        if len(self.copulas) != len(self.stay) or len(self.stay) not in _REGIMES:
            raise InputError(
                f"There are {len(self.copulas)} copulas and {len(self.stay)} chances of staying. "
                "Give 2 to 12 copulas, and one chance for each.",
                "stay",
            )

    @property
    def transitions(self) -> Array:
        """The chance of each next regime, in a row for each present one."""
        stay = np.array(self.stay)[:, None]
        return np.where(np.eye(stay.size, dtype=bool), stay, (1 - stay) / (stay.size - 1))

    @property
    def stationary(self) -> Array:
        """The long-run share of each regime."""
        spells = 1 / (1 - np.array(self.stay))
        return spells / spells.sum()

    def dials(self) -> dict[str, Parameter]:
        found = {}
        for k, copula in enumerate(self.copulas):
            member: Any = unturned(copula)
            for name, axis in _axes(member).items():
                p, value = member.parameters()[name], getattr(member, name)
                meaning, ends = f"{p.meaning} in regime {k}", (axis.low, axis.high)
                typical = max(p.typical[0], axis.low), min(p.typical[1], axis.high)
                found[f"{name}_{k}"] = dial(p.symbol, meaning, value, ends, typical, p.log)
            meaning = f"chance of staying in regime {k}"
            found[f"stay_{k}"] = dial("p", meaning, self.stay[k], (0.001, 0.99999), (0.8, 0.9999))
        return found

    def turned(self, values: dict[str, float]) -> Self:
        copulas = []
        for k, copula in enumerate(self.copulas):
            member: Any = unturned(copula)
            changes = {name: values[f"{name}_{k}"] for name in _axes(member)}
            moved, turn = member.replace(**changes) if changes else member, turn_of(copula)
            copulas.append(reflect(moved) if turn == "reflect" else rotate(moved, int(turn)))
        return self.replace(
            copulas=copulas, stay=[values[f"stay_{k}"] for k in range(len(copulas))]
        )

    def estimates(self) -> dict[str, float]:
        return {name: declared.start for name, declared in self.dials().items()}

    @classmethod
    def _starts(  # type: ignore[override]
        cls,
        rows: Uniforms,
        family: Any = "Gaussian",
        regimes: int = 2,
        families: Any = None,
        rotation: int = 0,
        copulas: Any = None,
    ) -> list[list[Any]]:
        if copulas is not None:
            return [[cls(copulas, [stay] * len(copulas)) for stay in (0.9, 0.98, 0.995)]]
        if families is None:
            families = [family] * _REGIMES.check("regimes", regimes)
        if not isinstance(families, list | tuple):
            raise InputError(
                "families must be a list, such as ['Gaussian', 'Clayton'].", "families"
            )
        kinds = [require_fittable(require_family(f, "families"), rotation) for f in families]
        centre = np.arctanh(2 / np.pi * np.arcsin(elliptical.score_correlation(rows)[0, 1]))
        # Regimes of one family are numbered from the weakest; of several, either may be.
        return [
            [
                cls([_near(*pair) for pair in zip(kinds, taus, strict=True)], [stay] * len(kinds))
                for reach in (0.12, 0.3)
                for taus in [np.tanh(centre + order * reach * np.linspace(-1, 1, len(kinds)))]
                for stay in (0.9, 0.98, 0.995)
            ]
            for order in ((1,) if len(set(kinds)) == 1 else (1, -1))
        ]

    def _run(self, rows: Uniforms) -> Run:
        for copula in self.copulas:
            if copula.singular_share() > 0:
                raise InputError(
                    f"{copula!r:.80} puts probability on a curve, so it has no likelihood to tell "
                    "regimes apart by. Choose copulas with a density.",
                    "copulas",
                )
        logs = np.array([_log_densities(copula, rows) for copula in self.copulas])
        top = np.maximum(logs.max(axis=0), -1e300)
        predicted, totals = _hamilton(np.exp(logs - top), self.transitions, self.stationary)
        return Run(predicted, np.log(totals) + top)

    def _copula(self, state: Array) -> Any:
        return Mixture(self.copulas, np.clip(state, 0, 1).tolist())

    def _measures(self, states: Array, i: int, j: int) -> Array:
        # A mixture's tau is quadratic in its weights, and its tails are linear.
        form = np.diag([copula.kendall_tau() for copula in self.copulas])
        for a, b in combinations(range(len(form)), 2):
            even = Mixture([self.copulas[a], self.copulas[b]], [0.5, 0.5]).kendall_tau()
            form[a, b] = form[b, a] = 2 * even - (form[a, a] + form[b, b]) / 2
        tails = states @ np.array([copula.tail_dependence() for copula in self.copulas])
        return np.column_stack([np.sum(states @ form * states, axis=1), tails])

    def _walk(self, past: DependencePath | None, paths: int, rng: np.random.Generator) -> Walk:
        """A path's state is its regime itself, as chances of 0 and 1."""
        count, onward = len(self.stay), self.transitions.cumsum(axis=1)[:, :-1]
        regimes = rng.choice(count, paths, p=self.stationary if past is None else past.states[-1])
        stock, certain = [np.empty((0, 2))] * count, np.eye(count)
        while True:
            uniforms = np.empty((paths, 2))
            for k, needed in enumerate(np.bincount(regimes, minlength=count)):
                if len(stock[k]) < needed:
                    stock[k] = self.copulas[k].sample(needed + 1000, rng)
                uniforms[regimes == k], stock[k] = stock[k][:needed], stock[k][needed:]
            yield certain[regimes], uniforms
            regimes = np.sum(rng.random((paths, 1)) > onward[regimes], axis=1)

    def _path_class(self) -> type[DependencePath]:
        return RegimePath


@dataclass(frozen=True, eq=False)
class RegimePath(DependencePath):
    """A path with the chance of each regime on each row, in a column for each regime."""

    model: Switching

    @property
    def predicted(self) -> pd.DataFrame:
        """Given the rows before."""
        return pd.DataFrame(self.states[:-1], self.labels)

    @property
    def filtered(self) -> pd.DataFrame:
        """Given the row itself too."""
        logs = np.array([_log_densities(copula, self.rows) for copula in self.model.copulas])
        return pd.DataFrame(self.states[:-1] * np.exp(logs - self.logliks).T, self.labels)

    @property
    def smoothed(self) -> pd.DataFrame:
        """Given all rows, later ones too."""
        chances = np.array(self.filtered, order="C")
        return pd.DataFrame(_kim(chances, self.states, self.model.transitions), self.labels)

    def regime_chances(self) -> pd.DataFrame:
        return self.smoothed


def _axes(member: Any) -> dict[str, Any]:
    family: Any = type(member)
    return _search_axes(family) if issubclass(family, Family) else {}


@lru_cache(maxsize=64)
def _search_axes(family: Any) -> dict[str, Any]:
    return RotatedFamily(family).axes if has_density(family) else {}


@lru_cache(maxsize=8)
def _log_densities(copula: Copula, rows: Uniforms) -> Array:
    return copula.logpdf(rows.values[:, 0], rows.values[:, 1])


def _near(kind: RotatedFamily, tau: float) -> Copula:
    member = kind.family.example()
    low, high = member.tau_range()
    margin = 0.02 * (high - low)
    member = member.with_tau(float(np.clip(kind.sign * tau, low + margin, high - margin)))
    return kind.copula(kind.member(kind.point(member)))


@compiled
def _hamilton(densities: Array, transitions: Array, first: Array) -> tuple[Array, Array]:
    count, n = densities.shape
    predicted, totals = np.zeros((n + 1, count)), np.zeros(n)
    for k in range(count):
        predicted[0, k] = first[k]
    for t in range(n):
        for k in range(count):
            totals[t] += predicted[t, k] * densities[k, t]
        for k in range(count):
            chance = predicted[t, k] * (densities[k, t] / totals[t] if totals[t] > 0 else 1.0)
            for j in range(count):
                predicted[t + 1, j] += chance * transitions[k, j]
    return predicted, totals


@compiled
def _kim(chances: Array, predicted: Array, transitions: Array) -> Array:
    n, count = chances.shape
    for t in range(n - 2, -1, -1):
        for k in range(count):
            ratio = 0.0
            for j in range(count):
                ratio += transitions[k, j] * chances[t + 1, j] / max(predicted[t + 1, j], 1e-300)
            chances[t, k] *= ratio
    return chances
