"""The home page: a live example, and the three jobs that people come to do."""

from urllib.parse import parse_qsl

import engine as cs
from components.controls import CopulaPicker, Slider
from components.figures import (
    Card,
    Gallery,
    Note,
    Number,
    Reading,
    Result,
    copula_surface,
    singular_notes,
    thumbnail,
)
from components.page import Page, Preset, View
from components.snippets import printed
from components.state import State
from engine import cached
from engine.evolution import Evolved, Flow

_TAIL = 0.05
_FORMULA = r"""
A **copula** $C$ is what remains of a joint law once its margins are taken out (Sklar, 1959):

$$P(X \le x,\ Y \le y) = C\big(F_X(x),\ F_Y(y)\big)$$

The surface is its density; independence is flat at height 1. Time melts it by the heat equation
$\partial C/\partial t = \Delta C$.
"""
_JOBS = (
    (
        "Explore a copula",
        "/families",
        "Clayton(4)",
        "Turn a family in 3D, see its tails, and melt it. Then meet the copulas that processes and "
        "jumps make.",
    ),
    (
        "Analyse my data",
        "/portfolio",
        "data_copula('ecb', 'EUR/JPY', 'CHF/JPY', start='2012-01-01', end='2013-12-31')",
        "Load a file of prices, fit its dependence, read the VaR and stress it. Data takes a close "
        "look at one pair, and Dynamics backtests.",
    ),
    (
        "Price a product",
        "/pricing?product=autocall",
        "MarshallOlkin(0.6, 0.85)",
        "Value an autocall, a basket or a credit tranche, and see how much of the price rests on "
        "dependence.",
    ),
)


def _build() -> Page:
    def draw(state: State) -> Result:
        flow = Flow(state.copula, quick=True)
        now, ranks = flow.at(state.t), flow.ranks(state.t)
        error = ranks.error if ranks.error > 1e-9 else None
        together = Number(now.cdf(_TAIL, _TAIL) / _TAIL, percent=True, digits=0)
        readings = [
            Reading("Kendall's τ", Number(ranks.kendall_tau, error, digits=3)),
            Reading("If one has a 1-in-20 fall, so has the other", together),
            Reading("If they were independent", Number(_TAIL, percent=True, digits=0)),
        ]
        panels = [copula_surface(now, title="Where two risks fall together"), _starts()]
        times = now.cdf(_TAIL, _TAIL) / _TAIL**2
        verdict = f"A joint 1-in-20 fall is {times:.2g} times as likely as under independence."
        notes = [Note(verdict, verdict=True), *singular_notes(now)]
        return Result(panels, readings, notes, layout="aaabb")

    def code(state: State) -> str:
        return f"c = {_shown(state)!r}\n" + printed(
            {
                "Kendall's τ": "c.kendall_tau()",
                "If one has a 1-in-20 fall, so has the other": f"c.cdf({_TAIL}, {_TAIL}) / {_TAIL}",
                "If they were independent": _TAIL,
            }
        )

    return Page(
        route="/",
        title="Home",
        summary="How dependence behaves and moves, and what it does to a tail, a VaR or a price.",
        hint="Drag θ to raise the peak of joint crashes, then press Play to melt it.",
        controls=[
            CopulaPicker("copula", "Copula", cs.Clayton(2)),
            Slider.of("t", Evolved.parameters()["t"], default=0.0, range=(1e-4, 0.5), play=True),
        ],
        views=[View("example", "Example", draw, formula=_FORMULA, python=code)],
        presets=[Preset("Joint rallies", {"copula": "Gumbel(theta=2)"})],
        copula=_shown,
    )


def _shown(state: State) -> cs.Copula:
    return cs.evolve(state.copula, state.t) if state.t else state.copula


@cached
def _starts() -> Gallery:
    cards = []
    for title, address, emblem, text in _JOBS:
        route, _, query = address.partition("?")
        image, link = thumbnail(cs.parse(emblem)), dict(parse_qsl(query))
        cards.append(Card(title, text=text, image=image, route=route, link=link))
    return Gallery("Start here", cards, caption="A copula built on one page works on every other.")


page = _build()
