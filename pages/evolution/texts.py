"""The Evolution page's formulas and Python snippets."""

from components.snippets import largest_gap, printed
from components.state import State
from pages.evolution.clock import Clock

_BACKWARD = r"""
**Backward.** The chosen copula is the one at the end $T$, and $C(t)$ is that copula evolved by
$T-t$. This is a terminal-value problem; diffusion is never undone.
"""

SCHEME = r"""
**The discrete scheme** averages each inner node of an $(n+1)^2$ grid with its neighbours, and is
bilinear between nodes:

$$C_{i,j} \leftarrow (1-4\lambda)\,C_{i,j}
+ \lambda\,(C_{i-1,j}+C_{i+1,j}+C_{i,j-1}+C_{i,j+1}), \qquad 0<\lambda\le\tfrac14$$

After $k$ steps it approximates $\nu t = k\lambda/n^2$, with an error of order $1/n^2$. At
$\lambda = 1/6$ part of that error cancels.
"""

HEAT = (
    r"""
**The heat equation** keeps a copula a copula, and leads every one to independence
(Yoshizawa, 2015):

$$\frac{\partial C}{\partial t} = \nu\left(\frac{\partial^2 C}{\partial u^2}
+ \frac{\partial^2 C}{\partial v^2}\right)$$

$$C(u,v,t) = uv + 4\sum_{m,n\ge1} e^{-\pi^2(m^2+n^2)\nu t}\,K_{mn}\sin(m\pi u)\sin(n\pi v)$$

Here $K_{mn}$ is the integral of $\sin(m\pi u)\sin(n\pi v)\,(C_0-uv)$ over the square.
"""
    + _BACKWARD
    + SCHEME
)

PARTICLES = r"""
The density diffuses between reflecting walls. If $(U,V)$ follows the starting copula and
$Z_1, Z_2$ are independent standard normals, then

$$\left(\operatorname{fold}(U+\sqrt{2\nu t}\,Z_1),
\ \operatorname{fold}(V+\sqrt{2\nu t}\,Z_2)\right)$$

follows the evolved copula exactly, where fold reflects at 0 and 1. A particle keeps its $U, V, Z_1$
and $Z_2$ as $t$ moves.
"""

DECAY = (
    r"""
$$\tau(t) = 1-4\iint \frac{\partial C}{\partial u}\frac{\partial C}{\partial v}\,du\,dv, \qquad
\rho(t) = 12\iint (C-uv)\,du\,dv$$

The slowest term of the series outlasts the others, so both end by decaying as $e^{-2\pi^2\nu t}$,
with $\rho/\tau \to 3/2$. For data, $t$ is in years from the end of the window and $\nu$ is
per year.
"""
    + _BACKWARD
)


def ranks_code(state: State) -> str:
    clock = Clock(state)
    return f"start = {state.copula!r}\nc = {clock.copula()!r}\n" + printed(
        {
            "Time t": clock.now,
            "Kendall's τ": "c.kendall_tau()",
            "Spearman's ρ": "c.spearman_rho()",
            "τ at the end" if clock.backward else "τ at the start": "start.kendall_tau()",
            "Half-life of τ": f"cs.half_life(start, nu={state.nu})",
        }
    )


def surface_code(state: State) -> str:
    return ranks_code(state) + "u = np.linspace(0, 1, 49)\ntable = c.cdf(u[:, None], u)"


def particles_code(state: State) -> str:
    return ranks_code(state) + f"particles = c.sample(1200, rng={state.seed})"


def decay_code(state: State) -> str:
    return ranks_code(state) + (
        f"for t in np.linspace(0, {0.25 / state.nu:.4g}, 6):\n"
        f"    print(t, evolve(start, t, nu={state.nu}).kendall_tau())"
    )


def gap_code(state: State) -> str:
    return f"""start, n, steps, lam = {state.copula!r}, {state.n}, {state.steps}, {state.lam}
time = steps * lam / n**2
exact = evolve(start, time)


def gap(n):
    steps = int(np.ceil(time * n**2 / lam - 1e-9))
    scheme = evolve_discrete(start, n, steps, min(time * n**2 / steps, 0.25))
    u = np.linspace(0, 1, n + 1)[:: n // 65 + 1]
    return {largest_gap("scheme", "exact")}


""" + printed(
        {
            "Time νt = kλ/n²": "time",
            "Largest gap": "gap(n)",
            "Order of the fall": "np.log2(gap(32) / gap(64))",
        }
    )
