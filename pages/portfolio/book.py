"""The positions under the model on screen, and the figures that both risk views share."""

import math
from dataclasses import dataclass
from typing import Any

import engine as cs
from components.controls.returns import returns_notes
from components.controls.weights import held
from components.figures import Note, Number
from components.kept import kept
from components.state import FixableError, State
from components.wording import quoted
from engine import cached
from engine.risk import Draws, Stress, portfolio_draws, risk_from_draws
from pages.portfolio.study import (
    LINKED,
    Returns,
    joint_of,
    model_code,
    model_notes,
    model_of,
    returns_of,
)

Given = tuple[int, float] | None

# Weights that add up to more than this in size are read as money.
_MOST_LEVERAGE = 5
_FEWEST_BEYOND = 2


@dataclass(frozen=True)
class Book:
    returns: Returns
    joint: cs.Joint
    weights: tuple[float, ...]
    level: float
    # Whether a slider changes the model itself.
    moving: bool = False

    @classmethod
    def of(cls, state: State) -> "Book":
        returns, weights = returns_of(state), held(state)
        if not any(weights):
            fixes = {"Equal weights": {"weights:equal": ""}}
            raise FixableError("None of the chosen series has a weight.", "weights", fixes)
        joint = joint_of(state, returns, model_of(state, returns))
        return cls(returns, joint, weights, state.level, state.model == LINKED)

    @property
    def in_percent(self) -> bool:
        logs = set(self.returns.frame.attrs["changes"].values()) == {"log"}
        return logs and sum(map(abs, self.weights)) <= _MOST_LEVERAGE

    def draws(self, given: Given = None, stressed: bool = False) -> int:
        """As many as a slider can afford. Fewer, if each move needs new ones."""
        model = self.joint.model
        most = min(2**17 // model.dim, 2**18 // (len(model.parts()) + 1), 2**14)
        return 2 ** max(most.bit_length() - 1 - (2 if given or self.moving else stressed), 10)

    def refined_draws(self) -> int:
        model = self.joint.model
        most = min(2**24 // model.dim, 2**21 // (len(model.parts()) + 1), 2**17)
        most = most if model.parts() else min(2**24 // model.dim, 2**19)
        return 2 ** max(most.bit_length() - 1, 13)

    def quick(self, stress: Stress | None = None, given: Given = None) -> cs.PortfolioRisk:
        """With any `stress`, even one of 0, the draws are those that serve all stresses."""
        stressed = stress is not None
        count = self.draws(given, stressed)
        draws = _draws(self.joint, self.weights, count, given, stressed)
        return risk_from_draws(
            self.joint, self.weights, self.level, draws, stress or Stress(), given
        )

    def refined(self, stress: Stress | None = None, given: Given = None) -> cs.PortfolioRisk:
        return _refined(
            self.joint, self.weights, self.level, self.refined_draws(), stress or Stress(), given
        )

    def amount(self, value: float, error: float | None, scale: float) -> Number | str:
        """To about a thousandth of `scale`."""
        if not math.isfinite(value):
            return "infinite"
        size = abs(scale) * (100 if self.in_percent else 1) or 1
        digits = max(3 - math.floor(math.log10(size)), 0)
        return Number(value, error, digits=digits, percent=self.in_percent)

    def figures(self, risk: cs.PortfolioRisk) -> list[Any]:
        """VaR and shortfall."""
        scale = risk.value_at_risk
        return [
            self.amount(risk.value_at_risk, risk.value_at_risk_error, scale),
            self.amount(risk.expected_shortfall, risk.expected_shortfall_error, scale),
        ]

    def text(self, risk: cs.PortfolioRisk) -> str:
        """The VaR, for a sentence."""
        return quoted(self.figures(risk)[0])


@cached
def _refined(
    joint: cs.Joint,
    weights: tuple[float, ...],
    level: float,
    count: int,
    stress: Stress,
    given: Given,
) -> cs.PortfolioRisk:
    fixed = dict([given]) if given else None
    return cs.portfolio_risk(joint, weights, level, given=fixed, draws=count, **stress._asdict())


@cached
def _draws(*arguments: Any) -> Draws:
    return Draws(**kept(arguments, 0.6, lambda: portfolio_draws(*arguments)._asdict()))


def book_notes(state: State, book: Book, risk: cs.PortfolioRisk) -> list[Note]:
    notes = [Note(text, warning=True) for text in (*risk.notes, *model_notes(state, book.returns))]
    if (rows := len(book.returns.frame)) * (1 - book.level) < _FEWEST_BEYOND:
        text = (
            f"{rows:,} rows hold about {rows * (1 - book.level):.1g} losses this rare, so the "
            "figures are an extrapolation, and far less sure than their simulation errors."
        )
        notes.append(Note(text, warning=True))
    if state.own is not None:
        notes.append(
            Note("This is your own model.", actions={"Back to the fit": {"own:refit": ""}})
        )
    if left := [name for name, size in state.weights.items() if size and name not in state.series]:
        text = f"Positions in {', '.join(left[:8])} are left out, as their series are not chosen."
        notes.append(Note(text, warning=True))
    return [*notes, *returns_notes(state)]


def book_code(state: State) -> str:
    """Statements that set `returns`, `margins`, `joint` and `weights`."""
    return (
        f"{model_code(state)}"
        f"margins = {{name: cs.fit_margin(returns[name], {state.margins!r}) for name in returns}}\n"
        f"joint, weights = cs.Joint(model, margins), {list(held(state))}\n"
    )
