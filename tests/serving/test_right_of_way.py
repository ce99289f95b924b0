"""Long work waits for a slider's frame, but not for ever."""

from types import SimpleNamespace

import pytest

from serving import right_of_way


@pytest.fixture
def clock(monkeypatch):
    clock = SimpleNamespace(now=100.0, monotonic=lambda: clock.now)
    clock.sleep = lambda seconds: setattr(clock, "now", clock.now + seconds)
    for name, value in {"time": clock, "_FEW_CORES": True, "_resumed": 0.0}.items():
        monkeypatch.setattr(right_of_way, name, value)
    return clock


def test_a_job_waits_only_while_a_frame_is_young(clock):
    with right_of_way.claimed():
        right_of_way.give_way()
        assert clock.now == pytest.approx(100.04, abs=0.003)
    waited = clock.now
    with right_of_way.claimed():
        right_of_way.give_way()  # it has done no work since its last wait
    clock.sleep(0.01)
    right_of_way.give_way()  # the frame is over
    assert clock.now == waited + 0.01


def test_a_frame_waits_for_another_only_once_it_is_slow(clock):
    with right_of_way.claimed() as give_way:
        clock.sleep(0.01)
        with right_of_way.claimed():
            give_way()
        assert clock.now == 100.01
        clock.sleep(0.1)
        with right_of_way.claimed():
            give_way()
        assert clock.now > 100.14
