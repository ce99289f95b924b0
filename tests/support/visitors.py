"""People with a browser each, on this process's server."""

import json

import numpy as np
import pandas as pd

import app
from tests.support.frames import readings, show


def prices(seed=0, rows=60):
    steps = np.random.default_rng(seed).normal(0, 0.01, (rows, 2))
    dates = pd.bdate_range("2020-01-01", periods=rows, name="Date")
    return pd.DataFrame(100 * np.exp(steps.cumsum(axis=0)), dates, ["A", "B"]).to_csv().encode()


def numbers(route, link):
    reply = show(route, **link)
    assert not reply["errors"] and "problem" not in reply, (reply["errors"], reply.get("problem"))
    return {label: reading["text"] for label, reading in readings(reply).items()}


class Visitor:
    def __init__(self):
        self.http = app.server.test_client()

    def send(self, path, content, **query):
        kind = "application/octet-stream"
        return self.http.post(path, data=content, content_type=kind, query_string=query)

    def upload(self, content, name="prices.csv"):
        """The Data page's link once it has read the file."""
        files = [[self.send("/upload", content, name=name).json["hash"], name]]
        return show("/data", files=json.dumps(files), view="table", send="empirical")["link"]

    def uploads(self):
        return {row["name"]: row["hash"] for row in self.http.get("/uploads").json["uploads"]}

    def delete(self, digest):
        assert self.http.delete(f"/uploads/{digest}").status_code == 200

    def save(self, route, link):
        return self.http.post("/project/save", json={"route": route, "link": link})
