"""The chosen family's parameters, year by year."""

import numpy as np

from components.figures import Axis, Band, Chart, Line, Note, Number, Reading, Result, Table
from components.figures.panels import Cell
from components.page import View
from components.state import State
from components.wording import figure
from engine import Fit, InputError
from engine.fitting import RotatedFamily, fits_by_year, parameter_path
from pages.data.fit_view import estimate, parameter_readings
from pages.data.study import Study, chosen_data, chosen_fit, data_notes, parameters_code

_LAYOUTS = {0: "a", 1: "ab", 2: "ac/bc", 3: "ad/bd/cd"}


def draw(state: State) -> Result:
    study = Study.of(state)
    overall = chosen_fit(study, state)
    model = RotatedFamily(overall.family, overall.rotation)
    years = fits_by_year(chosen_data(state, whole=True), model, state.method)
    fits = {year: found for year, found in years.items() if isinstance(found, Fit)}
    missed = {year: found for year, found in years.items() if isinstance(found, str)}
    if not fits:
        raise InputError(f"No year can be fitted. {next(iter(missed.values()))}")
    notes = data_notes(study.data, state)
    if missed:
        first = min(missed)
        text = f"No fit for {', '.join(map(str, missed))}. In {first}: {missed[first]}"
        notes.insert(0, Note(text, warning=True))
    charts = [_chart(name, fits, list(years), overall) for name in overall.parameters]
    readings = [Reading("Family", overall.title), *parameter_readings(overall)]
    panels = [*charts, _table(fits, overall)]
    return Result(panels, readings, [_verdict(fits, overall), *notes], _LAYOUTS[len(charts)])


def _verdict(fits: dict[int, Fit], overall: Fit) -> Note:
    taus = sorted((fitted.copula.kendall_tau(), year) for year, fitted in fits.items())
    low, high = (f"{figure(tau)} in {year}" for tau, year in (taus[0], taus[-1]))
    span = f"runs from {low} to {high}" if len(taus) > 1 else f"is {low}"
    whole = figure(overall.copula.kendall_tau())
    return Note(f"Fitted year by year, τ {span}, against {whole} for the period.", verdict=True)


def _chart(name: str, fits: dict[int, Fit], years: list[int], overall: Fit) -> Chart:
    declared = overall.family.parameters()[name]
    values, low, high = parameter_path(fits, name)
    span = (float(values.min()) / 2, float(values.max()) * 2) if declared.log else None
    by_year, level = dict(zip(fits, values, strict=True)), [overall.parameters[name]] * 2
    layers = [
        Band(list(fits), low, high),
        Line(years, [by_year.get(year, np.nan) for year in years], "each year", markers=True),
        Line([years[0], years[-1]], level, "the period's fit", colour=1, dash="dash", width=1.4),
    ]
    ticks = {float(year): str(year) for year in years[:: -(-len(years) // 10)]}
    return Chart(
        f"{declared.symbol}, {declared.meaning}, with a 95% band",
        Axis("year", ticks=ticks),
        Axis(declared.symbol, span, log=declared.log),
        layers,
    )


def _table(fits: dict[int, Fit], overall: Fit) -> Table:
    symbols = [f"{declared.symbol} ± s.e." for declared in overall.family.parameters().values()]
    cells: list[list[Cell]] = [
        [
            str(year),
            fitted.size,
            Number(fitted.copula.kendall_tau(), digits=3),
            *(estimate(fitted, name) for name in fitted.parameters),
        ]
        for year, fitted in fits.items()
    ]
    picks = [{"start": f"{year}-01-01", "end": f"{year}-12-31"} for year in fits]
    columns = ["Year", "Rows", "τ of the fit", *symbols]
    caption = "A parameter without an error is at the end of its range, or not pinned down."
    return Table("Click a year to make it the period", columns, cells, picks=picks, caption=caption)


def python(state: State) -> str:
    study = Study.of(state)
    fit_code = study.fit_code(chosen_fit(study, state))
    return f"""{study.code()}
fitted = {fit_code}
{parameters_code(chosen_fit(study, state))}returns = {chosen_data(state, whole=True)!r}.returns()
for year, rows in returns.groupby(returns.index.year):
    x, y = rows["x"], rows["y"]
    try:
        fitted = {fit_code}
        print(year, fitted.size, fitted.copula.kendall_tau())
        print(fitted.parameters, fitted.standard_errors)
    except cs.InputError as error:
        print(year, error)"""


YEARS = View(
    "years",
    "By year",
    draw,
    group="Through time",
    formula=r"""Each calendar year's returns are ranked and fitted on their own. The band is
$\hat\theta \pm 1.96$ standard errors, taken in $\log\theta$ where the axis is logarithmic.""",
    python=python,
    hint="Look for years whose band misses the line: one copula does not describe them all.",
)
