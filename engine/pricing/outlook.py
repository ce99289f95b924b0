"""What a holder can expect: the chance of each event by date, and the figures that sum them up."""

from typing import NamedTuple

import numpy as np
import pandas as pd

from engine.arrays import Array
from engine.display import tabulated
from engine.pricing.engines.runs import Quote, Runs
from engine.pricing.models import BaseMarket
from engine.pricing.pricer import Pricer
from engine.pricing.products.base import Product


@tabulated()
class Outlook(NamedTuple):
    """`chances` and their `errors` are by event and date. `units` holds "%" or "years"."""

    dates: Array
    chances: dict[str, Array]
    errors: dict[str, Array]
    figures: dict[str, Quote]
    units: dict[str, str]

    def summary(self) -> pd.DataFrame:
        """The chance of each event, by date."""
        return pd.DataFrame(self.chances, pd.Index(self.dates, name="years"))


def outlook(
    product: Product,
    market: BaseMarket,
    method: str | None = None,
    *,
    effort: int = 0,
    seed: int = 0,
) -> Outlook:
    """A note's risk-neutral chances of a coupon, a call and a loss, and its expected life.

    Parameters
    ----------
    product, market, method, effort, seed
        As for `price`.

    Examples
    --------
    >>> note = cs.Autocall(2, 0.02, 0.8, 1.0, 0.65, coupons_per_year=4)
    >>> found = cs.outlook(note, cs.Market((0.2, 0.3), cs.Clayton(2)))
    >>> list(found.figures), len(found.chances["Called"])
    (['Expected life', 'Chance of a loss', 'Mean loss, if any'], 8)
    """
    pricer = Pricer.choose(product, market, method, effort, seed)
    events = pricer.chances(product, market)
    if not events:
        return Outlook(np.array([product.maturity]), {}, {}, {}, {})
    means = {name: event.value for name, event in events.items()}
    runs, dates = next(iter(events.values())).runs.shape
    by_run = [product.figures({k: x.runs[run] for k, x in events.items()}) for run in range(runs)]
    # The error that no scatter shows goes through the same formulas, one event at a time.
    nudged = [product.figures(means | {k: means[k] + x.floor}) for k, x in events.items()]
    figures, units = {}, {}
    for name, (value, units[name]) in product.figures(means).items():
        floor = np.array([sum(abs(moved[name].value - value) for moved in nudged)])
        scatter = Runs(np.array([[run[name].value] for run in by_run]), floor, pricer.method)
        figures[name] = Quote(float(value), float(scatter.error[0]), pricer.method)
    shown = [name for name in events if name not in product.amounts]
    return Outlook(
        np.arange(1, dates + 1) / dates * product.maturity,
        {name: means[name] for name in shown},
        {name: events[name].error for name in shown},
        figures,
        units,
    )
