"""Notes and options on dependent assets."""

from engine.pricing.checks import DECIMAL_ADVICE, MAX_ASSETS, whole_count
from engine.pricing.engines.runs import DRAFT, SKETCH, Quote
from engine.pricing.extremes import (
    LognormalDates,
    bootstrap_no_touch,
    lognormal_dates,
    running_extreme,
)
from engine.pricing.from_data import market_from_data
from engine.pricing.greeks import Sensitivity, digital_hedge, joint_digital, sensitivities
from engine.pricing.implied import ImpliedDependence, implied_dependence
from engine.pricing.levels import (
    KERNEL_ERROR,
    MEASURE_ERROR,
    TAIL_LEVEL,
    copulas_of_levels,
    level_dependence,
    observed_at_dates,
    price_on_levels,
    step_tau,
)
from engine.pricing.model_smiles import model_smiles
from engine.pricing.models import (
    BaseMarket,
    Market,
    MarkovClockMarket,
    NIGReturns,
    Smile,
    VarianceGammaMarket,
)
from engine.pricing.models.copula_market import tau_shifted
from engine.pricing.outcomes import SHOWN_PATHS, Outcomes, shown_events, simulate_payoffs
from engine.pricing.outlook import Outlook, outlook
from engine.pricing.pricer import CURVE_DATES, Pricer, maturity_dates
from engine.pricing.products.altiplano import Altiplano
from engine.pricing.products.asian import AsianOption
from engine.pricing.products.autocall import Autocall
from engine.pricing.products.base import Product, product_kinds
from engine.pricing.products.basket import BasketOption
from engine.pricing.products.correlation_swap import CorrelationSwap
from engine.pricing.products.custom import CustomProduct
from engine.pricing.products.everest import Everest
from engine.pricing.products.lookback import LookbackOption
from engine.pricing.products.no_touch import NoTouch
from engine.pricing.products.rainbow import RainbowOption
from engine.pricing.products.spread import SpreadOption
from engine.pricing.quotes import (
    TermStructure,
    base_parts,
    fair_strikes,
    par_terms,
    price,
    price_parts,
    term_structure,
)
from engine.pricing.sweeps import (
    STUDENT_DF,
    TauSweep,
    family_member,
    level_grid,
    price_surface,
    tau_sweep,
    vol_sweep,
)

__all__ = [
    "Altiplano",
    "AsianOption",
    "Autocall",
    "BasketOption",
    "CorrelationSwap",
    "CustomProduct",
    "Everest",
    "LookbackOption",
    "Market",
    "MarkovClockMarket",
    "NIGReturns",
    "NoTouch",
    "Quote",
    "RainbowOption",
    "Smile",
    "SpreadOption",
    "VarianceGammaMarket",
    "bootstrap_no_touch",
    "digital_hedge",
    "fair_strikes",
    "implied_dependence",
    "market_from_data",
    "model_smiles",
    "outlook",
    "par_terms",
    "price",
    "price_on_levels",
    "price_parts",
    "running_extreme",
    "sensitivities",
    "simulate_payoffs",
    "tau_sweep",
    "term_structure",
]
