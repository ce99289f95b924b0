"""A classroom on loopback: python -m benchmarks.load [--users 30] [--seconds 40]

Each user opens a view of some page, moves one of its sliders once a second for ten seconds, and
goes on to another. Like a browser, it asks for slow panels and abandons them at the next move.
One more user runs a vine fit or a backtest all the while. At the end a web worker is killed, and
the users go on for a few seconds.

Before that, one user's moves are timed beside clients that are silent or far away. To stop there,
give --users 0.
"""

import argparse
import contextlib
import socket
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from itertools import count, islice
from typing import Any
from urllib.parse import urlsplit

import numpy as np
import psutil

from benchmarks.client import Connection, Exchange, OpenPage, value_near
from benchmarks.targets import at_most
from serving.tasks import site
from tests.support.server import serve

_MOVES_A_VISIT = 10
_ALONE_VISITS, _AFTER_KILL = 60, 3
_NEIGHBOURS, _ROUND_TRIP, _TIMED_MOVES = 4, 0.05, 40
_LONG_WORK = [
    ("/dynamics", {"view": "backtest"}),
    ("/portfolio", {"view": "model", "model": "Vine"}),
]


@dataclass
class Tally:
    seconds: list[float] = field(default_factory=list)
    errors: list[str] = field(default_factory=list)
    retries: list[str] = field(default_factory=list)

    def send(self, request: Callable[[], Exchange]) -> Exchange | None:
        """As in the browser, a lost connection is tried again before the user is told."""
        for failures in (self.retries, self.errors):
            try:
                return request()
            except ConnectionError as error:
                failures.append(str(error))
            except RuntimeError as error:
                self.errors.append(str(error))
                break
        return None


def moves(url: str, seed: int, tally: Tally) -> Iterator[OpenPage]:
    """One user's slider moves, without end."""
    rng, connection, pages = (
        np.random.default_rng(seed),
        Connection(url),
        list(site().pages.values()),
    )
    for turn in count(seed):
        page = pages[turn % len(pages)]
        view = page.views[rng.integers(len(page.views))]
        tab = OpenPage(connection, page.route, {"view": view.key})
        tally.send(lambda tab=tab: tab.move({}))
        if not tab.sliders():
            continue
        slider = tab.sliders()[rng.integers(len(tab.sliders()))]
        for share in rng.uniform(-0.25, 0.25, _MOVES_A_VISIT):
            edits, began = {slider["id"]: value_near(slider, share)}, time.perf_counter()
            if tally.send(lambda tab=tab, edits=edits: tab.move(edits)):
                tally.seconds.append(time.perf_counter() - began)
            yield tab


def wait_for_slow_panels(tab: OpenPage, until: float, tally: Tally) -> None:
    waiting = {p["later"] for p in tab.panels if p["kind"] == "later" and not p["button"]}

    def ask(index: int, step: str) -> dict[str, Any]:
        message = {"task": "later", "route": tab.route, "link": tab.link, "index": index}
        exchange = tally.send(lambda: tab.connection.ask("task", message | {"step": step}))
        return exchange.reply if exchange else {}

    while waiting and time.monotonic() + 0.25 < until:
        time.sleep(0.22)
        waiting = {index for index in waiting if ask(index, "poll").get("running")}
    for index in waiting:
        ask(index, "cancel")


def user(url: str, seed: int, until: float, tally: Tally) -> None:
    time.sleep(np.random.default_rng(seed).random())
    due = time.monotonic()
    for tab in moves(url, seed, tally):
        due = max(due + 1, time.monotonic())
        if due > until:
            return
        wait_for_slow_panels(tab, due, tally)
        time.sleep(max(due - time.monotonic(), 0))


def analyst(url: str, until: float) -> int:
    """Fits a vine and runs a backtest by turns, each on a new period. Returns how many ended."""
    connection = Connection(url)
    for finished in count():
        route, link = _LONG_WORK[finished % len(_LONG_WORK)]
        tab = OpenPage(connection, route, link | {"start": f"2004-01-{1 + finished % 28:02}"})
        deferred = tab.move({}, dragging=False).reply.get("deferred")
        parts = [{"task": "later", "index": p["later"]} for p in tab.panels if "later" in p]
        for part in [{"task": "result"}] if deferred else parts:
            message = part | {"route": route, "link": tab.link, "step": "poll"}
            while (reply := connection.ask("task", message).reply).get("running"):
                if time.monotonic() > until:
                    return finished
                time.sleep(0.4)
            if trouble := reply.get("failure") or reply.get("problem") or reply.get("errors"):
                raise RuntimeError(trouble)
        if time.monotonic() > until:
            break
    return finished + 1


