"""Every figure beside its target: `python -m benchmarks [NAME ...]`. It exits with 1 on a miss."""

import argparse
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor

from benchmarks.targets import MET, MISSED

# These measure CPU time on one thread, so two may run at once. The longest go first.
# Pricing runs alone, as a neighbour slows its plain Monte Carlo and would flatter it.
ENGINE = (
    *("reading", "fitting", "portfolio", "families", "composed", "dynamics"),
    *("processes", "convolution", "credit", "fourier", "jumps"),
)
PARTS = (*ENGINE, "pricing", "sliders", "paints", "start", "load")


def run(name: str) -> list[str]:
    """Each part has a process of its own, so that none inherits another's caches or memory."""
    began, command = time.monotonic(), [sys.executable, "-m", f"benchmarks.{name}"]
    part = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=False)
    print(f"\n== {name}\n{part.stdout}", end="", flush=True)
    figures = [line for line in part.stdout.splitlines() if line.startswith((MET, MISSED))]
    if part.returncode:
        figures.append(f"{MISSED} it stopped with an error")
    return [f"{name}, {time.monotonic() - began:.0f} s", *figures]


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", help=f"any of {', '.join(PARTS)}; by default all")
    names = parser.parse_args().names or PARTS
    if unknown := [name for name in names if name not in PARTS]:
        parser.error(f"there is no benchmark {unknown[0]!r}; choose from {', '.join(PARTS)}")
    began = time.monotonic()
    with ThreadPoolExecutor(2) as pool:
        parts = list(pool.map(run, [name for name in names if name in ENGINE]))
    parts += [run(name) for name in names if name not in ENGINE]
    lines = [line for part in parts for line in part]
    met, missed = (sum(line.startswith(mark) for line in lines) for mark in (MET, MISSED))
    print("\n== Summary", *lines, sep="\n")
    print(f"\n{met} met and {missed} missed, in {(time.monotonic() - began) / 60:.1f} minutes")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
