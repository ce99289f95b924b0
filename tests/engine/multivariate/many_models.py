"""The reference cases, and one model of each kind."""

import json
from pathlib import Path

import engine as cs

CASES = json.loads((Path(__file__).parents[2] / "reference/multivariate.json").read_text("utf-8"))


def nested(tree):
    if isinstance(tree, int):
        return tree
    return cs.NestedArchimedean(cs.parse(tree[0]), [nested(child) for child in tree[1:]])


def model_of(case):
    if "tree" in case:
        return nested(case["tree"])
    if "edges" in case:
        return cs.Vine([(i, j, given, cs.parse(c)) for i, j, given, c in case["edges"]])
    if "links" in case:
        return cs.FactorCopula([cs.parse(link) for link in case["links"]])
    return cs.parse(case["copula"])


def three_levels(family, taus=(0.15, 0.4, 0.65, 0.3)):
    a, b, c, d = (repr(family.from_tau(tau)) for tau in taus)
    return nested([a, [b, 4, [c, 0, 2]], 5, [d, 1, 3]])


CORR = [[1, 0.6, -0.4, 0.3], [0.6, 1, -0.2, 0.5], [-0.4, -0.2, 1, 0.1], [0.3, 0.5, 0.1, 1]]
VINE = model_of(next(case for case in CASES if "edges" in case))
FACTOR = model_of(next(case for case in CASES if "links" in case))
MODELS = {
    "gaussian": cs.GaussianN(CORR),
    "student": cs.StudentTN(CORR, 3.5),
    **{f.__name__: cs.ArchimedeanN(f.from_tau(0.4), 4) for f in (cs.Clayton, cs.Gumbel, cs.Frank)},
    **{f"nested {f.__name__}": three_levels(f) for f in (cs.Clayton, cs.Gumbel, cs.Frank)},
    "independent groups": nested(["Independence()", ["Frank(4)", 0, 2], ["Frank(30)", 1, 3]]),
    "two opposed": cs.ArchimedeanN(cs.Frank(-4), 2),
    "vine": VINE,
    "truncated vine": VINE.truncated(2),
    "factor": FACTOR,
}
