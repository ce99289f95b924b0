import numpy as np
import pandas as pd
import pytest
from scipy import stats
from scipy.special import ndtr

import engine as cs
from engine.numerics.kendall import kendall_table
from tests.engine.multivariate.many_models import CASES, MODELS, VINE, model_of, nested

each_model = pytest.mark.parametrize("model", MODELS.values(), ids=MODELS)


@pytest.mark.parametrize("case", [c for c in CASES if "points" in c], ids=lambda c: c["what"])
def test_reference_values(case):
    method = getattr(model_of(case), case["what"].split("_")[-1])
    found = method(case["points"], *([case["order"]] if "order" in case else []))
    assert found == pytest.approx(np.array(case["value"]), abs=case["tolerance"], rel=0)


@each_model
def test_draws_have_the_models_tau_and_an_independent_transform(model):
    u = model.sample(6000, rng=1)
    assert kendall_table(u) == pytest.approx(model.kendall_matrix(), abs=0.03)
    w = model.rosenblatt(u[:2000])
    assert min(stats.kstest(column, "uniform").pvalue for column in w.T) > 1e-3
    for values in (w, np.abs(w - 0.5)):
        assert np.corrcoef(values.T) == pytest.approx(np.eye(model.dim), abs=0.08)


@each_model
def test_rosenblatt_and_its_inverse_undo_each_other(model):
    u = model.sample(20, rng=2)
    for order in (None, model.order(model.dim - 1)):
        w = model.rosenblatt(u, order)
        assert model.inverse_rosenblatt(w, order) == pytest.approx(u, abs=1e-8)
    assert w[:, -1] == pytest.approx(u[:, -1], abs=1e-12)


@each_model
def test_the_density_is_the_transforms_jacobian(model):
    point, step = model.sample(1, rng=3)[0], 1e-6 * np.eye(model.dim)
    slopes = np.diag(model.rosenblatt(point + step) - model.rosenblatt(point - step)) / 2e-6
    assert model.pdf(point) == pytest.approx(slopes.prod(), rel=1e-4)


@each_model
def test_draws_given_one_variable_follow_the_conditional_law(model):
    u = model.sample(800, rng=4, given={1: 0.03})
    assert (u[:, 1] == 0.03).all()
    w = np.delete(model.rosenblatt(u, model.order(1)), 1, axis=1)
    assert min(stats.kstest(column, "uniform").pvalue for column in w.T) > 1e-3


@each_model
def test_a_pair_is_the_margin_of_two_variables(model):
    i, j = model.dim - 1, 0
    point = np.ones(model.dim)
    point[[i, j]] = 0.3, 0.6
    pair = model.pair(i, j)
    assert pair.cdf(0.3, 0.6) == pytest.approx(model.cdf(point), abs=1e-3)
    assert pair.kendall_tau() == pytest.approx(model.kendall_matrix()[i, j], abs=0.01)
    assert cs.parse(repr(pair)) == pair


@each_model
def test_recipes_shapes_and_labels(model):
    assert cs.parse(repr(model)) == model == model.with_parts(model.parts())
    normals = np.random.default_rng(5).standard_normal((model.streams, 2, 3))
    assert model.scores(normals)[:, 1, 2] == pytest.approx(model.scores(normals[:, 1, 2:])[:, 0])
    table = pd.DataFrame(ndtr(model.scores(normals[:, 0])).T, index=list("abc"))
    assert list(model.logpdf(table).index) == list(model.rosenblatt(table).index) == list("abc")
    assert model.sample(size=0).shape == (0, model.dim)
    assert not np.isnan(model.logpdf([[0] * model.dim, [1] * model.dim])).any()
    assert model.cdf([0] + [0.5] * (model.dim - 1)) == 0


@pytest.mark.parametrize("name", ["nested Clayton", "truncated vine", "factor"])
def test_a_market_takes_any_model(name):
    model = MODELS[name]
    market = cs.Market([0.2] * model.dim, model, steps_per_year=1)
    quote = cs.price(cs.BasketOption(1, 1e-9), market)
    assert quote.value == pytest.approx(1, abs=max(2 * quote.error, 1e-6))
    assert model.tau_shifted(0.02).kendall_tau() != model.kendall_tau()


