"""The manual's examples run, and its links lead somewhere."""

import doctest
import inspect
import re
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest

import copulascope as cs

ROOT = Path(__file__).parents[1]
DOCS = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]


def examples(path):
    return re.findall(r"^```python\n(.*?)^```", path.read_text(encoding="utf-8"), re.S | re.M)


def assert_runs(text, namespace, name):
    test = doctest.DocTestParser().get_doctest(text, namespace, name, "", 0)
    flags = doctest.ELLIPSIS | doctest.NORMALIZE_WHITESPACE
    assert test.examples and doctest.DocTestRunner(optionflags=flags).run(test).failed == 0


@pytest.mark.parametrize(
    "path",
    [path for path in DOCS if examples(path) and path.name != "architecture.md"],
    ids=lambda path: str(path.relative_to(ROOT)),
)
def test_examples_run(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    namespace = {"__name__": "example"}
    for example in examples(path):
        exec(example, namespace)


@pytest.mark.parametrize(
    "path", [path for path in DOCS if "```pycon" in path.read_text("utf-8")], ids=lambda p: p.name
)
def test_a_guide_prints_what_it_shows(path, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert_runs(path.read_text("utf-8").replace("```", ""), {}, path.name)


def test_the_example_family_product_and_page_need_nothing_more():
    # In a process of its own, as it registers a family and a product.
    check = """
from components.figures.theme import THEMES
from components.shell import exports, frame
from components.shell.visit import Site, Visit
from tests.support.copula_laws import assert_copula, assert_derivatives_agree

site = Site({page.route: page}, {})
visit = Visit.open(site, page, {}, {"copula:family": "Cubic", "copula:theta": "0.2", "pin": ""})
assert visit.link["copula"] == "Cubic(theta=0.2)" and visit.pins
assert frame.result_or_problem(visit, THEMES["dark"], False)["result"]["scenarios"]
assert_copula(cs.rotate(cs.Cubic(0.2), 90))
assert_derivatives_agree(cs.Cubic(-0.5))
exec(exports.as_python(visit.scene), {})

from tests.support.frames import readings, show
from tests.support.snippets import assert_snippet_gives_the_readings

alike = cs.Market((0.2, 0.2), cs.Comonotone(), rate=0.03, steps_per_year=4)
quote, one = cs.price(cs.Ladder(1, 1e6), alike), cs.price(cs.RainbowOption(1, 1), alike)
assert abs(quote.value - one.value) <= quote.error + one.error
for view in ("price", "surface", "tau", "levels", "paths", "risks"):
    reply = show("/pricing", {"rung": "1.1"}, product="ladder", view=view, maturity="0.5")
    assert reply["link"]["rung"] == "1.1" and "Price" in readings(reply)
    assert_snippet_gives_the_readings("/pricing", reply["link"], slow_parts=view != "tau")
"""
    program = "\n".join([*examples(ROOT / "docs" / "architecture.md"), check])
    subprocess.run([sys.executable, "-c", program], cwd=ROOT, check=True)


@pytest.mark.parametrize("path", DOCS, ids=lambda path: str(path.relative_to(ROOT)))
def test_links_lead_somewhere(path):
    text = re.sub(r"```.*?```|`[^`\n]*`", "", path.read_text(encoding="utf-8"), flags=re.S)
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", text)
    assert [target for target in targets if not (path.parent / target).exists()] == []


@pytest.mark.parametrize("name", [name for name in cs.__all__ if name != "__version__"])
def test_a_public_name_has_its_parameters_and_an_example_that_runs(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    public = getattr(cs, name)
    text = inspect.cleandoc(public.__doc__)
    assert not text.startswith(f"{name}(")  # what a dataclass gets when it has no docstring
    if public is not cs.DataWarning and "Attributes\n---" not in text:  # a result is never called
        section = re.split(r"\n\w+\n---", text.partition("Parameters\n---")[2])[0]
        listed = re.findall(r"\w+", " ".join(re.findall(r"^\S[^:\n]*", section, re.M)))
        assert [p for p in inspect.signature(public).parameters if p not in listed] == []
    assert_runs(text, {"cs": cs, "np": np}, name)
