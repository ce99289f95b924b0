"""Public names that version 0.1 also offered from another package than today's."""

from typing import Any

_FORMER_HOMES = {
    "data": "Fit calibrate_nu fit fit_markov goodness_of_fit rank_families rolling_tau",
    "convolution": "capital_curve risk_report var_bounds",
    "pricing": "ArchimedeanN GaussianN StudentTN nearest_correlation",
    "margins": "data_margin",
}


def keep_former_homes(engine: dict[str, Any]) -> None:
    """Let `from engine.data import fit` work, with no import against the layers' order."""
    for package, names in _FORMER_HOMES.items():
        for name in names.split():
            setattr(engine[package], name, engine[name])
            engine[package].__all__.append(name)
