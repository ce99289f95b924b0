"""Ranking the families shared with pyvinecopulib on 7,000 rows: `python -m benchmarks.fitting`.

Both sides start from raw values, run on one thread and try rotations, and neither works out
standard errors. pyvinecopulib keeps its shortcut of ruling out families by their tails.
"""

import time
from collections.abc import Callable

import numpy as np
import pyvinecopulib as pv
from threadpoolctl import threadpool_limits

import engine as cs
from benchmarks.targets import at_least
from engine.caching import clear_cache

ROWS = 7000
SHARED = [cs.Independence, cs.Gaussian, cs.StudentT, cs.Clayton, cs.Gumbel, cs.Frank, cs.Joe]
SHARED += [cs.BB1, cs.BB6, cs.BB7, cs.BB8, cs.Tawn]


def cases() -> dict[str, np.ndarray]:
    def rates(x: str, y: str) -> np.ndarray:
        return cs.data_copula("ecb", x, y).returns().to_numpy()[-ROWS:]

    return {
        "USD/JPY, EUR/JPY": rates("USD/JPY", "EUR/JPY"),
        "EUR/USD, USD/JPY": rates("EUR/USD", "USD/JPY"),
        "Clayton 3": cs.Clayton(3).sample(ROWS, rng=0),
        "independent": cs.Independence().sample(ROWS, rng=0),
    }


def ours(data: np.ndarray) -> float:
    clear_cache()
    return cs.rank_families(*data.T, SHARED)[0].aic


def theirs(data: np.ndarray) -> float:
    u = np.asfortranarray(pv.to_pseudo_obs(data))
    return pv.Bicop.from_data(u, pv.FitControlsBicop(family_set=pv.families.parametric)).aic(u)


def main() -> None:
    print(f"{'CPU seconds':18}{'ours':>6}{'theirs':>8}{'times as fast':>15}  best AIC - theirs")
    ratios = []
    for name, data in cases().items():
        times: dict[Callable[..., float], list[float]] = {ours: [], theirs: []}
        aic = {}
        for work in (ours, theirs, ours, theirs, ours):
            start = time.process_time()
            aic[work] = work(data)
            times[work].append(time.process_time() - start)
        own, peer = min(times[ours]), min(times[theirs])
        ratios.append(peer / own)
        print(f"{name:18}{own:6.2f}{peer:8.2f}{ratios[-1]:15.1f}  {aic[ours] - aic[theirs]:+.4f}")
    at_least("ranking twelve families: times as fast as pyvinecopulib, at worst", min(ratios), 4)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
