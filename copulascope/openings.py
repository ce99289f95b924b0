"""For each kind of object: the page that shows it, and the link keys that set it there."""

import csv
import dataclasses
import io
import itertools
import math
import re
from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

import numpy as np

import engine as cs
from components.controls.returns import write_names
from components.state import State
from engine.convolution.level import Sum
from engine.credit import CreditContract
from engine.credit.models import FactorModel
from engine.data.tables import HeldTable
from engine.fourier.model import ClockModel
from engine.margins.margin import as_law
from engine.pricing import BaseMarket, Product
from engine.timeseries.base import DynamicCopula
from engine.values import Value
from pages.convolution.controls import chosen_sum
from pages.credit import book
from pages.dynamics.study import chosen_model
from pages.fourier.controls import model_of
from pages.jumps.controls import chosen_pair, levy_copula
from pages.pricing.markets import chosen_market
from pages.pricing.terms import PRODUCTS, chosen_product, term_key
from pages.processes.controls import MODELS, chosen_process

Keys = dict[str, Any]

# Those of the ECB's table, in the order in which their pairs stand in.
_CURRENCIES = (
    "EUR",
    "USD",
    "JPY",
    "GBP",
    "CHF",
    "AUD",
    "CAD",
    "NOK",
    "SEK",
    "NZD",
    "PLN",
    "ZAR",
    "CNY",
)


class Opening(NamedTuple):
    """`read` builds `shown` again from the page's state, which proves that nothing was lost."""

    route: str
    keys: Keys
    shown: Any
    read: Callable[[State], Any]


def openings(x: Any, market: Any) -> Iterator[Opening]:
    """The ways in which a page might show `x`."""
    if isinstance(x, Product | BaseMarket):
        yield _deal(*_contract_and_market(x, market, BaseMarket))
    elif isinstance(x, CreditContract | cs.CreditMarket):
        yield _credit(*_contract_and_market(x, market, cs.CreditMarket))
    elif market is not None:
        raise cs.InputError("Only a product or a credit contract takes a market.", "market")
    elif isinstance(x, DynamicCopula):
        yield from _dynamic(x)
    elif isinstance(x, cs.FitN):
        yield _many(x.copula, x.names)
    elif isinstance(x, Value):
        yield _model(x)
    elif type(x).__module__.startswith("scipy.stats"):
        yield _model(as_law("x", x))
    elif fitted := [v for k in ("model", "copula") if isinstance(v := getattr(x, k, 0), Value)]:
        yield from openings(fitted[0], None)
    else:
        raise _no_page(x)


def _no_page(x: object) -> cs.InputError:
    advice = "Give a copula, a fit, a model, a market or a product."
    return cs.InputError(f"No page opens this {type(x).__name__}. {advice}", "x")


def _contract_and_market(x: Any, market: Any, kind: type) -> tuple[Any, Any]:
    if market is not None and (isinstance(x, kind) or not isinstance(market, kind)):
        raise cs.InputError(
            "Give the product or contract, and then its own kind of market.", "market"
        )
    return (None, x) if isinstance(x, kind) else (x, market)


def _model(x: Any) -> Opening:
    keys: Keys
    if isinstance(x, cs.Copula):
        return Opening("/families", {"view": "shape", "copula": x}, x, lambda s: s.copula)
    if isinstance(x, cs.CopulaN):
        return _many(x, ())
    if isinstance(x, Sum):
        keys = {"copula": x.link, "x": x.x, "y": x.y, "a": x.weights[0], "b": x.weights[1]}
        return Opening("/convolution", keys, x, chosen_sum)
    if isinstance(x, cs.Law):
        return Opening("/families", {"view": "sklar", "x": x}, x, lambda s: s.x)
    if isinstance(x, cs.Joint) and isinstance(x.copula, cs.Copula):
        keys = {"view": "sklar", "copula": x.copula, "x": x.margins[0], "y": x.margins[1]}
        return Opening("/families", keys, (x.copula, *x.margins), lambda s: (s.copula, s.x, s.y))
    if isinstance(x, FactorModel):
        return Opening("/credit", _credit_model(x, None), x, book.model_of)
    if isinstance(x, cs.LevyCopula):
        return Opening("/jumps", _levy(x), x, levy_copula)
    if isinstance(x, cs.JumpPair):
        keys = _levy(x.levy_copula) | _line(x.first, "1") | _line(x.second, "2")
        return Opening("/jumps", keys, x, chosen_pair)
    if isinstance(x, cs.ParetoPair):
        keys = {"view": "pareto", "copula": x.copula, "index": x.alpha}
        return Opening("/jumps", keys, x, lambda s: cs.ParetoPair(s.copula, s["index"]))
    if isinstance(x, cs.PoissonPair):
        rarer = min(x.intensity1, x.intensity2)
        keys = {"view": "poisson", "rate1": x.intensity1, "rate2": x.intensity2}
        keys["overlap"] = x.common / rarer
        return Opening(
            "/jumps", keys, x, lambda s: cs.PoissonPair(s.rate1, s.rate2, s.overlap * rarer)
        )
    if isinstance(x, ClockModel):
        return Opening("/fourier", _fourier(x), x, model_of)
    if isinstance(x, cs.Process):
        return _process(x)
    raise _no_page(x)


