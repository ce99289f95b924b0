"""The Credit page's controls."""

from typing import Any

import engine as cs
from components.controls import Choice, Control, CopulaPicker, Seed, Slider, Upload, widgets
from components.controls.base import Widget, read_number, resolve
from components.state import State
from engine import Domain, InputError, Interrupted
from engine.credit import MAX_NAMES
from pages.credit import book
from pages.credit.typed import Typed, cds_quotes, tranche_points, tranche_quotes

POOLED = ("loss", "tranches", "correlation", "time", "defaults")
TERMS = "Terms"
BASKET = """name, spread (bp), recovery (%)
Alder, 60, 40
Birch, 85, 40
Cedar, 110, 35
Larch, 150, 40
Rowan, 220, 25"""
_MODELS = {
    "factor": "One factor, with any link",
    "frailty": "Archimedean frailty",
    "shock": "A common shock",
    "simulated": "Student t of all names, simulated",
}
_FIRM = cs.BlackCox.parameters()


class PoolNumber(Slider):
    """It is typed, and not dragged, where a change prices dozens of links or builds many curves."""

    def widgets(self, value: float, state: State) -> list[Widget]:
        if state.view in ("tranches", "correlation") or self.key == "slope":
            return [
                widgets.box(self.key, self.label[0].upper() + self.label[1:], self.write(value))
            ]
        return super().widgets(value, state)


class LinkPicker(CopulaPicker):
    """A link's ρ is a loading, and not the correlation that the market quotes."""

    def widgets(self, value: Any, state: State) -> list[Widget]:
        return [_as_loading(widget) for widget in super().widgets(value, state)]


def _as_loading(widget: Widget) -> Widget:
    if "widgets" in widget:
        return widget | {"widgets": [_as_loading(inner) for inner in widget["widgets"]]}
    return widget | {"label": "loading"} if widget.get("id", "").endswith(":rho") else widget


class Place(Choice):
    """A place, from 1, in a list that later controls set. Past its end, it is the last."""

    def read(self, text: str, state: State) -> str:
        return str(
            Domain.of(f"[1, {MAX_NAMES}]", whole=True).check(
                self.label, read_number(self.label, text)
            )
        )

    def widgets(self, value: str, state: State) -> list[Widget]:
        try:
            last = len(resolve(self.options, state))
        except (InputError, Interrupted):  # the view says what is wrong with the pool
            return []
        return super().widgets(str(min(int(value), last)), state)

    def describe(self, value: str, state: State) -> str:
        shown = self.widgets(value, state)
        return super().describe(shown[0]["value"], state) if shown else value


def _names(state: State) -> dict[str, str]:
    return {str(i): name for i, name in enumerate(book.names_alone(state)[0].labels, 1)}


def _contracts(state: State) -> dict[str, str]:
    return {str(i): contract.label for i, contract in enumerate(book.contracts_of(state), 1)}


def _if(views: tuple[str, ...], key: str, value: str) -> dict[str, Any]:
    return {"views": views, "when": lambda state: state[key] == value}


_INDEX: dict[str, Any] = _if(POOLED, "source", "index") | {"section": "Pool"}
_EQUITY = _if(("name",), "evidence", "equity")

