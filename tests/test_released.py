"""What version 0.1 offered still works. Both reference files were written by that version."""

import importlib
import inspect
import json
from pathlib import Path

import pytest

import copulascope
import engine
from components.shell.scene import from_query
from tests.support.frames import readings, show

REFERENCE = Path(__file__).parent / "reference"
API = json.loads((REFERENCE / "released_api.json").read_text("utf-8"))
LINKS = json.loads((REFERENCE / "released_links.json").read_text("utf-8"))


def assert_takes(function, released):
    """`released` lists the arguments as name or name=default, with * before keyword-only ones."""
    now = {k: p for k, p in inspect.signature(function).parameters.items() if k != "self"}
    arguments = [word for word in released.split() if not word.startswith("**")]
    names = [word.lstrip("*").partition("=")[0] for word in arguments]
    positional = [name for name, word in zip(names, arguments, strict=True) if word[0] != "*"]
    assert [k for k, p in now.items() if p.kind != p.KEYWORD_ONLY][: len(positional)] == positional
    for name, word in zip(names, arguments, strict=True):
        if default := word.partition("=")[2]:
            assert repr(now[name].default).replace(" ", "") == default, name
    added = [p for name, p in now.items() if name not in names and "VAR" not in p.kind.name]
    assert all(p.default is not p.empty for p in added)


@pytest.mark.parametrize("name", API["names"])
def test_a_name_keeps_its_arguments_and_members(name):
    found, members = getattr(engine, name), dict(API["names"][name])
    assert name in engine.__all__
    assert getattr(copulascope, name) is found
    if base := members.pop("__base__", None):
        members = API["names"][base] | members
    for member, arguments in members.items():
        part = getattr(found, member) if member else found
        if arguments is not None:
            assert_takes(part, arguments)


@pytest.mark.parametrize("package", API["packages"])
def test_a_package_keeps_its_names(package):
    module = importlib.import_module(f"engine.{package}")
    for name in API["packages"][package]:
        assert name in module.__all__
        assert getattr(module, name) is getattr(engine, name)


@pytest.mark.parametrize("saved", LINKS, ids=[f"{i}{s['link'][:24]}" for i, s in enumerate(LINKS)])
def test_a_link_keeps_its_values_and_readings(saved):
    route, _, query = saved["link"].partition("?")
    reply = show(route, **from_query(query))
    assert reply["errors"] == {}
    assert from_query(query).items() <= reply["link"].items()
    shown = {label: reading["text"] for label, reading in readings(reply).items()}
    assert {label: shown.get(label) for label in saved["readings"]} == saved["readings"]
