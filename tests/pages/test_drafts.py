"""A drag gets a draft, whose errors hold the figures that follow on release."""

import re

import pytest

from serving.replies import frame_reply


def number(text):
    return float(re.sub(r"[^-\d.e]", "", text.replace("−", "-")) or 0)


@pytest.mark.parametrize(
    ("route", "link", "edits"),
    [
        ("/credit", {"view": "tranches"}, {"copula:rho": "0.83"}),
        ("/credit", {"view": "correlation", "implied": "model"}, {"copula": "StudentT(0.6, 3)"}),
        ("/convolution", {"view": "sum"}, {"copula": "Clayton(-0.6)"}),
        ("/convolution", {"view": "sum", "level": "0.999"}, {"copula": "Gumbel(3)"}),
        ("/convolution", {"view": "joint"}, {"copula": "StudentT(-0.8, 3)"}),
        ("/convolution", {"view": "reverse"}, {"copula": "Clayton(8)"}),
        ("/convolution", {"view": "time"}, {"copula": "Clayton(0.4)"}),
        ("/convolution", {"view": "risk", "capped": "1"}, {"cap": "0.97"}),
        ("/convolution", {"view": "tau"}, {"level": "0.995"}),
        ("/credit", {"view": "time"}, {"copula:rho": "0.8"}),
        ("/jumps", {"view": "losses"}, {"intensity1": "31"}),
        ("/pricing", {"view": "price", "product": "autocall"}, {"vol1": "0.35"}),
        ("/processes", {"view": "markov", "process": "markov"}, {"between": "0.3"}),
        ("/processes", {"view": "markov"}, {"a": "0.4"}),
        ("/pricing", {"view": "price", "product": "everest"}, {"guarantee": "0.12"}),
        ("/pricing", {"view": "price", "model": "clock"}, {"clock_tau": "0.7"}),
        ("/pricing", {"view": "price", "model": "vg"}, {"a": "1.3"}),
    ],
)
def test_a_draft_is_within_its_error_of_the_refined_readings(route, link, edits):
    request = {"route": route, "link": link, "edits": edits}
    frame_reply(request)  # it may have to compile
    draft, refined = (frame_reply(request | {"dragging": held}) for held in (True, False))
    assert draft["draft"] and not refined["draft"]
    assert draft["result"] != refined["result"]
    for both in zip(draft["result"]["readings"], refined["result"]["readings"], strict=True):
        if not all(re.search(r"\d", reading["text"]) for reading in both):
            assert both[0]["text"] == both[1]["text"]
            continue
        rough, fine = (number(reading["text"]) for reading in both)
        places = min(len(re.sub(r"[^.]*\.?(\d*).*", r"\1", r["text"], count=1)) for r in both)
        allowed = sum(number(reading.get("error") or "") for reading in both) + 10.0**-places
        assert abs(rough - fine) <= allowed * (1 + 1e-9), both
