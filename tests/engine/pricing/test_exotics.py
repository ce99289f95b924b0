import json
import math
from pathlib import Path

import numpy as np
import pytest
from scipy.stats import multivariate_normal, norm

import engine as cs
from engine.multivariate.correlation import equicorrelation

CASES = json.loads((Path(__file__).parents[2] / "reference" / "exotics.json").read_text("utf-8"))
NOTE = cs.Autocall(1, 0.02, 0.8, 1.0, 0.7, 4)
CLAYTON = cs.Market((0.2, 0.3), cs.Clayton(2), 0.03, (0.01, 0.02))
GAUSSIAN = cs.Market((0.25, 0.2), cs.Gaussian(0.6), 0.02, (0, 0.03))
GAMMA = cs.VarianceGammaMarket(cs.VarianceGamma(4, (-0.1, -0.2), (0.2, 0.25), 0.5), 0.02)


def agree(first, second):
    return abs(first.value - second.value) <= first.error + second.error


@pytest.mark.parametrize("case", CASES, ids=lambda c: f"{c['product']}-{c['copula'][0]}")
def test_reference(case):
    name, *arguments = case["copula"]
    vols = [cs.Smile(**vol) if isinstance(vol, dict) else vol for vol in case["vols"]]
    copula = getattr(cs, name)(*arguments)
    market = cs.Market(vols, copula, case["rate"], case["dividends"], case["steps_per_year"])
    quote = cs.price(getattr(cs, case["product"])(**case["terms"]), market, tolerance=5e-4)
    assert quote.error < 5e-4
    allowed = quote.error + 3 * case["standard_error"]
    if (case["product"], name) == ("NoTouch", "Clayton"):
        # The file's 0.149844 is 3.3 of its standard errors low; see the next test.
        assert quote.value == pytest.approx(0.15077, abs=quote.error + 1e-4)
    else:
        assert quote.value == pytest.approx(case["value"], abs=allowed)


def test_a_no_touch_against_a_plain_recursion():
    """Rectangle masses on cells that end at the bounds, convolved directly, then extrapolated."""
    from scipy.signal import fftconvolve

    def value(cells):
        low, width = math.log(0.75), math.log(1.4 / 0.75) / cells
        drift, spread = CLAYTON.drift(1 / 12), CLAYTON.volatilities / math.sqrt(12)

        def masses(edges):
            u, v = (norm.cdf(edges, drift[i], spread[i]) for i in (0, 1))
            return np.diff(np.diff(CLAYTON.copula.cdf(u[:, None], v), axis=0), axis=1)

        alive = masses(low + width * np.arange(cells + 1))
        step = masses(width * (np.arange(-cells, cells + 2) - 0.5))
        for _ in range(23):
            alive = fftconvolve(alive, step)[cells : 2 * cells, cells : 2 * cells]
        return alive.sum() * math.exp(-0.06)

    limit = (4 * value(120) - value(60)) / 3
    assert limit == pytest.approx(0.15077, abs=2e-5)
    assert cs.price(cs.NoTouch(2, 0.75, 1.4), CLAYTON).value == pytest.approx(limit, abs=5e-5)


@pytest.mark.parametrize("market", [CLAYTON, GAUSSIAN, GAMMA], ids=["clayton", "gaussian", "gamma"])
@pytest.mark.parametrize(
    "product",
    [
        NOTE.replace(memory=True, knock_in="barrier", step_down=0.04, first_call=0.5),
        NOTE.replace(memory=True, coupon_barrier=1.05, call_barrier=0.95, protection=1.1),
        cs.NoTouch(1, 0.8, 1.3),
    ],
    ids=["stepping down", "levels out of order", "no-touch"],
)
def test_the_engines_agree(product, market):
    lattice, sobol = (
        cs.price(product, market, m, effort=e) for m, e in (("lattice", 0), ("qmc", 1))
    )
    assert agree(lattice, sobol)
    assert max(lattice.error, sobol.error) < 5e-3


