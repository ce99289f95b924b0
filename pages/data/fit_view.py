"""The ranking of families, with one of them drawn over the data."""

import numpy as np

from components.figures import (
    Axis,
    Band,
    Chart,
    Field,
    Isolines,
    Layer,
    Line,
    Note,
    Number,
    Points,
    Reading,
    Result,
    Scale,
    Table,
)
from components.figures.dated import ThinnedChart
from components.figures.panels import Cell
from components.page import View
from components.snippets import printed
from components.state import State
from components.wording import chance
from engine import Copula, Fit, cached
from engine.fitting import (
    PseudoObservations,
    cramer_von_mises,
    expected_tails,
    normal_score_density,
    normal_scores,
    observed_tails,
)
from pages.data.study import (
    Study,
    chosen_fit,
    data_notes,
    family_key,
    is_serial,
    link_name,
    parameters_code,
    ranking,
    ranks_of,
)

_REACH = 3.6
_MOST_POINTS = 3000
_DECISIVE = 2  # the usual least gap in AIC or BIC that counts as evidence
_OWN = "Your copula"


def draw(state: State) -> Result:
    study = Study.of(state)
    fits, fitted, ranks = ranking(study, state), chosen_fit(study, state), ranks_of(study)
    shown = {fitted.title: fitted.copula}
    readings = [
        Reading("Family", fitted.title),
        *parameter_readings(fitted),
        Reading("τ of the data", Number(fitted.sample_tau, digits=3)),
        Reading("τ of the fit", Number(fitted.copula.kendall_tau(), digits=3)),
        Reading("Log-likelihood", Number(fitted.loglik, digits=2)),
    ]
    notes = [_verdict(fits, fitted, state), *(Note(text, warning=True) for text in fitted.notes)]
    if state.copula is not None:
        shown[_OWN] = state.copula
        notes.append(_comparison(state.copula, fitted, ranks))
    if study.serial:
        notes.append(Note(_SERIAL_NOTES[study.serial].format(study.data.x)))
    panels = [_overlay(study, shown), _tails(study, shown), _table(fits, fitted, ranks, state)]
    return Result(panels, readings, [*notes, *data_notes(study.data, state)], "ab/ab/ab/cc/cc")


def _verdict(fits: list[Fit], fitted: Fit, state: State) -> Note:
    criterion, is_best = state.criterion, link_name(fitted) == link_name(fits[0])
    text = f"{fitted.title} fits best"
    if rivals := fits[is_best:]:
        gap = abs(getattr(fitted, criterion) - getattr(rivals[0], criterion))
        lead = f"{text}, ahead of" if is_best else f"{fitted.title} is behind"
        text = f"{lead} {rivals[0].title} by {gap:,.1f} in {criterion.upper()}"
        text += ", a near tie" * bool(gap < _DECISIVE)
    if is_serial(state):
        again = chance(fitted.copula.tail_concentration(0.9))
        return Note(
            f"{text}. In it, one top-10% value follows another {again} of the time.", verdict=True
        )
    corners = _corners(fitted.copula)
    if fitted.sample_tau < 0:
        tails = f"{corners[3]:.2f} low–high and {corners[1]:.2f} high–low"
    else:
        tails = f"{corners[0]:.2f} below and {corners[2]:.2f} above"
    return Note(f"{text}. Its tail dependence is {tails}.", verdict=True)


_SERIAL_NOTES = {
    "sizes": "The size of each move of {} against a later one. Dependence is clustered volatility.",
    "returns": "Each return of {} against a later one. Clustered volatility shows as a low ν.",
    "levels": "Each level of {} against a later one. The fit takes the series as stationary.",
}


def estimate(fitted: Fit, name: str) -> Number:
    return Number(fitted.parameters[name], fitted.standard_errors[name], digits=4)


def parameter_readings(fitted: Fit) -> list[Reading]:
    return [
        Reading(declared.symbol, estimate(fitted, name), f"{declared.meaning} ± one standard error")
        for name, declared in fitted.family.parameters().items()
    ]


def _comparison(own: Copula, fitted: Fit, ranks: PseudoObservations) -> Note:
    distances = [cramer_von_mises(c, ranks.thinned(10_000)) for c in (own, fitted.copula)]
    return Note(
        f"Your copula has τ = {own.kendall_tau():.3f}. Its Cramér–von Mises distance from the data "
        f"is {distances[0]:.3g}, against {distances[1]:.3g} for {fitted.title}."
    )


@cached
def _density(copula: Copula) -> Field:
    """Contours at a fixed ratio, so that they reach into the tails."""
    centres, density = normal_score_density(copula, _REACH, 48)
    # Twelve steps over six decades put a contour at every half decade.
    return Field(centres, centres, density, "density", Scale(1e-3, 1e3, log=True))


def _overlay(study: Study, shown: dict[str, Copula]) -> Chart:
    def layers(ranks: PseudoObservations) -> list[Layer]:
        size, opacity = (3, 0.45) if ranks.size > 300 else (5, 0.8)
        points = Points(*normal_scores(ranks), "Data", size=size, opacity=opacity)
        return [points, *contours]

    contours = [
        Isolines(_density(copula), name, colour=colour)
        for colour, (name, copula) in enumerate(shown.items(), 1)
    ]
    ranks = ranks_of(study)
    x, y = (Axis(label[:40], (-_REACH - 0.3, _REACH + 0.3)) for label in study.labels)
    drawn = ranks.thinned(_MOST_POINTS)
    caption = "Normal scores of the ranks; density falls about threefold from contour to contour."
    if drawn.size < ranks.size:
        caption = f"Normal scores of the ranks; {drawn.size:,} of {ranks.size:,} points are drawn."
    if ranks.tied_share:
        caption += " Tied values are drawn at their average rank."
    return ThinnedChart(
        "The fit over the data",
        x,
        y,
        layers(drawn),
        caption=caption,
        complete=lambda: layers(ranks),
    )


