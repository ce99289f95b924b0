"""What "Use in..." carries to other pages."""

from components.page import Handover
from components.state import State
from engine import Copula, Fit, InputError, data_margin, rotate
from engine.data import STEPS, returns_at_step
from pages.data import heat_view, rolling_view
from pages.data.study import Study, chosen_data, chosen_fit, link_name, plain_data


def _rounded(fitted: Fit) -> Copula:
    """Six figures keep a link short, and are far finer than any standard error."""
    parameters = {name: _short(value) for name, value in fitted.parameters.items()}
    return rotate(fitted.family(**parameters), fitted.rotation)


def _short(value: float) -> float:
    short = float(f"{value:.6g}")
    return value if abs(short) == 1 else short  # a correlation must not round up to perfect


def copula_on_screen(state: State) -> Copula:
    study = Study.of(state)
    if state.send == "empirical" and not study.serial:
        return study.data
    return _rounded(chosen_fit(study, state))


def _shown(state: State) -> Copula:
    view = {"rolling": rolling_view.ROLLING, "heat": heat_view.HEAT}.get(state.view)
    return ((view and view.copula) or copula_on_screen)(state)


def to_convolution(state: State) -> Handover:
    """The two series travel as margins, so the sum is a portfolio of them."""
    link, data = {"copula": repr(_shown(state))}, chosen_data(state)
    if Study.of(state).serial:
        return Handover(link)
    for key, column, how in zip("xy", data.names, data.resolved_changes, strict=True):
        link[key] = repr(data_margin(data.table, column, data.start, data.end, how))
    return Handover(link, f"X and Y are {data.x} and {data.y}, each with its smoothed law.")


def to_evolution(state: State) -> Handover:
    """A calibration travels whole: its window, its direction and its nu."""
    if state.view != "heat":
        return Handover({"copula": repr(_shown(state))})
    found = heat_view.calibration(state)
    link = {"copula": repr(found.anchor), "nu": f"{found.nu:.4g}", "direction": found.direction}
    link |= {"t": "0"} | (
        {"horizon": f"{found.years:.4g}"} if found.direction == "backward" else {}
    )
    notice = (
        f"ν = {found.nu:.3g} a year was calibrated over {found.years:.3g} years; t is in years."
    )
    return Handover(link, notice)


def _refit(study: Study, on_screen: Fit, state: State) -> Fit:
    """The family on screen or, if it cannot describe the returns at this step, the best one."""
    try:
        return chosen_fit(study, state.replace(family=link_name(on_screen)))
    except InputError:
        return chosen_fit(study, state.replace(family="best"))


def to_pricing(state: State) -> Handover:
    """A market's copula links one step's returns, so the pair is fitted anew at that step."""
    data, steps = plain_data(state), int(state.steps_per_year)
    plain = "A market's volatilities are constant, so the clustering was left in. "
    plain *= state.declustered
    on_screen = chosen_fit(Study(data, state.method), state)
    if not data.dated:
        notice = f"{plain}{on_screen.title} was fitted to the rows as they are. The table has no "
        notice += "dates, so set the step and the volatilities yourself."
        return Handover({"copula": repr(_rounded(on_screen))}, notice)
    returns, volatilities = returns_at_step(data, steps)
    fitted = _refit(Study(data, state.method, steps_per_year=steps), on_screen, state)
    link = {"copula": repr(_rounded(fitted)), "steps_per_year": str(steps)}
    notice = (
        f"{fitted.title} was refitted on {len(returns):,} {STEPS[steps][0]} returns of {data.x} "
        f"and {data.y}, {data.start} to {data.end}: τ = {fitted.copula.kendall_tau():.2f}, against "
        f"{on_screen.copula.kendall_tau():.2f} on the data's own rows. "
    )
    notice += "".join(f"{note} " for note in fitted.notes) + plain
    if volatilities is None:
        notice += "These are not both log returns of prices, so set the volatilities yourself."
        return Handover(link, notice)
    first, second = volatilities
    notice += f"The annualised volatilities, {first:.1%} and {second:.1%}, came along."
    return Handover(link | {"vol1": f"{first:.4g}", "vol2": f"{second:.4g}"}, notice)
