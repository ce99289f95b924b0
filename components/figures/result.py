"""What a view returns."""

from collections.abc import Callable, Sequence
from dataclasses import KW_ONLY, dataclass, field

from components.figures.panels import Panel
from components.formatting import Number
from components.state import Edits


@dataclass(frozen=True)
class Reading:
    """A headline number, or a word where no number applies. Pin matches readings by label."""

    label: str
    value: Number | float | str
    help: str = ""


@dataclass(frozen=True)
class Note:
    """A line of plain text under the figures, perhaps with buttons (label -> edits)."""

    text: str
    _: KW_ONLY
    warning: bool = False
    # The view's one sentence that reads its result in words. It stands first, and stands out.
    verdict: bool = False
    actions: dict[str, Edits] = field(default_factory=dict)


@dataclass(frozen=True)
class Later:
    """Panels too slow for a drag. A background job fills them in, with progress and cancel.

    `compute` returns one panel for each title, and may add readings and notes.
    """

    titles: Sequence[str]
    compute: Callable[[], "Result"]
    _: KW_ONLY
    drafts: Sequence[Panel] = ()  # quick pictures to show meanwhile, one for each title
    button: str = ""  # if set, the job waits until a button with this label is pressed


@dataclass(frozen=True)
class Result:
    """`layout` places panels by letter, rows split by "/": "aab/aac" is one large and two small."""

    panels: Sequence[Panel | Later]
    readings: Sequence[Reading] = ()
    notes: Sequence[Note | str] = ()
    layout: str = ""
