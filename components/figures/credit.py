"""The picture of a pool's loss law."""

from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from components.figures.layers import Layer, Line, Points, Rule
from components.figures.panels import Chart
from components.figures.scales import Axis, round_up
from engine import InputError
from engine.credit import LargePool, LossLaw, Tranche

_RAREST, _MOST_STEPS = 1e-5, 400
_CHANCES = {1: "100%", 0.1: "10%", 0.01: "1%", 1e-3: "0.1%", 1e-4: "0.01%", _RAREST: "0.001%"}


def loss_law_chart(
    law: LossLaw,
    level: float = 0.99,
    tranches: Sequence[Tranche] = (),
    limit: LargePool | None = None,
) -> Chart:
    """The law's tail on logarithmic scales, with any tranches as bands."""
    top, points = float(law.losses[-1]), {end for t in tranches for end in (t.attach, t.detach)}
    ends = sorted(points - {0}) or [0.03, 0.1, 0.3]
    start, stop = min(ends[0], top) / 6, min(round_up(top), 1)
    x = np.append(start, law.losses[law.losses > start])
    x = x if x.size <= _MOST_STEPS else np.geomspace(start, top, _MOST_STEPS)
    layers: list[Layer] = [Rule(x=(max(t.attach, start), t.detach)) for t in tranches[::2]]
    name = f"Simulated, {law.paths:,} paths" if law.paths else "Exact"
    layers.append(Line(x, np.maximum(law.sf(x), _RAREST / 10), name, steps=True))
    if limit is not None:
        x = np.geomspace(start, top, 90)
        above, adjusted = limit.tails(x)
        above = np.maximum(above, _RAREST / 10)
        layers.append(Line(x, above, "Large pool", colour=1, dash="dash", compare=False))
        with suppress(InputError):
            limit.adjusted_value_at_risk(level)
            layers.append(Line(adjusted, above, "Adjusted", colour=2, dash="dot", compare=False))
    var, label = [max(law.value_at_risk(level), start)], f"VaR at {level * 100:g}%"
    layers.append(Points(var, [1 - level], label, colour="ink", size=9, opacity=1))
    ticks = {end: f"{end * 100:g}" for end in sorted({float(f"{start * 2:.1g}"), *ends, stop})}
    bands = "The bands are the tranches. The curve's mean height over one is its expected loss."
    return Chart(
        f"The chance to lose more than x by year {law.horizon:g}",
        Axis("x, in % of the pool", (start, stop), log=True, percent=True, ticks=ticks),
        Axis("chance", (_RAREST, 1.2), log=True, percent=True, ticks=_CHANCES),
        layers,
        caption=bands if tranches else "",
    )
