"""Fills labels and figures into thousands of like texts at once."""

import secrets
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import orjson
import pyarrow as pa

from inventory.tables.formats.large_csv import taken
from inventory.tables.labels import Floats, Indices, Labels

# By chance, so that no text of a user's can hold it.
_OPENING, _OF_LABELS = f"<{secrets.token_hex(6)} ", b"-1 0"
LABELS = _OPENING.encode() + _OF_LABELS + b">"
_AT_ONCE = 8000  # Pieces: a megabyte or so, which the processor's cache holds.


@cache
def figure_mark(place: int, times: float = 1) -> str:
    """What stands for the figure at a place, times something. JSON's quotes are part of it."""
    return f"{_OPENING}{place} {times!r}>"


@cache
def _read(mark: bytes) -> tuple[int, float]:
    place, times = mark.split()
    return int(place), float(times)


@dataclass(frozen=True, eq=False)
class Pattern:
    """Texts of some `sizes`. After each come the labels (-1), a figure, or nothing (-2)."""

    text: bytes
    sizes: Indices
    places: Indices
    times: Floats

    @classmethod
    def of(cls, marked: bytes) -> "Pattern":
        """From a text with its marks."""
        first, *rest = marked.split(_OPENING.encode())
        marks, texts = [], [first]
        for mark, _end, text in (each.partition(b">") for each in rest):
            marks.append(_read(mark))
            if mark != _OF_LABELS and text[:1] == b'"':
                texts[-1], text = texts[-1][:-1], text[1:]
            texts.append(text)
        places, times = map(np.array, zip(*marks, (-2, 0.0), strict=True))
        return cls(b"".join(texts), np.array(list(map(len, texts))), places, times)


def fill(
    patterns: Labels, labels: Sequence[bytes], figures: Floats, starts: Indices
) -> Iterator[memoryview]:
    """Each pattern with its labels, and with its figures, which begin at its start.

    All texts and values are laid end to end, and Arrow copies them out in their order.
    """
    kinds: Sequence[Pattern] = patterns.names
    lengths = np.array([len(each.sizes) for each in kinds])
    counts = lengths[patterns.codes]
    owner = np.repeat(np.arange(len(counts)), counts)
    piece = np.arange(len(owner)) + (lengths.cumsum()[patterns.codes] - counts.cumsum())[owner]
    places = np.concatenate([each.places for each in kinds])[piece]
    is_figure = np.flatnonzero(places >= 0)
    times = np.concatenate([each.times for each in kinds])[piece[is_figure]]
    values = figures[starts[owner[is_figure]] + places[is_figure]] * times
    numbers = orjson.dumps(values, option=orjson.OPT_SERIALIZE_NUMPY)[1:-1]
    commas = np.flatnonzero(np.frombuffer(numbers, np.uint8) == ord(","))
    sizes = [*(each.sizes for each in kinds), np.array([0, *map(len, labels)])]
    ends = np.concatenate(sizes).cumsum()
    # Each comma between two numbers is a piece too, which is never taken.
    around = np.column_stack([commas, commas + 1]).ravel()
    ends = np.concatenate([[0], ends, ends[-1] + around, [ends[-1] + len(numbers)]])
    data = b"".join([*(each.text for each in kinds), *labels, numbers])
    buffers = [None, pa.py_buffer(ends.astype(np.int32)), pa.py_buffer(data)]
    nothing = lengths.sum()
    after = np.where(places == -1, nothing + 1 + owner, nothing)
    after[is_figure] = nothing + 1 + len(labels) + 2 * np.arange(len(values))
    pieces = pa.Array.from_buffers(pa.binary(), len(ends) - 1, buffers)
    for first in range(0, len(piece), _AT_ONCE):
        part = slice(first, first + _AT_ONCE)
        filled = taken(pieces, np.column_stack([piece[part], after[part]]).ravel())
        yield memoryview(filled.buffers()[2])[: filled.total_values_length]
