"""A figure beside its target, in the one form that `python -m benchmarks` gathers."""

MET, MISSED = "  met ", "MISSED"


def at_most(task: str, figure: float, target: float) -> None:
    _report(task, figure, f"at most {target:,g}", figure <= target)


def at_least(task: str, figure: float, target: float) -> None:
    _report(task, figure, f"at least {target:,g}", figure >= target)


def _report(task: str, figure: float, target: str, met: bool) -> None:
    shown = f"{figure:,.0f}" if figure >= 100 else f"{figure:.3g}"
    print(f"{MET if met else MISSED} {task:68}{shown:>9}  {target}", flush=True)
