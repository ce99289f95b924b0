"""A family's docstring, written from what the family declares."""

import inspect
import textwrap
from typing import Any


def family_docstring(family: Any, written: str | None) -> str:
    """`written`, or else the family's `about`, with whichever sections it lacks."""
    own, _, example = inspect.cleandoc(written or "").partition("Examples\n--------\n")
    declared = family.parameters()
    parts = [own.strip() or f"The {family.title} copula.", textwrap.fill(family.about, 96)]
    if declared and "Parameters\n---" not in own:
        lines = ["Parameters", "----------"]
        for name, parameter in declared.items():
            meaning = parameter.meaning[0].upper() + parameter.meaning[1:]
            solved = " `from_tau` solves for it." * (name == family.strength)
            lines.append(f"{name} : {'int' if parameter.domain.whole else 'float'}")
            lines.append(f"    {meaning}, in {parameter.domain}.{solved}")
        parts.append("\n".join(lines))
    arguments = ", ".join(f"{name}={parameter.start:g}" for name, parameter in declared.items())
    example = example or (
        f">>> c = cs.{family.__name__}({arguments})\n"
        ">>> c.cdf(0.3, 1), c.sample(500, rng=0).shape\n(0.3, (500, 2))"
    )
    return "\n\n".join([*parts, f"Examples\n--------\n{example}"])
