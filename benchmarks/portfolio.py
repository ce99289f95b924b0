"""Vines beside pyvinecopulib on one thread: `python -m benchmarks.portfolio [--large]`.

`--large` adds 50 variables on 2,500 rows, and the memory that 500 take. It runs for minutes.
"""

import argparse
import multiprocessing
import resource
import time
from collections.abc import Callable
from typing import Any

import numpy as np
import pyvinecopulib as pv
from threadpoolctl import threadpool_limits

import engine as cs
from benchmarks.targets import at_most

SERIES = [f"EUR/{code}" for code in ("USD", "JPY", "GBP", "CHF", "AUD", "CAD", "NOK", "SEK")]
FAMILIES = {"Gaussian": "gaussian", "StudentT": "student", "Clayton": "clayton"}
FAMILIES |= {"Gumbel": "gumbel", "Frank": "frank", "Joe": "joe"}
DRAWS, ROWS = 100_000, 2500


def timed(work: Callable[[], Any]) -> tuple[float, Any]:
    start = time.process_time()
    result = work()
    return time.process_time() - start, result


def compare(
    name: str, ours: Callable[[], Any], theirs: Callable[[], Any], most: float = 0.5
) -> tuple[Any, Any]:
    (own, mine), (peer, other) = timed(ours), timed(theirs)
    print(f"{name}: {own:.2f} s, and pyvinecopulib {peer:.2f} s")
    at_most(f"{name}: our time over pyvinecopulib's", own / peer, most)
    return mine, other


def select(name: str, returns: np.ndarray, most: float = 0.5) -> cs.Vine:
    u = np.asfortranarray(pv.to_pseudo_obs(returns))
    families = [getattr(pv.families, family) for family in FAMILIES.values()]
    controls = pv.FitControlsVinecop(family_set=families, selection_criterion="aic")
    ours, theirs = compare(
        name,
        lambda: cs.fit(cs.Vine, returns, families=list(FAMILIES)),
        lambda: pv.Vinecop.from_data(u, controls=controls),
        most,
    )
    print(f"  our AIC less theirs: {ours.aic - theirs.aic(u):+.2f}")
    return ours.copula


def market(dim: int) -> np.ndarray:
    """Heavy-tailed returns with one factor and ten sectors."""
    rng = np.random.default_rng(0)
    sectors = rng.standard_normal((ROWS, 10))[:, np.arange(dim) % 10]
    common = rng.standard_normal((ROWS, 1)) * rng.uniform(0.5, 1.2, dim)
    scores = common + 0.6 * sectors + rng.standard_normal((ROWS, dim))
    return 0.01 * scores / np.sqrt(rng.chisquare(6, (ROWS, 1)) / 6)


def five_hundred(kind: str) -> None:
    returns = market(500)
    with threadpool_limits(1):
        fitting, fitted = timed(lambda: cs.fit(kind, returns))
        joint = cs.Joint(fitted.copula, [cs.fit_margin(column) for column in returns.T])
        measuring, risk = timed(lambda: cs.portfolio_risk(joint, np.full(500, 1 / 500)))
    peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1024
    print(
        f"500 variables, {kind}: fit {fitting:.0f} s, VaR {measuring:.0f} s to "
        f"{risk.value_at_risk_error / risk.value_at_risk:.2%}"
    )
    at_most(f"500 variables, {kind}: peak memory in MB", peak, 1024)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--large", action="store_true")
    large = parser.parse_args().large
    with threadpool_limits(1):
        returns = cs.data_returns("ecb", SERIES, "2004-01-01", "2011-12-31").to_numpy()
        vine = select("select the vine of 8 ECB rates", returns)
        peer = pv.Vinecop.from_json(vine.to_json())
        u, _ = compare("100,000 draws", lambda: vine.sample(DRAWS, 0), lambda: peer.sample(DRAWS))
        ours, theirs = compare("their densities", lambda: vine.pdf(u), lambda: peer.pdf(u))
        print(f"  largest relative gap: {np.abs(ours / theirs - 1).max():.1e}")
        if large:
            select("select a vine of 50", market(50), most=1)
    for kind in ("StudentTN", "FactorCopula") * large:
        # A process each, so that the peak is that model's own.
        process = multiprocessing.get_context("spawn").Process(target=five_hundred, args=(kind,))
        process.start()
        process.join()


if __name__ == "__main__":
    main()
