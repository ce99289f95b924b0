"""A one-factor copula by expectation and maximisation.

Each sweep draws the factor given each row, and fits every link to those draws as a plain pair.
The same stratified numbers serve every sweep, so the fit is repeatable.
"""

from collections.abc import Sequence

import numpy as np
from scipy.special import ndtr, ndtri, softmax
from scipy.stats import rankdata

from engine.arrays import Array
from engine.copulas import Copula, Family, Gaussian
from engine.fitting.pair_selection import refit_pair, select_pair
from engine.multivariate import FactorCopula
from engine.numerics.kendall import sample_kendall
from engine.supervision import stage

# With more variables than this, a row all but fixes the factor, and one draw of it will do.
_FEW = 30


def fit_factor(
    u: Array, taus: Array, families: Sequence[type[Family]], penalty: float
) -> FactorCopula:
    (dim, rows), rng = u.shape, np.random.default_rng(0)
    draws, nodes, sweeps, selecting = (3, 25, 8, (1, 4)) if dim <= _FEW else (1, 13, 3, (1,))
    offsets = np.linspace(-5, 5, nodes) + (rng.random((rows, 1)) - 0.5) * 10 / (nodes - 1)
    chances = (np.arange(draws)[:, None] + rng.random(rows)) / draws
    loadings = _loadings(np.sin(np.pi / 2 * taus))
    links: list[Copula] = [Gaussian(float(rho)) for rho in loadings]
    # The factor's normal law given each row, under those Gaussian links.
    variance = 1 / (1 + np.sum(loadings**2 / (1 - loadings**2)))
    centre = variance * (loadings / (1 - loadings**2)) @ ndtri(u)
    spread = np.full(rows, np.sqrt(variance))
    for sweep in range(sweeps):
        z = np.clip(centre[:, None] + spread[:, None] * offsets, -8, 8)
        v, logs = ndtr(z), -z * z / 2
        for link, column in zip(links, u, strict=True):
            logs += _log_densities(link, v, column)
        belief = softmax(logs, axis=1)
        centre = (belief * z).sum(axis=1)
        spread = np.maximum(np.sqrt((belief * (z - centre[:, None]) ** 2).sum(axis=1)), spread / 2)
        picks = (belief.cumsum(axis=1)[:, :-1] < chances[..., None]).sum(axis=2)
        # Ranks give the factor its uniform law at once, which plain sweeps would creep toward.
        factor = (rankdata(z[np.arange(rows), picks]) - 0.5) / picks.size
        for k, column in enumerate(u):
            with stage(sweep * dim + k, sweeps * dim):
                own = np.tile(column, draws)
                if sweep not in selecting:
                    links[k] = refit_pair(links[k], factor, own).copula
                    continue
                tau = sample_kendall(factor, own)
                rivals = [[family] for family in families] if dim <= _FEW else [families]
                fits = [select_pair(factor, own, tau, among, penalty * draws) for among in rivals]
                if len(fits) > 1:
                    # The draws favour the link that made them, so integrate the factor out.
                    others = softmax(logs - _log_densities(links[k], v, column), axis=1)
                    fits.sort(
                        key=lambda f: penalty * f.parameters - _loglik(f.copula, v, column, others)
                    )
                links[k] = fits[0].copula
    return FactorCopula(links)


def _log_densities(link: Copula, v: Array, column: Array) -> Array:
    return np.clip(link.logpdf(v, column[:, None]), -600, 600)


def _loglik(link: Copula, v: Array, column: Array, belief: Array) -> float:
    return float(np.log((belief * np.exp(_log_densities(link, v, column))).sum(axis=1)).sum())


def _loadings(corr: Array) -> Array:
    """Principal axis factoring, with the factor turned to rise with most variables."""
    reduced, loadings = corr.copy(), np.linalg.eigh(corr)[1][:, -1]
    for _ in range(200):
        pulled = reduced @ loadings
        loadings = np.clip(pulled / np.sqrt(max(pulled @ loadings, 1e-12)), -0.99, 0.99)
        np.fill_diagonal(reduced, loadings**2)
    return loadings if loadings.sum() >= 0 else -loadings
