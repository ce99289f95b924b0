"""Models of the assets."""

from engine.pricing.models.base import BaseMarket
from engine.pricing.models.copula_market import Market
from engine.pricing.models.variance_gamma import VarianceGammaMarket
