"""One-dimensional laws that have a recipe."""

from engine.margins.discrete import DiscreteMargin
from engine.margins.law import Law
from engine.margins.margin import Margin
from engine.margins.pareto_tails import MARGINS, ParetoTails, fit_margin
from engine.margins.scores import Scores

__all__ = ["DiscreteMargin", "Law", "Margin", "ParetoTails", "fit_margin"]
