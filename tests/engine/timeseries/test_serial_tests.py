import math

import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri

import engine as cs

NORMAL = cs.Margin("norm", 0, 1)


def rejections(p_value, count=300):
    rng = np.random.default_rng(0)
    return np.mean([np.asarray(p_value(rng)) < 0.05 for _ in range(count)])


def chain_beside_a_follower(rng):
    """The second series moves with the first, and adds nothing to the first's own past."""
    x, noise = np.zeros(500), rng.standard_normal((2, 500))
    for t in range(1, 500):
        x[t] = 0.5 * x[t - 1] + noise[0, t] * math.sqrt(0.5 + 0.4 * x[t - 1] ** 2)
    return x + noise[1], x


@pytest.mark.parametrize(
    "p_value",
    [
        lambda rng: cs.break_test(cs.Clayton(2).sample(500, rng)).p_value,
        lambda rng: cs.granger_test(*chain_beside_a_follower(rng), lags=2)["p_value"],
        lambda rng: cs.clustering_test(rng.standard_t(3, 500))["p_value"],
        lambda rng: cs.coverage_tests(rng.random(2000) < 0.05, 0.05).conditional_coverage_p,
    ],
    ids=["break", "granger", "clustering", "coverage"],
)
def test_a_test_keeps_its_size(p_value):
    assert 0.02 < rejections(p_value) < 0.08


def test_a_break_is_dated():
    rng, parts = np.random.default_rng(0), {300: cs.Gumbel(2.5), 900: cs.Gumbel(1.3)}
    samples = (np.vstack([c.sample(n, rng) for n, c in parts.items()]) for _ in range(21))
    found = pd.concat([cs.break_test(U).summary() for U in samples])
    assert found["p_value"].max() < 0.01
    assert (found["row"] - 300).abs().median() < 8
    assert found[["tau_before", "tau_after"]].mean().tolist() == pytest.approx(
        [0.6, 0.23], abs=0.02
    )


def test_causality_has_a_direction_and_a_lag():
    x, noise = np.random.default_rng(0).standard_normal((2, 1000))
    y = noise - 0.3 * np.roll(x, 2)
    found = cs.granger_test(x, y, 3)
    assert (found["p_value"] < 1e-4).tolist() == [False, True, False]
    assert found["direction"][2] < -0.2
    assert cs.granger_test(y, x, 3)["p_value"].min() > 0.01


def test_a_gaussian_chains_persistence_has_closed_forms():
    found, rho = cs.persistence(cs.Gaussian(-0.6), 3), 0.6 ** np.arange(1, 4)
    exact = {
        "phi_squared": rho**2 / (1 - rho**2),
        "entropy": -np.log(1 - rho**2) / 2,
        "hellinger": 1 - (1 - rho**2) ** 0.25 / np.sqrt(1 - rho**2 / 4),
        "kappa": np.arcsin(rho / 2) / (2 * np.pi),
        "nu": np.arcsin(rho) / (2 * np.pi),
    }
    for key, values in exact.items():
        np.testing.assert_allclose(found[key], values, rtol=3e-3, err_msg=key)
    assert cs.persistence(cs.FGM(0.9), 1)["lambda_squared"][1] == pytest.approx(
        0.81 / 900, rel=1e-3
    )
    assert np.isinf(cs.persistence(cs.Clayton(1), 2)["phi_squared"]).all()


def test_a_series_persistence_is_its_chains():
    noise = np.random.default_rng(0).standard_normal(5001)
    found = cs.persistence(noise[1:] + noise[:-1], 2)
    assert found["entropy"][1] == pytest.approx(-math.log(0.75) / 2, rel=0.1)
    assert found["entropy"][2] < 1.2 * found.attrs["noise"]["entropy"]


@pytest.mark.parametrize("c", [cs.Clayton(2), cs.Gaussian(-0.95), cs.Tawn(3, 0.4, 0.9)], ids=repr)
def test_the_smooth_estimate_is_a_copula_near_the_truth(c):
    smooth, u = cs.smooth_copula(c.sample(4000, rng=0)), np.linspace(0, 1, 21)
    np.testing.assert_allclose([smooth.cdf(u, 1), smooth.cdf(1, u)], [u, u], atol=1e-10)
    np.testing.assert_allclose(smooth.cdf(u[:, None], u), c.cdf(u[:, None], u), atol=0.012)


def test_quantile_regression_recovers_a_rotated_family():
    c = cs.rotate(cs.Gumbel(2), 90)
    x, y = ndtri(c.sample(4000, rng=0)).T
    found = cs.quantile_regression("Gumbel", x, y, 0.9, rotation=90)
    expected = cs.quantile_curve(c, NORMAL, NORMAL, 0.9, [-1, 1])
    np.testing.assert_allclose(found.curve([-1, 1]), expected, atol=0.08)
    assert found.share_below == pytest.approx(0.9, abs=0.01)


def test_a_c_convolution_recovers_its_link():
    paths = cs.simulate_paths(cs.Frank(-3), NORMAL, 8, 200, rng=0)
    fitted = cs.fit_convolution("Frank", paths, NORMAL)
    assert 0.05 < fitted.standard_errors["theta"] < 0.25
    assert abs(fitted.copula.theta + 3) < 3 * fitted.standard_errors["theta"]
