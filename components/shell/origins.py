"""The link's `origins`: the names of the files behind a table that has left the Data page."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import asdict

from components.state import Link
from engine.data.reading.options import Options
from engine.data.upload_store import HASH
from engine.data.uploads import Origin


def read_origins(link: Link) -> dict[str, Origin]:
    """Damaged text is dropped: it changes no number, and a snippet then asks for the name."""
    try:
        return {
            table: Origin((str(first), *map(str, others)), Options(**options))
            for table, ((first, *others), options) in json.loads(link["origins"]).items()
        }
    except (KeyError, ValueError, TypeError, AttributeError, RecursionError):
        return {}


def write_origins(origins: Mapping[str, Origin], values: Iterable[str]) -> Link:
    """The origins of just the tables that these link values name."""
    named = set(HASH.findall(" ".join(values))) if origins else set()
    listed = {
        table: [names, {name: value for name, value in asdict(options).items() if value}]
        for table, (names, options) in origins.items()
        if table in named
    }
    text = json.dumps(listed, separators=(",", ":"), ensure_ascii=False)
    return {"origins": text} if listed else {}
