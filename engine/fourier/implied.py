"""The copula that a model implies at a horizon, and its margins."""

import numpy as np

from engine.caching import cached
from engine.copulas import Comonotone, Countermonotone
from engine.copulas.base import Copula
from engine.errors import InputError
from engine.fourier import series, transform_route
from engine.fourier.clock_route import Mixed
from engine.fourier.mixed_margin import MixedMargin, mixture_of
from engine.fourier.model import HORIZONS, ClockModel, TransformModel
from engine.fourier.transform_route import Transformed
from engine.fourier.zoom import Zoomed
from engine.margins import Law
from engine.margins.scores import Affine, Scores
from engine.parameters import keyword, parameter
from engine.recipes import register

ROUTES = ("auto", "transform", "clock")
# Past this error a series rings too much to be a copula.
WORST_ERROR = 1e-3
# What the clock route's quantile tables and its other fixed rules may add.
_CLOCK_FLOOR = 2e-10
_PROBES = np.array([0.01, 0.1, 0.23, 0.37, 0.5, 0.63, 0.77, 0.9, 0.99])


class FourierCopula(Copula):
    """`route` is the one in use, "transform" or "clock", and `error` is what it reached."""

    model: TransformModel
    t: float = parameter("t", "horizon", HORIZONS, typical=(0.05, 10), start=1, log=True)
    route: str = keyword(default="auto")

    call = "fourier_copula"

    def _validate(self) -> None:
        if not isinstance(self.model, TransformModel):
            raise InputError(
                "model must be a NIG, VarianceGamma, BrownianWithDrift, JumpDiffusion or MGFModel, "
                f"not {self.model!r:.60}.",
                "model",
            )
        if not isinstance(self.route, str) or self.route not in ROUTES:
            raise InputError(
                f"route cannot be {self.route!r:.40}. Choose from: {', '.join(ROUTES)}.", "route"
            )
        if self.route == "auto":
            self._set("route", self._usual_route)
        if self.route == "transform":
            series.plan(self.model, self.t)
        else:
            mixture_of(self._clock_model, self.t, 0.0)

    @property
    def _clock_model(self) -> ClockModel:
        if not isinstance(self.model, ClockModel):
            raise InputError("This model has no clock. Use route='transform'.", "route")
        return self.model

    @property
    def _usual_route(self) -> str:
        return "clock" if isinstance(self.model, ClockModel) else "transform"

    def _arguments(self) -> list[str]:
        printed = super()._arguments()
        return printed[:-1] if self.route == self._usual_route else printed

    @property
    def error(self) -> float:
        """An estimate of the largest absolute error of `cdf`."""
        if self._bound() is not None:
            return 0.0
        if self.route == "transform":
            return transform_route.error(Transformed(self.model, self.t))
        return _clock_error(self._clock_model, self.t)

    @property
    def terms(self) -> tuple[int, ...]:
        """The size of the sum: nodes along each frequency axis, or the clock's normal parts."""
        if self.route == "transform":
            return tuple(2 * n + 1 for n in series.plan(self.model, self.t).frequencies)
        return (mixture_of(self._clock_model, self.t, 0.0).weights.size,)

    def margins(self) -> tuple[Law, Law]:
        """The laws of X_t and Y_t."""
        return ImpliedMargin(self, 0), ImpliedMargin(self, 1)

    def _bound(self) -> Copula | None:
        sign = self.model.perfect_dependence() if isinstance(self.model, ClockModel) else 0
        return Comonotone() if sign > 0 else Countermonotone() if sign < 0 else None

    def _special_case(self) -> Copula:
        if (bound := self._bound()) is not None:
            return bound
        if self.route == "clock":
            return _by_clock(self._clock_model, self.t, 0.0)
        if not self.error <= WORST_ERROR:
            advice = "Use the clock route" if self._usual_route == "clock" else "Add a normal part"
            raise InputError(
                f"The transform decays too slowly at t = {self.t:.4g}: the error is still "
                f"{self.error:.1g} with {' x '.join(map(str, self.terms))} nodes. {advice}, or "
                "raise t.",
                "route",
            )
        return Transformed(self.model, self.t)


def _by_clock(model: ClockModel, t: float, offset: float) -> Copula:
    mixed = Mixed(model, t, offset)
    return Zoomed(mixed) if mixed.mixture.self_similar else mixed


@cached
def _clock_error(model: ClockModel, t: float) -> float:
    """With the nodes moved by half a step, the trapezoidal rule's error changes its sign."""
    first, second = (_by_clock(model, t, o).cdf(_PROBES[:, None], _PROBES) for o in (0.0, 0.5))
    rounding = 1e-14 * mixture_of(model, t, 0.0).remoteness()
    return float(np.abs(first - second).max() + rounding + _CLOCK_FLOOR)


class ImpliedMargin(Law):
    copula: FourierCopula
    axis: int

    def _parts(self) -> tuple[MixedMargin | series.SeriesMargin, float, float]:
        """A route's own margin, and the factor and shift that give it the model's units."""
        model, t, axis = self.copula.model, self.copula.t, self.axis
        if self.copula.route == "clock":
            mixed = Mixed(self.copula._clock_model, t)
            return mixed.margin(axis), 1.0, mixed.mixture.origin[axis]
        self.copula.reduced()  # refuses a series that has not converged
        plan = series.plan(model, t)
        return Transformed(model, t).margin(axis), plan.widths[axis], plan.starts[axis]

    def scores(self) -> Scores:
        return Affine(*self._parts())

    def _mean(self) -> float:
        margin, factor, shift = self._parts()
        return shift + factor * margin.moments()[0]

    def _std(self) -> float:
        margin, factor, _ = self._parts()
        return factor * margin.moments()[1]


@register
def fourier_copula(model: TransformModel, t: float, route: str = "auto") -> FourierCopula:
    """The copula of (X_t, Y_t) under `model`.

    The route "transform" inverts the moment generating function, and suits any model. "clock"
    mixes normal pairs over a built-in model's clock. "auto" takes the clock where there is one.

    Parameters
    ----------
    model : NIG, VarianceGamma, BrownianWithDrift, JumpDiffusion or MGFModel
    t : float
        The horizon.
    route : {"auto", "transform", "clock"}
        The clock is quicker, and stays right at short horizons and in the far corners.

    Returns
    -------
    Copula
        It also has the `route` taken, the `terms` of its sum, an estimate of the largest `error` of
        its cdf, and `margins()`, the laws of X and Y.

    Examples
    --------
    >>> model = cs.NIG(alpha=10.2, beta=(-3.8, -2.5), delta=0.15, structure=[[1, -1], [-1, 2]])
    >>> round(cs.fourier_copula(model, t=1).cdf(0.3, 0.4), 6)
    0.036237
    """
    return FourierCopula(model, t, route)
