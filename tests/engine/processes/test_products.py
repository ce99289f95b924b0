import numpy as np
import pytest
from scipy import integrate, stats

import engine as cs
from engine import markov_power as power
from engine import markov_product as product
from engine.processes.composed import Composed
from tests.engine.processes.second_routes import product_cdf
from tests.support.copula_laws import (
    GRID,
    assert_copula,
    assert_derivatives_agree,
    assert_points_follow,
)

POINTS = [(0.3, 0.4), (0.05, 0.1), (0.9, 0.2), (0.5, 0.5), (0.99, 0.98)]
TAWN, TURNED = cs.Tawn(3, 0.4, 0.9), cs.rotate(cs.Clayton(4), 90)
PI, M, W = cs.Independence(), cs.Comonotone(), cs.Countermonotone()


def table(c):
    return c.cdf(GRID[:, None], GRID)


def disguised(c):
    """The same copula, in a form for which no closed form is known."""
    return cs.Mixture([c, c], [0.5, 0.5])


@pytest.mark.parametrize("wrap", [lambda c: c, disguised], ids=["closed", "numeric"])
def test_the_three_reference_copulas_act_on_either_side(wrap):
    u, v = GRID[:, None], GRID
    expected = {
        (PI, TAWN): u * v,
        (TAWN, PI): u * v,
        (M, TAWN): table(TAWN),
        (TAWN, M): table(TAWN),
        (W, TAWN): v - TAWN.cdf(1 - u, v),
        (TAWN, W): u - TAWN.cdf(u, 1 - v),
        (W, W): table(M),
    }
    for (a, b), values in expected.items():
        assert table(product(wrap(a), wrap(b))) == pytest.approx(values, abs=1e-6)


@pytest.mark.parametrize(
    ("a", "b", "result"),
    [
        (cs.Gaussian(0.95), cs.Gaussian(-0.6), cs.Gaussian(-0.57)),
        (cs.FGM(0.9), cs.FGM(-1), cs.FGM(-0.3)),
        (cs.Frechet(0.5, 0.2), cs.Frechet(0.1, 0.6), cs.Frechet(0.17, 0.32)),
        (cs.RunningMaximum(1, 2), cs.RunningMaximum(2, 5), cs.RunningMaximum(1, 5)),
    ],
)
def test_closed_families_are_closed_by_the_numeric_route_too(a, b, result):
    assert type(product(a, b).reduced()) is type(result.reduced())
    assert table(product(a, b)) == pytest.approx(table(result), abs=1e-14)
    tolerance = 1e-4 if isinstance(a, cs.Frechet) else 1e-6  # two shared kinks, where one is mended
    numeric = product(disguised(a), disguised(b))
    assert table(numeric) == pytest.approx(table(result), abs=tolerance)
    assert numeric.singular_share() == pytest.approx(result.singular_share(), abs=1e-3)


@pytest.mark.parametrize(
    ("a", "b"),
    [
        (TAWN, TURNED),
        (TURNED, TAWN),
        (cs.Clayton(15), cs.Gumbel(8)),
        (cs.StudentT(0.9, 2), cs.Frank(-30)),
        (cs.BrownianSupremum(), cs.MinMax(3)),
    ],
)
def test_against_the_defining_integral(a, b):
    for u, v in POINTS:
        assert product(a, b).cdf(u, v) == pytest.approx(product_cdf(a, b, u, v), abs=1e-7)


@pytest.mark.parametrize("weights", [(0.3, 0.8, 0.6, 0.4), (0.9, 0.5, 0.5, 0.9)])
def test_mass_on_curves(weights):
    a, b = cs.MarshallOlkin(*weights[:2]), cs.MarshallOlkin(*weights[2:])
    for u, v in POINTS:
        exact = product_cdf(a, b, u, v, [u ** (a.a / a.b), v ** (b.b / b.a)])
        assert product(a, b).cdf(u, v) == pytest.approx(exact, abs=1e-7)


def test_empirical_factors_are_exact():
    x, y = np.random.default_rng(0).random((2, 40))
    a, b = cs.Empirical(x, y), cs.Gumbel(2)
    for u, v in POINTS:
        exact = product_cdf(a, b, u, v, np.linspace(0, 1, 41))
        assert product(a, b).cdf(u, v) == pytest.approx(exact, abs=1e-9)
    masses, nodes = a.masses.toarray(), np.arange(1, 41) / 40
    cube = (np.linalg.matrix_power(40 * masses, 3) / 40).cumsum(0).cumsum(1)
    assert power(a, 3).cdf(nodes[:, None], nodes) == pytest.approx(cube, abs=1e-12)


