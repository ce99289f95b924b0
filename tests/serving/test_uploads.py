"""How uploads are kept, listed and removed, on disk and in Redis."""

import os
import stat
import sys
import time
from types import SimpleNamespace

import pytest

import engine as cs
from serving import settings, upload_lists, uploads
from serving.uploads import entries
from tests.support.frames import perform, show
from tests.support.server import serve, upload, wait_for
from tests.support.visitors import Visitor, numbers, prices

DAY = 86_400


@pytest.fixture
def wait(monkeypatch):
    """Lets days pass, and then has the server tidy up."""
    now = [time.time()]
    for module in (uploads, upload_lists):
        monkeypatch.setattr(module, "time", SimpleNamespace(time=lambda: now[0]))

    def days(count):
        now[0] += count * DAY
        upload_lists.remove_unused()

    return days


def on_disk(folder, content):
    return any(content in path.read_bytes() for path in folder.rglob("*") if path.is_file())


def test_an_upload_stays_until_it_is_deleted_and_then_nothing_is_left(either_store, restart, wait):
    ann = Visitor()
    link = ann.upload(prices())
    wait(3650)
    restart()
    assert numbers("/data", link)["Rows"] == "60"
    ann.delete(ann.uploads()["prices.csv"])
    assert entries().keys() == []
    assert "prices.csv has expired or was deleted" in show("/data", **link)["problem"]["message"]
    ann.upload(prices())
    assert numbers("/data", link)["Rows"] == "60"


def test_a_deleted_file_leaves_the_disk(restart):
    ann, folder = Visitor(), settings.store_folder()
    ann.upload(prices(), "secret-merger.csv")
    assert on_disk(folder, prices())
    ann.delete(ann.uploads()["secret-merger.csv"])
    assert not on_disk(folder, prices()[-60:]) and not on_disk(folder, b"secret-merger")


def test_nobody_lists_or_deletes_the_files_of_another(either_store):
    ann, bob = Visitor(), Visitor()
    hers = ann.upload(prices(), "ann.csv")
    digest = ann.uploads()["ann.csv"]
    assert bob.uploads() == {}
    bob.delete(digest)
    his = bob.upload(prices(), "bob.csv")
    assert (ann.uploads(), bob.uploads()) == ({"ann.csv": digest}, {"bob.csv": digest})
    bob.delete(digest)
    # Another file with the same numbers shares its table with hers.
    assert bob.upload(prices() + b"\n", "copy.csv")["table"] == hers["table"] == his["table"]
    bob.delete(bob.uploads()["copy.csv"])
    assert ann.uploads() == {"ann.csv": digest}
    assert len(cs.data_copula(hers["table"], "A", "B").returns()) == 59


def test_a_single_user_has_one_list_in_every_browser(restart):
    Visitor().upload(prices())
    restart(COPULASCOPE_SINGLE_USER=1)
    other = Visitor()
    other.delete(other.uploads()["prices.csv"])
    assert entries().keys() == []


def test_each_snippet_names_only_the_file_of_its_own_user(restart):
    links = {name: Visitor().upload(prices(), name) for name in ("ann.csv", "bob.csv")}
    for name, link in links.items():
        sent = perform("handover", "/data", link, to="/evolution")["link"]
        onward = perform("handover", "/evolution", show("/evolution", **sent)["link"], to="/")
        for route, opened in (("/data", link), ("/evolution", sent), ("/", onward["link"])):
            snippet = perform("python", route, opened)["text"]
            assert f"cs.read_table('{name}')" in snippet
            assert sum(other in snippet for other in links) == 1
    bare = perform("python", "/evolution", {"copula": sent["copula"], "origins": "[1"})["text"]
    assert ".csv" not in bare and "cs.read_table(" in bare


