"""The pages, in the order of the menu."""

from pathlib import Path

from pages import convolution, data, evolution, families, fourier, home, jumps, pricing, processes

_TOPICS = (
    families.page,
    evolution.page,
    processes.page,
    convolution.page,
    pricing.page,
    fourier.page,
    jumps.page,
    data.page,
)

PAGES = (home.build(_TOPICS), *_TOPICS)
LESSONS = Path(__file__).with_name("lessons")
