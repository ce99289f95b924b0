"""Two jump processes joined by a Lévy copula."""

import math
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array, Numbers, Seed, as_generator, as_numbers, as_result, keeps_labels
from engine.caching import cached
from engine.copulas.base import Copula
from engine.copulas.catalogue.bounds import Independence
from engine.copulas.checkerboard import Tabulated
from engine.errors import InputError
from engine.levy import at_time, series, total
from engine.levy.copulas import LevyCopula, require_levy
from engine.levy.inversion import Grain, bands, joint_rates
from engine.levy.margins import JumpProcess, require_process
from engine.numerics.estimates import Estimate, richardson
from engine.parameters import Domain, parameter
from engine.recipes import register
from engine.values import Value

TIMES = Domain.of("[1e-6, 1e6]")
LEVELS = Domain.of("[0.5, 0.9999]")
_TERMS = Domain.of("[1e-6, 1e9]")
_COUNTS = Domain.of("[1, 1e7]", whole=True)
# Stands for an endless rate of jumps in a Lévy copula.
_ENDLESS = 1e300


@register
class JumpPair(Value):
    """Two processes whose jumps beyond (x, y) come at the rate F(U1(x), U2(y)).

    Parameters
    ----------
    levy_copula : LevyCopula
        F.
    first, second : JumpProcess
        Their `tail` methods are U1 and U2.

    Examples
    --------
    >>> sizes = cs.Margin("expon", 0, 1)
    >>> lines = cs.CompoundPoisson(6, sizes), cs.CompoundPoisson(3, sizes)
    >>> pair = cs.JumpPair(cs.ClaytonLevy(1), *lines)
    >>> pair.common_intensity
    2.0
    >>> round(pair.copula(t=2).kendall_tau(), 2)
    0.46
    """

    levy_copula: LevyCopula
    first: JumpProcess
    second: JumpProcess

    def _validate(self) -> None:
        require_levy("levy_copula", self.levy_copula)
        require_process("first", self.first)
        require_process("second", self.second)

    @keeps_labels
    def tail(self, x: ArrayLike, y: ArrayLike) -> Numbers:
        """The yearly rate of common jumps above x and above y; "below" for a negative one."""
        x, y = as_numbers("x", x), as_numbers("y", y)
        try:
            np.broadcast(x, y)
        except ValueError:
            raise InputError(
                f"x has shape {x.shape} and y has shape {y.shape}, which do not broadcast."
            ) from None
        a, b = (
            np.where(x < 0, -1, 1) * self.first.tail(x),
            np.where(y < 0, -1, 1) * self.second.tail(y),
        )
        return as_result(self._rate(a, b))

    def _rate(self, a: Array, b: Array) -> Array:
        rates = self.levy_copula.rate(*(np.clip(level, -_ENDLESS, _ENDLESS) for level in (a, b)))
        endless = np.isinf(a) & np.isinf(b) & (np.asarray(rates) > 0)
        return np.where(endless, np.inf, rates)

    @property
    def common_intensity(self) -> float:
        """The yearly rate at which both jump at once, whatever the signs."""
        a, b = (np.multiply(p.intensities, (-1, 1)) for p in (self.first, self.second))
        return float(self._rate(a[:, None], b).sum())

    @cached
    def correlation(self) -> Estimate:
        """Pearson's correlation of the two values, which is the same at every time."""
        variances = self.first.var(), self.second.var()
        if math.inf in variances:
            raise InputError("The sizes have no finite variance, so there is no correlation.")
        found = []
        for count in (200, 100):
            x, y = bands(self.first, 1.0, count), bands(self.second, 1.0, count)
            covariance = x.means @ joint_rates(self.levy_copula, x, y) @ y.means
            held = x.rates @ x.means**2 / variances[0] + y.rates @ y.means**2 / variances[1]
            found.append((covariance / math.sqrt(math.prod(variances)), 1 - held / 2))
        value, missed = richardson(*np.array(found))
        error = abs(value - found[0][0]) / 2 + abs(missed) * bool(value)
        return Estimate(float(np.clip(value, -1, 1)), float(error))

    def copula(self, t: float) -> "JumpCopula":
        """The copula of the two values at time t. Its `error()` bounds that of its cdf."""
        return JumpCopula(self, t)

    def simulate(self, horizon: float = 1.0, rng: Seed = None, terms: float = 1000) -> series.Jumps:
        """One path. A process with endless jumps keeps its largest, `terms` of them a year."""
        horizon, terms = (
            Domain.of("(0, 1e12]").check("horizon", horizon),
            _TERMS.check("terms", terms),
        )
        processes = self.first, self.second
        return series.simulate(self.levy_copula, processes, horizon, terms, as_generator(rng))

    def sample(self, n: int, t: float = 1.0, rng: Seed = None, terms: float = 1000) -> Array:
        """An (n, 2) array of independent draws of the two values at time t."""
        n, t = _COUNTS.check("n", n), TIMES.check("t", t)
        jumps = self.simulate(n * t, rng, terms)
        draw = np.minimum(jumps.times // t, n - 1).astype(int)
        return np.column_stack([np.bincount(draw, s, n) for s in jumps.sizes.T]) + t * jumps.drift

    def risk(self, level: float = 0.995, t: float = 1.0) -> total.LossRisk:
        """The VaR and expected shortfall of the two lines' total over t years. Jumps are losses."""
        return total.loss_risk(self.levy_copula, self.first, self.second, *self._losses(level, t))

    def _losses(self, level: float, t: float) -> tuple[float, float]:
        total.require_losses(self.first, "first")
        total.require_losses(self.second, "second")
        return TIMES.check("t", t), 1 - LEVELS.check("level", level, "For 99.5%, give 0.995.")


def drafted_risk(pair: JumpPair, level: float) -> total.LossRisk:
    """`pair.risk(level)` on coarser grids, with their wider errors."""
    lines = pair.levy_copula, pair.first, pair.second
    return total.loss_risk(*lines, *pair._losses(level, 1.0), draft=True)


def sketched_total(pair: JumpPair, level: float, t: float = 1.0) -> total.Total:
    """The law of the total loss, to the precision of a chart."""
    return total.total_law(
        pair.levy_copula, pair.first, pair.second, *pair._losses(level, t), total.SKETCH
    )


class JumpCopula(at_time.JumpBoard):
    """A checkerboard of about 100 cells a side. The mass at 0 is spread over its ranks."""

    call = "jump_copula"

    pair: JumpPair
    t: float = parameter("t", "years", str(TIMES), typical=(0.02, 100), start=0.25, log=True)

    def _validate(self) -> None:
        if not isinstance(self.pair, JumpPair):
            raise InputError(f"pair must be a JumpPair, not {self.pair!r:.60}.", "pair")

    def _special_case(self) -> Copula | None:
        return None if self._common else Independence()

    @cached_property
    def _common(self) -> bool:
        return self.pair.common_intensity > 0

    def _at(self, grain: Grain) -> tuple[Tabulated, float]:
        pair = self.pair
        return at_time.tabulate(pair.levy_copula, pair.first, pair.second, self.t, grain)

    def _tabulated(self) -> Tabulated:
        return self._at(at_time.FINE)[0]

    def draft(self) -> Copula:
        """The same at half the resolution."""
        return self._at(at_time.COARSE)[0] if self._common else Independence()

    def error(self) -> float:
        """An estimate of the largest error of the cdf."""
        return self._error(at_time.FINE, at_time.COARSE)

    def draft_error(self) -> float:
        """The same for the `draft`."""
        return self._error(at_time.COARSE, at_time.COARSEST)

    def _error(self, grain: Grain, coarser: Grain) -> float:
        if not self._common:
            return 0.0
        (board, moved), u = self._at(grain), np.linspace(0, 1, 42)
        gap = np.abs(board.cdf(u[:, None], u) - self._at(coarser)[0].cdf(u[:, None], u)).max()
        # Between nodes, a cell's mass may lie anywhere in it; only a point mass is truly spread.
        cells = board.masses * np.outer(*(np.diff(edges) < 0.02 for edges in board.edges))
        return float(gap + moved + cells.max() / 4)


@register
def jump_copula(pair: JumpPair, t: float) -> JumpCopula:
    """`pair.copula(t)`, as its recipe spells it.

    Parameters
    ----------
    pair : JumpPair
    t : float
        The horizon, in years.

    Examples
    --------
    >>> line = cs.GammaJumps(c=2, decay=1)
    >>> cs.jump_copula(cs.JumpPair(cs.IndependentLevy(), line, line), t=1).kendall_tau()
    0.0
    """
    return JumpCopula(pair, t)
