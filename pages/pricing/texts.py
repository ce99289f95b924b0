"""Each view's formulas, and the Python that prints its numbers."""

from components.state import State
from engine.pricing import joint_digital, observed_at_dates
from pages.pricing import extremes
from pages.pricing.controls import through_time
from pages.pricing.deal import Deal
from pages.pricing.model_risk import quoted_price
from pages.pricing.prices import surface_levels

_LOGNORMAL = r"""
Over each step the log returns are normal, linked by the copula $C$, and independent of the past:

$$\ln\frac{S_i(t+\Delta t)}{S_i(t)} = \left(r - q_i - \tfrac12\sigma_i^2\right)\Delta t
+ \sigma_i\sqrt{\Delta t}\;\Phi^{-1}(U_i), \qquad U \sim C$$
"""
_VARIANCE_GAMMA = r"""
The assets run on one gamma clock $G$ of mean $t$ and variance $t/a$, and $\omega_i$ makes each
discounted price a martingale (Luciano and Schoutens, 2006):

$$\ln\frac{S_i(t)}{S_i(0)} = (r - q_i + \omega_i)\,t + \theta_i G_t + \sigma_i W_i(G_t), \qquad
\omega_i = a\ln\left(1 - \frac{\theta_i + \sigma_i^2/2}{a}\right)$$
"""
_MARKOV_CLOCK = r"""
The assets share a clock $G$. Its ticks are gamma, and a Clayton copula ties each to the clock's
level, so volatility clusters (Cherubini, Gobbi, Mulinacci and Romagnoli, 2012, 5.5 to 5.7):

$$\ln\frac{S_i(t+\Delta t)}{S_i(t)} = (r - q_i)\,\Delta t - \tfrac12\sigma_i^2\,\Delta G
+ \sigma_i\sqrt{\Delta G}\;\Phi^{-1}(U_i), \qquad U \sim C$$
"""
MODEL_RISK = r"""
Every copula lies between those of perfect negative and perfect positive dependence:

$$\max(u+v-1,\,0) \le C(u,v) \le \min(u,v)$$

The lines share their margins and, at any one $\tau$, their rank correlation. What parts them is
the shape of the copula alone.
"""
LEVELS = r"""
A price is a sum of returns, so the copula $C_T$ of the prices at $T$ is not the copula $C$ of one
step. It drifts toward a Gaussian one. The map shows

$$C(u,v) - C_T(u,v)$$

which is what the shortcut adds to the undiscounted price of a joint digital. The shortcut is not
free of arbitrage across dates (Cherubini, Gobbi, Mulinacci and Romagnoli, 2012, section 5.13).
"""
RISKS = r"""
Each sensitivity is a central difference on one lattice, or on one set of paths:

$$\frac{V(x+h) - V(x-h)}{2h}$$

A digital $D$ that pays if all assets end above $B$ moves like a holding of single digitals $D_i$
(Cherubini, Gobbi, Mulinacci and Romagnoli, 2012, section 5.11):

$$dD = \sum_i \Delta_i\,dD_i, \qquad \Delta_i = P(S_j > B \text{ for all } j \ne i \mid S_i = B)$$
"""


def model_formula(state: State) -> str:
    model = {"vg": _VARIANCE_GAMMA, "clock": _MARKOV_CLOCK}.get(state.model, _LOGNORMAL)
    return f"{model}\nThe price is the mean of the payments, each discounted by $e^{{-rt}}$."


def levels_formula(state: State) -> str:
    return extremes.FORMULA if through_time(state) else LEVELS


def price_python(state: State) -> str:
    return (
        Deal.of(state).python()
        + """del numerics["method"]
print(cs.price_parts(product, market, curve.quote, **numerics))
print(np.column_stack([curve.maturities, curve.values, curve.errors]))"""
    )


def surface_python(state: State) -> str:
    deal = Deal.of(state)
    levels = surface_levels(deal)
    return (
        deal.python()
        + f"""for level in np.linspace({levels[0]}, {levels[-1]}, {levels.size}):
    moved = product.replace({deal.product.level}=level)
    print(level, cs.term_structure(moved, market, **numerics).values)"""
    )


def model_risk_python(state: State) -> str:
    deal = Deal.of(state)
    if deal.market.assets == 1:
        return deal.python()
    return (
        f"{deal.python()}quoted = {quoted_price(deal, state)}\n"
        + """print(cs.implied_dependence(product, market, quoted, **numerics))
sweep = cs.tau_sweep(product, market, **numerics)
print("Between the extremes:", abs(sweep.positive.value - sweep.negative.value))
for family, line in sweep.lines.items():
    print(family, {tau: quote.value for tau, quote in line.items()})"""
    )


def levels_python(state: State) -> str:
    deal = Deal.of(state)
    if through_time(state):
        return deal.python() + extremes.extremes_python(deal, state)
    return (
        deal.python()
        + f"""simpler = {observed_at_dates(deal.product, deal.market)!r}
on_returns = cs.term_structure(simpler, market, **numerics)
on_levels = cs.price_on_levels(simpler, market, **numerics)
print("On levels:", on_levels.quote)
print("Shortcut's error:", on_levels.quote.value - on_returns.quote.value)"""
    )


def paths_python(state: State) -> str:
    return (
        Deal.of(state).python()
        + f"""outcomes = cs.simulate_payoffs(product, market, seed=numerics["seed"])
print(outcomes.prices[{state.path - 1}], outcomes.payments[{state.path - 1}])
print("mean payoff", outcomes.totals.mean())"""
    )


def risks_python(state: State) -> str:
    deal = Deal.of(state)
    return (
        deal.python()
        + f"""numerics = {deal.for_differences().pricer.numerics!r}
for name, found in cs.sensitivities(product, market, **numerics).items():
    print(name, found.quote)
print(cs.digital_hedge({joint_digital(deal.product, deal.market)!r}, market, **numerics).ratios)"""
    )
