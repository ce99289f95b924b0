"""A store that a server of version 0.1 wrote, with two of its links and their readings."""

import json
import sqlite3
import zipfile
from contextlib import closing

import diskcache
import pytest

from engine.data import uploads as reading
from serving.uploads import entries
from tests.support.frames import perform, show
from tests.support.server import ROOT
from tests.support.visitors import Visitor, numbers, prices


@pytest.fixture
def old(tmp_path):
    folder = tmp_path / "cache" / "copulascope"
    with zipfile.ZipFile(ROOT / "tests" / "reference" / "store-0.1.zip") as archive:
        archive.extractall(folder)
    with closing(sqlite3.connect(folder / "cache.db")) as database, database:
        database.execute("UPDATE Cache SET expire_time = strftime('%s', 'now') + 3600")
    return folder


def links(folder):
    return json.loads((folder / "links.json").read_text())


def assert_opens_whole(folder):
    # The link of another page goes first, so that it cannot lean on the file being read again.
    for saved in [*reversed(links(folder)), *links(folder)]:
        route, link = saved["route"], saved["link"]
        assert numbers(route, link).items() >= saved["readings"].items()
        assert show(route, **link)["link"].items() >= link.items()
        assert "cs.read_table('prices.csv')" in perform("python", route, link)["text"]


@pytest.mark.parametrize("place", ["default", "setting", "overdue"])
def test_a_folder_opens_whole_and_stops_expiring(old, restart, tmp_path, place):
    if place == "default":
        folders = {"XDG_CACHE_HOME": old.parent, "XDG_DATA_HOME": tmp_path / "data"}
        restart(COPULASCOPE_STORE="", **folders)
    else:
        restart(COPULASCOPE_STORE=old)
    if place == "overdue":
        with closing(sqlite3.connect(old / "cache.db")) as database, database:
            database.execute("UPDATE Cache SET expire_time = 1")
    assert_opens_whole(old)
    new = tmp_path / "data" / "copulascope" if place == "default" else old
    with diskcache.Cache(new / "uploads") as kept, diskcache.Cache(old) as left:
        assert {kept.get(key, expire_time=True)[1] for key in kept} == {None}
        assert not [key for key in left if key.startswith("shelf:")]
    assert old.stat().st_mode & 0o077 == 0


def test_redis_opens_whole_and_stops_expiring(old, redis):
    with diskcache.Cache(old) as written:
        for key in written:
            redis.set(f"copulascope:{key}", written[key], ex=3600)
    assert_opens_whole(old)
    assert {redis.ttl(key) for key in redis.keys("copulascope:uploads:*")} == {-1}
    assert redis.keys("copulascope:shelf:*") == []


def test_old_uploads_are_in_no_list_but_that_of_a_single_user(old, restart):
    restart(COPULASCOPE_STORE=old)
    [(digest, _)] = json.loads(links(old)[0]["link"]["files"])
    bob = Visitor()
    assert bob.uploads() == {}
    bob.upload(entries().get(digest), "bob.csv")
    bob.delete(digest)
    assert numbers("/data", links(old)[0]["link"])["Rows"] == "250"
    assert "prices.csv" not in perform("python", "/evolution", links(old)[1]["link"])["text"]
    restart(COPULASCOPE_SINGLE_USER=1)
    for listed in bob.uploads().values():
        bob.delete(listed)
    assert entries().keys() == []


def test_a_link_keeps_its_settings_when_the_reader_changes_its_table(old, restart, monkeypatch):
    restart(COPULASCOPE_STORE=old)
    monkeypatch.setattr(reading, "join", lambda readings: readings[0].table.iloc[1:])
    link = links(old)[0]["link"]
    opened = show("/data", **link)["link"]
    assert opened["table"] != link["table"]
    assert (opened["x"], opened["start"]) == ("B", "2020-03-02")
    other = Visitor().upload(prices())["files"]
    assert show("/data", {"files": other}, **opened)["link"]["start"] == ""
