import math

import numpy as np
import pytest

import engine as cs

MARKET = cs.Market((0.2, 0.3), cs.Clayton(2), rate=0.04, steps_per_year=4)
THREE = cs.Market((0.2, 0.3, 0.25), cs.ArchimedeanN(cs.Gumbel(2), 3))


@pytest.mark.parametrize(
    "value",
    [
        MARKET,
        THREE,
        cs.Market([0.2, 0.2], cs.StudentTN(np.eye(2), 4), 0.01, [0.02, 0], 52, np.array([1.1, 1])),
        cs.VarianceGammaMarket(cs.VarianceGamma(4, (0, 0.1), (0.2, 0.3), 0.5), rate=0.02),
        cs.Altiplano(3, 0.9, 0.05, 4, "barrier", True),
        cs.Everest(3, 0.02, 0.8),
        cs.SpreadOption(1, -0.1),
        cs.BasketOption(1, 1, [0.3, 0.7], "put"),
        cs.RainbowOption(1, 1, "best", "put"),
    ],
    ids=repr,
)
def test_recipes_round_trip(value):
    assert cs.parse(repr(value)) == value


@pytest.mark.parametrize(
    ("monitoring", "memory", "paid"),
    [
        ("european", False, [1, 0, 1, 1]),
        ("european", True, [1, 0, 2, 1]),
        ("barrier", False, [0, 0, 0, 1]),
        ("barrier", True, [0, 0, 0, 4]),
    ],
)
def test_coupons_along_one_path(monitoring, memory, paid):
    worst = np.array([[0.8, 1, 1, 0.8, 0.8, 1, 1, 1]]).T
    note = cs.Altiplano(4, 0.9, monitoring=monitoring, memory=memory)
    assert note.coupons_paid(worst).ravel().tolist() == paid


def test_parities():
    def value(product):
        return cs.price(product, MARKET).value

    bond = math.exp(-0.08)
    call, put = (value(cs.BasketOption(2, 1.1, kind=kind)) for kind in ("call", "put"))
    assert call - put == pytest.approx(1 - 1.1 * bond, abs=1e-5)
    best, worst = (value(cs.RainbowOption(2, 1, on, "put")) for on in ("best", "worst"))
    singles = sum(value(cs.BasketOption(2, 1, weights, "put")) for weights in np.eye(2))
    assert best + worst == pytest.approx(singles, abs=1e-5)
    everest = cs.Everest(2, 0.05, 0.5)
    parts = cs.price_parts(everest, MARKET, cs.price(everest, MARKET))
    option = value(cs.RainbowOption(2, 1.05)) / 2
    assert parts == pytest.approx(
        {"bond": bond, "guarantee": bond / 20, "option": option}, abs=1e-5
    )


@pytest.mark.parametrize("product", [cs.Altiplano(3, 0.9, memory=True), cs.Everest(3, 0.02)])
def test_the_term_structure_holds_the_price_of_each_maturity(product):
    curve = cs.term_structure(product, MARKET)
    assert curve.maturities[-1] == 3
    for years, value, error in zip(curve.maturities, curve.values, curve.errors, strict=True):
        quote = cs.price(product.replace(maturity=years), MARKET)
        assert abs(value - quote.value) <= error + quote.error < 1e-3


@pytest.mark.parametrize(
    ("product", "term"),
    [
        (cs.Altiplano(3, 0.8, 0.05, 2, memory=True), "coupon"),
        (cs.Altiplano(3, 0.8, 0), "coupon"),
        (cs.Everest(3, 0.02, 0.4), "participation"),
    ],
)
def test_par_terms_price_the_note_at_par(product, term):
    solved = product.replace(
        **{term: cs.par_terms(product, MARKET, cs.price(product, MARKET)).value}
    )
    parts = cs.price_parts(solved, MARKET, cs.price(solved, MARKET))
    assert sum(parts.values()) == pytest.approx(1, abs=2e-5)


def test_a_copula_of_two_assets_given_as_a_matrix_takes_the_lattice():
    matrix = MARKET.replace(copula=cs.GaussianN([[1, 0.4], [0.4, 1]]))
    pair = MARKET.replace(copula=cs.Gaussian(0.4))
    assert cs.price(cs.Everest(1), matrix) == cs.price(cs.Everest(1), pair)


def test_a_month_may_be_written_to_four_places():
    monthly = MARKET.replace(steps_per_year=12)
    assert cs.price(cs.Everest(0.0833), monthly) == cs.price(cs.Everest(1 / 12), monthly)


DAILY = MARKET.replace(steps_per_year=252)


