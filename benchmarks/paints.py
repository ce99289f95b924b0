"""From slider to paint in Chromium, beside the floor: python -m benchmarks.paints [--page /fourier]

Each view is timed with its first slider, as in a drag. The floor paints a 3D surface as Plotly's
own, so a view that has one must take half the floor's time.
"""

from itertools import islice
from typing import Any

import numpy as np

from benchmarks import floor
from benchmarks.client import Connection, OpenPage
from benchmarks.sliders import Case, cases, chosen_pages, drag
from benchmarks.targets import at_most
from tests.support.chromium import Tab, chromium
from tests.support.server import serve

PAINT_RATIO, SURFACE_RATIO = 1.15, 0.5
_MOVES = 5

# The time of each move. Two frames pass between moves, so that none pays for the one before.
_TIMED = """async (values) => {
  const frame = () => new Promise(requestAnimationFrame);
  const times = [];
  for (const value of values) {
    await frame().then(frame);
    const began = performance.now();
    await (%s)(value);
    await frame();
    times.push((performance.now() - began) / 1000);
  }
  return times;
}"""
_PAINT_OURS = _TIMED % "(edits) => copulascope.session.edit(edits, true)"
_PAINT_FLOOR = (
    _TIMED
    % """(value) => {
  const graphs = [...document.querySelectorAll(".js-plotly-plot")];
  const drawn = graphs.map((graph) => new Promise((done) => graph.once("plotly_react", done)));
  dash_clientside.set_props("slider", { value });
  return Promise.all(drawn).then(frame); // ours too ends with an animation frame
}"""
)
SIZES = "plots => plots.map(plot => [plot.clientWidth, plot.clientHeight])"
DRAWN = "document.querySelectorAll('.main-svg .infolayer').length"


def paint_ours(case: Case, tab: Tab) -> tuple[float, list[list[int]]]:
    """The median time, and the sizes of the figures. No job is left to hold the floor back."""
    tab.page.evaluate("([to, link]) => copulascope.session.go(to, link)", [case.route, case.link])
    tab.page.wait_for_function(
        "document.body.dataset.status !== 'busy' && !copulascope.session.state.jobs?.result"
    )
    tab.page.evaluate("copulascope.background.abandon(); copulascope.session.hold(true)")
    edits = [{case.slider["id"]: value} for value in case.values()[-_MOVES:]]
    times = tab.page.evaluate(_PAINT_OURS, edits)
    sizes = tab.page.locator(".plot .frame").evaluate_all(SIZES)
    tab.page.evaluate("copulascope.session.hold(false)")
    tab.settle(jobs=False).page.evaluate("copulascope.background.abandon()")
    return float(np.median(times)), sizes


def paint_floor(moves: list[list[Any]], sizes: list[list[int]], tab: Tab) -> float:
    Connection(tab.url).post("/load", {"moves": moves, "sizes": sizes})
    for shown, count in ((False, 0), (True, min(len(moves[0]), len(sizes)))):
        tab.page.evaluate("data => dash_clientside.set_props('shown', { data })", shown)
        tab.page.wait_for_function(f"{DRAWN} === {count}")
    return float(np.median(tab.page.evaluate(_PAINT_FLOOR, list(range(1, _MOVES + 1)))))


def main() -> None:
    pages, surfaces = chosen_pages("Time each view's paint beside a bare Dash app."), []
    with serve("--workers", "1") as server, serve(command=floor.COMMAND) as bare, chromium() as b:
        ours, plain = Tab(b, server.url).open("/"), Tab(b, bare.url)
        plain.page.goto(plain.url)
        plain.page.wait_for_selector("#slider")
        print(f"{'median, ms':<52}  paint  floor  ratio")
        for page in pages:
            ratios = []
            for case in {c.link["view"]: c for c in reversed(list(cases(page)))}.values():
                own, sizes = paint_ours(case, ours)
                tab = OpenPage(Connection(server.url), case.route, case.link)
                moves = [tab.figures() for _ in islice(drag(case, tab), _MOVES + 1)]
                if not sizes or not moves[0]:
                    continue
                least = paint_floor([m for m in moves if len(m) == len(moves[0])], sizes, plain)
                solid = any(t["type"] == "surface" for f in moves[0] for t in f["data"])
                ratios.append(own / least)
                surfaces += [own / least] * solid
                row = f"{case.name:<52}{own * 1e3:7.0f}{least * 1e3:7.0f}{own / least:7.2f}"
                print(row + "  3D" * solid + "  over" * (own > PAINT_RATIO * least), flush=True)
            task = f"{page.title}: paint over floor, worst of {len(ratios)} views"
            at_most(task, max(ratios), PAINT_RATIO)
    if surfaces:
        task = f"3D: paint over a plain Plotly surface's, worst of {len(surfaces)} views"
        at_most(task, max(surfaces), SURFACE_RATIO)


if __name__ == "__main__":
    main()
