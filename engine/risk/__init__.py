"""VaR, expected shortfall, their split between positions, and their bounds."""

from engine.risk.measures import expected_shortfall, value_at_risk
from engine.risk.sums import capital_curve, risk_report, var_bounds

__all__ = ["capital_curve", "expected_shortfall", "risk_report", "value_at_risk", "var_bounds"]
