"""Copulas built on others: first pictures, and the general methods' errors.

Run it with `python -m benchmarks.composed`.
"""

import time

import numpy as np
from threadpoolctl import threadpool_limits

import engine as cs
from benchmarks.targets import at_most
from components.shell.scene import Scene
from engine.caching import clear_cache
from engine.copulas import measures
from engine.supervision import time_limit
from pages import convolution, families

DATA = "data_copula('ecb', 'EUR/JPY', 'CHF/JPY')"
INNER = (DATA, "Khoudraji(Countermonotone(), 0.6, 0.9)")
OUTER = (
    "Khoudraji({}, 0.9, 0.5)",
    "Mixture([{}, Clayton(2)], [0.6, 0.4])",
    "evolve({}, 0.001)",
    "markov_product({}, Gumbel(2))",
    "markov_power({}, 3)",
    "level_copula({}, Margin('norm'), Margin('norm'))",
)
VIEWS = {"shape": families.page} | dict.fromkeys(("sum", "joint", "reverse"), convolution.page)
# Each has closed forms to compare with.
SINGULAR = (cs.MarshallOlkin(0.99, 0.96), cs.MarshallOlkin(0.3, 0.7), cs.Nelsen2(1.1))
SMOOTH = (cs.Clayton(-0.9), cs.Frank(-18), cs.Gumbel(8), cs.Nelsen16(0.0006))


def first_picture(recipe: str, view: str) -> float:
    """CPU seconds from an empty cache, with the rates already read."""
    clear_cache()
    cs.parse(DATA)
    start, page = time.process_time(), VIEWS[view]
    with time_limit(60):
        page.view(view).draw(Scene.open(page, {"view": view, "copula": recipe}).state)
    return time.process_time() - start


def main() -> None:
    print("".join(f"{view:>8}" for view in VIEWS))
    slowest = 0.0
    for recipe in (outer.format(inner) for outer in OUTER for inner in INNER):
        times = [first_picture(recipe, view) for view in VIEWS]
        print("".join(f"{seconds:8.2f}" for seconds in times), recipe)
        slowest = max(slowest, *times)
    at_most("a two-deep composition's first picture in seconds, at worst", slowest, 1)
    tau = max(abs(measures.concordance(c, c) - c.kendall_tau()) for c in SINGULAR)
    at_most("the general method's error in a singular copula's tau", tau, 1e-5)
    t = np.r_[0.001, np.linspace(0.02, 0.98, 25)]
    gaps = [measures.kendall_function(c, t) - c.kendall_function(t) for c in SINGULAR + SMOOTH]
    at_most("the general method's error in Kendall's function", np.abs(gaps).max(), 1e-4)


if __name__ == "__main__":
    with threadpool_limits(1):
        main()
