"""Settings from the environment."""

import math
import os
import sys
from contextlib import suppress
from pathlib import Path

import plotly

PLOTLY_PATH = f"vendor/plotly-{plotly.__version__}.min.js"


def redis_url() -> str:
    return os.environ.get("COPULASCOPE_REDIS_URL", "")


def path_prefix() -> str:
    """Where the app stands behind a proxy, with a slash at each end."""
    return f"/{os.environ.get('COPULASCOPE_PATH_PREFIX', '').strip('/')}/".replace("//", "/")


def store_folder() -> Path:
    """COPULASCOPE_STORE, or else the place where this system keeps a user's data."""
    if folder := os.environ.get("COPULASCOPE_STORE"):
        return Path(folder)
    base = os.environ.get("XDG_DATA_HOME") or os.environ.get("LOCALAPPDATA")
    usual = "Library/Application Support" if sys.platform == "darwin" else ".local/share"
    return Path(base or Path.home() / usual) / "copulascope"


def former_store_folder() -> Path:
    """Where version 0.1 kept its store."""
    if folder := os.environ.get("COPULASCOPE_STORE"):
        return Path(folder)
    base = os.environ.get("XDG_CACHE_HOME") or os.environ.get("LOCALAPPDATA")
    return Path(base or Path.home() / ".cache") / "copulascope"


def store_bytes() -> float:
    return _positive("COPULASCOPE_STORE_GB", 4) * 2**30


def retention_seconds() -> float:
    """How long an upload stays unused before it is removed. By default, for ever."""
    return _positive("COPULASCOPE_RETENTION_DAYS", math.inf) * 86_400


def single_user() -> bool:
    """Whether every visitor is the same person, who may list and delete all uploads."""
    return os.environ.get("COPULASCOPE_SINGLE_USER", "").lower() in ("1", "true", "yes")


def _positive(name: str, default: float) -> float:
    from engine import InputError  # `app` reads settings before it loads the engine

    text = os.environ.get(name, "")
    with suppress(ValueError):
        if (number := float(text or default)) > 0:
            return number
    raise InputError(f"{name} is {text!r:.40}. Give a number above 0, or leave it unset.")


def lesson_folders() -> list[Path]:
    folders = os.environ.get("COPULASCOPE_LESSONS", "").split(os.pathsep)
    return [Path(folder) for folder in folders if folder]
