"""The arguments of Python's functions, which may name files."""

import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import TypeAlias

from inventory.request.options import PARTS, FileOptions, Options, SettingOptions, only, stated
from inventory.request.source import Source, source_of

File: TypeAlias = str | os.PathLike[str] | bytes
Table: TypeAlias = File | Iterable[Mapping[str, object]]


class FileKeywords(FileOptions, total=False):
    """Those of `read_population`.

    Attributes:
        reading: A saved reading: its file's path or bytes, or its JSON as a dictionary.
        lang: `en`, `fr` or `es`: the language of messages and names. Keys and numbers stay.
    """

    reading: File | Mapping[str, object] | None
    lang: str | None


class Keywords(FileKeywords, SettingOptions, total=False):
    """Those of `calculate`.

    Attributes:
        factors: The user's own factors: a file's path or bytes, or rows as dictionaries.
        inputs: What was bought, each with a quantity and its unit, and an item or a factor.
        farm: Its name, or `{"name": ...}`, marks the rows as one farm, which adds advice.
        scenarios: Changes to set beside a farm.
    """

    factors: Table | None
    inputs: Sequence[Mapping[str, object]] | None
    farm: str | Mapping[str, object] | None
    scenarios: Sequence[Mapping[str, object]] | None


def from_keywords(table: Table, keywords: Mapping[str, object]) -> tuple[Source, Options]:
    """The arguments of a call, with the files that they name read."""
    if unknown := keywords.keys() - Keywords.__annotations__.keys():
        raise TypeError(f"unknown option {min(unknown)!r}")
    paths = {
        key: Path(path).read_bytes() or b"\n"  # An empty file is refused; empty bytes are none.
        for key in ("factors", "reading")
        if isinstance(path := keywords.get(key), str | os.PathLike) and path
    }
    options = stated({**keywords, **paths, "lang": None})
    # marshmallow is imported only where needed: it is slow to load, and a CSV file needs none.
    if parts := only(options, PARTS):
        from inventory.request.json_request import read_parts

        options |= read_parts(parts)
    content = Path(table).read_bytes() if isinstance(table, str | os.PathLike) else table
    return source_of(content), options
