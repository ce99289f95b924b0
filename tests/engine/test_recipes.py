import ast
import dataclasses
import gc
import pickle
import sys
from types import SimpleNamespace

import numpy as np
import pytest

import engine as cs
from engine import caching
from engine.errors import Interrupted
from engine.recipes import REGISTRY
from engine.supervision import checkpoint, stage, supervised, time_limit


def test_a_copula_is_an_immutable_value():
    c = cs.Mixture([cs.Clayton(2), cs.rotate(cs.Gumbel(theta=np.float32(3)), 90)], [0.25, 0.75])
    assert repr(c) == "Mixture([Clayton(theta=2.0), rotate(Gumbel(theta=3.0), 90)], [0.25, 0.75])"
    assert {cs.parse(repr(c)), pickle.loads(pickle.dumps(c)), c} == {c}
    assert cs.Clayton(2) != cs.Gumbel(2)
    with pytest.raises(dataclasses.FrozenInstanceError):
        c.weights = (1, 0)


def test_arrays_have_no_recipe_but_are_equal_by_value():
    c = cs.rotate(cs.Empirical([1, 2, 3], [3, 1, 2]), 90)
    assert not c.has_recipe
    assert c == cs.rotate(cs.Empirical([10, 20, 30], [9, 4, 5]), 90)


def test_every_name_in_a_recipe_is_exported():
    assert all(getattr(cs, name) is builder for name, builder in REGISTRY.items())
    assert set(REGISTRY) <= set(cs.__all__)


@pytest.mark.parametrize(
    ("recipe", "message"),
    [
        ("clayten(2)", "Unknown name 'clayten'.*Did you mean Clayton"),
        ("print('hello')", "Unknown name 'print'"),
        ("Clayton(2).theta", "must be a call"),
        ("Clayton(1 + 1)", "only calls to registered names"),
        ("Clayton(*[2])", "only calls"),
        ("Clayton(**{'theta': 2})", "only calls"),
        ("Clayton(True)", "only calls"),
        ("Clayton(theta=2", "cannot be read"),
        ("", "cannot be read"),
        ("Clayton(rho=2)", r"does not fit Clayton\(theta\)"),
        ("Clayton('2')", "theta = '2' is not allowed"),
        ("Clayton(1e999)", "theta = inf"),
        ("Clayton(-2)", r"theta = -2 .* \[-1, inf\)"),
        ("Clayton(" + "0" * 10**6 + ")", "at most 1,000,000"),
        ("rotate(" * 12 + "Clayton(2)" + ", 90)" * 12, "12 levels"),
        ("Mixture(" + "[" * 1500 + "]" * 1500 + ", [1])", "12 levels"),
        (None, "A recipe is text"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_recipe_gets_a_message(recipe, message):
    with pytest.raises(cs.InputError, match=message):
        cs.parse(recipe)


def test_twelve_levels_are_allowed():
    assert cs.parse("rotate(" * 11 + "Clayton(2)" + ", 90)" * 11) == cs.rotate(cs.Clayton(2), 270)


def test_stages_share_out_the_progress():
    seen = []
    with supervised(seen.append), stage(1, 2), stage(1, 4):
        checkpoint(0.5)
    assert seen[-1] == pytest.approx(0.5 + 0.5 * 1.5 / 4)


def test_a_time_limit_stops_work_at_a_checkpoint():
    with pytest.raises(Interrupted), time_limit(0):
        cs.Clayton(2).cdf(0.5, 0.5)


def test_the_cache_keeps_within_its_bound():
    calls = []

    @caching.cached
    def table(number):
        calls.append(number)
        return np.empty(2**20)

    for number in [0, 0, *range(1, 40), 0]:
        table(number)
    assert calls == [0, *range(1, 40), 0]
    assert caching.MAX_BYTES / 2 < caching.cache_bytes() <= caching.MAX_BYTES
    caching.shrink_cache(2**24 + 2**20)
    assert caching.cache_bytes() <= 2**24 + 2**20
    table(0)
    assert calls.count(0) == 2


def test_cheap_results_never_push_out_a_slow_one(monkeypatch):
    clock = [0.0]
    monkeypatch.setattr(caching, "time", SimpleNamespace(thread_time=lambda: clock[0]))

    @caching.cached
    def table(number, seconds):
        clock[0] += seconds
        return np.empty(2**17)

    slow, quick = table(0, 1), table(0, 0)
    for number in range(1, 200):
        table(number, 0)
    assert table(0, 1) is slow
    assert table(0, 0) is not quick


def test_a_recipe_is_read_though_another_parse_cuts_in():
    """A collection can hand over to another thread, whose parse upsets Python 3.11's."""
    recipe, turns = repr(cs.Mixture([cs.Clayton(2)] * 4, [0.25] * 4)), iter(range(1))
    real = ast.parse

    def cut_in(phase, _):
        if sys._getframe(1).f_code is real.__code__ and next(turns, None) is not None:
            real("1")

    thresholds = gc.get_threshold()
    gc.callbacks.append(cut_in)
    gc.set_threshold(20)
    try:
        assert repr(cs.parse(recipe)) == recipe
    finally:
        gc.set_threshold(*thresholds)
        gc.callbacks.remove(cut_in)
    assert next(turns, None) is None
