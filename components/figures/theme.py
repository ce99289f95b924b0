"""Colours. Series follow Okabe and Ito (2008), and both scales survive colour blindness."""

from dataclasses import dataclass

# An index into the series colours, or "ink" or "muted".
Colour = int | str

FONT = 'Inter, system-ui, -apple-system, "Segoe UI", Roboto, sans-serif'


@dataclass(frozen=True)
class Theme:
    paper: str
    ink: str
    muted: str
    grid: str
    wire: str  # the grid in 3D, where thin lines need more contrast
    ground: str  # the flat parts of a surface
    lowland: str  # the same on the sequential scale
    series: tuple[str, ...]
    diverging: tuple[str, ...]
    sequential: tuple[str, ...]

    def colour(self, colour: Colour, opacity: float = 1.0) -> str:
        code = getattr(self, colour) if isinstance(colour, str) else self._series(colour)
        red, green, blue = bytes.fromhex(code[1:])
        return code if opacity == 1 else f"rgba({red},{green},{blue},{opacity})"

    def _series(self, index: int) -> str:
        return self.series[index % len(self.series)]


THEMES = {
    "light": Theme(
        paper="#ffffff",
        ink="#1b2430",
        muted="#66717f",
        grid="#e6e9ee",
        wire="#b4bcc8",
        ground="#dcdfe0",
        lowland="#dcefd2",
        series=("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9", "#7a5ba6"),
        diverging=("#17508f", "#4b93c8", "#b3d3e8", "#f5f4f0", "#f8c891", "#e07b28", "#8f3404"),
        sequential=("#f6f9f4", "#cbe7c9", "#7cc8bb", "#35a0c2", "#226bab", "#1b2f77"),
    ),
    "dark": Theme(
        paper="#171d26",
        ink="#e6eaf0",
        muted="#9aa6b5",
        grid="#2a3340",
        wire="#465264",
        ground="#4d5663",
        lowland="#39456e",
        series=("#56b4e9", "#f0883e", "#2fc79b", "#e08fbd", "#f0d442", "#8fa6ff", "#b79be0"),
        diverging=("#5a9fd6", "#3c78ad", "#2b5175", "#2d333c", "#86501f", "#db822a", "#ffd08a"),
        sequential=("#1b2230", "#2c437a", "#27739a", "#27a595", "#84d070", "#f6ee6a"),
    ),
}
