"""What a page declares. The shell does the rest: links, pins, exports, throttling and jobs."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field

from components.controls import Control
from components.figures import Result
from components.state import Link, State
from engine import Copula


@dataclass(frozen=True)
class View:
    """One tab of a page."""

    key: str
    title: str
    draw: Callable[[State], Result]
    _: KW_ONLY
    # Markdown with $...$ and $$...$$. It is rendered, so it never holds a user's text.
    formula: str | Callable[[State], str]
    # Statements that print the view's numbers. The shell adds the imports of `cs`, `np` and of
    # the names in recipes, so f"c = {state.copula!r}" runs.
    python: Callable[[State], str]
    # What "Use in..." sends from this view, if not the page's copula.
    copula: Callable[[State], Copula] | None = None
    # One thing to try in this view, if not the page's.
    hint: str = ""
    # Views of one group share a tab of this name, and a second row chooses among them.
    group: str = ""
    # Added to the page's own, in this view.
    opening: Link = field(default_factory=dict)
    folded: tuple[str, ...] = ()


@dataclass(frozen=True)
class Preset:
    """A named scene: link values over the page's defaults, and perhaps a baseline to pin."""

    title: str
    link: Link
    pins: dict[str, Link] = field(default_factory=dict)


@dataclass(frozen=True)
class Handover:
    """The link that "Use in..." opens on another page, and what to tell the user there."""

    link: Link
    notice: str = ""


@dataclass(frozen=True, kw_only=True, eq=False)
class Page:
    route: str
    title: str
    summary: str  # one sentence on what it shows
    hint: str  # one thing to try
    # Read in order, so a control's options, default and `when` may use the ones before it.
    controls: Sequence[Control]
    views: Sequence[View]
    presets: Sequence[Preset] = ()
    # Values for a link that sets no control. Any other link starts from the controls' defaults.
    opening: Link = field(default_factory=dict)
    # The sections of controls that start folded.
    folded: tuple[str, ...] = ()
    # The copula on screen.
    copula: Callable[[State], Copula] = lambda state: state.copula
    # By destination route, for when more than the copula on screen should travel.
    handovers: dict[str, Callable[[State], Handover]] = field(default_factory=dict)

    def view(self, key: str) -> View:
        return next(view for view in self.views if view.key == key)
