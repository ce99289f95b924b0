"""Daily VaR forecasts from earlier rows alone, held against what happened."""

from collections import defaultdict
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from engine import samples
from engine.arrays import Array
from engine.display import tabulated
from engine.errors import InputError
from engine.parameters import Domain, one_of
from engine.supervision import stage
from engine.timeseries import next_day
from engine.timeseries.base import DynamicCopula
from engine.timeseries.coverage import BASEL_ROWS, CoverageTests, coverage_tests, traffic_light
from engine.timeseries.dcc import DCC, ConstantCorrelation
from engine.timeseries.fits import best_search, check_options
from engine.timeseries.garch_fits import GARCH_MODELS, INNOVATIONS, fit_garch, is_constant
from engine.timeseries.innovations import Innovation
from engine.timeseries.rows import Uniforms, rows_in_time
from engine.weights import LEVEL_ADVICE, LEVELS, checked_weights

_WINDOWS, _REFITS = Domain.of("[100, 1e7]", whole=True), Domain.of("[1, 1e7]", whole=True)
_SURPRISE = 5


@tabulated()
@dataclass(frozen=True, eq=False)
class Backtest:
    """`value_at_risk` is a loss, by date. `rivals` are a "constant" copula and "history"."""

    profit: pd.Series
    value_at_risk: pd.Series
    level: float
    notes: tuple[str, ...] = ()
    rivals: dict[str, "Backtest"] = field(default_factory=dict)

    @property
    def hits(self) -> pd.Series:
        """By date, whether the loss passed the VaR."""
        return (-self.profit > self.value_at_risk).rename("hit")

    @property
    def tests(self) -> CoverageTests:
        """The `coverage_tests` of the hits."""
        return coverage_tests(self.hits, 1 - self.level)

    @property
    def recent_breaches(self) -> pd.Series:
        """The breaches in the 250 rows up to each date."""
        return self.hits.rolling(BASEL_ROWS, min_periods=1).sum().astype(int)

    def summary(self) -> pd.DataFrame:
        """Breaches, p-values and traffic lights, with a row for the model and for each rival."""
        rows = {}
        for name, run in {"model": self, **self.rivals}.items():
            tests, year = run.tests, min(BASEL_ROWS, len(run.profit))
            shown = "breaches rate kupiec_p independence_p conditional_coverage_p zone"
            rows[name] = {key: getattr(tests, key) for key in shown.split()} | {
                "worst_zone": traffic_light(run.recent_breaches.max(), year, 1 - self.level),
                "mean_value_at_risk": run.value_at_risk.mean(),
            }
        return pd.DataFrame.from_dict(rows, orient="index")


def backtest(
    returns: Any,
    weights: Any = None,
    level: float = 0.99,
    window: int = 1000,
    refit: int = 250,
    *,
    model: Any = DCC,
    volatility: str = "gjr",
    innovations: str = "t",
    reshape: bool = True,
    **options: Any,
) -> Backtest:
    """Forecast each day's VaR from the rows before it, and count the breaches.

    Parameters
    ----------
    returns : DataFrame or array
        A column for each series. The profit is their weighted sum.
    weights : list, dict or Series, optional
        Equal unless given.
    level : float
    window, refit : int
        Every `refit` rows the model is fitted to the last `window`. It is filtered every row.
    model, **options
        As for `fit_dynamic`. By default a Student t DCC.
    volatility, innovations : str
        As for `fit_garch`.
    reshape : bool
        Bend each series' innovations through its residuals' quantiles. Without it they are
        symmetric, and a series that falls harder than it rises breaches too often.

    Returns
    -------
    Backtest
        With `value_at_risk`, `profit` and `hits` by date, `tests`, `notes` and `summary()`. Its
        `rivals` are a constant Student t copula on the same margins, and the window's quantile.

    Examples
    --------
    >>> returns = cs.data_returns("ecb", ["USD/JPY", "EUR/JPY"], "2004-01-01", "2008-12-31")
    >>> run = cs.backtest(returns, [0.5, 0.5])
    >>> run.tests.breaches < run.rivals["history"].tests.breaches
    True
    """
    p = 1 - LEVELS.check("level", level, LEVEL_ADVICE)
    window, refit = _WINDOWS.check("window", window), _REFITS.check("refit", refit)
    one_of("volatility", volatility, GARCH_MODELS)
    one_of("innovations", innovations, INNOVATIONS)
    if check_options(model, options) is DCC and not isinstance(model, DCC):
        options = {"family": "StudentT"} | options
    sample = rows_in_time(returns, "returns", 2)
    if len(sample.values) <= window:
        raise InputError(
            f"There are too few rows: the first fit takes {window:,}, and there are only "
            f"{len(sample.values):,}. Choose a shorter window or a longer period.",
            "window",
        )
    held = np.array(checked_weights(weights, sample.names, len(sample.names)))
    frame = pd.DataFrame(sample.values, sample.labels, list(sample.names)).loc[:, held != 0]
    settings = (volatility, innovations), reshape, model, options
    forecaster = _Forecaster(held[held != 0], p, window, *settings)
    starts, parts = range(window, len(frame), refit), []
    for index, start in enumerate(starts):
        with stage(index, len(starts)), np.errstate(all="ignore"):
            parts.append(forecaster.block(frame.iloc[start - window : start + refit]))
    profit = pd.Series(np.sum(sample.values * held, axis=1), sample.labels, name="profit")
    # The k-th worst of n rows is exceeded with chance k / (n + 1).
    history = -profit.rolling(window).quantile(max(p * (window + 1) - 1, 0) / (window - 1)).shift()
    later = profit.iloc[window:]
    moving, constant, plain = (
        pd.Series(losses, later.index, name="value_at_risk")
        for losses in (*np.hstack(parts), history.to_numpy()[window:])
    )
    notes = (*samples.notes_on_returns(sample), *forecaster.notes(), *_surprises(later, moving))
    rivals = {
        "constant": Backtest(later, constant, level),
        "history": Backtest(later, plain, level),
    }
    return Backtest(later, moving, level, notes, rivals)


