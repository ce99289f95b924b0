import numpy as np
import pytest
from scipy import integrate, stats
from scipy.special import ndtri

import engine as cs
from engine.fitting import cdf_gap, paired_ranks
from engine.fitting.goodness import markov_chains
from engine.fitting.ties import log_mean_density

TIES = {
    "zeros": lambda u: np.where(u < 0.6, 0, u),
    "rounded": lambda u: np.round(ndtri(u)),
    "floor and cap": lambda u: np.clip(u, [0.8, 0], [1, 0.7]),
    "one margin": lambda u: np.clip(u, [0.7, 0], 1),
}


@pytest.mark.parametrize("method", ["mle", "itau"])
@pytest.mark.parametrize(
    ("truth", "rotation", "ties"),
    [
        (cs.Gumbel(2), 0, "zeros"),
        (cs.Clayton(2), 90, "floor and cap"),
        (cs.Joe(3), 180, "one margin"),
        (cs.Gumbel(3), 270, "rounded"),
        (cs.StudentT(0.6, 4), 0, "rounded"),
        (cs.BB1(0.7, 1.5), 0, "zeros"),
    ],
    ids=str,
)
def test_the_parameter_is_recovered_from_tied_data(truth, rotation, ties, method):
    data = TIES[ties](cs.rotate(truth, rotation).sample(10_000, rng=0))
    fitted = cs.fit(type(truth), data, method=method, rotation=rotation)
    for name, error in fitted.standard_errors.items():
        assert abs(fitted.parameters[name] - getattr(truth, name)) < 3 * error
        assert error < 0.25 * getattr(truth, name)
    assert "tied value" in fitted.notes[0]


@pytest.mark.parametrize(("method", "ties"), [("mle", "zeros"), ("itau", "floor and cap")])
def test_standard_errors_match_the_spread_under_ties(method, ties):
    samples = (TIES[ties](cs.Gumbel(2).sample(600, rng)) for rng in range(120))
    fits = [cs.fit(cs.Gumbel, sample, method=method) for sample in samples]
    estimates = [fitted.copula.theta for fitted in fits]
    errors = [fitted.standard_errors["theta"] for fitted in fits]
    assert np.mean(estimates) == pytest.approx(2, abs=0.05)
    assert np.mean(errors) == pytest.approx(np.std(estimates), rel=0.15)


def test_two_by_two_counts_give_the_odds_ratio_and_woolfs_error():
    counts = np.array([500, 100, 150, 250])
    data = np.repeat([[0, 0], [0, 1], [1, 0], [1, 1]], counts, axis=0)
    fitted, odds = cs.fit(cs.Plackett, data), 500 * 250 / (100 * 150)
    assert fitted.copula.theta == pytest.approx(odds, rel=1e-5)
    woolf = odds * np.sqrt(np.sum(1 / counts))
    assert fitted.standard_errors["theta"] == pytest.approx(woolf, rel=2e-3)
    g_test = stats.chi2_contingency(counts.reshape(2, 2), False, "log-likelihood")
    assert 2 * fitted.loglik == pytest.approx(g_test.statistic)


def test_a_cell_too_unlikely_to_difference_is_integrated():
    copula, x, y = (
        cs.Gaussian(0.98),
        np.array([[0.1], [0.1], [0.12]]),
        np.array([[0.9], [0.88], [0.9]]),
    )
    mass = integrate.dblquad(copula.pdf, 0.88, 0.9, 0.1, 0.12, epsabs=0, epsrel=1e-6)[0]
    assert mass < 1e-30
    assert log_mean_density(copula, x, y) == pytest.approx(np.log(mass / 0.02**2), abs=1e-4)


def test_the_ranking_and_the_test_agree_on_the_true_family():
    data = TIES["zeros"](cs.Gumbel(2).sample(1500, rng=0))
    fits = cs.rank_families(data, families=["Independence", "Gaussian", "Gumbel", "Frank"])
    assert fits[0].title == "Gumbel" and fits[-1].loglik == pytest.approx(0, abs=1e-9)
    assert cs.goodness_of_fit(fits[0], 29).p_value > 0.05
    assert cs.goodness_of_fit(cs.fit(cs.Clayton, data), 29).p_value < 0.05
    assert np.abs(cdf_gap(fits[0].copula, paired_ranks(data), np.linspace(0, 1, 21))).max() < 0.01


def test_a_chain_with_dry_days():
    chain = markov_chains(cs.Gumbel(2), 4000, 1, np.random.default_rng(0))[:, 0]
    fitted = cs.fit_markov(cs.Gumbel, TIES["zeros"](chain))
    assert abs(fitted.copula.theta - 2) < 2 * fitted.standard_errors["theta"] < 0.4


def test_a_few_zero_returns_keep_their_average_rank():
    returns = cs.data_returns("ecb", ["EUR/CHF", "EUR/GBP"], "2012-01-01", "2014-12-31")
    assert (returns == 0).sum().min() > 1
    fitted, (u, v) = cs.fit(cs.Frank, returns), cs.pseudo_observations(returns).to_numpy().T
    assert fitted.loglik == fitted.copula.logpdf(u, v).sum() and fitted.notes == ()
