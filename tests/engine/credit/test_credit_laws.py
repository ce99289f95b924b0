"""Loss laws and prices, against closed forms, enumeration and simulation."""

import itertools
import math

import numpy as np
import pandas as pd
import pytest
from scipy import integrate, stats
from scipy.special import ndtr, ndtri

import engine as cs

POINTS = [0, 0.03, 0.06, 0.09, 0.12, 0.22, 1]
TRANCHES = [cs.Tranche(5, a, d) for a, d in itertools.pairwise(POINTS)]
HAZARDS = np.array([0.01, 0.02, 0.035, 0.05, 0.08])
RECOVERIES = np.array([0.1, 0.4, 0.25, 0.7, 0.55])
NOTIONALS = np.array([1, 3, 2, 5, 1.5])
GAUSSIAN = cs.OneFactor(cs.Gaussian(0.55))
FRAILTIES = [
    *(cs.Clayton(theta) for theta in (0.01, 2, 60)),
    *(cs.Gumbel(theta) for theta in (1.0001, 1.5, 25)),
    *(cs.Frank(theta) for theta in (0.1, 6, 45)),
    *(cs.Joe(1.7), cs.Joe(12), cs.AMH(0.6), cs.AMH(0.998), cs.Gumbel(1), cs.Comonotone()),
]
MODELS = [
    "OneFactor(Gaussian(-0.999))",
    "OneFactor(StudentT(0.3, 2))",
    "OneFactor(Clayton(40))",
    "OneFactor(Clayton(-0.7))",
    "OneFactor(rotate(MarshallOlkin(0.3, 0.8), 180))",
    "OneFactor(Mixture([Comonotone(), Frank(3)], [0.4, 0.6]))",
    "OneFactor(data_copula('ecb', 'EUR/JPY', 'CHF/JPY', start='2014-10-01', end='2015-01-14'))",
    "Frailty(Gumbel(2))",
    "CommonShock(0.004)",
]


def equicorrelated(size, correlation):
    return cs.GaussianN(np.where(np.eye(size), 1, correlation))


@pytest.mark.parametrize("model", MODELS)
def test_tranche_losses_add_up_to_the_pools(model):
    hazards, notionals = np.linspace(0.005, 0.04, 30), np.arange(30) % 3 + 1
    market = cs.CreditMarket(hazards, cs.parse(model), notionals=notionals)
    total = sum(cs.expected_loss(t, market) * (t.detach - t.attach) for t in TRANCHES)
    assert total == pytest.approx(
        0.6 * np.average(-np.expm1(-5 * hazards), weights=notionals), 1e-11
    )
    # That mean is imposed, so the stated error must show that it took next to nothing.
    assert cs.price(TRANCHES[0], market).error < 2e-6
    assert cs.parse(repr(market)) == market


@pytest.mark.parametrize("copula", FRAILTIES, ids=repr)
def test_a_frailty_gives_its_copula_to_a_pair(copula):
    market = cs.CreditMarket([0.01, 0.15], cs.Frailty(copula))
    both = copula.cdf(*market.default_chances(5))
    assert market.default_counts(5)[2] == pytest.approx(both, abs=1e-7)


def test_independence_and_comonotonicity_give_their_limits():
    p = -math.expm1(-0.1)
    apart = cs.CreditMarket([0.02] * 1000, cs.OneFactor(cs.Independence())).default_counts(5)
    assert apart == pytest.approx(stats.binom.pmf(np.arange(1001), 1000, p), abs=1e-13)
    together = cs.CreditMarket(HAZARDS, cs.OneFactor(cs.Comonotone()))
    in_turn = -np.diff([1, *together.default_chances(5)[::-1], 0])
    assert together.default_counts(5) == pytest.approx(in_turn, abs=1e-13)


@pytest.mark.parametrize("loading", [0.999, 0.99999])
def test_a_loading_near_one_is_still_right(loading):
    counts = cs.CreditMarket([0.01] * 125, cs.OneFactor(cs.Gaussian(loading))).default_counts(5)
    threshold, spread = ndtri(-math.expm1(-0.05)), math.sqrt(1 - loading**2)

    def chance(x, k):  # over the conditional threshold, in which the integrand is smooth
        z = (threshold - spread * x) / loading
        binomial = math.comb(125, k) * ndtr(x) ** k * ndtr(-x) ** (125 - k)
        return binomial * math.exp(-z * z / 2) / math.sqrt(2 * math.pi) * spread / loading

    for k in (1, 7, 60, 124):
        expected = integrate.quad(chance, -8, 8, (k,), points=[ndtri(k / 125)], epsabs=1e-13)[0]
        assert counts[k] == pytest.approx(expected, abs=1e-9)


