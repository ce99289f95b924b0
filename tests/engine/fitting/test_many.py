import numpy as np
import pandas as pd
import pytest

import engine as cs
from tests.engine.multivariate.many_models import CASES, CORR, MODELS

C = cs.Clayton(2)
TRUE = {
    "student": MODELS["student"],
    "gaussian": MODELS["gaussian"],
    "exchangeable": MODELS["Gumbel"],
    "nested": MODELS["nested Clayton"],
    "factor": cs.FactorCopula([cs.Gumbel(3), C, cs.Frank(-6), cs.Gumbel(2), cs.rotate(C, 180)]),
    "vine": cs.Vine.d_vine([[cs.rotate(C, 90), cs.Gumbel(3)], [cs.Frank(2)]]),
}


@pytest.mark.parametrize("name", TRUE)
def test_a_simulated_model_is_recovered(name):
    model = TRUE[name]
    u = cs.pseudo_observations(model.sample(1200, rng=0))
    options = {"families": ["Clayton", "Gumbel", "Frank"]} if model.parts() else {}
    fitted = cs.fit(type(model), u, **options)
    assert fitted.copula.kendall_matrix() == pytest.approx(model.kendall_matrix(), abs=0.05)
    assert fitted.loglik == pytest.approx(fitted.copula.logpdf(u).sum())
    assert fitted.loglik > model.logpdf(u).sum() - 1
    assert sorted(map(cs.copulas.name_of, fitted.copula.parts())) == sorted(
        map(cs.copulas.name_of, model.parts())
    )
    assert getattr(fitted.copula, "df", 0) == pytest.approx(getattr(model, "df", 0), rel=0.2)
    assert cs.parse(repr(fitted.copula)) == fitted.copula
    assert len(fitted.summary()) == (len(model.parts()) or 6)


def test_the_reference_vine_is_selected():
    case = next(case for case in CASES if case["what"] == "vine_selection_aic_at_most")
    returns = cs.data_returns("ecb", case["series"], case["start"], case["end"])
    fitted = cs.fit(cs.Vine, returns, families=case["families"])
    assert fitted.aic <= case["value"] + case["tolerance"]
    assert sorted(list(edge[:2]) for edge in fitted.copula.edges[:7]) == case["first_tree"]
    assert cs.fit("vine", returns, families=["Gaussian"], trees=2).parameter_count == 13


def test_the_ranking_and_the_test_of_fit_tell_the_true_model():
    u = MODELS["student"].sample(400, rng=2)
    best, other = cs.rank_models(u, ["GaussianN", cs.StudentTN], criterion="bic")
    assert best.title == "Student t"
    assert cs.goodness_of_fit(best, 19).p_value > 0.1
    assert cs.goodness_of_fit(other, 19).p_value == 0.05
    wrong = cs.fit(cs.ArchimedeanN, MODELS["gaussian"].sample(200, rng=1), families=["Clayton"])
    assert cs.goodness_of_fit(wrong, 19).p_value == 0.05


def test_awkward_tables_get_a_note_or_name_their_columns():
    table = pd.DataFrame(cs.GaussianN(CORR).sample(60, rng=2), columns=list("abcd"))
    with pytest.raises(cs.InputError, match="b and e rank their rows in the same"):
        cs.fit(cs.Vine, table.assign(e=table.b))
    with pytest.raises(cs.InputError, match="e is constant"):
        cs.fit(cs.GaussianN, table.assign(e=1))
    late = cs.fit(cs.GaussianN, table.assign(c=table.c[20:]))
    assert late.size == 40
    assert "c has the fewest values, 40." in late.notes
    crossed = table.assign(e=table.a - table.b, f=table.a + table.b, g=table.c - table.a)
    assert "not positive definite" in cs.fit(cs.StudentTN, crossed).notes[0]
    near = table.assign(e=table.a.rank().replace({1: 2, 2: 1}))
    assert np.isfinite(cs.fit(cs.StudentTN, near).aic)
    wide = cs.fit(cs.StudentTN, np.random.default_rng(0).normal(size=(20, 30)))
    assert "shrunk" in wide.notes[0]


def test_measures_and_groups():
    blocks = np.kron(np.eye(3), np.full((3, 3), 0.7)) + 0.1
    np.fill_diagonal(blocks, 1)
    found = cs.dependence(cs.GaussianN(blocks).sample(500, rng=0))
    for method in ("k-means", "som", "tree"):
        groups = found.groups(3, method).to_numpy()
        assert np.array_equal(groups[:, None] == groups, blocks > 0.5)
    found = cs.dependence(cs.ArchimedeanN(C, 3).sample(5000, rng=0))
    assert found.tail_matrix(0.05).iloc[0, 1] == pytest.approx(C.cdf(0.05, 0.05) / 0.05, abs=0.06)
    lower, upper, pairwise = found.spearman_rho
    assert lower > upper
    assert (lower + upper) / 2 == pytest.approx(pairwise, abs=1e-3)
    assert cs.dependence(np.tile(np.arange(9), (4, 1)).T).spearman_rho == pytest.approx((1, 1, 1))
