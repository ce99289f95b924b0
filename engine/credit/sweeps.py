"""Contracts priced under several families of link, each over a range of Kendall's tau."""

from collections.abc import Callable, Sequence

from engine.caching import cached
from engine.copulas import Clayton, Copula, Gaussian, Gumbel, StudentT
from engine.credit.contracts import CreditContract, Legs
from engine.credit.laws import Accuracy
from engine.credit.market import CreditMarket
from engine.credit.models import OneFactor
from engine.credit.pool import Pool
from engine.supervision import stage

SWEPT_TAUS = (0.0, 0.05, 0.12, 0.2, 0.3, 0.42, 0.55, 0.7, 0.85, 1.0)
_LINKS: dict[str, Callable[[float], Copula]] = {
    "Gaussian": Gaussian.from_tau,
    "Student t, ν = 4": lambda tau: StudentT.from_tau(tau, df=4),
    "Clayton": Clayton.from_tau,
    "Gumbel": Gumbel.from_tau,
}


def legs_against_tau(
    contracts: Sequence[CreditContract], market: CreditMarket
) -> dict[str, list[tuple[Legs, ...]]]:
    """By family, then by tau in `SWEPT_TAUS`, then by contract; close enough for a chart."""
    return _sweep(tuple(contracts), market.pool, market.rate)


@cached
def _sweep(
    contracts: tuple[CreditContract, ...], pool: Pool, rate: float
) -> dict[str, list[tuple[Legs, ...]]]:
    found: dict[str, list[tuple[Legs, ...]]] = {family: [] for family in _LINKS}
    cases = [(family, tau) for family in _LINKS for tau in SWEPT_TAUS]
    for i, (family, tau) in enumerate(cases):
        model = OneFactor((Gaussian(1) if tau == 1 else _LINKS[family](tau)).reduced())
        with stage(i, len(cases)):
            found[family].append(
                tuple(c.legs_on(pool, model, rate, Accuracy(-2)) for c in contracts)
            )
    return found
