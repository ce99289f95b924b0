"""Models of the assets."""

from engine.pricing.models.base import BaseMarket
from engine.pricing.models.copula_market import Market
from engine.pricing.models.markov_clock import MarkovClockMarket
from engine.pricing.models.nig_returns import NIGReturns
from engine.pricing.models.smile import Smile
from engine.pricing.models.variance_gamma import VarianceGammaMarket
