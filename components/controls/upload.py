"""Files that the user drops, chooses or pastes."""

import json
import re
from dataclasses import dataclass
from typing import NamedTuple

from components.controls.base import Control, Widget
from components.state import State
from engine import InputError
from engine.data.upload_store import upload_store

MAX_UPLOAD_BYTES = 50 * 2**20
_MAX_FILES = 50


class UploadedFile(NamedTuple):
    """`hash` is the key of the file's bytes in the upload store. `name` is the user's text."""

    hash: str
    name: str

    def content(self) -> bytes:
        found = upload_store().get(self.hash)
        if found is None:
            raise InputError(
                f"The upload of {self.name} has expired or was deleted. Add the same file again."
            )
        return found


@dataclass(frozen=True)
class Upload(Control):
    """A tuple of `UploadedFile`. The bytes go to the server apart; the link holds their hashes."""

    default: tuple[UploadedFile, ...] = ()

    def read(self, text: str, state: State) -> tuple[UploadedFile, ...]:
        try:
            files = [UploadedFile(*entry) for entry in json.loads(text or "[]")]
            sound = all(re.fullmatch("[0-9a-f]{32}", file.hash) for file in files)
        except (ValueError, TypeError, RecursionError):
            sound = False
        if not sound:
            raise InputError("The link's list of files is damaged. Add the files again.")
        names = {file.hash: str(file.name)[:120] for file in files}
        if len(names) > _MAX_FILES:
            raise InputError(f"At most {_MAX_FILES} files can be joined. Remove one first.")
        return tuple(UploadedFile(*entry) for entry in names.items())

    def write(self, value: tuple[UploadedFile, ...]) -> str:
        return json.dumps(value, separators=(",", ":"), ensure_ascii=False) if value else ""

    def edit(
        self, value: tuple[UploadedFile, ...], part: str, text: str, state: State
    ) -> tuple[UploadedFile, ...]:
        if part == "remove":
            return tuple(file for file in value if file.hash != text)
        added = self.read(text, state)
        return self.read(self.write(value + added), state) if part == "add" else added

    def widgets(self, value: tuple[UploadedFile, ...], state: State) -> list[Widget]:
        limits = "Up to 50 MB each."
        files = [file._asdict() for file in value]
        widget = {"kind": "upload", "id": self.key, "label": self.label, "files": files}
        return [widget | {"help": limits, "limit": MAX_UPLOAD_BYTES}]

    def describe(self, value: tuple[UploadedFile, ...], state: State) -> str:
        return ", ".join(file.name for file in value) or "none"
