"""Copulascope: how dependence behaves and moves. `import copulascope as cs`."""

# ruff: noqa: F403

from typing import Any

import engine
from copulascope.linking import link
from copulascope.plotting import plot
from engine import *

__version__ = "0.2.0"

__all__ = ["__version__", "link", "plot"]
__all__ += engine.__all__


def __getattr__(name: str) -> Any:
    """A family or product that is registered later is an attribute too."""
    if name in engine.recipes.REGISTRY:
        return engine.recipes.REGISTRY[name]
    raise AttributeError(f"module 'copulascope' has no attribute {name!r}")
