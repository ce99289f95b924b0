"""Each asset's smile: the fit over its quotes, or the smile that the model makes."""

import numpy as np

import engine as cs
from components.figures import (
    Axis,
    Band,
    Chart,
    Later,
    Layer,
    Line,
    Note,
    Number,
    Points,
    Reading,
    Result,
    Table,
)
from components.snippets import printed
from components.state import Edits, State
from engine import Array, cached
from pages.pricing.controls import takes_smiles
from pages.pricing.deal import Deal
from pages.pricing.headline import maturity_axis, steady_range, with_headline
from pages.pricing.inputs import asset_count

_TITLES = ("Black-Scholes volatility by strike", "Price with and without skew")
_DASHES = ("solid", "dash")
_STRIKES = (0.6, 0.7, 0.8, 0.9, 1.0, 1.1, 1.2, 1.35)
# The shape of an equity index's one-year smile, over its volatility at the money. It is invented.
_SKEW = (1.43, 1.3, 1.185, 1.082, 1.0, 0.945, 0.92, 0.925)
FORMULA = r"""
A smile is fitted by an exponential NIG martingale: Brownian motion on an inverse Gaussian clock
$G$ of mean $t$ and variance $\kappa t$.

$$\ln\frac{S(t)}{S(0)} = (r - q + \omega)\,t + \theta G_t + \sigma W(G_t)$$

Every step is then NIG too. The copula links the steps, and each asset alone reprices its quotes.
"""


def example_smile(vol: float, years: float, forward: float = 1.0) -> str:
    # The same shape in standard deviations, until that would reach too far.
    width = vol * years**0.5 / 0.18
    vols = vol * np.array(_SKEW) ** min(2 / width, 1)
    strikes = np.array(_STRIKES) ** min(width, 2) * forward
    return ",".join(f"{k:.5g}:{v:.4g}" for k, v in zip(strikes, vols, strict=True))


def _example(state: State) -> Edits:
    """Skews for a market that has none."""
    if any(state[f"smile{i + 1}"] for i in range(asset_count(state))):
        return {}
    market, years = Deal.of(state).market, max(state.maturity, 0.01)
    assets = enumerate(zip(market.volatilities, market.forwards(years), strict=True))
    edits = {f"smile{i + 1}": example_smile(vol, years, forward) for i, (vol, forward) in assets}
    return edits | {"smile_maturity": str(years), "skew": "1"}


def _both(state: State) -> tuple[Deal, Deal]:
    """The deal with smiles, and with each flat at its volatility at the money."""
    quotes = {
        key: tuple(tuple(map(float, pair.split(":"))) for pair in text.split(","))
        for key, text in _example(state).items()
        if ":" in text
    }
    maturity = max(state.maturity, 0.01) if quotes else state.smile_maturity
    skewed = Deal.of(state.replace(skew=True, smile_maturity=maturity, **quotes))
    return skewed, skewed.under(skewed.market.without_skew())


@cached
def _fitted_curve(quotes: cs.Smile, forward: float) -> tuple[Array, Array]:
    strikes = np.linspace(quotes.strikes[0], quotes.strikes[-1], 41)
    return strikes, quotes.fit(forward).implied_vol(strikes)


