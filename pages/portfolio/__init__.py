"""The Portfolio page: from a table of many series to a model, its risk and a stress."""

import engine as cs
from components.controls.returns import returns_link, write_names
from components.page import Handover, Page, Preset, View
from components.state import State
from engine.data import annual_volatilities
from pages.portfolio import dependence_view, model_view, risk_view, stress_view
from pages.portfolio.controls import CONTROLS, DATA
from pages.portfolio.study import model_of, returns_of

_MOST_PRICED = 20


def _to_pricing(state: State) -> Handover:
    """The whole model, as the market of a note on these assets."""
    if state.view == "dependence":
        notice = (
            "This is the marked pair's copula alone, so set the step and the volatilities under "
            "Market. From Portfolio's other views, all the series come with theirs."
        )
        return Handover({"copula": repr(dependence_view.pair_copula(state))}, notice)
    if len(state.series) > _MOST_PRICED:
        raise cs.InputError(
            f"Pricing takes at most {_MOST_PRICED} assets, and {len(state.series)} are chosen. "
            "Remove some series first."
        )
    returns = returns_of(state)
    volatilities, remark = annual_volatilities(returns.frame)
    link = {
        "model": "portfolio",
        "dependence": repr(model_of(state, returns)),
        "names": write_names(state.series),
    }
    link |= {f"vol{number}": f"{vol:.4g}" for number, vol in enumerate(volatilities, 1)}
    return Handover(link, f"Price a note on these {len(state.series)} assets. {remark}")


page = Page(
    route="/portfolio",
    title="Portfolio",
    summary="Many series at once: their dependence, a model of it, their risk, and a stress.",
    hint="Click a cell of the matrix to open that pair, or load a table of your own.",
    controls=CONTROLS,
    folded=(DATA,),
    views=[
        View(
            "dependence",
            "Dependence",
            dependence_view.draw,
            formula=dependence_view.FORMULA,
            python=dependence_view.code,
            copula=dependence_view.pair_copula,
        ),
        View(
            "model",
            "Model",
            model_view.draw,
            formula=model_view.FORMULA,
            python=model_view.code,
            copula=model_view.selected_copula,
            hint="Choose the vine, click an edge and change its copula.",
        ),
        View(
            "test",
            "Test of fit",
            model_view.draw_test,
            formula=model_view.TEST_FORMULA,
            python=model_view.code_of_test,
            hint="Choose the Gaussian model: the most unusual rows leave the line.",
        ),
        View(
            "risk",
            "Risk",
            risk_view.draw,
            formula=risk_view.FORMULA,
            python=risk_view.code,
            hint="Paste your positions, or use this in Pricing to price a note on these assets.",
        ),
        View(
            "stress",
            "Stress",
            stress_view.draw,
            formula=stress_view.FORMULA,
            python=stress_view.code,
            hint="Pin, then drag the dependence toward 1 and watch diversification go.",
        ),
    ],
    presets=[
        Preset("A vine on eight rates", {"view": "model", "model": "Vine"}),
        Preset(
            "Who falls together",
            {"view": "dependence", "matrix": "lower", "grouping": "som", "groups": "4"},
        ),
        Preset(
            "A carry trade",
            {
                "view": "risk",
                "weights": "EUR/JPY 1e6; EUR/CHF 1e6; EUR/AUD -1e6; EUR/NOK -1e6",
            },
        ),
        Preset("The dollar surges", {"view": "stress", "stress": "series", "quantile": "0.005"}),
    ],
    copula=model_view.pair_copula,
    handovers={
        "/pricing": _to_pricing,
        "/dynamics": lambda state: Handover(returns_link(state)),
    },
)
