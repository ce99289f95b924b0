"""Fitting mixtures, Khoudraji's construction, and the families that a ranking leaves out."""

import pytest

import engine as cs
from engine.fitting import fittable_families, usual_families

TURNED = cs.rotate(cs.Clayton(3), 90)


@pytest.mark.parametrize(
    ("truth", "values"),
    [
        (cs.Mixture([cs.Clayton(4), cs.Gumbel(1.5)], [0.4, 0.6]), [4, 1.5, 0.4]),
        (cs.Mixture([cs.Gumbel(4), TURNED, cs.Independence()], [0.5, 0.3, 0.2]), [4, 3, 0.5, 0.3]),
        (cs.Khoudraji(cs.Clayton(8), 0.5, 0.9), [8, 0.5, 0.9]),
    ],
    ids=["two", "three", "khoudraji"],
)
def test_a_construction_is_recovered(truth, values):
    points = truth.sample(1500, rng=0)
    fitted = cs.fit(truth, points)
    for (name, (estimate, error)), value in zip(fitted.summary().iterrows(), values, strict=True):
        assert abs(estimate - value) < 3 * error < 0.6 * value, name
    assert fitted.loglik >= truth.logpdf(*cs.pseudo_observations(points).T).sum()
    assert cs.parse(repr(fitted.copula)) == fitted.copula


def test_a_mixture_by_name_beats_its_parts_and_can_be_tested():
    returns = cs.data_returns("ecb", ["USD/JPY", "EUR/JPY"], "2008-01-01", "2008-04-30")
    fitted = cs.fit("mixture", returns, families=["clayton", cs.Gumbel])
    assert fitted.title == "Mixture of Clayton + Gumbel"
    assert fitted.loglik >= max(cs.fit(f, returns).loglik for f in ("Clayton", "Gumbel")) - 1e-6
    assert 0 < cs.goodness_of_fit(fitted, 19).p_value <= 1


@pytest.mark.parametrize(
    ("kind", "options", "message"),
    [
        (cs.Mixture, {}, "2 to 6 families"),
        (cs.Khoudraji, {"families": ["Frank", "Joe"]}, "one family"),
        (cs.Mixture, {"families": ["Frank", "Comonotone"]}, "no density"),
        (cs.Khoudraji, {"families": "Frank", "method": "itau"}, "by likelihood"),
    ],
)
def test_bad_input_is_explained(kind, options, message):
    with pytest.raises(cs.InputError, match=message):
        cs.fit(kind, cs.Frank(3).sample(50, rng=0), **options)


@pytest.mark.parametrize("name", sorted(fittable_families().keys() - usual_families().keys()))
def test_an_unusual_family_fits_its_own_sample(name):
    truth = cs.families()[name].example()
    fitted = cs.fit(name, truth.sample(600, rng=1))
    assert fitted.copula.kendall_tau() == pytest.approx(truth.kendall_tau(), abs=0.06)
