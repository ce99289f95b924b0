"""Fitting GARCH margins with the `arch` package."""

import math
import threading
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from engine import samples
from engine.arrays import Array
from engine.caching import cached
from engine.display import tabulated
from engine.errors import InputError
from engine.parameters import one_of
from engine.supervision import checkpoint
from engine.timeseries.garch import Garch, VolatilityPath
from engine.timeseries.rows import one_series
from engine.values import Value

GARCH_MODELS = {"garch": "GARCH", "gjr": "GJR"}
INNOVATIONS = {"normal": "Normal", "t": "Student t"}
FEWEST_ROWS = 50

_FEW_ROWS = 250
_JUMP = 10
# (alpha, beta), for when arch's own start fails.
_RESTARTS = ((0.05, 0.9), (0.2, 0.75), (0.02, 0.5))
# arch changes the process's warning filters as it fits.
_one_at_a_time = threading.Lock()


@tabulated("aic", "bic")
@dataclass(frozen=True, eq=False)
class Estimates:
    """What fits through time share. An estimate at the end of its range has no error: None."""

    loglik: float
    parameters: dict[str, float]
    standard_errors: dict[str, float | None]
    size: int
    converged: bool
    notes: tuple[str, ...]

    @property
    def free_parameters(self) -> int:
        return len(self.parameters)

    @property
    def aic(self) -> float:
        return 2 * self.free_parameters - 2 * self.loglik

    @property
    def bic(self) -> float:
        return math.log(self.size) * self.free_parameters - 2 * self.loglik

    def summary(self) -> pd.DataFrame:
        """Each estimate and its standard error."""
        columns = {"estimate": self.parameters, "standard_error": self.standard_errors}
        return pd.DataFrame(columns, dtype=float)


@dataclass(frozen=True, eq=False)
class GarchFit(Estimates):
    """A fitted `model`, and its `path` through the returns."""

    model: Garch
    path: VolatilityPath


def fit_garch(r: Any, model: str = "garch", innovations: str = "normal") -> GarchFit:
    """Fit a volatility model by likelihood. Returns may be in any unit, and the fit is in theirs.

    Parameters
    ----------
    r : Series or array
        Returns, oldest first or dated.
    model : {"garch", "gjr"}
        GJR lets a fall raise the volatility more than a rise does.
    innovations : {"normal", "t"}

    Returns
    -------
    GarchFit
        With `model`, `path`, `loglik`, `aic`, `standard_errors` (robust) and `notes`.

    Examples
    --------
    >>> yen = cs.data_returns("ecb", "USD/JPY", "2002-01-01", "2011-12-31")["USD/JPY"]
    >>> round(cs.fit_garch(yen, "gjr", "t").model.beta, 2)
    0.95
    """
    one_of("model", model, GARCH_MODELS)
    one_of("innovations", innovations, INNOVATIONS)
    sample = one_series(r, "r", FEWEST_ROWS)
    returns, name = sample.values[:, 0], sample.names[0]
    if is_constant(returns):
        raise InputError(
            f"{name} is constant, so it has no volatility to fit. Choose a series that varies.", "r"
        )
    fitted, errors, converged = _estimate(_Returns(returns.copy()), model, innovations)
    path = fitted.filter(r)
    parameters = {key: float(getattr(fitted, key)) for key in errors}
    notes = sample.notes + _notes(sample, path, converged)
    return GarchFit(
        path.loglik, parameters, dict(errors), len(returns), converged, notes, fitted, path
    )


def is_constant(returns: Array) -> bool:
    return bool(np.ptp(returns) <= 1e-12 * np.abs(returns).max())


class _Returns(Value):
    values: Array


@cached
def _estimate(
    returns: _Returns, model: str, innovations: str
) -> tuple[Garch, dict[str, float | None], bool]:
    largest = np.abs(returns.values).max()
    scale = float(np.std(returns.values / largest) * largest)
    if not 1e-100 < scale < 1e100:
        raise InputError(f"Returns of about {scale:.3g} cannot be squared. Rescale them.", "r")
    # The search sees the same numbers in every unit, to the last digit.
    standard = np.round(returns.values / scale, 9)
    checkpoint()
    with _one_at_a_time, warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        found, converged = _search(standard, model, innovations)
        spreads = _standard_errors(found)
    values = _named(found.params)
    units = {"mu": scale, "omega": scale**2}
    ends = {"alpha": values["alpha"] < 1e-6, "beta": not 1e-6 < values["beta"] < 1 - 1e-6}
    ends["df"] = not 2.06 < values.get("df", 0) < 499
    errors = {
        key: None if ends.get(key) or not 0 < error < math.inf else error * units.get(key, 1)
        for key, error in spreads.items()
    }
    return _admissible(values, scale), errors, converged


