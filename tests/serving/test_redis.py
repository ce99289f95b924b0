"""Two servers that share nothing but a real Redis, with a real Celery worker."""

import json
import os
import sys
from contextlib import ExitStack

import numpy as np
import pytest

import engine as cs
from tests.support.server import ROOT, finish, process, serve, upload, whole_frame


def test_upload_on_one_server_and_fit_on_the_other(redis, redis_url):
    shared = {"COPULASCOPE_REDIS_URL": redis_url}
    points = cs.Clayton(3).sample(300, rng=0)
    table = "loss,expense\n" + "\n".join(f"{u:.6f},{v:.6f}" for u, v in points)
    with ExitStack() as stack:
        command = [sys.executable, "-m", "celery", "-A", "serving.worker", "worker", "-c", "1"]
        stack.enter_context(process(command, cwd=ROOT, env=os.environ | shared))
        one, other = (stack.enter_context(serve("--workers", "1", **shared)) for _ in range(2))

        files = json.dumps([[upload(one.url, table.encode()), "claims.csv"]])
        link = {"files": files, "family": "Clayton"}
        sent = finish(other.url, {"task": "handover", "route": "/data", "link": link, "to": "/"})
        expected = cs.fit(cs.Clayton, *np.round(points, 6).T).copula
        assert cs.parse(sent["link"]["copula"]).theta == pytest.approx(expected.theta, rel=1e-3)

        frames = [whole_frame(server.url, "/data", link) for server in (one, other)]
        assert frames[0] == frames[1]
        assert frames[0]["errors"] == {}
        assert "problem" not in frames[0]