_observed_tails = cached(observed_tails)


def _tails(study: Study, shown: dict[str, Copula]) -> Chart:
    ranks = ranks_of(study)
    q, observed, low, high = _observed_tails(ranks)
    layers: list[Layer] = [Band(q, low, high), Line(q, observed, "Data")]
    for colour, (name, copula) in enumerate(shown.items(), 1):
        layers.append(Line(q, expected_tails(copula, ranks, q), name, colour=colour))
    free = np.minimum(q, 1 - q)
    layers.append(
        Line(q, free, "Independent", colour="muted", dash="dot", width=1.2, compare=False)
    )
    caption = "Left: both low. Right: both high."
    if ranks.tau < 0:
        caption = "Left: the first low and the second high. Right: the reverse."
    axes = Axis("quantile q", (0, 1)), Axis("P(both beyond q | one is)", (0, 1))
    return Chart("Tail concentration", *axes, layers, caption=f"{caption} The band is about 95%.")


def _table(fits: list[Fit], chosen: Fit, ranks: PseudoObservations, state: State) -> Table:
    criterion, opposed = state.criterion, ranks.tau < 0
    tails = ["Low–high tail", "High–low tail"] if opposed else ["Lower tail", "Upper tail"]
    columns = ["Family", criterion.upper(), "Behind best", "Log-lik.", *tails]
    estimates = [
        {p.symbol: estimate(fitted, name) for name, p in fitted.family.parameters().items()}
        for fitted in fits
    ]
    symbols = list(dict.fromkeys(symbol for row in estimates for symbol in row))
    cells: list[list[Cell]] = []
    for fitted, row in zip(fits, estimates, strict=True):
        score, corners = getattr(fitted, criterion), _corners(fitted.copula)
        scores = (score, score - getattr(fits[0], criterion), fitted.loglik)
        cells.append(
            [
                fitted.title,
                *(Number(round(value, 1), digits=1) for value in scores),
                *(Number(round(corners[i], 3), digits=3) for i in ((3, 1) if opposed else (0, 2))),
                *(row.get(symbol, "") for symbol in symbols),
            ]
        )
    names = [link_name(fitted) for fitted in fits]
    return Table(
        f"Families by {criterion.upper()}: click one to draw it. Parameters are ± one s.e.",
        [*columns, *symbols],
        cells,
        picks=[{family_key(state): name} for name in names],
        selected=names.index(link_name(chosen)) if link_name(chosen) in names else None,
    )


@cached
def _corners(copula: Copula) -> tuple[float, ...]:
    return copula.corner_dependence()


def python(state: State) -> str:
    study = Study.of(state)
    fitted = chosen_fit(study, state)
    readings = {
        "τ of the data": "fitted.sample_tau",
        "τ of the fit": "fitted.copula.kendall_tau()",
        "Log-likelihood": "fitted.loglik",
    }
    lines = [study.code(), f"fitted = {study.fit_code(fitted)}"]
    lines.append(f"{parameters_code(fitted)}{printed(readings)}print(*fitted.notes)")
    if not study.serial:
        options = f"method={state.method!r}, criterion={state.criterion!r}"
        lines.append(f"for other in cs.rank_families(x, y, {options}):")
        lines.append(
            f"    print(other.title, other.{state.criterion}, other.copula.tail_dependence())"
        )
    return "\n".join(lines)


FIT = View(
    "fit",
    "Fit",
    draw,
    formula=r"""With $u_i$ and $v_i$ the ranks over $n + 1$,

$$\hat\theta = \arg\max_\theta \ell(\theta), \qquad \ell(\theta) = \sum_i \log c_\theta(u_i, v_i).$$

For a tied value, $c_\theta$ is averaged over the interval of ranks that the tie covers.
Tau inversion solves $\tau(\theta) = \hat\tau$ instead. With $k$ parameters,
$\mathrm{AIC} = 2k - 2\ell$ and $\mathrm{BIC} = k \log n - 2\ell$; lower is better.

Tail concentration is $C(q,q)/q$ up to $q = 1/2$, and $(1 - 2q + C(q,q))/(1-q)$ above it. Standard
errors allow for the ranking (Genest, Ghoudi and Rivest, 1995) and take the rows as independent.""",
    python=python,
)

SERIAL_FIT = View(
    "serial",
    "Serial",
    draw,
    formula=r"""A stationary Markov chain is fixed by its margin $G$ and the copula of a value and a
later one. With $G_n$ the ranks of the whole series over $n + 1$ (Chen and Fan, 2006),

$$\hat\theta = \arg\max_\theta \sum_t \log c_\theta\big(G_n(X_t),\, G_n(X_{t+\mathrm{lag}})\big).$$

Standard errors allow for the ranking and for serial correlation.""",
    python=python,
    hint="Switch from sizes to returns: big moves follow big moves, but their signs do not.",
)