def _process(x: cs.Process) -> Opening:
    name = next((name for name, model in MODELS.items() if type(x) is model.build), None)
    if name is None:
        raise _no_page(x)
    arguments = MODELS[name].keys
    keys = {"process": name} | {key: getattr(x, own) for key, own in arguments.items()}
    if isinstance(x, cs.BrownianBridge):
        keys |= {"s": 0.4 * x.T, "t": 0.8 * x.T}
    return Opening("/processes", keys, x, chosen_process)


def _fields(x: Value) -> Keys:
    return {field.name: getattr(x, field.name) for field in dataclasses.fields(x)}


def _many(model: cs.CopulaN, names: tuple[str, ...]) -> Opening:
    pair = "({0})/({0})".format("|".join(_CURRENCIES))
    if not names or not all(re.fullmatch(pair, name) for name in names):
        names = tuple(map("/".join, itertools.combinations(_CURRENCIES, 2)))[: model.dim]
    if len(names) < model.dim:
        raise cs.InputError(f"A link holds a model of at most {len(names)} variables.", "x")
    keys = {"view": "model", "series": write_names(names), "own": model}
    return Opening("/portfolio", keys, model, lambda s: s.own)


def _dynamic(model: DynamicCopula) -> Iterator[Opening]:
    """Each variant that the page offers, the likeliest first, with its dials set to the model's."""
    dials = "".join(f";{name}={float(dial.start)!r}" for name, dial in model.dials().items())
    words = set(re.findall(r"\w+", repr(model).replace("df", "StudentT")))

    def unlike(title: str) -> int:
        return len(set(re.findall(r"[A-Z]\w+|[1-9]\d+", repr(model.variants[title]))) - words)

    def read(state: State) -> DynamicCopula | None:
        try:
            return chosen_model(state)
        except cs.InputError:  # this variant has other dials
            return None

    for title in sorted(model.variants, key=unlike):
        name = f"{model.title or type(model).__name__} {title}"
        yield Opening("/dynamics", {"model": name, "dials": name + dials}, model, read)


def _deal(product: Any, market: Any) -> Opening:
    keys: Keys = {} if market is None else _market(market)
    for name in (name for name, kind in PRODUCTS.items() if type(product) is kind):
        terms = {term_key(name, key): value for key, value in _fields(product).items()}
        keys |= {"product": name} | terms
        if terms.get("weights"):
            keys["equal_weights"] = False
    return Opening(
        "/pricing",
        keys,
        (product, market),
        lambda s: (product and chosen_product(s), market and chosen_market(s)),
    )


def _market(market: Any) -> Keys:
    keys = {key: getattr(market, key) for key in ("rate", "dividends", "steps_per_year", "spots")}
    if isinstance(market, cs.VarianceGammaMarket):
        keys |= {key.replace("sigma", "vol"): v for key, v in _fourier(market.model).items()}
        return keys
    for number, vol in enumerate(market.vols, 1):
        if isinstance(vol, cs.Smile):
            keys[f"smile{number}"] = [
                f"{k}:{v}" for k, v in zip(vol.strikes, vol.vols, strict=True)
            ]
            keys["smile_maturity"] = vol.maturity
        else:
            keys[f"vol{number}"] = vol
    if isinstance(market, cs.MarkovClockMarket):
        clock = {"clock_tau": market.link.kendall_tau(), "shape": market.shape}
        return keys | clock | {"model": "clock", "copula": market.copula}
    if isinstance(market.copula, cs.CopulaN):
        return keys | {"model": "portfolio", "dependence": market.copula}
    return keys | {"model": "single" if market.assets == 1 else "pair", "copula": market.copula}


def _fourier(model: Any) -> Keys:
    kinds = {cs.NIG: "nig", cs.VarianceGamma: "vg", cs.BrownianWithDrift: "brownian"}
    keys: Keys = {"model": kinds.get(type(model), "jumps")}
    for name, value in _fields(model).items():
        if name == "structure":
            keys |= {"s11": value[0][0], "s12": value[0][1], "s22": value[1][1]}
        else:
            keys |= (
                {f"{name}1": value[0], f"{name}2": value[1]} if np.ndim(value) else {name: value}
            )
    return keys


