"""Tranche prices beside financepy's recursion: `python -m benchmarks.credit [--peer PYTHON]`.

financepy pins old packages, so it lives in an environment of its own, whose Python is `--peer`
or FINANCEPY_PYTHON:

    python -m venv ../financepy && ../financepy/bin/pip install financepy==1.1.2
"""

import argparse
import os
import subprocess
import sys
import time
from itertools import pairwise

import numpy as np
from threadpoolctl import threadpool_limits

import engine as cs
from benchmarks.targets import at_most
from engine.caching import clear_cache

POINTS = (0, 0.03, 0.06, 0.09, 0.12, 0.22, 1)
SIZES = (125, 250, 500, 1000)
GAUSSIAN = cs.OneFactor(cs.Gaussian(0.55))
OTHERS = (
    cs.OneFactor(cs.Gaussian(0.999)),
    cs.OneFactor(cs.StudentT(0.55, 4)),
    cs.OneFactor(cs.Clayton(1)),
    cs.Frailty(cs.Clayton(0.5)),
)
TURNS = 9
# For each line that it reads, the peer prices the 3-6% tranche. It prints the time of that, the
# time of one bare recursion at each of the 20 dates, and the tranche's expected loss.
_PEER = """
import contextlib, io, sys, time
import numpy as np
with contextlib.redirect_stdout(io.StringIO()):
    from financepy.market.curves.cds_curve import CDSCurve
    from financepy.market.curves.flat_discount_curve import FlatDiscountCurve
    from financepy.models.gauss_copula_onefactor import tranche_surv_prob_recursion as survival
    from financepy.products.credit.cds import CDS
    from financepy.products.credit.cds_tranche import CDSTranche
    from financepy.utils.date import Date
today, end, hazards = Date(20, 3, 2024), Date(20, 3, 2029), np.linspace(0.002, 0.0268, 125)
discount, tranche = FlatDiscountCurve(today, 0.05), CDSTranche(today, end, 0.03, 0.06)
curves = [CDSCurve(today, [CDS(today, end, 0.6 * h)], discount, 0.4) for h in hazards]
recoveries, loadings = np.full(125, 0.4), np.full(125, 0.55)
for _ in sys.stdin:
    start = time.process_time()
    tranche.value_bc(today, curves, 0.0, 0.0, 0.55**2, 0.55**2)
    middle = time.process_time()
    for t in np.arange(1, 21) / 4:
        left = survival(0.03, 0.06, 125, np.exp(-hazards * t), recoveries, loadings, 50)
    print(middle - start, time.process_time() - middle, 1 - left, flush=True)
"""


def market_of(names: int, model: object) -> cs.CreditMarket:
    return cs.CreditMarket(np.linspace(0.002, 0.0268, names), model, rate=0.05)


def six_tranches(names: int, model: object = GAUSSIAN) -> float:
    """Seconds, from an empty cache and with the building of the market."""
    clear_cache()
    start, market = time.process_time(), market_of(names, model)
    for attach, detach in pairwise(POINTS):
        cs.par_spread(cs.Tranche(5, attach, detach), market)
    return time.process_time() - start


def beside_peer(python: str) -> None:
    """The two take turns, so that a slow spell of the machine falls on both."""
    pipe = subprocess.PIPE
    with subprocess.Popen([python, "-c", _PEER], stdin=pipe, stdout=pipe, text=True) as peer:
        assert peer.stdin and peer.stdout
        turns = []
        for _ in range(TURNS):
            print(file=peer.stdin, flush=True)
            if not (answer := peer.stdout.readline().split()):
                sys.exit(f"{python} could not run financepy.")
            turns.append((*map(float, answer[:2]), six_tranches(125)))
    theirs, bare, ours = np.min(turns, axis=0)
    gap = float(answer[2]) - cs.expected_loss(cs.Tranche(5, 0.03, 0.06), market_of(125, GAUSSIAN))
    print(f"Our six tranches take {ours * 1e3:.0f} ms, and financepy's one {theirs * 1e3:.0f} ms")
    print(f"The expected losses differ by {abs(gap):.1e}")
    print(f"financepy's bare recursion, once at each date, takes {bare * 1e3:.0f} ms")
    at_most("six tranches: our time over financepy's for one", ours / theirs, 1)


def main() -> None:
    parser = argparse.ArgumentParser(description="Time the pricing of tranches.")
    parser.add_argument(
        "--peer", default=os.environ.get("FINANCEPY_PYTHON"), help="a Python that has financepy"
    )
    peer = parser.parse_args().peer
    six_tranches(5)  # compiles the recursion
    if peer:
        beside_peer(peer)
    else:
        print("financepy is left out: give --peer, as the top of this file explains.")
    times = [min(six_tranches(names) for _ in range(3)) for names in SIZES]
    for names, seconds in zip(SIZES, times, strict=True):
        print(f"{names:5} names {seconds * 1e3:6.0f} ms")
    power = np.polyfit(np.log(SIZES), np.log(times), 1)[0]
    at_most("the power of the names by which the time grows", power, 2)
    for model in OTHERS:
        print(f"{model!r:42} {min(six_tranches(125, model) for _ in range(3)) * 1e3:4.0f} ms")


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
