"""This checkout beside an earlier one: `python -m benchmarks.released FOLDER`.

The tasks are those of version 0.1's engine benchmarks. The two checkouts take turns, each in a
process of its own, and each task's best CPU time from an empty cache counts.
"""

import json
import os
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
from scipy import stats

Task = tuple[str, Callable[[], object]]

# A ratio of two such times varies by about this much.
SLOWER = 1.15
_TURNS, _REPEATS = 4, 3
_FAMILIES = [
    "Gaussian",
    "StudentT",
    "Clayton",
    "Gumbel",
    "Frank",
    "Joe",
    "BB1",
    "BB6",
    "BB7",
    "BB8",
]
_PROCESSES = (
    "process_copula(GammaClockBrownian(2, 0.3), 0.5, 1)",
    "process_copula(StableProcess(1.5), 1, 2)",
    "process_copula(CEVClockBrownian(0.1, 0.4, 0.5, 1), 2, 4)",
    "process_copula(MarkovClockBrownian(Clayton(0.222)), 5, 10)",
    "markov_product(Clayton(3), Gumbel(2))",
    "markov_power(Clayton(3), 100)",
)


def engine_tasks(cs: Any) -> Iterator[Task]:
    (u, v), grid = np.random.default_rng(0).random((2, 100_000)), np.linspace(0, 1, 49)
    for name in _FAMILIES:
        for method in ("cdf", "pdf", "hfunc1", "hinv1"):
            yield (
                f"families: {name} {method}",
                partial(getattr(cs.families()[name].example(), method), u, v),
            )
    for recipe, c in zip(_PROCESSES, map(cs.parse, _PROCESSES), strict=True):
        yield f"processes: {recipe} cdf", partial(c.cdf, grid[:, None], grid)
        yield f"processes: {recipe} sample", partial(c.sample, u.size, 0)
        yield f"processes: {recipe} hfunc1", partial(c.hfunc1, u, v)
        yield f"processes: {recipe} hinv1", partial(c.hinv1, u, v)
    yield "processes: a chain", partial(cs.simulate_chain, cs.Gumbel(2), 500, rng=0)
    for c, x in ((cs.Clayton(3.758), stats.norm(0, 2.5)), (cs.Gumbel(2), stats.t(3))):
        yield (
            f"convolution: {c}",
            lambda c=c, x=x: cs.convolve(c, x, stats.expon()).value_at_risk(0.99),
        )
    yield "convolution: propagate", partial(cs.propagate, cs.Frank(3), stats.norm(), 96)
    nig = cs.NIG(10.2, (-3.8, -2.5), 0.15)
    for route in ("transform", "clock"):
        yield (
            f"fourier: {route}",
            lambda r=route: cs.fourier_copula(nig, 1, r).cdf(grid[:, None], grid),
        )
    for c in (cs.Clayton(3), cs.Independence()):
        yield (
            f"fitting: {c}",
            partial(cs.rank_families, *c.sample(7000, 0).T, [cs.families()[n] for n in _FAMILIES]),
        )
    barrier = cs.Altiplano(3, 0.9, monitoring="barrier", memory=True)
    for c in (cs.Clayton(4 / 3), cs.StudentT(0.6, 4)):
        for note in (cs.Altiplano(3, 0.9), barrier, cs.Everest(3, 0.02)):
            yield f"pricing: {note} {c}", partial(cs.term_structure, note, cs.Market((0.2, 0.2), c))
    four = cs.Market((0.3, 0.35, 0.25, 0.2), cs.GaussianN(0.4 + 0.6 * np.eye(4)), steps_per_year=1)
    yield "pricing: Everest on four", partial(cs.price, cs.Everest(1, -1), four)
    ten = cs.Market((0.2,) * 10, cs.StudentTN(0.5 + 0.5 * np.eye(10), 4))
    yield "pricing: ten assets", partial(cs.price, barrier.replace(maturity=10), ten, effort=0)
    rows = "\n".join(f"{i},{a:.6f},{b:.6f}" for i, (a, b) in enumerate(zip(u, v, strict=True)))
    yield "reading: a CSV file", partial(cs.read_table, f"row,a,b\n{rows}".encode())


def best_times() -> dict[str, float]:
    """For the checkout in the current folder."""
    sys.path[0] = os.getcwd()
    import engine
    from engine.caching import clear_cache

    times: dict[str, float] = {}
    for name, work in engine_tasks(engine):
        for _ in range(_REPEATS):
            clear_cache()
            began = time.process_time()
            work()
            times[name] = min(time.process_time() - began, times.get(name, np.inf))
    return times


def main(earlier: str) -> None:
    from benchmarks.targets import at_most

    one_thread = os.environ | {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
    run = partial(subprocess.check_output, [sys.executable, __file__], env=one_thread)
    folders = (earlier, Path(__file__).parents[1])
    turns = [[json.loads(run(cwd=folder)) for folder in folders] for _ in range(_TURNS)]
    ratios = {}
    for name in turns[0][0]:
        then, now = (min(turn[side][name] for turn in turns) for side in (0, 1))
        ratios[name] = now / then
        print(f"{name:<90}{then * 1e3:8.1f}{now * 1e3:8.1f} ms{now / then:6.2f}")
    at_most(
        f"time over the earlier checkout's, worst of {len(ratios)}", max(ratios.values()), SLOWER
    )


if __name__ == "__main__":
    main(sys.argv[1]) if sys.argv[1:] else print(json.dumps(best_times()))