def _levy(copula: Any) -> Keys:
    kinds = {cs.ClaytonLevy: "clayton", cs.CompleteLevy: "complete", cs.LevyMixture: "mixture"}
    keys: Keys = {"levy": kinds.get(type(copula), "independent")}
    if not isinstance(copula, cs.LevyMixture):
        return keys | _fields(copula)
    shares = dict(zip(map(type, copula.copulas), copula.weights, strict=True))
    apart = shares.get(cs.IndependentLevy, 0)
    keys |= {"apart": apart, "complete": shares.get(cs.CompleteLevy, 0) / (1 - apart or 1)}
    return keys | {key: value for part in copula.copulas for key, value in _fields(part).items()}


def _line(process: Any, k: str) -> Keys:
    kind = {cs.GammaJumps: "gamma", cs.TemperedStableJumps: "stable"}.get(type(process), "poisson")
    return {f"kind{k}": kind} | {name + k: value for name, value in _fields(process).items()}


def _credit(contract: Any, market: Any) -> Opening:
    keys: Keys = {}
    if market is not None:
        if not all(isinstance(hazard, float) for hazard in market.hazards):
            raise cs.InputError(
                "A link holds a hazard rate for each name, and no curves.", "market"
            )
        table = io.StringIO()
        rows = zip(market.labels, *_pool(market)[:3], strict=True)
        csv.writer(table, lineterminator="\n").writerows(
            [("name", "hazard", "recovery", "notional"), *rows]
        )
        keys = {"source": "typed", "pool": table.getvalue(), "rate": market.rate}
        keys |= _credit_model(market.model, market)
    if contract is not None:
        keys |= {"view": "tranches", "maturity": contract.maturity}
        keys["running"] = round(1e4 * contract.running, 9)
        if isinstance(contract, cs.Tranche):
            keys["tranches"] = f"{100 * contract.attach:.10g}-{100 * contract.detach:.10g}"
        else:
            keys["contracts"] = "basket"

    def read(state: State) -> tuple[Any, Any]:
        listed = [c.replace(running=state.running / 1e4) for c in book.contracts_of(state)]
        found = next((c for c in listed if agree(c, contract)), None)
        return found, market and _pool(book.market_of(state))

    return Opening("/credit", keys, (contract, market and _pool(market)), read)


def _pool(market: cs.CreditMarket) -> tuple[Any, ...]:
    recoveries = np.broadcast_to(market.recovery, market.size).tolist()
    notionals = market.notionals or (1.0,) * market.size
    return market.hazards, recoveries, notionals, market.model, market.rate


def _credit_model(model: Any, market: cs.CreditMarket | None) -> Keys:
    if isinstance(model, cs.OneFactor):
        return {"model": "factor", "copula": model.link}
    if isinstance(model, cs.Frailty):
        return {"model": "frailty", "frailty": model.copula}
    if isinstance(model, cs.CommonShock) and market is not None:
        return {"model": "shock", "shock": model.intensity / (min(market.hazards) or 1)}
    if isinstance(model, cs.StudentTN):
        return {"model": "simulated", "correlation": model.corr[0][1], "df": model.df}
    raise cs.InputError(
        "The Credit page opens OneFactor, Frailty and, inside a CreditMarket, CommonShock or a "
        "StudentTN of equal correlations.",
        "x",
    )


def as_text(keys: Keys) -> dict[str, str]:
    def text(value: Any) -> str:
        if isinstance(value, tuple | list):
            return ",".join(map(text, value))
        return str(int(value) if isinstance(value, bool) else value)

    return {key: text(value) for key, value in keys.items() if value is not None}


def require_portable(x: Any) -> None:
    if isinstance(x, HeldTable) or (isinstance(x, Value) and not x.has_recipe):
        raise cs.InputError(
            "This was built from your own table, arrays or functions, which an address cannot "
            "hold. Link a family that is fitted to it, or upload the file in the dashboard.",
            "x",
        )
    for part in _fields(x).values() if isinstance(x, Value) else x if type(x) is tuple else ():
        require_portable(part)


def agree(a: Any, b: Any) -> bool:
    """Equal but for rounding, as a slider's other scale may bring."""
    if isinstance(a, Value) and type(a) is type(b):
        return agree([*_fields(a).values()], [*_fields(b).values()])
    if isinstance(a, tuple | list) and isinstance(b, tuple | list):
        return len(a) == len(b) and all(map(agree, a, b))
    if isinstance(a, float) and isinstance(b, float):
        return math.isclose(a, b, rel_tol=1e-9, abs_tol=1e-12)
    return bool(a == b)
