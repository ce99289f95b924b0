"""Exchangeable Archimedean copulas."""

import numpy as np
from scipy.special import ndtr

from engine.arrays import Array
from engine.copulas import Clayton, Comonotone, Copula, Frank, Gumbel, Independence
from engine.copulas.archimedean import Archimedean
from engine.errors import InputError
from engine.multivariate.base import CopulaN, pair_scores
from engine.multivariate.correlation import MAX_DIM
from engine.numerics.score_tables import normal_scores
from engine.parameters import parameter
from engine.recipes import register


@register
class ArchimedeanN(CopulaN):
    """Clayton, Gumbel or Frank, with every pair of `dim` variables linked by `c`.

    Draws share one frailty V: U_i = psi(E_i / V) for exponential E_i (Marshall and Olkin, 1988).
    """

    c: Copula
    dim: int = parameter("d", "variables", f"[2, {MAX_DIM}]", typical=(3, 10), start=3, whole=True)

    def _validate(self) -> None:
        if not isinstance(self.c, Clayton | Gumbel | Frank | Independence | Comonotone):
            raise InputError(
                f"c must be a Clayton, Gumbel or Frank copula, not {self.c!r:.60}.", "c"
            )
        if self.dim > 2 and self.kendall_tau() < 0:
            raise InputError(
                f"{self.c!r} is negative dependence, which is not offered for {self.dim} variables "
                "at once. Use theta from 0 up, or a correlation matrix.",
                "c",
            )

    @property
    def streams(self) -> int:
        return self.dim + 2

    def pair(self, i: int = 0, j: int = 1) -> Copula:
        return self.c

    def kendall_tau(self) -> float:
        return self.c.kendall_tau()

    def tau_shifted(self, change: float) -> CopulaN:
        family = type(self.c) if isinstance(self.c, Clayton | Gumbel | Frank) else Frank
        return self.replace(c=family.from_tau(self.kendall_tau() + change))

    def scores(self, normals: Array) -> Array:
        c, common, own, second = self.c, normals[0], normals[1:-1], normals[-1]
        if self.dim == 2:
            return pair_scores(c, normals)
        if not isinstance(c, Archimedean) or c.kendall_tau() == 1:
            return np.broadcast_to(common, own.shape)
        if c.kendall_tau() < 1e-8:
            return own
        with np.errstate(divide="ignore", over="ignore"):
            log_ratio = np.log(-np.log(ndtr(own))) - c._log_frailty(common, second)
            return normal_scores(c._inverse(log_ratio))
