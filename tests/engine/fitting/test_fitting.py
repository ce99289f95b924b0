import json
from pathlib import Path

import numpy as np
import pytest
from scipy import stats

import engine as cs
from engine.errors import Interrupted
from engine.fitting.goodness import cramer_von_mises, markov_chains
from engine.fitting.observations import paired_ranks, uniform_ranks
from engine.fitting.rotated_family import usual_families
from engine.supervision import supervised

REFERENCE = json.loads((Path(__file__).parent / "pyvinecopulib_fits.json").read_text())
FAMILIES = [family for family in usual_families().values() if family.parameters()]


@pytest.mark.parametrize("case", REFERENCE, ids=lambda case: case["x"])
def test_fits_agree_with_pyvinecopulib(case):
    returns = cs.data_copula("ecb", case["x"], case["y"], case["start"], case["end"]).returns()
    assert len(returns) == case["rows"]
    for name, peer in case["fits"].items():
        fitted = cs.fit(getattr(cs, name), returns["x"], returns["y"])
        assert fitted.loglik == pytest.approx(peer["loglik"], abs=1e-4)
        assert list(fitted.parameters.values()) == pytest.approx(peer["args"], rel=1e-3)
        assert fitted.aic == pytest.approx(2 * len(peer["args"]) - 2 * peer["loglik"], abs=1e-3)


@pytest.mark.parametrize(("turn", "family"), list(enumerate(FAMILIES)))
def test_every_family_is_recovered(turn, family):
    rotation, member = 90 * (turn % 4), family.example()
    truth = cs.rotate(member, rotation)
    x, y = truth.sample(1200, rng=turn).T
    u, v = uniform_ranks(x), uniform_ranks(y)
    likeliest, matched = (cs.fit(family, x, y, m, rotation=rotation) for m in ("mle", "itau"))
    assert likeliest.loglik == pytest.approx(likeliest.copula.logpdf(u, v).sum())
    assert likeliest.loglik >= max(truth.logpdf(u, v).sum(), matched.loglik) - 1e-6
    assert matched.copula.kendall_tau() == pytest.approx(stats.kendalltau(x, y)[0], abs=1e-7)
    for fitted in (likeliest, matched):
        for name, error in fitted.standard_errors.items():
            assert error is None or abs(fitted.parameters[name] - getattr(member, name)) < 4 * error


@pytest.mark.parametrize("method", ["mle", "itau"])
def test_standard_errors_match_the_spread_of_estimates(method):
    fits = [cs.fit(cs.Clayton, *cs.Clayton(2).sample(400, rng).T, method) for rng in range(150)]
    spread = np.std([fitted.copula.theta for fitted in fits])
    assert np.mean([f.standard_errors["theta"] for f in fits]) == pytest.approx(spread, rel=0.15)


def test_the_gaussian_standard_error_is_the_known_one():
    fitted = cs.fit(cs.Gaussian, *cs.Gaussian(0.6).sample(20_000, rng=1).T)
    assert fitted.standard_errors["rho"] == pytest.approx(0.64 / np.sqrt(20_000), rel=0.04)


def test_clayton_chains_match_table_4_1_of_cherubini_and_others_2012():
    chains = markov_chains(cs.Clayton(0.5), 1000, 300, np.random.default_rng(0))
    fits = [cs.fit_markov(cs.Clayton, stats.t.ppf(chain, 3)) for chain in chains.T[:5]]
    fits += [cs.fit_markov(cs.Clayton, chain) for chain in chains.T[5:]]
    estimates = np.array([fitted.copula.theta for fitted in fits])
    assert estimates.mean() == pytest.approx(0.5, abs=0.015)
    assert np.mean((estimates - 0.5) ** 2) == pytest.approx(0.0054, rel=0.25)
    errors = [fitted.standard_errors["theta"] for fitted in fits]
    assert np.mean(errors) == pytest.approx(estimates.std(), rel=0.2)


def test_ranking_finds_a_rotation_for_negative_dependence():
    x, y = cs.rotate(cs.Gumbel(2), 270).sample(800, rng=0).T
    fits = cs.rank_families(x, y, [cs.Gaussian, cs.Clayton, cs.Gumbel, cs.Frank], criterion="bic")
    assert (fits[0].family, fits[0].rotation) == (cs.Gumbel, 270)
    assert [fitted.bic for fitted in fits] == sorted(fitted.bic for fitted in fits)
    with pytest.raises(cs.InputError, match="rotation of 90 or 270"):
        cs.fit(cs.Gumbel, x, y)


def test_negative_clayton_is_fitted_inside_its_support():
    fitted = cs.fit(cs.Clayton, *cs.Clayton(-0.3).sample(1000, rng=0).T)
    assert fitted.copula.theta == pytest.approx(-0.3, abs=0.04)


