import tracemalloc

import numpy as np
import pytest
from scipy import stats
from scipy.special import ndtr, ndtri

import engine as cs
from engine.multivariate.correlation import NotPositiveDefinite, equicorrelation
from engine.numerics.sobol import SCRAMBLES, Block, normal_scores
from tests.engine.pricing import closed_forms as exact

CORR = [[1, 0.6, -0.2], [0.6, 1, 0.3], [-0.2, 0.3, 1]]
COPULAS = [
    cs.GaussianN(CORR),
    cs.StudentTN(CORR, 3),
    *(
        cs.ArchimedeanN(family.from_tau(tau), 3)
        for family in (cs.Clayton, cs.Gumbel, cs.Frank)
        for tau in (0, 1e-6, 0.4, 0.99)
    ),
]


def test_each_scramble_is_a_net():
    points = ndtr(Block(3, 1, 8, 0, 256, seed=5).normals()).reshape(3, SCRAMBLES, 256)
    for x, y in zip(points[0], points[1], strict=True):
        for shape in ((256, 1), (16, 16), (2, 128)):
            counts = np.histogram2d(x, y, shape, [(0, 1), (0, 1)])[0]
            assert (counts == 1).all()


def test_blocks_are_parts_of_one_sequence():
    whole = Block(2, 5, 6, 0, 64, 0).normals().reshape(2, 5, SCRAMBLES, 64)
    part = Block(2, 5, 6, 48, 16, 0).normals().reshape(2, 5, SCRAMBLES, 16)
    np.testing.assert_array_equal(part, whole[..., 48:])


def test_bridged_increments_are_independent_standard_normals():
    increments = Block(2, 7, 10, 0, 1024, 0).normals().reshape(14, -1)
    np.testing.assert_allclose(np.cov(increments), np.eye(14), atol=5e-3)


@pytest.mark.parametrize("copula", COPULAS, ids=repr)
def test_every_pair_follows_its_bivariate_copula(copula):
    u = ndtr(copula.scores(Block(copula.streams, 1, 11, 0, 2048, 0).normals()))[:, 0]
    for i, j in ((0, 1), (0, 2), (1, 2)):
        for a, b in ((0.05, 0.1), (0.5, 0.4), (0.9, 0.95), (0.3, 1), (1, 0.02)):
            share = np.mean((u[i] <= a) & (u[j] <= b))
            assert share == pytest.approx(copula.pair(i, j).cdf(a, b), abs=4e-3)


def test_quantlib_everest_case():
    corr = [[1, 0.5, 0.3, 0.1], [0.5, 1, 0.2, 0.4], [0.3, 0.2, 1, 0.6], [0.1, 0.4, 0.6, 1]]
    market = cs.Market((0.3, 0.35, 0.25, 0.2), cs.GaussianN(corr), 0.05, (0.01, 0.05, 0.04, 0.03))
    quote = cs.price(cs.Everest(1, guarantee=-1), market)
    assert quote.method == "qmc"
    assert abs(quote.value - 0.75719) <= quote.error + 5e-6 < 1.1e-4


def test_a_three_asset_digital_matches_the_trivariate_normal_law():
    vols = np.array([0.2, 0.3, 0.25])
    scores = (0.03 - vols**2 / 2 - np.log(0.9)) / vols
    chance = stats.multivariate_normal(cov=CORR, seed=0).cdf(scores)
    quote = cs.price(cs.Altiplano(1, 0.9), cs.Market(vols, cs.GaussianN(CORR), 0.03), effort=2)
    assert abs(quote.value - np.exp(-0.03) * chance) <= quote.error < 5e-4


def test_the_stated_error_covers_the_true_one_95_times_in_100():
    market = cs.Market((0.2, 0.3), cs.Gaussian(0.5), 0.03)
    for product, truth in (
        (cs.SpreadOption(1, 0), exact.margrabe(market, 1, 0.5)),
        (cs.Altiplano(1, 0.9), exact.digital(market, 1, 0.5, 0.9)),
    ):
        quotes = [cs.price(product, market, "qmc", effort=0, seed=seed) for seed in range(100)]
        ratios = np.array([abs(quote.value - truth) / quote.error for quote in quotes])
        assert np.mean(ratios <= 1) >= 0.95
        assert np.median(ratios) > 0.1


def test_the_error_owns_up_to_high_prices_that_no_path_reaches():
    market = cs.Market((1.9, 0.2), cs.Frank(1e-6), steps_per_year=4)
    quote = cs.price(cs.SpreadOption(3, 0), market, "qmc", effort=0)
    assert abs(quote.value - exact.margrabe(market, 3, 0)) <= quote.error


def test_an_event_that_no_path_meets_still_has_an_error():
    market = cs.Market((0.2, 0.2), cs.Gaussian(0.5))
    quote = cs.price(cs.Altiplano(1, 2.3), market, "qmc", effort=0)
    assert quote.value == 0 < exact.digital(market, 1, 0.5, 2.3) < quote.error


@pytest.mark.parametrize("copula", [COPULAS[1], COPULAS[4], COPULAS[8], COPULAS[12]], ids=repr)
def test_discounted_prices_are_martingales(copula):
    market = cs.Market((0.2, 0.3, 0.4), copula, 0.05, steps_per_year=2)
    for weights in np.eye(3):
        quote = cs.price(cs.BasketOption(2, 0, weights), market, effort=1)
        assert abs(quote.value - 1) <= quote.error < 5e-3


def test_ten_assets_over_120_steps_need_little_memory():
    market = cs.Market([0.2] * 10, cs.StudentTN(equicorrelation(0.5, 10), 4))
    tracemalloc.start()
    quote = cs.price(cs.Everest(10, -1), market, effort=0)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 0 < quote.value < 1
    assert peak < 100e6


def test_a_matrix_that_is_not_positive_definite_is_offered_the_nearest():
    # Higham's (2002) example.
    with pytest.raises(NotPositiveDefinite, match=r"not positive definite.*nearest") as raised:
        cs.GaussianN([[1, 1, 0], [1, 1, 1], [0, 1, 1]])
    nearest = cs.GaussianN(raised.value.nearest).corr
    np.testing.assert_allclose(nearest[0], [1, 0.7607, 0.1573], atol=3e-4)


def test_the_nearest_matrix_is_always_valid():
    rng = np.random.default_rng(0)
    for size in range(2, 11):
        upper = np.triu(rng.choice([-1, -0.8, 0.9, 1], (size, size)), 1)
        assert cs.GaussianN(cs.nearest_correlation(upper + upper.T + np.eye(size))).assets == size


def test_tabled_normal_scores_match_the_exact_ones():
    drawn = np.random.default_rng(0).integers(2**32, size=100_000)
    ends = [0, 1, 2**26 - 1, 2**26, 2**31, 2**32 - 2**26 - 1, 2**32 - 2**26, 2**32 - 1]
    points = np.r_[drawn, ends].astype(np.uint32)
    exact = ndtri((points + 0.5) / 2**32)
    np.testing.assert_allclose(normal_scores(points), exact, rtol=0, atol=1e-6)
