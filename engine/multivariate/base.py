"""The `CopulaN` interface: one set of public methods over hooks that subclasses fill in."""

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from engine.arrays import Array, Numbers, Seed, as_generator, as_probabilities, labelled_like
from engine.copulas import Copula, numeric, unturned
from engine.errors import InputError
from engine.multivariate.diagrams import Diagram
from engine.numerics.score_tables import normal_scores
from engine.parameters import Domain
from engine.supervision import checkpoint
from engine.values import Value

Order = tuple[int, ...]

_SAMPLE_SIZES = Domain.of("[0, 1e8]", whole=True)
_LEVELS = Domain.of("(0, 1)")


class CopulaN(Value):
    """The dependence of `dim` variables, numbered from 0.

    `U` is one point, or an (n, dim) array or DataFrame of them. Hooks get arrays by (variable,
    point), strictly inside (0, 1), and run with numpy's warnings off.

    Examples
    --------
    >>> model = cs.ArchimedeanN(cs.Gumbel(2), 4)
    >>> U = model.sample(100, rng=0)
    >>> np.allclose(model.inverse_rosenblatt(model.rosenblatt(U)), U)
    True
    """

    title: ClassVar[str] = ""
    # False where `cdf` comes from simulation.
    exact_cdf: ClassVar[bool] = True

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

    @property
    def streams_given(self) -> int:
        """How many one draw of `scores_given` takes."""
        return self.dim

    def cdf(self, U: ArrayLike) -> Numbers:
        """The chance that every variable is at or below its value."""
        u = self._points("U", U)
        if self.dim == 2:
            values = self.pair().cdf(*u)
        else:
            least = np.maximum(u.sum(axis=0) - (self.dim - 1), 0)
            values = np.minimum(np.maximum(self._run(self._cdf, u), least), u.min(axis=0))
        return labelled_like(U, values.reshape(np.shape(U)[:-1]))

    def pdf(self, U: ArrayLike) -> Numbers:
        """The density at each row of `U`."""
        logs = self._run(self._logpdf, self._points("U", U))
        return labelled_like(U, np.exp(np.minimum(logs, 709)).reshape(np.shape(U)[:-1]))

    def logpdf(self, U: ArrayLike) -> Numbers:
        """The logarithm of `pdf`."""
        logs = self._run(self._logpdf, self._points("U", U))
        return labelled_like(U, logs.reshape(np.shape(U)[:-1]))

    def rosenblatt(self, U: ArrayLike, order: Sequence[int] | None = None) -> Any:
        """Independent uniforms: column k is F(k | the variables before k in `order`)."""
        return self._transform(self._rosenblatt, "U", U, order)

    def inverse_rosenblatt(self, W: ArrayLike, order: Sequence[int] | None = None) -> Any:
        """The points whose `rosenblatt` transform is W."""
        return self._transform(self._inverse_rosenblatt, "W", W, order)

    def order(self, first: int | None = None) -> Order:
        """The order that `rosenblatt` takes by default, or one that starts at `first`."""
        start = 0 if first is None else self._variable("first", first)
        return (start, *(k for k in range(self.dim) if k != start))

    def sample(
        self,
        n: int | None = None,
        rng: Seed = None,
        *,
        size: int | None = None,
        given: dict[int, float] | None = None,
    ) -> Array:
        """An (n, dim) array inside (0, 1). `size` is another name for n.

        `given={2: 0.01}` holds variable 2 at 0.01, and draws the others from their law given that.
        """
        n, generator = _SAMPLE_SIZES.check("n", size if n is None else n), as_generator(rng)
        if given is None:
            return ndtr(self.scores(generator.standard_normal((self.streams, n)))).T
        variable, level = self.condition(given)
        normals = generator.standard_normal((self.streams_given, n))
        points = ndtr(self.scores_given(normals, variable, level))
        points[variable] = level
        return points.T

    def condition(self, given: object) -> tuple[int, float]:
        """The variable and the level that `given` names, checked."""
        if not isinstance(given, dict) or len(given) != 1:
            raise InputError(
                f"given must fix one variable, as in {{0: 0.01}}, not {given!r:.60}.", "given"
            )
        ((variable, level),) = given.items()
        return self._variable("given", variable), _LEVELS.check("given", level)

    def scores(self, normals: Array) -> Array:
        """Normal scores by (variable, ...), from independent normals by (stream, ...)."""
        return self._inverted(ndtr(normals[: self.dim]), self.order())

    def scores_given(self, normals: Array, variable: int, level: float) -> Array:
        """`scores`, with one variable held at a level in (0, 1)."""
        w = ndtr(normals[: self.dim])
        w[variable] = level
        return self._inverted(w, self.order(variable))

    def pair(self, i: int = 0, j: int = 1) -> Copula:
        """The copula of two of the variables."""
        raise NotImplementedError

    def kendall_tau(self) -> float:
        """The average over all pairs."""
        return float(self.kendall_matrix()[np.triu_indices(self.dim, 1)].mean())

    def kendall_matrix(self) -> Array:
        """Kendall's tau of every pair."""
        raise NotImplementedError

    def tau_shifted(self, change: float) -> "CopulaN":
        """This copula with the tau of every pair moved by `change`."""
        raise NotImplementedError

    def parts(self) -> tuple[Copula, ...]:
        """The bivariate copulas that it is built from: edges, links or the nodes of a tree."""
        return ()

    def with_parts(self, parts: Sequence[Copula]) -> "CopulaN":
        """The same structure on other `parts`."""
        return self

    def pair_of(self, part: int) -> tuple[int, int]:
        """Two variables whose dependence that part shapes."""
        return 0, 1

    @property
    def parameter_count(self) -> int:
        """As AIC counts them. A model without parts has a correlation for each pair."""
        if parts := self.parts():
            return sum(len(unturned(part).parameters()) for part in parts)
        return self.dim * (self.dim - 1) // 2 + len(self.parameters())

    def diagrams(self, names: Sequence[str]) -> list[Diagram]:
        """Its structure as trees, whose links point at `parts`."""
        return []

    def _cdf(self, u: Array) -> Array:
        raise NotImplementedError

    def _logpdf(self, u: Array) -> Array:
        raise NotImplementedError

    def _rosenblatt(self, u: Array, order: Order) -> Array:
        raise NotImplementedError

    def _inverse_rosenblatt(self, w: Array, order: Order) -> Array:
        raise NotImplementedError

    @property
    def _chunk(self) -> int:
        """How many points a hook gets at a time."""
        return min(8192, 2**20 // self.dim)

    def _run(self, hook: Callable[..., Array], u: Array, *more: Any) -> Array:
        if not u.size:
            return u if more else np.empty(0)
        pieces = []
        with np.errstate(all="ignore"):
            for start in range(0, u.shape[1], self._chunk):
                checkpoint()
                piece = np.ascontiguousarray(u[:, start : start + self._chunk])
                pieces.append(hook(numeric.inside(piece), *more))
        return np.concatenate(pieces, axis=-1)

    def _inverted(self, w: Array, order: Order) -> Array:
        u = self._run(self._inverse_rosenblatt, w.reshape(self.dim, -1), order)
        return normal_scores(u).reshape(w.shape)

    def _transform(self, hook: Callable[..., Array], name: str, given: Any, order: Any) -> Any:
        values = self._run(hook, self._points(name, given), self._checked_order(order))
        return labelled_like(given, np.clip(values, 0, 1).T.reshape(np.shape(given)))

    def _points(self, name: str, points: ArrayLike) -> Array:
        u = as_probabilities(name, points)
        if u.shape[-1:] != (self.dim,):
            raise InputError(
                f"{name} has shape {u.shape}, and the copula links {self.dim} variables. Give a "
                f"row of {self.dim} values for each point.",
                name,
            )
        return u.reshape(-1, self.dim).T

    def _variable(self, name: str, value: object) -> int:
        return Domain(0, self.dim - 1, True, True, True).check(name, value)

    def _two_variables(self, i: int, j: int) -> tuple[int, int]:
        """Negative numbers count from the end, as in a list."""
        whole = Domain(-self.dim, self.dim - 1, True, True, True)
        return whole.check("i", i) % self.dim, whole.check("j", j) % self.dim

    def _checked_order(self, order: Any) -> Order:
        if order is None:
            return self.order()
        listed = tuple(self._variable("order", k) for k in np.ravel(order).tolist())
        if sorted(listed) != list(range(self.dim)):
            raise InputError(
                f"order must list each of 0 to {self.dim - 1} once, not {order!r:.60}.", "order"
            )
        return listed
