"""Pieces of the Python that a view exports."""

from collections.abc import Mapping


def printed(readings: Mapping[str, object]) -> str:
    """Statements that print each reading's label, and the value of its expression."""
    return "".join(f"print({label + ':'!r}, {code})\n" for label, code in readings.items())


def largest_gap(first: str, second: str) -> str:
    """An expression for the gap between two copulas over the nodes `u`."""
    return f"np.abs({first}.cdf(u[:, None], u) - {second}.cdf(u[:, None], u)).max()"


GRID = "u = np.linspace(0, 1, 49)\n"
