"""From slider to paint in Chromium, beside the floor: python -m benchmarks.paints [--page /fourier]

Each view is timed with its first slider, as in a drag. A 3D surface is then timed alone, and must
take half the time of the floor, which paints it as Plotly's own.
"""

from typing import Any

from scipy.stats import trim_mean

from benchmarks import floor
from benchmarks.client import Connection, OpenPage
from benchmarks.sliders import Case, cases, chosen_pages, drag
from benchmarks.targets import at_most
from tests.support.chromium import Tab, chromium
from tests.support.server import serve

PAINT_RATIO, SURFACE_RATIO = 1.15, 0.5
# A time is a whole number of frames, so a ratio near its target is settled by more moves.
_MOVES, _MORE_MOVES, _NEAR = 3, 11, 0.85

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
_ONLY_3D = ".panel:not(:has(.gl-container canvas)) { display: none !important }"
SIZES = "plots => plots.map(plot => [plot.clientWidth, plot.clientHeight])"
DRAWN = "document.querySelectorAll('.main-svg .infolayer').length"


def paint_ours(
    case: Case, tab: Tab, values: list[str], alone: bool
) -> tuple[list[float], list[list[int]]]:
    """Each move's time, and the sizes of the figures. No job is left to hold the floor back."""
    tab.page.evaluate("([to, link]) => copulascope.session.go(to, link)", [case.route, case.link])
    tab.page.wait_for_function(
        "document.body.dataset.status !== 'busy' && !copulascope.session.state.jobs?.result"
    )
    tab.page.evaluate("copulascope.background.abandon(); copulascope.session.hold(true)")
    hidden = tab.page.add_style_tag(content=_ONLY_3D) if alone else None
    times = tab.page.evaluate(_PAINT_OURS, [{case.slider["id"]: value} for value in values])[1:]
    sizes = tab.page.locator(".plot .frame:visible").evaluate_all(SIZES)
    if hidden:
        hidden.evaluate("style => style.remove()")
    tab.page.evaluate("copulascope.session.hold(false)")
    tab.settle(jobs=False).page.evaluate("copulascope.background.abandon()")
    return times, sizes


def paint_floor(moves: list[list[Any]], sizes: list[list[int]], tab: Tab) -> list[float]:
    Connection(tab.url).post("/load", {"moves": moves, "sizes": sizes})
    for shown, count in ((False, 0), (True, min(len(moves[0]), len(sizes)))):
        tab.page.evaluate("data => dash_clientside.set_props('shown', { data })", shown)
        tab.page.wait_for_function(f"{DRAWN} === {count}")
    return tab.page.evaluate(_PAINT_FLOOR, list(range(1, max(len(moves), 2))))


def is_3d(figure: dict[str, Any]) -> bool:
    return any(trace["type"] == "surface" for trace in figure["data"])


def compare(case: Case, ours: Tab, plain: Tab, alone: bool) -> tuple[float, bool] | None:
    """Our time over the floor's, and whether the view has a surface. `alone` hides all else."""
    values, target = case.values(), SURFACE_RATIO if alone else PAINT_RATIO
    values = values[::-1] if alone else values  # other values, which no cache holds
    times: tuple[list[float], list[float]] = [], []
    for some in (values[: _MOVES + 1], values[_MOVES : _MOVES + _MORE_MOVES + 1]):
        if len(some) < 2:
            break
        taken, sizes = paint_ours(case, ours, some, alone)
        page = OpenPage(Connection(ours.url), case.route, case.link)
        moves = [
            [f for f in page.figures() if is_3d(f) or not alone] for _ in drag(case, page, some)
        ]
        if not sizes or not moves[0]:
            return None
        times[0].extend(taken)
        times[1].extend(paint_floor([m for m in moves if len(m) == len(moves[0])], sizes, plain))
        own, least = (trim_mean(each, 0.2) for each in times)
        if own / least < _NEAR * target:
            break
    name, over = case.name + ", the surface alone" * alone, bool(own / least > target)
    print(f"{name:<60}{own * 1e3:7.0f}{least * 1e3:7.0f}{own / least:7.2f}{'  over' * over}")
    return own / least, any(map(is_3d, moves[0]))


def main() -> None:
    pages, surfaces = chosen_pages("Time each view's paint beside a bare Dash app."), []
    with serve("--workers", "1") as server, serve(command=floor.COMMAND) as bare, chromium() as b:
        ours, plain = Tab(b, server.url).open("/"), Tab(b, bare.url)
        plain.page.goto(plain.url)
        plain.page.wait_for_selector("#slider")
        print(f"{'trimmed mean, ms':<60}  paint  floor  ratio")
        for page in pages:
            ratios = []
            for case in {c.link["view"]: c for c in reversed(list(cases(page)))}.values():
                if found := compare(case, ours, plain, alone=False):
                    ratios.append(found[0])
                if found and found[1] and (surface := compare(case, ours, plain, alone=True)):
                    surfaces.append(surface[0])
            task = f"{page.title}: paint over floor, worst of {len(ratios)} views"
            at_most(task, max(ratios), PAINT_RATIO)
    if surfaces:
        task = f"3D: paint over a plain Plotly surface's, worst of {len(surfaces)}"
        at_most(task, max(surfaces), SURFACE_RATIO)


if __name__ == "__main__":
    main()
