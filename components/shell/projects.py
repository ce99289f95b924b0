"""A project: one zip file with a page's link, its pins and all the stored data that they name."""

import io
import json
import lzma
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from typing import IO

from components.controls import Upload
from components.page import Page
from components.shell.long_values import stored_value, value_entries
from components.shell.pins import read_pins
from components.state import Link, State
from engine import InputError
from engine.data import tables
from engine.data.upload_store import HASH, content_hash, upload_store

FORMAT = "copulascope-project"
# A change of format raises this, and `Project.unpack` goes on reading the older ones.
VERSION = 1
MAX_PROJECT_BYTES = 500 * 2**20

_MANIFEST = "project.json"
_MAX_MANIFEST_BYTES = 2**21
_MEMBER = re.compile(r"(files|values|tables)/([0-9a-f]{32})(?:/(header|dates|\d+))?")
_DAMAGE = (
    *(zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError),
    *(KeyError, ValueError, TypeError, AttributeError),
)


class _Refusal(InputError):
    """A project that is sound, and still cannot be used here."""


@dataclass
class Project:
    """The three kinds of data are by hash."""

    route: str
    link: Link
    files: dict[str, bytes] = field(default_factory=dict)
    tables: dict[str, dict[str, bytes]] = field(default_factory=dict)
    values: dict[str, str] = field(default_factory=dict)

    @classmethod
    def gather(cls, route: str, link: Link) -> tuple["Project", bool]:
        """The project of a link, and whether the store held all that the link names."""
        project, complete = cls(route, link), True
        for digest in dict.fromkeys(named_hashes(link)):
            if (content := upload_store().get(digest)) is not None:
                project.files[digest] = content
            elif tables.is_available(digest):
                project.tables[digest] = tables.parts(digest)
            if (value := stored_value(digest)) is not None:
                project.values[digest] = value
            complete &= any(digest in p for p in (project.files, project.tables, project.values))
        return project, complete

    def pack(self) -> bytes:
        manifest = {"format": FORMAT, "version": VERSION, "route": self.route, "link": self.link}
        members = {_MANIFEST: json.dumps(manifest, indent=1).encode()}
        members |= {f"files/{digest}": content for digest, content in self.files.items()}
        members |= {f"values/{digest}": text.encode() for digest, text in self.values.items()}
        for digest, parts in self.tables.items():
            members |= {f"tables/{digest}/{name}": part for name, part in parts.items()}
        _check_size(sum(map(len, members.values())))
        packed = io.BytesIO()
        with zipfile.ZipFile(packed, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, content in members.items():
                archive.writestr(name, content)
        return packed.getvalue()

    @classmethod
    def unpack(cls, file: IO[bytes]) -> "Project":
        """All data is checked against its hash, so a project cannot change what others stored."""
        try:
            with zipfile.ZipFile(file) as archive:
                _check_size(sum(member.file_size for member in archive.infolist()))
                project = cls(*_read_manifest(archive))
                project._read_data(archive)
        except _Refusal:
            raise
        except _DAMAGE:
            raise InputError(
                "This is not a Copulascope project, or it is damaged. Choose a file made by Save "
                "project. A table of data is added on the Data page."
            ) from None
        return project

    def _read_data(self, archive: zipfile.ZipFile) -> None:
        for member in archive.infolist():
            if not (match := _MEMBER.fullmatch(member.filename)):
                continue
            with archive.open(member) as stream:
                (kind, digest, part), content = match.groups(), stream.read(member.file_size)
            if kind == "tables":
                self.tables.setdefault(digest, {})[part] = content
            elif content_hash(content) != digest:
                raise ValueError(member.filename)
            elif kind == "files":
                self.files[digest] = content
            else:
                self.values[digest] = content.decode()
        for digest, parts in self.tables.items():
            table = tables.from_parts(parts)
            if table != digest:
                raise ValueError(digest)
            self.tables[digest] = table.entries

    def entries(self) -> dict[str, bytes]:
        """What the upload store must hold for the link to open."""
        entries = dict(self.files)
        for digest, parts in self.tables.items():
            entries |= {tables.part_key(digest, name): part for name, part in parts.items()}
        for text in self.values.values():
            entries |= value_entries(text)[1]
        return entries

    def file_names(self, page: Page) -> dict[str, str]:
        names = {digest: f"File {digest[:6]}" for digest in self.files}
        for link in _scenes(self.link):
            for control in page.controls:
                with suppress(InputError):
                    if isinstance(control, Upload):
                        names |= dict(control.read(link.get(control.key, ""), State()))
        return {digest: names[digest] for digest in self.files}


def named_hashes(link: Link) -> Iterator[str]:
    """The hashes in a link, in its pins and in their long values."""
    for scene in _scenes(link):
        for digest in HASH.findall(" ".join(scene.values())):
            yield digest
            yield from HASH.findall(stored_value(digest) or "")


def _scenes(link: Link) -> list[Link]:
    own = {key: text for key, text in link.items() if not re.fullmatch(r"pin\d", key)}
    return [*(pin.link for pin in read_pins(link)), own]


def _read_manifest(archive: zipfile.ZipFile) -> tuple[str, Link]:
    with archive.open(_MANIFEST) as stream:
        manifest = json.loads(stream.read(_MAX_MANIFEST_BYTES))
    if manifest["format"] != FORMAT:
        raise ValueError(manifest["format"])
    if manifest["version"] > VERSION:
        raise _Refusal(
            f"This project was saved by a later release, in format {manifest['version']}; this "
            f"release reads format {VERSION}. Upgrade Copulascope to open it."
        )
    route, link = manifest["route"], manifest["link"]
    if not all(isinstance(text, str) for text in (route, *link.values())):
        raise TypeError(link)
    return route, link


def _check_size(size: int) -> None:
    if size > MAX_PROJECT_BYTES:
        raise _Refusal(
            f"The project's data is over {MAX_PROJECT_BYTES >> 20} MB when unpacked. Save it with "
            "fewer files or pins."
        )