def test_associativity_and_powers():
    c = cs.Frank(6)
    whole = table(product(product(TAWN, TURNED), c))
    assert table(product(disguised(product(TAWN, TURNED)), c)) == pytest.approx(whole, abs=1e-8)
    assert table(product(TAWN, disguised(product(TURNED, c)))) == pytest.approx(whole, abs=1e-8)
    pair = product(TAWN, TURNED)
    thrice = product(pair, disguised(product(pair, pair)))
    assert table(power(pair, 3)) == pytest.approx(table(thrice), abs=1e-8)
    mixed = product(power(TAWN, 3), power(c, 2))
    plain = product(product(TAWN, disguised(product(TAWN, TAWN))), disguised(product(c, c)))
    assert table(mixed) == pytest.approx(table(plain), abs=1e-8)
    assert (power(c, 0).reduced(), power(c, 1).reduced()) == (M, c)


def test_high_and_nested_powers():
    high = power(disguised(cs.Gaussian(0.99)), 50)
    assert table(high) == pytest.approx(table(cs.Gaussian(0.99**50)), abs=1e-8)
    assert power(cs.Gaussian(0.99), 51).reduced().rho == pytest.approx(0.99**51)
    assert table(power(cs.Gumbel(5), 10**6)) == pytest.approx(table(PI), abs=1e-8)
    nested = cs.Gaussian(0.99)
    for _ in range(5):
        nested = power(cs.rotate(nested, 180), 2)
    assert table(nested) == pytest.approx(table(cs.Gaussian(0.99**32)), abs=1e-7)
    with pytest.raises(cs.InputError, match="powers multiply"):
        power(power(TAWN, 10**6), 10**6)


@pytest.mark.parametrize(
    "c",
    [product(TAWN, TURNED), power(cs.Clayton(5), 20), product(TAWN, cs.MarshallOlkin(0.3, 0.8))],
    ids=repr,
)
def test_a_product_is_a_copula(c):
    assert_copula(c)
    assert_derivatives_agree(c, step=1e-8)  # beside a singular factor, the slopes are staircases
    assert_points_follow(c, c.sample(5000, rng=0))
    u, v = np.random.default_rng(0).random((2, 900))
    assert c.cdf(u, v)[:99] == pytest.approx(c.cdf(u[:99], v[:99]), abs=1e-5)
    assert_points_follow(c, np.column_stack([u, c.hinv1(u, v)]))


def test_the_density_integrates_to_the_h_function():
    c = product(TAWN, TURNED)
    area = integrate.fixed_quad(lambda v: c.pdf(0.3, v), 0.2, 0.7, n=20)[0]
    assert area == pytest.approx(c.hfunc1(0.3, 0.7) - c.hfunc1(0.3, 0.2), abs=1e-7)


@pytest.mark.parametrize("process", [cs.GammaClockBrownian(2, 0.5), cs.StableProcess(1.5)])
def test_chapman_kolmogorov(process):
    through = product(process.copula(0.5, 1), process.copula(1, 2))
    assert table(through) == pytest.approx(table(process.copula(0.5, 2)), abs=1e-6)


@pytest.mark.parametrize("c", [cs.Clayton(6), TAWN, cs.MarshallOlkin(0.5, 0.8), W], ids=repr)
def test_a_chain_is_the_plain_recursion(c):
    ranks = np.random.default_rng(4).random(700)
    for step in range(1, ranks.size):
        ranks[step] = c.hinv1(ranks[step - 1], ranks[step])
    assert cs.simulate_chain(c, 700, rng=4) == pytest.approx(ranks, abs=1e-6)


def test_chains_have_their_margin_and_the_powers_as_lags():
    chains = cs.simulate_chain(TAWN, 4, stats.t(3), paths=8000, rng=0)
    assert_points_follow(power(TAWN, 3), stats.t(3).cdf(chains[:, [0, 3]]))


def test_decay_against_closed_forms():
    gaussian, lags = cs.chain_decay(cs.Gaussian(-0.9), 10), np.arange(1, 11)
    assert gaussian.tau == pytest.approx(2 / np.pi * np.arcsin((-0.9) ** lags), abs=1e-5)
    assert cs.chain_decay(cs.FGM(1), 10).beta == pytest.approx(3.0 ** (1 - lags) / 8, abs=1e-5)
    sticky = cs.chain_decay(cs.Frechet(0.8, 0), 10)
    assert (np.abs(sticky.beta - 0.8**lags) <= sticky.beta_error).all()


@pytest.mark.parametrize("shares", [(0.9, 0.8), (0.9, 0.9, 0.9), (0.99, 0.6, 0.95, 0.8)])
def test_tau_of_a_numeric_product_keeps_the_mass_on_its_curve(shares):
    """These factors multiply in closed form, to a copula whose tau is the shares' product."""
    product = Composed(tuple(cs.MarshallOlkin(1, share) for share in shares))
    assert product.kendall_tau() == pytest.approx(np.prod(shares), abs=1e-5)