def enumerated(copula, p):
    """Each set of defaults, with its chance by inclusion and exclusion on the generator."""
    sets = np.array(list(itertools.product([0, 1], repeat=len(p))))
    at_least = copula.inverse_generator(sets @ copula.generator(p))
    signs = (sets[:, None] <= sets).all(axis=2) * (-1.0) ** (sets.sum(1) - sets.sum(1)[:, None])
    return sets, signs @ at_least


@pytest.mark.parametrize("notionals", [NOTIONALS, np.sqrt(NOTIONALS)], ids=["even", "rounded"])
def test_unequal_names_match_enumeration(notionals):
    copula = cs.Clayton(1.5)
    market = cs.CreditMarket(HAZARDS, cs.Frailty(copula), RECOVERIES, notionals=notionals)
    sets, chances = enumerated(copula, market.default_chances(5))
    lost = sets * (1 - RECOVERIES) * notionals / notionals.sum()
    total, law = lost.sum(axis=1), market.loss_law(5)
    for attach, detach in [(0, 0.1), (total[5], 0.3), (0.3, 1)]:
        value, error = law.tranche_loss(attach, detach)
        expected = chances @ np.clip((total - attach) / (detach - attach), 0, 1)
        assert abs(value - expected) <= error < 1e-5
    order = np.argsort(-total)
    tail = np.diff(np.minimum(np.cumsum(chances[order]), 0.1), prepend=0) / 0.1
    assert law.contributions(0.9).to_numpy() == pytest.approx(tail @ lost[order], abs=2e-5)
    assert law.contributions(0.9).sum() == pytest.approx(law.expected_shortfall(0.9))
    assert abs(law.value_at_risk(0.9) - total[order][tail > 0][-1]) <= law.errors(0.9)[0] + 1e-12


def test_a_basket_pays_the_loss_of_the_name_that_defaults():
    market = cs.CreditMarket(HAZARDS, cs.OneFactor(cs.Independence()), RECOVERIES)
    first = (1 - RECOVERIES) @ HAZARDS / HAZARDS.sum() * -math.expm1(-5 * HAZARDS.sum())
    assert cs.expected_loss(cs.KthToDefault(5, 1), market) == pytest.approx(first, abs=1e-7)
    for model in (GAUSSIAN, cs.Frailty(cs.Clayton(2)), cs.OneFactor(cs.Comonotone())):
        market = market.replace(model=model)
        legs = [cs.KthToDefault(5, k).legs(market) for k in range(1, 6)]
        each = (1 - RECOVERIES) * market.default_chances(5)
        assert sum(leg.expected_loss for leg in legs) == pytest.approx(each.sum(), abs=1e-6)
    assert [leg.expected_loss for leg in legs] == pytest.approx(each[::-1], abs=1e-6)


def test_a_copula_of_all_the_names_is_simulated_within_its_error():
    exact = cs.CreditMarket(HAZARDS, GAUSSIAN, RECOVERIES, 0.03, NOTIONALS)
    simulated = exact.replace(model=equicorrelated(5, 0.55**2))
    for contract in (cs.Tranche(5, 0.05, 0.2, 0.01), cs.KthToDefault(5, 1), cs.KthToDefault(5, 3)):
        quote = cs.price(contract, simulated)
        assert quote.method == "simulation"
        assert abs(quote.value - cs.price(contract, exact).value) < quote.error < 0.006
    ours, theirs = (m.loss_law(5).contributions(0.9) for m in (simulated, exact))
    assert ours.to_numpy() == pytest.approx(theirs.to_numpy(), abs=0.004)


@pytest.mark.parametrize("model", [*MODELS[1:5], *MODELS[-2:], repr(equicorrelated(5, 0.4))])
def test_simulated_times_agree_with_the_exact_laws(model):
    market = cs.CreditMarket(HAZARDS, cs.parse(model))
    times = cs.default_times(market, 5, 20_000, rng=1).to_numpy()
    counts = np.bincount((times <= 3).sum(axis=1), minlength=6) / len(times)
    assert counts == pytest.approx(market.default_counts(3), abs=0.012)
    survived = (times[times[:, 4] <= 2, 2] > 4).mean()
    assert cs.survival_given_default(market, 2, 4, 2, 4) == pytest.approx(survived, abs=0.028)


