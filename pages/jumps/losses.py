"""The yearly total loss of two lines, from the sliders or from a fit to dated losses."""

import math

import numpy as np
import pandas as pd
from scipy.interpolate import PchipInterpolator

import engine as cs
from components.controls.sources import require_source
from components.figures import (
    Axis,
    Chart,
    Layer,
    Line,
    Note,
    Number,
    Points,
    Reading,
    Result,
    Rule,
    Table,
    round_up,
)
from components.page import View
from components.snippets import printed
from components.state import State
from engine import Array, cached
from engine.data import column
from engine.levy import SIZE_LAWS, JumpFit, drafted_risk, loss_table, sketched_total
from pages.jumps import paths, sizes
from pages.jumps.controls import LINES, READING, as_edits, chosen_pair, fitting, uploaded

_THETAS = np.array([0.1, 0.18, 0.33, 0.6, 1.2, 2.6, 10])
_EXAMPLE_YEARS, _MOST_DOTS = 25, 3000
_EXAMPLE = cs.JumpPair(
    cs.ClaytonLevy(1.2),
    cs.CompoundPoisson(14, cs.Margin("lognorm", 0.9, 0, 2)),
    cs.CompoundPoisson(9, cs.Margin("gamma", 1.5, 0, 3)),
)
_BLAMED = {"first": "sizes1", "second": "sizes2", "losses": "files"}

FORMULA = r"""
The year's total $S = X_1 + Y_1$ is compound Poisson, and a common event adds both its losses.
$$\mathrm{VaR}_p = \inf\{s : P(S \le s) \ge p\},\qquad
\mathrm{ES}_p = \mathrm{VaR}_p + \frac{E\,(S - \mathrm{VaR}_p)^+}{1 - p}$$
Both come from Fourier inversion, with no simulation. A fit takes $\theta$ from the ranks of the
losses, by the likelihood of Esmaeili and Klüppelberg (2010).
"""


def _table(state: State) -> tuple[str, str, str] | int:
    """What is fitted: a table and two of its columns, or the seed of the example."""
    if not uploaded(state):
        return int(state.seed)
    table = require_source(state).table
    if state.line1 == state.line2:
        raise cs.InputError("Choose two different columns, one for each line of losses.", "line2")
    return table, state.line1, state.line2


@cached
def _fitted(source: tuple[str, str, str] | int, law: str) -> tuple[JumpFit, pd.DataFrame]:
    if isinstance(source, int):
        losses = loss_table(_EXAMPLE, _EXAMPLE_YEARS, source)
    else:
        losses = pd.concat([column(source[0], name) for name in source[1:]], axis=1)
    return cs.fit_jumps(losses, law), losses


def pair_on_screen(state: State) -> cs.JumpPair:
    return _fitted(_table(state), state.law)[0].model if fitting(state) else chosen_pair(state)


@cached
def _by_theta(pair: cs.JumpPair, level: float, stride: int) -> Array:
    each = (
        pair.replace(levy_copula=pair.levy_copula.with_theta(theta)) for theta in _THETAS[::stride]
    )
    return np.transpose([sketched_total(other, level).risk(1 - level) for other in each])


def _theta_chart(
    varied: cs.JumpPair, level: float, marks: list[Layer], seen: list[float], stride: int = 1
) -> Chart:
    curves = _by_theta(varied, level, stride)
    names = ("VaR", "Expected shortfall")
    layers: list[Layer] = [
        Line(
            paths.THETAS,
            PchipInterpolator(np.log(_THETAS[::stride]), curve)(np.log(paths.THETAS)),
            name,
            colour=k,
        )
        for k, (name, curve) in enumerate(zip(names, curves, strict=True))
        if np.isfinite(curve).all()
    ]
    shown = np.append(curves, seen)
    low, high = shown.min(), shown[np.isfinite(shown)].max()
    step = round_up(max(high - low, 0.05 * high) / 6)
    ends = max(step * math.floor(low / step - 0.3), 0), step * math.ceil(high / step + 0.3)
    return Chart("Risk against θ", paths.THETA_AXIS, Axis("yearly loss", ends), layers + marks)


