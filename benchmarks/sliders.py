"""Every slider's request, beside the floor: python -m benchmarks.sliders [--page /fourier]

Each slider is timed in every view that opens with it. Any other is timed in the first scene that
shows it: a preset, or an option of a choice.
"""

import argparse
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from benchmarks import floor
from benchmarks.client import Connection, Exchange, OpenPage, sliders_in, value_near
from benchmarks.targets import at_most
from components.controls import Choice
from components.page import Page
from components.shell import frame
from components.shell.visit import Visit
from serving.tasks import site
from tests.support.server import finish, serve

REQUEST_RATIO, MOST_KB = 2.5, 150
_MOVES, _REACH = 20, 0.25
# A slider whose first moves are all within this many times the floor needs no more.
_FIRST_MOVES, _CLEAR_RATIO = 8, 1.8


@dataclass(frozen=True)
class Case:
    route: str
    link: dict[str, str]
    slider: dict[str, Any]

    @property
    def name(self) -> str:
        return f"{self.route} {self.link['view']} {self.slider['id']}"

    def values(self) -> list[str]:
        """Stops around the opening one, each once, so that no cache answers."""
        shares = np.random.default_rng(0).uniform(-_REACH, _REACH, 1000)
        stops = dict.fromkeys(value_near(self.slider, share) for share in shares)
        return [stop for stop in stops if float(stop) != self.slider["value"]][:_MOVES]


def scenes(page: Page) -> Iterator[dict[str, str]]:
    yield from ({"view": view.key} for view in page.views)
    yield from (preset.link for preset in page.presets)
    for control in page.controls:
        if isinstance(control, Choice) and not callable(control.options):
            for view in control.views or [view.key for view in page.views]:
                yield from ({"view": view, control.key: option} for option in control.options)


def cases(page: Page) -> Iterator[Case]:
    seen, views = set(), set()
    for link in scenes(page):
        visit = Visit.open(site(), page, link)
        shown = list(sliders_in(frame.describe(site(), visit)["controls"]))
        new = [s for s in shown if s["id"] not in seen or visit.scene.view_key not in views]
        for slider in new:
            seen.add(slider["id"])
            yield Case(page.route, visit.link, slider)
        views.add(visit.scene.view_key)


def drag(case: Case, page: OpenPage, values: list[str]) -> Iterator[Exchange]:
    """The moves that draw something. A refused value would flatter the timing."""
    if page.move({}).reply.get("deferred"):  # a user, too, waits for the first picture
        finish(page.connection.url, {"task": "result", "route": case.route, "link": page.link})
        page.move({})
    for value in values:
        exchange = page.move({case.slider["id"]: value})
        if not exchange.reply["errors"] and "problem" not in exchange.reply:
            yield exchange


def time_requests(case: Case, ours: Connection, bare: Connection) -> tuple[float, float, float]:
    """Our 95th percentile, the floor's, and our largest reply in kB.

    The two take turns, so that a slow spell of the machine falls on both.
    """
    page, turns = OpenPage(ours, case.route, case.link), []
    for number, exchange in enumerate(drag(case, page, case.values())):
        if number == 0:
            bare.post("/load", {"moves": [figures := page.figures()], "sizes": []})
        request = floor.callback_request(0, len(figures))
        plain = bare.post("/_dash-update-component", request)
        turns.append((exchange.seconds, plain.seconds, exchange.size / 1e3))
        slowest, usual = np.max(turns, axis=0)[0], np.median(turns, axis=0)[1]
        if len(turns) == _FIRST_MOVES and slowest < _CLEAR_RATIO * usual:
            break
    if not turns:
        raise RuntimeError(f"Every value of {case.name} was refused.")
    own, least, _ = np.quantile(turns, 0.95, axis=0)
    return own, least, max(size for *_, size in turns)


def time_again(case: Case, ours: Connection) -> float:
    """A move whose mathematics is in the cache. The rest of a slow move is that mathematics."""
    edits = {case.slider["id"]: case.values()[-1]}
    return min(OpenPage(ours, case.route, case.link).move(edits).seconds for _ in range(3))


def chosen_pages(description: str) -> list[Page]:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--page", action="append", choices=site().pages, help="by default all")
    return [site().pages[route] for route in parser.parse_args().page or site().pages]


def main() -> None:
    pages, largest = chosen_pages("Time every slider's request beside a bare Dash app."), 0.0
    with serve("--workers", "1") as server, serve(command=floor.COMMAND) as bare:
        print(f"{'95th percentile, ms':<52}request  floor  ratio    kB")
        for page in pages:
            ratios = {}
            for case in cases(page):
                own, least, size = time_requests(case, Connection(server.url), Connection(bare.url))
                ratios[case.name], largest = own / least, max(largest, size)
                row = f"{case.name:<52}{own * 1e3:7.1f}{least * 1e3:7.1f}{own / least:7.2f}"
                row += f"{size:6.0f}"
                if own > REQUEST_RATIO * least:
                    row += f"  over; {time_again(case, Connection(server.url)) * 1e3:.1f} ms again"
                print(row, flush=True)
            over = sum(ratio > REQUEST_RATIO for ratio in ratios.values())
            task = f"{page.title}: request over floor, worst of {len(ratios)} sliders ({over} over)"
            at_most(task, max(ratios.values()), REQUEST_RATIO)
    at_most("the largest reply in kB, compressed", largest, MOST_KB)


if __name__ == "__main__":
    main()
