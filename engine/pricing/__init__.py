"""Notes and options on dependent assets."""

from engine.pricing.engines.runs import Quote
from engine.pricing.greeks import digital_hedge, sensitivities
from engine.pricing.levels import price_on_levels
from engine.pricing.models import Market, VarianceGammaMarket
from engine.pricing.outcomes import simulate_payoffs
from engine.pricing.products.altiplano import Altiplano
from engine.pricing.products.basket import BasketOption
from engine.pricing.products.custom import CustomProduct
from engine.pricing.products.everest import Everest
from engine.pricing.products.rainbow import RainbowOption
from engine.pricing.products.spread import SpreadOption
from engine.pricing.quotes import par_terms, price, price_parts, term_structure
from engine.pricing.sweeps import tau_sweep

__all__ = [
    "Altiplano",
    "BasketOption",
    "CustomProduct",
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