CONTROLS: list[Control] = [
    CopulaPicker("in_time", "Copula through time", cs.Clayton(2), views=("time",)),
    Place("contract", "Draw the tranche", "1", _contracts, views=("time",), display=True),
    Choice("model", "Across names", "factor", _MODELS, views=POOLED),
    LinkPicker("copula", "Link to the factor", cs.Gaussian(0.55), **_if(POOLED, "model", "factor")),
    CopulaPicker(
        "frailty", "Copula of two names", cs.Clayton(0.5), **_if(POOLED, "model", "frailty")
    ),
    Slider(
        "shock",
        "shock's share of the lowest hazard",
        0.8,
        symbol="θ",
        range=(0, 1),
        domain="[0, 1]",
        **_if(POOLED, "model", "shock"),
    ),
    Slider(
        "correlation",
        "asset correlation",
        0.3,
        symbol="ρ²",
        range=(0, 0.95),
        domain="[0, 0.999]",
        advice="Write it as a decimal: 0.3 for 30%.",
        **_if(POOLED, "model", "simulated"),
    ),
    Slider.of("df", cs.StudentTN.parameters()["df"], **_if(POOLED, "model", "simulated")),
    Choice("evidence", "From", "cds", {"cds": "CDS spreads", "equity": "Equity"}, views=("name",)),
    Typed(
        "cds",
        "Maturities, and spreads in bp",
        "1y 60, 3y 90, 5y 120, 7y 135, 10y 145",
        check=cds_quotes,
        box="code",
        **_if(("name",), "evidence", "cds"),
    ),
    Slider(
        "shift",
        "added to each, bp",
        0,
        range=(0, 500),
        domain="[-5000, 5000]",
        **_if(("name",), "evidence", "cds"),
    ),
    *(Slider.of(key, _FIRM[key], **_EQUITY) for key in ("equity", "equity_vol", "debt", "barrier")),
    Slider.of("due", _FIRM["maturity"], **_EQUITY),
    Choice(
        "contracts",
        "Contracts",
        "tranches",
        {"tranches": "Tranches", "basket": "k-th to default"},
        views=("tranches",),
    ),
    Choice(
        "measure",
        "Show",
        "spread",
        {"spread": "Spreads", "upfront": "Upfronts", "delta": "Deltas"},
        views=("tranches",),
        display=True,
    ),
    Choice(
        "implied",
        "Imply from",
        "quotes",
        {"quotes": "Typed quotes", "model": "Your model"},
        views=("correlation",),
    ),
    Typed(
        "quotes",
        "Upfront % + running bp, for each tranche",
        "36.4% + 500, 394, 182, 103, 41, 1.1",
        check=tranche_quotes,
        **_if(("correlation",), "implied", "quotes"),
    ),
    Place("survivor", "The survival of", str(MAX_NAMES), _names, views=("defaults",)),
    Place("defaulter", "Given the default of", "1", _names, views=("defaults",)),
    Slider(
        "by",
        "within, years",
        1,
        symbol="s",
        range=(0.25, 10),
        domain="[0.01, 10]",
        views=("defaults",),
    ),
    Place("root", "Draw the tranche", "2", _contracts, views=("correlation",), display=True),
    Choice(
        "source",
        "Names",
        "index",
        {"index": "Invented", "typed": "Typed", "file": "From a file"},
        views=POOLED,
        section="Pool",
    ),
    PoolNumber(
        "names",
        "number of names",
        125,
        range=(5, 150),
        domain=f"[1, {MAX_NAMES}]",
        whole=True,
        **_INDEX,
    ),
    PoolNumber(
        "spread",
        "average spread, bp",
        60,
        range=(10, 300),
        domain="[1, 1000]",
        advice="It is in basis points: 60 for 0.6% a year.",
        **_INDEX,
    ),
    Typed(
        "pool",
        "A row for each name (Ctrl+Enter)",
        BASKET,
        box="lines",
        section="Pool",
        **_if(POOLED, "source", "typed"),
    ),
    Upload("files", "Your table of names", section="Pool", **_if(POOLED, "source", "file")),
    Typed(
        "tranches",
        "Tranches, in %",
        "0-3, 3-6, 6-9, 9-12, 12-22, 22-100",
        check=tranche_points,
        views=POOLED[:4],
        section=TERMS,
    ),
    PoolNumber(
        "maturity",
        "maturity, years",
        5,
        range=(1, 10),
        domain="[0.01, 30]",
        step=0.25,
        views=POOLED[:3],
        section=TERMS,
    ),
    Slider(
        "level",
        "level of the VaR",
        0.99,
        range=(0.9, 0.999),
        domain="[0.5, 0.9999]",
        advice="Write it as a decimal: 0.99 for 99%.",
        views=("loss", "time"),
        section=TERMS,
    ),
    Slider(
        "running",
        "running spread, bp",
        100,
        range=(0, 500),
        domain="[0, 10000]",
        views=("tranches",),
        section=TERMS,
    ),
    PoolNumber(
        "slope",
        "slope of the spread curves",
        0,
        range=(0, 0.6),
        domain="[0, 0.6]",
        section=TERMS,
        **_if(POOLED, "source", "index"),
    ),
    PoolNumber(
        "recovery",
        "recovery",
        0.4,
        range=(0, 0.8),
        domain="[0, 1)",
        advice="It is the share of the notional that a default leaves: 0.4 for 40%.",
        section=TERMS,
        when=lambda state: state.view != "name" or state.evidence == "cds",
    ),
    PoolNumber.of("rate", cs.CreditMarket.parameters()["rate"], default=0.03, section=TERMS),
    Seed(
        views=POOLED,
        section=TERMS,
        when=lambda state: state.view == "defaults" or book.is_simulated(state),
    ),
]
