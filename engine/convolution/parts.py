"""A copula as a mixture of parts, so that each part can take its own closed form."""

from engine.caching import cached
from engine.convolution.checkerboards import Board, CheckerboardIntegrator
from engine.convolution.conditional import Conditional
from engine.convolution.half_planes import Accuracy, Integrator
from engine.convolution.opposed import Opposed
from engine.convolution.stand_ins import StandIn, outruns_budget
from engine.copulas.base import Copula
from engine.copulas.catalogue.bounds import Comonotone, Countermonotone, Independence
from engine.copulas.catalogue.frechet import Frechet
from engine.copulas.checkerboard import Checkerboard
from engine.copulas.mixture import Mixture
from engine.copulas.rotation import Turned, reflect, rotate
from engine.margins.scores import Scores

Part = Copula | Board
UPPER, LOWER = Comonotone(), Countermonotone()


@cached
def parts(copula: Copula) -> tuple[tuple[float, Part], ...]:
    """Weights and parts. Each of the two bounds appears once at most."""
    found = _split(copula.reduced())
    bounds = [
        (sum(weight for weight, part in found if part == bound), bound) for bound in (UPPER, LOWER)
    ]
    boards = [(weight, part) for weight, part in found if isinstance(part, Board)]
    plain = [(w, c) for w, c in found if isinstance(c, Copula) and c not in (UPPER, LOWER)]
    if len(plain) > 1:
        # These share one integration.
        total = sum(weight for weight, _ in plain)
        plain = [(total, Mixture([c for _, c in plain], [min(w / total, 1) for w, _ in plain]))]
    return tuple(entry for entry in (*bounds, *boards, *plain) if entry[0] > 0)


def _split(copula: Copula) -> list[tuple[float, Part]]:
    if isinstance(copula, Mixture):
        return [(share * w, part) for share, inner in copula.parts for w, part in parts(inner)]
    if isinstance(copula, Frechet):
        rest = 1 - copula.p - copula.q
        return [(copula.p, UPPER), (copula.q, LOWER), (rest if rest > 1e-12 else 0, Independence())]
    if isinstance(copula, Turned):
        return [(weight, _turned(part, copula)) for weight, part in parts(copula.copula)]
    return [(1.0, Board.of(copula) if isinstance(copula, Checkerboard) else copula)]


def _turned(part: Part, like: Turned) -> Part:
    if isinstance(part, Board):
        return part.turned(like.symmetry)
    if part in (UPPER, LOWER):
        return UPPER if (part == UPPER) == (like.sign > 0) else LOWER
    return part if part == Independence() else like.replace(copula=part)


def is_rough(copula: Copula) -> bool:
    """Whether a part is a checkerboard, which leaves a kink in the sum's law for every cell."""
    return any(isinstance(part, Board) for _, part in parts(copula))


def integrator_for(part: Part, x: Scores, y: Scores, accuracy: Accuracy) -> Integrator:
    if isinstance(part, Board):
        return CheckerboardIntegrator(part, x, y, accuracy)
    if part == UPPER:
        return Integrator(x, y, accuracy)
    if accuracy.stand_ins and outruns_budget(part):
        return StandIn(part, x, y, accuracy)
    return Opposed(x, y, accuracy) if part == LOWER else Conditional(part, x, y, accuracy)


def signed(copula: Copula, weights: tuple[float, float]) -> Copula:
    """The copula of (a X, b Y), from that of (X, Y)."""
    a, b = weights
    if (a < 0) != (b < 0):
        copula = reflect(copula)
    return rotate(copula, 180) if a < 0 else copula