def connect(url: str) -> socket.socket:
    return socket.create_connection(("127.0.0.1", urlsplit(url).port), timeout=30)


def idle_client(url: str, done: threading.Event) -> None:
    """A browser's spare connections: opened ahead of need, and never used."""
    while not done.is_set():
        with connect(url):
            done.wait(2)


def distant_client(url: str, done: threading.Event) -> None:
    """Its request arrives in two packets, and it learns of the close, each a round trip late."""
    while not done.is_set():
        with connect(url) as client:
            client.sendall(b"GET /healthz HTTP/1.1\r\n")
            time.sleep(_ROUND_TRIP)
            client.sendall(b"Host: localhost\r\n\r\n")
            while client.recv(4096):
                pass
            time.sleep(_ROUND_TRIP)


def beside_others(url: str) -> None:
    tab = OpenPage(Connection(url), "/evolution", {"copula": "Clayton(5)"})
    times = np.linspace(0.01, 0.02, _TIMED_MOVES)
    for t in times:  # so that all three rounds find the same cache
        tab.move({"t": f"{t:.6f}"})
    for label, client in (("no", None), ("idle", idle_client), ("distant", distant_client)):
        done = threading.Event()
        with ThreadPoolExecutor(_NEIGHBOURS) as pool:
            others = [pool.submit(client, url, done) for _ in range(_NEIGHBOURS) if client]
            try:
                time.sleep(0.2)
                seconds = [tab.move({"t": f"{t:.6f}"}).seconds for t in times]
            finally:
                done.set()
        for other in others:
            other.result()
        median, worst = 1e3 * np.quantile(seconds, [0.5, 1])
        print(f"beside {label} clients: median {median:.0f} ms, worst {worst:.0f} ms", flush=True)


def family(pid: int) -> list[psutil.Process]:
    return [psutil.Process(pid), *psutil.Process(pid).children(recursive=True)]


def megabytes(pid: int) -> int:
    total = 0
    for process in family(pid):
        with contextlib.suppress(psutil.Error):
            total += process.memory_full_info().pss
    return total // 2**20


def classroom(users: int, seconds: float) -> None:
    alone, together, memory = Tally(), Tally(), []
    with serve() as server, ThreadPoolExecutor(users + 1) as pool:
        for _ in islice(moves(server.url, 1000, alone), _ALONE_VISITS * _MOVES_A_VISIT):
            pass
        until = time.monotonic() + seconds
        long_work = pool.submit(analyst, server.url, until)
        running = [
            pool.submit(user, server.url, i, until + _AFTER_KILL, together) for i in range(users)
        ]
        while not long_work.done():
            time.sleep(seconds / 5)  # seldom, as reading a process's memory stalls it
            memory.append(megabytes(server.pid))
        timed, processes = list(together.seconds), len(family(server.pid))
        psutil.Process(server.pid).children()[0].kill()
        for finished in running:
            finished.result()
    for name, times in (("one user", alone.seconds), (f"{users} users", timed)):
        median, high = 1e3 * np.quantile(times, [0.5, 0.95])
        print(f"{name}: {len(times)} moves, median {median:.0f} ms, 95th percentile {high:.0f} ms")
    print(f"{long_work.result()} fits and backtests ended meanwhile; {processes} server processes")
    print(f"{len(together.retries)} requests were sent again", *set(together.errors), sep="\n")
    ratio = np.quantile(timed, 0.95) / np.quantile(alone.seconds, 0.95)
    at_most(f"{users} users: the 95th percentile over one user's", ratio, 2)
    at_most("peak memory of all server processes in MB, by PSS", max(memory), 1024)
    at_most("errors that a user would see", len(together.errors), 0)


def main() -> None:
    parser = argparse.ArgumentParser(description="Load a local server as a classroom would.")
    parser.add_argument("--users", type=int, default=30)
    parser.add_argument("--seconds", type=float, default=40)
    options = parser.parse_args()
    with serve("--workers", "1") as server:
        beside_others(server.url)
    if options.users:
        classroom(options.users, options.seconds)


if __name__ == "__main__":
    main()
