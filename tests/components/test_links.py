import pytest

from components.shell.lessons import load_lessons
from components.shell.pins import MAX_PINS
from tests.support.frames import readings, show, widgets

CLAYTON = {"copula": "Clayton(theta=5.0)", "t": "0.01"}


def test_the_link_holds_every_value_and_reopens_the_same_frame():
    first = show("/evolution", {"t": "0.02"}, view="particles", **CLAYTON)
    assert {"v": "1", "t": "0.02", "nu": "1", "seed": "0"}.items() <= first["link"].items()
    assert show("/evolution", **first["link"]) == first


@pytest.mark.parametrize(
    ("link", "message"),
    [
        ({"t": "-1"}, "t = -1 is not allowed"),
        ({"t": "nan"}, "t = nan is not allowed"),
        ({"t": "soon"}, "not a number"),
        ({"scheme": "discrete", "lam": "0.3"}, "unstable"),
        ({"scheme": "discrete", "n": "100000"}, "n = 100000 is not allowed"),
        ({"copula": "Claytn(2)"}, "Did you mean Clayton"),
        ({"copula": "Margin('norm')"}, "not a copula"),
        ({"copula": "stored:" + "0" * 32}, "this server does not hold it"),
        ({"view": "nowhere"}, "no view"),
        ({"lesson": "none"}, "no lesson"),
        ({"v": "2"}, "later release"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_a_bad_value_gets_a_message_and_the_rest_loads(link, message):
    reply = show("/evolution", nu="2", **link)
    assert message in " ".join(reply["errors"].values())
    assert reply["result"]["panels"]
    assert widgets(reply)["nu"]["value"] == 2


def test_a_bad_value_stays_in_the_link_until_its_control_is_edited():
    gone = f"data_copula('{'0' * 32}', 'A', 'B', start='2020-01-01', end='2021-01-01')"
    reply = show("/evolution", {"t": "0.1"}, copula=gone)
    assert reply["link"]["copula"] == gone
    assert "Upload the same file again" in reply["errors"]["copula"]
    assert show("/evolution", {"copula:recipe": "Frank(2)"}, **reply["link"])["errors"] == {}


def test_a_refused_edit_leaves_the_state_as_it_was():
    reply = show("/evolution", {"copula:theta": "-3"}, **CLAYTON)
    assert reply["link"]["copula"] == CLAYTON["copula"]
    assert "[-1, inf)" in reply["errors"]["copula:theta"]


def test_values_that_clash_are_blamed_on_a_control_and_a_link_still_draws():
    clash = {"direction": "backward", "horizon": "0.1", "t": "0.5"}
    assert show("/evolution", **clash)["result"] is None
    reply = show("/evolution", blank=True, **clash)
    assert reply["problem"]["control"] == "t"
    assert reply["result"]["panels"]
    [fix] = reply["problem"]["fixes"].values()
    assert "problem" not in show("/evolution", fix, **clash)


def test_a_pin_shows_the_baseline_and_the_difference():
    pinned = show("/evolution", {"pin": ""}, **CLAYTON)
    reply = show("/evolution", {"t": "0.1"}, **pinned["link"])
    tau = readings(reply)["Kendall's τ"]
    assert (tau["baseline"], tau["text"], tau["change"]) == ("0.5120", "0.0807", "−0.4313")
    assert reply["result"]["panels"][1]["figure"]["data"][-1]["name"] == "Pin 1"
    beside = show("/evolution", {"compare": "beside", "quantity": "cdf"}, **reply["link"])
    titles = [panel["title"] for panel in beside["result"]["panels"]]
    assert titles == ["Pin 1", "Now: C(u, v)", "Now − Pin 1"]


def test_pins_can_be_named_loaded_and_removed():
    link = show("/evolution", {"pin": ""}, **CLAYTON)["link"]
    link = show("/evolution", {"t": "0.3", "pin": "", "pin:0.name": "a & b=c"}, **link)["link"]
    reply = show("/evolution", {"pin:0.restore": "", "pin:0.baseline": ""}, **link)
    assert (reply["pins"], reply["link"]["t"]) == (["Pin 2", "a & b=c"], "0.01")
    assert show("/evolution", {"pin:0.remove": ""}, **reply["link"])["pins"] == ["a & b=c"]


def test_pins_are_limited():
    link = CLAYTON | {f"pin{n + 1}": "t=0.1" for n in range(MAX_PINS)}
    assert "Remove one first" in show("/evolution", {"pin": ""}, **link)["errors"][""]


def test_a_lesson_step_loads_its_state_and_shows_only_its_controls():
    reply = show("/evolution", {"lesson": "evolution", "step": "1"})
    assert reply["lesson"]["step"] == 1
    assert list(widgets(reply)) == ["t"]
    moved = show("/evolution", {"t": "0.05"}, **reply["link"])
    assert show("/evolution", **moved["link"])["link"]["t"] == "0.05"
    assert len(widgets(show("/evolution", {"lesson": ""}, **moved["link"]))) > 4


def test_a_faulty_lesson_file_is_left_out_with_a_reason(tmp_path, caplog):
    step = '[[step]]\ntitle = "One"\nidea = "An idea."\n'
    (tmp_path / "good.toml").write_text(f'title = "Mine"\npage = "/"\n{step}task = "Look."')
    (tmp_path / "bad.toml").write_text(f'title = "Mine"\npage = "/"\n{step}')
    assert list(load_lessons([tmp_path])) == ["good"]
    assert "add the key 'task'" in caplog.text
