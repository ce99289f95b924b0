"""The VaR of a sum against plain Monte Carlo, and the cost of propagation by steps.

Both methods must get the 99% VaR within 0.1%. For Monte Carlo that is a 95% bound, as for every
error that the engine states, and the number of draws comes from the quantile's known variance.
"""

import time
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
from scipy import integrate, stats
from scipy.special import ndtr

import engine as cs
from benchmarks.targets import at_least, at_most
from engine.caching import clear_cache

LEVEL, ERROR = 0.99, 1e-3
BATCH = 500_000
# Beyond this many draws, Monte Carlo's time is scaled up rather than waited for.
MOST_DRAWS = 1_000_000
CASES = {
    "Clayton, two normals": (cs.Clayton(3.758), stats.norm(0, 0.1), stats.norm(0, 0.04)),
    "Frank, two normals": (cs.Frank(9.529), stats.norm(0, 0.1), stats.norm(0, 0.04)),
    "Gaussian, normal and exponential": (cs.Gaussian(-0.5), stats.norm(), stats.expon(0, 0.5)),
    "Gumbel, t and exponential": (cs.Gumbel(2), stats.t(3), stats.expon(0, 2)),
}


def cold_seconds(work: Callable[[], object], repeats: int) -> float:
    """The median CPU time of `work`, with nothing cached."""
    times = []
    for _ in range(repeats):
        clear_cache()
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return float(np.median(times))


def convolved(c: cs.Copula, x: Any, y: Any) -> float:
    return cs.convolve(c, x, y).value_at_risk(LEVEL)


def simulated(c: cs.Copula, x: Any, y: Any, draws: int) -> float:
    rng, sums = np.random.default_rng(0), []
    for start in range(0, draws, BATCH):
        u, v = c.sample(min(BATCH, draws - start), rng).T
        sums.append(x.ppf(u) + y.ppf(v))
    return -float(np.quantile(np.concatenate(sums), 1 - LEVEL))


def tail_by_quadpack(c: cs.Copula, x: Any, y: Any, z: float) -> float:
    def integrand(t: float) -> float:
        return c.hfunc1(ndtr(t), y.cdf(z - x.ppf(ndtr(t)))) * stats.norm.pdf(t)

    return integrate.quad(integrand, -8, 8, points=np.arange(-4, 4), epsabs=1e-11, limit=200)[0]


def compare_with_monte_carlo() -> None:
    print(f"{'99% VaR':34}{'ours':>9}{'error':>9}{'draws':>13}{'Monte Carlo':>13}{'ratio':>8}")
    ratios = []
    for name, (c, x, y) in CASES.items():
        loss = convolved(c, x, y)
        pace = cs.convolve(c, x, y).pdf(-loss) * abs(loss)
        error = abs(tail_by_quadpack(c, x, y, -loss) - (1 - LEVEL)) / pace
        draws = int(LEVEL * (1 - LEVEL) * (1.96 / (ERROR * pace)) ** 2)
        run = min(draws, MOST_DRAWS)
        ours = cold_seconds(partial(convolved, c, x, y), 15)
        theirs = cold_seconds(partial(simulated, c, x, y, run), 1) * draws / run
        note = "" if run == draws else f"  (scaled from {run:,} draws)"
        print(
            f"{name:34}{ours * 1e3:6.1f} ms{error:9.0e}{draws:13,}{theirs:11.2f} s"
            f"{theirs / ours:7.0f}x{note}"
        )
        ratios.append(theirs / ours)
    at_least("a 99% VaR to 0.1%: times as fast as Monte Carlo, at worst", min(ratios), 50)


def time_by_steps() -> None:
    print(f"\n{'propagate, Frank(3)':34}{'total':>9}{'a step':>11}")
    each = []
    for steps in (24, 96, 384):
        seconds = cold_seconds(partial(cs.propagate, cs.Frank(3), stats.norm(), steps), 3)
        print(f"{f'{steps} steps':34}{seconds * 1e3:6.0f} ms{seconds / steps * 1e3:8.2f} ms")
        each.append(seconds / steps)
    at_most("propagate: the cost of a step among 384, over that among 24", each[-1] / each[0], 2)


if __name__ == "__main__":
    compare_with_monte_carlo()
    time_by_steps()