def test_a_large_pool_serves_a_link_that_is_not_monotone():
    link, v = cs.StudentT(0.1, 2), (np.arange(400_000) + 0.5) / 400_000
    shares, law = link.hfunc2(0.05, v), cs.large_pool(cs.OneFactor(link), 0.05)
    x = np.array([0.03, 0.05, 0.2])
    assert law.cdf(x) == pytest.approx((shares[:, None] <= x).mean(axis=0), abs=1e-5)
    assert law.ppf(law.cdf(x)) == pytest.approx(x, abs=1e-9)
    shock = cs.large_pool(cs.CommonShock(0.01), 0.2, horizon=5)
    assert shock.cdf([0.1, 0.5, 1]) == pytest.approx([0, math.exp(-0.05), 1])


def test_the_granularity_adjustment_is_vasiceks_and_closes_the_gap():
    market, p, loading = cs.CreditMarket([0.01] * 200, GAUSSIAN), -math.expm1(-0.05), 0.55
    limit, z, spread = cs.large_pool_loss(market, 5), ndtri(0.99), math.sqrt(1 - loading**2)
    x = (ndtri(p) + loading * z) / spread
    ratio = ndtr(x) * ndtr(-x) / stats.norm.pdf(x)
    closed = 0.6 / 400 * (ratio * (z * spread / loading - x) + 2 * ndtr(x) - 1)
    assert limit.adjusted_value_at_risk(0.99) - limit.ppf(0.99) == pytest.approx(closed, 1e-4)
    for model in (GAUSSIAN, cs.OneFactor(cs.StudentT(0.4, 5)), cs.Frailty(cs.Gumbel(1.3))):
        uneven = market.replace(model=model, notionals=np.arange(200) % 7 + 1)
        limit, exact = cs.large_pool_loss(uneven, 5), uneven.loss_law(5).value_at_risk(0.99)
        assert abs(limit.adjusted_value_at_risk(0.99) - exact) < abs(limit.ppf(0.99) - exact) / 4
    turning = cs.large_pool_loss(market.replace(model=cs.OneFactor(cs.StudentT(0.4, 3))), 5)
    with pytest.raises(cs.InputError, match="does not hold"):
        turning.adjusted_value_at_risk(0.2)
    with pytest.raises(cs.InputError, match="does not hold"):
        cs.large_pool_loss(market.replace(model=cs.CommonShock(0.001)), 5).adjusted_value_at_risk()


def test_deltas_add_up_to_the_pool():
    market = cs.CreditMarket(np.linspace(0.005, 0.02, 40), GAUSSIAN, rate=0.03)
    index = cs.par_spread(cs.Tranche(5, 0, 1), market)
    deltas = cs.spread_deltas([t.replace(running=index) for t in TRANCHES], market)
    assert deltas @ np.diff(POINTS) == pytest.approx(1, 1e-8)
    assert (np.diff(deltas) < 0).all()


@pytest.mark.parametrize("in_time", [cs.Independence(), cs.Comonotone(), cs.Clayton(3)], ids=repr)
def test_cumulative_loss_matches_a_simulated_chain(in_time):
    market, rng, count = cs.CreditMarket([0.01], GAUSSIAN), np.random.default_rng(0), 100_000
    loss, total = cs.cumulative_loss(market, in_time, 4), np.zeros(count)
    ranks = rng.random(count)
    for p in -np.diff(np.exp(-0.01 * np.arange(5))):
        levels = in_time.hinv1(ranks, rng.random(count))
        levels = (np.argsort(np.argsort(levels)) + 0.5) / count
        total += 0.6 * cs.large_pool(GAUSSIAN, p).ppf(levels)
        ranks = (np.argsort(np.argsort(total)) + 0.5) / count
    for tranche in (cs.Tranche(4, 0, 0.03), cs.Tranche(4, 0.06, 0.12)):
        lost = np.clip((total - tranche.attach) / (tranche.detach - tranche.attach), 0, 1)
        legs = loss.legs(tranche)
        assert legs.expected_loss == pytest.approx(lost.mean(), abs=3 * lost.std() / count**0.5)
        finer = cs.cumulative_loss(market, in_time, 4, 768).legs(tranche)
        assert abs(legs.spread - finer.spread) < legs.spread_error
    assert loss.value_at_risk(0.95)[-1] == pytest.approx(np.quantile(total, 0.95), rel=0.02)
    assert loss.mean()[0] == pytest.approx(loss.names_mean[0])


