"""The Processes page's formulas and Python snippets."""

from components.snippets import GRID, largest_gap, printed
from components.state import State
from pages.processes import chain, products
from pages.processes.controls import PATHS, STEPS, chosen_process, horizon
from pages.processes.one_path import unit_student
from pages.processes.simulation import time_grid

_FIXED = r"""
Brownian motion on a fixed clock $h$ has a Gaussian copula (Schmitz, 2003). For $s \le t$,

$$C_{s,t}(u,v) = \Phi_\rho\left(\Phi^{-1}(u),\,\Phi^{-1}(v)\right), \qquad
\rho = \sqrt{h(s)/h(t)}$$

A rising map of each $X_t$ changes its margin and leaves the copula alone.
"""

_INCREMENTS = r"""
Its increments are independent, so with $F_t$ the law of $X_t$, and $s < t$,

$$C_{s,t}(u,v) = \int_0^u F_{t-s}\left(F_t^{-1}(v) - F_s^{-1}(w)\right) dw$$
"""

_SIMULATED = """
The copula is that of 65,536 simulated pairs, from a fixed seed. A first picture uses 4,096.
"""

_PROCESSES = {
    "brownian": r"**Brownian motion** keeps ordinary time, $h(t) = t$." "\n" + _FIXED,
    "geometric": r"**Geometric Brownian motion** is $X_t = e^{(\mu-\sigma^2/2)t + \sigma W_t}$, "
    r"with $h(t) = t$."
    "\n" + _FIXED,
    "ou": r"**Ornstein–Uhlenbeck** solves $dX = -\alpha X\,dt + dW$ from 0. It is "
    r"$e^{-\alpha t}\,W_{h(t)}$, with $h(t) = (e^{2\alpha t}-1)/(2\alpha)$."
    "\n" + _FIXED,
    "bridge": r"**The Brownian bridge** returns to 0 at time $T$. It is a multiple of $W_{h(t)}$, "
    r"with $h(t) = t/(T-t)$."
    "\n" + _FIXED,
    "power": r"**A power clock** gives $X_t = W_{h(t)}$, with $h(t) = t^p$." "\n" + _FIXED,
    "gamma": r"**The gamma clock** gives the variance gamma process $X_t = \theta G_t + W_{G_t}$, "
    r"where $G_t$ is gamma with shape $at$ and scale $1/a$." + _INCREMENTS,
    "stable": r"**The symmetric stable process** has $E\,e^{i\omega X_t} = e^{-t|\omega|^\alpha}$. "
    r"It is Brownian motion on a stable clock of index $\alpha/2$."
    + _INCREMENTS
    + "\nThis depends on $s/t$ alone, which is also its tail dependence when $\\alpha < 2$.",
    "cev": r"""
**The CEV process** solves $dV = -\alpha V\,dt + \sigma V^\gamma\,dW$, and 0 absorbs it when
$\gamma > 0$. Then $e^{\alpha t}V_t$ is a Brownian motion on the clock

$$T_t = \sigma^2\int_0^t e^{2\alpha r}\,V_r^{2\gamma}\,dr$$
"""
    + _SIMULATED,
    "markov": r"""
**The Markov clock** $T$ takes $n$ steps in a unit of time. Each increment is exponential with mean
$m$, and a copula $C$ ties it to the level reached (Cherubini, Gobbi, Mulinacci and Romagnoli,
2012):

$$P\left(T_{k} \le x,\ T_{k+1}-T_{k} \le y\right) = C\left(F_{T_k}(x),\ 1-e^{-y/m}\right), \qquad
X_t = W_{T_{nt}}$$
"""
    + _SIMULATED,
}


def process_formula(state: State) -> str:
    return _PROCESSES[state.process]


def times_formula(state: State) -> str:
    return process_formula(state) + (
        "\n\n"
        r"Kendall's $\tau$ is the chance that two paths keep their order from $s$ to $t$, less "
        r"the chance that they swap. For a Gaussian copula it is $\frac2\pi\arcsin\rho$."
    )


