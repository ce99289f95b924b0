"""Project files, and the long values that travel in them."""

import io
import json
import re
import zipfile

import numpy as np
import pytest

import engine as cs
from components.shell import long_values, projects
from serving.uploads import entries
from tests.support.frames import perform, show, widgets
from tests.support.visitors import Visitor, numbers, prices

LONG = cs.Mixture([cs.Clayton(t) for t in np.linspace(1, 2, 200)], [0.5, 0.5] + [0] * 198)


def repacked(content, change):
    with zipfile.ZipFile(io.BytesIO(content)) as archive:
        members = {name: change(name, archive.read(name)) for name in archive.namelist()}
    packed = io.BytesIO()
    with zipfile.ZipFile(packed, "w") as archive:
        for name, member in members.items():
            if member is not None:
                archive.writestr(name, member)
    return packed.getvalue()


def manifest(**changes):
    def change(name, member):
        return json.dumps(json.loads(member) | changes) if name == "project.json" else member

    return change


def test_a_project_opens_on_a_fresh_store_with_the_data_of_its_pins(restart, tmp_path):
    ann = Visitor()
    first, second = ann.upload(prices(1, 50), "first.csv"), ann.upload(prices(2), "second.csv")
    link = second | {"pin1": show("/data", {"pin": ""}, **first)["link"]["pin1"]}
    before, saved = show("/data", **link), ann.save("/data", link)
    assert saved.headers["Project-Complete"] == "1"
    restart(COPULASCOPE_STORE=tmp_path / "elsewhere")
    bob = Visitor()
    assert bob.save("/data", link).headers["Project-Complete"] == "0"
    assert bob.send("/project/open", saved.data).json == {"route": "/data", "link": link}
    assert sorted(bob.uploads()) == ["first.csv", "second.csv"]
    after = show("/data", **link)["result"]
    assert after["scenarios"] == before["result"]["scenarios"]
    assert after["readings"][0]["baseline"] == "50"
    for digest in bob.uploads().values():
        bob.delete(digest)
    assert entries().keys() == []


def test_a_long_value_brings_the_table_that_it_names(restart, tmp_path):
    ann = Visitor()
    data = cs.data_copula(ann.upload(prices())["table"], "A", "B")
    link = show("/", copula=repr(cs.Mixture([LONG, data], [0.5, 0.5])))["link"]
    before, saved = numbers("/", link), ann.save("/", link).data
    restart(COPULASCOPE_STORE=tmp_path / "elsewhere")
    assert "does not hold it" in show("/", **link)["errors"]["copula"]
    assert show("/", **link)["link"]["copula"] == link["copula"]
    assert numbers("/", ann.send("/project/open", saved).json["link"]) == before
    assert list(ann.uploads()) == ["Table of A, B"]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda saved: prices(), "not a Copulascope project"),
        (lambda saved: b"", "not a Copulascope project"),
        (lambda saved: saved[:-200], "damaged"),
        (lambda saved: repacked(saved, manifest(version=2)), "later release, in format 2"),
        (lambda saved: repacked(saved, manifest(route="/later")), "'/later'.*Upgrade"),
        (lambda saved: repacked(saved, manifest(link={"x": 1})), "damaged"),
        (lambda saved: repacked(saved, lambda n, m: m + b"1" * n.startswith("files")), "damaged"),
        (lambda saved: repacked(saved, lambda n, m: m[::-1] if n[-2:] == "/0" else m), "damaged"),
        (lambda saved: repacked(saved, lambda n, m: None if "dates" in n else m), "damaged"),
    ],
)
def test_a_bad_project_gets_a_message_and_stores_nothing(restart, tmp_path, spoil, message):
    ann = Visitor()
    saved = ann.save("/data", ann.upload(prices())).data
    restart(COPULASCOPE_STORE=tmp_path / "elsewhere")
    refusal = ann.send("/project/open", spoil(saved))
    assert refusal.status_code == 400
    assert re.search(message, refusal.json["failure"])
    assert entries().keys() == []


def test_a_project_too_large_to_unpack_is_refused(restart, monkeypatch):
    ann = Visitor()
    saved = ann.save("/data", ann.upload(prices())).data
    monkeypatch.setattr(projects, "MAX_PROJECT_BYTES", 1000)
    assert "when unpacked" in ann.send("/project/open", saved).json["failure"]


def test_a_long_recipe_is_a_short_link_everywhere_and_exports_spell_it_out(either_store, restart):
    recipe = repr(LONG)
    link = show("/evolution", {"copula:recipe": recipe, "pin": ""}, t="0.01")["link"]
    assert len(recipe) > 6000 > 400 > max(map(len, link.values()))
    restart()
    reloaded = show("/evolution", **link)
    assert widgets(reloaded)["copula:recipe"]["value"] == recipe
    assert reloaded["link"] == link
    assert (
        reloaded["result"]["readings"][0]["baseline"] == reloaded["result"]["readings"][0]["text"]
    )
    assert recipe in perform("python", "/evolution", link)["text"]
    sent = perform("handover", "/evolution", link, to="/")["link"]["copula"]
    assert cs.parse(long_values.spell_out(sent)) == cs.evolve(LONG, 0.01)
    assert len(sent) < 50


def test_a_recipe_of_some_hundred_kilobytes_reads_back_and_an_edit_costs_little(upload_store):
    parts = [cs.rotate(cs.Clayton(theta), 180) for theta in np.linspace(1, 2, 4096)]
    mixtures = [cs.Mixture([cs.Gumbel(theta), *parts[1:]], [2**-12] * 4096) for theta in (2, 2.25)]
    assert len(repr(mixtures[0])) > 200_000
    sizes = []
    for mixture in mixtures:
        assert cs.parse(long_values.spell_out(long_values.shorten(repr(mixture)))) == mixture
        sizes.append(upload_store.currsize)
    assert sizes[1] < 1.1 * sizes[0]


@pytest.mark.parametrize("text", ["stored:" + "0" * 32, "é,\n" * 3000, "x" * 5000, "short"])
def test_any_text_comes_back(upload_store, text):
    assert long_values.spell_out(long_values.shorten(text)) == text


def test_a_full_store_leaves_a_long_value_in_the_link(restart):
    restart(COPULASCOPE_STORE_GB=1e-6)
    reply = show("/", copula=repr(LONG))
    assert "store is full" in reply["errors"]["copula"]
    assert reply["link"]["copula"] == repr(LONG)
