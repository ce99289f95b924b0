"""Named families: copulas that a picker can list, and that can be set by Kendall's tau."""

import math
import re
from typing import ClassVar, Self

import numpy as np
from scipy.optimize import brentq

from engine.caching import cached
from engine.copulas.base import Copula
from engine.copulas.family_docs import family_docstring
from engine.errors import InputError
from engine.parameters import Domain
from engine.recipes import REGISTRY

_TAUS = Domain.of("[-1, 1]")
# How near an open end of a parameter's domain the search for a tau goes.
_OPEN_END = 1e-12
_TAU_ROUNDING = 1e-13
_NICKNAMES = {"t": "studentt", "student": "studentt", "normal": "gaussian"}


class Family(Copula):
    """A copula whose fields are all declared parameters. `@register` puts it in every picker."""

    title: ClassVar[str]
    group: ClassVar[str]
    about: ClassVar[str]
    formula: ClassVar[str]  # LaTeX
    tails: ClassVar[str] = ""  # a sentence, with any formula between $ signs
    # The parameter that `from_tau` solves for. Tau must be monotone in it.
    strength: ClassVar[str | None] = None
    # How far along an unbounded strength the search for a tau goes.
    far_end: ClassVar[float] = 1e6
    # Whether a ranking tries it unasked. Each such family slows every ranking.
    usual: ClassVar[bool] = True

    def __init_subclass__(cls) -> None:
        written = cls.__doc__
        super().__init_subclass__()
        if "title" in vars(cls) and hasattr(cls, "about"):
            cls.__doc__ = family_docstring(cls, written)

    @classmethod
    def example(cls, **chosen: float) -> Self:
        """The member that a picker opens on, but for the `chosen` parameters."""
        starts = {name: declared.start for name, declared in cls.parameters().items()}
        for name in chosen.keys() - starts.keys():
            known = ", ".join(starts) or "none"
            raise InputError(f"{cls.__name__} has no parameter {name!r:.40}; it has {known}.", name)
        return cls(**starts | chosen)

    @classmethod
    def from_tau(cls, tau: float, **others: float) -> Self:
        """The member with this Kendall's tau. `others` fix the remaining parameters.

        Those not given keep their values in `example`, unless that puts `tau` out of reach.
        """
        tau, member = _TAUS.check("tau", tau), cls.example(**others)
        if not member._reaches(tau):
            member = cls.example(**cls._room_for(tau) | others)
        return member.with_tau(tau)

    def tau_range(self) -> tuple[float, float]:
        """The least and greatest tau that `with_tau` reaches."""
        if self.strength is None:
            return self.kendall_tau(), self.kendall_tau()
        low, high = sorted(self._with_strength(end).kendall_tau() for end in self._strength_ends())
        return low, high

    def with_tau(self, tau: float) -> Self:
        """This copula with its strength moved to give `tau`, and its other parameters kept."""
        tau = _TAUS.check("tau", tau)
        if not self._reaches(tau):
            raise InputError(self._why_not(tau), "tau")
        if self.strength is None or self.kendall_tau() == tau:
            return self
        low, high = self._strength_ends()
        # The ends and independence are met exactly, not merely to the search's tolerance.
        for landmark in (low, high, 0.0, 1.0):
            if low <= landmark <= high:
                member = self._with_strength(landmark)
                if abs(member.kendall_tau() - tau) <= _TAU_ROUNDING:
                    return member
        return self._with_strength(min(max(self._strength_for(tau), low), high))

    @classmethod
    def _room_for(cls, tau: float) -> dict[str, float]:
        """Values of the other parameters that put `tau` within reach, if any do."""
        return {}

    def _reaches(self, tau: float) -> bool:
        low, high = self.tau_range()
        return low - _TAU_ROUNDING <= tau <= high + _TAU_ROUNDING

    def _why_not(self, tau: float) -> str:
        held = {name: getattr(self, name) for name in self.parameters() if name != self.strength}
        settings = [f"{name}={value:.6g}" for name, value in held.items()]
        low, high = (f"{round(end, 7) + 0:.7g}" for end in self.tau_range())
        reach = f"is {low}" if low == high else f"lies between {low} and {high}"
        room = self._room_for(tau)
        if abs(tau) == 1:
            advice = f"Use {'Comonotone' if tau > 0 else 'Countermonotone'}()."
        elif room and self.example(**room)._reaches(tau):
            advice = f"Change {' or '.join(held)}, or let from_tau choose."
        elif self._reaches(-tau):
            arguments = ", ".join([f"{-tau:.12g}", *settings])
            advice = f"Rotate it: rotate({type(self).__name__}.from_tau({arguments}), 90)."
        elif self.example(**self._room_for(-tau))._reaches(-tau):
            advice = f"Rotate it: rotate({type(self).__name__}.from_tau({-tau:.12g}), 90)."
        else:
            advice = "Choose another family."
        given = f"with {', '.join(settings)} " if held else ""
        return f"{self.title} cannot have tau = {tau:.9g}: {given}its tau {reach}. {advice}"

    def _strength_for(self, tau: float) -> float:
        def gap(x: float) -> float:
            return self._with_strength(unstretch(x)).reduced()._kendall_tau() - tau

        def unstretch(x: float) -> float:
            return min(max(math.sinh(x), low), high)

        low, high = self._strength_ends()
        with np.errstate(all="ignore"):
            return unstretch(
                brentq(gap, math.asinh(low) - 1e-9, math.asinh(high) + 1e-9, xtol=1e-14)
            )

    def _with_strength(self, value: float) -> Self:
        return self.replace(**{str(self.strength): value})

    def _strength_ends(self) -> tuple[float, float]:
        domain = self.parameters()[str(self.strength)].domain
        low = domain.low if domain.includes_low else domain.low + _OPEN_END
        high = domain.high if domain.includes_high else domain.high - _OPEN_END
        return max(low, -self.far_end), min(high, self.far_end)


def families() -> dict[str, type[Family]]:
    """Every registered family, by name.

    Examples
    --------
    >>> cs.families()["Gumbel"].from_tau(0.5)
    Gumbel(theta=2.0)
    """
    return {
        name: builder
        for name, builder in REGISTRY.items()
        if isinstance(builder, type) and issubclass(builder, Family)
    }


@cached
def traits(family: type[Family]) -> tuple[str, ...]:
    """What its unrotated members can have: a lower or upper tail, positive or negative tau."""
    example = family.example()
    lower, upper = example.tail_dependence()
    low, high = example.tau_range()
    found = {
        "lower": lower > 0,
        "upper": upper > 0,
        "positive": high > 1e-6,
        "negative": low < -1e-6,
    }
    return tuple(name for name, has in found.items() if has)


def require_family(family: object, argument: str = "family") -> type[Family]:
    """A family from its class, or from its name or title in any case: "student t" is StudentT."""
    if isinstance(family, type) and issubclass(family, Family):
        return family
    if not isinstance(family, str):
        raise InputError(
            f"{argument} must be a family such as Clayton, without brackets, or its name, not "
            f"{family!r:.60}.",
            argument,
        )
    wanted = _NICKNAMES.get(_letters(family), _letters(family))
    for name, known in families().items():
        if wanted in (_letters(name), _letters(known.title)):
            return known
    raise InputError(
        f"There is no family {family!r:.40}. Choose from {', '.join(families())}.", argument
    )


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", name).casefold()
