"""The risk of a weighted sum of many variables, under a model or under history."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from engine import samples
from engine.arrays import Array
from engine.errors import InputError
from engine.margins.law import tail_share
from engine.multivariate import Joint
from engine.numerics.sobol import SCRAMBLES
from engine.parameters import Domain
from engine.risk.draws import (
    Draws,
    Given,
    Stress,
    Weights,
    depth_for,
    drawn_blocks,
    loss_shift,
    positions_at,
    steady_shift,
    stressed_positions,
    values_at,
)
from engine.risk.report import PortfolioRisk, read_tail
from engine.supervision import stage
from engine.weights import checked_weights

_DEPENDENCE, _TAIL_WEIGHTS = Domain.of("[-1, 1]"), Domain.of("[0, 1]")
_COUNTS = Domain.of("[256, 16777216]", whole=True)
# Student's t with 15 degrees of freedom, at 99.9% and at 95%.
_SIMULATION_SPREAD, _HISTORY_SPREAD = 4.07, 2.13
# Margins are read from tables, and positions kept in single precision.
_TABLE_ERROR = 2e-5
_AIM = 0.004
# Limits on the draws: in all, times the positions, and times the bivariate parts.
_MOST_DRAWS, _MOST_NUMBERS, _MOST_WORK = 2**21, 2**26, 2**25
_DEPTHS = 9 * np.linspace(0, 1, 201) ** 2


def portfolio_risk(
    joint: Joint,
    weights: Any,
    level: float = 0.99,
    *,
    dependence: float = 0.0,
    tail_weight: float = 0.0,
    given: Any = None,
    draws: int | None = None,
) -> PortfolioRisk:
    """VaR, expected shortfall and contributions of the profit `weights @ x`.

    Parameters
    ----------
    joint : Joint
        The law of the returns.
    weights : list, or dictionary or Series by name
        Negative for a short position.
    level : float
    dependence : float
        A stress from -1 (independence) to 1 (all series move as one). It mixes this share of a
        common shock into the normal scores or, below 0, of each one's own.
    tail_weight : float
        A stress that scales all scores by one random volatility, as in a t copula with
        1 / tail_weight degrees of freedom. Neither stress changes a margin.
    given : dict, optional
        `{"EUR/USD": 0.01}` holds that series at its 1% quantile.
    draws : int, optional
        A fixed number, under which figures move smoothly with every argument. By default there
        are enough for errors under 0.5%.

    Returns
    -------
    PortfolioRisk
        Errors are 99.9% bounds.

    Examples
    --------
    >>> joint = cs.Joint(cs.Gaussian(0.5), [cs.Margin("norm"), cs.Margin("norm")])
    >>> round(cs.portfolio_risk(joint, [1, -1]).value_at_risk, 1)
    2.3
    """
    if not isinstance(joint, Joint):
        raise InputError(f"joint must be a Joint(copula, margins), not {joint!r:.60}.", "joint")
    tail, held = tail_share(level), checked_weights(weights, joint.names, joint.dim)
    stress = Stress(
        _DEPENDENCE.check("dependence", dependence), _TAIL_WEIGHTS.check("tail_weight", tail_weight)
    )
    fixed = None if given is None else joint.model.condition(dict([joint.variable_given(given)]))
    if fixed and any(stress):
        raise InputError("Give a stress of dependence or a series' quantile, not both.", "given")
    if draws is not None:
        depth = depth_for(min(_COUNTS.check("draws", draws), 2 * _MOST_NUMBERS // joint.dim))
        shift = steady_shift(joint, held, fixed)
        return _simulated(joint, held, level, stress, fixed, shift, depth)
    most = min(
        _MOST_DRAWS, _MOST_NUMBERS // joint.dim, _MOST_WORK // (len(joint.model.parts()) + 1)
    )
    deepest, depth = depth_for(most + 1) - 1, 10
    shift = loss_shift(joint, held, tail, fixed)
    while True:
        with stage(int(depth > 10), 2):
            risk = _simulated(joint, held, level, stress, fixed, shift, depth)
        excess = _relative_error(risk) / _AIM
        if excess <= 1 or depth >= deepest:
            worst = risk.value_at_risk_error / (abs(risk.value_at_risk) or 1)
            note = f"At the most draws tried, the VaR's error is {worst:.1%}. Ask for more `draws`."
            return replace(risk, notes=(*risk.notes, note)) if worst > 0.005 else risk
        depth = min(depth + max(math.ceil(1.7 * math.log2(min(excess, 1e3))), 1), deepest)


def _simulated(
    joint: Joint,
    weights: Weights,
    level: float,
    stress: Stress,
    given: Given,
    shift: Array,
    depth: int,
) -> PortfolioRisk:
    likelihoods = np.empty((SCRAMBLES, 2**depth))
    positions, unit = np.empty((joint.dim, *likelihoods.shape), np.float32), _unit(joint, weights)
    for place, _, draws in drawn_blocks(joint, shift, given, any(stress), depth):
        positions[..., place] = (
            stressed_positions(joint, weights, draws.scores, stress, place.start) / unit
        )
        likelihoods[:, place] = draws.likelihoods
    return _report(joint, weights, level, positions, likelihoods, unit, given)


def risk_from_draws(
    joint: Joint, weights: Weights, level: float, draws: Draws, stress: Stress, given: Given = None
) -> PortfolioRisk:
    """`portfolio_risk` on draws already made, for a slider."""
    positions = stressed_positions(joint, weights, draws.scores, stress)
    return _report(joint, weights, level, positions, draws.likelihoods, 1.0, given)


def _unit(joint: Joint, weights: Weights) -> float:
    """A typical position, by which single precision holds any currency's amounts."""
    sizes = positions_at(joint, weights, np.tile([-3.0, 3.0], (joint.dim, 1)))
    return 2.0 ** round(math.log2(np.abs(sizes).max() or 1))


