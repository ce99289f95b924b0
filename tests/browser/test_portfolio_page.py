"""From a file of fifty series to an edited model in a project, in Chromium."""

import numpy as np
import pandas as pd
from scipy.special import ndtri

import engine as cs
from components.figures.portfolio import link_middles
from tests.browser.test_stored_data import add_file, open_project
from tests.support.chromium import Tab
from tests.support.server import serve

CLICK = """([x, y]) => {
  const node = document.querySelector(".plot.clickable"), frame = node.getBoundingClientRect();
  const { xaxis, yaxis } = node._fullLayout;
  return [frame.left + xaxis._offset + xaxis.d2p(x), frame.top + yaxis._offset + yaxis.d2p(y)];
}"""


def click(tab, x, y):
    at = tab.page.evaluate(CLICK, [x, y])
    tab.page.mouse.move(*at)
    tab.page.wait_for_timeout(200)
    tab.page.mouse.click(*at)
    tab.page.wait_for_timeout(400)
    return tab.settle()


def test_clicks_open_a_pair_and_an_edge(tab):
    assert click(tab.open("/portfolio"), 7, 6).link()["first"] == "EUR/SEK"
    tab.open("/portfolio?view=model&model=Vine&trees=1")
    vine = cs.parse(tab.press("Keep this fit in the link").link()["own"])
    diagram = vine.diagrams("abcdefgh")[0]
    assert click(tab, *link_middles(diagram)[3]).link()["part"] == "3"
    edited = cs.parse(tab.choose("own:3.family", "Frank").link()["own"])
    assert isinstance(edited.edges[3].copula, cs.Frank)


def test_a_vine_of_fifty_series_survives_a_reload_and_a_project(tab, browser, tmp_path):
    returns = 0.01 * ndtri(cs.FactorCopula([cs.Gumbel(2)] * 50).sample(300, rng=0))
    days = pd.bdate_range("2020-01-01", periods=300)
    prices = pd.DataFrame(100 * np.exp(returns.cumsum(axis=0)), days).add_prefix("Stock ")
    add_file(tab.open("/portfolio?model=Vine&trees=2"), "fifty.csv", prices.to_csv().encode())
    tab.press("Model")
    before, link = tab.press("Keep this fit in the link").readings(), tab.link()
    assert link["own"].startswith("stored:")
    tab.page.reload()
    assert tab.settle().readings() == before
    with tab.page.expect_download() as saved:
        tab.press("Project", "Save project")
    saved.value.save_as(project := tmp_path / saved.value.suggested_filename)
    with serve("--workers", "1") as fresh:
        other = Tab(browser, fresh.url).open("/")
        open_project(other, project, f"Opened {project.name}")
        assert (other.readings(), other.link(), other.alerts()) == (before, link, [])
        other.close()
