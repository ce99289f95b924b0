import os
import tempfile

import pytest

from tests.support.chromium import Tab, chromium, find_chromium
from tests.support.server import serve

# Before anything opens the store, so that no test touches the user's own.
_STORE = tempfile.TemporaryDirectory(ignore_cleanup_errors=True)
os.environ["COPULASCOPE_STORE"] = _STORE.name
os.environ.pop("COPULASCOPE_REDIS_URL", None)
# Two test processes already fill two cores.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")


@pytest.fixture(scope="session")
def need():
    """A missing tool skips a test on a developer's machine, and fails it in CI."""

    def require(found, name):
        if not found:
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{name} is not installed.")
        return found

    return require


@pytest.fixture
def upload_store(monkeypatch):
    """The entries of an empty upload store."""
    from engine.data import upload_store as uploads
    from serving.tasks import site

    site()  # its first call installs the server's store
    monkeypatch.setattr(uploads, "_store", store := uploads.MemoryStore())
    return store.entries


@pytest.fixture(scope="session")
def server():
    with serve() as running:
        yield running


@pytest.fixture(scope="session")
def browser(need):
    need(find_chromium(), "Chromium")
    with chromium() as running:
        yield running


@pytest.fixture
def tab(browser, server):
    opened = Tab(browser, server.url)
    yield opened
    opened.close()
    assert opened.errors == []
