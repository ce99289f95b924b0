"""The portfolio's risk under the model, under its rivals and under history."""

from dataclasses import replace
from typing import Any

import numpy as np

import engine as cs
from components.figures import Later, Note, Panel, Reading, Result, Table
from components.figures.portfolio import contributions_chart, loss_chart
from components.snippets import printed
from components.state import State
from engine import stage
from engine.fitting import MODELS
from pages.portfolio.book import Book, book_code, book_notes
from pages.portfolio.model_view import UNASKED
from pages.portfolio.study import TITLES, fit_of, is_fitted, model_title

FORMULA = r"""
Over one row of the table the profit is $P = \sum_i w_i X_i$, for weights $w$ and returns $X$.

$$\mathrm{VaR}_\alpha = -F_P^{-1}(1 - \alpha), \qquad
\mathrm{ES}_\alpha = \sum_i E\left[-w_i X_i \mid P \le -\mathrm{VaR}_\alpha\right]$$

Each term of the sum is a position's contribution. The diversification benefit is the positions' own
VaRs added up, less the portfolio's. A model's error is a 99.9% bound on the simulation's alone.
History's is a 95% bound on its sampling error, if rows are independent. Fitted models have one too.
"""
_RIVALS, _POSITIONS = "Under each model, refined", "Positions, refined"


def _row(book: Book, name: str, risk: cs.PortfolioRisk) -> list[Any]:
    benefit = book.amount(risk.diversification, risk.value_at_risk_error, risk.value_at_risk)
    return [name, *book.figures(risk), benefit]


def _rivals(state: State, book: Book) -> Result:
    rows, picks, notes = [], [], []
    for index, kind in enumerate(MODELS):
        with stage(2 * index, 2 * len(MODELS)):
            joint = book.joint.replace(copula=fit_of(state, book.returns, kind).copula)
        with stage(2 * index + 1, 2 * len(MODELS)):
            rows.append(_row(book, TITLES[kind], replace(book, joint=joint).refined()))
        picks.append({"model": kind, "own:refit": ""})
    try:
        rows.append(
            _row(book, "History", cs.historical_risk(book.returns.frame, book.weights, book.level))
        )
        picks.append({})
    except cs.InputError as error:
        notes.append(Note(str(error)))
    selected = list(MODELS).index(state.model) if is_fitted(state) else None
    columns = ["Model", "VaR", "Shortfall", "Diversification"]
    return Result([Table(_RIVALS, columns, rows, picks=picks, selected=selected)], notes=notes)


def _positions(book: Book, risk: cs.PortfolioRisk) -> Table:
    scale = risk.value_at_risk
    rows = [
        [
            name,
            f"{weight:,.6g}" if abs(weight) < 1e5 else f"{weight:,.0f}",
            book.amount(alone, None, scale),
            book.amount(part, error, scale),
        ]
        for name, weight, alone, _, part, error in risk.summary().itertuples()
        if weight
    ]
    rows.append(["Portfolio", None, *book.figures(risk)])
    return Table(_POSITIONS, ["Position", "Weight", "Own VaR", "Part of shortfall"], rows)


def draw(state: State) -> Result:
    book = Book.of(state)
    risk, percent = book.quick(), book.in_percent

    def refine() -> Result:
        exact = book.refined()
        at_risk, shortfall = book.figures(exact)
        readings = [Reading("VaR, refined", at_risk), Reading("Shortfall, refined", shortfall)]
        return Result([_positions(book, exact)], readings)

    panels: list[Panel | Later] = [
        loss_chart(risk, book.returns.frame.to_numpy() @ book.weights, percent),
        contributions_chart(risk, risk.shortfall_alone, "On its own", percent),
        Later(
            [_RIVALS],
            lambda: _rivals(state, book),
            button="Fit every model" * (book.joint.dim > UNASKED),
        ),
        Later([_POSITIONS], refine),
    ]
    _, at_risk, shortfall, benefit = _row(book, "", risk)
    readings = [
        Reading("VaR", at_risk, "The loss over one row that is exceeded with chance 1 − α."),
        Reading("Expected shortfall", shortfall, "The mean loss beyond the VaR."),
        Reading("Diversification benefit", benefit, "The positions' own VaRs, less the VaR."),
    ]
    largest = book.returns.names[int(np.argmax(risk.contributions))]
    sentence = (
        f"{model_title(state)}: one row in {1 / (1 - book.level):,.0f} loses more than "
        f"{book.text(risk)}, and {largest} adds most to those losses."
    )
    return Result(
        panels,
        readings,
        [Note(sentence, verdict=True), *book_notes(state, book, risk)],
        "aaaaaabbbbbb/cccccccddddd",
    )


def code(state: State) -> str:
    book, call = Book.of(state), f"cs.portfolio_risk(joint, weights, {state.level}"
    readings = {
        "VaR": "risk.value_at_risk",
        "Expected shortfall": "risk.expected_shortfall",
        "Diversification benefit": "risk.diversification",
        "VaR, refined": "refined.value_at_risk",
        "Shortfall, refined": "refined.expected_shortfall",
    }
    return (
        f"{book_code(state)}risk = {call}, draws={book.draws()})\n"
        f"refined = {call}, draws={book.refined_draws()})\n{printed(readings)}"
        f"print(refined.summary())\n# History: cs.historical_risk(returns, weights, {state.level})"
    )
