import numpy as np
import pytest

from engine.numerics import elementary
from engine.numerics.compiled import BULK_POINTS, in_bulk, job_of
from engine.supervision import time_limit

RNG = np.random.default_rng(0)
SIZES = np.concatenate(
    [
        np.exp(RNG.uniform(-745, 709, 5000)),
        1 - np.exp(RNG.uniform(-37, 0, 5000)),
        RNG.uniform(0, 1, 5000),
        RNG.uniform(0, 40, 5000),
        RNG.uniform(700, 750, 1000),
        [0, 5e-324, 0.5, 1, np.inf, np.nan],
    ]
)


@pytest.mark.parametrize(
    ("name", "reach", "error"),
    [
        *((name, np.inf, 5e-16) for name in ("exp", "expm1", "log", "log1p")),
        ("sinh", 709, 1e-15),
        ("ndtri", np.inf, 2e-15),
        ("ndtr", 2, 2e-15),
        # Both round the square of x, which the exponential magnifies.
        ("ndtr", np.inf, 4e-13),
    ],
)
def test_a_compiled_twin_gives_the_plain_functions_values(name, reach, error, monkeypatch):
    monkeypatch.setattr(elementary, "_SLOW_NUMPY", True)
    x = SIZES[~(reach < SIZES)]
    x, function = np.array([x, -x]).T, getattr(elementary, name)
    with np.errstate(all="ignore"):
        plain = function(x)
        with job_of(BULK_POINTS):
            assert in_bulk(x)
            twin = function(x)
    np.testing.assert_allclose(twin, plain, rtol=error, atol=1e-308)


def test_small_jobs_and_pages_stay_with_numpy():
    with job_of(BULK_POINTS - 1):
        assert not in_bulk(SIZES)
    with time_limit(60), job_of(10**9):
        assert not in_bulk(SIZES)