def _search(standard: Array, model: str, innovations: str) -> tuple[Any, bool]:
    from arch import arch_model

    asymmetric, heavy = model == "gjr", innovations == "t"
    problem = arch_model(standard, o=int(asymmetric), dist="t" if heavy else "normal")

    def attempt(start: Any) -> tuple[float, bool, Any]:
        found = problem.fit(disp="off", show_warning=False, starting_values=start)
        usable = np.isfinite(found.params).all()
        loglik = _admissible(_named(found.params), 1).filter(standard).loglik if usable else -np.inf
        return loglik, found.convergence_flag == 0, found

    centre, spread = float(np.median(standard)), float(np.mean(np.abs(standard)) ** 2)
    starts = [
        np.array([centre, spread * (1 - a - b), a, *[0.0] * asymmetric, b, *[5.0] * heavy])
        for a, b in _RESTARTS
    ]
    attempts = [attempt(None)]
    # After a jump or on a peg, the search can claim success far from the top.
    rough = np.abs(standard - centre).max() > _JUMP or spread < 0.3
    if rough or not attempts[0][1] or attempts[0][0] < -len(standard) * 1.42:
        attempts += [attempt(start) for start in starts]
    best = max(loglik for loglik, _, _ in attempts)
    if best == -np.inf:
        raise InputError("The volatility fit did not converge. Choose another period.", "r")
    _, converged, found = max(attempts, key=lambda a: a[0] + 0.01 * a[1])
    return found, converged


def _named(values: pd.Series) -> dict[str, float]:
    names = (str(name).removesuffix("[1]").replace("nu", "df") for name in values.index)
    return dict(zip(names, map(float, values), strict=True))


def _standard_errors(found: Any) -> dict[str, float]:
    try:
        return _named(found.std_err)
    except np.linalg.LinAlgError:
        return dict.fromkeys(_named(found.params), math.inf)


def _admissible(values: dict[str, float], scale: float) -> Garch:
    """The search may overstep a constraint by its tolerance."""
    alpha, beta = max(values["alpha"], 0), max(values["beta"], 0)
    gamma = max(values.get("gamma", 0), -alpha)
    excess = max(alpha + gamma / 2 + beta, 1)
    omega = max(values["omega"], 1e-12) * scale**2
    df = max(values["df"], 2.05) if "df" in values else None
    return Garch(values["mu"] * scale, omega, alpha / excess, beta / excess, gamma / excess, df)


def _notes(sample: samples.Sample, path: VolatilityPath, converged: bool) -> tuple[str, ...]:
    name, returns = sample.names[0], sample.values[:, 0]
    notes = list(samples.level_notes([name], [returns.argsort().argsort()]))
    if not converged:
        notes.append(f"The volatility fit of {name} did not converge. This is the best one found.")
    if len(returns) < _FEW_ROWS:
        notes.append(f"With {len(returns)} rows, the volatility fit of {name} is rough.")
    if path.model.ignores_news:
        notes.append(f"The fitted volatility of {name} ignores big moves. A longer period helps.")
    elif path.model.persistence > 0.9999:
        notes.append(f"Shocks to the volatility of {name} never fade: it has no long-run level.")
    still = float(np.mean(returns == 0))
    if still > 0.1:
        notes.append(
            f"{name} does not move on {still:.0%} of rows, as under a peg. GARCH describes that "
            "poorly, and says nothing of the risk that the peg breaks."
        )
    sizes = np.abs(np.asarray(path.residuals))
    if sizes.max() > _JUMP:
        notes.append(
            f"{name} jumps by {sizes.max():,.0f} times its volatility at "
            f"{samples.listed(sample.labels[[int(sizes.argmax())]])}, which the model did not "
            "foresee." + " Student t innovations bear that better." * (path.model.df is None)
        )
    return tuple(notes)
