"""From the command to the first figure, beside a bare Dash app: `python -m benchmarks.start`.

The floor shows the same figures, read from a file. The browser is already running, has nothing
cached, and asks for the page as soon as the command prints its address. Byte-code is cached.
"""

import json
import os
import tempfile
import time
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks import floor
from benchmarks.client import Connection, OpenPage
from benchmarks.paints import DRAWN, SIZES
from benchmarks.targets import at_most
from tests.support.chromium import Tab, chromium
from tests.support.server import serve

START_RATIO, _TURNS = 1.5, 3


def first_figure(browser: Any, command: list[str] | None) -> float:
    tab, began = Tab(browser, ""), time.perf_counter()
    with serve(command=command) as server:
        tab.page.goto(server.url, wait_until="commit")
        tab.page.wait_for_function(f"{DRAWN} > 0")
        tab.page.evaluate("new Promise(requestAnimationFrame)")
        seconds = time.perf_counter() - began
        tab.close()
    return seconds


def main() -> None:
    os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
    with chromium() as browser, tempfile.TemporaryDirectory() as folder:
        with serve() as server:
            tab, home = (
                Tab(browser, server.url).open("/"),
                OpenPage(Connection(server.url), "/", {}),
            )
            home.move({})
            sizes = tab.page.locator(".plot .frame").evaluate_all(SIZES)
            tab.close()
        scene = Path(folder, "scene.json")
        scene.write_text(json.dumps({"moves": [home.figures()], "sizes": sizes}))
        commands = (None, [*floor.COMMAND, str(scene)])
        turns = [[first_figure(browser, command) for command in commands] for _ in range(_TURNS)]
    own, least = np.median(turns, axis=0)
    print(f"Copulascope takes {own:.2f} s, and the bare app {least:.2f} s")
    at_most("from the command to the first figure, over a bare Dash app", own / least, START_RATIO)


if __name__ == "__main__":
    main()
