"""Large calls go through compiled loops, and must give what small ones do."""

import numpy as np
import pytest

import engine as cs
from engine.numerics import elementary
from engine.numerics.compiled import BULK_POINTS, job_of
from tests.engine.copulas.members import FAMILIES, extremes

NEAR = np.array([0, 1e-200, 1e-30, 1e-9, 1e-4])
SIDE = np.concatenate([NEAR, np.linspace(0.013, 0.98, 12), [0.5], 1 - NEAR[2:]])
U, V = (axis.ravel() for axis in np.meshgrid(SIDE, SIDE))
MEMBERS = [family.example() for family in FAMILIES] + extremes()


@pytest.mark.parametrize("copula", MEMBERS, ids=repr)
@pytest.mark.parametrize("method", ["cdf", "logpdf", "hfunc1", "hinv1"])
def test_compiled_and_plain_kernels_agree(copula, method, monkeypatch):
    monkeypatch.setattr(elementary, "_SLOW_NUMPY", True)
    plain = getattr(copula, method)(U, V)
    with job_of(BULK_POINTS):
        fused = getattr(copula, method)(U, V)
    agree = np.isclose(fused, plain, rtol=1e-9, atol=1e-8 if method == "logpdf" else 1e-12)
    if method == "hinv1":  # a search cannot tell apart quantiles whose levels differ by rounding
        agree |= np.abs(copula.hfunc1(U, fused) - copula.hfunc1(U, plain)) < 1e-14
    assert agree.all()


@pytest.mark.parametrize("df", [1, 2, 3, 4, 9, 30])
@pytest.mark.parametrize("rho", [-0.9999, 0, 0.6])
def test_the_finite_sum_of_a_whole_df_meets_the_general_formula(rho, df):
    whole, general = (cs.StudentT(rho, x).cdf(U, V) for x in (df, df + 1e-13))
    assert np.all(np.abs(whole - general) <= 1e-12 * np.maximum(U, V))
