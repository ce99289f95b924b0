"""Each view's formula, and the Python that gives its numbers."""

from components.snippets import printed
from components.state import State
from pages.convolution.controls import chosen_sum, is_fund, is_martingale, is_variance

_FUND = r"""

The timed fund (Henriksson and Merton, 1981) adds to the market $X$ the manager's return
$Y = \delta + \gamma \max(0, -X) + \varepsilon$, with $X$ and $\varepsilon$ normal of mean 0.
"""

SUM = (
    r"""
The C-convolution of Cherubini, Gobbi, Mulinacci and Romagnoli (2012):

$$F_{X+Y}(z) = \int_0^1 \partial_1 C\big(w,\, F_Y(z - F_X^{-1}(w))\big)\, dw$$

$C$ links $X$ and $Y$ themselves, whatever the signs of the weights.
"""
    + _FUND
)

JOINT = r"""
$F_{X+Y}(z)$ is the mass on one side of the line $x + y = z$. Stopping its integral at $u$ gives
the copula of $X$ and the sum:

$$C_{X,X+Y}(u,v) = \int_0^u \partial_1 C\big(w,\, F_Y(F_{X+Y}^{-1}(v) - F_X^{-1}(w))\big)\, dw$$
"""

RISK = r"""
For the profit $Z = aX + bY$:

$$\mathrm{VaR}_\alpha = -F_Z^{-1}(1-\alpha), \qquad
\mathrm{ES}_\alpha = -\frac{1}{1-\alpha}\int_0^{1-\alpha} F_Z^{-1}(p)\,dp$$

Either risk $R$ splits as $R = a\,\partial_a R + b\,\partial_b R$, by Euler's theorem. A curve of
capital $(k_1, k_2)$ keeps $P(aX \le -k_1,\ bY \le -k_2)$ fixed. Under a cap, that chance is
conditional on $Z \ge -\mathrm{VaR}_\beta$.
"""

TAU = r"""
With $p = 1 - \alpha$, the $p$-quantile $q$ of $X + Y$ obeys Makarov's (1981) bounds under every
copula, and $\mathrm{VaR}_\alpha = -q$:

$$\sup_{u \le p}\big[F_X^{-1}(u) + F_Y^{-1}(p-u)\big] \le q \le
\inf_{u \ge p}\big[F_X^{-1}(u) + F_Y^{-1}(1+p-u)\big]$$
"""

TIME = r"""
$X_1$ is one increment, and $C$ links each level $X_n$ to the next increment $Y$:

$$F_{n+1}(z) = \int_0^1 \partial_1 C\big(w,\, F_Y(z - F_n^{-1}(w))\big)\, dw$$

The square-root rule, for increments of mean $\mu$, is $\sqrt n\,(\mathrm{VaR}_1 + \mu) - n\mu$.
The martingale centres a symmetric increment, and uses $\tfrac12\big[C(u,v) + u - C(u,1-v)\big]$.

With $m$ steps a year, realised variance is $V_n = m X_n / n$. The fair strike of a variance swap
is $\sqrt{E\,V_n}$, and that of a volatility swap is $E\sqrt{V_n}$.
"""

REVERSE = r"""
If $A$ links two levels with laws $F_1$ and $F_2$, their difference has the law

$$G(y) = \int_0^1 \partial_1 A\big(w,\, F_2(y + F_1^{-1}(w))\big)\, dw$$

and the copula of the earlier level and that increment is

$$C(u,v) = \int_0^u \partial_1 A\big(w,\, F_2(G^{-1}(v) + F_1^{-1}(w))\big)\, dw$$
"""


def _define_sum(state: State) -> str:
    if is_fund(state):
        return f"z = cs.timed_fund({state.gamma}, {state.market}, {state.noise}, {state.delta})\n"
    return f"z = {chosen_sum(state)!r}\n"


