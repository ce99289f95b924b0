"""The manual as the app serves it."""

import html
import re
from functools import cache

import pytest
from flask import Flask

import copulascope as cs
from serving import routes
from serving.manual import site


@cache
def client(prefix="/"):
    server = Flask(__name__)
    routes.add_routes(server, prefix)
    return server.test_client()


@cache
def page(path):
    response = client("/tools/").get(path)
    assert response.status_code == 200, path
    return response.get_data().decode(errors="replace")


def test_every_link_stays_on_the_server_under_its_prefix_and_finds_its_heading():
    broken = []
    for name in site.sources():
        here = f"/tools/manual/{name}"
        for target in set(re.findall(r'(?:href|src|action)="([^"]*)"', page(here))):
            path, _, anchor = html.unescape(target).partition("#")
            if not re.fullmatch(r"/tools/(assets/[\w.]+)?", path):
                assert (path or here).startswith("/tools/manual/"), (name, target)
                if anchor not in ("", *re.findall(r' id="([^"]+)"', page(path or here))):
                    broken.append((name, target))
    assert broken == []


def test_the_reference_has_every_public_name_under_a_heading_of_its_own():
    pages = [page(f"/tools/manual/{name}") for name in site.sources() if name.startswith("api/")]
    found = re.findall(r'<h2 id="([^"]+)">(\w+)</h2>', "".join(pages))
    assert {name for _, name in found} >= set(cs.__all__) - {"__version__"}
    assert [name for anchor, name in found if anchor != name] == []
    assert "<math" in page("/tools/manual/api/families")


@pytest.mark.parametrize(
    ("query", "first"),
    [("cs.fit_garch", "api/timeseries#fit_garch"), ("LONG values", "links#long-values")],
)
def test_search_puts_the_heading_first(query, first):
    text = client().get("/manual/search", query_string={"q": query}).text
    assert re.search(r'class="hit">\s*<a href="([^"]+)"', text)[1] == f"/manual/{first}"


def test_a_query_stays_text_and_a_missing_page_says_so():
    text = client().get("/manual/search", query_string={"q": '"><b>zzzz'}).text
    assert "No section holds" in text and "<b>" not in text
    for path in ("nothing", "../pyproject.toml"):
        response = client().get(f"/manual/{path}")
        assert response.status_code == 404 and "No such page" in response.text
