"""Where the controls stand in the evolution, whichever the direction and the scheme."""

from dataclasses import dataclass

import numpy as np

import engine as cs
from components.figures import Note, Number, Reading
from components.state import FixableError, State
from components.wording import figure
from engine import Array
from engine.evolution import Flow


@dataclass(frozen=True)
class Clock:
    """Backward, the chosen copula stands at the end, and earlier ones are its evolutions."""

    state: State

    @property
    def discrete(self) -> bool:
        return self.state.scheme == "discrete"

    @property
    def backward(self) -> bool:
        return self.state.direction == "backward"

    @property
    def flow(self) -> Flow:
        return Flow(self.state.copula, quick=True)

    @property
    def step_time(self) -> float:
        """The t that one step of the discrete scheme stands for."""
        return self.state.lam / self.state.n**2 / self.state.nu

    @property
    def now(self) -> float:
        return self.state.steps * self.step_time if self.discrete else self.state.t

    @property
    def end(self) -> float:
        return self.state.last_step * self.step_time if self.discrete else self.state.horizon

    @property
    def steps(self) -> int:
        """Steps between the present and the chosen copula."""
        return int(self._distance("steps", "last_step", "k", "K"))

    @property
    def elapsed(self) -> float:
        """Time between the present and the chosen copula."""
        if self.discrete:
            return self.steps * self.step_time
        return float(f"{self._distance('t', 'horizon', 't', 'T'):.12g}")

    def _distance(self, key: str, end_key: str, symbol: str, end_symbol: str) -> float:
        now, end = self.state[key], self.state[end_key]
        if not self.backward:
            return now
        if now > end:
            raise FixableError(
                f"{symbol} = {now:g} lies past the end {end_symbol} = {end:g}. Beyond it the heat "
                f"equation has no stable solution. Lower {symbol}, or raise {end_symbol}.",
                key,
                {f"Go to {symbol} = 0": {key: "0"}},
            )
        return end - now

    def copula(self) -> cs.Copula:
        state = self.state
        if self.discrete:
            return cs.evolve_discrete(state.copula, state.n, self.steps, state.lam)
        return cs.evolve(state.copula, self.elapsed, state.nu)

    def picture(self) -> cs.Copula:
        """The same copula, by the method that is quick enough to draw."""
        return self.copula() if self.discrete else self.flow.at(self.state.nu * self.elapsed)

    def ranks(self) -> tuple[Number, Number]:
        """Kendall's tau and Spearman's rho now."""
        if self.discrete:
            copula = self.copula()
            return Number(copula.kendall_tau()), Number(copula.spearman_rho())
        tau, rho, error = self.flow.ranks(self.state.nu * self.elapsed)
        error = error if error > 1e-9 else 0
        return Number(tau, error), Number(rho, error)

    def progress(self) -> Note:
        now, given = figure(self.ranks()[0].value), figure(self.state.copula.kendall_tau())
        text = f"By t = {self.now:.3g}, τ has gone from {given} to {now}; independence has 0."
        if self.backward:
            text = (
                f"At t = {self.now:.3g}, τ is {now}, on its way to {given} at t = {self.end:.3g}."
            )
        return Note(text, verdict=True)

    def readings(self) -> list[Reading]:
        (tau, rho), half_life = self.ranks(), cs.half_life(self.state.copula, self.state.nu)
        given = "τ at the end" if self.backward else "τ at the start"
        halving = "none: τ is 0" if half_life is None else _three_figures(half_life)
        return [
            Reading("Time t", _three_figures(self.now)),
            Reading("Kendall's τ", tau),
            Reading("Spearman's ρ", rho),
            Reading(given, self.state.copula.kendall_tau()),
            Reading("Half-life of τ", halving, "The time in which the heat equation halves τ."),
        ]

    def times_of(self, elapsed: Array) -> Array:
        return self.end - elapsed if self.backward else elapsed


def _three_figures(value: float) -> Number:
    return Number(value, digits=min(max(2 - int(np.floor(np.log10(value or 1))), 0), 9))