def test_an_autocall_against_a_loop_over_paths():
    note = NOTE.replace(memory=True, knock_in="barrier", step_down=0.04, first_call=0.5)
    outcomes = cs.simulate_payoffs(note, CLAYTON.replace(vols=(0.4, 0.5)))
    for prices, payments in zip(outcomes.prices, outcomes.payments, strict=True):
        worst, owed, expected = prices.min(axis=0)[1:], 0, [0.0] * 4
        for date, call in enumerate((math.inf, 1.0, 0.96, 0.92)):
            level, owed = worst[3 * date + 2], owed + 0.02
            if level > 0.8:
                expected[date], owed = owed, 0
            if level > call:
                expected[date] += 1
                break
        else:
            expected[-1] += 1 if worst.min() > 0.7 else min(worst[-1], 1)
        assert payments == pytest.approx(expected)


def test_the_outlook_of_both_engines():
    lattice, sobol = (cs.outlook(NOTE, CLAYTON, method) for method in ("lattice", "qmc"))
    assert all(agree(lattice.figures[name], sobol.figures[name]) for name in lattice.figures)
    mean, spread = CLAYTON.drift(1 / 4), CLAYTON.volatilities / 2
    quarterly = cs.outlook(NOTE, CLAYTON.replace(steps_per_year=4))
    u, v = norm.cdf(0, mean, spread)
    assert quarterly.chances["Called"][0] == pytest.approx(
        1 - u - v + cs.Clayton(2).cdf(u, v), 1e-4
    )
    calls = lattice.chances["Called"]
    life = calls @ lattice.dates + (1 - calls.sum())
    assert lattice.figures["Expected life"].value == pytest.approx(life)


@pytest.mark.parametrize("method", ["lattice", "qmc"])
def test_the_par_coupon_prices_an_autocall_at_par(method):
    quote = cs.price(NOTE, CLAYTON, method, effort=0)
    coupon = cs.par_terms(NOTE, CLAYTON, quote, effort=0).value
    assert cs.price(NOTE.replace(coupon=coupon), CLAYTON, method, effort=0).value == pytest.approx(
        1
    )
    assert sum(cs.price_parts(NOTE, CLAYTON, quote, effort=0).values()) == pytest.approx(
        quote.value
    )


def test_one_asset_against_closed_forms():
    market = cs.Market([0.3], rate=0.04, dividends=[0.01], steps_per_year=4)
    years = np.arange(1, 5) / 4
    law = multivariate_normal(-0.015 * years, 0.09 * np.minimum.outer(years, years), seed=0)
    exact = law.cdf([math.log(1.3)] * 4, lower_limit=[math.log(0.8)] * 4) * math.exp(-0.04)
    quote = cs.price(cs.NoTouch(1, 0.8, 1.3), market)
    assert quote.value == pytest.approx(exact, abs=quote.error + 3e-5)
    call, put = (cs.price(cs.AsianOption(1, 1.0, kind), market) for kind in ("call", "put"))
    parity = (np.exp(0.03 * years).mean() - 1) * math.exp(-0.04)
    assert call.value - put.value == pytest.approx(parity, abs=call.error + put.error)


def test_the_fair_strike_makes_a_swap_free():
    swap = cs.CorrelationSwap(1, 0.3)
    fair = cs.fair_strikes(swap, CLAYTON)
    assert cs.price(
        swap.replace(strike=fair.quote.value), CLAYTON, effort=0
    ).value == pytest.approx(0, abs=1e-12)
    assert (np.diff(fair.values) > 0).all()


@pytest.mark.parametrize("market", [CLAYTON, GAUSSIAN, GAMMA], ids=["clayton", "gaussian", "gamma"])
def test_stated_errors_cover_the_true_ones(market):
    market, note = market.replace(steps_per_year=4), NOTE.replace(knock_in="barrier")
    true = cs.price(note, market, "lattice", effort=1).value
    quotes = [cs.price(note, market, "qmc", effort=-2, seed=seed) for seed in range(200)]
    assert np.mean([abs(q.value - true) <= q.error for q in quotes]) >= 0.95