def sum_code(state: State) -> str:
    readings = {
        "VaR": f"z.value_at_risk({state.level})",
        "Expected shortfall": f"z.expected_shortfall({state.level})",
        "VaR if independent": f"z.replace(link=Independence()).value_at_risk({state.level})",
        "Mean": "z.mean()",
    }
    return (
        f"{_define_sum(state)}"
        f"{printed(readings)}"
        "x = np.linspace(z.ppf(0.001), z.ppf(0.999), 9)\n"
        "print(np.column_stack([x, z.pdf(x), z.cdf(x)]))"
    )


def joint_code(state: State) -> str:
    readings = {
        "z": f"z.ppf(1 - {state.level})",
        "Spearman's ρ of X and Y": "z.link.spearman_rho()",
        "Spearman's ρ of X and the sum": "z.copula.spearman_rho()",
    }
    return (
        f"{_define_sum(state)}"
        f"{printed(readings)}"
        "u = np.linspace(0.1, 0.9, 5)\n"
        "print(z.copula.cdf(u[:, None], u))"
    )


def risk_code(state: State) -> str:
    readings = {
        "VaR": "report.value_at_risk.total",
        "Expected shortfall": "report.expected_shortfall.total",
        "Diversification benefit": "report.value_at_risk.benefit",
    }
    curve = f"capital_curve(z, {state.level})"
    if state.capped:
        readings["Cap"] = f"z.value_at_risk({state.cap})"
        curve = f"capped_capital_curve(z, {state.level}, {state.cap})"
    return (
        f"{_define_sum(state)}"
        f"report = cs.risk_report(z, {state.level})\n"
        f"{printed(readings)}print(report)\n"
        f"print(np.column_stack(cs.{curve}))"
    )


def tau_code(state: State) -> str:
    readings = {
        "VaR": f"z.value_at_risk({state.level})",
        "Kendall's τ": "z.link.kendall_tau()",
        "Best VaR": "best",
        "Worst VaR": "worst",
    }
    return (
        f"{_define_sum(state)}"
        f"best, worst = cs.var_bounds(z.x, z.y, {state.level}, z.weights)\n"
        f"{printed(readings)}"
        "for family in (cs.Gaussian, cs.Clayton, cs.Gumbel, cs.Frank):\n"
        "    for tau in (0.2, 0.4, 0.6, 0.8):\n"
        "        other = cs.convolve(family.from_tau(tau), z.x, z.y, z.weights)\n"
        f"        print(family.__name__, tau, other.value_at_risk({state.level}))"
    )


def time_code(state: State) -> str:
    opening = f"c, increment, steps = {state.copula!r}, {state.increment!r}, {state.steps}\n"
    if is_variance(state):
        readings = {
            "Variance swap strike": "strikes.variance",
            "Volatility swap strike": "strikes.volatility[-1], '±', strikes.error",
        }
        strikes = f"strikes = cs.swap_strikes(c, increment, steps, per_year={state.per_year})\n"
        return opening + strikes + printed(readings) + "print(strikes.volatility)"
    switch = ", martingale=True" if is_martingale(state) else ""
    return (
        f"{opening}laws = cs.propagate(c, increment, steps{switch})\n"
        f"losses = [law.value_at_risk({state.level}) for law in laws]\n"
        "centre = laws[0].mean() if np.isfinite(laws[0].mean()) else laws[0].median()\n"
    ) + printed(
        {
            "VaR at the last step": "losses[-1]",
            "VaR, refined": "losses[-1]",
            "By the square-root rule": "np.sqrt(steps) * (losses[0] + centre) - steps * centre",
            "Mean at the last step": "steps * laws[0].mean()",
        }
    )


def reverse_code(state: State) -> str:
    readings = {
        "Spearman's ρ of the two levels": "given.spearman_rho()",
        "Spearman's ρ of level and increment": "c.spearman_rho()",
    }
    return (
        f"given = {state.copula!r}\n"
        f"c = cs.increment_copula(given, {state.earlier!r}, {state.later!r})\n"
        f"{printed(readings)}u = np.linspace(0.1, 0.9, 5)\n"
        "print(c.cdf(u[:, None], u))"
    )
