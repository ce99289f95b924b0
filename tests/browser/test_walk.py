"""Every page, on a laptop in the light theme and on a phone in the dark one."""

from pathlib import Path

import pytest

from serving.tasks import site
from tests.support.chromium import LAPTOP, PHONE, Tab

AXE = Path(__file__).parents[2] / "node_modules" / "axe-core" / "axe.min.js"
SERIOUS = """async () => (await axe.run({ resultTypes: ["violations"], preload: false })).violations
  .filter((v) => ["serious", "critical"].includes(v.impact))
  .map((v) => `${v.id}: ${v.nodes[0].html.slice(0, 160)}`)"""


@pytest.mark.parametrize(
    ("viewport", "theme"), [(LAPTOP, "light"), (PHONE, "dark")], ids=["laptop", "phone"]
)
def test_every_page_fits_is_accessible_and_needs_no_other_host(
    browser, server, need, viewport, theme
):
    need(AXE.exists(), "axe-core")
    tab, requested = Tab(browser, server.url, viewport, color_scheme=theme), []
    tab.page.on("request", lambda request: requested.append(request.url))
    tab.open("/").page.add_script_tag(path=AXE)
    for page in site().pages.values():
        if page.route != "/":
            tab.page.get_by_role("navigation").get_by_text(page.title, exact=True).click()
        assert tab.settle().alerts() == [], page.route
        assert tab.page.evaluate("document.documentElement.scrollWidth") <= viewport["width"]
        if viewport is LAPTOP:
            overflow = "stage => stage.scrollHeight - stage.clientHeight"
            for part in (".stage", ".sidebar"):
                assert tab.page.locator(part).evaluate(overflow) == 0, (page.route, part)
            assert tab.page.locator(".js-plotly-plot").count() > 0, page.route
        assert tab.page.evaluate(SERIOUS) == [], page.route
    assert [url for url in requested if not url.startswith((server.url, "data:", "blob:"))] == []
    assert tab.errors == []
    tab.close()
