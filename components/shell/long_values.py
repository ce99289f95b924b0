"""A value too long for a link stays in the upload store, and the link holds `stored:HASH`."""

import re

from engine import InputError
from engine.data.upload_store import content_hash, upload_store

LONGEST_IN_A_LINK = 4000

_REFERENCE = re.compile(r"stored:([0-9a-f]{32})")
# A slider changes one number of a long recipe many times a second. Cut at every 400th comma,
# the new text shares all its chunks but one with the old, and only that one takes up room.
_CHUNK = re.compile(r"(?:[^,]*+,){400}|.+", re.DOTALL)


def is_long(text: str) -> bool:
    """Whether the text is a long value, or stands for one."""
    return len(text) > LONGEST_IN_A_LINK or _REFERENCE.fullmatch(text) is not None


def shorten(text: str) -> str:
    """What a link holds for `text`. Raises `StoreFull`."""
    if not is_long(text):
        return text
    digest, entries = value_entries(text)
    if not upload_store().has(*entries):
        upload_store().put(entries)
    return f"stored:{digest}"


def spell_out(text: str) -> str:
    """The inverse of `shorten`."""
    reference = _REFERENCE.fullmatch(text)
    value = stored_value(reference[1]) if reference else text
    if value is None:
        raise InputError(
            "This setting is too long for a link, and this server does not hold it. Use the server "
            "that made the link, or save a project there and open it here."
        )
    return value


def stored_value(digest: str) -> str | None:
    store = upload_store()
    if (listing := store.get(f"value:{digest}")) is None:
        return None
    content = b"".join(store.get(f"chunk:{chunk}") or b"" for chunk in listing.decode().split())
    return content.decode() if content_hash(content) == digest else None


def value_entries(text: str) -> tuple[str, dict[str, bytes]]:
    """The text's hash, and the store's entries for it."""
    chunks = [chunk.encode(errors="replace") for chunk in _CHUNK.findall(text)]
    hashes, digest = [content_hash(chunk) for chunk in chunks], content_hash(b"".join(chunks))
    entries = {f"chunk:{name}": chunk for name, chunk in zip(hashes, chunks, strict=True)}
    return digest, entries | {f"value:{digest}": " ".join(hashes).encode()}
