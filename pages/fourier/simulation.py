"""Paths and pairs drawn from the model itself, which know nothing of the copula under them."""

import math

import numpy as np
from scipy import stats

from components.figures import (
    Axis,
    Chart,
    Line,
    Note,
    Number,
    Reading,
    Result,
    copula_map,
    pair_points,
    round_up,
)
from components.figures.copula import cdf_table, grid_nodes
from components.state import State
from components.wording import quoted
from engine.fitting import sample_tau
from pages.fourier.controls import implied, model_of
from pages.fourier.readings import finished, tau_reading

PATHS, STEPS = 5, 200


def simulation(state: State) -> Result:
    copula, model, n = implied(state), model_of(state), state.n
    pairs = model.simulate(state.t, n, rng=state.seed)[:, 0]
    ranks = stats.rankdata(pairs, axis=0) / (n + 1)
    scatter = copula_map(
        copula,
        "density",
        state.scores,
        "Ranks of simulated pairs at t, over the density",
        [pair_points(ranks, scores=state.scores)],
    )
    nodes = grid_nodes()
    below = np.histogram2d(ranks[:, 0], ranks[:, 1], bins=nodes)[0].cumsum(0).cumsum(1) / n
    gap = np.abs(below - cdf_table(copula)[1:, 1:]).max()
    sampled = Number(*sample_tau(pairs))
    readings = [
        tau_reading(copula),
        Reading("τ of the pairs", sampled, "With a 95% margin."),
        Reading(
            "Largest gap in C",
            gap,
            f"Between the pairs and the copula. Chance alone leaves up to {1 / math.sqrt(n):.2g}.",
        ),
    ]
    verdict = (
        f"The {n:,} simulated pairs have τ = {sampled.text()} {sampled.error_text()}, against "
        f"{quoted(readings[0].value)} computed from the model."
    )
    notes = []
    if np.unique(pairs[:, 0]).size < n:
        text = "Some clocks stayed too close to 0 for floating point, so those pairs tie. Raise t."
        notes.append(Note(text, warning=True))
    result = Result([scatter, *_paths(state)], readings, notes, layout="ab/ac")
    return finished(state, copula, verdict, result)


def _paths(state: State) -> list[Chart]:
    paths = model_of(state).simulate(state.t, PATHS, STEPS, state.seed)
    paths, times = np.pad(paths, ((0, 0), (1, 0), (0, 0))), np.linspace(0, state.t, STEPS + 1)
    step = round_up(np.ptp(paths) / 5)
    span = step * math.floor(paths.min() / step), step * math.ceil(paths.max() / step)
    return [
        Chart(
            f"Paths of {name}",
            Axis("time", (0, state.t)),
            Axis(name, span),
            [
                Line(times, path, colour=index, width=1.3, compare=False)
                for index, path in enumerate(paths[..., axis])
            ],
            caption="One colour is one run, in both charts." if axis else "",
        )
        for axis, name in enumerate("XY")
    ]