def _report(
    joint: Joint,
    weights: Weights,
    level: float,
    positions: np.ndarray,
    likelihoods: np.ndarray,
    unit: float,
    given: Given,
) -> PortfolioRisk:
    found = read_tail(positions, likelihoods, tail_share(level), _SIMULATION_SPREAD)
    found = {key: value if key == "chances" else value * unit for key, value in found.items()}
    found["alone"], found["shortfall_alone"] = _alone(joint, weights, 1 - level)
    floor = _TABLE_ERROR * np.abs(found["shortfall_alone"])
    found["contribution_errors"] += floor
    for key in ("value_at_risk_error", "expected_shortfall_error"):
        found[key] += float(floor.sum())
    powers = np.array(
        [
            m.tail_indices()[w < 0] if w else math.inf
            for m, w in zip(joint.margins, weights, strict=True)
        ]
    )
    if given:
        powers[given[0]] = math.inf
    notes, names = [], pd.Index(joint.names or [f"variable {k}" for k in range(joint.dim)])
    if (endless := powers <= 1).any():
        found["expected_shortfall"] = math.inf
        found["contributions"][endless] = found["shortfall_alone"][endless] = math.inf
        notes.append(
            f"The losses of {samples.listed(names[endless])} have no mean, so the shortfall is "
            "infinite."
        )
    elif (wild := powers <= 2).any():
        notes.append(
            f"The losses of {samples.listed(names[wild])} have no variance, so the shortfall rests "
            "on a few draws, and its error may be larger than stated."
        )
    return _labelled(found, weights, level, joint.names, notes)


def _alone(joint: Joint, weights: Weights, tail: float) -> tuple[Array, Array]:
    """Each position's own VaR and shortfall."""
    edges = ndtri(tail) - _DEPTHS
    scores, shares = np.r_[edges[0], (edges[1:] + edges[:-1]) / 2], -np.diff(ndtr(edges)) / tail
    pairs = zip(joint.margins, weights, strict=True)
    losses = np.array([0.0 - w * values_at(m, scores if w >= 0 else -scores) for m, w in pairs])
    return losses[:, 0], losses[:, 1:] @ shares


def _relative_error(risk: PortfolioRisk) -> float:
    """The worst error. A small contribution is held against the average one."""
    errors, sizes = [risk.value_at_risk_error], [abs(risk.value_at_risk)]
    if math.isfinite(risk.expected_shortfall):
        parts = np.abs(risk.contributions)
        errors += [risk.expected_shortfall_error, *risk.contribution_errors]
        sizes += [abs(risk.expected_shortfall), *np.maximum(parts, parts.mean())]
    return float(np.max(np.array(errors) / np.maximum(sizes, 1e-300)))


def historical_risk(returns: Any, weights: Any, level: float = 0.99) -> PortfolioRisk:
    """The figures of `portfolio_risk`, with each row of a table as one outcome.

    Parameters
    ----------
    returns : DataFrame or array
    weights : list, or dictionary or Series by name
    level : float

    Returns
    -------
    PortfolioRisk
        Errors are 95% bounds on the sampling error, if the rows are independent.

    Examples
    --------
    >>> returns = cs.data_returns("ecb", ["EUR/USD", "EUR/JPY"], "2004-01-01", "2011-12-31")
    >>> round(cs.historical_risk(returns, {"EUR/USD": 100}).value_at_risk, 1)
    1.8
    """
    sample, tail = samples.complete_rows(returns, "returns"), tail_share(level)
    (rows, dim), names = sample.values.shape, sample.names * isinstance(returns, pd.DataFrame)
    held = checked_weights(weights, names, dim)
    if rows * tail < 1 - 1e-9 or not np.isfinite(sample.values).all():
        raise InputError(
            f"A level of {level:g} needs at least {math.ceil(1 / tail - 1e-6):,} finite rows of "
            f"history, and there are {rows:,}. Lower the level, or use a model.",
            "level",
        )
    profits, padded = (sample.values * held).T, rows + -rows % SCRAMBLES
    # Rows are dealt into groups in turn. The last places repeat a row, at no weight.
    places = np.arange(padded).reshape(-1, SCRAMBLES).T
    likelihoods = (places < rows) * (padded / rows)
    found = read_tail(profits[:, places % rows], likelihoods, tail, _HISTORY_SPREAD)
    worst, shares = np.sort(profits), np.clip(rows * tail - np.arange(rows), 0, 1) / (rows * tail)
    found["alone"] = 0.0 - worst[:, min(int(rows * tail + 1e-9), rows - 1)]
    found["shortfall_alone"] = 0.0 - worst @ shares
    return _labelled(found, held, level, names, samples.notes_on_returns(sample))


def _labelled(
    found: dict[str, Any],
    weights: Weights,
    level: float,
    names: Sequence[str],
    notes: Sequence[str],
) -> PortfolioRisk:
    found["weights"] = np.array(weights)
    if names:
        for key in ("weights", "contributions", "contribution_errors", "alone", "shortfall_alone"):
            found[key] = pd.Series(found[key], pd.Index(names))
    if level < 0.5:
        notes = [*notes, f"A level of {level:g} looks at the gains. For the 99% VaR, give 0.99."]
    return PortfolioRisk(level=level, notes=tuple(notes), **found)
