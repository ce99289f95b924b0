"""Numerical tools that know nothing of copulas."""

from engine.numerics.estimates import Estimate, as_estimate
from engine.numerics.normal import normal_pdf
