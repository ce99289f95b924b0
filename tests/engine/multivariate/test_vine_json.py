import json

import numpy as np
import pytest

import engine as cs
from tests.engine.multivariate.many_models import VINE

# Written by pyvinecopulib 1.0.1, less the fields on its fit.
THEIRS = """{"pair copulas": {"tree0": {
"pc0": {"fam": "Clayton", "par": {"data": [2.0]}, "rot": 90},
"pc1": {"fam": "Tawn", "par": {"data": [0.3, 0.8, 2.0]}, "rot": 90},
"pc2": {"fam": "Student", "par": {"data": [0.3, 4.0]}, "rot": 0}}, "tree1": {
"pc0": {"fam": "Independence", "par": {"data": null}, "rot": 0},
"pc1": {"fam": "BB1", "par": {"data": [0.3, 2.0]}, "rot": 0}}},
"structure": {"array": {"d": 4, "data": [[4, 4, 4], [3, 3]], "t": 2}, "order": [4, 3, 1, 2]}}"""


def test_a_vine_written_by_vinecopulib_is_read():
    vine = cs.Vine.from_json(THEIRS)
    assert [edge.label() for edge in vine.edges] == ["3, 1", "2, 1", "0, 1", "3, 0 | 1", "2, 0 | 1"]
    assert vine.pair(2, 1).pdf(0.2, 0.7) == pytest.approx(1.3673282)


@pytest.mark.parametrize(
    "vine",
    [
        VINE,
        VINE.truncated(2),
        cs.Vine.d_vine([[cs.reflect(cs.Tawn(2, 0.3, 0.8)), cs.rotate(cs.Frank(3), 90)]]),
    ],
)
def test_a_vine_survives_the_round_trip(vine):
    u = vine.sample(10, rng=0)
    assert cs.Vine.from_json(vine.to_json()).logpdf(u) == pytest.approx(vine.logpdf(u))
    assert np.size(json.loads(vine.to_json())["var_types"]) == vine.dim


def test_what_cannot_cross_is_named():
    with pytest.raises(cs.InputError, match=r"Edge \(0, 1\) is Plackett"):
        cs.Vine.d_vine([[cs.Plackett(3)]]).to_json()
    with pytest.raises(cs.InputError, match="df = 80"):
        cs.Vine.d_vine([[cs.StudentT(0.3, 80)]]).to_json()
    with pytest.raises(cs.InputError, match="'TLL' has no counterpart"):
        cs.Vine.from_json(THEIRS.replace("BB1", "TLL"))
    with pytest.raises(cs.InputError, match="not a vine"):
        cs.Vine.from_json("[1]")
