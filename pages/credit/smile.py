"""Compound and base correlations, of typed quotes or of the model's own prices."""

import math

import numpy as np

import engine as cs
from components.figures import Axis, Chart, Layer, Line, Note, Points, Reading, Result, Table
from components.figures.panels import Cell
from components.snippets import printed
from components.state import FixableError, State
from engine import Array, cached
from engine.credit import BASIS_POINT, ImpliedCorrelations, Legs
from pages.credit import book
from pages.credit.typed import tranche_quotes


def _own_legs(state: State) -> list[Legs]:
    market, accuracy = book.market_of(state), book.accuracy(state)
    return _legs(tuple(book.tranches_of(state)), market, **accuracy)


@cached
def _legs(tranches: tuple[cs.Tranche, ...], market: cs.CreditMarket, **accuracy: int) -> list[Legs]:
    return [tranche.legs(market, **accuracy) for tranche in tranches]


def _quotes(state: State, own: bool) -> tuple[list[cs.Tranche], list[float]]:
    tranches = book.tranches_of(state)
    if own:
        # A spread is capped at 100% a year, and the rest is paid up front.
        quotes = [(max(legs.upfront(1), 0), min(legs.spread, 1)) for legs in _own_legs(state)]
    else:
        quotes = tranche_quotes(state.quotes)
    if len(quotes) != len(tranches):
        raise FixableError(
            f"There are {len(tranches)} tranches and {len(quotes)} quotes. Give one for each.",
            "quotes",
            {"Use the model's prices": {"implied": "model"}},
        )
    quoted = [t.replace(running=running) for t, (_, running) in zip(tranches, quotes, strict=True)]
    return quoted, [upfront for upfront, _ in quotes]


def _implied(state: State, own: bool) -> ImpliedCorrelations:
    tranches, upfronts = _quotes(state, own)
    return cs.implied_correlations(tranches, book.names_alone(state)[0], upfronts)


def _roots(found: ImpliedCorrelations) -> Array:
    """By tranche: the first and the second compound correlation, and the base correlation."""
    pairs = zip(found.compound, found.base, strict=True)
    return np.array([[*(*roots, math.nan, math.nan)[:2], base] for roots, base in pairs])


def _draft_errors(state: State, found: ImpliedCorrelations) -> Array:
    """How far each correlation moves if every price is off by its error. Some then vanish."""
    tranches, upfronts = _quotes(state, own=True)
    errors = [legs.upfront_error(min(legs.spread, 1)) for legs in _own_legs(state)]
    moved = cs.implied_correlations(tranches, book.names_alone(state)[0], np.add(upfronts, errors))
    return np.nan_to_num(np.abs(_roots(moved) - _roots(found)), nan=1)


def _ends(found: ImpliedCorrelations) -> dict[str, int]:
    """The label of the first and the last base correlation, and its place."""
    known = [i for i, base in enumerate(found.base) if not math.isnan(base)]
    return {
        f"Base correlation at {found.tranches[i].detach * 100:g}%": i
        for i in known[:1] + known[-1:]
    }


def draw(state: State) -> Result:
    own = state.implied == "model"
    found, upfronts = _implied(state, own), _quotes(state, own)[1]
    places = np.arange(1, len(found.tranches) + 1)
    place = book.chosen(state, "root", places.size)
    roots = _roots(found)
    errors = _draft_errors(state, found) if own and state.drafted else np.zeros_like(roots)
    first, second, _ = roots.T
    layers: list[Layer] = [
        Line(places, first, "Compound", markers=True),
        Points(places, second, "Second solution", size=9, symbol="diamond"),
        Line(places, np.array(found.base), "Base", colour=1, markers=True),
    ]
    if not own:
        model = np.array(_implied(state, True).base)
        layers.append(Line(places, model, "Your model's base", colour="ink", dash="dash"))
    ticks = {float(i): tranche.label for i, tranche in enumerate(found.tranches, 1)}
    x, y = (
        Axis("", (0.6, places.size + 0.4), ticks=ticks),
        Axis("asset correlation", (0, 1), percent=True),
    )
    whose = "your model's prices" if own else "the quotes"
    rows: list[list[Cell]] = [
        [
            tranche.label,
            f"{upfronts[i]:.2%} + " * bool(upfronts[i])
            + f"{tranche.running / BASIS_POINT:,.1f} bp",
            *(
                None if math.isnan(c) else book.percent(c, error, digits=1)
                for c, error in zip(roots[i], errors[i], strict=True)
            ),
        ]
        for i, tranche in enumerate(found.tranches)
    ]
    table = Table(
        "What a Gaussian factor needs to match each price",
        ["Tranche", "Quote", "Compound", "Second", "Base"],
        rows,
        picks=[{"root": str(i)} for i in places],
        selected=place,
    )
    ends = _ends(found)
    readings = [
        Reading(label, book.percent(found.base[i], errors[i, 2], digits=1))
        for label, i in ends.items()
    ]
    notes: list[Note | str] = [*_verdict(state, [found.base[i] for i in ends.values()], whose)]
    notes += [Note(" ".join(found.messages), warning=True)] if found.messages else []
    if own and book.is_simulated(state):
        notes.append(
            "These correlations carry the noise of simulated prices: draw again to see it."
        )
    panels = [Chart(f"The correlations in {whose}", x, y, layers), table, _gap_chart(found, place)]
    return Result(
        panels,
        [*book.dependence_readings(state), *readings],
        [*notes, *book.pool_notes(state)],
        "ab/ac",
    )


def _gap_chart(found: ImpliedCorrelations, place: int) -> Chart:
    gaps, roots = found.curves[place, ::20], found.compound[place]
    reach = book.ceiling(np.abs(gaps))
    layers = [
        Line(found.correlations[::20], gaps),
        Points(roots, np.zeros(len(roots)), colour="ink", size=9, opacity=1),
    ]
    return Chart(
        f"{found.tranches[place].label}: a Gaussian factor's upfront, less the quote",
        Axis("asset correlation, the loading's square", (0, 1), percent=True),
        Axis("", (-reach, reach), percent=True),
        layers,
    )


def _verdict(state: State, ends: list[float], whose: str) -> list[Note]:
    if len(ends) < 2:
        text = f"A slope needs two base correlations, and {whose} fix {'one' if ends else 'none'}."
        return [Note(text, verdict=True)]
    if abs(ends[1] - ends[0]) < 0.005:
        tailed = {"model": "factor", "copula": "StudentT(rho=0.5, df=4)", "implied": "model"}
        text = f"The base correlation is flat at {ends[0]:.1%}: one Gaussian factor fits {whose}."
        return [Note(text, verdict=True, actions={"Try a link with tail dependence": tailed})]
    text = (
        f"Base correlation goes from {ends[0]:.1%} to {ends[1]:.1%}: {whose} hold "
        f"{'more' if ends[1] > ends[0] else 'less'} risk of mass default than one "
        "Gaussian factor gives."
    )
    return [Note(text, verdict=True)]


def code(state: State) -> str:
    own = state.implied == "model"
    tranches, upfronts = _quotes(state, own)
    lines = {label: f"found.base[{i}]" for label, i in _ends(_implied(state, own)).items()}
    return (
        f"{book.market_code(state)}tranches = {tranches!r}\n"
        f"found = cs.implied_correlations(tranches, market, {upfronts})\n"
        f"print(found.summary(), *found.messages, sep='\\n')\n{printed(lines)}"
    )
