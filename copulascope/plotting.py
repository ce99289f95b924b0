"""`plot`: the dashboard's figures, for a program."""

from typing import TYPE_CHECKING, Any

from engine import InputError
from engine.parameters import one_of

if TYPE_CHECKING:
    from plotly.graph_objects import Figure


def plot(x: Any, *, theme: str = "light", **options: Any) -> "Figure":
    """The dashboard's figure of an object, as a Plotly figure.

    Parameters
    ----------
    x : object
        A copula of two or more variables, a fit, a law or scipy distribution, a `Joint`, a
        filter's path, a backtest, a portfolio's risk, a pool's loss law, a survival curve, a term
        structure, a sweep over tau, a chain's decay, a calibration or a process's paths.
    theme : {"light", "dark"}
    **options
        For a copula or its fit: `quantity` ("density" or "cdf"), `surface=True` for 3D, and
        `scores=True` for normal-score axes. For many variables: `names`, and the `tree` from 0.
        For a dynamic copula: the pair `i` and `j`. For a GARCH filter or a loss law: `level`.

    Returns
    -------
    plotly.graph_objects.Figure
        A notebook shows it; elsewhere, call its `show()` or `write_html(path)`.

    Examples
    --------
    >>> figure = cs.plot(cs.Clayton(2), surface=True)
    >>> figure.data[0].type
    'surface'
    """
    # Imported here, so that a program which never plots does not pay for it.
    from plotly.graph_objects import Figure

    from components.figures.encoding import decoded, plain
    from components.figures.standard import standard_panel
    from components.figures.theme import THEMES

    one_of("theme", theme, THEMES)
    panel = standard_panel(x, **options)
    if panel is None:
        raise InputError(
            f"This {type(x).__name__} has no figure. Give a copula, a fit, a law, a filter's "
            "path, a backtest or another of the kinds that help(cs.plot) lists.",
            "x",
        )
    figure = Figure(decoded(panel.render(THEMES[theme])["figure"]))
    title = {"text": plain(panel.title), "subtitle": {"text": plain(panel.caption)}}
    placed = {"x": 0.01, "y": 1, "yanchor": "top", "pad": {"t": 14}, "font": {"size": 15}}
    return figure.update_layout(template="none", title=title | placed, margin_t=84)
