"""Whether a VaR was breached as often as it should be, and at random."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import bdtr, chdtrc, xlogy

from engine import samples
from engine.display import tabulated
from engine.errors import InputError
from engine.parameters import Domain

_CHANCES = Domain.of("(0, 0.5]")
BASEL_ROWS = 250


@tabulated()
@dataclass(frozen=True)
class CoverageTests:
    """Likelihood ratios and their p-values. `zone` is the traffic light of the last 250 rows."""

    size: int
    breaches: int
    kupiec: float
    kupiec_p: float
    independence: float
    independence_p: float
    conditional_coverage: float
    conditional_coverage_p: float
    zone: str

    @property
    def rate(self) -> float:
        return self.breaches / self.size

    def summary(self) -> pd.DataFrame:
        """Each test's statistic and p-value."""
        names = ["kupiec", "independence", "conditional_coverage"]
        rows = [[getattr(self, name), getattr(self, f"{name}_p")] for name in names]
        return pd.DataFrame(rows, names, ["statistic", "p_value"])


def coverage_tests(hits: Any, p: float) -> CoverageTests:
    """Kupiec's (1995) and Christoffersen's (1998) tests, and the Basel traffic light.

    Parameters
    ----------
    hits : Series or array
        For each day, whether the loss exceeded the VaR.
    p : float
        The chance of that: 0.01 for a 99% VaR.

    Examples
    --------
    >>> tests = cs.coverage_tests([day % 40 == 0 for day in range(250)], 0.01)
    >>> tests.breaches, round(tests.kupiec_p, 3), tests.zone
    (7, 0.019, 'yellow')
    """
    p = _CHANCES.check("p", p, "It is the chance of a breach: 0.01 for a 99% VaR.")
    values = samples.as_observations("hits", samples.oldest_first(hits))
    if values.ndim != 1 or not values.size or not np.isin(values, (0, 1)).all():
        raise InputError("hits must hold True or False, or 1 or 0, for each day.", "hits")
    days = values.astype(int)
    counts = np.bincount(days, minlength=2)
    moves = np.bincount(2 * days[:-1] + days[1:], minlength=4).reshape(2, 2)
    kupiec = max(2 * (_best_loglik(counts) - float(xlogy(counts, [1 - p, p]).sum())), 0.0)
    runs = max(2 * (sum(map(_best_loglik, moves)) - _best_loglik(moves.sum(axis=0))), 0.0)
    ratios = ((kupiec, 1), (runs, 1), (kupiec + runs, 2))
    a, b, c = ((ratio, float(chdtrc(df, ratio))) for ratio, df in ratios)
    last = days[-BASEL_ROWS:]
    zone = traffic_light(int(last.sum()), last.size, p)
    return CoverageTests(days.size, int(counts[1]), *a, *b, *c, zone)


def traffic_light(breaches: int, size: int, p: float) -> str:
    """At 99% over 250 days, green is up to 4 breaches and red is from 10."""
    chance = bdtr(breaches, size, p) * (breaches > 0)
    return "green" if chance < 0.95 else "yellow" if chance < 0.9999 else "red"


def zone_limits(p: float) -> tuple[int, int]:
    """The fewest breaches in 250 rows that are yellow, and that are red."""
    zones = [traffic_light(count, BASEL_ROWS, p) for count in range(BASEL_ROWS + 1)]
    return zones.count("green"), zones.index("red")


def _best_loglik(counts: np.ndarray) -> float:
    return float(xlogy(counts, counts / max(counts.sum(), 1)).sum())
