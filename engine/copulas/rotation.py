"""Rotations and the reflection, written once as symmetries of the square."""

from typing import NamedTuple

import numpy as np

from engine.arrays import Array
from engine.copulas.base import Copula, Curve, Quantity, require_copula
from engine.copulas.family import Family
from engine.errors import InputError
from engine.recipes import register


class Symmetry(NamedTuple):
    """From (u, v) to the inner copula's point: flip each coordinate, then perhaps swap them."""

    flip_u: bool
    flip_v: bool
    swap: bool


_ROTATIONS = {
    90: Symmetry(True, False, True),
    180: Symmetry(True, True, False),
    270: Symmetry(False, True, True),
}
_SWAPPED = {"hfunc1": "hfunc2", "hfunc2": "hfunc1", "hinv1": "hinv2", "hinv2": "hinv1"}


def _flipped(x: Array, flip: bool) -> Array:
    return 1 - x if flip else x


class Turned(Copula):
    """A copula seen through a symmetry of the square."""

    copula: Copula

    @property
    def symmetry(self) -> Symmetry:
        raise NotImplementedError

    @property
    def sign(self) -> int:
        """What the symmetry does to a rank correlation."""
        return 1 if self.symmetry.flip_u == self.symmetry.flip_v else -1

    def _validate(self) -> None:
        require_copula("c", self.copula)

    def _through(self, quantity: Quantity, u: Array, v: Array) -> Array:
        flip_u, flip_v, swap = self.symmetry
        x, y = _flipped(u, flip_u), _flipped(v, flip_v)
        if swap:
            inner = getattr(self.copula, _SWAPPED.get(quantity, quantity))(y, x)
        else:
            inner = getattr(self.copula, quantity)(x, y)
        if quantity == "cdf":
            inner = y - inner if flip_u else inner
            return u - inner if flip_v else inner
        if quantity in ("pdf", "logpdf"):
            return inner
        return _flipped(inner, flip_v if quantity.endswith("1") else flip_u)

    def _ingredients(self) -> tuple[Copula, ...]:
        return (self.copula,)

    def _cdf(self, u: Array, v: Array) -> Array:
        return self._through("cdf", u, v)

    def _pdf(self, u: Array, v: Array) -> Array:
        return self._through("pdf", u, v)

    def _logpdf(self, u: Array, v: Array) -> Array:
        return self._through("logpdf", u, v)

    def _hfunc1(self, u: Array, v: Array) -> Array:
        return self._through("hfunc1", u, v)

    def _hfunc2(self, u: Array, v: Array) -> Array:
        return self._through("hfunc2", u, v)

    def _hinv1(self, u: Array, p: Array) -> Array:
        return self._through("hinv1", u, p)

    def _hinv2(self, p: Array, v: Array) -> Array:
        return self._through("hinv2", p, v)

    def _on_grid(self, quantity: Quantity, u: Array, v: Array) -> Array | None:
        return self._through(quantity, u[:, None], v[None, :])

    def _carry(self, x: Array, y: Array) -> tuple[Array, Array]:
        """Where points of the inner copula land."""
        flip_u, flip_v, swap = self.symmetry
        x, y = (y, x) if swap else (x, y)
        return _flipped(x, flip_u), _flipped(y, flip_v)

    def _sample(self, n: int, rng: np.random.Generator) -> Array:
        return np.column_stack(self._carry(*self.copula.sample(n, rng).T))

    def _singular_curves(self) -> tuple[Curve, ...]:
        return tuple(Curve(*self._carry(c.u, c.v), c.mass) for c in self.copula.singular_curves())

    def _kendall_tau(self) -> float:
        return self.sign * self.copula.kendall_tau()

    def _spearman_rho(self) -> float:
        return self.sign * self.copula.spearman_rho()

    def _corner_dependence(self) -> tuple[float, float, float, float]:
        u, v = self._carry(np.array([0.0, 1, 1, 0]), np.array([0.0, 0, 1, 1]))
        at = dict(zip(zip(u, v, strict=True), self.copula.corner_dependence(), strict=True))
        return at[0, 0], at[1, 0], at[1, 1], at[0, 1]


class Rotated(Turned):
    degrees: int

    call = "rotate"

    @property
    def symmetry(self) -> Symmetry:
        return _ROTATIONS[self.degrees]


class Reflected(Turned):
    call = "reflect"

    @property
    def symmetry(self) -> Symmetry:
        return Symmetry(False, True, False)


@register
def rotate(c: Copula, degrees: int) -> Copula:
    """`c` turned anticlockwise: densities at 90, 180, 270 are c(v, 1-u), c(1-u, 1-v), c(1-v, u).

    Parameters
    ----------
    c : Copula
    degrees : {0, 90, 180, 270}
        180 swaps the tails; 90 and 270 change the sign of the dependence.

    Examples
    --------
    >>> cs.rotate(cs.Clayton(1), 180).tail_dependence()
    (0.0, 0.5)
    """
    require_copula("c", c)
    if isinstance(degrees, bool) or degrees not in (0, 90, 180, 270):
        raise InputError(
            f"degrees = {degrees!r:.40} is not allowed: it must be 0, 90, 180 or 270.", "degrees"
        )
    if isinstance(c, Rotated):
        degrees, c = (c.degrees + degrees) % 360, c.copula
    return Rotated(c, int(degrees)) if degrees else c


@register
def reflect(c: Copula) -> Copula:
    """The copula of (U, 1 - V): u - C(u, 1 - v).

    Parameters
    ----------
    c : Copula

    Examples
    --------
    >>> cs.reflect(cs.Clayton(2)).kendall_tau()
    -0.5
    """
    return c.copula if isinstance(c, Reflected) else Reflected(c)


def unturned(c: Copula) -> Copula:
    """`c` without its rotations and reflections."""
    return unturned(c.copula) if isinstance(c, Turned) else c


def family_of(c: Copula) -> Family | None:
    """The member of a named family that `c` is, perhaps turned."""
    inner = unturned(c)
    return inner if isinstance(inner, Family) else None


def at_tau(c: Copula, tau: float) -> Copula | None:
    """A copula of the same family and rotation with this tau, if there is one."""
    if isinstance(c, Turned):
        inner = at_tau(c.copula, c.sign * tau)
        return inner and c.replace(copula=inner)
    return c.with_tau(tau) if isinstance(c, Family) and c._reaches(tau) else None


def turn_of(c: Copula) -> str:
    """The degrees of its outermost rotation as text, or "reflect"."""
    return str(c.degrees) if isinstance(c, Rotated) else "reflect" if isinstance(c, Turned) else "0"


def name_of(c: Copula) -> str:
    """What a page calls it, such as "Clayton, rotated 180°"."""
    inner, turn = unturned(c), turn_of(c)
    name = getattr(inner, "title", None) or (inner.call or type(inner).__name__)
    name = name[0].upper() + name[1:].replace("_", " ")
    return name + {"0": "", "reflect": ", reflected"}.get(turn, f", rotated {turn}°")
