"""Notes and options on dependent assets."""

from engine.pricing.estimates import Quote
from engine.pricing.greeks import digital_hedge, sensitivities
from engine.pricing.levels import price_on_levels
from engine.pricing.markets import Market, VarianceGammaMarket
from engine.pricing.outcomes import simulate_payoffs
from engine.pricing.products import Altiplano, BasketOption, Everest, RainbowOption, SpreadOption
from engine.pricing.quotes import par_terms, price, price_parts, term_structure
from engine.pricing.sweeps import tau_sweep

__all__ = [
    "Altiplano",
    "BasketOption",
    "Everest",
    "Market",
    "Quote",
    "RainbowOption",
    "SpreadOption",
    "VarianceGammaMarket",
    "digital_hedge",
    "par_terms",
    "price",
    "price_on_levels",
    "price_parts",
    "sensitivities",
    "simulate_payoffs",
    "tau_sweep",
    "term_structure",
]
