import numpy as np
import pytest
from scipy import stats

import engine as cs


@pytest.mark.parametrize(
    "window",
    [{}, {"start": "2014-10-01", "end": "2015-03-01"}],
    ids=["all", "with the franc's jump"],
)
def test_keeps_the_samples_moments_and_shape(window):
    law = cs.data_margin("ecb", "CHF/JPY", **window)
    sample, scores = law.returns(), np.linspace(-8, 8, 80_001)
    values, weights = law.scores().at(scores), stats.norm.pdf(scores) * 2e-4
    assert weights @ values == pytest.approx(sample.mean(), abs=1e-5 * sample.std())
    assert weights @ (values - sample.mean()) ** 2 == pytest.approx(sample.var(), rel=1e-4)
    assert stats.kstest(sample, law.cdf).statistic < 1.5 / np.sqrt(sample.size)
    assert (law.pdf(np.linspace(sample.min(), sample.max(), 500)) > 0).all()


def test_the_recipe_holds_both_dates():
    law = cs.data_margin("ecb", "EUR/JPY", end="2000-01-04")
    assert repr(law) == "data_margin('ecb', 'EUR/JPY', start='1999-01-04', end='2000-01-04')"
    assert cs.parse(repr(law)) == law


def test_bad_input_is_named():
    with pytest.raises(cs.InputError, match="not a date"):
        cs.data_margin("ecb", "EUR/JPY", start="soon")
    with pytest.raises(cs.InputError, match="Gold"):
        cs.data_margin("ecb", "Gold")
