"""The shell, as a user meets it in Chromium."""

import time

import pytest

from tests.support.chromium import Tab
from tests.support.server import serve

CLAYTON = "/evolution?copula=Clayton(5)&t=0.01"
PARTICLES = CLAYTON + "&view=particles"
TAU = "Kendall's τ"
EYE = "document.querySelector('.js-plotly-plot')._fullLayout.scene._scene.getCamera().eye"


def frames(tab):
    return int(tab.page.evaluate("document.body.dataset.frames"))


def drag(tab, widget_id, shares):
    """Holds the slider down while moving it through these shares of its track."""
    box = tab.widget(widget_id).locator("[type=range]").bounding_box()
    for index, share in enumerate(shares):
        tab.page.mouse.move(box["x"] + share * box["width"], box["y"] + box["height"] / 2)
        if index == 0:
            tab.page.mouse.down()
        yield
    tab.page.mouse.up()
    tab.settle()


def turn_camera(tab):
    box = tab.page.locator(".js-plotly-plot").first.bounding_box()
    tab.page.mouse.move(box["x"] + 200, box["y"] + 200)
    tab.page.mouse.down()
    tab.page.mouse.move(box["x"] + 300, box["y"] + 230, steps=3)
    tab.page.mouse.up()
    tab.page.wait_for_function("location.search.includes('camera')")
    # The scene glides on for a moment after the mouse lets go.
    while (eye := tab.page.evaluate(EYE)) != (time.sleep(0.4) or tab.page.evaluate(EYE)):
        pass
    return eye


def test_figures_follow_a_drag_and_the_last_value_lands(tab):
    tab.open(PARTICLES)
    flying, most, seen = set(), [], set()

    def count(request):
        if request.method == "POST":
            flying.add(request)
            most.append(len(flying))

    tab.page.on("request", count)
    tab.page.on("response", lambda response: flying.discard(response.request))
    for step, _ in enumerate(drag(tab, "t", [0.9 - i / 25 for i in range(23)] + [-0.1])):
        if step % 8 == 0:
            seen.add(tab.settle().readings()[TAU])
    assert len(seen) == 3
    assert max(most) == 1
    assert (tab.link()["t"], tab.readings()[TAU]) == ("0", "0.7143")
    tab.page.go_back()
    assert tab.settle().readings()[TAU] == "0.5120"


def test_play_pause_and_step(tab):
    before = frames(tab.open(PARTICLES.replace("t=0.01", "t=0")))
    tab.page.get_by_role("button", name="Play").click()
    tab.page.wait_for_function(f"document.body.dataset.frames > {before + 4}")
    tab.page.get_by_role("button", name="Pause").click()
    paused = float(tab.settle().link()["t"])
    assert 0 < paused < float(tab.press("Step forward").link()["t"])
    assert float(tab.press("Step back", "Step back").link()["t"]) < paused


def test_the_camera_stays_through_a_drag_back_and_reload(tab):
    opening = tab.open(CLAYTON).page.evaluate(EYE)
    eye = turn_camera(tab)
    assert eye != pytest.approx(opening, abs=0.1)
    list(drag(tab, "t", [0.5, 0.8]))
    moved = tab.readings()
    assert tab.page.evaluate(EYE) == pytest.approx(eye, abs=0.01)
    tab.page.reload()
    assert tab.settle().readings() == moved
    assert tab.page.evaluate(EYE) == pytest.approx(eye, abs=0.01)
    tab.page.go_back()
    assert tab.settle().readings()[TAU] == "0.5120"
    assert tab.page.evaluate(EYE) == pytest.approx(eye, abs=0.01)


def test_a_surface_is_rough_in_a_drag_and_sharp_after_it(tab):
    width = "document.querySelector('.gl-container canvas').width"
    nodes = "document.querySelector('.js-plotly-plot:has(.gl-container canvas)').data[0].z.length"
    sharp, fine = map(tab.open("/families?view=sklar").page.evaluate, (width, nodes))
    for _ in drag(tab, "copula:theta", [0.8]):
        tab.page.wait_for_function(f"{width} < {0.6 * sharp} && {nodes} < {fine / 3}")
    tab.page.wait_for_function(f"{width} === {sharp} && {nodes} === {fine}")


