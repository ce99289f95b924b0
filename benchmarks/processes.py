"""Process copulas and Markov products beside plain routes: `python -m benchmarks.processes`."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
from scipy import integrate
from threadpoolctl import threadpool_limits

import engine as cs
from benchmarks.targets import at_least
from engine.caching import clear_cache

GRID, POINTS, STEPS = np.linspace(0, 1, 49), 100_000, 500
A, B = cs.Clayton(3), cs.Gumbel(2)
COPULAS = {
    "gamma clock": cs.GammaClockBrownian(2, 0.3).copula(0.5, 1),
    "stable": cs.StableProcess(1.5).copula(1, 2),
    "CEV clock": cs.CEVClockBrownian(0.1, 0.4, 0.5, 1).copula(2, 4),
    "Markov clock": cs.MarkovClockBrownian(cs.Clayton(0.222)).copula(5, 10),
    "product": cs.markov_product(A, B),
    "power 100": cs.markov_power(A, 100),
}


def cold_ms(work: Callable[[], object]) -> float:
    """The best of three runs, each from an empty cache."""
    times = []
    for _ in range(3):
        clear_cache()
        start = time.process_time()
        work()
        times.append(time.process_time() - start)
    return 1e3 * min(times)


def product_by_quadrature() -> object:
    def integrand(w: float) -> object:
        return np.outer(A.hfunc2(GRID, w), B.hfunc1(w, GRID))

    return integrate.quad_vec(integrand, 0, 1, epsabs=1e-8, norm="max")[0]


def chain_step_by_step() -> None:
    rank = 0.5
    for p in np.random.default_rng(0).random(STEPS):
        rank = B.hinv1(rank, p)


def main() -> None:
    u, v = np.random.default_rng(0).random((2, POINTS))

    def row(c: cs.Copula) -> list[float]:
        works = (
            partial(c.cdf, GRID[:, None], GRID),
            partial(c.sample, POINTS, 0),
            partial(c.hfunc1, u, v),
            partial(c.hinv1, u, v),
        )
        return [cold_ms(work) for work in works]

    floor = row(cs.StudentT(0.7, 4))
    print(f"ms from a cold cache (and times Student t's): a 49 x 49 cdf, then {POINTS:,} points")
    print(f"{'':14}" + "".join(f"{name:>16}" for name in ("cdf", "sample", "hfunc1", "hinv1")))
    for name, c in COPULAS.items():
        cells = (f"{ms:8.1f} ({ms / low:5.1f})" for ms, low in zip(row(c), floor, strict=True))
        print(f"{name:14}" + "".join(cells))
    for name, ours, plain in (
        (
            "product, scipy's quad_vec",
            partial(COPULAS["product"].cdf, GRID[:, None], GRID),
            product_by_quadrature,
        ),
        (
            "chain, one step at a time",
            partial(cs.simulate_chain, B, STEPS, rng=0),
            chain_step_by_step,
        ),
    ):
        fast, slow = cold_ms(ours), cold_ms(plain)
        print(f"{name}: {fast:.1f} ms against {slow:.1f} ms")
        at_least(f"{name}: its time over ours", slow / fast, 1)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
