"""The Markov product of Darsow, Nguyen and Olsen (1992), and its powers."""

from engine.caching import cached
from engine.copulas.base import Copula, require_copula
from engine.copulas.catalogue.bounds import Comonotone, Countermonotone, Independence
from engine.copulas.catalogue.fgm import FGM
from engine.copulas.catalogue.frechet import Frechet
from engine.copulas.catalogue.gaussian import Gaussian
from engine.copulas.catalogue.marshall_olkin import MarshallOlkin
from engine.copulas.mixture import Mixture
from engine.copulas.rotation import reflect, rotate
from engine.errors import InputError
from engine.parameters import parameter
from engine.processes.composed import Composed
from engine.recipes import register

MAX_POWER = 10**6
_BOUNDS: dict[Copula, tuple[float, float]] = {
    Independence(): (0.0, 0.0),
    Comonotone(): (1.0, 0.0),
    Countermonotone(): (0.0, 1.0),
}


class MarkovProduct(Copula):
    a: Copula
    b: Copula

    call = "markov_product"

    def _validate(self) -> None:
        require_copula("a", self.a)
        require_copula("b", self.b)

    def _special_case(self) -> Copula:
        return _product(self.a, self.b)


class MarkovPower(Copula):
    copula: Copula
    n: int = parameter(
        "n", "power", f"[0, {MAX_POWER}]", typical=(1, 100), start=2, whole=True, log=True
    )

    call = "markov_power"

    def _validate(self) -> None:
        require_copula("c", self.copula)
        inner = self.copula
        # Rounding grows with the whole power, so powers of powers share the one limit.
        if self.n * _length(inner) > 100 * MAX_POWER:
            raise InputError(
                f"The powers multiply to more than {100 * MAX_POWER:,} steps. Lower one.", "n"
            )

    def _special_case(self) -> Copula:
        return _power(self.copula, self.n)


def _length(c: Copula) -> int:
    if isinstance(c, MarkovProduct):
        return _length(c.a) + _length(c.b)
    return c.n * _length(c.copula) if isinstance(c, MarkovPower) else 1


@register
def markov_product(a: Copula, b: Copula) -> Copula:
    """The copula of the two ends of a Markov chain that steps by `a` and then by `b`.

    Parameters
    ----------
    a, b : Copula

    Examples
    --------
    >>> round(cs.markov_product(cs.Clayton(3), cs.Gumbel(2)).cdf(0.3, 0.4), 4)
    0.2069
    """
    return MarkovProduct(a, b)


@register
def markov_power(c: Copula, n: int) -> Copula:
    """c * c * ... * c: the copula at lag n of the stationary chain of `c`. Power 0 is M.

    Parameters
    ----------
    c : Copula
    n : int
        The lag, up to a million.

    Examples
    --------
    >>> cs.markov_power(cs.Gaussian(0.5), 3).reduced()
    Gaussian(rho=0.125)
    """
    return MarkovPower(c, n)


@cached
def _product(a: Copula, b: Copula) -> Copula:
    a, b = a.reduced(), b.reduced()
    return _closed_form(a, b) or Composed((*_factors(a), *_factors(b)))


def _factors(c: Copula) -> tuple[Copula, ...]:
    return c.factors if isinstance(c, Composed) and c.power == 1 else (c,)


@cached
def _power(c: Copula, n: int) -> Copula:
    c = c.reduced()
    if n < 2:
        return c if n else Comonotone()
    if _closed_form(c, c) is not None:
        half = _power(c, n // 2)
        square = _product(half, half)
        return _product(square, c) if n % 2 else square
    return Composed(c.factors, c.power * n) if isinstance(c, Composed) else Composed((c,), n)


def _frechet_weights(c: Copula) -> tuple[float, float] | None:
    return (c.p, c.q) if isinstance(c, Frechet) else _BOUNDS.get(c)


def _closed_form(a: Copula, b: Copula) -> Copula | None:
    left, right = _frechet_weights(a), _frechet_weights(b)
    if left and right:
        alike, opposed = (left[0] * x + left[1] * y for x, y in (right, right[::-1]))
        return Frechet(min(alike, 1), min(opposed, 1 - min(alike, 1)))
    # M leaves its neighbour alone, W mirrors the outer rank, and independence wipes it out.
    if left:
        return _blend(left, b, rotate(reflect(b), 180))
    if right:
        return _blend(right, a, reflect(a))
    match a, b:
        case Gaussian(), Gaussian():
            return Gaussian(a.rho * b.rho)
        case FGM(), FGM():
            return FGM(a.theta * b.theta / 3)
        case MarshallOlkin(), MarshallOlkin() if a.a == b.a == 1 or a.b == b.b == 1:
            return MarshallOlkin(a.a * b.a, a.b * b.b)
    return None


def _blend(weights: tuple[float, float], kept: Copula, mirrored: Copula) -> Copula:
    return Mixture([kept, mirrored, Independence()], [*weights, max(1 - sum(weights), 0)])


def has_closed_form(product: Copula) -> bool:
    return not isinstance(product.reduced(), Composed)
