"""Copulas under the heat equation."""

from engine.evolution.evolved import evolve, evolve_discrete, half_life

__all__ = ["evolve", "evolve_discrete", "half_life"]