CLOCK = r"""
**Given one path** of an independent clock $T$, the process is Gaussian, and its copula has

$$\rho = \sqrt{T_s/T_t}$$

**The process's own copula** is another one. Mix the joint laws over the clock, and only then invert
the mixed margins:

$$C_{s,t}\left(F_s(x), F_t(y)\right) = E\left[\,P(X_s \le x,\ X_t \le y \mid T)\,\right]$$

It is not the average of the Gaussian copulas, because a fast clock also widens the margins.
"""

MARGINS = r"""
The ranks $U_t = F_t(X_t)$ carry all the copulas of a process and none of its margins. Any other
margins $G_t$ give a process with the same copulas, $G_t^{-1}(U_t)$. Here, as in Schmitz (2003),

$$\sqrt t\;\Phi^{-1}(U_t) \qquad\text{and}\qquad \sqrt{t\,\frac{\nu-2}{\nu}}\;t_\nu^{-1}(U_t)$$

Both have mean 0 and variance $t$, so neither those moments nor the ranks can tell them apart.
"""

SUPREMUM = r"""
By the reflection principle, $W_t$ and $M_t = \sup_{r \le t} W_r$ have the copula

$$C(u,v) = u - \Phi\left(\Phi^{-1}(u) - 2\,\Phi^{-1}\left(\tfrac{v+1}2\right)\right)$$

for $u \le (v+1)/2$, and $v$ otherwise, at every $t$. No pair lies below the line $v = 2u-1$, where
the path is at its peak. The simulated supremum counts the peaks between the steps too.
"""

PRODUCT = r"""
If $A$ links $X_1$ to $X_2$ and $B$ links $X_2$ to $X_3$ in a Markov process, then the copula of
$X_1$ and $X_3$ is their **Markov product** (Darsow, Nguyen and Olsen, 1992):

$$(A * B)(u,v) = \int_0^1 \partial_2 A(u,w)\;\partial_1 B(w,v)\,dw$$

It is associative, and seldom commutative. $M$ is its identity, $\Pi$ its zero, and $W$ reflects.
Gaussian correlations multiply, and two FGM copulas give $\theta_1\theta_2/3$.
"""

CHAIN = r"""
From independent uniform $P_k$, any copula $C$ and margin $F$ give a stationary Markov chain:

$$U_{k+1} = \left(\partial_1 C(U_k,\cdot)\right)^{-1}(P_{k+1}), \qquad X_k = F^{-1}(U_k)$$

Holding $P$ at a level gives a conditional quantile curve. The copula at lag $n$ is the Markov power
$C^n$, and the **β-mixing coefficient** is its total variation distance from independence:

$$\beta_n = \sup_B \left|\,P\big((U_0,U_n)\in B\big) - \operatorname{area}(B)\,\right|$$
"""

MARKOV = r"""
The copulas of a Markov process satisfy the **Chapman–Kolmogorov equation**, for $r$ between $s$
and $t$:

$$C_{s,t} = C_{s,r} * C_{r,t}$$

The product is integrated numerically here, even where it has a closed form.

One family can serve at every lag only if it is closed under $*$. The Gaussian, FGM and Fréchet
families are. Most others are not, and the gap to the member with the same $\tau$ shows it.
"""


def _copula_code(state: State) -> str:
    process = chosen_process(state)
    readings = {
        "Kendall's τ": "c.kendall_tau()",
        "Stays in the lowest 5%": "c.tail_concentration(0.05)",
        "Brownian motion's τ": "BrownianMotion().kendall_tau(s, t)",
    }
    if process.self_driven:
        readings |= {f"Absorbed by {key}": f"process.absorbed_share({key})" for key in "st"}
    opening = f"process, s, t = {process!r}, {state.s}, {state.t}\nc = process.copula(s, t)\n"
    return opening + printed(readings)


def _times_code(end: float, *marked: float) -> str:
    grid, even = time_grid(end, *marked), time_grid(end)
    code = f"times = np.linspace(0, {end}, {STEPS + 1})\n"
    if grid != even:
        gone = [index for index, time in enumerate(even) if time not in grid]
        added = [time for time in grid if time not in even]
        code += f"times = np.union1d(np.delete(times, np.array({gone}, int)), {added})\n"
    return code