def _tail_chart(pair: cs.JumpPair, level: float, var: float) -> Chart:
    bounds = {"Independent": cs.IndependentLevy(), "Completely dependent": cs.CompleteLevy()}
    totals = {"These lines": sketched_total(pair, level)}
    totals |= {n: sketched_total(pair.replace(levy_copula=f), level) for n, f in bounds.items()}
    x = totals["These lines"].span(1 - level)
    styles: tuple[tuple[int | str, str], ...] = ((0, "solid"), ("muted", "dot"), ("muted", "dash"))
    layers: list[Layer] = [
        Line(x, np.maximum(total.sf(x), 1e-12), name, colour=colour, dash=dash)
        for (name, total), (colour, dash) in zip(totals.items(), styles, strict=True)
    ]
    return Chart(
        "Chance of a worse year",
        Axis("yearly loss", (x[0] if x[0] > x[-1] / 10 else 0, x[-1])),
        Axis("chance", ((1 - level) / 5, 1), log=True, percent=True),
        [*layers, Rule("VaR", x=float(var))],
    )


def _fit_table(fitted: JumpFit, names: tuple[str, ...]) -> Table:
    def cell(name: str) -> Number | None:
        value = fitted.parameters.get(name)
        return None if value is None else Number(value, fitted.standard_errors[name], digits=3)

    lines = vars(fitted.model)["first"], vars(fitted.model)["second"]
    rows = [
        [
            name,
            cell(f"intensity{k}"),
            SIZE_LAWS[line.sizes.name],
            cell(f"shape{k}"),
            cell(f"scale{k}"),
        ]
        for k, (name, line) in enumerate(zip(names, lines, strict=True), 1)
    ]
    caption = (
        f"{fitted.counts[0]:,} and {fitted.counts[1]:,} losses in {fitted.years:.1f} years; "
        f"{fitted.counts[2]:,} events hit both. ± is one standard error."
    )
    return Table(
        "The fitted lines", ["Line", "A year", "Sizes", "Shape", "Scale"], rows, caption=caption
    )


def _level(state: State) -> float:
    return round(state.level / 100, 12)


def _summary(
    pair: cs.JumpPair, level: float, draft: bool = False
) -> tuple[list[float], list[Reading], list[Note]]:
    both = pair, pair.replace(levy_copula=cs.IndependentLevy())
    risk, apart = (drafted_risk(lines, level) if draft else lines.risk(level) for lines in both)
    var, shortfall = risk.value_at_risk, risk.expected_shortfall
    digits = max(3 - math.floor(math.log10(var or 1)), 0)
    readings = [
        Reading("Mean loss", Number(risk.mean, digits=digits)),
        Reading("VaR", Number(var, risk.value_at_risk_error, digits=digits)),
        Reading(
            "Expected shortfall", Number(shortfall, risk.expected_shortfall_error, digits=digits)
        ),
        Reading(
            "VaR if independent",
            Number(apart.value_at_risk, apart.value_at_risk_error, digits=digits),
        ),
    ]
    years = f"One year in {1 / (1 - level):,.4g}".replace("1e+04", "10,000")
    text = f"{years} loses more than {Number(var, risk.value_at_risk_error, digits=digits).text()}"
    if apart.value_at_risk > 0:
        change = var / apart.value_at_risk - 1
        side = "below" if change < -5e-4 else "above"
        text += f", which is {abs(change):.1%} {side} the figure for independent lines"
    endless = " A line's losses have no mean, so the shortfall is infinite." * math.isinf(shortfall)
    return [var, shortfall], readings, [Note(f"{text}.{endless}", verdict=True)]


