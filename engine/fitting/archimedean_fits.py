"""Exchangeable and nested Archimedean copulas. The tree comes from clustering on tau."""

import math
from collections.abc import Sequence
from itertools import combinations, product
from typing import Any

import numpy as np
from scipy.cluster.hierarchy import to_tree
from scipy.optimize import minimize, minimize_scalar

from engine.arrays import Array
from engine.copulas import Family
from engine.errors import InputError
from engine.fitting.clusters import tau_linkage
from engine.fitting.pair_selection import refit_pair
from engine.fitting.rotated_family import RotatedFamily
from engine.multivariate import ArchimedeanN, CopulaN, NestedArchimedean
from engine.multivariate.nesting import KERNELS
from engine.supervision import stage

FAMILIES = tuple(family.__name__ for family in KERNELS)
_TAUS = (1e-4, 0.98)
# A recipe nests 12 levels at most.
_DEEPEST = 8
_PAIRS_PER_NODE = 10
# Up to this many nodes times variables, the full likelihood is worth climbing.
_SMALL = 120


def fit_exchangeable(
    u: Array, taus: Array, families: Sequence[type[Family]], method: str
) -> CopulaN:
    dim, found = len(u), []
    mean = float(np.clip(taus[np.triu_indices(dim, 1)].mean(), *_TAUS))
    for index, family in enumerate(_checked(families)):

        def model(tau: float, family: type[Family] = family) -> CopulaN:
            return ArchimedeanN(_member(family, tau), dim)

        with stage(index, len(families)):
            tau = mean
            if method == "mle":
                tau = minimize_scalar(
                    lambda tau: -_loglik(model(tau), u),
                    bounds=_TAUS,
                    method="bounded",
                    options={"xatol": 1e-4},
                ).x
            found.append(model(tau))
    return max(found, key=lambda model: _loglik(model, u))


def fit_nested(
    u: Array, taus: Array, families: Sequence[type[Family]], method: str
) -> tuple[CopulaN, list[str]]:
    root, gap, found = to_tree(tau_linkage(taus)), 4 / 3 / math.sqrt(u.shape[1]), []
    # Nodes whose taus differ by less than about two standard errors are one node.
    while _depth(tree := _merged(root, gap)) > _DEEPEST:
        gap *= 1.3
    for index, family in enumerate(_checked(families)):
        with stage(index, len(families) + 1):
            found.append(_built(tree, family, u if method == "mle" else None, _TAUS[0]))
    best = max(found, key=lambda model: _loglik(model, u))
    if method != "mle":
        return best, []
    if len(best.parts()) * len(u) > _SMALL:
        return best, ["Each node of the tree is fitted by the likelihood of pairs that meet there."]
    return _climbed(best, u), []


def _checked(families: Sequence[type[Family]]) -> Sequence[type[Family]]:
    for family in families:
        if family not in KERNELS:
            raise InputError(
                f"{family.title} is not offered here: choose from {', '.join(FAMILIES)}.",
                "families",
            )
    return families


def _member(family: type[Family], tau: float) -> Any:
    member: Any = family.from_tau(float(np.clip(tau, *_TAUS)))
    return member.replace(theta=round(member.theta, 7))


def _loglik(model: CopulaN, u: Array) -> float:
    return float(np.sum(model.logpdf(u.T)))


def _merged(node: Any, gap: float) -> Any:
    """A variable, or (tau, children)."""
    if node.is_leaf():
        return node.id
    tau, children = max(1 - node.dist, 0), list[Any]()
    for child in (_merged(node.left, gap), _merged(node.right, gap)):
        children += child[1] if isinstance(child, tuple) and child[0] - tau < gap else [child]
    return tau, children


def _depth(tree: Any) -> int:
    return 1 + max(map(_depth, tree[1])) if isinstance(tree, tuple) else 0


def _leaves(tree: Any) -> list[int]:
    return [k for child in tree[1] for k in _leaves(child)] if isinstance(tree, tuple) else [tree]


def _built(tree: Any, family: type[Family], u: Array | None, least: float) -> Any:
    if not isinstance(tree, tuple):
        return tree
    tau, children = tree
    if u is not None:
        pairs = [p for a, b in combinations(map(_leaves, children), 2) for p in product(a, b)]
        first, second = np.array(pairs[:: -(-len(pairs) // _PAIRS_PER_NODE)]).T
        fitted = refit_pair(_member(family, tau), u[first].ravel(), u[second].ravel())
        tau = fitted.copula.kendall_tau()
    tau = max(tau, least)
    return NestedArchimedean(_member(family, tau), [_built(c, family, u, tau) for c in children])


def _climbed(model: Any, u: Array) -> CopulaN:
    """Each node's theta is searched as its rise over its parent's, which keeps the tree valid."""
    line = RotatedFamily(type(model.c))
    weakest = line.point(_member(line.family, 0))[0]

    def rises(node: Any, above: float) -> list[float]:
        own = line.point(node.c)[0]
        return [own - above, *(rise for branch in node._branches for rise in rises(branch, own))]

    def rebuilt(node: Any, above: float, left: Any, digits: int = 15) -> Any:
        if isinstance(node, int):
            return node
        own = min(above + next(left), line.point(_member(line.family, 1))[0])
        c = line.family.example(theta=round(line.axes["theta"].value(own), digits))
        return NestedArchimedean(c, [rebuilt(child, own, left, digits) for child in node.children])

    start = np.maximum(rises(model, weakest), 0)
    found = minimize(
        lambda z: -_loglik(rebuilt(model, weakest, iter(z)), u) / u.shape[1],
        start,
        method="L-BFGS-B",
        bounds=[(0, 6)] * start.size,
        options={"ftol": 1e-5, "maxiter": 15},
    )
    return rebuilt(model, weakest, iter(found.x), 7)
