"""The families' speed beside pyvinecopulib (C++, one thread): `python -m benchmarks.families`."""

import time
from collections.abc import Callable
from functools import partial

import numpy as np
import pyvinecopulib as pv
from threadpoolctl import threadpool_limits

import engine as cs
from benchmarks.targets import at_least

POINTS = 100_000
METHODS = ("cdf", "pdf", "hfunc1", "hinv1")
MEAN_TARGET, WORST_TARGET = 4, 1
# The peer finds these inverses by bisection, so slowly that it is timed on a share of the points.
BISECTED, SHARE = ("frank", "bb1", "bb6", "bb7", "bb8"), 20
# The peer's cdf is exact only at whole degrees of freedom, and quickest at small even ones.
SHARED = {
    "gaussian": cs.Gaussian(0.7),
    "student": cs.StudentT(0.7, 4),
    "clayton": cs.Clayton(2),
    "gumbel": cs.Gumbel(2),
    "frank": cs.Frank(5),
    "joe": cs.Joe(2.5),
    "bb1": cs.BB1(0.8, 1.7),
    "bb6": cs.BB6(1.6, 1.4),
    "bb7": cs.BB7(1.8, 1.2),
    "bb8": cs.BB8(3, 0.7),
}


def best_times(*works: Callable[[], np.ndarray]) -> np.ndarray:
    """They take turns, so that a slow spell of the machine falls on all of them."""
    times = np.empty((7, len(works)))
    for turn, index in np.ndindex(times.shape):
        start = time.process_time()
        works[index]()
        times[turn, index] = time.process_time() - start
    return times.min(axis=0)


def main() -> None:
    points = np.asfortranarray(np.random.default_rng(0).random((POINTS, 2)))
    ratios, largest_gap = [], 0.0
    print(f"{POINTS:,} points: our ms / the peer's ms = times as fast")
    print(f"{'':10}" + "".join(f"{method:>24}" for method in METHODS))
    for name, ours in SHARED.items():
        parameters = np.array([[getattr(ours, key)] for key in ours.parameters()])
        peer = pv.Bicop(family=getattr(pv.BicopFamily, name), parameters=parameters)
        row = f"{name:10}"
        for method in METHODS:
            share = SHARE if method == "hinv1" and name in BISECTED else 1
            works = (
                partial(getattr(ours, method), *points.T),
                partial(getattr(peer, method), np.asfortranarray(points[::share])),
            )
            our_values, peer_values = (work() for work in works)
            our_time, peer_time = best_times(*works) * (1, share)
            ratios.append(peer_time / our_time)
            gap = np.abs(our_values[::share] - peer_values) / np.maximum(peer_values, 1)
            largest_gap = max(largest_gap, gap.max())
            row += f"{our_time * 1e3:9.1f} /{peer_time * 1e3:6.0f} ={ratios[-1]:5.1f}"
        print(row)
    mean, worst = np.exp(np.mean(np.log(ratios))), min(ratios)
    print(f"Largest difference between the two results: {largest_gap:.1e}")
    at_least("times as fast as pyvinecopulib, in the geometric mean", mean, MEAN_TARGET)
    at_least("times as fast as pyvinecopulib, at worst", worst, WORST_TARGET)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