def test_retention_is_renewed_by_any_use(either_store, restart, wait):
    restart(COPULASCOPE_RETENTION_DAYS=7)
    ann = Visitor()
    read, pinned, _ = (ann.upload(prices(i), f"{i}.csv") for i in range(3))
    sent = perform("handover", "/data", pinned, to="/evolution")["link"]
    pin = show("/evolution", {"pin": ""}, **sent)["link"]["pin1"]
    for _ in range(3):
        wait(5)
        assert numbers("/data", read)["Rows"] == "60"
        assert "cannot be shown" not in str(show("/evolution", pin1=pin)["result"]["notes"])
    assert sorted(ann.uploads()) == ["0.csv", "1.csv"]
    wait(8)
    assert entries().keys() == []


def test_retention_is_enforced_on_the_disk_of_an_idle_server(tmp_path):
    environment = {"COPULASCOPE_STORE": str(tmp_path), "COPULASCOPE_RETENTION_DAYS": "0.00002"}
    with serve("--workers", "1", **environment) as server:
        upload(server.url, prices())
        assert on_disk(tmp_path, prices())
        wait_for(lambda: not list(tmp_path.rglob("*.val")), seconds=30)


@pytest.mark.parametrize("kind", ["disk", "redis"])
def test_a_full_store_refuses_the_new_and_keeps_the_old(kind, restart, request):
    if kind == "redis":
        request.getfixturevalue("redis").config_set("maxmemory", "8mb")
    else:
        restart(COPULASCOPE_STORE_GB=0.006)
    ann = Visitor()
    link = ann.upload(prices())
    kept = []
    while (answer := ann.send("/upload", os.urandom(2**19), name=len(kept))).status_code == 200:
        kept.append(answer.json["hash"])
        assert len(kept) < 16
    assert answer.status_code == 507 and "store is full" in answer.json["failure"]
    assert len(ann.uploads()) == len(kept) + 1 > 3
    assert numbers("/data", link)["Rows"] == "60"
    for digest in kept:
        ann.delete(digest)
    assert ann.send("/upload", os.urandom(2**19)).status_code == 200


def test_a_table_that_found_no_room_is_read_once_there_is_some(restart):
    link = {"files": f'[["{Visitor().send("/upload", prices()).json["hash"]}","p.csv"]]'}
    restart(COPULASCOPE_STORE_GB=1e-6)
    assert "store is full" in show("/data", **link)["problem"]["message"]
    restart(COPULASCOPE_STORE_GB=1)
    assert numbers("/data", link | {"view": "table"})["Rows"] == "60"


@pytest.mark.parametrize("part", ["1", "dates", "header"])
def test_what_redis_evicted_of_a_table_is_repaired_by_the_file(redis, restart, part):
    ann = Visitor()
    link = ann.upload(prices())
    before, evicted = numbers("/data", link), [f"table:{link['table']}:{part}"]
    evicted.append(ann.uploads()["prices.csv"])
    assert redis.delete(*(f"copulascope:uploads:{key}" for key in evicted)) == 2
    restart()
    assert "Add the same file again" in show("/data", **link)["problem"]["message"]
    ann.upload(prices())
    assert numbers("/data", link) == before
    assert {redis.ttl(key) for key in redis.keys("copulascope:uploads:*")} == {-1}


@pytest.mark.parametrize(("before", "after"), [(0o755, 0o700), (0o1777, 0o1777)])
def test_an_existing_folder_is_closed_to_other_accounts(restart, before, after):
    folder = settings.store_folder()
    (folder / "uploads").mkdir(parents=True)
    folder.chmod(before)
    Visitor().upload(prices())
    assert stat.S_IMODE(folder.stat().st_mode) == after
    assert {stat.S_IMODE(path.stat().st_mode) for path in folder.iterdir()} == {0o700}


def test_the_default_folder_is_for_data_and_a_bad_setting_is_named(monkeypatch, tmp_path):
    for name in ("COPULASCOPE_STORE", "XDG_DATA_HOME", "LOCALAPPDATA"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("HOME", str(tmp_path))
    monkeypatch.setattr(sys, "platform", "linux")
    assert settings.store_folder() == tmp_path / ".local/share/copulascope"
    for text in ("week", "0", "nan"):
        monkeypatch.setenv("COPULASCOPE_RETENTION_DAYS", text)
        with pytest.raises(cs.InputError, match=f"RETENTION_DAYS is '{text}'"):
            settings.retention_seconds()
