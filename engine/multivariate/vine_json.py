"""vinecopulib's JSON. Its structure lists the variables last drawn first, numbered from 1."""

import json
from itertools import pairwise, product
from typing import Any

import numpy as np

from engine.copulas import Copula, Independence, families, rotate, unturned
from engine.errors import InputError
from engine.multivariate.pairs import transposed
from engine.multivariate.vine_structure import Edge

# Each family's parameters in vinecopulib's order, with the range that it accepts.
_FAMILIES: dict[str, dict[str, tuple[float, float]]] = {
    "Independence": {},
    "Gaussian": {"rho": (-1, 1)},
    "StudentT": {"rho": (-1, 1), "df": (2, 50)},
    "Clayton": {"theta": (1e-10, 28)},
    "Gumbel": {"theta": (1, 50)},
    "Frank": {"theta": (-35, 35)},
    "Joe": {"theta": (1, 30)},
    "BB1": {"theta": (0, 7), "delta": (1, 7)},
    "BB6": {"theta": (1, 6), "delta": (1, 8)},
    "BB7": {"theta": (1, 6), "delta": (0.01, 25)},
    "BB8": {"theta": (1, 8), "delta": (1e-4, 1)},
    "Tawn": {"psi1": (0, 1), "psi2": (0, 1), "theta": (1, 60)},
}
_THEIR_NAMES = {name: name.replace("StudentT", "Student") for name in _FAMILIES}
# These take no rotation there: a quarter turn changes the sign of a parameter.
_SIGNED = {"Gaussian": "rho", "StudentT": "rho", "Frank": "theta"}
_PROBES = np.array([[0.13, 0.31], [0.22, 0.87], [0.64, 0.58]])


def read(text: str) -> list[Edge]:
    try:
        model = json.loads(text)
        order = [int(k) - 1 for k in model["structure"]["order"]]
        rows, edges = model["structure"]["array"]["data"] or [], []
        for tree, row in enumerate(rows):
            for column in range(len(row)):
                *given, other = (order[earlier[column] - 1] for earlier in rows[: tree + 1])
                stored = (model["pair copulas"] or {}).get(f"tree{tree}")
                c = _read_pair(stored[f"pc{column}"]) if stored else Independence()
                edges.append(Edge(order[column], other, tuple(given), c))
    except InputError:
        raise
    except (ValueError, TypeError, LookupError, AttributeError, RecursionError):
        raise InputError(
            "This is not a vine in vinecopulib's JSON. Give the text of Vinecop.to_json().", "text"
        ) from None
    return edges or [Edge(i, j, (), Independence()) for i, j in pairwise(order)]


def _read_pair(pair: dict[str, Any]) -> Copula:
    name = next((ours for ours, theirs in _THEIR_NAMES.items() if theirs == pair["fam"]), None)
    if name is None:
        raise InputError(
            f"The family {pair['fam']!r:.40} has no counterpart here. Fit the vine with "
            "vinecopulib's parametric families.",
            "text",
        )
    values = dict(zip(_FAMILIES[name], pair["par"]["data"] or [], strict=True))
    return rotate(families()[name](**values), pair["rot"])


def write(chains: dict[int, list[Edge]]) -> str:
    order, trees = list(chains)[::-1], max(map(len, chains.values()))
    rows, pairs = [], {}
    for tree in range(trees):
        own = [(k, chains[k][tree]) for k in order[: len(order) - 1 - tree]]
        rows.append([order.index(edge.i + edge.j - k) + 1 for k, edge in own])
        pairs[f"tree{tree}"] = {f"pc{at}": _write_pair(*item) for at, item in enumerate(own)}
    array = {"d": len(order), "t": trees, "data": rows}
    structure = {"array": array, "order": [k + 1 for k in order]}
    unfitted = {"loglik": None, "nobs_": 0, "threshold": 0.0, "var_types": ["c"] * len(order)}
    return json.dumps({"structure": structure, "pair copulas": pairs} | unfitted)


def _write_pair(first: int, edge: Edge) -> dict[str, Any]:
    c = edge.copula if edge.i == first else transposed(edge.copula)
    member, rotation = _their_form(c, edge)
    name = type(member).__name__
    values = {key: getattr(member, key) for key in _FAMILIES[name]}
    for key, (low, high) in _FAMILIES[name].items():
        if not low <= values[key] <= high:
            raise InputError(
                f"Edge ({edge.label()}) has {key} = {values[key]:g}, and vinecopulib's "
                f"{member.title} takes {low:g} to {high:g}. Change that edge."
            )
    shape = [len(values), min(len(values), 1)]
    return {
        "fam": _THEIR_NAMES[name],
        "rot": rotation,
        "par": {"data": list(values.values()) or None, "shape": shape},
        "npars": float(len(values)),
        "vt": ["c", "c"],
        "ll": None,
        "nobs": 0,
    }


def _their_form(c: Copula, edge: Edge) -> tuple[Any, int]:
    """The member and the plain rotation that equal `c`, however that was turned or mirrored."""
    member: Any = Independence() if unturned(c).reduced() == Independence() else unturned(c)
    name = type(member).__name__
    if name not in _FAMILIES:
        raise InputError(
            f"Edge ({edge.label()}) is {edge.copula!r:.60}, which vinecopulib lacks. It has "
            f"{', '.join(_FAMILIES)}."
        )
    members = [member]
    if name in _SIGNED:
        members.append(member.replace(**{_SIGNED[name]: -getattr(member, _SIGNED[name])}))
    if name == "Tawn":
        members.append(member.replace(psi1=member.psi2, psi2=member.psi1))
    forms = product(
        members, (0,) if name in _SIGNED or name == "Independence" else (0, 90, 180, 270)
    )
    return min(forms, key=lambda form: np.abs(rotate(*form).cdf(_PROBES) - c.cdf(_PROBES)).max())
