"""Fitting a mixture of families, or Khoudraji's construction on one."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np

from engine.arrays import Array
from engine.copulas.base import Copula
from engine.copulas.family import Family
from engine.copulas.khoudraji import Khoudraji
from engine.copulas.mixture import Mixture
from engine.copulas.rotation import turn_of, unturned
from engine.errors import InputError
from engine.fitting import search, ties
from engine.fitting.observations import PseudoObservations
from engine.fitting.rotated_family import RotatedFamily, SearchAxis, require_fittable
from engine.supervision import stage

_SHARE = SearchAxis(0.0, 1.0, (0, 1), float, float)
_MOST_PARTS, _DESCENTS, _SCOUTED = 6, 4, 500


@dataclass(frozen=True)
class Construction(RotatedFamily):
    """The parts' coordinates, and then the weights or Khoudraji's two shares.

    In a search, each weight is a share of what the earlier ones leave, so that all lie in a box.
    """

    parts: tuple[RotatedFamily, ...] = ()
    searching: bool = False

    @property
    def _mixed(self) -> bool:
        return issubclass(self.family, Mixture)

    def _name(self, name: str, place: int) -> str:
        return f"{name}_{place + 1}" if self._mixed else name

    @cached_property
    def axes(self) -> dict[str, SearchAxis]:
        own = [f"weight_{k}" for k in range(1, len(self.parts))] if self._mixed else ["a", "b"]
        inner = {
            self._name(name, place): axis
            for place, part in enumerate(self.parts)
            for name, axis in part.axes.items()
        }
        return inner | dict.fromkeys(own, _SHARE)

    @property
    def title(self) -> str:
        titles = " + ".join(part.title for part in self.parts)
        turn = f" {self.rotation}°" if self.rotation else ""
        return (f"Mixture of {titles}" if self._mixed else f"Khoudraji of {titles}") + turn

    def reaches_sign(self, tau: float) -> bool:
        return any(part.reaches_sign(self.sign * tau) for part in self.parts)

    def member(self, z: Array) -> Any:
        *inner, own = np.split(z, np.cumsum([len(part.axes) for part in self.parts]))
        copulas = [part.copula(part.member(at)) for part, at in zip(self.parts, inner, strict=True)]
        own = np.clip(own, 0, 1)
        if not self._mixed:
            return Khoudraji(copulas[0], *own)
        if self.searching:
            own = own * np.append(1, np.cumprod(1 - own)[:-1])
        weights = np.append(own, max(1 - own.sum(), 0))
        return Mixture(copulas, (weights / weights.sum()).tolist())

    def values(self, member: Any) -> dict[str, float]:
        copulas = member.copulas if self._mixed else [member.copula]
        inner = [
            getattr(unturned(copula), name)
            for part, copula in zip(self.parts, copulas, strict=True)
            for name in part.axes
        ]
        own = member.weights[:-1] if self._mixed else (member.a, member.b)
        return dict(zip(self.axes, [*inner, *own], strict=True))

    def named(self, parameters: dict[str, float]) -> Any:
        return self.member(np.array([axis.stretch(parameters[n]) for n, axis in self.axes.items()]))

    def point(self, member: Any) -> Array:
        z = super().point(member)
        if self._mixed and self.searching:
            weights = np.array(member.weights)
            z[1 - weights.size :] = (weights / np.maximum(np.cumsum(weights[::-1])[::-1], 1e-12))[
                :-1
            ]
        return z

    def estimate(self, ranks: PseudoObservations, method: str) -> Any:
        """The likelihood has several peaks, so a few of the best starts are each followed up."""
        if method != "mle":
            raise InputError(f"Tau cannot set a {self.title}. Fit it by likelihood.", "method")
        box = replace(self, searching=True)
        few, found = ranks.thinned(_SCOUTED), []
        starts = sorted(box._starts(few), key=lambda member: -_loglik(member, few))[:_DESCENTS]
        for index, member in enumerate(starts):
            with stage(index, len(starts)):
                found.append(search.maximum_likelihood(box, ranks, member))
        return max(found, key=lambda member: _loglik(member, ranks))

    def _starts(self, ranks: PseudoObservations) -> list[Any]:
        """Each part as it fits alone, weak or strong, with even or uneven shares."""
        options = []
        for part in self.parts:
            alone = part.point(search.maximum_likelihood(part, ranks.unrotated(part.rotation)))
            spread = np.array([axis.spread(np.array([0.25, 0.75])) for axis in part.axes.values()])
            options.append([alone, *spread.T])
        even = 1 / np.arange(len(self.parts), 1, -1)
        shares = [even] if self._mixed else [(1, 1), (0.5, 0.9), (0.9, 0.5), (0.7, 0.7)]
        return [self.member(np.concatenate(pieces)) for pieces in product(*options, shares)]


def _loglik(member: Copula, ranks: PseudoObservations) -> float:
    total = float(np.sum(ties.log_likelihoods(member, ranks)))
    return total if math.isfinite(total) else -math.inf


def is_construction(given: object) -> bool:
    kinds = (Mixture, Khoudraji)
    if isinstance(given, str):
        return given.lower() in ("mixture", "khoudraji")
    return isinstance(given, kinds) or any(given is kind for kind in kinds)


def construction(given: Any, families: Any, rotation: int) -> Construction:
    """From a class or its name and `families`, or from an example whose numbers are all fitted."""
    if isinstance(given, Copula):
        if families is not None:
            raise InputError("Give either an example or families, and not both.", "families")
        families = given.copulas if isinstance(given, Mixture) else [vars(given)["copula"]]
        given = type(given)
    kind: Any = Mixture if given is Mixture or str(given).lower() == "mixture" else Khoudraji
    single = isinstance(families, str) or not isinstance(families, Iterable)
    listed = [] if families is None else [families] if single else list(families)
    if not (2 <= len(listed) <= _MOST_PARTS if kind is Mixture else len(listed) == 1):
        wanted = f"2 to {_MOST_PARTS} families, as in families=['Clayton', 'Gumbel']"
        wanted = wanted if kind is Mixture else "one family, as in families=['Clayton']"
        raise InputError(f"{kind.__name__} is fitted with {wanted}.", "families")
    turn = require_fittable("Gaussian", rotation).rotation
    return Construction(kind, turn, tuple(map(_part, listed)))


def _part(given: object) -> RotatedFamily:
    if not isinstance(given, Copula):
        return require_fittable(given, 0)
    inner = unturned(given)
    turn = "0" if inner is given else turn_of(given)
    if not isinstance(inner, Family) or turn == "reflect":
        raise InputError(
            f"{given!r:.60} cannot be fitted as a part. Give a family, or a rotation of one.",
            "families",
        )
    return require_fittable(type(inner), int(turn))
