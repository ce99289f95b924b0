"""One-dimensional laws that have a recipe."""

from engine.margins.law import Law
from engine.margins.margin import Margin

__all__ = ["Law", "Margin"]
