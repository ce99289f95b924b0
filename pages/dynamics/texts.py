"""Formulas, and words that several views share."""

from components.figures import Number
from components.state import State
from engine.timeseries import Estimates


def chance(p: float) -> str:
    return "p < 0.001" if p < 0.001 else f"p = {p:.2g}"


_SYMBOLS = {"mu": "μ", "omega": "ω", "alpha": "α", "beta": "β", "gamma": "γ", "df": "ν"}


def estimates(fitted: Estimates) -> str:
    """Each parameter with its standard error."""
    errors = fitted.standard_errors
    numbers = {
        k: Number(x, errors[k], digits=12 if errors[k] else 4) for k, x in fitted.parameters.items()
    }
    return ", ".join(
        f"{_SYMBOLS.get(k, k)} = {n.text()} {n.error_text()}".strip() for k, n in numbers.items()
    )


_MODELS = {
    "Constant": r"""The correlation is that of $Q_0 = X^\top X / n$ on every row, where $X$ holds
the Student t scores of the ranks.""",
    "DCC": r"""With $x_t$ the normal or Student t scores of the ranks (Engle, 2002),

$$Q_t = (1 - a - b)\,Q_0 + a\,x_{t-1}x_{t-1}^\top + b\,Q_{t-1}, \qquad Q_0 = X^\top X / n,$$

and $Q_t$ is scaled to a correlation.""",
    "GAS": r"""The score of the copula's density drives it (Creal, Koopman and Lucas, 2013):

$$f_{t+1} = \omega + \beta f_t + \alpha\,\frac{\partial \log c(u_t, v_t)}{\partial f_t}.$$

The parameter is $\tanh(f/2)$ for a correlation, $e^f$ for Clayton and $1 + e^f$ for Gumbel.""",
    "Patton": r"""With $m_t$ a mean over the last ten rows (Patton, 2006),

$$\theta_t = \Lambda(\omega + \beta\,\theta_{t-1} + \alpha\,m_t).$$

For the Gaussian, $\Lambda(f) = \tanh(f/2)$ and the mean is of products of normal scores. For each
tail of SJC, $\Lambda$ is logistic and the mean is of $|u - v|$.""",
    "Switching": r"""A hidden Markov chain chooses the copula (Hamilton, 1989):

$$c_t = \sum_k \pi_{t,k}\,c_k, \qquad
\pi_{t+1,j} = \sum_k \frac{\pi_{t,k}\,c_k(u_t, v_t)}{c_t(u_t, v_t)}\,P_{kj}.$$

The smoothed chances also use later rows.""",
}


def path_formula(state: State) -> str:
    return (
        _MODELS.get(state.model.partition(" ")[0], "")
        + r"""

The ranks are those of the GARCH residuals. $\mathrm{AIC} = 2k - 2\ell$; lower is better. The break
test holds the running sum of $4C_n(u_t, v_t) - 2u_t - 2v_t$ against a Brownian bridge."""
    )


VOLATILITY = r"""$$r_t = \mu + \varepsilon_t, \quad \varepsilon_t = \sigma_t z_t, \qquad
\sigma_{t+1}^2 = \omega + (\alpha + \gamma\,1_{\varepsilon_t < 0})\,\varepsilon_t^2
+ \beta\,\sigma_t^2$$

GARCH has $\gamma = 0$. The innovations $z_t$ have unit variance, and the persistence is
$\alpha + \gamma/2 + \beta$. The p-values are Ljung and Box's, on the ranks of the sizes at ten
lags."""

FORECAST = r"""Paths of the copula and of each volatility are simulated on from the last row. With
$P_h = \sum_{s \le h} w^\top r_{n+s}$ and the level $q$,

$$\mathrm{VaR}_h = -F_{P_h}^{-1}(1 - q), \qquad
\mathrm{ES}_h = -E[P_h \mid P_h \le -\mathrm{VaR}_h].$$

The square-root rule scales the first row's risk about its mean by $\sqrt h$. Errors are 95%
simulation errors, and take the parameters as known."""

BACKTEST = r"""A day's VaR uses earlier rows only. With $x$ breaches in $n$ days at the chance $p$,
Kupiec's statistic is

$$2\log\frac{(x/n)^x\,(1 - x/n)^{n-x}}{p^x\,(1-p)^{n-x}} \sim \chi^2_1.$$

Christoffersen's asks whether a breach makes one the next day likelier, and conditional coverage
is their sum. The traffic light turns yellow where the binomial probability of at most that many
breaches in 250 days reaches 95%, and red at 99.99%."""

QUANTILES = r"""The $p$-quantile of $Y$ given $X = x$ is

$$q(x) = F_Y^{-1}\big(h^{-1}(p \mid F_X(x))\big), \qquad h(v \mid u) = \partial_u C(u, v).$$

The regression moves the copula's strength to minimise $\sum_t e_t\,(p - 1_{e_t < 0})$, with
$e_t = y_t - q(x_t)$ (Bouyé and Salmon, 2009). A C-convolution process has the likelihood
$\prod_t c\big(F_{t-1}(x_{t-1}), F_\Delta(\Delta x_t)\big)$, where each $F_t$ follows from the
copula (Cherubini, Gobbi, Mulinacci and Romagnoli, 2012)."""

LAGS = r"""With $C$ the copula of a value and the one $h$ rows later, and $c$ its density,

$$H = 1 - \iint \sqrt c, \quad \delta = \iint c \log c, \quad \phi^2 = \iint c^2 - 1,$$

and $\kappa$, $\lambda^2$ and $\nu$ are the mean size, mean square and maximum of $C - uv$. A Markov
chain's copula at lag $h$ is the $h$-fold $*$-product of its first.

One series does not Granger-cause another if its past and the other's present are independent,
given the other's past. The test looks at the four leading Legendre terms of their partial copula,
and is $\chi^2_4$."""
