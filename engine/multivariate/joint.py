"""A copula with its margins: Sklar's theorem as an object."""

from collections.abc import Iterable, Mapping
from functools import cached_property
from itertools import product
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import logsumexp, ndtr

from engine.arrays import Array, Numbers, Seed, as_generator, as_numbers, labelled_like
from engine.copulas import Copula
from engine.errors import InputError
from engine.margins.discrete import Discrete, as_margin
from engine.multivariate.base import CopulaN
from engine.multivariate.vine import Vine
from engine.numerics.quadrature import crowded_ends
from engine.numerics.sobol import normal_points
from engine.parameters import keyword
from engine.recipes import register
from engine.values import Value

# Gauss nodes across each discrete variable's step, by how many such variables there are.
_STEP_NODES = {1: 64, 2: 32, 3: 16}
_STEP_POINTS, _MOST_CORNERS, _STRATA = 2**13, 10, 32


@register
class Joint(Value):
    """The joint law of variables with these margins and this copula.

    Parameters
    ----------
    copula : Copula or CopulaN
    margins : list, or dictionary by name
        Laws of this package or of scipy.stats, continuous or discrete, in the order of the
        copula's variables.
    names : list of str, optional
        With names, samples are DataFrames, and columns and weights are matched by name.

    Examples
    --------
    >>> joint = cs.Joint(cs.Clayton(2), [cs.Margin("norm"), cs.Margin("expon")])
    >>> round(joint.cdf([0, 1]), 4)
    0.4263
    >>> joint.sample(3, rng=0, given={0: -2.0})[:, 0].tolist()
    [-2.0, -2.0, -2.0]
    """

    copula: Any
    margins: Any
    names: Any = keyword(default=())

    def _validate(self) -> None:
        if not isinstance(self.copula, Copula | CopulaN):
            raise InputError(f"copula must be a copula, not {self.copula!r:.60}.", "copula")
        margins, names = self.margins, self.names
        if isinstance(margins, Mapping | pd.Series):
            names, margins = list(margins.keys()), [law for _, law in margins.items()]
        margins = list(margins) if isinstance(margins, Iterable) else [margins]
        if len(margins) != self.dim:
            raise InputError(
                f"The copula links {self.dim} variables, so give {self.dim} margins, not "
                f"{len(margins)}.",
                "margins",
            )
        self._set("margins", tuple(as_margin(f"margins[{k}]", m) for k, m in enumerate(margins)))
        self._set("names", tuple(map(str, names)) if isinstance(names, Iterable) else ())
        if self.names and not len(set(self.names)) == len(self.names) == self.dim:
            raise InputError(f"Give {self.dim} different names, or none.", "names")

    @cached_property
    def model(self) -> CopulaN:
        """The copula as a `CopulaN`."""
        return self.copula if isinstance(self.copula, CopulaN) else Vine([(0, 1, (), self.copula)])

    @property
    def dim(self) -> int:
        return self.model.dim

    def cdf(self, x: ArrayLike) -> Numbers:
        """The chance that every variable is at or below its value."""
        u = np.transpose(
            [m.cdf(own) for m, own in zip(self.margins, self._columns(x), strict=True)]
        )
        return labelled_like(x, np.reshape(self.model.cdf(u), np.shape(x)[:-1]))

    def pdf(self, x: ArrayLike) -> Numbers:
        """The density in the continuous variables, and the probability in the discrete ones."""
        return labelled_like(x, np.exp(np.asarray(self.logpdf(x))))

    def logpdf(self, x: ArrayLike) -> Numbers:
        """The logarithm of `pdf`."""
        pairs = list(zip(self.margins, self._columns(x), strict=True))
        steps = [k for k, margin in enumerate(self.margins) if isinstance(margin, Discrete)]
        u = np.transpose([margin.cdf(own) for margin, own in pairs])
        sizes = np.transpose(
            [(m.pmf if k in steps else m.pdf)(own) for k, (m, own) in enumerate(pairs)]
        )
        with np.errstate(divide="ignore"):
            own = np.log(sizes).sum(axis=1)
            possible = own > -np.inf
            own[possible] += self._log_mean_density(u[possible], sizes[possible][:, steps], steps)
        return labelled_like(x, own.reshape(np.shape(x)[:-1]))

    def sample(
        self, n: int | None = None, rng: Seed = None, *, size: int | None = None, given: Any = None
    ) -> Any:
        """An (n, dim) table. `given={0: -0.03}` fixes one variable, by number or name."""
        n, generator = size if n is None else n, as_generator(rng)
        if given is None:
            u = self.model.sample(n, generator)
        else:
            variable, value = self.variable_given(given)
            u = self._given(n, generator, variable, value)
        x = np.transpose([margin.ppf(own) for margin, own in zip(self.margins, u.T, strict=True)])
        if given is not None:
            x[:, variable] = value
        return pd.DataFrame(x, columns=pd.Index(self.names)) if self.names else x

    def variable_given(self, given: object) -> tuple[int, float]:
        """The number of the one variable that `given` names, and its value."""
        if not isinstance(given, dict) or len(given) != 1:
            raise InputError(
                f"given must fix one variable, as in {{0: 0.01}}, not {given!r:.60}.", "given"
            )
        ((key, value),) = given.items()
        if isinstance(key, str) and key not in self.names:
            raise InputError(f"No variable is named {key!r:.40}. Give its name or number.", "given")
        if (number := as_numbers("given", value)).ndim:
            raise InputError(f"given must hold one number, not {value!r:.60}.", "given")
        key = self.names.index(key) if isinstance(key, str) else key
        return self.model._variable("given", key), float(number)

    def _given(self, n: Any, rng: np.random.Generator, variable: int, value: float) -> Array:
        margin = self.margins[variable]
        top, step = float(margin.cdf(value)), float(getattr(margin, "pmf", np.zeros_like)(value))
        if not step > 0 if isinstance(margin, Discrete) else not 0 < top < 1:
            raise InputError(
                f"Variable {variable} cannot be {value:g}. Give a likelier value.", "given"
            )
        if not step:
            return self.model.sample(n, rng, given={variable: top})
        # A discrete value stands for a whole step of levels.
        u = self.model.sample(n, rng)
        for stratum, rows in enumerate(np.array_split(rng.permutation(len(u)), _STRATA)):
            share = (stratum + rng.random()) / _STRATA if len(u) >= _STRATA else rng.random()
            level = min(max(top - step * share, 1e-15), 1 - 1e-15)
            u[rows] = self.model.sample(rows.size, rng, given={variable: level})
        return u

    def _log_mean_density(self, u: Array, widths: Array, steps: list[int]) -> Array:
        """log of the copula's density, averaged over the discrete variables' steps below u."""
        if not steps or not len(u):
            return self.model.logpdf(u)

        def lowered(shares: Any) -> Array:
            points = u.copy()
            points[:, steps] -= widths * shares
            return np.clip(points, 0, 1)

        if self.dim == 2 and len(steps) == 1:
            pair = self.model.pair()
            law = pair.hfunc1 if steps == [1] else pair.hfunc2
            return np.log(np.maximum(law(u) - law(lowered(1)), 0) / widths[:, 0])
        if len(steps) == self.dim <= _MOST_CORNERS and (self.model.exact_cdf or self.dim == 2):
            corners = product((0, 1), repeat=self.dim)
            mass = sum((-1) ** sum(corner) * self.model.cdf(lowered(corner)) for corner in corners)
            return np.log(np.maximum(mass, 0) / widths.prod(axis=1))
        shares, weights = _step_rule(len(steps))
        found = np.empty(len(u))
        for row, point in enumerate(u):
            points = np.tile(point, (weights.size, 1))
            points[:, steps] -= widths[row] * shares
            found[row] = logsumexp(self.model.logpdf(np.clip(points, 0, 1)), b=weights)
        return found

    def _columns(self, x: Any) -> Array:
        if isinstance(x, pd.DataFrame | pd.Series):
            labels = x.rename(columns=str) if isinstance(x, pd.DataFrame) else x.rename(str)
            x = labels[list(self.names)] if set(labels.keys()) == set(self.names) else x
        values = as_numbers("x", x)
        if values.shape[-1:] != (self.dim,):
            raise InputError(
                f"x has shape {values.shape}. Give {self.dim} values for each point.", "x"
            )
        return values.reshape(-1, self.dim).T


def _step_rule(count: int) -> tuple[Array, Array]:
    if count not in _STEP_NODES:
        return ndtr(normal_points(count, _STEP_POINTS, 0)).T, np.full(
            _STEP_POINTS, 1 / _STEP_POINTS
        )
    nodes, weights = (
        np.array([*product(x, repeat=count)]) for x in crowded_ends(_STEP_NODES[count])
    )
    return nodes, weights.prod(axis=1)
