"""What people call the animals, in five languages."""

from functools import cache

from factors.files import read_rows
from factors.spelling import plain
from factors.vocabulary import CATEGORIES, GROUPS, LABELS


@cache
def animal_names() -> dict[str, str]:
    """A category or a group, by every name for the whole of it in plain spelling."""
    names = {plain(name): key for key in (*CATEGORIES, *GROUPS) for name in (key, LABELS[key])}
    return names | word_list("animal_names", "meaning", "names")


def find_animal(text: str) -> str | None:
    """The category or group that a name stands for, if it is known."""
    return text if text in CATEGORIES else animal_names().get(plain(text))


@cache
def word_list(file: str, key: str, words: str) -> dict[str, str]:
    """From a file in data/reading: the `key` of each of the `words`, in plain spelling."""
    rows = read_rows(f"reading/{file}.csv")
    return {plain(word): row[key] for row in rows for word in row[words].split("|")}
