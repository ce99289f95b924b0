"""One-dimensional laws that have a recipe."""

from engine.margins.law import Law
from engine.margins.margin import Margin
from engine.margins.scores import Scores

__all__ = ["Law", "Margin"]
