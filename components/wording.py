"""Numbers as they read in a sentence."""

from components.formatting import Number, format_number

_NEGLIGIBLE = 1e-5


def figure(value: float, digits: int = 2) -> str:
    return format_number(round(float(value), digits), digits)


def quoted(value: Number | float | str) -> str:
    """A reading's value, as it is shown."""
    if isinstance(value, str):
        return value
    return value.text() if isinstance(value, Number) else format_number(value)


def chance(p: float) -> str:
    if p < _NEGLIGIBLE:
        return "under 0.001%" if p > 1e-12 else "0%"
    return f"{100 * p:.3g}%" if p >= 0.1 else f"{100 * p:.2g}%"


def as_likely(p: float, other: float) -> str:
    """How the chance `p` compares with `other`, as in "2.4 times as likely"."""
    if max(p, other) < _NEGLIGIBLE or abs(p - other) <= 0.05 * other:
        return "about as likely"
    if p > 99 * other or other > 99 * p:
        return f"far {'more' if p > other else 'less'} likely"
    return f"{p / other:.2g} times as likely"