def test_implied_correlations_reprice_their_quotes():
    market = cs.CreditMarket([0.01] * 125, GAUSSIAN, rate=0.03)
    quoted = [t.replace(running=cs.par_spread(t, market)) for t in TRANCHES]
    flat = cs.implied_correlations(quoted, market, [0] * 6)
    assert flat.base[:5] == pytest.approx([0.55**2] * 5, abs=1e-4)
    assert math.isnan(flat.base[5])
    assert all(min(abs(c - 0.55**2) for c in found) < 1e-4 for found in flat.compound)
    tailed = market.replace(model=cs.OneFactor(cs.StudentT(0.5, 4)))
    smile = cs.implied_correlations(quoted, tailed)
    assert smile.base[4] > smile.base[0] + 0.05
    for tranche, found in zip(quoted, smile.compound, strict=True):
        for correlation in found:
            gaussian = market.replace(model=cs.OneFactor(cs.Gaussian(correlation**0.5)))
            expected = cs.price(tranche, tailed).value
            assert cs.price(tranche, gaussian).value == pytest.approx(expected, abs=2e-5)
    for running, words in [(0.043, "two compound correlations"), (0.2, "no compound correlation")]:
        found = cs.implied_correlations(
            [quoted[0], quoted[1].replace(running=running)], market, [0, 0]
        )
        assert words in found.messages[0]


@pytest.mark.parametrize("correlation", [0, 0.02, 0.1, 0.9])
def test_a_correlation_that_prices_cannot_fix_is_left_out(correlation):
    market = cs.CreditMarket([0.01] * 125, cs.OneFactor(cs.Gaussian(correlation**0.5)), rate=0.03)
    found = cs.implied_correlations(TRANCHES, market)
    assert found.base[0] == pytest.approx(correlation, abs=1e-4)
    assert np.nanmax(np.abs(np.subtract(found.base, correlation))) < 5e-4
    assert np.isnan(found.base[4]) == any("base correlation" in text for text in found.messages)


def test_a_series_keeps_its_names_and_their_order():
    hazards = pd.Series([0.01, 0.05], ["Alder", "Birch"])
    market = cs.CreditMarket(hazards, GAUSSIAN, pd.Series({"Birch": 0.2, "Alder": 0.6}))
    assert market.recovery == (0.6, 0.2)
    assert list(market.loss_law(5).contributions().index) == ["Alder", "Birch"]


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: cs.Tranche(5, 0.06, 0.03), "must lie below the detachment"),
        (lambda: cs.Tranche(5, 3, 6), "0.03 for 3%"),
        (lambda: cs.Tranche(5, 0, 0.03, running=500), "basis points"),
        (lambda: cs.CreditMarket([0.01], GAUSSIAN, recovery=1), "0.4 for 40%"),
        (lambda: cs.CreditMarket([0.01], GAUSSIAN, rate=5), "as a decimal"),
        (lambda: cs.CreditMarket([2], GAUSSIAN), "as a decimal"),
        (lambda: cs.CreditMarket([0.01] * 1001, GAUSSIAN), "1 to 1,000"),
        (lambda: cs.CreditMarket([0.01] * 3, GAUSSIAN, [0.4, 0.3]), "2 entries for 3 names"),
        (lambda: cs.CreditMarket([0.01], cs.Clayton(2)), "OneFactor"),
        (lambda: cs.CreditMarket([0.01] * 3, equicorrelated(2, 0.5)), "one for each name"),
        (lambda: cs.CreditMarket([0.01], cs.CommonShock(0.02)), "at most 0.01"),
        (lambda: cs.Frailty(cs.Gaussian(0.5)), "link of one factor"),
        (lambda: cs.Frailty(cs.Clayton(-0.5)), "positive"),
        (lambda: cs.large_pool(GAUSSIAN, 5), "as a decimal"),
        (lambda: cs.par_spread(cs.KthToDefault(5, 2), cs.CreditMarket([0.01], GAUSSIAN)), "1 name"),
        (lambda: cs.price(TRANCHES[0], cs.Market((0.2, 0.2), cs.Clayton(2))), "CreditMarket"),
    ],
)
def test_bad_input_is_explained(call, words):
    with pytest.raises(cs.InputError, match=words):
        call()


@pytest.mark.parametrize("model", ["OneFactor(Gaussian(0.9))", "OneFactor(StudentT(0.3, 2))"])
@pytest.mark.parametrize("maturity", [2, 5.1, 30])
@pytest.mark.parametrize("hazard", [0.002, 0.2])
def test_a_sketch_holds_the_price_within_its_error(model, maturity, hazard):
    market = cs.CreditMarket([hazard] * 40, cs.parse(model), rate=0.05)
    for tranche in TRANCHES:
        rough, fine = (tranche.replace(maturity=maturity).legs(market, e) for e in (-3, -1))
        assert abs(rough.spread - fine.spread) <= rough.spread_error + fine.spread_error
        assert abs(rough.protection - fine.protection) <= rough.errors[0] + fine.errors[0]
