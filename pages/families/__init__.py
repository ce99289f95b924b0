"""The Families page: every standard copula, across its whole range."""

from scipy.special import ndtr

import engine as cs
from components.controls import CopulaPicker, MarginPicker, Seed, Slider, Toggle
from components.figures import quantity_choice
from components.page import Page, Preset
from pages.families import compare, gallery, point, shape, sklar, tails

_SAMPLED = ("shape", "sklar")


def _coordinate(letter: str, default: float) -> Slider:
    return Slider(
        f"at_{letter}",
        f"level of {letter.upper()}",
        default,
        symbol=letter,
        range=(0, 1),
        domain="[0, 1]",
        scales={"score": ndtr},
        views=("point",),
        section="Point",
    )


page = Page(
    route="/families",
    title="Families",
    summary="Every standard copula: its shape, its tails, and what Kendall's τ does not tell.",
    hint="Drag τ, then switch to Gumbel: τ stays, and the tail changes corner.",
    controls=[
        Toggle("hold_tau", "Hold τ when changing family", True, display=True),
        CopulaPicker("copula", "Copula", cs.Clayton(2)),
        CopulaPicker("other", "Second copula", cs.Gumbel(2), views=("compare",), section="Against"),
        _coordinate("u", 0.1),
        _coordinate("v", 0.2),
        MarginPicker("x", "Margin of X", cs.Margin("norm", 0, 1), views=("sklar",)),
        MarginPicker("y", "Margin of Y", cs.Margin("gamma", 5, 0, 1), views=("sklar",)),
        quantity_choice("shape", "point", "compare"),
        Toggle(
            "scores",
            "Normal-score axes",
            False,
            views=("shape", "gallery", "point", "tails", "compare"),
            display=True,
        ),
        Slider(
            "n",
            "sample size",
            1000,
            symbol="n",
            range=(100, 4000),
            domain="[1, 20000]",
            whole=True,
            step=100,
            views=_SAMPLED,
            section="Sample",
        ),
        Seed(views=_SAMPLED, section="Sample"),
    ],
    views=[shape.view, gallery.view, point.view, tails.view, sklar.view, compare.view],
    presets=[
        Preset(
            "What τ hides: crashes against rallies",
            {"view": "compare", "scores": "1"},
        ),
        Preset(
            "Fat tails: Student t against Gaussian",
            {
                "view": "tails",
                "copula": "StudentT(rho=0.7, df=3)",
            },
        ),
        Preset(
            "Uncorrelated, yet dependent",
            {"copula": "StudentT(rho=0, df=1)"},
        ),
        Preset(
            "A common shock: mass on a curve",
            {"copula": "MarshallOlkin(a=0.5, b=0.8)"},
        ),
        Preset(
            "Pearson misleads: lognormals that move as one",
            {
                "view": "sklar",
                "copula": "Comonotone()",
                "x": "Margin('lognorm', 0.25, 0, 1)",
                "y": "Margin('lognorm', 2, 0, 1)",
            },
        ),
        Preset(
            "A mixture with two unequal tails",
            {
                "copula": "Mixture([Clayton(theta=4), Gumbel(theta=1.5)], [0.5, 0.5])",
                "scores": "1",
            },
        ),
        Preset(
            "Asymmetry: Khoudraji's device",
            {"copula": "Khoudraji(Clayton(theta=12), a=0.5, b=0.95)"},
        ),
        Preset("Minimum and maximum of five (Schmitz, 2003)", {"copula": "MinMax(n=5)"}),
        Preset(
            "Brownian motion and its supremum (Schmitz, 2003)", {"copula": "BrownianSupremum()"}
        ),
    ],
)
