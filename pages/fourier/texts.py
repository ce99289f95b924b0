"""The Fourier page's formulas and Python snippets."""

from collections.abc import Callable

from components.snippets import GRID, largest_gap, printed
from components.state import State
from pages.fourier.controls import implied
from pages.fourier.simulation import PATHS, STEPS

_BROWNIAN = r"""
Here $\Sigma$ is the covariance with volatilities $\sigma_1, \sigma_2$ and correlation $\rho$.
"""

_MODELS = {
    "nig": r"""
**Normal inverse Gaussian.** A Brownian pair of covariance $\Delta$ and drift $\Delta\beta$ runs on
one inverse Gaussian clock. It needs $\alpha^2 > \beta'\Delta\beta$.

$$M_t(z) = \exp\left(\delta t\left(\sqrt{\alpha^2-\beta'\Delta\beta}
- \sqrt{\alpha^2-(\beta+z)'\Delta(\beta+z)}\right)\right)$$
""",
    "vg": r"""
**Variance gamma.** A Brownian pair runs on one gamma clock, of mean $t$ and variance $t/a$.

$$M_t(z) = \left(1 - \frac{\mu'z + \tfrac12 z'\Sigma z}{a}\right)^{-at}$$
"""
    + _BROWNIAN,
    "brownian": r"""
**Brownian motion with drift.** Its copula is the Gaussian at every horizon, whatever the drift.

$$M_t(z) = \exp\left(t\left(\mu'z + \tfrac12 z'\Sigma z\right)\right)$$
"""
    + _BROWNIAN,
    "jumps": r"""
**Brownian motion with common jumps.** At the rate $\lambda$ both variables jump, by a normal pair
with means $m$ and covariance $S$, from the spreads $s_1, s_2$ and the correlation $\rho_j$.

$$M_t(z) = \exp\left(t\left(\mu'z + \tfrac12 z'\Sigma z
+ \lambda\left(e^{m'z + z'Sz/2} - 1\right)\right)\right)$$
"""
    + _BROWNIAN,
}

ROUTES = r"""
**The transform** gives the joint law, for any negative $R$ in the domain of $M_t$, and the copula
is that law at the marginal quantiles (Papapantoleon, 2015):

$$F(x,y) = \frac{1}{(2\pi)^2}\iint \frac{M_t(z)\,e^{-z_1x-z_2y}}{z_1z_2}\,dw, \quad z = R+iw,
\qquad C(u,v) = F\left(F_1^{-1}(u), F_2^{-1}(v)\right)$$

It is summed as a Fourier series, on a window that $M_t$ itself bounds.

**The clock** gives the same law another way. Once the clock, or the number of jumps, is known to be
$g$, the pair is normal, so $F(x,y) = \mathrm{E}\,\Phi_2(x, y \mid g)$.
"""

GAUSSIAN = r"""
The Gaussian copula of the same $\tau$ has the correlation $\sin(\pi\tau/2)$.
"""

TAILS = r"""
**Tail concentration** is $C(q,q)/q$ in the lower tail of size $q$, and $(2q-1+C(1-q,1-q))/q$ in the
upper.
"""

HORIZON = r"""
Variances and the covariance all grow in proportion to $t$, so Pearson's correlation never changes.
The copula does, and tends to the Gaussian with that correlation.
"""

DIFFERENCE = r"""
The difference is $c_1 - c_2$ for densities, and $C_1 - C_2$ otherwise.
"""

MARGINS = r"""
The margins have the moment generating functions $M_t(z, 0)$ and $M_t(0, z)$. A density is drawn as
each cell's mass over its width.
"""

SIMULATION = r"""
Each step draws the clock, or the number of jumps, from its exact law, and then a normal pair. The
points are the pairs' ranks over $n+1$, so they owe nothing to the computed copula.
"""


def formula(*parts: str) -> Callable[[State], str]:
    return lambda state: _MODELS[state.model] + "".join(parts)


def _opening(state: State) -> str:
    return f"c = {implied(state)!r}\n" + printed(
        {
            "Kendall's τ": "c.kendall_tau()",
            "Spearman's ρ": "c.spearman_rho()",
            "Correlation": "c.model.correlation()",
            "Error in C": "c.error",
        }
    )


def _beside(other: str, name: str) -> str:
    return f"other = {other}\n{GRID}" + printed(
        {
            f"τ of the {name}": "other.kendall_tau()",
            "Largest gap in C": largest_gap("c", "other"),
            "Both below 5%": "c.cdf(0.05, 0.05)",
            f"Both below 5%: {name}": "other.cdf(0.05, 0.05)",
        }
    )


def surface_code(state: State) -> str:
    return _opening(state) + GRID + "table = c.cdf(u[:, None], u)"


def gaussian_code(state: State) -> str:
    return _opening(state) + _beside("Gaussian(np.sin(np.pi / 2 * c.kendall_tau()))", "Gaussian")


def compare_code(state: State) -> str:
    return _opening(state) + _beside(repr(state.copula), "chosen")


def margins_code(state: State) -> str:
    return _opening(state) + (
        "for law in c.margins():\n"
        "    print(law.mean(), law.std(), law.ppf([0.01, 0.05, 0.5, 0.95, 0.99]))"
    )


def horizon_code(state: State) -> str:
    return _opening(state) + (
        "for t in np.geomspace(0.05, 10, 7):\n"
        "    at_t = fourier_copula(c.model, t)\n"
        f"    tails = at_t.tail_concentration([{state.q}, 1 - {state.q}])\n"
        "    print(t, at_t.kendall_tau(), at_t.spearman_rho(), tails)"
    )


def simulation_code(state: State) -> str:
    return (
        _opening(state)
        + (
            f"paths = c.model.simulate(c.t, {PATHS}, steps={STEPS}, rng={state.seed})\n"
            f"pairs = c.model.simulate(c.t, {state.n}, rng={state.seed})[:, 0]\n"
            f"{GRID}ranks = stats.rankdata(pairs, axis=0) / {state.n + 1}\n"
            f"below = np.histogram2d(*ranks.T, bins=u)[0].cumsum(0).cumsum(1) / {state.n}\n"
        )
        + printed(
            {
                "τ of the pairs": "stats.kendalltau(*pairs.T).statistic",
                "Largest gap in C": "np.abs(below - c.cdf(u[1:, None], u[1:])).max()",
            }
        )
    )


def accuracy_code(state: State) -> str:
    return _opening(state) + (
        'for route in ("transform", "clock"):\n'
        "    by_route = fourier_copula(c.model, c.t, route)\n"
        "    print(route, by_route.terms, by_route.error)"
    )
