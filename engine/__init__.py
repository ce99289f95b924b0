"""Copulascope's mathematics. Programs use it as `import copulascope as cs`.

The public API is `__all__`, gathered from the packages. A package offers the dashboard further
names, which may change.
"""

# ruff: noqa: F403

from typing import Any

from engine import (
    convolution,
    copulas,
    credit,
    data,
    evolution,
    fitting,
    fourier,
    levy,
    margins,
    multivariate,
    pricing,
    processes,
    risk,
    timeseries,
)
from engine.arrays import Array
from engine.caching import cached
from engine.convolution import *
from engine.copulas import *
from engine.credit import *
from engine.data import *
from engine.errors import DataWarning, InputError, Interrupted
from engine.evolution import *
from engine.fitting import *
from engine.former_homes import keep_former_homes
from engine.fourier import *
from engine.levy import *
from engine.margins import *
from engine.multivariate import *
from engine.parameters import Domain
from engine.pricing import *
from engine.processes import *
from engine.progress import progress
from engine.recipes import REGISTRY as _REGISTRY
from engine.recipes import parse
from engine.risk import *
from engine.supervision import checkpoint, stage
from engine.timeseries import *

# Spelled one package a line, which is the form that editors and type checkers can follow.
__all__ = ["DataWarning", "InputError", "parse", "progress"]
__all__ += margins.__all__
__all__ += copulas.__all__
__all__ += multivariate.__all__
__all__ += evolution.__all__
__all__ += processes.__all__
__all__ += convolution.__all__
__all__ += fourier.__all__
__all__ += levy.__all__
__all__ += data.__all__
__all__ += fitting.__all__
__all__ += timeseries.__all__
__all__ += risk.__all__
__all__ += pricing.__all__
__all__ += credit.__all__
__all__ += sorted(set(_REGISTRY) - set(__all__))

keep_former_homes(globals())


def __getattr__(name: str) -> Any:
    """Every name that a recipe may call is an attribute, so a new family needs no export."""
    if name in _REGISTRY:
        return _REGISTRY[name]
    raise AttributeError(f"module 'engine' has no attribute {name!r}")
