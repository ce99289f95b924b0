"""Term structures of loss and of a tranche's spread, as the dependence through time moves."""

import numpy as np

import engine as cs
from components.figures import Axis, Chart, Layer, Line, Note, Reading, Result
from components.snippets import printed
from components.state import FixableError, State
from engine import cached
from engine.credit import BASIS_POINT, CumulativeLoss
from pages.credit import book

_YEARS, _POINTS, _DRAFT_POINTS = 10, 112, 64


@cached
def _loss(market: cs.CreditMarket, in_time: cs.Copula, points: int) -> CumulativeLoss:
    return cs.cumulative_loss(market, in_time, _YEARS, points)


def _tranche(state: State) -> cs.Tranche:
    tranches = book.tranches_of(state)
    return tranches[book.chosen(state, "contract", len(tranches))].replace(maturity=_YEARS)


def draw(state: State) -> Result:
    if book.is_simulated(state):
        raise FixableError(
            "Each year's loss is that of a large pool, which needs a model with a factor.",
            "model",
            {"Use one factor": {"model": "factor"}},
        )
    market, tranche, level = book.market_of(state), _tranche(state), state.level
    points = _DRAFT_POINTS if state.wants_draft() else _POINTS
    tied, apart = (_loss(market, link, points) for link in (state.in_time, cs.Independence()))
    years = Axis("years", (0.7, _YEARS + 0.3))

    def both(x: np.ndarray, first: np.ndarray, second: np.ndarray, name: str) -> list[Layer]:
        free = Line(x, second, "Independent years", colour="muted", dash="dash", compare=False)
        return [Line(x, first, name), free]

    spreads = [loss.spreads(tranche) / BASIS_POINT for loss in (tied, apart)]
    risks = [loss.value_at_risk(level) for loss in (tied, apart)]
    x = np.linspace(0, tied.losses[-1], 121)[1:-1]
    tails = [np.maximum(loss.sf(x)[-1], 1e-6) for loss in (tied, apart)]
    mean = Line(tied.years, tied.mean(), "Expected loss", colour=1)
    panels = [
        Chart(
            f"The {tranche.label} tranche's spread by maturity",
            years,
            Axis("par spread, bp a year", (0, book.ceiling(spreads))),
            both(tied.years, spreads[0], spreads[1], "Your copula in time"),
        ),
        Chart(
            "Cumulative loss",
            years,
            Axis(
                "of the pool",
                (0, book.ceiling([*risks, tied.mean()])),
                percent=True,
            ),
            [*both(tied.years, risks[0], risks[1], f"VaR at {level * 100:g}%"), mean],
        ),
        Chart(
            f"The chance to lose more than x in {_YEARS} years",
            Axis("x, of the pool", (0, tied.losses[-1]), percent=True),
            Axis("chance", (1e-4, 1), log=True, percent=True),
            both(x, tails[0], tails[1], "Your copula in time"),
        ),
    ]
    five, ten = (tied.legs(tranche.replace(maturity=t)) for t in (5, _YEARS))
    long = book.basis_points(ten.spread, ten.spread_error)
    risk = book.percent(risks[0][-1], tied.value_at_risk_error(level)[-1])
    readings = [
        *book.dependence_readings(state),
        Reading("τ through time", state.in_time.kendall_tau()),
        Reading("5-year spread", book.basis_points(five.spread, five.spread_error)),
        Reading("10-year spread", long),
        Reading("10-year VaR", risk),
    ]
    verdict = (
        f"Over {_YEARS} years the {tranche.label} tranche costs {long.text()}, against "
        f"{spreads[1][-1]:,.0f} bp with independent years."
    )
    notes: list[Note | str] = [
        Note(verdict, verdict=True),
        "Each year is a large pool, so prices differ from the Prices view's, whose one factor "
        "lasts to maturity.",
    ]
    if tied.mean()[-1] < 0.99 * tied.names_mean[-1]:
        notes.append(
            f"Added years can pass the most that the pool can lose. Cut off there, the expected "
            f"loss is {tied.mean()[-1]:.2%}, and not the names' {tied.names_mean[-1]:.2%}."
        )
    return Result(panels, readings, [*notes, *book.pool_notes(state)], layout="ab/ac")


def code(state: State) -> str:
    lines = {
        "τ through time": "in_time.kendall_tau()",
        "5-year spread": "1e4 * spreads[4]",
        "10-year spread": "1e4 * spreads[9]",
        "10-year VaR": f"loss.value_at_risk({state.level})[9]",
    }
    return (
        f"{book.market_code(state)}in_time = {state.in_time!r}\n"
        f"loss = cs.cumulative_loss(market, in_time, years={_YEARS})\n"
        f"spreads = loss.spreads({_tranche(state)!r})\n{printed(lines)}"
    )
