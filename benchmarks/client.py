"""A stand-in for the browser, which sends the page's own requests to a server on loopback."""

import gzip
import http.client
import math
import time
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlsplit

import orjson
from backports import zstd

from components.shell.frame import UNEXPECTED


@dataclass(frozen=True)
class Exchange:
    reply: Any
    seconds: float
    size: int  # compressed bytes


class Connection:
    def __init__(self, url: str) -> None:
        self.url = url
        self._http = http.client.HTTPConnection(urlsplit(url).netloc, timeout=30)

    def post(self, path: str, payload: Any) -> Exchange:
        body = orjson.dumps(payload)
        headers = {"Content-Type": "application/json", "Accept-Encoding": "gzip, deflate, br, zstd"}
        began = time.perf_counter()
        try:
            self._http.request("POST", path, body, headers)
            response = self._http.getresponse()
            content = response.read()
        except (OSError, http.client.HTTPException) as error:
            self._http.close()
            raise ConnectionError(str(error)) from error
        seconds, size = time.perf_counter() - began, len(content)
        if response.status != 200:
            raise RuntimeError(f"The server answered {response.status}.")
        unpack = {"gzip": gzip.decompress, "zstd": zstd.decompress}
        content = unpack.get(response.getheader("Content-Encoding", ""), bytes)(content)
        return Exchange(orjson.loads(content), seconds, size)

    def ask(self, channel: str, request: dict[str, Any]) -> Exchange:
        callback = {
            "output": f"{channel}.reply",
            "outputs": {"id": channel, "property": "reply"},
            "inputs": [{"id": channel, "property": "request", "value": request}],
            "changedPropIds": [f"{channel}.request"],
        }
        exchange = self.post("/_dash-update-component", callback)
        reply = exchange.reply["response"][channel]["reply"]
        return Exchange(reply, exchange.seconds, exchange.size)


class OpenPage:
    """One page, with the link and the panels that a browser would hold."""

    def __init__(self, connection: Connection, route: str, link: dict[str, str]) -> None:
        self.connection, self.route, self.link = connection, route, link
        self.panels: list[dict[str, Any]] = []
        self.controls: list[dict[str, Any]] = []

    def move(self, edits: dict[str, str], dragging: bool = True) -> Exchange:
        held = {panel["digest"]: panel for panel in self.panels if "digest" in panel}
        request: dict[str, Any] = {
            "route": self.route,
            "link": self.link,
            "edits": edits,
            "have": list(held),
        }
        request["dragging"] = dragging
        exchange = self.connection.ask("frame", request)
        reply = exchange.reply
        if "failure" in reply:
            raise RuntimeError(reply["failure"])
        if reply.get("problem", {}).get("message") == UNEXPECTED:
            raise RuntimeError(f"{self.route} could not be drawn.")
        self.link, self.controls = reply["link"], reply["controls"]
        if reply.get("result"):
            self.panels = [
                p if "kind" in p else held[p["digest"]] for p in reply["result"]["panels"]
            ]
        return exchange

    def figures(self) -> list[dict[str, Any]]:
        shown = (panel.get("draft") or panel for panel in self.panels)
        return [panel["figure"] for panel in shown if panel["kind"] == "plot"]

    def sliders(self) -> list[dict[str, Any]]:
        return list(sliders_in(self.controls))


def sliders_in(widgets: list[dict[str, Any]]) -> Iterator[dict[str, Any]]:
    for widget in widgets:
        yield from [widget] if widget["kind"] == "slider" else sliders_in(widget.get("widgets", []))


def value_near(slider: dict[str, Any], share: float) -> str:
    """The stop `share` of the track away from the slider's, turning back at the ends."""
    low, high, value = slider["min"], slider["max"], slider["value"]
    scale, unscale = (math.log, math.exp) if slider["log"] else (float, float)
    span = scale(high) - scale(low) or 1
    position = (scale(min(max(value, low), high)) - scale(low)) / span + share
    moved = unscale(scale(low) + span * (1 - abs(1 - abs(position))))
    if slider["whole"]:
        return str(round(moved))
    if slider["log"]:
        return f"{moved:.3g}"
    return f"{low + round((moved - low) / slider['step']) * slider['step']:.10g}"
