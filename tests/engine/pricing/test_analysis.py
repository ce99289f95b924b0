import math
from itertools import pairwise

import numpy as np
import pytest
from scipy.special import ndtr, ndtri

import engine as cs
from engine.pricing import levels
from engine.pricing.pricer import Pricer
from engine.pricing.sweeps import price_surface
from tests.engine.pricing import closed_forms as exact

GAUSSIAN = cs.Market((0.2, 0.3), cs.Gaussian(0.5), 0.03, steps_per_year=4)
CLAYTON = GAUSSIAN.replace(copula=cs.Clayton(2))
GRID = np.linspace(0.05, 0.95, 10)


@pytest.mark.parametrize("method", ["lattice", "qmc"])
def test_sensitivities_match_those_of_the_closed_form(method):
    def value(s1=0.0, s2=0.0, vol=0.0, tau=0.0, rate=0.0):
        moved = GAUSSIAN.replace(spots=(1 + s1, 1 + s2), vols=(0.2, 0.3 + vol), rate=0.03 + rate)
        return exact.stulz(moved, 2, math.sin(math.pi / 2 * (1 / 3 + tau)), 1)

    found = cs.sensitivities(cs.RainbowOption(2, 1), GAUSSIAN, method)
    names = {"delta 1": "s1", "delta 2": "s2", "vega 2": "vol", "tau": "tau", "rate": "rate"}
    for name, argument in names.items():
        quote, bump, down, up = found[name]
        slope = (value(**{argument: bump}) - value(**{argument: -bump})) / (2 * bump)
        assert abs(quote.value - slope) <= quote.error < 0.02, name
        assert (up - down) / (2 * bump) == pytest.approx(quote.value)
    quote, h, _, _ = found["cross-gamma 1,2"]
    gamma = (value(h, h) - value(h, -h) - value(-h, h) + value(-h, -h)) / (4 * h * h)
    assert abs(quote.value - gamma) <= quote.error < 0.2


@pytest.mark.parametrize(
    "copula", [cs.Comonotone(), cs.Gumbel(1), cs.rotate(cs.Clayton(2), 180)], ids=repr
)
def test_any_copula_has_a_sensitivity_to_tau(copula):
    found = cs.sensitivities(cs.Altiplano(1, 0.9), GAUSSIAN.replace(copula=copula))
    assert found["tau"].quote.value > found["tau"].quote.error


def test_hedge_ratios_are_conditional_probabilities():
    hedge = cs.digital_hedge(cs.Altiplano(3, 0.9), GAUSSIAN)
    vols, years = np.c_[[0.2, 0.3]], hedge.maturities
    scores = ((0.03 - vols**2 / 2) * years - math.log(0.9)) / (vols * np.sqrt(years))
    expected = ndtr((scores[::-1] - 0.5 * scores) / math.sqrt(0.75))
    np.testing.assert_allclose(hedge.ratios, expected, atol=2e-4)
    np.testing.assert_allclose(hedge.singles, np.exp(-0.03 * years) * ndtr(scores), atol=1e-5)


def test_a_gaussian_copula_is_the_same_on_levels():
    (late,) = levels.copulas_of_levels(GAUSSIAN, [8])
    gap = late.cdf(GRID[:, None], GRID) - GAUSSIAN.copula.cdf(GRID[:, None], GRID)
    assert np.abs(gap).max() < levels.KERNEL_ERROR
    for product in (cs.Everest(2), cs.Altiplano(2, 0.9, 0.05)):
        shortcut, proper = (
            cs.price_on_levels(product, GAUSSIAN),
            cs.term_structure(product, GAUSSIAN),
        )
        np.testing.assert_allclose(shortcut.values, proper.values, atol=3e-5)


