"""Dynamic copulas beside arch's GJR-t fit of one series: `python -m benchmarks.dynamics`.

Imports and compilation happen before the timing, and the engine's cache is emptied.
"""

import time
from collections.abc import Callable
from functools import partial

from arch import arch_model
from threadpoolctl import threadpool_limits

import engine as cs
from benchmarks.targets import at_most
from engine.caching import clear_cache

ROWS, WINDOW = 5000, 1000
FIT_RATIO, BACKTEST_RATIO = 10, 150
MODELS = [
    *(("DCC", family) for family in ("Gaussian", "StudentT")),
    *(("GAS", family) for family in ("Gaussian", "StudentT", "Clayton", "Gumbel", "Frank")),
    *(("Patton", family) for family in ("Gaussian", "SJC")),
    *(("Switching", family) for family in ("Gaussian", "StudentT")),
]


def timed(work: Callable[[], object]) -> float:
    clear_cache()
    start = time.process_time()
    work()
    return time.process_time() - start


def report(name: str, seconds: float, peer: float, most: int) -> None:
    at_most(f"{name}: our time over arch's", seconds / peer, most)


def main() -> None:
    returns = cs.data_returns("ecb", ["USD/JPY", "EUR/JPY"]).iloc[-ROWS - WINDOW :]
    U = cs.pseudo_observations(cs.garch_residuals(returns.iloc[-ROWS:]))
    problem = arch_model(100 * returns.iloc[-ROWS:, 0], o=1, dist="t")
    peer = min(timed(partial(problem.fit, disp="off")) for _ in range(3))
    print(f"arch takes {peer * 1e3:.0f} ms")
    for model, family in MODELS:
        cs.fit_dynamic(model, U.iloc[:200], family=family)
        seconds = timed(partial(cs.fit_dynamic, model, U, family=family))
        report(f"{model} {family}", seconds, peer, FIT_RATIO)
    report("backtest, 20 years", timed(partial(cs.backtest, returns)), peer, BACKTEST_RATIO)
    print("Ten times the rows, over the time for 5,000")
    for true in (cs.DCC(0.04, 0.94, 6), cs.GAS("Gumbel", -0.01, 0.98, 0.1)):
        long = true.simulate(10 * ROWS, rng=0)
        fit = partial(cs.fit_dynamic, type(true), family=getattr(true, "family", "StudentT"))
        print(f"{true!r:60}{timed(partial(fit, long)) / timed(partial(fit, long[:ROWS])):5.1f}")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
