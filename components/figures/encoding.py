"""Numbers and text in the form that Plotly reads."""

import base64
import html
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

_FLOAT32_LIMIT = 1e30


def plain(text: str) -> str:
    """Text that Plotly shows as it is. It would otherwise read tags, and %{...} in a hover."""
    return html.escape(text, quote=False).replace("%{", "&#37;{")


def is_numeric(values: ArrayLike) -> bool:
    return np.asarray(values).dtype.kind in "fiub"


def labels(values: ArrayLike) -> list[str]:
    """Dates or categories as text."""
    array = np.asarray(values)
    if array.dtype.kind == "M":
        whole_days = (array == array.astype("datetime64[D]")).all()
        return np.datetime_as_string(array, unit="D" if whole_days else "s").tolist()
    return [str(item) for item in array]


def encode(values: ArrayLike) -> Any:
    """Numbers as base64 float32, where NaN is a gap. Dates and categories as text."""
    if not is_numeric(values):
        dated = np.asarray(values).dtype.kind == "M"
        return labels(values) if dated else [plain(label) for label in labels(values)]
    array = np.clip(np.asarray(values, dtype=float), -_FLOAT32_LIMIT, _FLOAT32_LIMIT)
    packed = {"dtype": "f4", "bdata": base64.b64encode(array.astype("<f4").tobytes()).decode()}
    return packed | {"shape": f"{array.shape[0]},{array.shape[1]}"} if array.ndim == 2 else packed


def decoded(part: Any) -> Any:
    """A figure with arrays in place of base64, so that a program can read its numbers."""
    if isinstance(part, list):
        return [decoded(item) for item in part]
    if not isinstance(part, dict):
        return part
    if "bdata" not in part:
        return {key: decoded(value) for key, value in part.items()}
    array = np.frombuffer(base64.b64decode(part["bdata"]), f"<{part['dtype']}")
    return array.reshape([int(size) for size in part.get("shape", "-1").split(",")])
