"""The `CopulaN` interface. Each turns independent normals into dependent normal scores."""

from typing import TYPE_CHECKING

import numpy as np
from scipy.special import ndtr

from engine.arrays import Array, Seed, as_generator
from engine.copulas import Copula
from engine.numerics.score_tables import normal_scores
from engine.parameters import Domain
from engine.values import Value


class CopulaN(Value):
    """The dependence of `dim` variables, numbered from 0."""

    if TYPE_CHECKING:
        # A subclass has it as a field or as a property.
        @property
        def dim(self) -> int: ...

    @property
    def assets(self) -> int:
        """The same as `dim`."""
        return self.dim

    @property
    def streams(self) -> int:
        """How many independent normals one draw takes."""
        return self.dim

    def scores(self, normals: Array) -> Array:
        """Normal scores by (variable, ...), from independent normals by (stream, ...)."""
        raise NotImplementedError

    def pair(self, i: int = 0, j: int = 1) -> Copula:
        """The copula of two of the variables."""
        raise NotImplementedError

    def kendall_tau(self) -> float:
        """The average over all pairs."""
        raise NotImplementedError

    def tau_shifted(self, change: float) -> "CopulaN":
        """This copula with the tau of every pair moved by `change`."""
        raise NotImplementedError

    def sample(self, n: int, rng: Seed = None) -> Array:
        """An (n, dim) array inside (0, 1)."""
        n = Domain.of("[0, 1e8]", whole=True).check("n", n)
        return ndtr(self.scores(as_generator(rng).standard_normal((self.streams, n)))).T


def pair_scores(copula: Copula, normals: Array) -> Array:
    """The normal scores of any bivariate copula, by conditional inversion."""
    second = copula.hinv1(ndtr(normals[0]), ndtr(normals[1]))
    return np.stack([normals[0], normal_scores(second)])
