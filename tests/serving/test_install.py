"""The product as it is installed outside the checkout."""

import json
import os
import re
import shutil
import site
import socket
import subprocess
import sys
import urllib.request

import pytest

from benchmarks.client import Connection, OpenPage
from tests.support.server import ROOT, finish, serve

MANUAL = {
    "": "Overview",
    "/guides/1-var": "backtested",
    "/api/families": "<math",
    "/search?q=vine": "api/multivariate#Vine",
    "/manual.css": "nav",
}
# Loaded by every process of the installed copy, which then may reach only this machine.
OFFLINE = """
import sys

def refuse(event, arguments):
    if event == "socket.getaddrinfo":
        host = arguments[0]
    elif event in ("socket.connect", "socket.sendto") and isinstance(arguments[1], tuple):
        host = arguments[1][0]
    else:
        return
    if host not in ("127.0.0.1", "localhost"):
        open(sys.prefix + "/reached", "w").close()
        raise OSError("There is no network.")

sys.addaudithook(refuse)
"""
LIBRARY = """
import sys
import copulascope as cs

assert cs.__file__.startswith(sys.prefix)
fitted = cs.fit("frank", cs.data_returns("ecb", ["EUR/USD", "EUR/JPY"], "2024-01-01"))
assert cs.plot(fitted).data and "Frank" in cs.link(fitted)
"""


def run(*command, **options):
    subprocess.run([str(word) for word in command], check=True, **options)


def assert_serves_the_dashboard(url):
    with urllib.request.urlopen(f"{url}/evolution") as response:
        resources = re.findall(r'(?:src|href)="(/[^"]+)"', response.read().decode())
    assert any("layout.css" in path for path in resources)
    for path in resources:
        urllib.request.urlopen(url + path).close()
    reply = OpenPage(Connection(url), "/evolution", {}).move({}).reply
    assert "EUR/JPY" in reply["link"]["copula"]
    assert reply["lessons"]
    assert "Parameters" in finish(url, {"task": "report", "route": "/"})["text"]
    for name, words in MANUAL.items():
        with urllib.request.urlopen(f"{url}/manual{name}") as response:
            assert words in response.read().decode()


@pytest.fixture
def checkout(tmp_path):
    """The tracked files as they stand, so that no build litters the real checkout."""
    listing = subprocess.check_output(["git", "ls-files", "-z"], cwd=ROOT, text=True)
    for name in filter(None, listing.split("\0")):
        (tmp_path / "checkout" / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(ROOT / name, tmp_path / "checkout" / name)
    return tmp_path / "checkout"


@pytest.mark.parametrize("source", ["wheel", "git"])
def test_the_command_serves_from_an_installed_copy(source, checkout, tmp_path):
    offline = ["-q", "--no-index", "--no-build-isolation"]
    if source == "wheel":
        run(sys.executable, "-m", "pip", "wheel", *offline, "--no-deps", "-w", tmp_path, checkout)
        [package] = tmp_path.glob("*.whl")
    else:
        identity = ["-c", "user.name=test", "-c", "user.email=test@example.invalid"]
        for words in (["init", "-q"], ["add", "."], [*identity, "commit", "-qm", "Copy"]):
            run("git", *words, cwd=checkout)
        package = f"git+{checkout.as_uri()}"
    # The dependencies are borrowed from this environment; the Dockerfile's test installs them anew.
    python = tmp_path / "venv" / "bin" / "python"
    run(sys.executable, "-m", "venv", "--without-pip", tmp_path / "venv")
    [packages] = (tmp_path / "venv").glob("lib/*/site-packages")
    (packages / "borrowed.pth").write_text("\n".join(site.getsitepackages()))
    run(python, "-m", "pip", "install", *offline, "--no-compile", package)
    shutil.rmtree(checkout)
    (packages / "offline.py").write_text(OFFLINE)
    (packages / "offline.pth").write_text("import offline")
    run(python, "-c", LIBRARY, cwd=tmp_path)
    with serve(command=[python.with_name("copulascope"), "--port", "0"], cwd=tmp_path) as server:
        assert_serves_the_dashboard(server.url)
    assert not (tmp_path / "venv" / "reached").exists()


def test_the_dockerfile_replayed_in_a_clean_folder(checkout, tmp_path):
    text = (ROOT / "Dockerfile").read_text().replace("\\\n", " ")
    steps = [line.split(maxsplit=1) for line in text.splitlines() if line and line[0] != "#"]
    folder, last = tmp_path / "app", dict(steps)
    assert re.fullmatch(r"python:\d+\.\d+\.\d+-\S+", last["FROM"])
    assert last["USER"] not in ("0", "root")
    folder.mkdir()
    env = os.environ | {"PATH": os.path.dirname(sys.executable) + os.pathsep + os.environ["PATH"]}
    env["PIP_COMPILE"] = "0"  # most of what the dependencies hold is never imported
    for verb, words in steps:
        if verb == "COPY":
            *sources, target = words.split()
            for source in sources:
                copy = shutil.copytree if (checkout / source).is_dir() else shutil.copy
                copy(checkout / source, folder / target)
        elif verb == "RUN" and not words.startswith("useradd"):  # that would change this machine
            run("sh", "-c", words, cwd=folder, env=env)
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = str(free.getsockname()[1])
    health = json.loads(last["HEALTHCHECK"].partition("CMD")[2])
    # The later --host wins, and keeps the test on loopback.
    with serve(
        "--host", "127.0.0.1", command=json.loads(last["CMD"]), cwd=folder, PORT=port
    ) as server:
        assert server.url.endswith(f":{port}")
        run(*health, cwd=folder, env=env | {"PORT": port})
        assert_serves_the_dashboard(server.url)
    assert subprocess.run(
        health, cwd=folder, env=env | {"PORT": port}, capture_output=True
    ).returncode
