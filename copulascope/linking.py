"""`link`: the address that opens an object in the dashboard."""

from typing import Any

from engine import InputError


def link(x: Any, market: Any = None, *, server: str = "http://127.0.0.1:8050", **keys: Any) -> str:
    """The address that opens an object in the dashboard.

    The address holds the object and not your data. A page that reads series shows the model on the
    ECB's rates: on a fit's own pairs if they are such, and else on others that stand in. What a
    page cannot show exactly, such as a payoff that is your own function, is refused.

    Parameters
    ----------
    x : object
        A copula of two or more variables, a fit, a law, a `Joint` of two variables, a process, a
        Fourier, jump, dynamic or credit model, a market, a product or a credit contract.
    market : Market or CreditMarket, optional
        The market in which to show a product or a contract.
    server : str
        Where the dashboard runs, with any path prefix.
    **keys
        Further keys of the page's link, such as `view="tails"`.

    Examples
    --------
    >>> cs.link(cs.Clayton(2), view="tails")
    'http://127.0.0.1:8050/families?v=1&view=tails&...copula=Clayton(theta%3D2.0)...'
    """
    # Imported here, so that a program which never links does not load the pages.
    from components.shell.long_values import spell_out
    from components.shell.scene import LINK_VERSION, Scene, to_query
    from copulascope.openings import agree, as_text, openings, require_portable
    from pages import PAGES

    pages, reason = {page.route: page for page in PAGES}, "It has no control for a part of it."
    for opening in openings(x, market):
        require_portable(opening.shown)
        page, link = pages[opening.route], as_text(opening.keys)
        for key in keys.keys() - {"view", *(control.key for control in page.controls)}:
            raise InputError(f"The {page.title} page has no key {key!r:.40}.", key)
        scene = Scene.open(page, link)
        if not scene.errors and not agree(opening.read(scene.state), opening.shown):
            continue
        scene = Scene.open(page, link | as_text(keys)) if keys else scene
        if scene.errors:
            reason = " ".join(scene.errors.values()).replace(" The default stands in for it.", "")
            continue
        written = {key: spell_out(text) for key, text in scene.link.items()}
        return f"{server.rstrip('/')}{page.route}?{to_query({'v': LINK_VERSION} | written)}"
    raise InputError(f"The dashboard cannot show this {type(x).__name__}. {reason}", "x")