def test_a_bad_value_is_answered_beside_its_control_and_the_figure_stays(tab):
    tab.open(PARTICLES).enter("t", "-1")
    assert "t = -1 is not allowed" in tab.page.locator(".sidebar [role=alert]").inner_text()
    assert (tab.link()["t"], tab.readings()[TAU]) == ("0.01", "0.5120")
    assert tab.enter("t", "7").link()["t"] == "7"
    assert tab.alerts() == []


def test_the_keyboard_moves_a_slider(tab):
    tab.open(PARTICLES).widget("t").locator("[type=range]").press("ArrowRight")
    assert 0.01 < float(tab.settle().link()["t"]) < 0.011


def test_pin_then_use_in_another_page(tab):
    tab.open(PARTICLES).press("Pin").enter("t", 0.1)
    assert "−0.4313 from 0.5120" in tab.page.locator(".readings").inner_text()
    tab.press("Scenarios (1)")
    assert "0.0807" in tab.page.get_by_role("dialog").inner_text()
    tab.press("Close", "Use in…", "Convolution")
    tab.page.wait_for_url("**/convolution?*")
    assert tab.settle().link()["copula"] == "evolve(Clayton(theta=5.0), t=0.1)"
    tab.page.go_back()
    assert "Baseline: Pin 1" in tab.settle().page.locator(".pinbar").inner_text().replace("\n", " ")


def test_formula_and_exports(tab, tmp_path):
    tab.open(CLAYTON).press("Formula").page.wait_for_selector("dialog mjx-container svg")
    tab.press("Close", "Export", "Copy as Python")
    assert "evolve(Clayton(theta=5.0), t=0.01)" in tab.page.locator("dialog pre").inner_text()
    tab.press("Close")
    for name, start in (("CSV", b"\xef\xbb\xbfseries,u,v"), ("PNG", b"\x89PNG"), ("SVG", b"<svg")):
        with tab.page.expect_download() as saved:
            tab.press(f"Save Density as {name}")
        content = saved.value.path().read_bytes()
        assert content.startswith(start)
        assert len(content) > 20_000


def test_a_report_opens_offline(tab, tmp_path):
    tab.open(PARTICLES + "&pin1=name%3DBefore%26t%3D0")
    with tab.page.expect_download() as saved:
        tab.press("Export", "Save report")
    saved.value.save_as(tmp_path / "report.html")
    tab.page.context.set_offline(True)
    tab.page.goto((tmp_path / "report.html").as_uri())
    assert tab.page.locator(".js-plotly-plot").count() == tab.page.locator(".plot").count() > 5
    text = tab.page.inner_text("body")
    assert all(part in text for part in ("Clayton(theta=5.0)", "0.5120", "Before"))
    assert "view=particles" in tab.page.get_by_role("link").get_attribute("href")


def test_a_lesson_in_presentation_mode_inside_an_iframe(tab):
    tab.page.goto(tab.url + "/healthz")
    source = f"{tab.url}/evolution?lesson=evolution&step=2&present=1"
    tab.page.set_content(f'<iframe src="{source}" width="1300" height="700"></iframe>')
    inside = tab.page.frame_locator("iframe")
    inside.get_by_role("button", name="Next").click()
    inside.get_by_text("3 of").wait_for()
    assert inside.get_by_role("navigation").count() == 0
    assert inside.locator("html").evaluate("root => getComputedStyle(root).fontSize") == "18px"


def test_slow_work_shows_progress_and_can_be_cancelled(tab):
    tab.open("/pricing").page.evaluate(
        "void copulascope.session.edit({steps_per_year: 252, monitoring: 'barrier'})"
    )
    tab.page.get_by_role("progressbar").wait_for()
    tab.press("Cancel")
    assert "Cancelled" in tab.page.locator(".banners").inner_text()
    assert tab.page.locator(".js-plotly-plot").count() > 0


