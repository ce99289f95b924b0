"""What was read: the series, a preview, and the reader's account of each file."""

import numpy as np
import pandas as pd

from components.controls.sources import Source, require_source
from components.figures import Axis, Chart, Layer, Line, Note, Number, Reading, Result, Table
from components.figures.dated import ThinnedChart, position, thinned
from components.figures.panels import Cell
from components.page import View
from components.snippets import printed
from components.state import State
from engine import InputError
from engine.data import column
from pages.data.charts import BRUSH, period_span
from pages.data.study import chosen_data, data_notes

_ROWS_AT_EACH_END = 3
_MOST_COLUMNS = 8
_ABOUT_ECB = (
    "These are the European Central Bank's daily reference rates.",
    "USD/JPY is the price of a dollar in yen, and so for every pair.",
    "Pairs without the euro are derived from two euro rates.",
    "Add your own files, and their rows read and dropped are listed here.",
)


def draw(state: State) -> Result:
    source = require_source(state)
    others = source.names if source.table != "ecb" else ()
    names = list(dict.fromkeys([state.x, state.y, *others]))[:_MOST_COLUMNS]
    frame = pd.DataFrame({name: column(source.table, name) for name in names})
    pair = frame[list(dict.fromkeys([state.x, state.y]))]
    readings = [
        Reading("Rows", Number(len(frame), digits=0)),
        Reading("Series", Number(len(source.names), digits=0)),
        Reading("Rows with both x and y", Number(len(pair.dropna()), digits=0)),
    ]
    # The table must show even where the pair cannot be used, as this is where that is mended.
    try:
        data = chosen_data(state)
        span, notes = period_span(data, pair.dropna().index), data_notes(data, state)
    except InputError as error:
        span, notes = [], [Note(str(error), warning=True, actions=getattr(error, "fixes", {}))]
    both = pair.dropna().index
    both_names = " and ".join(str(name)[:40] for name in pair)
    verdict = f"{both_names}: {len(both):,} of {len(frame):,} rows are complete"
    if len(both):
        verdict += f", from {position(both[0])} to {position(both[-1])}"
    notes = [Note(f"{verdict}.", verdict=True), *notes]
    panels = [_history(pair, span), _preview(frame, source), _account(state, source, pair)]
    return Result(panels, readings, notes, "aa/bc")


def _history(pair: pd.DataFrame, span: list) -> Chart:
    """Both series on one axis, each over its own typical size."""

    def layers(most: int) -> list[Layer]:
        lines: list[Layer] = []
        for colour, (name, series) in enumerate(pair.items()):
            size = series.abs().median() or series.abs().max() or 1
            drawn = thinned(series.dropna() / size, most)
            lines.append(Line(drawn.index, drawn, str(name), colour=colour, width=1.4))
        return [*lines, *span]

    x = Axis("date" if isinstance(pair.index, pd.DatetimeIndex) else "row")
    return ThinnedChart(
        "The two series: drag across to choose a period",
        x,
        Axis("value over its median size"),
        layers(1200),
        brush=BRUSH,
        complete=lambda: layers(len(pair)),
    )


def _preview(frame: pd.DataFrame, source: Source) -> Table:
    rows = np.unique(np.r_[0:_ROWS_AT_EACH_END, len(frame) - _ROWS_AT_EACH_END : len(frame)])
    shown = frame.iloc[rows[(rows >= 0) & (rows < len(frame))]]
    digits = [_decimals(series.dropna().to_numpy()) for _, series in shown.items()]
    cells: list[list[Cell]] = [
        [
            str(position(label)),
            *(
                None if np.isnan(v) else Number(v, digits=d)
                for v, d in zip(row, digits, strict=True)
            ),
        ]
        for label, row in zip(shown.index, shown.to_numpy(), strict=True)
    ]
    hidden = len(source.names) - frame.shape[1]
    caption = f"{hidden} more series are in the lists." if hidden else ""
    first = "Date" if source.dated else "Row"
    return Table("First and last rows", [first, *frame.columns], cells, caption=caption)


def _decimals(values: np.ndarray) -> int:
    return next((d for d in range(6) if np.allclose(values.round(d), values, 1e-6, 0)), 6)


def _account(state: State, source: Source, pair: pd.DataFrame) -> Table:
    cells: list[list[Cell]] = []
    for file, report in zip(state.files, source.reports, strict=False):
        prefix = f"{file.name}: " if len(state.files) > 1 else ""
        cells += [[prefix + sentence] for sentence in report.sentences()]
    if source.table == "ecb":
        cells += [[sentence] for sentence in _ABOUT_ECB]
    if len(source.reports) > 1:
        cells.append([f"The files are joined on their dates: {len(pair):,} in all."])
    for name, missing in pair.isna().sum().items():
        if missing:
            cells.append([f"Rows left out of the pair because {name} has no value: {missing:,}."])
    return Table("What was understood", ["Reading"], cells)


def python(state: State) -> str:
    source = require_source(state)
    pair = list(dict.fromkeys([state.x, state.y]))
    readings = {"Rows": "len(table)", "Series": "table.shape[1]"}
    if source.table == "ecb":
        opening = f"table = cs.ecb_rates({pair!r})\ncurrencies = cs.ecb_rates().shape[1] + 1\n"
        readings["Series"] = "currencies * (currencies - 1)"
    else:
        opening = f"table = {source.table!r}\nprint(*table.attrs['notes'], sep='\\n')\n"
    readings["Rows with both x and y"] = f"len(table[{pair!r}].dropna())"
    return f"{opening}print(table)\n{printed(readings)}"


TABLE = View(
    "table",
    "Table",
    draw,
    formula=r"""Both series are kept on the dates where each has a value, and cut to the period.
Returns stay as they are. Prices $P_t$ become log returns, or differences if they reach zero:

$$r_t = \log P_t - \log P_{t-1} \qquad\text{or}\qquad r_t = P_t - P_{t-1}.$$""",
    python=python,
    hint="Drop in two price files as you downloaded them; they are joined on their dates.",
)
