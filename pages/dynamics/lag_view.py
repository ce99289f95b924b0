"""How long a series remembers itself, and whether one leads the other."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from components.controls.returns import returns_notes
from components.figures import Axis, Chart, Layer, Line, Note, Number, Reading, Result, Rule
from components.page import View
from components.snippets import printed
from components.state import FixableError, State
from engine import Copula, InputError, cached, fit_markov, granger_test, persistence
from pages.dynamics import texts
from pages.dynamics.serial import families, family_code, series_code, table_of
from pages.dynamics.study import Study, pair_of

MEASURES = {
    "hellinger": "Hellinger",
    "entropy": "Relative entropy",
    "phi_squared": "Pearson's φ²",
    "kappa": "κ, mean gap",
    "lambda_squared": "λ², mean square gap",
    "nu": "ν, largest gap",
}
MOST_LAGS = 30

_LEAST_P = 1e-8
_LEADS = ("First leads second, p", "Second leads first, p")


class Own(NamedTuple):
    study: Study
    declustered: bool
    name: str
    sizes: bool

    @classmethod
    def of(cls, state: State) -> "Own":
        return cls(Study.of(state), state.residuals, state.shown, state.serial == "sizes")

    def series(self) -> pd.Series:
        values = table_of(self.study, self.declustered)[self.name]
        return values.abs() if self.sizes else values


@cached
def _observed(own: Own) -> pd.DataFrame:
    return persistence(own.series(), MOST_LAGS)


@cached
def _chain(own: Own, title: str) -> tuple[Copula, pd.DataFrame]:
    kind = families()[title]
    try:
        link = fit_markov(kind.family, own.series(), rotation=kind.rotation).copula
    except InputError as error:
        raise FixableError(str(error), "family", {"Use Frank": {"family": "Frank"}}) from None
    return link, persistence(link, MOST_LAGS)


@cached
def _leads(study: Study, declustered: bool, cause: str, effect: str, lags: int) -> pd.Series:
    return granger_test(table_of(study, declustered)[[cause, effect]], lags=lags)["p_value"]


def draw(state: State) -> Result:
    own, (x, y), lags = Own.of(state), pair_of(state), state.lags
    table, name = _observed(own), MEASURES[state.measure]
    observed, noise = table[state.measure].iloc[:lags], table.attrs["noise"][state.measure]
    chain = _chain(own, state.family)[1][state.measure].iloc[:lags]
    layers: list[Layer] = [Line(observed.index, observed, "data", markers=True)]
    caption = "A chain remembers only its last value, so its dependence soon dies."
    if np.isfinite(chain).all():
        layers.append(Line(chain.index, chain, f"{state.family} chain", colour=1, markers=True))
    else:
        caption = "The fitted chain has tail dependence, so its φ² is infinite."
    what = f"{'the size of ' * own.sizes}{own.name}"
    memory = Chart(
        f"The memory of {what}",
        Axis("lag"),
        Axis(name),
        [*layers, Rule("chance, 1 in 20", y=noise)],
        caption=caption,
    )
    leads = {
        f"{a} leads {b}": _leads(own.study, own.declustered, a, b, lags)
        for a, b in ((x, y), (y, x))
    }
    above = int((observed > noise).sum())
    readings = [
        Reading("At lag 1", Number(observed.iloc[0], digits=5), name),
        Reading("Lags above chance", Number(above, digits=0)),
        *(
            Reading(label, Number(p.iloc[0], digits=3), "The p-value at lag 1")
            for label, p in zip(_LEADS, leads.values(), strict=True)
        ),
    ]
    clear = " and ".join(label for label, p in leads.items() if p.min() < 0.05 / lags)
    verdict = (
        f"At {above} of {lags} lags, {what} depends on its past by more than chance. "
        f"Allowing for the number of lags tried, {clear or 'neither series clearly leads'}."
    )
    return Result(
        [memory, _causes(leads, lags)],
        readings,
        [Note(verdict, verdict=True), *returns_notes(state)],
    )


def _causes(leads: dict[str, pd.Series], lags: int) -> Chart:
    layers: list[Layer] = [
        Line(p.index, p.clip(lower=_LEAST_P), label, colour=colour, markers=True, width=1.2)
        for colour, (label, p) in enumerate(leads.items())
    ]
    layers += [Rule("5%", y=0.05), *[Rule("5% over all lags", y=0.05 / lags)] * (lags > 1)]
    least = min(max(min(p.min() for p in leads.values()), _LEAST_P), 1e-3)
    caption = "Lower is stronger evidence. Values under 10⁻⁸ are drawn there."
    axes = Axis("lag"), Axis("p-value", (least / 2, 1.5), log=True)
    return Chart("Granger causality", *axes, layers, caption=caption)


def python(state: State) -> str:
    (family, rotation), key = family_code(state.family), repr(state.measure)
    readings = {
        "At lag 1": f"found[{key}][1]",
        "Lags above chance": f"(found[{key}] > found.attrs['noise'][{key}]).sum()",
        _LEADS[0]: f"cs.granger_test(x, y, {state.lags})['p_value'][1]",
        _LEADS[1]: f"cs.granger_test(y, x, {state.lags})['p_value'][1]",
    }
    return f"""{series_code(state)}found = cs.persistence(own, {state.lags})
{printed(readings)}chain = cs.fit_markov({family}, own{rotation}).copula
print(cs.persistence(chain, {state.lags}))"""


LAGS = View(
    "lags",
    "Lags",
    draw,
    formula=texts.LAGS,
    python=python,
    copula=lambda state: _chain(Own.of(state), state.family)[0],
    hint="Remove the volatility clustering, and see how much of the memory goes with it.",
)
