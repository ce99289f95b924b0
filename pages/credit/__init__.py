"""Credit: dependent defaults, tranches, and loss through time."""

from components.page import Page, Preset, View
from pages.credit import book, defaults, formulas, losses, one_name, prices, smile, through_time
from pages.credit.controls import CONTROLS, TERMS

page = Page(
    route="/credit",
    title="Credit",
    summary="Dependence leaves a pool's expected loss alone, and decides which tranche bears it.",
    hint="Raise the dependence: loss moves from the equity tranche to the senior.",
    controls=CONTROLS,
    folded=(TERMS,),
    views=[
        View("loss", "Loss", book.refined(losses.draw), formula=formulas.LOSS, python=losses.code),
        View(
            "tranches",
            "Prices",
            book.refined(prices.draw),
            formula=formulas.PRICES,
            python=prices.code,
            hint="Click the last row, where the family matters as much as τ.",
        ),
        View(
            "correlation",
            "Implied correlation",
            book.refined(smile.draw),
            formula=formulas.SMILE,
            python=smile.code,
            hint="No Gaussian link bends the dashed line onto the base curve. Try Student t.",
            folded=("Pool",),
        ),
        View(
            "time",
            "Through time",
            through_time.draw,
            formula=formulas.TIME,
            python=through_time.code,
            copula=lambda state: state.in_time,
            hint="Drag τ through time, and then draw a senior tranche.",
            folded=("Pool",),
        ),
        View(
            "defaults",
            "Default times",
            defaults.draw,
            formula=formulas.DEFAULTS,
            python=defaults.code,
            hint="Drag τ up: most futures empty out, and a few fill with defaults.",
        ),
        View(
            "name",
            "One name",
            one_name.draw,
            formula=formulas.NAME,
            python=one_name.code,
            hint="Type a name's own spreads, or start from its equity.",
        ),
    ],
    presets=[
        Preset(
            "Gaussian against Clayton at equal τ",
            {"copula": "Clayton(theta=1)"},
            pins={"Gaussian": {"copula": "Gaussian(rho=0.5)"}},
        ),
        Preset(
            "The book's CDX: Vasicek at 40%, Clayton in time",
            {
                "view": "time",
                "copula": "Gaussian(rho=0.632456)",
                "in_time": "Clayton(theta=2)",
                "spread": "45",
                "slope": "0.4",
                "tranches": "0-3, 3-7, 7-10, 10-15, 15-30",
            },
        ),
        Preset(
            "A first-to-default basket",
            {"view": "tranches", "source": "typed", "contracts": "basket"},
        ),
        Preset(
            "The smile of a Student t link",
            {"view": "correlation", "implied": "model", "copula": "StudentT(rho=0.5, df=4)"},
        ),
    ],
    copula=book.shown_copula,
)