def _draw_model(state: State) -> Result:
    pair, level = chosen_pair(state), _level(state)
    risks, readings, notes = _summary(pair, level, state.wants_draft())
    named = enumerate(zip(risks, ("VaR", "Shortfall"), strict=True))
    marks = [paths.marker(state, risk, name, k) for k, (risk, name) in named if risk < math.inf]
    stride = 2 if state.dragged - {"theta"} else 1  # θ itself leaves the curves as they are
    by_theta = _theta_chart(paths.across_theta(state, pair), level, marks, risks, stride)
    return Result([_tail_chart(pair, level, risks[0]), by_theta], readings, notes)


def _draw_fit(state: State) -> Result:
    (fitted, losses), level = _fitted(_table(state), state.law), _level(state)
    pair, theta, names = fitted.model, fitted.parameters["theta"], tuple(losses.columns)
    risks, readings, notes = _summary(pair, level)
    readings.insert(0, Reading("θ", Number(theta, fitted.standard_errors["theta"], digits=3)))
    marks: list[Layer] = [Points([theta], [r], colour=k, size=11) for k, r in enumerate(risks)]
    by_theta = _theta_chart(pair.replace(levy_copula=cs.ClaytonLevy(1)), level, marks, risks)
    amounts = losses.fillna(0).to_numpy()
    amounts, every = amounts[amounts.any(axis=1)], math.ceil(len(amounts) / _MOST_DOTS)
    caption = "Colour is the fitted yearly rate of common losses beyond a point."
    caption += f" One event in {every} is drawn." * (every > 1)
    source = [sentence for report in state.table.reports for sentence in report.sentences()]
    if not uploaded(state):
        source = [
            f"These {_EXAMPLE_YEARS} years are simulated with θ = 1.2. Add your own file: a date "
            "and a column for each line, or the columns date, line and amount."
        ]
    caveat = "The VaR's ± is numerical, and leaves out the error of the fit."
    notes.append(Note(caveat, actions={"Put it on the sliders": as_edits(pair)}))
    notes += [*(Note(text, warning=True) for text in fitted.notes), Note(" ".join(source))]
    panels = [
        sizes.size_chart(pair, amounts[::every], names, caption, whole=True),
        by_theta,
        _fit_table(fitted, names),
    ]
    return Result(panels, readings, [note for note in notes if note.text], layout="ab/ab/ac")


def draw(state: State) -> Result:
    try:
        return _draw_fit(state) if fitting(state) else _draw_model(state)
    except cs.InputError as error:
        error.argument = _BLAMED.get(str(error.argument), error.argument)
        raise


def python(state: State) -> str:
    readings, level = {}, _level(state)
    if not fitting(state):
        code = f"pair = {chosen_pair(state)!r}\n"
    else:
        if uploaded(state):
            code = f"losses = {state.table.table!r}[{[state.line1, state.line2]!r}]\n"
        else:
            code = (
                "import pandas as pd\n\n"
                f"path = {_EXAMPLE!r}.simulate({_EXAMPLE_YEARS}, {state.seed})\n"
                "dates = pd.Timestamp('2000-01-01') + pd.to_timedelta(path.times * 365.25, 'D')\n"
                "losses = pd.DataFrame(path.sizes, dates)\n"
            )
        code += f"fitted = cs.fit_jumps(losses, {state.law!r})\nprint(fitted.summary())\n"
        code += "pair = fitted.model\n"
        readings["θ"] = "fitted.parameters['theta']"
    apart = f"pair.replace(levy_copula=cs.IndependentLevy()).risk({level})"
    readings |= {
        "Mean loss": "risk.mean",
        "VaR": "risk.value_at_risk",
        "Expected shortfall": "risk.expected_shortfall",
        "VaR if independent": f"{apart}.value_at_risk",
    }
    return f"{code}risk = pair.risk({level})\n{printed(readings)}"


view = View(
    "losses",
    "Yearly losses",
    draw,
    formula=FORMULA,
    python=python,
    copula=lambda state: pair_on_screen(state).copula(1),
    hint="On the sliders, raise θ: the mean loss stays, and the capital needed grows.",
    folded=(LINES["1"], READING),
)
