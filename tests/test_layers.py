"""Imports run one way, with no circle, and pages know only the engine's packages."""

import ast
from functools import cache
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
FORBIDDEN = {
    "engine": {"app", "serving", "pages", "components", "copulascope", "dash", "plotly", "flask"},
    "components": {"app", "serving", "pages"},
    "pages": {"app", "serving", "dash", "plotly", "flask"},
    "serving": {"app"},
}
# A package of the engine may import those before it.
ENGINE_ORDER = [
    *("numerics", "margins", "copulas", "multivariate"),
    *("evolution", "processes", "convolution", "fourier", "levy"),
    *("data", "fitting", "timeseries", "risk", "pricing", "credit"),
]
FILES = {
    ".".join(path.relative_to(ROOT).with_suffix("").parts).removesuffix(".__init__"): path
    for layer in [*FORBIDDEN, "copulascope"]
    for path in (ROOT / layer).rglob("*.py")
}


@cache
def imports(module):
    """The modules that it imports anywhere, in functions and for type checkers too."""
    found = set()
    for node in ast.walk(ast.parse(FILES[module].read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            found |= {alias.name for alias in node.names}
        elif isinstance(node, ast.ImportFrom):
            assert node.level == 0, f"{module} has a relative import"
            inner = (f"{node.module}.{alias.name}" for alias in node.names)
            found |= {name if name in FILES else node.module for name in inner}
    return found


def edges(layer):
    found = [(m, name) for m in FILES if m.split(".")[0] == layer for name in imports(m)]
    assert found
    return found


@pytest.mark.parametrize("layer", FORBIDDEN)
def test_no_layer_imports_one_above_it(layer):
    assert [(m, name) for m, name in edges(layer) if name.split(".")[0] in FORBIDDEN[layer]] == []


def test_the_engine_imports_from_later_packages_to_earlier_ones():
    def rank(module):
        if module == "engine":
            return len(ENGINE_ORDER)
        package = module.split(".")[1]
        return ENGINE_ORDER.index(package) if (ROOT / "engine" / package).is_dir() else -1

    inner = [(m, name) for m, name in edges("engine") if name.split(".")[0] == "engine"]
    assert [(m, name) for m, name in inner if rank(name) > rank(m)] == []


def test_no_modules_import_each_other_in_a_circle():
    TopologicalSorter({module: imports(module) & FILES.keys() for module in FILES}).prepare()


def test_pages_never_import_each_other():
    inner = [(m, name) for m, name in edges("pages") if "." in m and name.startswith("pages.")]
    assert [(m, name) for m, name in inner if m.split(".")[1] != name.split(".")[1]] == []


def test_pages_import_the_engines_packages_and_none_of_their_modules():
    inner = [(m, name) for m, name in edges("pages") if name.startswith("engine.")]
    packages = {f"engine.{package}" for package in ENGINE_ORDER}
    assert [(m, name) for m, name in inner if name not in packages] == []
