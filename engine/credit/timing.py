"""When names default: simulated times, and what one default says of another name."""

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from engine.arrays import Array, Numbers, Seed, as_generator, as_result
from engine.credit.curves import MATURITIES, as_times, payment_dates
from engine.credit.market import CreditMarket, require_market
from engine.credit.models import FactorModel
from engine.credit.pool import Pool
from engine.errors import InputError
from engine.numerics.adaptive import normal_means
from engine.parameters import Domain
from engine.supervision import checkpoint

_HALVINGS = 24


def default_times(
    market: CreditMarket, horizon: float, paths: int = 1000, rng: Seed = None
) -> pd.DataFrame:
    """Simulated years to each name's default, by (path, name); infinite if after the horizon.

    Under one seed, the times move smoothly with the model.

    Parameters
    ----------
    market : CreditMarket
    horizon : float
    paths : int
    rng : int or numpy.random.Generator, optional

    Examples
    --------
    >>> market = cs.CreditMarket([0.05] * 3, cs.OneFactor(cs.Comonotone()))
    >>> int(cs.default_times(market, 10, rng=0).nunique(axis=1).max())
    1
    """
    market, horizon = require_market(market), Domain.of(MATURITIES).check("horizon", horizon)
    paths = Domain.of(f"[1, {20_000_000 // market.size}]", whole=True).check("paths", paths)
    model, rng = market.model, as_generator(rng)
    if isinstance(model, FactorModel):
        z, own = rng.standard_normal(paths), rng.random((paths, market.size))
    else:
        z, own = np.zeros(paths), ndtr(model.scores(rng.standard_normal((model.streams, paths)))).T
    # Between these dates a cumulative hazard is taken as straight, which a stepwise hazard's is.
    dates = np.append(0, payment_dates(12 * horizon) / 12)
    hazards = market.pool.cumulative_hazards(dates)

    def defaulted(path: np.ndarray, name: np.ndarray, t: Array) -> np.ndarray:
        checkpoint()
        cell = np.minimum(np.searchsorted(dates, t, side="right"), dates.size - 1) - 1
        low, high = hazards[cell, name], hazards[cell + 1, name]
        p = -np.expm1(-low - (high - low) * (t - dates[cell]) / np.diff(dates)[cell])
        return own[path, name] < (
            model.each(p, t, z[path]) if isinstance(model, FactorModel) else p
        )

    path, name = np.indices(own.shape).reshape(2, -1)
    hit = defaulted(path, name, np.full(path.size, horizon))
    path, name, t = path[hit], name[hit], np.full(hit.sum(), horizon / 2)
    for halving in range(2, _HALVINGS + 2):
        t += np.where(defaulted(path, name, t), -horizon, horizon) / 2**halving
    times = np.full(own.shape, np.inf)
    times[path, name] = t
    return pd.DataFrame(times, columns=list(market.labels))


def survival_given_default(
    market: CreditMarket, name: int | str, defaulter: int | str, by: float, t: ArrayLike
) -> Numbers:
    """The chance that one name survives to `t`, given that another has defaulted by a date.

    Parameters
    ----------
    market : CreditMarket
    name, defaulter : int or str
        Numbered from 0, or by their names.
    by : float
        The years within which the defaulter has defaulted.
    t : float or array
        In years from today.

    Examples
    --------
    >>> market = cs.CreditMarket([0.01, 0.02], cs.Frailty(cs.Clayton(0.5)))
    >>> round(cs.survival_given_default(market, 0, 1, by=1, t=5), 3)
    0.553
    """
    market, t = require_market(market), as_times("t", t)
    pair = [_place(market, "name", name), _place(market, "defaulter", defaulter)]
    if pair[0] == pair[1]:
        raise InputError("Choose two different names.", "defaulter")
    by = Domain.of(MATURITIES).check("by", by)
    times = np.stack([t.ravel(), np.full(t.size, by)], axis=1)
    two = Pool(tuple(market.hazards[i] for i in pair), (1.0, 1.0), (1.0, 1.0))
    p, model = two.chances(times), market.model
    if not t.size:
        return t
    if p[0, 1] < 1e-9:
        raise InputError(
            f"{market.labels[pair[1]]} can hardly default within {by:g} years. Choose a later "
            "date, or another name.",
            "by",
        )
    if isinstance(model, FactorModel):
        given = model.conditional(p, times)
        both = normal_means(
            lambda row, z: given(row, z).prod(axis=1, keepdims=True),
            model.panels(p, times),
            1,
            1e-9 * p[0, 1],
        )[0][:, 0]
    else:
        both = model.pair(*pair).cdf(p[:, 0], p[:, 1])
    return as_result(np.clip(1 - both / p[:, 1], 0, 1).reshape(t.shape))


def _place(market: CreditMarket, argument: str, name: int | str) -> int:
    if not isinstance(name, str):
        return Domain.of(f"[0, {market.size - 1}]", whole=True).check(argument, name)
    if name not in market.labels:
        raise InputError(f"The pool has no name {name!r:.60}.", argument)
    return market.labels.index(name)
