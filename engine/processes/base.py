"""The `Process` interface: paths, their clock, and the copula of any two times."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from engine.arrays import Array, Numbers, Seed, as_generator, as_numbers, as_result
from engine.copulas.base import Copula
from engine.copulas.catalogue.bounds import Comonotone, Independence
from engine.copulas.catalogue.gaussian import Gaussian
from engine.copulas.rotation import reflect, rotate
from engine.errors import InputError
from engine.parameters import Domain, parameter
from engine.recipes import register
from engine.values import Value

LAST_TIME = 1e9
MAX_VALUES = 10**8
# The largest exponent whose exponential, and a sum of many such, stays finite.
MAX_EXPONENT = 690.0
_PATH_COUNTS = Domain.of("[1, 1e7]", whole=True)


@dataclass(frozen=True, eq=False)
class Paths:
    """Simulated paths: one row for each, and one column for each of `times`."""

    times: Array
    values: Array
    # In logarithms, because an exponential clock soon passes every double.
    log_clock: Array

    @property
    def clock(self) -> Array:
        """How long the Brownian motion behind each path has run."""
        return np.exp(np.minimum(self.log_clock, MAX_EXPONENT))

    def copula_given_clock(self, path: int, s: float, t: float) -> Copula:
        """The Gaussian copula of one path's clock, with rho = sqrt(clock(s) / clock(t))."""
        row = Domain(0, len(self.values), True, False, whole=True).check("path", path)
        earlier, later = sorted(self.log_clock[row, [self.column(s), self.column(t)]])
        return Gaussian(1.0 if earlier == later else float(np.exp((earlier - later) / 2)))

    def column(self, time: float) -> int:
        """Where `time` stands among the simulated times."""
        index = int(np.abs(self.times - Domain().check("time", time)).argmin())
        if not np.isclose(self.times[index], time, rtol=1e-9, atol=0):
            raise InputError(f"The paths were not simulated at {time:g}. Add it to the times.")
        return index


