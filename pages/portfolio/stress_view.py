"""What if the dependence were otherwise, or one series moved far?"""

from typing import Any

import numpy as np

import engine as cs
from components.figures import Axis, Chart, Later, Line, Note, Panel, Reading, Result, Rule, Table
from components.figures.portfolio import amount_axis, contributions_chart
from components.snippets import printed
from components.state import State
from engine import cached, stage
from engine.risk import Stress
from pages.portfolio.book import Book, Given, book_code, book_notes

FORMULA = r"""
The model's normal scores $Z_i$ take in a shock: a common one for $a > 0$, and each its own for
$a < 0$. So $a = 1$ is perfect dependence and $a = -1$ is independence. Tail weight then scales all
by one random volatility, as in a Student t copula. Every margin stays exactly as it was.

$$U_i = t_\nu\Big(\frac{\sqrt{1-|a|}\,Z_i + \sqrt{|a|}\,\varepsilon}{\sqrt{\chi^2_\nu/\nu}}\Big)$$

With one series at its quantile $p$, the rest are drawn from their law given that. The best and the
worst VaR hold over all copulas, by rearrangement (Embrechts, Puccetti and Rüschendorf, 2013).
"""
_TABLE = "Refined, beside the bounds on VaR"
_RAREST = 2e-4


def _given(state: State) -> Given:
    return (state.series.index(state.shocked), state.quantile) if state.stress == "series" else None


def _stress(state: State) -> Stress | None:
    return None if _given(state) else Stress(state.dependence, state.tail_weight)


def _arguments(state: State) -> dict[str, Any]:
    if _given(state):
        return {"given": {state.shocked: state.quantile}}
    return {"dependence": state.dependence, "tail_weight": state.tail_weight}


def _tail_chart(book: Book, base: cs.PortfolioRisk, stressed: cs.PortfolioRisk) -> Chart:
    low = float(np.min([0, -base.mean]))
    high = max(1.5 * float(base.alone.sum()), 2 * abs(base.value_at_risk))
    losses, rarest = np.linspace(low, high, 150), min(_RAREST, (1 - book.level) / 3)
    curves = (np.maximum(risk.cdf(-losses), rarest / 10) for risk in (base, stressed))
    layers = [
        Line(losses, next(curves), "As modelled", colour="muted", width=1.6),
        Line(losses, next(curves), "Stressed", colour=1, width=2.6),
        Rule(f"VaR at {100 * book.level:.6g}%", y=1 - book.level),
    ]
    x, y = (
        amount_axis("loss", (low, high), book.in_percent),
        Axis("chance of losing more", (rarest, 1), log=True, percent=True),
    )
    return Chart("The tail of losses", x, y, layers)


def _refined(state: State, book: Book) -> Result:
    with stage(0, 3):
        base = book.refined()
    with stage(1, 3):
        stressed = book.refined(_stress(state), _given(state))
    rows = [["As modelled", *book.figures(base)], ["Stressed", *book.figures(stressed)]]
    with stage(2, 3):
        bounds = cs.rearrangement_bounds(book.joint.margins, book.weights, book.level)
    scale, alone = base.value_at_risk, (base.alone.sum(), base.shortfall_alone.sum())
    best, worst = (book.amount(*bound, scale) for bound in bounds)
    rows += [
        ["No diversification", *(book.amount(total, None, scale) for total in alone)],
        ["Best of all copulas", best, None],
        ["Worst of all copulas", worst, book.amount(alone[1], None, scale)],
    ]
    readings = [Reading("VaR, refined", rows[1][1])]
    if not _given(state):
        readings.append(Reading("Worst VaR", worst, "No copula gives these margins more."))
    caption = "The bounds are with no series held." * bool(_given(state))
    return Result([Table(_TABLE, ["", "VaR", "Shortfall"], rows, caption=caption)], readings)


@cached
def _unstressed(book: Book, on_stress_draws: bool) -> cs.PortfolioRisk:
    return book.quick(Stress() if on_stress_draws else None)


def draw(state: State) -> Result:
    book, given = Book.of(state), _given(state)
    base, risk = _unstressed(book, given is None), book.quick(_stress(state), given)
    reach = float(np.nan_to_num(base.shortfall_alone, posinf=0).max())
    panels: list[Panel | Later] = [
        _tail_chart(book, base, risk),
        contributions_chart(
            risk, base.contributions, "As modelled", book.in_percent, 1.1 * reach, "Stressed"
        ),
        Later([_TABLE], lambda: _refined(state, book)),
    ]
    at_risk, shortfall = book.figures(risk)
    readings = [
        Reading("VaR", at_risk),
        Reading("Expected shortfall", shortfall),
        Reading("VaR as modelled", book.figures(base)[0]),
    ]
    cause = "With every margin unchanged, this stress"
    if given:
        readings.append(
            Reading("Mean profit", book.amount(risk.mean, risk.mean_error, risk.value_at_risk))
        )
        move = book.joint.margins[given[0]].ppf(given[1])
        size = (
            f"{move:+.2%}"
            if book.returns.frame.attrs["changes"][state.shocked] == "log"
            else f"{move:+.4g}"
        )
        cause = f"A move of {size.replace('-', '−')} in {state.shocked}"
    before, after = book.text(base), book.text(risk)
    sentence = f"{cause} takes the VaR from {before} to {after}."
    return Result(
        panels, readings, [Note(sentence, verdict=True), *book_notes(state, book, risk)], "ab/ac"
    )


def code(state: State) -> str:
    book, call = Book.of(state), f"cs.portfolio_risk(joint, weights, {state.level}"
    readings = {
        "VaR": "risk.value_at_risk",
        "Expected shortfall": "risk.expected_shortfall",
        "Mean profit": "risk.mean",
        "VaR as modelled": f"{call}, draws={book.draws()}).value_at_risk",
        "VaR, refined": f"{call}, draws={book.refined_draws()}, **stress).value_at_risk",
        "Worst VaR": f"cs.rearrangement_bounds(margins, weights, {state.level}).worst",
    }
    return (
        f"{book_code(state)}stress = {_arguments(state)!r}\n"
        f"risk = {call}, draws={book.draws(_given(state), True)}, **stress)\n{printed(readings)}"
    )
