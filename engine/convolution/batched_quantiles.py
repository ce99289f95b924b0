"""One quantile under many copulas, in one search: the lines and the margins' work are shared."""

from collections.abc import Sequence

import numpy as np

from engine.arrays import Array
from engine.convolution.conditional import Conditional
from engine.convolution.half_planes import Accuracy, Lines
from engine.convolution.pair import Pair
from engine.copulas.base import Copula, Quantity
from engine.copulas.numeric import inside
from engine.margins.scores import Scores
from engine.supervision import checkpoint


def quantile_under_each(
    copulas: Sequence[Copula], x: Scores, y: Scores, score: float, accuracy: Accuracy
) -> Array:
    """The value of X + Y at one normal score, under each copula."""
    found: dict[Copula, float] = {}
    smooth: dict[Copula, Pair] = {}
    copulas = [copula.reduced() for copula in copulas]
    for copula in dict.fromkeys(copulas):
        checkpoint()
        pair = Pair(copula, x, y, accuracy)
        if not pair.point_mass and [type(integrator) for _, integrator in pair.integrators] == [
            Conditional
        ]:
            smooth[copula] = pair
        else:
            found[copula] = pair.quantiles(np.array([score])).value[0]
    if smooth:
        shared = next(iter(smooth.values()))
        shared.integrators = [(1.0, _Batched(list(smooth), x, y, accuracy))]
        found.update(zip(smooth, shared.quantiles(np.full(len(smooth), score)).value, strict=True))
    return np.array([found[copula] for copula in copulas])


class _Batched(Conditional):
    """Each target of a search has a copula of its own."""

    def __init__(self, copulas: Sequence[Copula], x: Scores, y: Scores, accuracy: Accuracy) -> None:
        super().__init__(copulas[0], x, y, accuracy)
        self.copulas = copulas

    def _evaluate(
        self, method: Quantity, lines: Lines, line: np.ndarray, u: Array, v: Array
    ) -> Array:
        assert lines.target is not None
        target, values, u, v = lines.target[line], np.empty(u.shape), inside(u), inside(v)
        for index in np.unique(target):
            rows = np.flatnonzero(target == index)
            values[rows] = self.copulas[index]._evaluate(method, u[rows], v[rows])
        return values.clip(0.0, 1.0)