def test_gaussian_vines_and_factors_are_gaussian_copulas():
    partial = 0.6 * 0.5 + 0.3 * np.sqrt((1 - 0.6**2) * (1 - 0.5**2))
    trees = [[cs.Gaussian(0.6), cs.Gaussian(0.5)], [cs.Gaussian(0.3)]]
    exact = cs.GaussianN([[1, 0.6, partial], [0.6, 1, 0.5], [partial, 0.5, 1]])
    u = exact.sample(5, rng=0)
    for vine in (cs.Vine.d_vine(trees), cs.Vine.c_vine(trees, order=[1, 0, 2])):
        assert vine.logpdf(u) == pytest.approx(exact.logpdf(u))
        assert vine.cdf(u) == pytest.approx(exact.cdf(u), abs=5e-4)
    loadings = np.linspace(0.5, 0.99, 60)
    exact = cs.GaussianN(np.outer(loadings, loadings) + np.diag(1 - loadings**2))
    factor, u = cs.FactorCopula([cs.Gaussian(rho) for rho in loadings]), exact.sample(5, rng=0)
    assert factor.logpdf(u) == pytest.approx(exact.logpdf(u), abs=1e-6)
    assert factor.rosenblatt(u) == pytest.approx(exact.rosenblatt(u), abs=1e-6)
    assert factor.kendall_matrix() == pytest.approx(exact.kendall_matrix(), abs=1e-3)


def test_an_asymmetric_edge_is_transposed_when_asked_for_backward():
    assert VINE.pair(1, 2).cdf(0.2, 0.7) == pytest.approx(VINE.pair(2, 1).cdf(0.7, 0.2))
    assert VINE.pair(1, 0).cdf(0.2, 0.7) == pytest.approx(VINE.pair(0, 1).cdf(0.7, 0.2))


def test_both_routes_to_a_table_of_taus_agree_under_ties():
    values = np.random.default_rng(0).integers(9, size=(120, 4)).astype(float)
    assert kendall_table(values)[:2, :2] == pytest.approx(kendall_table(values[:, :2]))


def test_a_bivariate_copula_takes_a_table():
    c, table = cs.rotate(cs.Clayton(2), 90), pd.DataFrame([[0.2, 0.7], [0.5, 0.4]], list("ab"))
    for name in ("cdf", "pdf", "logpdf", "hfunc1", "hfunc2", "hinv1", "hinv2"):
        method = getattr(c, name)
        assert method(table)["b"] == method(table.to_numpy())[1] == method(0.5, 0.4)
    with pytest.raises(cs.InputError, match="two columns"):
        c.cdf([0.1, 0.2, 0.3])


C = cs.Clayton(2)
PATH = [(0, 1, (), C), (1, 2, (), C), (2, 3, (), C)]


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: cs.Vine([*PATH, (0, 2, (), C)]), r"Edge \(0, 2\).*loop"),
        (lambda: cs.Vine([*PATH, (0, 2, (1,), C), (0, 3, (1,), C)]), r"Edge \(0, 3 \| 1\)"),
        (lambda: cs.Vine([*PATH, (0, 2, (1,), C)]), r"Add one such as \(1, 3, \(2,\)"),
        (lambda: cs.Vine([(0, 1, (1,), C)]), "twice"),
        (lambda: cs.Vine([(0, 1, C)]), "must be"),
        (lambda: cs.Vine.d_vine([[C, C], [C, C]]), "one fewer"),
        (lambda: cs.Vine(PATH).rosenblatt([0.5] * 4, [0, 3, 1, 2]), r"suits is \[0, 1, 2, 3\]"),
        (lambda: VINE.rosenblatt([0.5] * 5, [0, 1]), "each of 0 to 4"),
        (lambda: VINE.pdf([0.5] * 4), "5 variables"),
        (lambda: VINE.pair(0, 5), "j = 5"),
        (lambda: nested(["Clayton(2)", 0, ["Clayton(1)", 1, 2]]), r"\[1, 2\] is weaker"),
        (lambda: nested(["Clayton(1)", 0, ["Gumbel(3)", 1, 2]]), "mixes"),
        (lambda: nested(["Clayton(1)", 1, ["Clayton(3)", 1, 2]]), "twice"),
        (lambda: nested(["Clayton(1)", 0, 2]).sample(1), "1 is missing"),
        (lambda: cs.FactorCopula([C, cs.Comonotone()]).pdf([0.5, 0.5]), "no density"),
    ],
)
def test_bad_input_is_named(build, message):
    with pytest.raises(cs.InputError, match=message):
        build()
