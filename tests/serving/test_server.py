import hashlib
import http.client
import socket
import subprocess
import sys
import urllib.error
import urllib.request
from contextlib import ExitStack
from urllib.parse import urlsplit

import numpy as np
import psutil
import pytest

import engine as cs
from benchmarks.client import Connection, OpenPage
from engine.supervision import checkpoint, time_limit
from serving import replies, tasks
from serving.jobs import Job
from serving.settings import PLOTLY_PATH
from serving.store import shared_store
from tests.support.chromium import Tab
from tests.support.frames import readings
from tests.support.server import ROOT, finish, serve, upload, wait_for

FRAME = {"route": "/evolution", "link": {"copula": "Clayton(5)", "t": "0.01"}}


def test_a_taken_port_is_named_plainly(server):
    port = server.url.rpartition(":")[2]
    command = [sys.executable, "-m", "app", "--port", port]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=120)
    assert done.returncode == 1
    assert done.stderr.startswith(f"Port {port} is already in use.")


def test_silent_clients_and_those_slow_to_close_hold_up_nobody(server):
    address, request = ("127.0.0.1", urlsplit(server.url).port), b"GET /healthz HTTP/1.0\r\n\r\n"
    with ExitStack() as stack:
        clients = [stack.enter_context(socket.create_connection(address, 30)) for _ in range(60)]
        # A worker that waited on any of them would by then have given up on the first.
        for client in reversed(clients):
            client.sendall(request)
            assert b'"ok"' in client.makefile("rb").read()


def test_a_long_recipe_reaches_a_job_by_its_hash(server):
    copula = cs.Mixture([cs.Clayton(t) for t in np.linspace(1, 2, 200)], [0.5, 0.5] + [0] * 198)
    request = {"route": "/evolution", "link": {"copula": repr(copula), "t": "0"}}
    link = Connection(server.url).ask("frame", request).reply["link"]
    assert link["copula"].startswith("stored:")
    done = finish(server.url, request | {"link": link, "task": "result"})
    assert float(readings(done)["Kendall's τ"]["text"]) == pytest.approx(1 / 3, abs=0.002)


def test_static_files_are_compressed_and_cached(server):
    for path in (PLOTLY_PATH, "assets/base.css?m=1"):
        for encoding in ("zstd", "gzip"):
            request = urllib.request.Request(
                f"{server.url}/{path}", headers={"Accept-Encoding": encoding}
            )
            with urllib.request.urlopen(request) as response:
                assert response.headers["Content-Encoding"] == encoding
                assert "immutable" in response.headers["Cache-Control"]


def test_an_upload_is_kept_under_its_hash(server):
    assert upload(server.url, b"a,b\n1,2\n") == hashlib.sha256(b"a,b\n1,2\n").hexdigest()[:32]
    with pytest.raises(urllib.error.HTTPError, match="400"):
        upload(server.url, b"")


@pytest.mark.parametrize(
    ("path", "size", "kind"),
    [("/upload", 51 * 2**20, "octet-stream"), ("/_dash-update-component", 2**21, "json")],
)
def test_an_oversize_request_is_refused_before_it_is_read(server, path, size, kind):
    connection = http.client.HTTPConnection(server.url.removeprefix("http://"), timeout=30)
    connection.request(
        "POST", path, headers={"Content-Length": str(size), "Content-Type": f"application/{kind}"}
    )
    response = connection.getresponse()
    assert response.status == 413
    assert b" MB" in response.read()
    connection.close()


@pytest.mark.parametrize(
    "fields",
    [
        None,
        {"link": {"t": 1}},
        {"link": "t=1"},
        {"route": "/nowhere"},
        {"link": {"t": "1" * 1_000_001}},
    ],
    ids=lambda fields: str(fields)[:20],
)
def test_a_malformed_request_gets_a_message(fields):
    reply = replies.task_reply(fields) if fields is None else replies.frame_reply(fields)
    assert "fault in Copulascope" not in reply["failure"]


def test_unchanged_panels_are_not_sent_again():
    first = replies.frame_reply(FRAME)["result"]["panels"]
    again = replies.frame_reply(FRAME | {"have": [first[0]["digest"]]})["result"]["panels"]
    assert again == [{"digest": first[0]["digest"]}, first[1]]


def test_a_frame_out_of_time_is_handed_to_a_job_with_the_same_result(server, monkeypatch):
    request = {"route": "/evolution", "link": {"copula": "Gumbel(2.345)"}}
    limits = iter([time_limit(60), time_limit(0)])  # enough for the controls, none for the figures
    monkeypatch.setattr(replies, "time_limit", lambda _, *pause: next(limits))
    reply = replies.frame_reply(request)
    assert reply["deferred"]
    assert reply["controls"]
    direct = Connection(server.url).ask("frame", request).reply["result"]
    assert finish(server.url, request | {"task": "result"})["result"] == direct


def test_a_job_that_nobody_waits_for_stops_and_stores_nothing(monkeypatch):
    job = Job({"task": "endless"})
    monkeypatch.setattr("serving.runners.submit", lambda *_: None)

    def endless(_):
        job.cancel()
        wait_for(checkpoint, seconds=10)

    monkeypatch.setattr(tasks, "perform", endless)
    assert job.poll()["running"]
    job.run()
    assert shared_store().get(job._key("answer")) is None


def test_behind_a_prefix_the_page_outlives_a_killed_worker(browser):
    with serve("--workers", "1", COPULASCOPE_PATH_PREFIX="/lab/copulas") as prefixed:
        assert prefixed.url.endswith("/lab/copulas")
        tab, requested = Tab(browser, prefixed.url), []
        tab.page.on("request", lambda request: requested.append(request.url))
        tab.open("/evolution?copula=Clayton(5)&view=particles")
        assert tab.errors == []
        psutil.Process(prefixed.pid).children()[0].kill()
        assert tab.enter("t", 0.1).readings()["Kendall's τ"] == "0.0807"
        assert tab.page.url.startswith(f"{prefixed.url}/evolution?")
        assert all(url.startswith(prefixed.url) for url in requested)
        tab.close()
        # A proxy may also remove the prefix itself.
        assert OpenPage(Connection(prefixed.url), "/", {}).move({}).reply["result"]
