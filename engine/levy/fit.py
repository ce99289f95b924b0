"""A pair of compound Poisson processes under Clayton's Lévy copula, fitted to dated losses."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy import stats
from scipy.optimize import minimize_scalar

from engine.arrays import Array, Seed
from engine.display import tabulated
from engine.errors import InputError
from engine.levy.copulas import ClaytonLevy, IndependentLevy
from engine.levy.margins import CompoundPoisson
from engine.levy.pair import JumpPair
from engine.margins.margin import Margin
from engine.parameters import Domain, one_of
from engine.supervision import checkpoint

SIZE_LAWS = {"lognorm": "Lognormal", "gamma": "Gamma", "expon": "Exponential", "pareto": "Pareto"}

_YEAR = pd.Timedelta(days=365.25)
_FEWEST, _BLOCKS = 10, 20
_THETAS = (0.02, 200.0)


@tabulated()
@dataclass(frozen=True, eq=False)
class JumpFit:
    """`model` is the fitted pair, and `notes` give reasons to trust it less."""

    model: JumpPair
    parameters: dict[str, float]
    standard_errors: dict[str, float | None]
    years: float
    counts: tuple[int, int, int]  # of the first line's losses, the second's, and common ones
    notes: tuple[str, ...]

    def summary(self) -> pd.DataFrame:
        columns = {"estimate": self.parameters, "standard error": self.standard_errors}
        return pd.DataFrame(columns, dtype=float)


def fit_jumps(losses: pd.DataFrame, sizes: str = "best", years: float | None = None) -> JumpFit:
    """Fit two lines of losses, and the Clayton Lévy copula between them.

    Theta maximises the likelihood of Esmaeili and Klüppelberg (2010) on the losses' ranks, so it
    does not depend on the size laws. Standard errors are by jackknife over 20 spans of time.

    Parameters
    ----------
    losses : DataFrame
        Two columns, with a row for each event and its date in the index. A line that an event did
        not hit has 0 or no value.
    sizes : {"best", "lognorm", "gamma", "expon", "pareto"}
        The law of one loss. "best" takes each line's least AIC.
    years : float, optional
        How long the lines were watched. By default, the span of the dates and one mean gap.

    Examples
    --------
    >>> table = b"date,fire,storm\\n" + b"".join(
    ...     b"%d-03-01,%d,%d\\n" % (1990 + i, 1 + i, i % 3 * (5 + i)) for i in range(30)
    ... )
    >>> cs.fit_jumps(cs.read_table(table, events=True)).counts
    (30, 20, 20)
    """
    one_of("sizes", sizes, ["best", *SIZE_LAWS])
    amounts, times = _events(losses)
    watched = times[-1] * times.size / (times.size - 1)
    years = watched if years is None else Domain.of("(0, 1e6]").check("years", years)
    laws = [_best_law(line[line > 0]) if sizes == "best" else sizes for line in amounts.T]
    estimates = _estimate(amounts, years, laws)
    blocks = (_BLOCKS * times / watched).astype(int)
    rest = [
        _estimate(amounts[blocks != k], years * (1 - 1 / _BLOCKS), laws) for k in range(_BLOCKS)
    ]
    spreads = pd.DataFrame(rest).std(ddof=0, skipna=False) * math.sqrt(_BLOCKS - 1)
    errors = {str(name): float(s) if s > 0 else None for name, s in spreads.items()}
    lines = [
        CompoundPoisson(estimates[f"intensity{k}"], _law(law, estimates, k))
        for k, law in enumerate(laws, 1)
    ]
    theta, hit = estimates["theta"], amounts > 0
    if not _THETAS[0] * 1.01 < theta < _THETAS[1] / 1.01:
        errors["theta"] = None
    model = JumpPair(ClaytonLevy(theta) if theta else IndependentLevy(), *lines)
    counts = int(hit[:, 0].sum()), int(hit[:, 1].sum()), int(hit.all(axis=1).sum())
    return JumpFit(model, estimates, errors, years, counts, _notes(model, losses, years, counts))


def loss_table(pair: JumpPair, years: float, rng: Seed = None) -> pd.DataFrame:
    """Simulated losses from the year 2000 on, as `fit_jumps` takes them."""
    jumps = pair.simulate(years, rng)
    dates = pd.Timestamp("2000-01-01") + pd.to_timedelta(jumps.times * _YEAR.total_seconds(), "s")
    return pd.DataFrame(jumps.sizes, dates, ["First line", "Second line"])


def _events(losses: pd.DataFrame) -> tuple[Array, Array]:
    """The amounts in order of time, and the years since the first."""
    if not isinstance(losses, pd.DataFrame) or losses.shape[1] != 2:
        raise InputError(
            "losses must be a DataFrame with a column for each of two lines.", "losses"
        )
    if not isinstance(losses.index, pd.DatetimeIndex) or losses.index.hasnans:
        raise InputError("Every loss needs a date. Give them as the table's index.", "losses")
    try:
        table = losses.astype(float).fillna(0).sort_index(kind="stable")
    except (TypeError, ValueError):
        raise InputError("The losses must be numbers. Remove the text.", "losses") from None
    for name, line in table.items():
        if (bad := line[(line < 0) | np.isinf(line)]).size:
            raise InputError(
                f"A loss must be positive and finite, but {name} is {bad.iloc[0]:g} on "
                f"{bad.index[0]:%Y-%m-%d}. Net recoveries against their losses or, if losses are "
                "written as negative, turn the signs.",
                "losses",
            )
        if (count := line[line > 0].nunique()) < _FEWEST:
            raise InputError(
                f"{name} has {count} distinct losses, and a fit needs at least {_FEWEST}.", "losses"
            )
    table = table[(table > 0).any(axis=1)]
    times = np.asarray((table.index - table.index[0]) / _YEAR, dtype=float)
    if times[-1] < 1 / 366:
        raise InputError("All the losses are on one day, which gives no yearly rate.", "losses")
    return table.to_numpy(), times


def _best_law(sizes: Array) -> str:
    def aic(name: str) -> float:
        law = getattr(stats, name)
        fitted = law.fit(sizes, floc=0)
        return len(fitted) - float(law.logpdf(sizes, *fitted).sum())

    return min(SIZE_LAWS, key=aic)


def _law(name: str, estimates: dict[str, float], line: int) -> Margin:
    shapes = [] if name == "expon" else [estimates[f"shape{line}"]]
    return Margin(name, *shapes, 0, estimates[f"scale{line}"])


def _estimate(amounts: Array, years: float, laws: list[str]) -> dict[str, float]:
    checkpoint()
    if min(np.unique(line[line > 0]).size for line in amounts.T) < 2:
        return {}
    found = {"theta": _theta(amounts)}
    for k, (line, law) in enumerate(zip(amounts.T, laws, strict=True), 1):
        *shape, _, scale = getattr(stats, law).fit(line[line > 0], floc=0)
        found[f"intensity{k}"] = int(np.count_nonzero(line)) / years
        found |= {f"shape{k}": float(s) for s in shape} | {f"scale{k}": float(scale)}
    return found


def _theta(amounts: Array) -> float:
    """Levels are counts of larger losses here, as the Lévy copula is the same at every scale."""
    hit = amounts > 0
    both, totals = hit.all(axis=1), hit.sum(axis=0)
    if not both.any():
        return 0.0
    levels = np.log(stats.rankdata(-amounts, axis=0) - 0.5)
    a, b = levels[both].T
    alone = np.concatenate([levels[hit[:, k] & ~both, k] - np.log(totals[1 - k]) for k in (0, 1)])

    def loss(log_theta: float) -> float:
        theta = math.exp(log_theta)
        pooled = np.logaddexp(-theta * a, -theta * b)
        common = math.log1p(theta) - (1 + theta) * (a + b) - (2 + 1 / theta) * pooled
        # A loss at level a comes alone with probability 1 - dF/da.
        depth = np.logaddexp(0, np.maximum(theta * alone, -30)) * (1 + 1 / theta)
        single = np.log(-np.expm1(-depth)) + np.minimum(theta * alone + 30, 0)
        return -(ClaytonLevy(theta).rate(*totals) + common.sum() + single.sum())

    return math.exp(minimize_scalar(loss, bounds=np.log(_THETAS), method="bounded").x)


def _notes(
    model: JumpPair, losses: pd.DataFrame, years: float, counts: tuple[int, int, int]
) -> tuple[str, ...]:
    notes, expected = [], model.common_intensity * years
    if not counts[2]:
        notes.append("No event hit both lines, so they are taken as independent.")
    elif counts[2] >= _FEWEST:
        # Among common losses, the sizes have Clayton's ordinary copula with the same θ.
        amounts, theta = losses.to_numpy(float, na_value=0), vars(model.levy_copula)["theta"]
        seen, tau = stats.kendalltau(*amounts[(amounts > 0).all(axis=1)].T)[0], theta / (theta + 2)
        if max(abs(seen - tau) * counts[2] / 2, abs(counts[2] - expected) / 3) > counts[2] ** 0.5:
            notes.append(
                f"{counts[2]:,} events hit both lines, and their sizes have τ = {seen:.2f}, where "
                f"the fit expects {expected:,.0f} and {tau:.2f}. One θ cannot match both."
            )
    for (name, line), process in zip(losses.items(), (model.first, model.second), strict=True):
        sizes = np.sort(line[line.astype(float) > 0].to_numpy(float))
        shares = 1 - process.tail(sizes) / process.intensities[1]
        gap = np.abs(shares - (np.arange(sizes.size) + 0.5) / sizes.size).max()
        if gap > 1.36 / math.sqrt(sizes.size):
            notes.append(
                f"The size law fits {name} poorly: its cdf is up to {gap:.0%} from the data's. "
                "The VaR rests on that law."
            )
    chance = counts[0] * counts[1] / (365.25 * years)
    dates = pd.DatetimeIndex(losses.index)
    if dates.is_unique and (dates == dates.normalize()).all() and chance > 0.1 * counts[2] > 0:
        notes.append(
            f"If a row is a day's total, about {chance:,.0f} of the {counts[2]:,} common losses "
            "met by chance, and θ is too high. Give each event its own row."
        )
    return tuple(notes)
