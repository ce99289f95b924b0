"""Processes: a process is its margins plus the copulas of its pairs of times."""

import engine as cs
from components.page import Page, Preset, View
from pages.processes import chain, one_path, products, texts, two_times
from pages.processes.controls import CONTROLS, process_copula

page = Page(
    route="/processes",
    title="Processes",
    summary="A process is its margins plus the copulas that link its values at two times.",
    hint="Drag s toward t, and the copula closes onto the diagonal.",
    controls=CONTROLS,
    views=[
        View(
            "paths",
            "Paths",
            two_times.draw_paths,
            group="Two times",
            formula=texts.process_formula,
            python=texts.paths_code,
        ),
        View(
            "copula",
            "Copula",
            two_times.draw_copula,
            group="Two times",
            formula=texts.process_formula,
            python=texts.paths_code,
        ),
        View(
            "times",
            "All times",
            two_times.draw_times,
            group="Two times",
            formula=texts.times_formula,
            python=texts.times_code,
            hint="Choose Ornstein–Uhlenbeck and raise α: the fan narrows to a ridge.",
        ),
        View(
            "clock",
            "Clock",
            one_path.draw_clock,
            formula=texts.CLOCK,
            python=texts.clock_code,
            hint="Step through the paths: the left copula changes, and the process's own does not.",
        ),
        View(
            "margins",
            "Margins",
            one_path.draw_margins,
            formula=texts.MARGINS,
            python=texts.margins_code,
            hint="Lower ν: the path changes, and its ranks do not.",
        ),
        View(
            "supremum",
            "Supremum",
            one_path.draw_supremum,
            formula=texts.SUPREMUM,
            python=texts.supremum_code,
            copula=lambda state: cs.BrownianSupremum(),
            hint="Press Play: the pairs wander, and their copula stays.",
        ),
        View(
            "product",
            "Product",
            products.draw_product,
            group="Markov",
            formula=texts.PRODUCT,
            python=texts.product_code,
            copula=products.chosen_product,
            hint="Switch to B ∗ A: the order matters.",
        ),
        View(
            "chain",
            "Chain",
            chain.draw_chain,
            group="Markov",
            formula=texts.CHAIN,
            python=texts.chain_code,
            copula=lambda state: state.copula,
            hint="Raise θ: a Clayton chain gets stuck in its lows.",
        ),
        View(
            "markov",
            "Chapman–Kolmogorov",
            products.draw_markov,
            group="Markov",
            formula=texts.MARKOV,
            python=texts.markov_code,
            copula=products.tested_copula,
            hint="Choose Any copula: Clayton ∗ Clayton is not a Clayton.",
        ),
    ],
    opening={"s": "2"},
    presets=[
        Preset("Brownian motion", {"process": "brownian"}),
        Preset("Ornstein–Uhlenbeck forgets", {"view": "times", "process": "ou", "alpha": "1"}),
        Preset(
            "Variance gamma, given its clock and not",
            {"view": "clock", "process": "gamma", "a": "2", "s": "0.5", "t": "1"},
        ),
        Preset("Stable paths jump", {"process": "stable", "index": "1.2"}),
        Preset("Square-root process, absorbed at 0", {"process": "cev", "vol": "0.6"}),
        Preset(
            "A Markov clock",
            {"process": "markov", "link": "Clayton(theta=0.222)", "mean": "0.5", "rate": "4"},
        ),
        Preset("Brownian motion with t margins", {"view": "margins", "process": "brownian"}),
        Preset("An FGM chain", {"view": "chain", "copula": "FGM(theta=1)", "lags": "5"}),
        Preset(
            "A Clayton chain sticks in its lows",
            {"view": "chain", "copula": "Clayton(theta=6)", "seed": "1"},
        ),
        Preset(
            "Clayton ∗ Clayton is not a Clayton",
            {"view": "markov", "subject": "copula", "copula": "Clayton(theta=3)"},
        ),
    ],
    copula=process_copula,
)
