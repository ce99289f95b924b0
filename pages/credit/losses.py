"""The loss law with its tranches, its risk, and each name's part."""

from contextlib import suppress

import numpy as np

import engine as cs
from components.figures import (
    Axis,
    Bars,
    Chart,
    Note,
    Points,
    Reading,
    Result,
)
from components.figures.credit import loss_law_chart
from components.snippets import printed
from components.state import State
from engine import InputError
from engine.credit import LossLaw
from pages.credit import book

_BASEL_LEVEL = 0.999


def draw(state: State) -> Result:
    market, level = book.market_of(state), state.level
    law = market.loss_law(state.maturity, **book.accuracy(state, exact=0))
    limit = None if book.is_simulated(state) else cs.large_pool_loss(market, state.maturity)
    var, shortfall = law.value_at_risk(level), law.expected_shortfall(level)
    var_error, shortfall_error = law.errors(level)
    readings = [
        *book.dependence_readings(state),
        Reading("Expected loss", book.percent(law.mean()), "No copula changes it."),
        Reading("VaR", book.percent(var, var_error)),
        Reading(
            "Shortfall", book.percent(shortfall, shortfall_error), "The mean loss past the VaR."
        ),
    ]
    notes = book.pool_notes(state)
    if limit is not None:
        readings.append(Reading("Large-pool VaR", book.percent(limit.ppf(level))))
        try:
            adjusted = book.percent(limit.adjusted_value_at_risk(level))
            readings.append(Reading("Adjusted VaR", adjusted, "With the granularity adjustment."))
        except InputError as error:
            notes.append(Note(str(error)))
    year = market.loss_law(1, **book.accuracy(state))
    capital = book.percent(
        year.value_at_risk(_BASEL_LEVEL) - year.mean(), year.errors(_BASEL_LEVEL)[0]
    )
    basel = "The one-year capital by the IRB formula for corporates, with no maturity adjustment."
    readings += [
        Reading("1-year capital", capital, "The one-year VaR at 99.9%, less the expected loss."),
        Reading("Basel IRB", book.percent(cs.basel_capital(market)), basel),
    ]
    tranches = book.tranches_of(state)
    lost = [law.tranche_loss(tranche.attach, tranche.detach)[0] for tranche in tranches]
    sentence = (
        f"By year {state.maturity:g} the pool loses {law.mean():.2%} on average: {lost[0]:.1%} of "
        f"the {tranches[0].label} tranche"
        + f", and {lost[-1]:.2%} of the {tranches[-1].label} tranche"
        * (len(lost) > 1)
    )
    panels = [
        loss_law_chart(law, level, tranches, limit),
        _tranche_chart(tranches, lost),
        _names_chart(law, level),
    ]
    return Result(panels, readings, [Note(sentence + ".", verdict=True), *notes], layout="ab/ac")


def _tranche_chart(tranches: list[cs.Tranche], lost: list[float]) -> Chart:
    labels, texts = (
        [t.label for t in tranches],
        [f"{value * 100:.3g}%" for value in np.round(lost, 5)],
    )
    layers = [Bars(labels, lost), Points(labels, lost, size=1, opacity=0, texts=texts)]
    y = Axis("of the tranche", (0, 1.15), percent=True)
    return Chart("Each tranche's expected loss", Axis(), y, layers)


def _names_chart(law: LossLaw, level: float) -> Chart:
    parts = law.contributions(level)
    order = np.argsort(-parts.to_numpy().round(10), kind="stable")
    # The space keeps a name such as 1042 or 2020-01 from being drawn as a number or a date.
    names = [f"{law.names[i]}\N{ZERO WIDTH SPACE}" for i in order]
    layers = [
        Bars(names, parts.to_numpy()[order], "To the shortfall", opacity=0.6),
        Bars(names, law.expected_losses[order], "To the expected loss", colour=1),
    ]
    step = max(len(names) // 4, 1) if len(names) > 8 else 1
    ticks = {float(i): names[i][:14] for i in range(0, len(names), step)}
    y = Axis("of the pool", (0, book.ceiling(parts.to_numpy())), percent=True)
    return Chart("Each name's contribution", Axis(ticks=ticks), y, layers)


def code(state: State) -> str:
    seed, level = book.seed_code(state), state.level
    text = book.market_code(state) + f"law = market.loss_law({state.maturity}{seed})\n"
    text += f"year = market.loss_law(1{seed})\n"
    lines = {
        "Expected loss": "law.mean()",
        "VaR": f"law.value_at_risk({level})",
        "Shortfall": f"law.expected_shortfall({level})",
        "1-year capital": f"year.value_at_risk({_BASEL_LEVEL}) - year.mean()",
        "Basel IRB": "cs.basel_capital(market)",
    }
    if not book.is_simulated(state):
        text += f"limit = cs.large_pool_loss(market, {state.maturity})\n"
        lines["Large-pool VaR"] = f"limit.ppf({level})"
        with suppress(InputError):
            cs.large_pool_loss(book.market_of(state), state.maturity).adjusted_value_at_risk(level)
            lines["Adjusted VaR"] = f"limit.adjusted_value_at_risk({level})"
    return text + printed(lines) + f"print(law.contributions({level}).nlargest(10))\n"
