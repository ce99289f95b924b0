"""Time and memory of `read_table` as files grow: `python -m benchmarks.reading`.

The floor is pandas, told the file's layout in advance.
"""

import io
import os
import time
import tracemalloc
from collections.abc import Callable
from functools import partial

import numpy as np
import pandas as pd
import pyarrow as pa

import engine as cs
from benchmarks.targets import at_most

# A pool must outlive the arrays that were allocated from it.
_POOLS: list[pa.MemoryPool] = []


def prices(rows: int, columns: int) -> pd.DataFrame:
    steps = np.random.default_rng(0).normal(0, 1e-4, (rows, columns))
    dates = pd.date_range("2020-01-01", periods=rows, freq="min", name="Date")
    return pd.DataFrame(1000 * np.exp(steps.cumsum(axis=0)), dates).add_prefix("S").round(2)


def as_csv(table: pd.DataFrame) -> tuple[bytes, Callable[..., object]]:
    return table.to_csv().encode(), partial(pd.read_csv, index_col=0, parse_dates=True)


def as_german(table: pd.DataFrame) -> tuple[bytes, Callable[..., object]]:
    layout = {"sep": ";", "decimal": ",", "date_format": "%d.%m.%Y %H:%M"}
    return table.to_csv(**layout).encode(), partial(
        pd.read_csv, index_col=0, parse_dates=True, **layout
    )


def as_xlsx(table: pd.DataFrame) -> tuple[bytes, Callable[..., object]]:
    table.to_excel(file := io.BytesIO())
    return file.getvalue(), partial(pd.read_excel, index_col=0, engine="calamine")


def as_parquet(table: pd.DataFrame) -> tuple[bytes, Callable[..., object]]:
    return table.to_parquet(), pd.read_parquet


def as_json(table: pd.DataFrame) -> tuple[bytes, Callable[..., object]]:
    return table.to_json(date_format="iso").encode(), pd.read_json


def as_report(table: pd.DataFrame) -> tuple[bytes, Callable[..., object]]:
    """With a title, quoted dates, gaps and a footer, which the floor is told to skip."""
    text = table.mask(table % 1 < 0.01).to_csv(date_format='"%Y-%m-%d %H:%M"', quotechar="'")
    floor = partial(pd.read_csv, index_col=0, parse_dates=True, skiprows=2, nrows=len(table))
    return f"Prices\n\n{text}\nSource: the exchange\n".encode(), floor


def seconds(work: Callable[..., object], argument: object) -> float:
    """The least CPU time of two runs, with that of the process which parses a workbook."""
    times = []
    for _ in range(2):
        start = sum(os.times()[2:4]) + time.process_time()
        work(argument)
        times.append(sum(os.times()[2:4]) + time.process_time() - start)
    return min(times)


def told_the_layout(floor: Callable[..., object], data: bytes) -> None:
    floor(io.BytesIO(data))


def peak_megabytes(data: bytes) -> float:
    """Python's and NumPy's peak plus Arrow's, which bounds their joint peak from above."""
    usual = pa.default_memory_pool()
    _POOLS.append(pool := pa.proxy_memory_pool(usual))
    pa.set_memory_pool(pool)
    tracemalloc.start()
    cs.read_table(data)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    pa.set_memory_pool(usual)
    return (peak + pool.max_memory()) / 2**20


def refuse(data: bytes) -> None:
    try:
        cs.read_table(data)
    except cs.InputError:
        return
    raise AssertionError("an oversize file was read")


def main() -> None:
    print(f"{'file':8}{'rows':>10}{'columns':>8}{'MB':>6}{'CPU s':>7}{'x floor':>8}{'peak MB':>8}")
    ratios = []
    for write, rows, columns in (
        (as_csv, 10_000, 3),
        (as_csv, 1_000_000, 3),
        (as_csv, 2000, 499),
        (as_german, 100_000, 3),
        (as_report, 1_000_000, 3),
        (as_xlsx, 30_000, 3),
        (as_parquet, 100_000, 3),
        (as_json, 100_000, 3),
    ):
        data, floor = write(prices(rows, columns))
        own, peer = seconds(cs.read_table, data), seconds(partial(told_the_layout, floor), data)
        print(
            f"{write.__name__[3:]:8}{rows:10,}{columns:8}{len(data) / 2**20:6.1f}{own:7.2f}"
            f"{own / peer:8.1f}" + (f"{peak_megabytes(data):8.0f}" if rows == 1_000_000 else "")
        )
        if rows == 1_000_000:
            ratios.append(own / peer)
    at_most("a million rows: our time over pandas', at worst", max(ratios), 2)
    for name, data in (
        ("51 MB", b"1,2\n" * (51 * 2**18)),
        ("2,000,000 rows", b"1,2\n" * 2_000_000),
        ("5,000 columns", (b"1," * 5000 + b"\n") * 2000),
    ):
        print(f"refusing {name}: {seconds(refuse, data):.2f} s")


if __name__ == "__main__":
    main()
