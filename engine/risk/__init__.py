"""VaR, expected shortfall, their split between positions, and their bounds."""

from engine.risk.measures import expected_shortfall, square_root_rule, value_at_risk
from engine.risk.sums import (
    Breakdown,
    capital_curve,
    capital_curves,
    report_within,
    risk_report,
    var_bounds,
    var_under_each,
)

__all__ = ["capital_curve", "expected_shortfall", "risk_report", "value_at_risk", "var_bounds"]
