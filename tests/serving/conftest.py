import os
import shutil
import socket
import subprocess

import pytest

from engine.caching import clear_cache
from serving import store, upload_lists, uploads
from tests.support.server import process


@pytest.fixture
def restart(monkeypatch, tmp_path):
    """Starts this process's server afresh, on an empty store and with any new settings."""

    def forget():
        store._job_store.cache_clear()
        uploads._connect.cache_clear()
        uploads._stamped.clear()
        clear_cache()

    def again(**environment):
        for name, value in environment.items():
            monkeypatch.setenv(name, str(value))
        forget()

    monkeypatch.setattr(upload_lists, "keep_tidy", lambda: None)
    again(COPULASCOPE_STORE=tmp_path / "store")
    yield again
    forget()


@pytest.fixture(scope="session")
def redis_url(need, tmp_path_factory):
    program = need(shutil.which("redis-server"), "Redis")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    command = [program, "--bind", "127.0.0.1", "--port", str(port), "--save", ""]
    with process(command, cwd=tmp_path_factory.mktemp("redis"), stdout=subprocess.PIPE) as running:
        assert any("Ready to accept" in line for line in running.stdout)
        yield f"redis://127.0.0.1:{port}/0"


@pytest.fixture
def redis(redis_url, restart):
    """An empty Redis, which this process's server then uses."""
    from redis import Redis

    restart(COPULASCOPE_REDIS_URL=redis_url)
    with Redis.from_url(os.environ["COPULASCOPE_REDIS_URL"]) as client:
        yield client
        client.config_set("maxmemory", 0)
        client.flushall()


@pytest.fixture(params=["restart", "redis"], ids=["disk", "redis"])
def either_store(request):
    request.getfixturevalue(request.param)