def paths_code(state: State) -> str:
    return (
        _copula_code(state)
        + _times_code(horizon(state), state.s, state.t)
        + f"paths = process.simulate(times, {PATHS}, rng={state.seed})\n"
        "pairs = process.ranks(paths, columns=[paths.column(s), paths.column(t)])\n"
    )


def times_code(state: State) -> str:
    end = horizon(state)
    return _copula_code(state) + (
        f"times = np.linspace({end / 5:.12g}, {end}, 5)\n"
        "print(process.kendall_tau(times[:, None], times))"
    )


def clock_code(state: State) -> str:
    readings = {
        "τ given this clock": "given.kendall_tau()",
        "Own τ": "c.kendall_tau()",
        "Largest gap": largest_gap("c", "given"),
    }
    given = f"given = paths.copula_given_clock({state.path - 1}, s, t)\n"
    return paths_code(state) + given + GRID + printed(readings)


def margins_code(state: State) -> str:
    return (
        paths_code(state)
        + (
            f"ranks = process.ranks(paths, slice({state.path - 1}, {state.path}))[0]\n"
            f"normal, student = Margin('norm', 0, 1), {unit_student(state.df)!r}\n"
            "path, heavier_path = (np.sqrt(times) * law.ppf(ranks) for law in (normal, student))\n"
        )
        + printed(
            {
                "Kendall's τ, under both": "c.kendall_tau()",
                "Beyond 3 sd, normal": "2 * normal.sf(3)",
                "Beyond 3 sd, Student t": "2 * student.sf(3)",
            }
        )
    )


def supremum_code(state: State) -> str:
    return (
        _times_code(horizon(state), state.t)
        + (
            f"values, peaks = BrownianMotion().simulate_supremum(times, {PATHS}, {state.seed})\n"
            "c = BrownianSupremum()\n"
        )
        + printed(
            {
                "Kendall's τ": "c.kendall_tau()",
                "Spearman's ρ": "c.spearman_rho()",
                "Upper tail dependence": "c.tail_dependence()[1]",
            }
        )
    )


def product_code(state: State) -> str:
    name, second = products.second_factor(state)
    readings = {
        "τ of A": "a.kendall_tau()",
        f"τ of {name}": "b.kendall_tau()",
        "τ of the product": "c.kendall_tau()",
    }
    return (
        f"a, b = {state.copula!r}, {second!r}\nc = {products.chosen_product(state)!r}\n"
        f"{printed(readings)}{GRID}table = c.cdf(u[:, None], u)"
    )


def chain_code(state: State) -> str:
    readings = {"τ at lag 1": "c.kendall_tau()"}
    for whose, decay in (("", "own"), ("Gaussian ", "gaussian")):
        readings[f"{whose}τ at lag {state.lags}"] = f"{decay}.tau[-1]"
        readings[f"{whose}β at lag {state.lags}"] = f"{decay}.beta[-1]"
    return (
        f"c = {state.copula!r}\n"
        f"path = cs.simulate_chain(c, {STEPS}, {state.margin!r}, rng={state.seed})\n"
        "links = c, Gaussian.from_tau(c.kendall_tau())\n"
        f"own, gaussian = (cs.chain_decay(x, {state.lags}, cells={chain.CELLS}) for x in links)\n"
    ) + printed(readings)


def markov_code(state: State) -> str:
    if state.subject == "copula":
        square, _, like = products.square_and_lookalike(state)
        readings = {
            "Largest gap": largest_gap("square", "like"),
            "τ of A ∗ A": "square.kendall_tau()",
        }
        return f"square, like = {square!r}, {like!r}\n{GRID}{printed(readings)}"
    return (
        f"s, r, t = {state.s}, {products.middle_time(state)}, {state.t}\n"
        f"gap = cs.chapman_kolmogorov({chosen_process(state)!r}, s, r, t)\n"
    ) + printed({"Largest gap": "gap.largest, '±', gap.error", "Middle time r": "r"})
