"""The pricers' speed and memory, beside QuantLib: `python -m benchmarks.pricing`."""

import multiprocessing
import resource
import statistics
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import QuantLib as ql
from threadpoolctl import threadpool_limits

import engine as cs
from benchmarks.targets import at_least, at_most
from engine.caching import clear_cache
from engine.multivariate.correlation import equicorrelation

# The Everest case of QuantLib's test suite, and the value that it converges to.
RATE, DIVIDENDS, VOLS = 0.05, (0.01, 0.05, 0.04, 0.03), (0.3, 0.35, 0.25, 0.2)
CORR = [[1, 0.5, 0.3, 0.1], [0.5, 1, 0.2, 0.4], [0.3, 0.2, 1, 0.6], [0.1, 0.4, 0.6, 1]]
CONVERGED, ERROR = 0.75719, 1e-4
PSEUDO_RANDOM_TARGET, SOBOL_TARGET, AUTOCALL_TARGET, MEMORY_MB = 200, 1, 20, 500


def timed(work: Callable[[], Any], repeats: int = 5) -> tuple[float, Any]:
    """The median CPU time in milliseconds, each run starting from an empty cache."""
    times = []
    for _ in range(repeats):
        clear_cache()
        start = time.process_time()
        result = work()
        times.append(1e3 * (time.process_time() - start))
    return statistics.median(times), result


def quantlib_everest(engine: Any, paths: int) -> Any:
    today, days = ql.Settings.instance().evaluationDate, ql.Actual360()

    def curve(rate: float) -> Any:
        return ql.YieldTermStructureHandle(ql.FlatForward(today, rate, days))

    processes = [
        ql.BlackScholesMertonProcess(
            ql.QuoteHandle(ql.SimpleQuote(1.0)),
            curve(dividend),
            curve(RATE),
            ql.BlackVolTermStructureHandle(ql.BlackConstantVol(today, ql.TARGET(), vol, days)),
        )
        for dividend, vol in zip(DIVIDENDS, VOLS, strict=True)
    ]
    assets = ql.StochasticProcessArray(processes, CORR)
    option = ql.EverestOption(1.0, 0.0, ql.EuropeanExercise(today + 360))
    option.setPricingEngine(engine(assets, timeSteps=1, requiredSamples=paths, seed=1))
    option.NPV()
    return option


def beside_quantlib() -> None:
    market = cs.Market(VOLS, cs.GaussianN(CORR), RATE, DIVIDENDS, steps_per_year=1)
    price = partial(cs.price, cs.Everest(1, guarantee=-1), market, tolerance=ERROR)
    ours, quote = timed(price)
    print(f"Everest on four assets, to {ERROR:g}")
    print(f"  ours: {quote.value:.6f} ± {quote.error:.1e} in {ours:.1f} ms")

    # Its time is in proportion to its paths, and its error to their inverse root.
    sampled = 2**19
    spent, option = timed(partial(quantlib_everest, ql.MCPREverestEngine, sampled), 1)
    needed = sampled * (1.96 * option.errorEstimate() / ERROR) ** 2
    pseudo = spent * needed / sampled
    print(f"  QuantLib, pseudo-random: {needed:,.0f} paths for a 95% bound, {pseudo:,.0f} ms")
    print(f"    (scaled up from {sampled:,} paths)")

    # It states no error, so it is given the fewest paths from which it stays within ours.
    counts = [2**power - 1 for power in range(8, 19)]
    gaps = [abs(quantlib_everest(ql.MCLDEverestEngine, n).NPV() - CONVERGED) for n in counts]
    paths = next(n for i, n in enumerate(counts) if max(gaps[i:]) <= ERROR)
    # They take turns, so that a slow spell of the machine falls on both.
    works = (price, partial(quantlib_everest, ql.MCLDEverestEngine, paths))
    beside, sobol = np.median([[timed(work, 3)[0] for work in works] for _ in range(15)], axis=0)
    print(f"  QuantLib, Sobol: {paths:,} paths, {sobol:.1f} ms")
    at_most(
        "Everest: its error, true or stated", max(abs(quote.value - CONVERGED), quote.error), ERROR
    )
    at_least(
        "Everest: times as fast as QuantLib's pseudo-random engine",
        pseudo / ours,
        PSEUDO_RANDOM_TARGET,
    )
    at_most("Everest: our time over QuantLib's Sobol engine's", beside / sobol, SOBOL_TARGET)


