"""The sizes of simulated jumps, over the rate at which the model exceeds each pair of sizes."""

import math

import numpy as np

import engine as cs
from components.figures import (
    Axis,
    Chart,
    Field,
    Layer,
    Line,
    Note,
    Number,
    Points,
    Reading,
    Result,
    Scale,
    round_up,
)
from components.page import View
from components.snippets import printed
from components.state import State
from engine import Array, cached
from engine.levy import kept_rates, size_beyond
from pages.jumps import paths
from pages.jumps.controls import chosen_pair

_JUMPS, _TERMS, _NODES = 1200, 30, 48
_LARGE = 0.1


def _rate(process: cs.JumpProcess) -> float:
    return sum(kept_rates(process, _TERMS))


@cached
def _axis(process: cs.JumpProcess, title: str, largest: float) -> tuple[Axis, Array]:
    down, up = kept_rates(process, _TERMS)
    if down > 1e-3 * up:
        reach = round_up([size_beyond(process, 0.01 * rate) for rate in (-down, up) if rate])
        nodes = np.linspace(-reach, reach, _NODES)
        return Axis(title, (-reach, reach)), nodes
    high = round_up([size_beyond(process, 1e-3 * up), largest])
    low = max(1 / round_up(1 / max(size_beyond(process, 0.997 * up), 1e-12 * high)), 1e-6 * high)
    return Axis(title, (low, high), log=True), np.geomspace(low, high, _NODES)


def size_chart(
    pair: cs.JumpPair, sizes: Array, names: tuple[str, ...], caption: str, whole: bool = False
) -> Chart:
    """The axes follow the model, unless they must reach the `whole` of the sizes."""
    largest = sizes.max(axis=0).tolist() if whole else [0, 0]
    (x, across), (y, up) = map(_axis, (pair.first, pair.second), names, largest)
    most = round_up(min(_rate(pair.first), _rate(pair.second)))
    tails = pair.tail(across[:, None], up)
    field = Field(across, up, tails, "a year beyond", Scale(most / 1e3, most * 10, log=True))
    common = (sizes != 0).all(axis=1)
    # A jump with no partner has no place on a logarithmic axis, so it lies along the edge.
    edges = [n[0] * (n[-1] / n[0]) ** 0.018 if a.log else 0 for a, n in ((x, across), (y, up))]
    alone = np.where(sizes == 0, edges, sizes)[~common]
    layers = [
        field,
        Points(sizes[common, 0], sizes[common, 1], "Common jump", colour=1, size=4, opacity=0.85),
        Points(
            alone[:, 0], alone[:, 1], "Alone", colour="ink", size=4, opacity=0.5, symbol="diamond"
        ),
    ]
    return Chart("Jump sizes over the joint tail integral", x, y, layers, caption=caption)


def _setting(pair: cs.JumpPair) -> tuple[float, float, float]:
    """The years simulated, and each process's size that a tenth of its jumps go beyond."""
    years = float(f"{_JUMPS / (_rate(pair.first) + _rate(pair.second)):.2g}")
    x, y = (size_beyond(p, _LARGE * _side(p)) for p in (pair.first, pair.second))
    return years, x, y


def _side(process: cs.JumpProcess) -> float:
    """The rate of jumps up or, where they are much the rarer, minus that of jumps down."""
    down, up = kept_rates(process, _TERMS)
    return up if up > down / 9 else -down


def _check_chart(pair: cs.JumpPair, sizes: Array, years: float) -> Chart:
    shares, processes = np.geomspace(0.01, 0.9, 14), (pair.first, pair.second)
    x, y = (size_beyond(process, shares * _side(process)) for process in processes)
    first, second = sizes[:, :1] / x > 1, sizes[:, 1:] / y > 1
    rows = {
        "First": (pair.first.tail(x), first),
        "Second": (pair.second.tail(y), second),
        "Both": (pair.tail(x, y), first & second),
    }
    layers: list[Layer] = []
    for colour, (name, (rates, beyond)) in zip((0, 1, 2), rows.items(), strict=True):
        layers.append(Line(shares, rates, name, colour=colour))
        layers.append(Points(shares, beyond.sum(axis=0) / years, colour=colour, size=6))
    top = round_up(max(map(_rate, processes)))
    return Chart(
        "The model's rates, and the simulation's",
        Axis("largest share of each one's jumps", (0.009, 1), log=True, percent=True),
        Axis("jumps a year", (top / 3000, top), log=True),
        layers,
        caption="Lines are the model, and dots are counts.",
    )


def draw(state: State) -> Result:
    pair = chosen_pair(state)
    years, x, y = _setting(pair)
    sizes = pair.simulate(years, state.seed, _TERMS).sizes
    rate, count = pair.tail(x, y), int((sizes / [x, y] > 1).all(axis=1).sum())
    seen = Number(count / years, 1.96 * math.sqrt(max(count, 1)) / years)
    share = rate / pair.first.tail(x)
    readings = [
        Reading("Both large, a year", rate, "Large is among the largest tenth of one's jumps"),
        Reading("In the simulation", seen, "With a 95% interval"),
        Reading("Second large, given the first", Number(share, digits=1, percent=True)),
    ]
    caption = (
        f"{years:g} simulated years. Colour is the yearly rate of common jumps beyond a point."
    )
    panels = [
        size_chart(pair, sizes, ("first jump", "second jump"), caption),
        _check_chart(pair, sizes, years),
    ]
    verdict = (
        f"When the first jumps beyond {x:.3g}, the second jumps beyond {y:.3g} with it "
        f"{share:.0%} of the time."
    )
    notes: list[Note | str] = [Note(verdict, verdict=True)]
    if math.inf in (pair.first.intensities[1], pair.second.intensities[1]):
        notes.append(f"Of endless jumps, only the largest {_TERMS} a year are counted.")
    return Result(panels, readings, notes)


def python(state: State) -> str:
    pair = chosen_pair(state)
    years, x, y = _setting(pair)
    return (
        f"pair, x, y = {pair!r}, {x}, {y}\n"
        f"sizes = pair.simulate({years}, {state.seed}, terms={_TERMS}).sizes\n"
    ) + printed(
        {
            "Both large, a year": "pair.tail(x, y)",
            "In the simulation": f"(sizes / [x, y] > 1).all(axis=1).sum() / {years}",
            "Second large, given the first": "pair.tail(x, y) / pair.first.tail(x)",
        }
    )


view = View(
    "sizes",
    "Sizes",
    draw,
    formula=paths.FORMULA,
    python=python,
    hint="Raise θ: the cloud narrows, and only small jumps still come alone.",
)
