"""Numerical tools that know nothing of copulas."""

from engine.numerics.estimates import Estimate
from engine.numerics.normal import normal_pdf