@pytest.mark.parametrize(
    ("attempt", "message"),
    [
        (lambda: cs.price(cs.Everest(1.1), MARKET), "not on the grid of 4 steps.*1 or 1.25"),
        (lambda: cs.Altiplano(2.5, 0.9), "not a coupon date.*2 or 3"),
        (lambda: cs.price(cs.Altiplano(1, 0.9, 1, 12), MARKET), "multiple of the coupons"),
        (lambda: cs.price(cs.Everest(50), MARKET.replace(steps_per_year=5000)), "too many"),
        (lambda: cs.price(cs.Altiplano(9, 1, 1, 1, "barrier"), DAILY, "lattice"), "Sobol"),
        (lambda: cs.price(cs.Everest(20), THREE.replace(steps_per_year=365)), "too many"),
        (lambda: cs.price(cs.Everest(9), MARKET.replace(vols=(2, 2))), "Lower the volatility"),
        (lambda: cs.price(cs.Everest(1), THREE, "lattice"), "two assets"),
        (lambda: cs.price(cs.Everest(1), MARKET, "mc"), "'lattice' or 'qmc'"),
        (lambda: cs.price(MARKET, cs.Everest(1)), "must be a product"),
        (lambda: cs.price(cs.SpreadOption(1, 0), THREE), "between two assets"),
        (lambda: cs.price(cs.BasketOption(1, 1, (1, 1)), THREE), "give 3"),
        (lambda: cs.Market((20, 20), cs.Clayton(2)), "as a decimal"),
        (lambda: cs.Market(0.2, cs.Clayton(2)), "a number for each asset"),
        (lambda: cs.Market((0.2,) * 3, cs.Clayton(2)), "links 2 assets"),
        (lambda: cs.Market((0.2, 0.2), "Clayton"), "must be a copula"),
        (lambda: MARKET.replace(spots=(1, 0)), "spots = 0"),
        (lambda: cs.Altiplano(1, 0.9, monitoring="daily"), "'european' or 'barrier'"),
        (lambda: cs.GaussianN([[1, 0.5], [0.4, 1]]), "row 1, column 2.*symmetric"),
        (lambda: cs.GaussianN([[1, 0.5], [0.5]]), "real numbers"),
        (lambda: cs.ArchimedeanN(cs.Gaussian(0.5), 3), "Clayton, Gumbel or Frank"),
        (lambda: cs.ArchimedeanN(cs.Frank(-2), 3), "negative dependence"),
        (lambda: cs.par_terms(cs.Everest(1, 0.2), MARKET), "already worth 1.15"),
        (lambda: cs.par_terms(cs.Altiplano(1, 50), MARKET), "almost never"),
    ],
)
def test_bad_input_gets_its_cause_and_fix(attempt, message):
    with pytest.raises(cs.InputError, match=message):
        attempt()


def test_the_tolerance_follows_the_size_of_the_spots():
    option, large = cs.SpreadOption(2, 0), MARKET.replace(spots=(5000, 5000))
    assert cs.price(option, large) == cs.price(option, large, effort=0)
    assert cs.price(option, large).value == pytest.approx(5000 * cs.price(option, MARKET).value)


@pytest.mark.parametrize("participation", [0, 0.6, 2.5])
def test_an_everest_is_a_bond_and_calls_on_the_worst(participation):
    call = cs.price(cs.RainbowOption(2, 1.05), MARKET, effort=0).value
    note = cs.price(cs.Everest(2, 0.05, participation), MARKET, effort=0)
    assert note.value == pytest.approx(1.05 * math.exp(-0.08) + participation * call, abs=1e-12)


VARIANCE_GAMMA = cs.VarianceGammaMarket(cs.VarianceGamma(4, (-0.1, 0), (0.2, 0.3), 0.5), 0.03)


@pytest.mark.parametrize("market", [MARKET, THREE, VARIANCE_GAMMA], ids=repr)
def test_a_custom_product_prices_like_the_one_it_spells_out(market):
    custom = cs.CustomProduct(1, lambda prices: np.maximum(1 - prices[:, -1].min(axis=1), 0))
    own, named = (
        {"price": cs.price(product, market, effort=0)}
        | {name: s.quote for name, s in cs.sensitivities(product, market, "qmc", effort=-1).items()}
        for product in (custom, cs.RainbowOption(1, 1, kind="put"))
    )
    assert own["price"].error < 3e-3
    for name in ("price", "delta 1", "vega 2", "tau", "rate"):
        assert abs(own[name].value - named[name].value) <= own[name].error + named[name].error


def test_a_custom_product_sees_every_step_from_the_first():
    gaussian = MARKET.replace(copula=cs.Gaussian(0.5))
    for step in range(4):
        quote = cs.price(cs.CustomProduct(1, lambda p, step=step: p[:, step, 1]), gaussian)
        assert abs(quote.value - math.exp(0.01 * (step + 1) - 0.04)) <= quote.error < 1e-3


def test_a_function_that_changes_is_priced_again():
    amounts = [1.0]
    product = cs.CustomProduct(1, lambda prices: np.full(len(prices), amounts[-1]))
    before = cs.price(product, MARKET, effort=0).value
    amounts.append(3.0)
    assert cs.price(product, MARKET, effort=0).value == pytest.approx(3 * before)


@pytest.mark.parametrize(
    ("payoff", "message"),
    [
        (lambda p: p[:, -1], "one finite number for each path"),
        (lambda p: p.mean(), "one finite number for each path"),
        (lambda p: np.full(len(p), np.nan), "NaN"),
        (1.0, "must be a function"),
    ],
)
def test_a_bad_payoff_is_explained(payoff, message):
    with pytest.raises(cs.InputError, match=message):
        cs.price(cs.CustomProduct(1, payoff), MARKET)
