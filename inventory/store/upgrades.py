"""What a saved revision of an earlier format lacks. Databases and archives both go through it."""

import json
import zlib
from collections.abc import Mapping
from typing import Any

from inventory.ledger.completeness import lacks_of


def in_format_2(revision: Mapping[str, Any]) -> dict[str, str | bytes]:
    """The new `options` and `summary` of a revision of format 1. Its result stays as it is.

    In format 1 a farm kept to its animals, and techniques chose the account of nitrogen. The
    options now state those settings, and the summary whether its total is complete.
    """
    options, result = (json.loads(zlib.decompress(revision[x])) for x in ("options", "result"))
    summary = json.loads(revision["summary"])
    if "settings" in result:  # Else it is a list of own factors.
        used = {"boundary": "animals", "nitrogen": "ipcc"} | result["settings"]
        today = ("farm_gate", "flow") if "farm" in result else ("animals", "ipcc")
        for name, default in zip(("boundary", "nitrogen"), today, strict=True):
            if used[name] != default:
                options[name] = used[name]
        summary["complete"] = not any(lacks_of(result, total) for total in result["totals"][-1:])
    return {"options": zlib.compress(json.dumps(options).encode()), "summary": json.dumps(summary)}


def in_format_3(revision: Mapping[str, Any]) -> dict[str, str | bytes]:
    """The new `summary` of a revision of format 2, which names any factor set of its options."""
    options, summary = json.loads(zlib.decompress(revision["options"])), revision["summary"]
    if "factor_set" in options:
        summary = json.dumps(json.loads(summary) | {"factor_set": options["factor_set"]})
    return {"summary": summary}


def upgraded(revision: dict[str, Any], of_format: int) -> dict[str, Any]:
    """A revision of an archive of some format, as it is stored today."""
    for number, step in ((2, in_format_2), (3, in_format_3)):
        if of_format < number:
            revision = revision | step(revision)
    return revision
