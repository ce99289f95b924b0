import numpy as np
import pytest
from scipy.special import ndtri

import engine as cs
from engine.convolution.array_rqmc import sketch
from engine.convolution.point_masses import Constant

LEVELS = np.array([0.01, 0.1, 0.5, 0.9, 0.99])
NORMAL = cs.Margin("norm")


@pytest.mark.parametrize("increment", [cs.Margin("t", 4, 1, 0.01), cs.Margin("gamma", 0.5)])
@pytest.mark.parametrize(
    "recipe",
    [
        "Clayton(15)",
        "Clayton(-0.6)",
        "MarshallOlkin(0.3, 0.7)",
        "Mixture([rotate(Gumbel(3), 90), Frank(8)], [0.2, 0.8])",
    ],
)
def test_a_sketch_is_within_its_stated_error_of_the_full_method(recipe, increment):
    last = cs.propagate(cs.parse(recipe), increment, 14)[-1]
    quick, exact = sketch(last), last.ppf(LEVELS)
    found, errors = np.array([quick.quantile(score) for score in ndtri(LEVELS)]).T
    assert len(quick.laws) == 14
    assert (np.abs(found - exact) < errors).all()
    assert np.abs(found - exact).max() < 5e-3 * np.ptp(exact)


def test_errors_do_not_pile_up_over_many_steps():
    variance = 1
    for _ in range(249):
        variance += 1 + 2 * 0.3 * variance**0.5
    law = sketch(cs.level_law(cs.Gaussian(0.3), NORMAL, 250)).laws[-1]
    scores = ndtri(LEVELS)
    assert law.at(scores) / variance**0.5 == pytest.approx(scores, abs=5e-3)


def test_terms_that_cancel_stay_constant():
    laws = sketch(cs.level_law(cs.Countermonotone(), NORMAL, 6)).laws
    assert [isinstance(law, Constant) for law in laws] == [False, True] * 3
