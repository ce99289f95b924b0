"""The Data page: read two series, fit their dependence, and follow it through time."""

from components.controls import Choice, Seed, Slider, widgets
from components.controls.base import Widget
from components.figures import quantity_choice
from components.page import Page, Preset
from components.state import State
from engine.data import STEPS
from pages.data.fit_view import FIT, SERIAL_FIT
from pages.data.goodness_view import TEST
from pages.data.handovers import copula_on_screen, to_convolution, to_evolution, to_pricing
from pages.data.heat_view import HEAT
from pages.data.inputs import DATA_CONTROLS, OWN_COPULA, STRETCH, Comparison
from pages.data.rolling_view import ROLLING
from pages.data.study import SERIAL, is_serial, models
from pages.data.table_view import TABLE
from pages.data.years_view import YEARS

_FITTING = ("fit", "serial", "test", "years")
_LAGS = [str(lag) for lag in (*range(1, 11), 12, 20, 60, 250)]
_FRANC = {"x": "EUR/JPY", "y": "CHF/JPY"}


class Window(Slider):
    """A calibration is too slow to follow a drag, so beside it the window is a box."""

    def widgets(self, value: float, state: State) -> list[Widget]:
        if state.view == "heat":
            return [widgets.box(self.key, self.label.capitalize(), self.write(value))]
        return super().widgets(value, state)


def _families(state: State) -> dict[str, str]:
    return {"best": "Best in the ranking"} | {key: model.title for key, model in models().items()}


page = Page(
    route="/data",
    title="Data",
    summary="Which copula fits two series, and how their dependence has moved.",
    hint="Choose the Gaussian family to see the tails it misses, or drop in your own prices.",
    controls=[
        *DATA_CONTROLS,
        Choice(
            "tested",
            "Test",
            "pair",
            {"pair": "x and y", "serial": "x and its lag"},
            views=("test",),
        ),
        Choice("serial", "Of series x, take", "sizes", SERIAL, when=is_serial),
        Choice("lag", "Lag in rows", "1", {lag: lag for lag in _LAGS}, when=is_serial),
        Choice(
            "family", "Family", "best", _families, views=_FITTING, when=lambda s: not is_serial(s)
        ),
        Choice("lag_family", "Family", "best", _families, when=is_serial),
        Choice(
            "method",
            "Fit by",
            "mle",
            {"mle": "Likelihood", "itau": "Kendall's τ"},
            views=_FITTING,
            section="Method",
        ),
        Choice(
            "criterion",
            "Rank by",
            "aic",
            {"aic": "AIC", "bic": "BIC"},
            views=("fit", "serial"),
            section="Method",
        ),
        Slider(
            "replicates",
            "bootstrap samples",
            100,
            symbol="N",
            range=(50, 1000),
            domain="[19, 5000]",
            whole=True,
            views=("test",),
        ),
        Seed(views=("test",)),
        Window(
            "window",
            "rows in a window",
            60,
            symbol="w",
            range=(20, 250),
            domain="[5, 2000]",
            whole=True,
            views=("rolling", "heat"),
        ),
        Slider(
            "average",
            "values in the moving average",
            250,
            range=(1, 750),
            domain="[1, 100000]",
            whole=True,
            views=("rolling",),
        ),
        Slider(
            "moment",
            "% through the period",
            0,
            symbol="t",
            range=(0, 100),
            domain="[0, 100]",
            step=0.5,
            play=True,
            views=("rolling",),
        ),
        quantity_choice("rolling"),
        STRETCH,
        Choice(
            "direction",
            "Evolve",
            "auto",
            {"auto": "As τ moves", "forward": "Forward", "backward": "Backward"},
            views=("heat",),
        ),
        Comparison("own", "", "", OWN_COPULA, views=("fit", "serial")),
        Choice(
            "send",
            "“Use in…” sends",
            "fit",
            {"fit": "The fit", "empirical": "The data's copula"},
            views=("fit", "table"),
            section="Sending",
            display=True,
        ),
        Choice(
            "steps_per_year",
            "For Pricing, refit on returns that are",
            "12",
            {str(steps): adjective.capitalize() for steps, (adjective, _) in STEPS.items()},
            views=("fit",),
            section="Sending",
            display=True,
        ),
    ],
    views=[FIT, TABLE, TEST, SERIAL_FIT, ROLLING, YEARS, HEAT],
    folded=("Method", "Sending"),
    presets=[
        Preset(
            "The franc leaves its floor",
            _FRANC | {"view": "heat", "start": "2015-01-14", "end": "2015-04-10"},
        ),
        Preset(
            "The franc meets its floor",
            _FRANC | {"view": "heat", "start": "2011-08-25", "end": "2012-03-15"},
        ),
        Preset(
            "Negative dependence",
            {"x": "EUR/USD", "y": "USD/JPY", "start": "2016-01-01", "end": "2019-12-31"},
        ),
        Preset("Carry trades crash together", {"x": "AUD/JPY", "y": "NZD/JPY"}),
        Preset("Without volatility clustering", {"declustered": "1"}),
        Preset("Volatility clusters", {"view": "serial", "x": "AUD/JPY"}),
    ],
    copula=copula_on_screen,
    handovers={"/evolution": to_evolution, "/convolution": to_convolution, "/pricing": to_pricing},
)