def test_a_barrier_under_variance_gamma_reaches_its_tolerance_by_sobol():
    option = cs.NoTouch(1, 0.75, 1.4)
    quote = cs.price(option, GAMMA, "qmc", tolerance=5e-4)
    assert quote.error < 5e-4
    assert agree(quote, cs.price(option, GAMMA, "lattice", effort=0))


def test_deltas_are_smooth_as_the_spot_crosses_a_barrier():
    market = cs.Market((0.2, 0.25, 0.3), cs.GaussianN(equicorrelation(0.5, 3)), steps_per_year=4)
    spots = np.linspace(0.68, 0.72, 9)
    prices = [cs.price(NOTE, market.with_spots([s, 1, 1]), effort=0).value for s in spots]
    deltas = np.diff(prices) / np.diff(spots)
    assert np.abs(np.diff(deltas, 2)).max() < 1e-3 * deltas.mean()


def test_implied_dependence_finds_one_two_or_none():
    market, option = GAUSSIAN.replace(steps_per_year=1), cs.RainbowOption(1, 1.0)
    quoted = cs.price(option, market.linked_by(cs.Frank.from_tau(0.33))).value
    (tau,) = cs.implied_dependence(option, market, quoted, [cs.Frank])["Frank"].taus
    assert tau.value == pytest.approx(0.33, abs=tau.error)
    assert tau.error < 1e-3
    assert cs.implied_dependence(option, market, 0.5, ["gumbel"])["Gumbel"].verdict[:4] == "None"
    # Either sign of dependence keeps two like assets in one band more often than none does.
    band, alike = cs.NoTouch(1, 0.85, 1.13), market.replace(vols=(0.2, 0.2), dividends=(0, 0))
    quoted = cs.price(band, alike).value
    found = cs.implied_dependence(band, alike, quoted, ["Gaussian"], effort=-1)["Gaussian"]
    assert [np.sign(tau.value) for tau in found.taus] == [-1, 1]
    assert found.verdict.startswith("More than one")
    forward = cs.implied_dependence(cs.BasketOption(1, 0), market, 0.9, ["Gaussian"], effort=-1)
    assert "whatever the τ" in forward["Gaussian"].verdict


@pytest.mark.parametrize("kind", ["minimum", "maximum"])
def test_the_running_extreme_of_a_symmetric_walk(kind):
    """Sparre Andersen's law."""
    walk = [cs.Gaussian(math.sqrt(k / (k + 1))) for k in range(1, 12)]
    found = cs.running_extreme(walk, [0.5] * 12, kind)
    exact = [math.comb(2 * n, n) / 4**n for n in range(1, 13)]
    assert (np.abs(found.chances - exact) <= found.errors).all()
    assert found.errors.max() < 1e-4


def test_the_bootstrap_undoes_the_recursion():
    links, digitals = [cs.Clayton(x) for x in (1, 3, 2)], [0.9, 0.8, 0.75, 0.7]
    chances = cs.running_extreme(links, digitals).chances
    assert chances[1] == pytest.approx(0.9 + 0.8 - 1 + links[0].cdf(0.1, 0.2))
    found = cs.bootstrap_no_touch(chances, digitals, "clayton")
    assert [c.theta for c in found] == pytest.approx([1, 3, 2], abs=1e-4)
    with pytest.raises(cs.InputError, match="on date 3"):
        cs.bootstrap_no_touch([0.9, 0.78, 0.79, 0.7], digitals)


def test_bounds_in_the_wrong_order():
    with pytest.raises(cs.InputError, match="Swap the two bounds"):
        cs.NoTouch(1, 1.4, 0.7)


def test_an_asian_call_against_quantlibs_choi_engine():
    quote = cs.price(cs.AsianOption(1, 1.05), cs.Market([0.3], rate=0.04, dividends=[0.01]))
    assert quote.value == pytest.approx(0.0581211, abs=quote.error)
    assert quote.error < 1e-4
