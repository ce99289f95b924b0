"""The floor: a bare Dash app whose slider returns figures that were made beforehand.

It shares only the gunicorn worker with Copulascope, so that its start is a floor too.
"""

import json
import socket
import sys
from pathlib import Path
from typing import Any

import plotly.graph_objects as go
from dash import ALL, Dash, Input, Output, dcc, html
from flask import request
from flask_compress import Compress
from gunicorn.app.base import BaseApplication

# A file of figures to open with may follow.
COMMAND = [sys.executable, "-m", "benchmarks.floor"]

scene: dict[str, Any] = {"moves": [[]], "sizes": []}


def graphs() -> list[dcc.Graph]:
    return [
        dcc.Graph(
            {"graph": index},
            figure=figure,
            config={"displayModeBar": False},
            style={"width": width, "height": height, "display": "inline-block"},
        )
        for index, (figure, (width, height)) in enumerate(
            zip(scene["moves"][0], scene["sizes"], strict=False)
        )
    ]


def layout() -> html.Div:
    slider = dcc.Slider(0, 100, 1, value=0, id="slider", marks=None)
    return html.Div([slider, dcc.Store("shown"), html.Div(graphs(), id="graphs")])


app = Dash(__name__, assets_folder="none", update_title=None, suppress_callback_exceptions=True)
app.layout = layout
# The same compression as Copulascope's, so the floor is not slowed by a costlier one.
app.server.config.update(COMPRESS_ALGORITHM=["zstd", "gzip"])
Compress(app.server)


@app.callback(Output({"graph": ALL}, "figure"), Input("slider", "value"), prevent_initial_call=True)
def ready_made(value: int) -> list[go.Figure]:
    return scene["moves"][value % len(scene["moves"])]


@app.callback(Output("graphs", "children"), Input("shown", "data"), prevent_initial_call=True)
def show(shown: bool) -> list[dcc.Graph]:
    return graphs() if shown else []


def load(given: dict[str, Any]) -> dict[str, Any]:
    scene["sizes"] = given["sizes"]
    scene["moves"] = [[go.Figure(figure) for figure in move] for move in given["moves"]]
    return {}


app.server.add_url_rule("/load", "load", lambda: load(request.get_json()), methods=["POST"])
app.server.add_url_rule("/healthz", "health", lambda: "ok")


def callback_request(value: int, graphs: int) -> dict[str, Any]:
    return {
        "output": '{"graph":["ALL"]}.figure',
        "outputs": [{"id": {"graph": index}, "property": "figure"} for index in range(graphs)],
        "inputs": [{"id": "slider", "property": "value", "value": value}],
        "changedPropIds": ["slider.value"],
    }


class Server(BaseApplication):
    def load_config(self) -> None:
        listener = socket.create_server(("127.0.0.1", 0))
        print(f"http://127.0.0.1:{listener.getsockname()[1]}", flush=True)
        settings = {"bind": f"fd://{listener.detach()}", "threads": 16, "keepalive": 0}
        settings |= {"worker_class": "serving.connections.Worker", "loglevel": "warning"}
        for name, value in (settings | {"control_socket_disable": True}).items():
            self.cfg.set(name, value)

    def load(self) -> Any:
        return app.server


if __name__ == "__main__":
    for path in sys.argv[1:]:
        load(json.loads(Path(path).read_text()))
    Server().run()