@dataclass
class _Forecaster:
    weights: Array
    p: float
    window: int
    margins: tuple[str, str]
    reshape: bool
    model: Any
    options: dict[str, Any]
    troubles: dict[str, list[Any]] = field(default_factory=lambda: defaultdict(list))

    def block(self, rows: pd.DataFrame) -> Array:
        """The model's and the constant copula's VaR for the rows after the first `window`."""
        n, date = self.window, rows.index[self.window]
        mean, margins, exposures, ranks = 0.0, [], [], []
        for (name, series), weight in zip(rows.items(), self.weights, strict=True):
            values = series.to_numpy()
            if is_constant(values[:n]):
                self.troubles[f"{name} had not moved, so it counted as riskless"].append(date)
                mean += weight * values[0]
                continue
            fitted = fit_garch(series.iloc[:n], *self.margins)
            if not fitted.converged:
                self.troubles[f"The volatility fit of {name} did not converge"].append(date)
            if fitted.model.ignores_news:
                text = f"The fitted volatility of {name} ignored big moves (a longer window helps)"
                self.troubles[text].append(date)
            if np.mean(values[:n] == 0) > 0.1:
                self.troubles[f"{name} often stood still, as under a peg"].append(date)
            sizes = fitted.model.volatilities(values, n)[:-1]
            mean += weight * fitted.model.mu
            residuals = (values - fitted.model.mu) / sizes
            margins.append(Innovation.of(fitted.model, residuals[:n], self.reshape))
            exposures.append(weight * sizes[n:])
            ranks.append(_ranks_among_first(residuals, n))
        if len(margins) < 2:
            tails = (law.quantile(np.array([self.p, 1 - self.p])) for law in margins)
            alone = sum(-np.outer(*pair).min(axis=1) for pair in zip(exposures, tails, strict=True))
            return np.zeros((2, len(rows) - n)) + alone - mean
        uniforms, sizes = Uniforms(np.column_stack(ranks), n), np.column_stack(exposures)
        try:
            return self._both(uniforms, sizes, margins, date) - mean
        except InputError as error:
            where = samples.listed(pd.Index([date]))
            raise InputError(f"In the window before {where}: {error}", error.argument) from None

    def _both(
        self, rows: Uniforms, exposures: Array, margins: list[Innovation], date: Any
    ) -> Array:
        known = Uniforms(rows.values[: rows.known], rows.known)
        search, peak = best_search(ConstantCorrelation, known, {})
        constant = self._losses(search.model(peak.point), rows, exposures, margins)
        search, peak = best_search(self.model, known, self.options)
        if not peak.converged:
            self.troubles["The copula's fit did not converge"].append(date)
        return np.array(
            [self._losses(search.model(peak.point), rows, exposures, margins), constant]
        )

    def _losses(
        self, model: DynamicCopula, rows: Uniforms, exposures: Array, margins: list[Innovation]
    ) -> Array:
        states = model._run(rows).states[rows.known : -1]
        return next_day.daily_losses(model, states, exposures, margins, self.p)

    def notes(self) -> list[str]:
        return [
            f"{text}, in the window before {samples.listed(pd.Index(dates))}."
            for text, dates in self.troubles.items()
        ]


def _ranks_among_first(values: Array, known: int) -> Array:
    """Average ranks for the first `known` values. A later one gets its place among those."""
    ordered = np.sort(values[:known])
    places = np.searchsorted(ordered, values) + np.searchsorted(ordered, values, side="right")
    return (places + 1) / (2 * known + 2)


def _surprises(profit: pd.Series, value_at_risk: pd.Series) -> list[str]:
    beyond = -profit / value_at_risk.where(value_at_risk > 0)
    if not beyond.max() > _SURPRISE:
        return []
    where = samples.listed(pd.Index([beyond.idxmax()]))
    return [f"At {where} the loss was {beyond.max():,.0f} times the VaR. A count hides such sizes."]
