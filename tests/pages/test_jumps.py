"""The Jumps page: uploads, refusals, and every kind of process on every view."""

import hashlib
import json

import pytest

import engine as cs
from engine.data.upload_store import upload_store as current_store
from engine.levy import loss_table
from tests.pages.test_every_page import assert_drawn
from tests.support.frames import perform, readings, show
from tests.support.snippets import assert_snippet_gives_the_readings

LINE = cs.CompoundPoisson(150, cs.Margin("lognorm", 1, 0, 5e4))
LOSSES = loss_table(cs.JumpPair(cs.ClaytonLevy(0.8), LINE, LINE), 3, rng=0).round()


def with_file(text):
    key = hashlib.sha256(text.encode()).hexdigest()[:32]
    current_store().put({key: text.encode()})
    files = json.dumps([[key, "losses.csv"]])
    return show("/jumps", {"files:add": files}, view="losses", lines="fit")


@pytest.mark.parametrize("view", ["paths", "sizes", "copula", "losses"])
@pytest.mark.parametrize(
    "link",
    [
        {"levy": "independent", "kind1": "gamma"},
        {"levy": "complete", "kind1": "stable", "kind2": "gamma"},
        {"levy": "mixture", "eta": "0.5", "sizes1": "Margin('pareto', 0.6)", "intensity2": "0.001"},
    ],
    ids=lambda link: link["levy"],
)
def test_every_model_draws(view, link):
    reply = show("/jumps", view=view, **link)
    assert_drawn(reply)
    assert_snippet_gives_the_readings("/jumps", reply["link"])


@pytest.mark.usefixtures("upload_store")
def test_an_upload_is_fitted_and_goes_to_the_sliders(tmp_path, monkeypatch):
    text = LOSSES.to_csv(date_format="%Y-%m-%d", index_label="Date")
    reply = with_file(text)
    assert_drawn(reply)
    assert float(readings(reply)["θ"]["text"]) == pytest.approx(0.8, abs=0.12)
    monkeypatch.chdir(tmp_path)
    (tmp_path / "losses.csv").write_text(text)
    assert_snippet_gives_the_readings("/jumps", reply["link"])
    (edits,) = (edits for n in reply["result"]["notes"] for edits in n["actions"].values())
    moved = show("/jumps", edits, **reply["link"])
    assert readings(moved)["VaR"]["text"] == readings(reply)["VaR"]["text"]


@pytest.mark.usefixtures("upload_store")
def test_a_negative_loss_in_a_file_is_explained():
    problem = with_file((-LOSSES).to_csv(date_format="%Y-%m-%d", index_label="Date"))["problem"]
    assert (problem["control"], problem["message"][:23]) == ("files", "A loss must be positive")


@pytest.mark.parametrize(
    ("link", "control", "message"),
    [
        ({"view": "losses", "sizes2": "Margin('norm', 1, 1)"}, "sizes2", "must be positive"),
        ({"intensity2": "1e7"}, "intensity2", "Lower the intensity"),
        ({"view": "poisson", "rate1": "1e7"}, "until", "Lower the intensity"),
    ],
)
def test_what_cannot_be_done_is_explained(link, control, message):
    problem = show("/jumps", **link)["problem"]
    assert problem["control"] == control
    assert message in problem["message"]


@pytest.mark.parametrize("route", ["/families", "/evolution", "/convolution", "/pricing"])
def test_the_copula_at_t_goes_to_other_pages(route):
    link = perform("handover", "/jumps", {"view": "copula", "t": "0.5"}, to=route)["link"]
    assert cs.parse(link["copula"]).t == 0.5
    assert_drawn(show(route, **link))