def smiles(state: State) -> Result:
    deal = Deal.of(state)
    if not takes_smiles(state):
        return with_headline(deal, [Later(_TITLES[:1], lambda: _made_by_model(deal))], brief=True)
    skewed, flat = _both(state)
    fits, layers, rows = skewed.market.smile_fits, [], []
    for colour, (asset, fit) in enumerate(fits.items()):
        quotes, name = skewed.market.vols[asset], deal.names[asset]
        layers += [
            Line(
                *_fitted_curve(quotes, fit.forward), name, colour=colour, dash=_DASHES[colour % 2]
            ),
            Points(quotes.strikes, quotes.vols, colour=colour, size=8, opacity=1),
        ]
        numbers = (fit.law.sigma, fit.law.drift, fit.law.kappa)
        misfit = Number(fit.misfit, digits=3, percent=True)
        rows.append([name, misfit, *(Number(x, digits=3) for x in numbers)])
    table = Table("Fits", ["Asset", "Largest misfit", "σ", "θ", "κ"], rows)
    notes = []
    if example := _example(state):
        text = (
            "This market has no smile, so an invented skew is shown. Paste your own under Smiles."
        )
        notes.append(Note(text, actions={"Price with this skew": example}))
    panels = [_chart(layers, "Dots are the quotes."), table]
    slow = Later(_TITLES[1:], lambda: _compared(skewed, flat))
    return with_headline(deal, [*panels, slow], "ac/ac/bc", notes, brief=True)


def _chart(layers: list[Layer], caption: str) -> Chart:
    vols = [layer.y for layer in layers if isinstance(layer, Line | Points)]
    x = Axis("strike over reference level", percent=True)
    y = Axis("volatility", steady_range(*vols), percent=True)
    return Chart(_TITLES[0], x, y, layers, caption=caption)


def _compared(skewed: Deal, flat: Deal) -> Result:
    first, second = skewed.curve(), flat.curve()
    lines = [
        Line(first.maturities, first.values, "With skew", markers=True),
        Line(second.maturities, second.values, "Flat at the money", colour=1, markers=True),
    ]
    y = skewed.axis("price", steady_range(first.values, second.values))
    caption = skewed.error_caption(np.r_[first.errors, second.errors])
    gap = skewed.quoted(first.quote, second.quote)
    verdict = f"Skew changes the price by {gap.text(signed=True)} {gap.error_text()}."
    chart = Chart(_TITLES[1], maturity_axis(skewed), y, lines, caption=caption)
    reading = Reading("Worth of skew", gap, "Against flat smiles.")
    return Result([chart], [reading], [Note(verdict, verdict=True)])


def _model_quotes(deal: Deal) -> tuple[float, np.ndarray]:
    years = min(deal.product.maturity, 1.0)
    spread = deal.market.volatilities.min() * years**0.5
    return years, deal.market.start[0] * np.exp(spread * np.linspace(-2, 2, 17))


def _made_by_model(deal: Deal) -> Result:
    years, strikes = _model_quotes(deal)
    vols, errors = cs.model_smiles(deal.market, years, strikes, effort=1, seed=deal.pricer.seed)
    layers: list[Layer] = []
    for asset, (vol, error) in enumerate(zip(vols, errors, strict=True)):
        layers.append(Band(strikes, vol - error, vol + error, colour=asset))
        layers.append(Line(strikes, vol, deal.names[asset], colour=asset))
    verdict = (
        f"The clock makes its own smile: for {deal.names[0]} it runs from {vols[0, 0]:.1%} through "
        f"{vols[0, 8]:.1%} at the money to {vols[0, -1]:.1%}."
    )
    caption = f"Of {years:.3g}-year options priced on Sobol paths; the bands are their errors."
    return Result([_chart(layers, caption)], notes=[Note(verdict, verdict=True)])


def smiles_python(state: State) -> str:
    deal = Deal.of(state)
    if not takes_smiles(state):
        years, strikes = _model_quotes(deal)
        return (
            deal.python() + f"print(cs.model_smiles(market, {years}, {strikes.round(4).tolist()}))"
        )
    skewed, flat = _both(state)
    prices = [
        f"cs.term_structure(product, {x}, **{d.pricer.numerics}).quote.value"
        for x, d in (("skewed", skewed), ("skewed.without_skew()", flat))
    ]
    return (
        f"{deal.python()}skewed = {skewed.market!r}\n"
        + printed({"Worth of skew": " - ".join(prices)})
        + "print({asset: fit.misfit for asset, fit in skewed.smile_fits.items()})"
    )