def plain_autocall(note: cs.Autocall, market: cs.Market, paths: int) -> np.ndarray:
    """Discounted payoffs by pseudo-random paths, as a quant would first write it in numpy."""
    dt, dates = 1 / note.coupons_per_year, note.coupon_count
    normals = np.random.default_rng(0).standard_normal((dates, market.assets, paths))
    steps = np.linalg.cholesky(market.copula.corr) @ normals
    steps = steps * (market.volatilities * dt**0.5)[:, None] + market.drift(dt)[:, None]
    worst = np.exp(steps.cumsum(axis=0).min(axis=1))
    alive, total = np.ones(paths, dtype=bool), np.zeros(paths)
    for date, level in enumerate(worst, start=1):
        called = level > note.call_barrier
        paid = note.coupon * (level > note.coupon_barrier) + called
        total += np.exp(-market.rate * dt * date) * alive * paid
        alive &= ~called
    repaid = np.where(level > note.protection, 1, np.minimum(level, 1))
    return total + np.exp(-market.rate * note.maturity) * alive * repaid


def autocall() -> None:
    corr = [[1, 0.6, 0.4], [0.6, 1, 0.5], [0.4, 0.5, 1]]
    market = cs.Market((0.18, 0.22, 0.3), cs.GaussianN(corr), 0.025, (0.02, 0.01, 0), 4)
    note, error = cs.Autocall(3, 0.02, 0.8, 1.0, 0.65, 4), 5e-4
    paths = int((1.96 * plain_autocall(note, market, 2**15).std() / error) ** 2)
    price, turns = partial(cs.price, note, market, tolerance=error), []
    for _ in range(3):
        runs = [timed(partial(price, seed=seed), 1) for seed in range(9)]
        plain, paid = timed(partial(plain_autocall, note, market, paths), 1)
        turns.append((statistics.median(spent for spent, _ in runs), plain))
    (ours, plain), quote = np.min(turns, axis=0), runs[0][1]
    print(f"Three-asset quarterly autocall, to {error:g}")
    print(f"  ours: {quote.value:.5f} ± {quote.error:.1e} in {ours:.0f} ms (median of nine seeds)")
    print(f"  plain Monte Carlo: {paid.mean():.5f} on {paths:,} paths in {plain:.0f} ms")
    at_most("autocall: its gap from plain Monte Carlo", abs(quote.value - paid.mean()), 2 * error)
    at_least("autocall: times as fast as plain Monte Carlo", plain / ours, AUTOCALL_TARGET)


def twenty_assets() -> tuple[float, cs.Quote, float]:
    market = cs.Market((0.2,) * 20, cs.StudentTN(equicorrelation(0.5, 20), 4))
    note = cs.Autocall(10, 0.02, 0.7, 1.0, 0.6, 4, memory=True, knock_in="barrier")
    spent, quote = timed(partial(cs.price, note, market, effort=1), 1)
    unit = 1 if sys.platform == "darwin" else 1024
    return spent, quote, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * unit / 1e6


def memory() -> None:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as fresh:
        spent, quote, peak = fresh.submit(twenty_assets).result()
    print(f"Twenty assets, 120 steps: {quote.value:.3f} ± {quote.error:.3f} in {spent:.0f} ms")
    at_most("twenty assets, 120 steps: the process's peak memory in MB", peak, MEMORY_MB)


def main() -> None:
    with threadpool_limits(1):
        memory()
        autocall()
        beside_quantlib()


if __name__ == "__main__":
    main()
