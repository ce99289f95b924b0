"""The copula at t and the yearly VaR, beside plain simulation: `python -m benchmarks.jumps`.

The simulation is timed on a few draws, and scaled to the number at which its standard error equals
our stated error. We start from an empty cache.
"""

import math

import numpy as np
from threadpoolctl import threadpool_limits

import engine as cs
from benchmarks.fourier import timed
from benchmarks.targets import at_least

DRAWS, LEVEL = 20_000, 0.995
PAIR = cs.JumpPair(
    cs.ClaytonLevy(1),
    cs.CompoundPoisson(12, cs.Margin("lognorm", 0.8)),
    cs.CompoundPoisson(8, cs.Margin("lognorm", 1)),
)


def report(task: str, ours: float, error: float, spread: float, simulation: float) -> None:
    """`spread` is the standard error of a simulation of one draw."""
    peer = simulation / DRAWS * (spread / error) ** 2
    print(f"{task}: {1e3 * ours:.0f} ms, to {error:.1e}; simulation takes {peer:.1f} s")
    at_least(f"{task}: times as fast as simulation", peer / ours, 1)


def copula_at(t: float) -> None:
    ours, error = min(timed(PAIR.copula(t).error) for _ in range(3))
    # The variance of the empirical copula at (1/2, 1/2), where both slopes are near 1/2.
    middle = PAIR.copula(t).cdf(0.5, 0.5)
    spread = math.sqrt(middle * (0.5 - middle))
    report(f"copula at t = {t}", ours, error, spread, timed(PAIR.sample, DRAWS, t, 0)[0])


def value_at_risk() -> None:
    ours, risk = min((timed(PAIR.risk, LEVEL) for _ in range(3)), key=lambda run: run[0])
    slope = np.diff([PAIR.risk(LEVEL + step).value_at_risk for step in (-1e-4, 1e-4)])[0] / 2e-4
    spread, simulation = slope * math.sqrt(LEVEL * (1 - LEVEL)), timed(PAIR.sample, DRAWS, 1, 0)[0]
    report("99.5% VaR of a year", ours, risk.value_at_risk_error, spread, simulation)


def main() -> None:
    with threadpool_limits(1):
        for t in (0.25, 1, 5):
            copula_at(t)
        value_at_risk()


if __name__ == "__main__":
    main()
