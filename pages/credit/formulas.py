"""Each view's formula."""

LOSS = r"""
Name $i$ has defaulted by $t$ when $U_i \le p_i(t)$. Given the factor $V$, names are independent:

$$q_i(v) = \frac{\partial C}{\partial v}\big(p_i(t), v\big), \qquad
P(L \le x) = \int_0^1 P\Big(\sum_i \ell_i B_i \le x\Big)\,dv, \quad B_i \sim
\text{Bernoulli}\big(q_i(v)\big)$$

A Gaussian link's $\rho$ is the **loading**; the **asset correlation** is $\rho^2$. With a frailty,
$q_i = e^{-V\varphi(p_i)}$. Under a common shock, $q_i$ is 1 once it has struck.

The **large pool** loses $\mu(V) = \sum_i \ell_i q_i(V)$. With its density $f$, and the variance
$\sigma^2$ of the loss given $V$, the **granularity adjustment** to a quantile is

$$-\frac{1}{2f(x)}\,\frac{d}{dx}\big[f(x)\,\sigma^2(x)\big]$$

**Basel's IRB** capital, with $R$ falling from 0.24 to 0.12 as the one-year $p_i$ grows, is

$$\sum_i \ell_i\left[\Phi\left(\frac{\Phi^{-1}(p_i) + \sqrt{R}\,\Phi^{-1}(0.999)}{\sqrt{1-R}}\right)
- p_i\right]$$
"""

PRICES = r"""
A tranche from $a$ to $d$ expects to have lost, by quarter $j$,

$$E_j = \frac{\mathbb{E}\left[\min(L_{t_j}, d) - \min(L_{t_j}, a)\right]}{d - a}$$

$$\text{protection} = \sum_j e^{-r(t_j - 1/8)}(E_j - E_{j-1}), \qquad
\text{annuity} = \sum_j \tfrac14 e^{-r t_j}\left(1 - \tfrac{E_j + E_{j-1}}{2}\right)$$

The par spread is their ratio, and the upfront is protection less the running spread times the
annuity. A $k$-th to default pays that name's loss, and its premium then stops.

A **delta** is the contract's gain when every spread widens by a basis point, over the pool's
gain.
"""

SMILE = r"""
With $V_{a,d}(\rho^2)$ the value of protection on the losses from $a$ to $d$ under a Gaussian
factor, at the tranche's running spread, the **compound** correlation $c$ and the **base**
correlations $b$ solve

$$V_{a,d}(c) = \text{upfront}, \qquad V_{0,d}(b_d) - V_{0,a}(b_a) = \text{upfront}$$

A middle tranche gains and then loses from correlation, so $c$ may have two values or none.
"""

TIME = r"""
Year $i$ loses $L_i$, which has the large-pool law of the model across names. The copula $C$ ties it
to the loss so far, $X_{i-1}$ (Cherubini, Gobbi, Mulinacci and Romagnoli, 2012):

$$F_{X_i}(x) = \int_0^1 \frac{\partial C}{\partial u}
\Big(w,\ F_{L_i}\big(x - F_{X_{i-1}}^{-1}(w)\big)\Big)\,dw$$

Large values are bad here: Clayton ties calm years together, and Gumbel ties bad ones.
"""

DEFAULTS = r"""
Name $i$ defaults at $\tau_i = p_i^{-1}(U_i)$. With $C_{ij}$ the copula of two names,

$$P(\tau_j > t \mid \tau_i \le s) = 1 - \frac{C_{ij}\big(p_i(s),\, p_j(t)\big)}{p_i(s)}$$
"""

NAME = r"""
A hazard $h$ gives survival $e^{-\int_0^t h}$. Each step of $h$ is set so that the next CDS is at
par; roughly, the spread is $(1 - R)\,h$.

**Merton** (1974): equity $E$ is a call on the assets $A$, struck at the debt $D$.

$$E = A\,\Phi(d_1) - De^{-rT}\Phi(d_2), \qquad \sigma_E E = \sigma_A A\,\Phi(d_1), \qquad
P(\text{default}) = \Phi(-d_2)$$

**Black and Cox** (1976): the firm also defaults when $A_t$ touches $b\,De^{-r(T-t)}$, so equity is
a down-and-out call.
"""
