"""A result as it is stored: a line of English JSON, then a line with the messages that it holds.

So a saved result shows in any language. One that has no second line stays English.
"""

import json
from collections.abc import Iterator, Mapping
from datetime import date
from typing import Any

import numpy as np

from factors.message import Message
from factors.vocabulary import former_wordings
from inventory.language import has_words, in_language
from inventory.ledger.result import Result
from inventory.reports.formats import to_json

_Path = tuple[str | int, ...]


def to_stored(result: Mapping[str, Any]) -> bytes:
    """The bytes to store for a result."""
    numbers: dict[str, int] = {}

    def encoded(value: object) -> object:
        """A message is written once, after its arguments, and stands as its number in a list."""
        if isinstance(value, Message):
            arguments: Any = value.arguments
            if isinstance(arguments, dict):
                arguments = {name: encoded(each) for name, each in arguments.items()}
            else:
                arguments = list(map(encoded, arguments))
            entry = json.dumps([value, value.template, arguments])
            return [numbers.setdefault(entry, len(numbers))]
        if isinstance(value, date):
            return {"date": value.isoformat()[:10]}
        if isinstance(value, np.generic):
            return value.item()
        return value if isinstance(value, str | int | float | None) else encoded(str(value))

    lines = {place: line for place, line in enumerate(result.get("lines", ())) if has_words(line)}
    worded = {**result, "lines": lines, "populations": []}
    places = [[path, encoded(message)] for path, message in _messages_in(worded, ())]
    with in_language("en"):
        english = to_json(result)
    messages = f'{{"messages": [{", ".join(numbers)}], "places": {json.dumps(places)}}}\n'
    return english + messages.encode()


def stored_json(stored: bytes) -> bytes:
    """The result's JSON, as it was on the day."""
    return b"".join(stored.partition(b"\n")[:2])


def from_stored(stored: bytes) -> Result:
    """The result, with its messages in their places."""
    english, _newline, rest = stored.partition(b"\n")
    result: Result = json.loads(english)
    if not rest:
        return result
    table, messages, today = json.loads(rest), list[Message](), former_wordings()

    def decoded(value: Any) -> Any:
        if isinstance(value, list):
            return messages[value[0]]
        return date.fromisoformat(value["date"]) if isinstance(value, dict) else value

    for text, template, arguments in table["messages"]:
        if isinstance(arguments, dict):
            arguments = {name: decoded(each) for name, each in arguments.items()}
        else:
            arguments = tuple(map(decoded, arguments))
        if isinstance(template, str):
            messages.append(Message(text, today.get(template, template), arguments))
        else:
            one, several = (today.get(form, form) for form in template)
            messages.append(Message(text, (one, several), arguments))
    for (*outer, last), message in table["places"]:
        holder: Any = result
        for key in outer:
            holder = holder[key]
        holder[last] = decoded(message)
    return result


def _messages_in(value: object, path: _Path) -> Iterator[tuple[_Path, Message]]:
    if isinstance(value, Message):
        yield path, value
    elif isinstance(value, dict | list | tuple):
        for key, each in value.items() if isinstance(value, dict) else enumerate(value):
            yield from _messages_in(each, (*path, key))
