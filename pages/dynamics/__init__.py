"""The Dynamics page: dependence that moves, filtered from data, forecast and backtested."""

from dataclasses import replace

from components.controls import Choice, Seed, Slider, Toggle, clustering
from components.controls.returns import returns_controls, write_names
from components.controls.weights import Weights
from components.page import Handover, Page, Preset
from components.state import State
from engine.timeseries import GARCH_MODELS, INNOVATIONS
from pages.dynamics import path_view
from pages.dynamics.backtest_view import BACKTEST
from pages.dynamics.forecast_view import FORECAST
from pages.dynamics.increments import LINKS
from pages.dynamics.inputs import Dials, Member, ModelChoice, Moment, Moved, OptionalCopula
from pages.dynamics.lag_view import LAGS, MEASURES, MOST_LAGS
from pages.dynamics.quantile_view import QUANTILES
from pages.dynamics.serial import families
from pages.dynamics.study import USUAL, offered
from pages.dynamics.volatility_view import VOLATILITY

_DATA = "Series and dates"
_RISK, _PAIRED = ("forecast", "backtest"), ("path", "forecast", "quantiles", "lags")
_LEVELS = {"0.95": "95%", "0.975": "97.5%", "0.99": "99%", "0.995": "99.5%"}


def _names(state: State) -> dict[str, str]:
    return {name: name for name in state.series}


def _others(state: State) -> dict[str, str]:
    return {name: name for name in state.series if name != state.first}


def _many(state: State) -> bool:
    return len(state.series) > 2


def _alone(state: State) -> bool:
    return state.view != "quantiles" or state.curves != "pair"


def _ranked(state: State) -> bool:
    return state.view != "quantiles" or state.curves != "increment"


def _to_pricing(state: State) -> Handover:
    own = page.view(state.view).copula
    return Handover({"copula": repr(own(state))}) if own else path_view.to_pricing(state)


_RETURNS = returns_controls(
    ("AUD/JPY", "EUR/JPY"), "2002-01-01", "2008-12-31", most=20, section=_DATA
)
_RETURNS[0] = replace(_RETURNS[0], section="")  # the upload stays in sight

page = Page(
    route="/dynamics",
    title="Dynamics",
    summary="Today's dependence, tomorrow's risk, and whether the model would have held.",
    hint="Press play to watch the copula tighten, or drag the reaction to 0.",
    controls=[
        *_RETURNS,
        Member(
            "first", "Show", lambda s: next(iter(_names(s)), ""), _names, views=_PAIRED, when=_many
        ),
        Member(
            "second",
            "and",
            lambda s: next(iter(_others(s)), ""),
            _others,
            views=_PAIRED,
            when=_many,
        ),
        ModelChoice(
            "model", "Model", USUAL, lambda s: {t: t for t in offered(s)}, views=("path", *_RISK)
        ),
        Moment(
            "moment",
            "% through the period",
            97.5,
            symbol="t",
            range=(0, 100),
            domain="[0, 100]",
            step=0.25,
            play=True,
            views=("path",),
        ),
        Weights("weights", "Weights", {}, views=_RISK),
        Choice("level", "Level", "0.99", _LEVELS, views=_RISK),
        Slider(
            "horizon",
            "rows ahead",
            60,
            symbol="h",
            range=(2, 60),
            domain="[1, 250]",
            whole=True,
            views=("forecast",),
        ),
        Dials("dials", "Parameters", lambda s: Moved(s.model, {}), views=("path",)),
        Toggle("others", "Draw the other models too", True, views=("path",), display=True),
        Slider(
            "window",
            "rows in each fit",
            1000,
            range=(250, 2000),
            domain="[100, 100000]",
            whole=True,
            step=50,
            views=("backtest",),
        ),
        Slider(
            "refit",
            "rows between fits",
            250,
            range=(20, 500),
            domain="[5, 100000]",
            whole=True,
            step=10,
            views=("backtest",),
        ),
        Choice(
            "curves",
            "Curves of",
            "pair",
            {
                "pair": "One series on the other",
                "lag": "A series on its last value",
                "increment": "C-convolution increments",
            },
            views=("quantiles",),
        ),
        Member(
            "shown",
            "Series",
            lambda s: s.first,
            _names,
            views=("volatility", "quantiles", "lags"),
            when=_alone,
        ),
        Choice(
            "serial",
            "Take its",
            "sizes",
            {"sizes": "Sizes", "returns": "Returns"},
            views=("quantiles", "lags"),
            when=lambda s: _alone(s) and _ranked(s),
        ),
        Toggle("residuals", clustering.LABEL, False, views=("quantiles", "lags"), when=_ranked),
        Choice(
            "family",
            "Family",
            "Student t",
            lambda s: {t: t for t in families()},
            views=("quantiles", "lags"),
            when=_ranked,
        ),
        Choice(
            "link",
            "Family",
            LINKS[0],
            {k: k for k in LINKS},
            views=("quantiles",),
            when=lambda s: not _ranked(s),
        ),
        Slider(
            "p",
            "quantile",
            0.05,
            symbol="p",
            range=(0.01, 0.99),
            domain="[0.001, 0.999]",
            views=("quantiles",),
        ),
        OptionalCopula("copula", "Your copula", None, views=("quantiles",), when=_ranked),
        Choice("measure", "Measure", "hellinger", MEASURES, views=("lags",)),
        Slider(
            "lags",
            "lags",
            10,
            range=(1, 20),
            domain=f"[1, {MOST_LAGS}]",
            whole=True,
            views=("lags",),
        ),
        Slider(
            "band",
            "band's probability",
            0.95,
            range=(0.5, 0.999),
            domain="[0.5, 0.9999]",
            views=("volatility",),
        ),
        Choice("volatility", "Volatility", "gjr", GARCH_MODELS, views=("volatility", "backtest")),
        Choice("innovations", "Innovations", "t", INNOVATIONS, views=("volatility", "backtest")),
        Seed(views=("forecast",)),
    ],
    views=[path_view.PATH, VOLATILITY, FORECAST, BACKTEST, QUANTILES, LAGS],
    presets=[
        Preset("Two regimes", {"model": "Switching Student t"}),
        Preset("Tails that move apart", {"model": "Patton SJC"}),
        Preset("The height of the storm", {"view": "forecast", "end": "2008-10-31"}),
        Preset("A hedge through the crisis", {"view": "backtest", "weights": "1, -1"}),
        Preset("Twenty years", {"view": "backtest", "start": "2001-01-01", "end": "2024-12-31"}),
        Preset(
            "The franc leaves its floor",
            {"view": "volatility", "series": write_names(["EUR/CHF", "EUR/USD"])}
            | {"start": "2012-01-01", "end": "2016-12-31"},
        ),
    ],
    folded=(_DATA,),
    copula=path_view.copula,
    handovers={"/pricing": _to_pricing},
)