class Process(Value):
    """A process that is a Brownian motion on some clock, up to a rising map at each time.

    Hooks get times with 0 < s < t, or rising positive times, and run with numpy's warnings off.

    Examples
    --------
    >>> process = cs.GammaClockBrownian(a=2)
    >>> paths = process.simulate(np.linspace(0, 2, 201), paths=100, rng=0)
    >>> paths.values.shape, paths.clock.shape
    ((100, 201), (100, 201))
    >>> process.copula(0.5, 1)
    process_copula(GammaClockBrownian(a=2.0), s=0.5, t=1.0)
    """

    # False where the clock is a fixed function of time.
    random_clock: ClassVar[bool] = True
    # True where the path's own noise drives the clock, which may then stop at 0.
    self_driven: ClassVar[bool] = False

    def copula(self, s: float, t: float) -> "ProcessCopula":
        """The copula of (X_s, X_t). The times may come in either order."""
        return ProcessCopula(self, s, t)

    def kendall_tau(self, s: ArrayLike, t: ArrayLike) -> Numbers:
        """Kendall's tau of (X_s, X_t). Arguments broadcast."""
        s, t = self._checked("s", s), self._checked("t", t)
        try:
            earlier, later = np.minimum(s, t), np.maximum(s, t)
        except ValueError:
            raise InputError(
                f"s has shape {s.shape} and t has shape {t.shape}, which do not broadcast. Give "
                "equal lengths, or a column and a row."
            ) from None
        tau, apart = np.array(earlier == later, dtype=float), (earlier > 0) & (earlier < later)
        if apart.any():
            with np.errstate(all="ignore"):
                tau[apart] = self._kendall_tau(earlier[apart], later[apart])
        return as_result(np.clip(tau, -1, 1))

    def simulate(self, times: ArrayLike, paths: int = 1, rng: Seed = None) -> Paths:
        """Paths at rising `times`. Under one seed, they move smoothly with the parameters."""
        times, count = self._checked_grid(times, paths)
        starts = int(times[0] == 0)
        with np.errstate(all="ignore"):
            values, log_clock = self._simulate(times[starts:], count, as_generator(rng))
        return Paths(
            times,
            np.pad(values, ((0, 0), (starts, 0)), constant_values=self.start),
            np.pad(log_clock, ((0, 0), (starts, 0)), constant_values=-np.inf),
        )

    def ranks(
        self, paths: Paths, rows: slice = slice(None), columns: Sequence[int] | slice = slice(None)
    ) -> Array:
        """F_t(X_t) for part of `paths`: the uniform process that carries the copulas alone."""
        chosen = np.arange(paths.times.size)[columns]
        ranks = np.full((len(paths.values[rows]), chosen.size), 0.5)
        begun = paths.times[chosen] > 0
        if begun.any():
            with np.errstate(all="ignore"):
                ranks[:, begun] = self._ranks(paths, rows, chosen[begun])
        return ranks

    @property
    def start(self) -> float:
        """The value at time 0."""
        return 0.0

    @property
    def copula_error(self) -> float:
        """A bound on the error of the copula's cdf and of tau, where they are simulated."""
        return 0.0

    @property
    def earliest_time(self) -> float:
        """The least later time for which a copula can be computed."""
        return 0.0

    def absorbed_share(self, t: float) -> float:
        """The probability that the process has stopped at a boundary by time t."""
        return 0.0

    def _checked(self, name: str, times: ArrayLike) -> Array:
        times = as_numbers(name, times)
        if times.size:
            for end in (times.min(), times.max()):
                Domain(0, LAST_TIME, True, True).check(name, end)
            self._check_reach(name, float(times.max()))
        return times

    def _checked_grid(self, times: ArrayLike, paths: int) -> tuple[Array, int]:
        times, count = self._checked("times", times), _PATH_COUNTS.check("paths", paths)
        if times.ndim != 1 or not times.any() or (np.diff(times) <= 0).any():
            raise InputError("times must be a rising list that goes past 0, as [0, 1, 2].", "times")
        if count * times.size > MAX_VALUES:
            raise InputError(
                f"{count:,} paths at {times.size:,} times are more than {MAX_VALUES:,} values. "
                "Ask for fewer.",
                "paths",
            )
        return times, count

    def _check_reach(self, name: str, time: float) -> None:
        """Refuse a time that the process does not reach."""

    def _check_pair(self, name: str, later: float) -> None:
        """Refuse a later time at which the copula cannot be computed."""

    def _copula(self, s: float, t: float) -> Copula:
        raise NotImplementedError

    def _kendall_tau(self, s: Array, t: Array) -> Array:
        raise NotImplementedError

    def _simulate(self, times: Array, count: int, rng: np.random.Generator) -> tuple[Array, Array]:
        """The values, and the logarithm of the clock."""
        raise NotImplementedError

    def _ranks(self, paths: Paths, rows: slice, columns: np.ndarray) -> Array:
        raise NotImplementedError


class ProcessCopula(Copula):
    process: Process
    s: float = parameter("s", "first time", f"[0, {LAST_TIME}]", typical=(0, 5), start=2)
    t: float = parameter("t", "second time", f"[0, {LAST_TIME}]", typical=(0, 5), start=4)

    call = "process_copula"

    def _validate(self) -> None:
        if not isinstance(self.process, Process):
            raise InputError(
                f"process must be a process, such as BrownianMotion(), not {self.process!r:.60}.",
                "process",
            )
        name, later = ("s", self.s) if self.s > self.t else ("t", self.t)
        self.process._check_reach(name, later)
        if 0 < min(self.s, self.t) < later:
            self.process._check_pair(name, later)

    def _special_case(self) -> Copula:
        if self.s == self.t:
            return Comonotone()
        # A constant has every copula. Independence is the limit from later times.
        if min(self.s, self.t) == 0:
            return Independence()
        with np.errstate(all="ignore"):
            forward = self.process._copula(min(self.s, self.t), max(self.s, self.t))
        return forward if self.s < self.t or forward.exchangeable else rotate(reflect(forward), 90)


@register
def process_copula(process: Process, s: float, t: float) -> ProcessCopula:
    """The same as `process.copula(s, t)`.

    Parameters
    ----------
    process : Process
    s, t : float
        Two times. Equal ones give M, and s > t swaps the axes. A time at which the process is
        constant gives independence.

    Examples
    --------
    >>> round(cs.process_copula(cs.BrownianMotion(), 1, 2).kendall_tau(), 3)
    0.5
    """
    return ProcessCopula(process, s, t)
