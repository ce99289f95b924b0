"""The sheets of an xlsx, xlsb, xls or ods workbook, as rows of text.

calamine parses a whole sheet in one call, into a full rectangle of cells, and aborts its process
if that does not fit in memory: one stray cell far from the table is enough. So it runs in a process
of its own, which has a memory limit and can be stopped at any checkpoint.
"""

import pickle
import subprocess
import sys
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import contextmanager, suppress
from typing import Any

from engine.data.reading import workbook_process
from engine.data.reading.archives import damaged
from engine.data.reading.cells import Row, as_text
from engine.data.reading.options import HEAD_ROWS, check_shape
from engine.errors import InputError
from engine.supervision import checkpoint

_SECONDS_BETWEEN_CHECKPOINTS = 0.02
_REFUSALS = {
    "password": "The workbook has a password. Save it without one.",
    "memory": "The workbook needs more than 2 GB of memory. A stray cell far below or beside the "
    "table can cause this. Copy the table to a new workbook, or save it as CSV.",
}


@contextmanager
def open_sheets(data: bytes) -> Iterator[dict[str, Iterator[Row]]]:
    """The rows of each visible sheet, read as they are asked for."""
    # -P keeps this folder, with its numbers.py, from hiding the standard library's modules.
    command = [sys.executable, "-P", workbook_process.__file__]
    pipe = subprocess.PIPE
    process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=pipe)
    thread = ThreadPoolExecutor(1)

    def ask(request: bytes | str) -> Any:
        checkpoint()
        reply = thread.submit(_exchange, process, request)
        while not wait([reply], _SECONDS_BETWEEN_CHECKPOINTS).done:
            checkpoint()
        if isinstance(answer := reply.result(), str):
            raise InputError(_REFUSALS[answer]) if answer in _REFUSALS else damaged()
        return answer

    try:
        yield {name: _rows(ask, name) for name in ask(data)}
    finally:
        process.kill()
        thread.shutdown()
        with suppress(OSError), process:  # closes the pipes, of which one may be broken
            pass


def _exchange(process: Any, request: bytes | str) -> Any:
    try:
        pickle.dump(request, process.stdin)
        process.stdin.flush()
        return pickle.load(process.stdout)
    except (EOFError, OSError, pickle.UnpicklingError):
        last_words = process.stderr.read().decode(errors="replace")
    if "ModuleNotFoundError" in last_words:
        raise ModuleNotFoundError("Reading a workbook needs the package python-calamine.")
    return "memory" if "memory allocation" in last_words or not last_words else "damaged"


def _rows(ask: Callable[[str], Any], sheet: str) -> Iterator[Row]:
    previous = 0
    while batch := ask(sheet):
        for line, values in batch:
            check_shape(line - HEAD_ROWS, 1)
            # Empty rows matter only where they may part a title from the table.
            yield from ((empty, []) for empty in range(previous + 1, min(line, HEAD_ROWS + 1)))
            yield line, [as_text(value) for value in values]
            previous = line
