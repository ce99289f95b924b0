import numpy as np
import pandas as pd
import pytest
from scipy.special import ndtri

import engine as cs

RETURNS = 0.01 * ndtri(cs.Clayton(1).sample(400, rng=0))
PRICES = pd.DataFrame(
    100 * np.exp(RETURNS.cumsum(axis=0)), pd.bdate_range("2020-01-01", periods=400), ["A", "B"]
)


def add_files(tab, **files):
    entries = [
        {"name": f"{name}.csv", "mimeType": "text/csv", "buffer": text.encode()}
        for name, text in files.items()
    ]
    tab.widget("files").locator("input[type=file]").set_input_files(entries)
    tab.page.get_by_role("button", name=f"Remove {entries[-1]['name']}").wait_for()
    return tab.settle()


def test_two_downloads_are_joined_fitted_and_sent_to_pricing(tab):
    american = PRICES["A"][::-1].to_csv(header=["Close"], date_format="%m/%d/%Y")
    german = PRICES["B"].to_csv(header=["Close"], sep=";", decimal=",", date_format="%d.%m.%Y")
    add_files(tab.open("/data"), nyse=american, xetra=german)
    assert tab.readings()["Family"] == "Clayton"
    assert (tab.link()["x"], tab.link()["y"]) == ("nyse Close", "xetra Close")
    for name in ("Use in…", "Pricing"):
        tab.page.get_by_role("button", name=name, exact=True).click()
    tab.page.get_by_text("monthly returns of nyse Close").wait_for()
    assert tab.settle(jobs=False).link()["steps_per_year"] == "12"
    assert 0.08 < float(tab.link()["vol1"]) < 0.25


def test_a_button_settles_ambiguous_dates(tab):
    add_files(tab.open("/data?view=table"), p="Date,A,B\n03/02/2024,1,2\n04/05/2024,2,5\n")
    assert "whether the day or the month comes first" in " ".join(tab.alerts())
    tab.press("Month first")
    assert tab.readings()["Rows"] == "2" and tab.page.get_by_text("2024-03-02").count()


def test_brushing_sets_the_period(tab):
    box = tab.open("/data?view=heat").page.locator(".nsewdrag").first.bounding_box()
    height = box["y"] + box["height"] / 2
    tab.page.mouse.move(box["x"] + 0.6 * box["width"], height)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + 0.7 * box["width"], height, steps=4)
    tab.page.mouse.up()
    tab.page.wait_for_function("!location.search.includes('start=2007')")
    assert "2014" < tab.settle().link()["start"] < tab.link()["end"] < "2021"


def test_play_moves_the_window_through_the_period(tab):
    before = tab.open("/data?view=rolling").readings()
    tab.page.get_by_role("button", name="Play").click()
    tab.page.wait_for_function("Number(copulascope.session.state.link.moment) > 2")
    tab.page.get_by_role("button", name="Pause").click()
    assert tab.settle().readings() != before


def test_the_bootstrap_can_be_cancelled_and_finished(tab):
    tab.open("/data?view=test&family=Clayton&replicates=5000")
    tab.page.get_by_role("button", name="Run the test").click()
    tab.press("Cancel").enter("replicates", 19)
    assert tab.readings()["p-value"] in ("0.05", "0.1")
    assert tab.page.get_by_text("0 of 19 samples").count()


def test_a_pasted_table_is_fitted_and_its_risk_read(tab):
    paste = """(box, text) => {
      const clipboardData = new DataTransfer();
      clipboardData.setData("text/plain", text);
      box.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
    }"""
    tab.open("/data").page.get_by_label("Paste a table").evaluate(paste, PRICES.to_csv(sep="\t"))
    tab.page.get_by_role("button", name="Remove pasted.txt").wait_for()
    assert tab.settle().readings()["Family"] == "Clayton"
    tab.press("Use in…", "Convolution").page.wait_for_url("**/convolution?*")
    historical = -np.quantile(RETURNS.sum(axis=1), 0.01)
    assert float(tab.settle().readings()["VaR"]) == pytest.approx(historical, rel=0.2)
