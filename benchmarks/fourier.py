"""Papapantoleon's 100 x 100 surface, against adaptive quadrature: `python -m benchmarks.fourier`.

The peer is scipy's vectorised adaptive cubature on the damped Fourier integral, one point at a
time. It is handed the quantiles for nothing, and runs at the loosest tolerance that reaches our
error or 1e-9. Three points are timed, and scaled to 10,000. We start from an empty cache.
"""

import json
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from scipy import integrate
from threadpoolctl import threadpool_limits

import engine as cs
from benchmarks.targets import at_least
from engine.caching import clear_cache

REFERENCE = Path(__file__).parents[1] / "tests" / "reference" / "fourier.json"
GRID = np.arange(1, 101) / 101
# The peer need not do better than this, even where we do.
LEAST_ERROR = 1e-9
DAMPING = -2.0


def timed(work: Callable[..., Any], *arguments: Any) -> tuple[float, Any]:
    clear_cache()
    start = time.process_time()
    result = work(*arguments)
    return time.process_time() - start, result


def surface(model: cs.NIG, t: float, route: str) -> np.ndarray:
    return cs.fourier_copula(model, t, route).cdf(GRID[:, None], GRID)


def by_quadrature(model: cs.NIG, t: float, points: np.ndarray, tolerance: float) -> np.ndarray:
    def integrand(w: np.ndarray, x: float, y: float) -> np.ndarray:
        z1, z2 = DAMPING + 1j * w.T
        return (np.exp(model.log_mgf(z1, z2, t) - z1 * x - z2 * y) / (z1 * z2)).real / 2 / np.pi**2

    reach = 40 / (model.delta * t)
    box = [0, -reach], [reach, reach]
    results = (
        integrate.cubature(integrand, *box, args=tuple(point), atol=tolerance, rtol=0)
        for point in points
    )
    return np.array([result.estimate for result in results])


def against_quadrature(case: dict[str, Any]) -> float:
    model, t = cs.NIG(case["alpha"], case["beta"], case["delta"], case["structure"]), case["t"]
    copula, levels = cs.fourier_copula(model, t, "transform"), np.transpose(case["points"])
    error = np.abs(copula.cdf(*levels) - case["cdf"]).max()
    points = np.transpose([law.ppf(p) for law, p in zip(copula.margins(), levels, strict=True)])
    for tolerance in 10.0 ** -np.arange(3, 12):
        spent, values = timed(by_quadrature, model, t, points, tolerance)
        peer_error = np.abs(values - case["cdf"]).max()
        if peer_error <= max(error, LEAST_ERROR):
            break
    peer = spent / len(points) * GRID.size**2
    transform, clock = (
        min(timed(surface, model, t, route)[0] for _ in range(3))
        for route in ("transform", "clock")
    )
    name = f"{'negative' if model.correlation() < 0 else 'positive'}, t = {t}"
    print(
        f"{name:20}{transform:10.3f}{error:8.0e}{peer:12.0f}{peer_error:8.0e}"
        f"{peer / transform:10,.0f}{clock:8.3f}"
    )
    return peer / transform


def main() -> None:
    print("CPU seconds for a 100 x 100 surface, and errors at the reference points")
    print(f"{'NIG':20}{'transform':>10}{'error':>8}{'quadrature':>12}{'error':>8}", end="")
    print(f"{'ratio':>10}{'clock':>8}")
    with threadpool_limits(1):
        cases = [case for case in json.loads(REFERENCE.read_text()) if case["kind"] == "nig"]
        ratios = [against_quadrature(case) for case in cases]
    at_least("an NIG surface: times as fast as adaptive cubature, at worst", min(ratios), 1000)


if __name__ == "__main__":
    main()
