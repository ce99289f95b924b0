"""What kind of file some bytes are, and the text inside a zip or gzip file."""

import gzip
import io
import zipfile
import zlib
from enum import Enum, auto

from engine.data.reading.options import MAX_BYTES, MAX_UNPACKED_BYTES
from engine.errors import InputError

_TEXT_ENDINGS = (".csv", ".tsv", ".txt", ".json", ".jsonl")


class Format(Enum):
    TEXT = auto()
    WORKBOOK = auto()
    PARQUET = auto()


def unpack(data: bytes) -> tuple[bytes, Format]:
    """The bytes to read, and their format. A file's name plays no part: it is often wrong."""
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        return data, Format.WORKBOOK
    try:
        if data.startswith(b"\x1f\x8b"):
            text = gzip.GzipFile(fileobj=io.BytesIO(data)).read(MAX_BYTES + 1)
            check_unpacked(len(data), len(text), MAX_BYTES)
            data = text
        elif data.startswith(b"PK\x03\x04"):
            return _unzip(data)
    except (zipfile.BadZipFile, zlib.error, OSError, EOFError, RuntimeError):
        raise damaged() from None
    return data, Format.PARQUET if data.startswith(b"PAR1\x15") else Format.TEXT


def _unzip(data: bytes) -> tuple[bytes, Format]:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        size = sum(member.file_size for member in archive.infolist())
        names = [name for name in archive.namelist() if not name.startswith("__MACOSX")]
        if "content.xml" in names or any(name.startswith("xl/workbook.") for name in names):
            check_unpacked(len(data), size, MAX_UNPACKED_BYTES)
            return data, Format.WORKBOOK
        texts = [name for name in names if name.lower().endswith(_TEXT_ENDINGS)]
        # A download may hold a description in JSON beside its table.
        texts = [name for name in texts if ".json" not in name[-6:].lower()] or texts
        if len(texts) != 1:
            raise InputError(
                "The file is an archive, but not a workbook or a single zipped CSV file. "
                "Unpack it, or save the table as CSV or xlsx."
            )
        # zipfile reads no more of a member than its stated size, so that is a true bound.
        check_unpacked(len(data), archive.getinfo(texts[0]).file_size, MAX_BYTES)
        return archive.read(texts[0]), Format.TEXT


def check_unpacked(packed: int, unpacked: int, limit: int) -> None:
    if unpacked > limit:
        raise InputError(
            f"The file takes {max(packed / 2**20, 0.1):.1f} MB, but it is compressed, and once "
            f"unpacked it is over the limit of {limit >> 20:,} MB. Keep only the sheets, columns "
            "and dates that you need."
        )


def damaged() -> InputError:
    return InputError("The file is damaged or incomplete. Download or save it again.")
