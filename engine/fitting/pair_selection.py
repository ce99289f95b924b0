"""The best family for one pair, found quickly: a vine on 50 variables asks 1,225 times."""

import math
from collections.abc import Callable, Iterable
from typing import Any, NamedTuple

import numpy as np
from scipy.optimize import minimize_scalar

from engine.arrays import Array
from engine.caching import cached
from engine.copulas import Clayton, Copula, Family, StudentT, unturned
from engine.errors import InputError
from engine.fitting import search
from engine.fitting.observations import PseudoObservations
from engine.fitting.rotated_family import RotatedFamily, distinct_rotations, require_fittable
from engine.numerics.student import angle_normaliser, student_quantile

USUAL = ("Independence", "Gaussian", "StudentT", "Clayton", "Gumbel", "Frank", "Joe")
# vinecopulib's range, so that a fitted vine can be written for it.
_DF_RANGE = (2.0, 50.0)
_STEP, _SETTLED = 2e-3, 0.02
_DIGITS = 7


class PairFit(NamedTuple):
    copula: Copula
    loglik: float
    parameters: int


def checked_families(families: Any, usual: Iterable[str] = USUAL) -> tuple[type[Family], ...]:
    families = usual if families is None else families
    if isinstance(families, str) or not isinstance(families, Iterable) or not (own := [*families]):
        raise InputError("families must be a list, such as ['Gaussian', 'Clayton'].", "families")
    return tuple(dict.fromkeys(require_fittable(family, 0).family for family in own))


def select_pair(
    u: Array, v: Array, tau: float, families: Iterable[type[Family]], penalty: float
) -> PairFit:
    """The family and rotation with the most log-likelihood, less `penalty` for each parameter."""
    ranks, best, record = _points(u, v), None, -math.inf
    for family in families:
        for rotation in _rotations(family, tau >= 0):
            model = RotatedFamily(family, rotation)
            found = _fit(model, ranks, tau, record + penalty * len(model.axes))
            if best is None or found.loglik - penalty * found.parameters > record:
                best, record = found, found.loglik - penalty * found.parameters
    assert best is not None
    return best


def refit_pair(c: Copula, u: Array, v: Array) -> PairFit:
    """The likeliest copula of the family and rotation of `c`."""
    family: Any = type(unturned(c))
    model = RotatedFamily(family, getattr(c, "degrees", 0))
    return _fit(model, _points(u, v), c.kendall_tau(), -math.inf)


def _points(u: Array, v: Array) -> PseudoObservations:
    return PseudoObservations(np.broadcast_to(u, (3, u.size)), np.broadcast_to(v, (3, v.size)))


@cached
def _rotations(family: type[Family], positive: bool) -> tuple[int, ...]:
    if len(distinct_rotations(family)) == 1:
        return (0,)
    return (0, 180) if (family.example().kendall_tau() > 0) == positive else (90, 270)


def _fit(model: RotatedFamily, ranks: PseudoObservations, tau: float, to_beat: float) -> PairFit:
    seen = ranks.unrotated(model.rotation)

    def loglik(member: Family) -> float:
        return float(
            np.nan_to_num(np.sum(member.logpdf(seen.u, seen.v)), nan=-np.inf, neginf=-1e300)
        )

    member: Family | None = None
    if model.family is StudentT:
        member = _student(seen.u, seen.v, math.sin(math.pi / 2 * tau))
    elif len(model.axes) == 1:
        ((low, high),) = model.bounds
        # Below 0, Clayton rules out a corner, where later data would have no density.
        low = 1e-4 if model.family is Clayton else low
        start = _start(model.family, round(model.sign * tau, 2))
        z = _climb(lambda z: loglik(model.member(np.array([z]))), start, low, high, to_beat)
        member = model.member(np.array([z]))
    member = member or search.maximum_likelihood(model, seen)
    member = member.replace(**{name: round(getattr(member, name), _DIGITS) for name in model.axes})
    return PairFit(model.copula(member), loglik(member), len(model.axes))


@cached
def _start(family: type[Family], tau: float) -> float:
    low, high = family.example().tau_range()
    member = family.from_tau(min(max(tau, low + 0.01), high - 0.01))
    return float(RotatedFamily(family).point(member)[0])


def _climb(
    height: Callable[[float], float], z: float, low: float, high: float, to_beat: float
) -> float:
    """Newton's method on differences, which gives up on a peak that is clearly too low."""
    for _ in range(8):
        z = min(max(z, low + _STEP), high - _STEP)
        left, middle, right = height(z - _STEP), height(z), height(z + _STEP)
        slope, bend = (right - left) / (2 * _STEP), (2 * middle - left - right) / _STEP**2
        if not 0 < bend < 1e100:
            break
        target = min(max(z + min(max(slope / bend, -0.5), 0.5), low), high)
        gain = (target - z) * (slope - bend * (target - z) / 2)
        at_end = target in (low, high) and abs(target - z) < 1.5 * _STEP
        hopeless = abs(target - z) < 0.49 and middle + 3 * gain + 1 < to_beat
        if gain < _SETTLED or at_end or hopeless:
            return target
        z = target
    options = {"xatol": 1e-4}
    return minimize_scalar(
        lambda z: -height(z), bounds=(low, high), method="bounded", options=options
    ).x


def _student(u: Array, v: Array, rho: float) -> StudentT:
    """A search over df alone, as the t scores cost far more than the best rho given them."""
    both, tried = np.array([u, v]), {}

    def loss(inverse: float) -> float:
        # Few distinct values, so that their quantile tables are used again.
        df = float(f"{1 / (round(inverse * 500) / 500):.4g}")
        if df not in tried:
            tried[df] = _student_profile(student_quantile(both, df), df, rho)
        return -tried[df][0]

    span = (1 / _DF_RANGE[1], 1 / _DF_RANGE[0])
    if loss(span[0]) > loss(span[0] + 0.004):
        minimize_scalar(loss, bounds=span, method="bounded", options={"xatol": 3e-3})
    df = max(tried, key=tried.__getitem__)
    return StudentT(tried[df][1], df)


def _student_profile(scores: Array, df: float, rho: float) -> tuple[float, float]:
    x, y = scores
    size, product = (x * x + y * y) / df, 2 * x * y / df

    def height(z: float) -> float:
        form = (size - math.tanh(z) * product) * math.cosh(z) ** 2
        return x.size * math.log(math.cosh(z)) - (df + 2) / 2 * np.log(1 + form).sum()

    z = _climb(height, math.atanh(min(max(rho, -0.9999), 0.9999)), -7, 7, -math.inf)
    constant = x.size * math.log(angle_normaliser(df) / angle_normaliser(df + 1))
    return height(z) + constant + (df + 1) / 2 * np.log(1 + scores**2 / df).sum(), math.tanh(z)