def test_a_move_draws_a_refined_panel_once_before_it_is_refined_again(tab):
    tab.open("/convolution?view=time&steps=6")
    assert "VaR, refined" in tab.readings()
    draws = tab.page.evaluate("""async () => {
      let count = 0;
      const [plot, react] = [document.querySelectorAll(".js-plotly-plot")[2], Plotly.react];
      Plotly.react = (node, ...rest) => ((count += node === plot), react(node, ...rest));
      await copulascope.session.edit({ "copula:theta": 1 });
      return count;
    }""")
    assert draws == 1


def test_lines_that_move_alone_land_where_a_whole_redraw_puts_them(tab):
    plot = tab.open("/families?view=tails").page.locator(".js-plotly-plot").first
    lines = "node => [...node.querySelectorAll('.js-line')].map(line => line.getAttribute('d'))"
    before = plot.evaluate(lines)
    tab.enter("copula:theta", 1.3)
    assert plot.evaluate("node => Boolean(node.layout.transition)")
    moved = plot.evaluate(lines)
    plot.evaluate("node => Plotly.redraw(node).then(() => null)")
    assert before != moved == plot.evaluate(lines)


def test_a_map_that_changes_alone_looks_as_a_whole_redraw_makes_it(tab):
    plot = tab.open("/families?view=gallery&copula=Clayton(0.5)").page.locator(".js-plotly-plot")
    look = """node => [...node.querySelectorAll('.contourlayer :is(image, path)')].map(
      part => [part.getAttribute('d') ?? part.href.baseVal, getComputedStyle(part).stroke])"""
    before = plot.evaluate(look)
    plot.evaluate("node => void node.on('plotly_afterplot', () => (node.wholeRedraw = true))")
    tab.enter("copula:theta", 8)
    assert not plot.evaluate("node => node.wholeRedraw")
    changed = plot.evaluate(look)
    plot.evaluate("node => Plotly.redraw(node).then(() => null)")
    assert before != changed == plot.evaluate(look)


def test_a_map_is_redrawn_whole_when_plotly_is_not_as_expected(tab):
    plot = tab.open("/families?view=gallery&copula=Clayton(0.5)").page.locator(".js-plotly-plot")
    look = """node => [...node.querySelectorAll('.contourlayer :is(image, path)')].map(
      part => [part.getAttribute('d') ?? part.href.baseVal, getComputedStyle(part).stroke])"""
    plot.evaluate("node => void node.on('plotly_afterplot', () => (node.wholeRedraw = true))")
    changes = [
        "node._fullData[0]._module = { ...node._fullData[0]._module, style: undefined }",
        """const react = Plotly.react;
        Plotly.react = (...given) => (given[2].transition ? null.gone : react(...given))""",
    ]
    for theta, change in zip((8, 2), changes, strict=True):
        before = plot.evaluate(look)
        plot.evaluate(f"node => {{ node.wholeRedraw = false; {change}; }}")
        tab.enter("copula:theta", theta)
        assert plot.evaluate("node => node.wholeRedraw")
        changed = plot.evaluate(look)
        plot.evaluate("node => Plotly.redraw(node).then(() => null)")
        assert before != changed == plot.evaluate(look)


def test_the_page_says_when_the_server_is_gone_and_carries_on_after(browser):
    with serve("--workers", "1") as first:
        tab = Tab(browser, first.url).open(PARTICLES)
    tab.widget("t").locator("input").first.fill("0.1")
    tab.page.keyboard.press("Enter")
    tab.page.get_by_text("The server is not answering").wait_for()
    with serve("--workers", "1", "--port", first.url.rpartition(":")[2]):
        assert tab.settle().readings()[TAU] == "0.0807"
        assert tab.alerts() == []
    tab.close()
