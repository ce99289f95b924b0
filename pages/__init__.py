"""The pages, in the order of the menu."""

from pathlib import Path

from pages import (
    convolution,
    credit,
    data,
    dynamics,
    evolution,
    families,
    fourier,
    home,
    jumps,
    portfolio,
    pricing,
    processes,
)

# By what the user came to do.
JOBS = {
    "Explore a copula": (families.page, evolution.page, processes.page, fourier.page, jumps.page),
    "Analyse my data": (portfolio.page, data.page, dynamics.page, convolution.page),
    "Price a product": (pricing.page, credit.page),
}

PAGES = (home.page, *(page for listed in JOBS.values() for page in listed))
LESSONS = Path(__file__).with_name("lessons")
