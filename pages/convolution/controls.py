"""The page's controls, and the sum that they describe."""

import engine as cs
from components.controls import Choice, CopulaPicker, MarginPicker, Seed, Slider, Toggle
from components.state import State
from engine.convolution import Sum

SUM_VIEWS = ("sum", "joint", "risk", "tau")


def is_fund(state: State) -> bool:
    return state.model == "fund" and state.view in SUM_VIEWS


def is_free(state: State) -> bool:
    return not is_fund(state)


def is_variance(state: State) -> bool:
    return state.process == "variance"


def is_martingale(state: State) -> bool:
    return state.martingale and not is_variance(state)


def chosen_sum(state: State) -> Sum:
    if is_fund(state):
        return cs.timed_fund(state.gamma, state.market, state.noise, state.delta)
    return cs.convolve(state.copula, state.x, state.y, (state.a, state.b))


def copula_on_screen(state: State) -> cs.Copula:
    return chosen_sum(state).link if is_fund(state) else state.copula


def term_names(state: State) -> tuple[str, str]:
    if is_fund(state):
        return "Market", "Manager"
    return "X" if state.a == 1 else "aX", "Y" if state.b == 1 else "bY"


def _weight(key: str, term: str) -> Slider:
    return Slider(
        key,
        f"weight of {term}",
        1.0,
        symbol=key,
        range=(-2, 2),
        domain="[-1e9, 1e9]",
        views=SUM_VIEWS,
        when=is_free,
        section="Weights",
    )


def _fund(
    key: str, symbol: str, label: str, default: float, span: tuple[float, float], domain: str
) -> Slider:
    return Slider(
        key, label, default, symbol=symbol, range=span, domain=domain, views=SUM_VIEWS, when=is_fund
    )


CONTROLS = [
    Choice(
        "model", "Model", "free", {"free": "Two margins", "fund": "Timed fund"}, views=SUM_VIEWS
    ),
    Choice(
        "process",
        "The level is",
        "profit",
        {"profit": "A profit", "variance": "Realised variance"},
        views=("time",),
    ),
    CopulaPicker("copula", "Copula", cs.Clayton(3.758), when=is_free),
    _fund("gamma", "γ", "timing skill", 0.6, (0, 1.5), "[0, 10]"),
    _fund("market", "σ", "market volatility", 0.15, (0.02, 0.5), "[1e-6, 1e6]"),
    _fund("noise", "ε", "manager's noise", 0.03, (0.005, 0.2), "[1e-6, 1e6]"),
    _fund("delta", "δ", "stock picking", 0.0, (-0.1, 0.1), "[-1e6, 1e6]"),
    Slider(
        "level",
        "confidence level",
        0.99,
        symbol="α",
        range=(0.8, 0.999),
        step=0.001,
        domain="[0.01, 0.999999]",
        advice="For the 99% level, give 0.99.",
        views=(*SUM_VIEWS, "time"),
        when=lambda state: state.view != "time" or not is_variance(state),
    ),
    Toggle("capped", "Cap the total loss", False, views=("risk",)),
    Slider(
        "cap",
        "the cap is the VaR at",
        0.95,
        symbol="β",
        range=(0.5, 0.999),
        step=0.001,
        domain="[0.1, 0.999999]",
        advice="For the 95% level, give 0.95.",
        views=("risk",),
        when=lambda state: state.capped,
    ),
    Toggle("log", "Log scale for the tails", False, views=("sum",), display=True),
    Toggle(
        "histogram", "Simulated histogram", True, views=("sum",), display=True, section="Simulation"
    ),
    MarginPicker("x", "Law of X", cs.Margin("norm", 0, 0.1), views=SUM_VIEWS, when=is_free),
    MarginPicker(
        "y",
        "Law of Y",
        cs.Margin("norm", 0, 0.04),
        views=SUM_VIEWS,
        when=is_free,
        section="Second margin",
    ),
    _weight("a", "X"),
    _weight("b", "Y"),
    Slider(
        "steps",
        "steps",
        24,
        symbol="n",
        range=(2, 100),
        domain="[2, 1000]",
        whole=True,
        play=True,
        views=("time",),
    ),
    Slider(
        "per_year",
        "steps a year",
        52,
        range=(1, 252),
        domain="[1, 100000]",
        whole=True,
        views=("time",),
        when=is_variance,
    ),
    Toggle(
        "martingale",
        "Make it a martingale",
        False,
        views=("time",),
        when=lambda s: not is_variance(s),
    ),
    MarginPicker("increment", "Law of an increment", cs.Margin("norm", 0, 1), views=("time",)),
    MarginPicker(
        "earlier", "Law of the earlier level", cs.Margin("norm", 0, 1), views=("reverse",)
    ),
    MarginPicker("later", "Law of the later level", cs.Margin("norm", 0, 1.25), views=("reverse",)),
    Seed(
        views=("sum", "time"),
        when=lambda state: state.view == "time" or state.histogram,
        section="Simulation",
    ),
]
