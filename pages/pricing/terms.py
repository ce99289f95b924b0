"""The controls of every product's terms, from the fields that the products declare."""

import dataclasses
from dataclasses import KW_ONLY, dataclass
from typing import Any

from components.controls import Choice, Control, Slider, Toggle
from components.controls.base import Widget, resolve
from components.state import State
from engine.pricing import Product, product_kinds
from pages.pricing.inputs import Frequency, PerAsset, for_each_asset

# By their value in a link.
PRODUCTS = {name.removesuffix("Option").lower(): kind for name, kind in product_kinds().items()}
# Terms of one name share a control, and so keep their value, unless they lie on another scale.
_OWN_KEYS = {("spread", "strike"): "spread_strike", ("correlationswap", "strike"): "swap_strike"}
_RARE = ("coupons_per_year", "monitoring", "memory", "knock_in", "step_down", "first_call")


def term_key(product: str, name: str) -> str:
    return _OWN_KEYS.get((product, name), name)


def chosen_product(state: State) -> Product:
    kind = PRODUCTS[state.product]
    terms = {f.name: state[term_key(state.product, f.name)] for f in dataclasses.fields(kind)}
    if "weights" in terms:
        terms["weights"] = None if state.equal_weights else for_each_asset(state.weights, state)
    return kind(**terms)


def dragged_terms(state: State) -> set[str]:
    """The product's terms under the user's hand; none if anything else is."""
    names = {term_key(state.product, name): name for name in PRODUCTS[state.product].parameters()}
    return {names[key] for key in state.dragged} if state.dragged <= names.keys() else set()


def dates_per_year(state: State) -> float:
    """How many maturities a year the product may have."""
    has_coupons = "coupons_per_year" in PRODUCTS[state.product].parameters()
    return state.coupons_per_year if has_coupons else state.steps_per_year


@dataclass(frozen=True)
class Term(Control):
    """One key, which stands for the control that the chosen product has for it."""

    _: KW_ONLY
    by_product: dict[str, Control]

    def of(self, state: State) -> Control:
        return self.by_product.get(state.product) or next(iter(self.by_product.values()))

    def read(self, text: str, state: State) -> Any:
        return self.of(state).read(text, state)

    def write(self, value: Any) -> str:
        return next(iter(self.by_product.values())).write(value)

    def edit(self, value: Any, part: str, text: str, state: State) -> Any:
        return self.of(state).edit(value, part, text, state)

    def widgets(self, value: Any, state: State) -> list[Widget]:
        return self.of(state).widgets(value, state)

    def describe(self, value: Any, state: State) -> str:
        return self.of(state).describe(value, state)

    def applies(self, state: State) -> bool:
        return state.product in self.by_product and self.of(state).applies(state)


def _maturity_step(state: State) -> float:
    return next((1 / count for count in (4, 2) if dates_per_year(state) % count == 0), 1.0)


def _controls(key: str, field: dataclasses.Field[Any]) -> list[Control]:
    declared, label = field.metadata.get("parameter"), field.metadata.get("label", "")
    if key == "maturity" and declared:
        return [Slider.of(key, declared, step=_maturity_step)]
    if key == "coupons_per_year" and declared:
        return [Frequency.of(key, declared, label="Coupons", default=_quarterly_if_possible)]
    if key == "weights":
        weights = PerAsset(key, "Weights", (0.5,), domain="[-1e6, 1e6]", when=_has_weights)
        return [Toggle("equal_weights", "Equal weights", True), weights]
    if declared:
        return [Slider.of(key, declared)]
    if "options" in field.metadata:
        return [Choice(key, label, field.default, field.metadata["options"])]
    return [Toggle(key, label, field.default)]


def _quarterly_if_possible(state: State) -> float:
    return 1.0 if state.steps_per_year % 4 else 4.0


def _has_weights(state: State) -> bool:
    return not state.equal_weights


def _term(key: str, by_product: dict[str, Control]) -> Term:
    def default(state: State) -> Any:
        return resolve(term.of(state).default, state)

    label = next(iter(by_product.values())).label
    term = Term(
        key,
        label,
        default,
        by_product=by_product,
        section="More terms" if key in _RARE else "Terms",
    )
    return term


def term_controls() -> list[Control]:
    """Numbers first, then the maturity, which follows the coupon dates, and then the rest."""
    found: dict[str, dict[str, Control]] = {}
    for product, kind in PRODUCTS.items():
        for field in dataclasses.fields(kind):
            for control in _controls(term_key(product, field.name), field):
                found.setdefault(control.key, {})[product] = control

    def place(key: str) -> tuple[bool, bool]:
        return not isinstance(next(iter(found[key].values())), Slider), key == "maturity"

    return [_term(key, found[key]) for key in sorted(found, key=place)]
