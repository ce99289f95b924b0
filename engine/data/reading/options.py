"""What a caller may settle about a file, and the limits on its size."""

from dataclasses import dataclass, fields

from engine.errors import InputError

MAX_BYTES = 50 * 2**20
# A workbook's XML takes 5 to 10 times the room of the file, and up to 40 times in ods.
MAX_UNPACKED_BYTES = 1000 * 2**20
MAX_ROWS = 1_000_000
MAX_COLUMNS = 500
# As many one-digit cells as the largest file can hold.
MAX_CELLS = MAX_BYTES // 2
# Room for titles, headers and footers. A table must start within this many rows.
HEAD_ROWS = 1000

DATE_ORDERS = {"dmy": "day first", "mdy": "month first", "ymd": "year first"}
DECIMALS = {".": "decimal point", ",": "decimal comma"}


class NoTable(InputError):
    """A file or sheet with nothing in it that looks like a table of numbers."""


@dataclass(frozen=True)
class Options:
    """`date_order` and `decimal` settle only what the file itself leaves open."""

    date_order: str | None = None
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | None = None
    skip_unreadable: bool = False
    events: bool = False

    def __post_init__(self) -> None:
        for name, allowed in (("date_order", DATE_ORDERS), ("decimal", DECIMALS)):
            value = getattr(self, name)
            if value not in (None, *allowed):
                listed = " or ".join(map(repr, allowed))
                raise InputError(f"{name} = {value!r:.40} is not allowed: give {listed}.", name)

    def as_arguments(self) -> list[str]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return [f"{name}={value!r}" for name, value in values.items() if value]


def check_bytes(size: int) -> None:
    if size > MAX_BYTES:
        raise InputError(
            f"The file is larger than the limit of {MAX_BYTES >> 20} MB. Keep only the columns and "
            "dates that you need."
        )


def check_shape(rows: int, columns: int) -> None:
    for count, limit, what in (
        (rows, MAX_ROWS, "rows"),
        (columns, MAX_COLUMNS, "columns"),
        (rows * columns, MAX_CELLS, "cells"),
    ):
        if count > limit:
            raise InputError(
                f"The table has more than {limit:,} {what}, which is the limit. Keep only the "
                "columns and dates that you need."
            )
