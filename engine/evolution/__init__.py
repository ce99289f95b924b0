"""Copulas under the heat equation."""

from engine.evolution.curves import best_nu, rank_curves
from engine.evolution.discretisation import largest_gap_at, scheme_gap
from engine.evolution.evolved import DiscretelyEvolved, Evolved, evolve, evolve_discrete, half_life
from engine.evolution.flow import DECAY_RATE, Flow

__all__ = ["evolve", "evolve_discrete", "half_life"]
