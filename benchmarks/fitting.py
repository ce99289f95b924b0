"""Ranking the families shared with pyvinecopulib on 7,000 rows: `python -m benchmarks.fitting`.

Both sides start from raw values, run on one thread and try rotations. Ours also gives standard
errors. pyvinecopulib is timed with and without its shortcut of ruling out families by their tails.
"""

import time
from collections.abc import Callable
from typing import Any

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


def theirs(data: np.ndarray, preselect: bool) -> float:
    u = np.asfortranarray(pv.to_pseudo_obs(data))
    controls = pv.FitControlsBicop(family_set=pv.families.parametric, preselect_families=preselect)
    return pv.Bicop.from_data(u, controls).aic(u)


def timed(work: Callable[..., float], *arguments: Any) -> tuple[float, float]:
    start = time.process_time()
    aic = work(*arguments)
    return time.process_time() - start, aic


def main() -> None:
    print("CPU seconds, and our time over theirs")
    print(
        f"{'data':18}{'ours':>6}{'default':>9}{'ratio':>7}{'all':>7}{'ratio':>7}  best AIC - theirs"
    )
    ratios = []
    with threadpool_limits(1):
        for name, data in cases().items():
            (own, aic), (default, _) = timed(ours, data), timed(theirs, data, True)
            full, peer_aic = timed(theirs, data, False)
            print(
                f"{name:18}{own:6.2f}{default:9.2f}{own / default:7.2f}{full:7.2f}"
                f"{own / full:7.2f}  {aic - peer_aic:+.4f}"
            )
            ratios.append(default / own)
    at_least("ranking twelve families: times as fast as pyvinecopulib, at worst", min(ratios), 4)


if __name__ == "__main__":
    main()