@pytest.mark.parametrize("truth", [cs.Gaussian(-0.9995), cs.Clayton(60), cs.Frank(-120)], ids=repr)
def test_very_strong_dependence(truth):
    fitted = cs.fit(type(truth), *truth.sample(3000, rng=0).T)
    assert fitted.copula.kendall_tau() == pytest.approx(truth.kendall_tau(), abs=0.003)


def test_four_rows():
    x, y = [2, 3, 4, 1], [3, 4, 2, 1]
    assert cs.fit(cs.Gaussian, x, y).copula.rho == pytest.approx(0.7503, abs=1e-4)
    for fitted in cs.rank_families(x, y):
        assert np.isfinite(fitted.aic) and "With 4 pairs" in " ".join(fitted.notes)


def test_heavy_ties_are_fitted_in_any_row_order_and_reported():
    x, y = np.floor(5 * cs.Frank(5).sample(1000, rng=0)).T
    order = np.argsort(x + y)
    fitted = cs.fit(cs.Frank, x, y)
    assert fitted.copula.theta == pytest.approx(5, abs=0.7)
    assert cs.fit(cs.Frank, x[order], y[order]).loglik == pytest.approx(fitted.loglik)
    assert "tied" in fitted.notes[0]


def test_a_parameter_at_its_bound_has_no_standard_error():
    fitted = cs.fit(cs.FGM, *cs.Gaussian(0.8).sample(300, rng=0).T)
    assert fitted.standard_errors == {"theta": None} and "end of its range" in fitted.notes[0]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ((cs.Frank, [1, 1, 1, 1], [1, 2, 3, 4]), "constant"),
        ((cs.Frank, [1, 5, 2, 2], [1, 5, 2, 2]), "Comonotone"),
        ((cs.Frank, [1, 2, 3, 4], [8, 6, 4, 2]), "Countermonotone"),
        ((cs.Frank, [1, np.nan, np.nan, 4], [np.nan, 3, 2, 4]), "missing"),
        ((cs.Frank, [1, 2, 3], [1, 3, 2, 4]), "one length"),
        ((cs.Frank, [1, 2, 3, 4], [1, 3, 2, 4], "moments"), "'mle' or 'itau'"),
        ((cs.Frank(2), [1, 2, 3, 4], [1, 3, 2, 4]), "without brackets"),
        ((cs.MarshallOlkin, [1, 2, 3, 4], [1, 3, 2, 4]), "no density"),
        ((cs.Tawn, [1, 2, 3, 4], [1, 3, 2, 4]), "too many"),
        ((cs.FGM, [1, 2, 3, 4], [1, 3, 2, 4], "itau"), "cannot have tau"),
    ],
)
def test_bad_input(arguments, message):
    with pytest.raises(cs.InputError, match=message):
        cs.fit(*arguments)


def test_the_statistic_follows_its_definition():
    x, y = np.round(cs.Frank(4).sample(60, rng=0), 1).T
    u, v = stats.rankdata(x, "max") / 61, stats.rankdata(y, "max") / 61
    empirical = np.mean((x <= x[:, None]) & (y <= y[:, None]), axis=1)
    expected = np.sum((empirical - cs.Frank(4).cdf(u, v)) ** 2)
    assert cramer_von_mises(cs.Frank(4), paired_ranks(x, y)) == pytest.approx(expected)


@pytest.mark.parametrize("levels", [10**9, 8])
def test_the_bootstrap_rejects_the_wrong_family_only(levels):
    x, y = np.floor(levels * cs.Clayton(3).sample(300, rng=1)).T
    assert cs.goodness_of_fit(cs.fit(cs.Clayton, x, y), 49).p_value > 0.05
    assert cs.goodness_of_fit(cs.fit(cs.Gumbel, x, y), 49).p_value == 1 / 50


def test_the_bootstrap_of_a_markov_fit_simulates_chains():
    chain = markov_chains(cs.Clayton(2), 600, 1, np.random.default_rng(0))[:, 0]
    assert cs.goodness_of_fit(cs.fit_markov(cs.Clayton, chain), 39).p_value > 0.05
    assert cs.goodness_of_fit(cs.fit_markov(cs.Gumbel, chain), 39).p_value < 0.05


def test_the_bootstrap_reports_progress_and_can_be_cancelled():
    fitted, seen = cs.fit(cs.Frank, *cs.Frank(3).sample(50, rng=0).T), []

    def cancel_halfway(done):
        seen.extend([] if done is None else [done])
        if done == 0.5:
            raise Interrupted

    with pytest.raises(Interrupted), supervised(cancel_halfway):
        cs.goodness_of_fit(fitted, 20)
    assert seen == [index / 20 for index in range(11)]
