"""The values of a page's controls."""

from typing import Any

from engine import InputError
from engine.data.uploads import Origin

# A page's state as text, as it stands in the address bar.
Link = dict[str, str]
# Changes to make, as widget id -> text. A control's key is its widget's id.
Edits = dict[str, str]


class State:
    """Each control's checked value as an attribute: `state.t`, `state.copula`, `state.view`."""

    # The controls' values are the instance's dictionary, which is quick to read.
    __slots__ = ("__dict__", "drafted", "dragged", "notices", "origins", "values")

    def __init__(self, **values: Any) -> None:
        self.values = self.__dict__ = values
        self.notices: list[str] = []
        # By table: the files that this user read it from, for snippets to name.
        self.origins: dict[str, Origin] = {}
        # The keys of the controls under the user's hand, and whether the view made use of that.
        self.dragged: frozenset[str] = frozenset()
        self.drafted = False

    def __getattr__(self, key: str) -> Any:
        raise AttributeError(f"The page has no control {key!r} before this point.")

    def __getitem__(self, key: str) -> Any:
        return self.values[key]

    def get(self, key: str, default: Any = None) -> Any:
        return self.values.get(key, default)

    def replace(self, **changes: Any) -> "State":
        changed = State(**self.values | changes)
        changed.dragged = self.dragged
        return changed

    def wants_draft(self) -> bool:
        """True during a drag. A view that asks may be rough, and is drawn again on release."""
        self.drafted = self.drafted or bool(self.dragged)
        return self.drafted

    def tell(self, notice: str) -> None:
        """Explain an edit that could not be carried out to the letter."""
        self.notices.append(notice)


class FixableError(InputError):
    """An `InputError` that offers buttons, as label -> edits."""

    def __init__(self, message: str, argument: str | None, fixes: dict[str, Edits]) -> None:
        super().__init__(message, argument)
        self.fixes = fixes
