"""A saved result, whose words are English, with those words in the reader's language."""

from collections.abc import Iterator
from typing import Any, cast

from factors.finished_english import Translator
from factors.language import SPOKEN, _
from factors.language.catalogue import ENGLISH
from inventory.ledger.result import Result

# The keys whose values are words of ours, and the parts that hold only keys and the user's own.
_WORDS = {"message", "subjects", "reason", "name", "formula", "caveat", "input", "typical"}
_WORDS |= {"range_for", "scope", "animals", "basis"}
_WITHOUT_WORDS = {"settings", "rows", "set", "profile", "applies_to", "populations"}


def translated(result: Result) -> Result:
    """A sentence that today's catalogue does not have stays English."""
    if SPOKEN.get() is ENGLISH:
        return result
    farm = result.get("farm")
    own = [farm["name"], *(each["name"] for each in farm["scenarios"])] if farm else []
    flocks = {herd.get("flock") for herd in result["populations"]}
    translate = Translator({*_names(result), *own})

    def walk(value: Any, key: str) -> Any:
        if key == "evidence" and value and value["flock"] not in flocks:
            value = value | {"flock": translate(value["flock"])}
        if isinstance(value, dict) and key not in _WITHOUT_WORDS:
            # A plan has the titles of its measures by their ids.
            return {x: walk(each, "name" if key == "measures" else x) for x, each in value.items()}
        if isinstance(value, list) and key not in _WITHOUT_WORDS:
            return [walk(each, "" if key == "measures" else key) for each in value]
        ours = isinstance(value, str) and key in _WORDS and value not in own
        return translate(value) if ours else value

    worded = {"steps", "input", "no_interval"}
    lines = [walk(x, "") if x.keys() & worded else x for x in result["lines"]]
    return cast(Result, walk({**result, "lines": ()}, "") | {"lines": lines})


def _names(result: Result) -> Iterator[str]:
    """What stands within our words as it is: citations, and the names of flocks and areas."""
    published = (each for found in result.get("footprint", ()) for each in found["published"])
    for factor in (*result["factors"].values(), *published):
        yield from (factor["source"], factor.get("table") or "")
    for herd in result["populations"]:
        # A flock that is named for its animal is translated with it.
        yield from (
            name
            for name in (str(herd.get(key) or "") for key in ("flock", "area"))
            if name and _(name) == name
        )
