import numpy as np
import pytest
from scipy.special import ndtr

import engine as cs
from engine.convolution import DISPLAY, quick_sum
from engine.convolution.stand_ins import outruns_budget

X, Y = cs.Margin("norm", 0, 2), cs.Margin("norm")


def rough(n):
    return cs.Khoudraji(cs.Empirical(cs.Clayton(2).sample(n, rng=0)), 0.9, 0.5)


def test_a_stand_in_states_an_error_that_covers_a_fine_staircase():
    c = rough(2000)
    loss, error = cs.convolve(c, X, Y).loss_at(0.95, DISPLAY)
    x = np.linspace(-13, 13, 20_001)
    v = ndtr(-loss - (x[1:] + x[:-1]) / 2 + np.array([[-error], [error]]))
    below, above = np.sum(c.cdf(ndtr(x[1:] / 2), v) - c.cdf(ndtr(x[:-1] / 2), v), axis=1)
    assert below < 0.05 < above
    assert error < 0.01


def test_only_slow_parts_get_a_stand_in():
    few, level = rough(50), cs.level_copula(cs.Gaussian(0.3), X, Y)
    assert outruns_budget(cs.rotate(rough(2000), 90))
    assert outruns_budget(cs.level_copula(few.copula, X, Y))
    assert not any(map(outruns_budget, (few, level, cs.evolve(rough(2000), 0.01))))
    for link in (cs.Clayton(2), few.copula):
        assert quick_sum(cs.convolve(link, X, Y)).link == link
    mixed = cs.Mixture([few, cs.Comonotone()], [0.7, 0.3])
    quick = quick_sum(cs.convolve(mixed, X, Y)).link
    assert quick != mixed
    assert quick.singular_share() == pytest.approx(0.3)


def test_a_picture_from_a_stand_in_matches_the_closed_form():
    # X has the correlation 1/√2 with the first sum, and then cos(π/8) with the second.
    link, u = cs.level_copula(cs.Independence(), Y, Y), np.linspace(0.05, 0.95, 7)
    drawn = quick_sum(cs.convolve(link, Y, Y)).copula.cdf(u[:, None], u)
    np.testing.assert_allclose(drawn, cs.Gaussian(np.cos(np.pi / 8)).cdf(u[:, None], u), atol=5e-5)
