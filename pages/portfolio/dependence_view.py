"""The table's dependence, before any model."""

import numpy as np

import engine as cs
from components.controls.returns import returns_code, returns_notes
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
    Scale,
)
from components.figures.portfolio import matrix_chart, short_name
from components.snippets import printed
from components.state import State
from engine import cached
from engine.fitting import GROUPINGS, Grouping, grouping
from pages.portfolio.controls import MATRICES, pair_of
from pages.portfolio.study import Returns, measured, returns_of

FORMULA = r"""
With $U$ the ranks over $n + 1$, the lower tail matrix holds $P(U_j \le q \mid U_i \le q)$, which is
$q$ under independence. The tree joins series by their average $1 - \tau$. Multivariate Spearman's
rho compares an orthant's mean with independence and with equal ranks:

$$\rho_{\text{lower}} = \frac{E\prod_i (1 - U_i) - 2^{-d}}{E\,(1 - U_1)^d - 2^{-d}}$$

For the groups, each series is a point at a squared distance of $2 - 2\sin(\pi\tau/2)$ from another.
"""
_MOST_POINTS, _MOST_LABELS = 3000, 24


def pair_copula(state: State) -> cs.Copula:
    """The pair's empirical copula."""
    frame = returns_of(state).frame
    x, y = (frame.columns[k] for k in pair_of(state))
    changes = [frame.attrs["changes"][name] for name in (x, y)]
    return cs.data_copula(state.table.table, x, y, state.start or None, state.end or None, changes)


@cached
def _grouping(returns: Returns, count: int, method: str) -> Grouping:
    return grouping(measured(returns).taus, count, method)


def _labels(names: np.ndarray, places: np.ndarray) -> np.ndarray:
    """Names that would overprint each other share one label."""
    apart = np.abs(places[:, None] - places) / (np.ptp(places, axis=0) + 1e-9)
    host = (apart < [0.24, 0.1]).all(axis=2).argmax(axis=1)
    return np.array([", ".join(names[host == k]) for k in range(names.size)])


def _groups_chart(state: State, returns: Returns) -> Chart:
    names = np.array([short_name(name) for name in returns.names])
    found = _grouping(returns, min(state.groups, names.size), state.grouping)
    labels = _labels(names, found.places) if names.size <= _MOST_LABELS else names
    layers: list[Layer] = []
    if found.lattice:
        layers.append(
            Line(
                *found.centres[found.lattice].transpose(2, 0, 1),
                colour="muted",
                width=1,
                dash="dot",
            )
        )
    for number, group in enumerate(np.unique(found.groups)):
        own = found.groups == group
        texts = labels[own].tolist() if names.size <= _MOST_LABELS else None
        symbol = ("circle", "square", "diamond")[number // 7 % 3]
        layers.append(
            Points(
                found.places[own, 0],
                found.places[own, 1],
                f"Group {number + 1}",
                colour=number,
                size=10,
                opacity=0.9,
                symbol=symbol,
                texts=texts,
            )
        )
    x, y = (
        Axis("", (low - 0.2 * (high - low) - 0.01, high + 0.2 * (high - low) + 0.01), hidden=True)
        for low, high in zip(found.places.min(axis=0), found.places.max(axis=0), strict=True)
    )
    return Chart(f"Groups: {GROUPINGS[state.grouping]}", x, y, layers)


def _members(state: State, returns: Returns) -> str:
    groups = _grouping(returns, min(state.groups, len(returns.names)), state.grouping).groups
    listed = (", ".join(np.array(returns.names)[groups == g]) for g in np.unique(groups))
    return " ".join(f"Group {number}: {names}." for number, names in enumerate(listed, 1))


def draw(state: State) -> Result:
    returns = returns_of(state)
    found, names, (i, j) = measured(returns), returns.names, pair_of(state)
    taus, title, scale = found.taus, MATRICES[state.matrix], Scale.around_zero(1)
    table = taus
    if state.matrix != "tau":
        table, scale = found.tail_matrix(state.q, state.matrix == "upper").to_numpy(), Scale(0, 1)
        title = f"{title}: share of the {state.q:.3g} tail in common"
    matrix = matrix_chart(title, table, names, taus, scale, (i, j), ("first:at", "second:at"))
    points = found.u[[i, j], :: -(-found.u.shape[1] // _MOST_POINTS)]
    across, up = (Axis(short_name(names[k]), (0, 1)) for k in (i, j))
    pair = Chart(
        "The pair's ranks", across, up, [Points(*points, size=3, opacity=0.5)], square=True
    )
    pairs = np.triu_indices(len(names), 1)
    strongest, rho = int(np.abs(taus[pairs]).argmax()), found.spearman_rho
    a, b = (side[strongest] for side in pairs)
    sentence = (
        f"Over {found.u.shape[1]:,} rows, {names[a]} and {names[b]} are tied most closely (τ = "
        f"{taus[a, b]:.2f}), and {np.sum(taus[pairs] < 0)} of the {pairs[0].size} pairs move "
        "against each other."
    )
    if state.matrix != "tau":
        a, b = (side[table[pairs].argmax()] for side in pairs)
        sentence = (
            f"{names[a]} and {names[b]} share the most of their {state.matrix} tails: "
            f"{table[a, b]:.0%}, where independent series would share {100 * state.q:.3g}%."
        )
    doubts = [*found.notes, *[found.twin_message()] * bool(found.twins())]
    readings = [
        Reading("τ of the pair", Number(taus[i, j], digits=3)),
        Reading("Average τ", Number(taus[pairs].mean(), digits=3)),
        Reading("Spearman's ρ, lower", Number(rho.lower, digits=3), "How far all fall together."),
        Reading("Spearman's ρ, upper", Number(rho.upper, digits=3), "How far all rise together."),
        Reading("Spearman's ρ, pairs", Number(rho.pairwise, digits=3), "The average over pairs."),
    ]
    notes = [
        Note(sentence, verdict=True),
        *(Note(text, warning=True) for text in doubts),
        *returns_notes(state),
    ]
    notes += [Note(_members(state, returns))] * (len(names) > _MOST_LABELS)
    return Result([matrix, pair, _groups_chart(state, returns)], readings, notes, "aaabb/aaacc")


def code(state: State) -> str:
    i, j = pair_of(state)
    readings = {
        "τ of the pair": f"taus.iloc[{i}, {j}]",
        "Average τ": "taus.to_numpy()[np.triu_indices(len(taus), 1)].mean()",
        "Spearman's ρ, lower": "found.spearman_rho.lower",
        "Spearman's ρ, upper": "found.spearman_rho.upper",
        "Spearman's ρ, pairs": "found.spearman_rho.pairwise",
    }
    table = (
        "taus"
        if state.matrix == "tau"
        else f"found.tail_matrix({state.q}, upper={state.matrix == 'upper'})"
    )
    return (
        f"{returns_code(state)}found = cs.dependence(returns)\ntaus = found.kendall_matrix()\n"
        f"{printed(readings)}print({table})\n"
        f"print(found.groups({min(state.groups, len(state.series))}, {state.grouping!r}))"
    )
