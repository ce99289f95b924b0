import pickle

import numpy as np
import pytest

import engine as cs
from engine.fitting import search, uncertainty
from engine.fitting.scoring import climb

FAMILIES = ["Clayton", "Frank", "Galambos", "StudentT", "BB1", "BB6", "BB7", "BB8", "Tawn"]


@pytest.mark.parametrize(
    "truth",
    [cs.Independence(), cs.Clayton(-0.4), cs.Tawn(4, 0.3, 0.9), cs.Gaussian(0.99)],
    ids=repr,
)
def test_the_quick_climb_gets_as_high_as_the_slow_search(truth, monkeypatch):
    def logliks():
        return {f.title: f.loglik for f in cs.rank_families(*truth.sample(2500, 1).T, FAMILIES)}

    quick = logliks()
    monkeypatch.setattr(search, "climb", lambda *args, **kwargs: None)
    assert not {title for title, slow in logliks().items() if quick[title] < slow - 1e-5}


def test_a_climb_stops_on_a_bound_and_gives_up_on_a_cliff():
    data = np.random.default_rng(0).normal([[1], [3]], 1, (2, 2000))
    bounds = np.array([[-5.0, 5], [-5, 2]])

    def rows(z):
        return -np.sum((data - z[:, None]) ** 2, axis=0) / 2

    assert climb(rows, np.zeros(2), bounds).point == pytest.approx([data[0].mean(), 2], abs=1e-5)
    assert climb(lambda z: rows(z) - (np.inf if z[0] > 0.5 else 0), np.zeros(2), bounds) is None


def test_a_ranking_works_out_errors_when_they_are_read(monkeypatch):
    x, y = cs.Gumbel(2).sample(200, 0).T
    with monkeypatch.context() as patch:
        patch.setattr(uncertainty, "standard_errors", None)
        best = cs.rank_families(x, y, ["BB6"])[0]
    alone = cs.fit("BB6", x, y, rotation=best.rotation)
    for found in (pickle.loads(pickle.dumps(best)), best):
        assert (found.notes, found.standard_errors) == (alone.notes, alone.standard_errors)
