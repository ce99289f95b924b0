"""Values from adaptive quadrature over the factor, computed apart from the product."""

import json
from pathlib import Path

import numpy as np
import pytest

import engine as cs

CASES = json.loads((Path(__file__).parents[2] / "reference" / "credit.json").read_text("utf-8"))
LINKS = {
    "Gaussian": cs.Gaussian,
    "Clayton": cs.Clayton,
    "SurvivalGumbel": lambda theta: cs.rotate(cs.Gumbel(theta), 180),
}


def model_of(case):
    if "link" in case:
        return cs.OneFactor(LINKS[case["link"]](case["parameter"]))
    if "theta" in case:
        return cs.Frailty(cs.Clayton(case["theta"]))
    return (
        cs.OneFactor(cs.Gaussian(case["rho"])) if "rho" in case else cs.CommonShock(case["common"])
    )


def computed(case):
    what, model = case["what"], model_of(case)
    points = list(zip(case.get("attach", []), case.get("detach", []), strict=True))
    if "p" in case:
        law = cs.large_pool(model, case["p"])
        if points:
            return [law.tranche_loss(a, d, case["recovery"]) for a, d in points]
        return law.cdf(case["x"]) if "x" in case else law.ppf(case["level"])
    hazards = np.broadcast_to(case["hazard"], case["names"])
    market = cs.CreditMarket(hazards, model, case.get("recovery", 0.4), case.get("rate", 0))
    years = case.get("maturity") or case["horizon"]
    if what.endswith("count"):
        return market.default_counts(years)[case["k"]]
    if what == "kth_to_default_spread":
        return [cs.par_spread(cs.KthToDefault(years, k), market) for k in case["k"]]
    value = {
        "tranche_expected_loss": cs.expected_loss,
        "tranche_par_spread": cs.par_spread,
        "tranche_upfront": lambda tranche, market: cs.price(tranche, market).value,
    }[what]
    return [value(cs.Tranche(years, a, d, case.get("running", 0)), market) for a, d in points]


@pytest.mark.parametrize("case", CASES, ids=lambda case: f"{case['what']}-{case.get('link', '')}")
def test_reference_value(case):
    assert computed(case) == pytest.approx(case["value"], abs=case["tolerance"], rel=0)
