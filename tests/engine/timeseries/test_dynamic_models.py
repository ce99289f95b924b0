import numpy as np
import pandas as pd
import pytest

import engine as cs
from engine.timeseries.gas import gas_families

RECOVERED = [
    (cs.Patton("Gaussian", 0.1, 1.4, 0.5), {}),
    (cs.Patton("SJC", (0.5, -0.2), (1, 1.5), (-6, -5)), {"family": "SJC"}),
    (cs.DCC(0.05, 0.92), {}),
    (cs.DCC(0.05, 0.92, 6), {"family": "StudentT"}),
    (cs.GAS("StudentT", 0.025, 0.98, 0.12, df=5), {"family": "StudentT"}),
    (cs.GAS("Gumbel", -0.012, 0.98, 0.12, 180), {"family": "Gumbel", "rotation": 180}),
    (cs.GAS("Frank", -0.08, 0.98, 2), {"family": "Frank"}),
    (cs.Switching([cs.Frank(1), cs.Clayton(3)], [0.99, 0.97]), {"families": ["Frank", "Clayton"]}),
]
MODELS = [model for model, _ in RECOVERED]


@pytest.mark.parametrize(("model", "options"), RECOVERED, ids=repr)
def test_a_model_recovers_its_parameters(model, options):
    U = model.simulate(3000, rng=2)
    fitted = cs.fit_dynamic(type(model), U, **options)
    assert fitted.converged
    assert fitted.loglik >= model.filter(U).loglik
    for name, true in model.estimates().items():
        assert abs(fitted.parameters[name] - true) < 3 * fitted.standard_errors[name], name


def test_garch_recovers_its_parameters():
    model = cs.Garch(2e-4, 2e-6, 0.03, 0.9, 0.08, df=6)
    fitted = cs.fit_garch(model.simulate(5000, rng=1), "gjr", "t")
    for name, value in fitted.parameters.items():
        assert abs(value - getattr(model, name)) < 3 * fitted.standard_errors[name], name


def test_standard_errors_match_the_spread_of_estimates():
    model, rng = cs.GAS("Gaussian", 0.05, 0.96, 0.15), np.random.default_rng(0)
    paths = np.array([u for _, u in model.filter([[0.5, 0.5]]).walk(1500, 100, rng)])
    fits = [cs.fit_dynamic(model, paths[:, k]) for k in range(50)]
    errors = np.median([fitted.standard_errors["alpha"] for fitted in fits])
    assert errors == pytest.approx(np.std([fitted.model.alpha for fitted in fits]), rel=0.25)


@pytest.mark.parametrize("model", MODELS, ids=repr)
def test_a_path_agrees_with_its_own_copulas_and_forecast(model):
    U = model.simulate(60, rng=1)
    path = model.filter(U)
    direct = [path.copula(t).logpdf(*U[t]) for t in range(60)]
    np.testing.assert_allclose(path.logliks, direct, atol=1e-7)
    last = path.copula(59)
    expected = [last.kendall_tau(), *last.tail_dependence()]
    np.testing.assert_allclose(path.summary().iloc[59], expected, atol=1e-3)
    _, drawn = next(path.walk(1, 20_000, rng=0))
    for corner in ((0.1, 0.1), (0.5, 0.5), (0.3, 0.8)):
        share = np.all(drawn < corner, axis=1).mean()
        assert share == pytest.approx(path.copula(60).cdf(*corner), abs=0.01)
    assert np.isfinite(path.forecast(3, 100)).all(axis=None)


@pytest.mark.parametrize("name", [name for name in gas_families() if name != "StudentT"])
def test_gas_takes_every_one_parameter_family(name):
    U = gas_families()[name].example().sample(80, rng=0)
    fitted = cs.fit_dynamic("GAS", U, family=name)
    assert fitted.loglik > cs.fit(name, U).copula.logpdf(*U.T).sum() - 0.1
    direct = [fitted.path.copula(t).logpdf(*U[t]) for t in (0, 40, 79)]
    np.testing.assert_allclose(fitted.path.logliks[[0, 40, 79]], direct, atol=1e-5)


def test_smoothed_chances_sum_over_every_sequence_of_regimes():
    model = cs.Switching([cs.Gaussian(0.1), cs.Gumbel(3)], [0.9, 0.7])
    U, sequences = model.simulate(6, rng=3), np.indices([2] * 6).reshape(6, -1).T
    densities = np.array([c.pdf(*U.T) for c in model.copulas])
    weights = model.stationary[sequences[:, 0]] * densities[sequences, range(6)].prod(axis=1)
    weights *= model.transitions[sequences[:, :-1], sequences[:, 1:]].prod(axis=1)
    np.testing.assert_allclose(model.filter(U).smoothed[1], weights @ sequences / weights.sum())


def test_dates_are_kept_and_put_in_order():
    returns = cs.data_returns("ecb", ["USD/JPY", "EUR/JPY"], "2008-01-01", "2008-12-31")
    U, model = cs.pseudo_observations(returns), cs.DCC(0.04, 0.94)
    path = model.filter(U.iloc[::-1])
    assert path.summary().index.equals(returns.index)
    assert path.copula("2008-10-24") == model.filter(U).copula(returns.index.get_loc("2008-10-24"))


U = cs.Gaussian(0.5).sample(200, rng=0)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: cs.fit_garch(np.zeros(300)), "constant"),
        (lambda: cs.fit_garch(U[:20, 0]), "too few rows"),
        (lambda: cs.fit_dynamic("DCC", U[:20]), "too few rows"),
        (lambda: cs.fit_dynamic("DCC", U[:, [0, 0]]), "perfect"),
        (lambda: cs.fit_dynamic("DCC", U - 0.5), "pseudo_observations"),
        (lambda: cs.fit_dynamic("DCC", U, regimes=2), "no option"),
        (lambda: cs.fit_dynamic("GAS", U, family="BB1"), "one parameter"),
        (lambda: cs.Garch(0, 1, 0.2, 0.9), "explodes"),
        (lambda: cs.DCC(0.2, 0.9), "explode"),
        (lambda: cs.GAS("Gaussian", 0, 1.1, 0.1), "explodes"),
        (lambda: cs.DCC(0.1, 0.8).filter(U).copula(201), "0 to 200"),
    ],
)
def test_bad_input_is_explained(call, message):
    with pytest.raises(cs.InputError, match=message):
        call()


@pytest.mark.parametrize(
    "model",
    [
        cs.GAS("Clayton", 1, 0.99, 50),
        cs.GAS("Gaussian", 1, 0.99, 9),
        cs.Patton("Gaussian", 30, 0, 0),
    ],
)
def test_a_runaway_recursion_is_held_with_a_note(model):
    path = model.filter(U)
    assert np.isfinite(path.loglik)
    assert np.isfinite(path.summary()).all(axis=None)
    assert "runs off" in path.notes[0]


def test_the_francs_jump_and_a_peg_get_notes():
    franc = cs.data_returns("ecb", ["EUR/CHF", "EUR/USD"], "2012-01-01", "2016-12-31")
    residuals = cs.garch_residuals(franc)
    assert "2015-01-15" in " ".join(residuals.attrs["notes"])
    assert np.isfinite(cs.fit_dynamic("DCC", cs.pseudo_observations(residuals)).aic)
    pegged = pd.Series(np.where(U[:, 0] < 0.9, 0, U[:, 1] - 0.5), name="peg")
    fitted = cs.fit_garch(pegged, "gjr", "t")
    assert np.isfinite(fitted.path.residuals).all()
    assert "as under a peg" in " ".join(fitted.notes)
