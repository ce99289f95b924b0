import math

import numpy as np
import pytest
from scipy import stats

import engine as cs
from engine.multivariate.correlation import equicorrelation

STRIKES = [0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.35]
SMILE = cs.Smile(1, STRIKES, [0.262, 0.236, 0.213, 0.196, 0.181, 0.170, 0.166, 0.168])
VINE = cs.Vine([(0, 1, (), cs.Clayton(2)), (1, 2, (), cs.Gumbel(2)), (0, 2, (1,), cs.Frank(-2))])
SHARED = {"rate": 0.03, "steps_per_year": 6}
MARKETS = {
    "smiles": cs.Market((SMILE, 0.3), cs.Clayton(2), dividends=(0.01, 0.02), **SHARED),
    "vine": cs.Market((0.2, SMILE, 0.4), VINE, **SHARED),
    "factor": cs.Market([0.25] * 20, cs.FactorCopula([cs.Gumbel(2)] * 20), **SHARED),
    "student": cs.Market([0.3] * 4, cs.StudentTN(equicorrelation(0.5, 4), 3), **SHARED),
    "gamma": cs.VarianceGammaMarket(cs.VarianceGamma(0.5, (-0.2, 0.1), (0.2, 0.3), 0.4), **SHARED),
    "clock": cs.MarkovClockMarket((0.2, 0.4), cs.Frank(4), link=cs.Clayton(2), **SHARED),
}


def log_prices(market, depth=10):
    return np.concatenate([p.log_prices for p in market.paths(1 / 6, 6, depth, 0)], axis=-1)


@pytest.mark.parametrize("name", MARKETS)
def test_discounted_prices_are_martingales(name):
    market = MARKETS[name]
    assert cs.parse(repr(market)) == market
    drawn = log_prices(market, 14 if name == "gamma" else 10)  # its tails are far heavier
    prices = np.exp(drawn - np.outer(market.carry, np.arange(1, 7) / 6)[..., None])
    assert np.abs(prices.mean(axis=-1) - 1).max() < 2e-3
    # Gains are also unrelated to what was known halfway.
    gains = (prices[:, -1] - prices[:, 2]) * (prices[0, 2] < 0.95)
    assert (np.abs(gains.mean(axis=-1)) < 3 * gains.std(axis=-1) / math.sqrt(gains.shape[1])).all()


def test_the_gamma_bridge_gives_each_step_its_own_law():
    market = MARKETS["gamma"].replace(model=cs.VarianceGamma(2, (-3, -3), (1e-4, 1e-4), 0))
    returns = np.diff(log_prices(market)[0], axis=0, prepend=0)
    ticks = (market.drift(1 / 6)[0] - returns) / 3
    law = stats.gamma(2 / 6, scale=1 / 2)
    assert np.abs((ticks < law.ppf(0.7)).mean(axis=1) - 0.7).max() < 0.005
    assert np.abs(np.corrcoef(ticks) - np.eye(6)).max() < 0.03


def test_each_asset_reprices_its_smile():
    market = MARKETS["smiles"]
    fit = market.smile_fits[0]
    assert 1e-4 < fit.misfit < 2e-3
    vols, errors = cs.model_smiles(market, 1, STRIKES, effort=1)
    assert (np.abs(vols - [fit.vols, [0.3] * 8]) <= 1.2 * errors).all()
    assert errors[0].max() < 3e-3


def test_the_nig_law_is_scipys():
    law = cs.NIGReturns(0.16, -0.24, 0.25)
    delta, beta = 0.16 * 0.5 / math.sqrt(0.25), -0.24 / 0.16**2
    alpha = math.hypot(beta, 1 / (0.16 * math.sqrt(0.25)))
    scores = np.array([-4.0, -1, 0, 2])
    found = stats.norminvgauss.cdf(
        law.at_scores(0.5, scores), alpha * delta, beta * delta, 0, delta
    )
    assert stats.norm.ppf(found) == pytest.approx(scores, abs=1e-5)


def test_a_linked_clock_makes_volatility_cluster():
    def clustering(link):
        sizes = np.abs(np.diff(log_prices(MARKETS["clock"].replace(link=link))[0], axis=0))
        return stats.spearmanr(sizes[-1], sizes[-2]).statistic

    assert abs(clustering(cs.Independence())) < 0.02
    assert clustering(cs.Clayton(4)) > 0.2


@pytest.mark.parametrize(
    ("strikes", "vols", "message"),
    [
        ([0.9, 1, 1.1], [21, 20, 19], "as a decimal"),
        ([90, 100, 110], [0.21, 0.2, 0.19], "write 0.9 for 90%"),
        ([0.9, 1, 1.1], [0.2, 0.25, 0.2], "arbitrage: a butterfly at the strike 1 "),
        ([0.9, 1, 1.1], [0.2, 0.2, 0.6], "arbitrage: a call spread"),
        ([0.5, 0.7, 1, 1.4, 2], [0.18, 0.24, 0.25, 0.24, 0.18], "cannot be fitted"),
        ([0.9, 0.9, 1.1], [0.2, 0.2, 0.2], "quoted twice"),
        ([0.9, 1], [0.2, 0.2], "from 3"),
    ],
)
def test_bad_quotes_are_named(strikes, vols, message):
    with pytest.raises(cs.InputError, match=message):
        cs.Market([cs.Smile(1, strikes, vols)])


@pytest.mark.parametrize("count", [1, 2, 3])
def test_a_market_from_data(count):
    names = ["EUR/USD", "EUR/JPY", "EUR/GBP"][:count]
    market = cs.market_from_data("ecb", names, "2005-01-01", "2014-12-31")
    months = np.log(cs.ecb_rates().loc["2005":"2014", names].resample("ME").last())
    assert market.vols == pytest.approx(months.diff().std()[:count] * math.sqrt(12))
    if count > 1:
        tau = months.diff().corr("kendall").iloc[0, 1]
        assert market.pair.kendall_tau() == pytest.approx(tau, abs=0.05)
