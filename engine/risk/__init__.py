"""VaR, expected shortfall, their split between positions, and their bounds."""

from engine.risk.caps import Capped, capped, capped_capital_curve
from engine.risk.draws import Draws, Stress, portfolio_draws
from engine.risk.measures import expected_shortfall, square_root_rule, value_at_risk
from engine.risk.portfolio import historical_risk, portfolio_risk, risk_from_draws
from engine.risk.rearrangement import rearrangement_bounds
from engine.risk.report import PortfolioRisk
from engine.risk.sums import (
    Breakdown,
    capital_curve,
    capital_curves,
    report_within,
    risk_report,
    var_bounds,
    var_under_each,
)
from engine.weights import checked_weights

__all__ = [
    "PortfolioRisk",
    "capital_curve",
    "capped_capital_curve",
    "expected_shortfall",
    "historical_risk",
    "portfolio_risk",
    "rearrangement_bounds",
    "risk_report",
    "value_at_risk",
    "var_bounds",
]
