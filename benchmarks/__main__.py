"""Every figure beside its target: `python -m benchmarks [NAME ...]`. It exits with 1 on a miss."""

import argparse
import subprocess
import sys
import time

from benchmarks.targets import MET, MISSED

PARTS = (
    *("families", "composed", "processes", "convolution", "fourier", "jumps", "reading", "fitting"),
    *("portfolio", "dynamics", "pricing", "credit", "sliders", "paints", "start", "load"),
)


def run(name: str) -> list[str]:
    """Each part has a process of its own, so that none inherits another's caches or memory."""
    print(f"\n== {name}", flush=True)
    began, figures = time.monotonic(), []
    command = [sys.executable, "-u", "-m", f"benchmarks.{name}"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as part:
        for line in part.stdout or ():
            print(line, end="", flush=True)
            if line.startswith((MET, MISSED)):
                figures.append(line.rstrip())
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
    lines = [line for name in names for line in run(name)]
    met, missed = (sum(line.startswith(mark) for line in lines) for mark in (MET, MISSED))
    print("\n== Summary", *lines, sep="\n")
    print(f"\n{met} met and {missed} missed, in {(time.monotonic() - began) / 60:.1f} minutes")
    return int(missed > 0)


if __name__ == "__main__":
    sys.exit(main())
