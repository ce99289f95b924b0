"""The program that parses a workbook, in a process of its own. See `workbooks.py` for why.

Requests and replies are pickled. The first request is the workbook's bytes, and its reply the
names of the visible sheets. Each later request names a sheet, and its reply is the sheet's next
rows. A reply that is a string says what went wrong. The engine is not imported, to start quickly.
"""

import contextlib
import io
import pickle
import sys
from collections.abc import Iterator
from typing import Any

_MEMORY_BYTES = 2 * 2**30
_CELLS_IN_A_REPLY = 20_000


def _limit_memory() -> None:
    if sys.platform != "win32":
        import resource

        with contextlib.suppress(ValueError, OSError):
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (_MEMORY_BYTES, _MEMORY_BYTES))


def _batches(sheet: Any) -> Iterator[list[tuple[int, list[Any]]]]:
    """The rows that hold anything, with their numbers, from column A to their last cell."""
    margin = [""] * (sheet.start[1] if sheet.start else 0)
    batch, cells = [], 0
    for line, values in enumerate(sheet.iter_rows(), 1):
        if values.count("") < len(values):
            while values[-1] == "":
                values.pop()
            batch.append((line, margin + values))
            cells += len(margin) + len(values)
        if cells > _CELLS_IN_A_REPLY:
            yield batch
            batch, cells = [], 0
    yield batch


def _reply(value: object) -> None:
    pickle.dump(value, sys.stdout.buffer)
    sys.stdout.buffer.flush()


def main() -> None:
    import python_calamine as calamine

    _limit_memory()
    try:
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(pickle.load(sys.stdin.buffer)))
        shown = (calamine.SheetTypeEnum.WorkSheet, calamine.SheetVisibleEnum.Visible)
        _reply(
            [sheet.name for sheet in book.sheets_metadata if (sheet.typ, sheet.visible) == shown]
        )
        current = None
        while True:
            name = pickle.load(sys.stdin.buffer)
            if name != current:
                current, batches = name, _batches(book.get_sheet_by_name(name))
            _reply(next(batches, []))
    except calamine.PasswordError:
        _reply("password")
    except MemoryError:
        _reply("memory")
    except BaseException as error:  # a panic in Rust is no Exception
        _reply("memory" if "limit exceeded" in str(error) else "damaged")


if __name__ == "__main__":
    main()
