"""From the home page and a file of prices to a saved project, as a new user would go."""

import re

import pytest

import engine as cs
from tests.browser.test_stored_data import add_file, open_project
from tests.support.chromium import Tab
from tests.support.server import serve

NAMES = ["Dollar", "Yen", "Pound", "Krone", "Loonie"]


def download():
    """Five real rates as a European spreadsheet saves them, with holidays of their own."""
    columns = ["EUR/USD", "EUR/JPY", "EUR/GBP", "EUR/NOK", "EUR/CAD"]
    rates = cs.ecb_rates().loc["2007":"2009", columns]
    rates.iloc[::41, 1] = rates.iloc[7::53, 4] = float("nan")
    options = {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y", "na_rep": "n/a"}
    return rates.dropna(), rates.set_axis(NAMES, axis=1)[::-1].to_csv(**options).encode()


def percent(text):
    return float(text.rstrip("%")) / 100


def test_from_a_file_to_a_var_a_stress_a_price_and_a_project(tab, browser, tmp_path):
    shared, content = download()
    tab.open("/").page.get_by_text("Analyse my data").last.click()
    tab.page.wait_for_url(re.compile("/portfolio"))
    add_file(tab.settle(), "rates.csv", content)
    assert tab.press("Model").readings()["Model"] == "Student t"
    var = percent(tab.press("Risk").readings()["VaR"])
    assert var == pytest.approx(-shared.pct_change().mean(axis=1).quantile(0.01), rel=0.2)
    assert percent(tab.press("Stress").enter("dependence", 0.8).readings()["VaR"]) > 1.2 * var

    tab.press("Use in…", "Pricing").page.wait_for_url(re.compile("/pricing"))
    before, link = tab.settle().choose("product", "autocall").readings(), tab.link()
    assert 0.9 < percent(before["Price"]) < 1.1
    assert all(name in link["names"] for name in NAMES)
    assert tab.alerts() == []

    with tab.page.expect_download() as saved:
        tab.press("Project", "Save project")
    saved.value.save_as(project := tmp_path / saved.value.suggested_filename)
    with serve("--workers", "1") as fresh:
        other = Tab(browser, fresh.url).open("/")
        open_project(other, project, f"Opened {project.name}")
        assert (other.readings(), other.link(), other.alerts()) == (before, link, [])
        other.close()