@pytest.mark.parametrize("copula", [cs.Clayton(2), cs.MarshallOlkin(0.3, 0.8)], ids=repr)
def test_the_copula_of_levels_matches_the_prices_of_digitals(copula):
    market = cs.Market((0.2, 0.2), copula, steps_per_year=2)
    (found,) = levels.copulas_of_levels(market, [2])
    for u, v in ((0.1, 0.1), (0.5, 0.5), (0.3, 0.8), (0.9, 0.9)):
        spots = np.exp(0.02 - 0.2 * ndtri([u, v]))
        above = cs.price(cs.Altiplano(1, 1), market.replace(spots=spots)).value
        assert found.cdf(u, v) == pytest.approx(above + u + v - 1, abs=levels.KERNEL_ERROR / 2)


def test_claytons_tails_even_out_as_steps_add_up():
    measures = levels.level_dependence(levels.copulas_of_levels(CLAYTON, [1, 4, 40]))
    assert measures.kendall_tau[0] == pytest.approx(0.5, abs=1e-3)
    assert (np.diff(measures.lower_tail) < -0.05).all()
    assert (np.diff(measures.upper_tail) > 0.05).all()


def test_variance_gamma_without_drift_keeps_its_tau_even_over_a_day():
    model = cs.VarianceGamma(4, (0, 0), (0.2, 0.3), 0.5)
    market = cs.VarianceGammaMarket(model, steps_per_year=252)
    measures = levels.level_dependence(levels.copulas_of_levels(market, [1, 252]))
    np.testing.assert_allclose(measures.kendall_tau, 1 / 3, atol=levels.MEASURE_ERROR)
    yearly, product = market.replace(steps_per_year=1), cs.Everest(1)
    shortcut = cs.price_on_levels(product, yearly).quote
    assert abs(shortcut.value - cs.price(product, yearly).value) <= shortcut.error


def test_every_family_lies_between_the_extremes():
    sweep = cs.tau_sweep(cs.Altiplano(1, 0.95), CLAYTON)
    for line in sweep.lines.values():
        for low, high in pairwise([sweep.negative, *line.values(), sweep.positive]):
            assert low.value - high.value <= low.error + high.error
    assert sweep.lines["Clayton"][0.4].value > sweep.lines["Gumbel"][0.4].value


@pytest.mark.parametrize("product", [cs.Altiplano(2, 0.9), cs.RainbowOption(2, 0.9)])
def test_the_surface_passes_through_the_price(product):
    values, _ = price_surface(Pricer("lattice"), product, CLAYTON, [4, 8], [0.8, 0.9, 1.0])
    assert values[1, 1] == pytest.approx(cs.price(product, CLAYTON, effort=0).value, abs=1e-12)
    assert (np.diff(values, axis=0) < 0).all()


def test_a_draft_shows_the_same_paths_among_fewer():
    note = cs.Altiplano(3, 0.9, 0.05)
    whole, draft = (cs.simulate_payoffs(note, CLAYTON, draft=draft) for draft in (False, True))
    np.testing.assert_array_equal(draft.prices, whole.prices)
    assert draft.totals.size == whole.totals.size / 8


def test_shown_paths_earn_the_coupons_shown():
    note = cs.Altiplano(3, 0.9, 0.05, memory=True)
    market = CLAYTON.replace(rate=0)
    outcomes = cs.simulate_payoffs(note, market)
    above = outcomes.prices[:, :, 4::4].min(axis=1) > 0.9
    np.testing.assert_array_equal(outcomes.payments > 0, above)
    on_time = cs.price(note.replace(memory=False), market).value
    late = cs.price(note, market).value - on_time
    assert 0.05 * outcomes.recovered.sum() == pytest.approx(late, abs=1e-3)
    noise = 3 * outcomes.totals.std() / outcomes.totals.size**0.5
    assert outcomes.totals.mean() == pytest.approx(cs.price(note, market).value, abs=noise)


@pytest.mark.parametrize(
    "ask", [cs.price, cs.term_structure, cs.sensitivities, cs.simulate_payoffs]
)
def test_a_level_in_percent_is_warned_of_by_every_function(ask):
    with pytest.warns(cs.DataWarning, match="write 0.9 for 90%"):
        ask(cs.Altiplano(1, barrier=90), CLAYTON)
