"""What is said about a copula: its family's description, and its headline measures."""

import engine as cs
from components.figures import Number, Reading, Text
from components.snippets import printed
from engine.copulas import Family, family_of, name_of, turn_of, unturned

# The numeric methods are good to about 2e-4, so three decimals are always earned.
DIGITS = 3

MEASURES_FORMULA = r"""
$$\tau = 4\,E[C(U,V)] - 1,\qquad \rho = 12\,E[UV] - 3,\qquad \beta = 4\,C(\tfrac12,\tfrac12) - 1$$
$$\lambda_L = \lim_{q\to0}\frac{C(q,q)}{q},\qquad \lambda_U = \lim_{q\to1}\frac{1-2q+C(q,q)}{1-q}$$
The asymmetry is $3\max|C(u,v)-C(v,u)|$.
"""

_BUILT = {
    cs.Mixture: (
        "Each pair is drawn from one of the parts, chosen by weight. It suits data with regimes, "
        "such as calm days and crises.",
        r"C(u,v) = \sum_i w_i\,C_i(u,v)",
        "**Range:** weights that add up to 1.\n\n**Tails:** The parts' tails, weighted.",
    ),
    cs.Khoudraji: (
        "Only a share of each variable follows the inner copula, and the rest is independent. "
        "Unequal shares bend the ridge off the diagonal, for a leader and a follower.",
        r"C(u,v) = u^{1-a}\,v^{1-b}\,C_0\left(u^a, v^b\right)",
        "**Range:** a and b in [0, 1].\n\n**Tails:** A weaker upper one; lower only at a = b = 1.",
    ),
}
_TURNED_DENSITIES = {
    "90": "c(v, 1-u)",
    "180": "c(1-u, 1-v)",
    "270": "c(1-v, u)",
    "reflect": "c(u, 1-v)",
}


def description(copula: cs.Copula) -> Text:
    """Built from the classes' own text alone, because Markdown is rendered."""
    inner = unturned(copula)
    if family := family_of(copula):
        about, formula, facts = family.about, family.formula, _facts(family)
    elif type(inner) in _BUILT:
        about, formula, facts = _BUILT[type(inner)]
    else:
        about = (
            "This copula belongs to no named family, yet every view here works on it. "
            "Choose a family with τ held to see how near that one comes."
        )
        formula, facts = r"C(u,v) = P(U \le u,\; V \le v)", ""
    if inner is not copula and facts:
        turned = _TURNED_DENSITIES[turn_of(copula)]
        about += f" The text here is for the unturned copula; the density shown is ${turned}$."
    return Text(name_of(copula), f"{about}\n\n$$\\displaystyle {formula}$$\n\n{facts}")


def _facts(family: Family) -> str:
    ranges = [
        f"{declared.symbol} in {declared.domain}".replace("inf", "∞").replace("-", "−")
        for declared in family.parameters().values()
    ]
    low, high = (f"{round(tau, 3) + 0:g}".replace("-", "−") for tau in family.tau_range())
    held = [p.symbol for name, p in family.parameters().items() if name != family.strength]
    reach = f"τ = {low}" if low == high else f"τ from {low} to {high}"
    ranges.append(reach + (f" at this {' and '.join(held)}" if held else ""))
    tails = family.tails or "See the Tails view."
    return f"**Range:** {'; '.join(ranges)}.\n\n**Tails:** {tails}"


def measures(copula: cs.Copula) -> list[Reading]:
    lower, upper = copula.tail_dependence()
    rows = [
        ("Kendall's τ", copula.kendall_tau(), "P(two pairs agree in order) − P(they disagree)"),
        ("Spearman's ρ", copula.spearman_rho(), "The correlation of the ranks"),
        ("Blomqvist's β", copula.blomqvist_beta(), "P(same side of the medians) − P(opposite)"),
        ("Lower tail", lower, "The limit of P(V ≤ q | U ≤ q) as q falls to 0"),
        ("Upper tail", upper, "The limit of P(V > q | U > q) as q rises to 1"),
        ("Asymmetry", copula.asymmetry(), "0 when U and V can be swapped, and at most 1"),
        ("Singular share", copula.singular_share(), "The probability that lies on curves"),
    ]
    return [Reading(label, rounded(value), help) for label, value, help in rows]


def rounded(value: float) -> Number:
    """A measure with no digits from below the numeric methods' error."""
    return Number(value if abs(value) >= 10.0**-DIGITS else round(value, DIGITS), digits=DIGITS)


def measures_python(name: str = "c") -> str:
    calls = (
        "kendall_tau() spearman_rho() blomqvist_beta() tail_dependence()[0] tail_dependence()[1] "
    )
    calls += "asymmetry() singular_share()"
    labels = [reading.label for reading in measures(cs.Independence())]
    return printed(
        {label: f"{name}.{call}" for label, call in zip(labels, calls.split(), strict=True)}
    )
