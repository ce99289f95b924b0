from itertools import product

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats

import engine as cs
from tests.engine.multivariate.many_models import CORR


def test_gaussian_copula_and_normal_margins_are_the_multivariate_normal():
    margins = {
        "a": stats.Normal(),
        "b": stats.norm(),
        "c": cs.Margin("norm"),
        "d": 2 * stats.Normal() / 2,
    }
    joint = cs.Joint(cs.GaussianN(CORR), margins)
    x = joint.sample(5, rng=0)
    assert list(x) == list("abcd")
    exact = stats.multivariate_normal(cov=CORR).logpdf(x)
    assert joint.logpdf(x[list("dcba")]).to_numpy() == pytest.approx(exact, abs=1e-5)
    given = joint.sample(4000, rng=0, given={"a": -2})
    assert given.mean().to_numpy() == pytest.approx(-2 * np.array(CORR[0]), abs=0.06)


@pytest.mark.parametrize(
    "model", [cs.ArchimedeanN(cs.Gumbel(2), 3), cs.GaussianN(np.array(CORR)[:3, :3])]
)
def test_discrete_probabilities_add_up_and_match_draws(model):
    joint = cs.Joint(model, [stats.bernoulli(0.3), stats.Binomial(n=2, p=0.5), stats.randint(0, 2)])
    cells, draws = np.array([*product((0, 1), (0, 1, 2), (0, 1))]), joint.sample(20_000, rng=1)
    chances = joint.pdf(cells)
    assert chances.sum() == pytest.approx(1, abs=1e-3)
    assert [(draws == cell).all(axis=1).mean() for cell in cells] == pytest.approx(
        chances, abs=0.01
    )
    assert joint.pdf([0.5, 0, 0]) == 0
    given = joint.sample(5000, rng=2, given={0: 1})
    assert given.mean(axis=0) == pytest.approx(draws[draws[:, 0] == 1].mean(axis=0), abs=0.04)


def test_a_mixed_density_integrates_to_the_distribution_function():
    joint = cs.Joint(cs.rotate(cs.Clayton(2), 90), [stats.poisson(mu=2), stats.expon()])
    mass = integrate.quad(lambda y: joint.pdf([1, y]), 0, 1.5)[0]
    assert mass == pytest.approx(joint.cdf([1, 1.5]) - joint.cdf([0, 1.5]), abs=1e-8)
    assert cs.parse(repr(joint)) == joint


def test_pareto_tails_recover_the_shape_and_make_one_law():
    x = stats.genpareto(0.3).rvs(40_000, 0) * np.resize([1, -1], 40_000)
    law = cs.fit_margin(x)
    assert (law.lower[0], law.upper[0]) == pytest.approx((0.3, 0.3), abs=0.06)
    p = np.array([1e-9, 0.01, 0.1, 0.37, 0.95, 1 - 1e-6])
    assert law.cdf(law.ppf(p)) == pytest.approx(p, rel=1e-9)
    points = law.ppf([0.003, 0.373, 0.96])
    slopes = (law.cdf(points + 1e-6) - law.cdf(points - 1e-6)) / 2e-6
    assert law.pdf(points) == pytest.approx(slopes, rel=1e-5)
    assert (law.mean(), law.std()) == pytest.approx((x.mean(), x.std()), abs=0.1)
    assert cs.parse(repr(law)) == law
    t = stats.t(4, 1, 2).rvs(3000, 0)
    assert cs.fit_margin(t, "t").args == pytest.approx(stats.t.fit(t), rel=1e-2)


def test_a_pegged_series_keeps_its_risk():
    x = pd.Series(np.r_[np.zeros(950), -np.linspace(0.01, 0.02, 50)])
    assert cs.fit_margin(x).mean() == pytest.approx(x.mean(), rel=0.01)


def test_scipys_newer_laws_serve_wherever_a_margin_does():
    doubled = 2 * stats.make_distribution(stats.t)(df=4.0)
    assert cs.expected_shortfall(doubled) == pytest.approx(cs.expected_shortfall(stats.t(4, 0, 2)))
    found = cs.pearson_correlation(cs.Gaussian(0.5), stats.Normal(), stats.Normal(mu=1, sigma=2))
    assert found.value == pytest.approx(0.5, abs=1e-6)


def test_bad_input_is_named():
    with pytest.raises(cs.InputError, match="give 2 margins"):
        cs.Joint(cs.Frank(2), [stats.norm()])
    with pytest.raises(cs.InputError, match=r"margins\[1\]"):
        cs.Joint(cs.Frank(2), [stats.norm(), 3])
    with pytest.raises(cs.InputError, match="cannot be -1"):
        cs.Joint(cs.Frank(2), [stats.expon()] * 2).sample(1, given={0: -1})
