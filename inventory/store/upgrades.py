"""What a saved revision of an earlier format lacks. Databases and archives both go through it."""

import json
import zlib
from collections.abc import Mapping
from typing import Any


def options_in_format_2(revision: Mapping[str, Any]) -> bytes:
    """A revision's packed options, with the settings that were defaults when it was saved.

    In format 1 a farm kept to its animals, and techniques chose the account of nitrogen.
    """
    options, result = (json.loads(zlib.decompress(revision[x])) for x in ("options", "result"))
    if isinstance(result, dict):  # Else it is a set of factors.
        used = {"boundary": "animals", "nitrogen": "ipcc"} | result["settings"]
        today = ("farm_gate", "flow") if "farm" in result else ("animals", "ipcc")
        for name, default in zip(("boundary", "nitrogen"), today, strict=True):
            if used[name] != default:
                options[name] = used[name]
    return zlib.compress(json.dumps(options).encode())
