import json
from pathlib import Path

import numpy as np
import pytest

import engine as cs
from engine.copulas import unturned

CASES = json.loads((Path(__file__).parents[2] / "reference" / "dynamics.json").read_text("utf-8"))


def cases(*kinds):
    return pytest.mark.parametrize(
        "case", [c for c in CASES if c["what"] in kinds], ids=lambda c: c["what"]
    )


def returns(case):
    return cs.data_returns("ecb", case["series"], case["start"], case["end"]) * case.get("scale", 1)


def assert_matches(found, case):
    for key, expected in case["value"].items():
        limit = case["tolerance"][key] if isinstance(case["tolerance"], dict) else case["tolerance"]
        np.testing.assert_allclose(found[key], expected, rtol=0, atol=limit, err_msg=key)


@cases("garch_volatility")
def test_volatility(case):
    given = {k: case[k] for k in ("mu", "omega", "alpha", "beta", "gamma", "df") if k in case}
    path = cs.Garch(**given).filter(returns(case))
    assert_matches(
        {"loglik": path.loglik, "last": path.volatility.iloc[-1], "next": path.next}, case
    )


@cases("garch_fit")
def test_garch_fit_in_percent_and_in_decimals(case):
    percent, decimal = (
        cs.fit_garch(returns(case) / unit, case["model"], case["innovations"]) for unit in (1, 100)
    )
    assert_matches(percent.parameters | {"loglik": percent.loglik}, case)
    assert percent.loglik == pytest.approx(case["value"]["loglik"], abs=0.01)
    np.testing.assert_allclose(100 * decimal.path.volatility, percent.path.volatility, rtol=1e-6)


@cases("patton", "dcc", "gas", "switching")
def test_filter(case):
    steps = [case.get(key) for key in ("omega", "beta", "alpha")]
    model = {
        "patton": lambda: cs.Patton(case["family"], *steps),
        "dcc": lambda: cs.DCC(case["a"], case["b"], case["df"]),
        "gas": lambda: cs.GAS(case["family"], *steps, case["rotation"], case["df"]),
        "switching": lambda: cs.Switching([*map(cs.parse, case["copulas"])], case["stay"]),
    }[case["what"]]()
    assert cs.parse(repr(model)) == model
    path = model.filter(cs.pseudo_observations(returns(case)))

    def state(t):
        c = path.copula(t)
        if case["what"] == "switching":
            return c.weights[0]
        if len(case["series"]) > 2:
            return np.array(c.corr)[np.triu_indices(c.dim, 1)]
        if case["family"] == "SJC":
            return c.tail_dependence()
        return c.rho if hasattr(c, "rho") else unturned(c).theta

    rows = {"first": 0, "last": case["rows"] - 1, "next": case["rows"]}
    assert_matches({key: state(t) for key, t in rows.items()} | {"loglik": path.loglik}, case)


@cases("backtest")
def test_coverage(case):
    hits = np.isin(np.arange(case["rows"]), case["hits"])
    assert_matches(vars(cs.coverage_tests(hits, case["p"])), case)


@cases("quantile_curve")
def test_quantile_curve(case):
    margins = cs.Margin(*case["margin_x"]), cs.Margin(*case["margin_y"])
    found = cs.quantile_curve(cs.parse(case["copula"]), *margins, case["p"], case["x"])
    np.testing.assert_allclose(found, case["value"], rtol=0, atol=case["tolerance"])


@cases("chen_fan")
def test_markov_fit(case):
    fitted = cs.fit_markov(case["family"], returns(case).iloc[:, 0].abs(), lag=case["lag"])
    [parameter] = fitted.parameters.values()
    assert_matches({"parameter": parameter, "loglik": fitted.loglik}, case)
