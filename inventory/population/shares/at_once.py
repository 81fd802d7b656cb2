"""Reads many mixes or lists of techniques at once.

Only what is plainly right is read here. The rest goes one by one to `values.read_value`, which
knows every spelling and words every fault.
"""

import re
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from typing import Any

import numpy as np
import numpy.typing as npt
import pyarrow as pa
import pyarrow.compute as pc

from factors.vocabulary import TECHNIQUES
from inventory.population.columns import Column
from inventory.population.shares.table import ShareTable
from inventory.population.values import MIX_WITHIN, BadValueError, read_choice
from inventory.tables.formats.large_csv import arrow_texts, letters_of, spans, taken, to_numpy
from inventory.tables.labels import Floats, Indices, Mask

_MOST_PARTS, _MOST_SPELLINGS, _AT_ONCE, _THREADS = 12, 500, 25_000, 2
_NUMBER = r"^\d{1,15}(\.\d*)?([eE]-?\d\d?)?$"
# Other ways to write a share, each with the letters that show it.
_RESPELLED = ((b",|", r"\||,([A-Za-z]| +[A-Za-z])", r";\1"), (b"=", "=", ":"))


def read_shares(column: Column, names: Sequence[Any], one: Callable[[Any], Any]) -> ShareTable:
    """`one` reads a single name."""
    keys, texts = sorted(column.choices), arrow_texts(names)
    table, sound = ShareTable.blank(keys, len(names)), np.empty(len(names), dtype=bool)
    batches = [slice(start, start + _AT_ONCE) for start in range(0, len(texts), _AT_ONCE)]
    with ThreadPoolExecutor(_THREADS) as pool:
        read = pool.map(lambda rows: _batch(column, keys, texts[rows]), batches)
        for rows, (places, fractions, sound[rows]) in zip(batches, read, strict=True):
            table, width = table.widened(places.shape[1]), slice(places.shape[1])
            table.places[rows, width], table.fractions[rows, width] = places, fractions
    odd = np.flatnonzero(~sound).tolist()
    table.places[odd], table.fractions[odd] = len(keys), 0
    return table.with_names(odd, [one(names[row]) for row in odd])


def _batch(
    column: Column, keys: list[str], chunks: Any
) -> tuple[npt.NDArray[np.int16], Floats, Mask]:
    """Each text's keys in order, their fractions, and whether that is all there is to say."""
    texts = _respelled(pa.concat_arrays(chunks.chunks))
    counts, place, share, empty, has_share = _parts(column, keys, texts)
    rows = np.repeat(np.arange(len(texts)), counts)
    sound = counts <= _MOST_PARTS
    sound[rows[((place == len(keys)) | ~(share >= 0)) & ~empty]] = False
    if column.kind == "mix":
        bare = rows[~has_share & ~empty]
        sound[bare[counts[bare] > 1]] = False
        empty |= share == 0
    kept = ~empty & sound[rows]
    nth = np.arange(len(rows)) - (counts.cumsum() - counts)[rows]
    # A row for each part, so that every step runs along all the texts.
    shape = max(min(counts.max(), _MOST_PARTS), 1), len(texts)
    places, written = np.full(shape, len(keys), np.int16), np.zeros(shape)
    at = nth * len(texts) + rows
    if not kept.all():
        at, place, share = at[kept], place[kept], share[kept]
    places.ravel()[at], written.ravel()[at] = place, share
    total = written.sum(axis=0)
    places, written = _in_order(places, written)
    sound &= ~((places[1:] == places[:-1]) & (places[1:] < len(keys))).any(axis=0)
    if column.kind == "mix":
        whole = np.abs(total / np.where(total > 10, 100, 1) - 1) < MIX_WITHIN * 0.99
        return (
            places.T,
            (written / np.where(total > 0, total, 1)).T,
            sound & (whole | (counts == 0)),
        )
    groups = [*(TECHNIQUES[key].rivals for key in keys), ""]
    rivals = np.unique(groups, return_inverse=True)[1][places]
    for each in rivals:
        sound &= (written * (rivals == each)).sum(axis=0) <= 100
    return places.T, written.T / 100, sound


def _respelled(texts: Any) -> Any:
    """With decimal points, colons and semicolons."""
    letters = texts.buffers()[2].to_pybytes()
    if b"," in letters:
        signs = np.frombuffer(letters, np.uint8).copy()
        is_digit = signs - np.uint8(ord("0")) < 10
        is_mark = np.append(False, is_digit[:-1]) & np.append(is_digit[1:], False)
        bounds = letters_of(texts)[1]
        is_mark[np.clip([bounds - 1, bounds], 0, len(signs) - 1)] = False  # Not across two texts.
        signs[is_mark & (signs == ord(","))] = ord(".")
        letters = signs.tobytes()
        buffers = [*texts.buffers()[:2], pa.py_buffer(letters)]
        texts = pa.Array.from_buffers(pa.string(), len(texts), buffers)
    for marks, pattern, plain in _RESPELLED:
        if any(mark in letters for mark in marks):
            texts = pc.replace_substring_regex(texts, pattern, plain)
    return texts


def _in_order(
    places: npt.NDArray[np.int16], written: Floats
) -> tuple[npt.NDArray[np.int16], Floats]:
    """Each text's parts by their keys. numpy's own sort is slow along so short an axis."""
    marked = places * _MOST_PARTS + np.arange(len(places), dtype=np.int16)[:, None]
    for last in range(1, len(marked)):
        for right in range(last, 0, -1):
            pair = marked[right - 1], marked[right]
            marked[right - 1], marked[right] = np.minimum(*pair), np.maximum(*pair)
    places = marked // _MOST_PARTS
    at = (marked - places * _MOST_PARTS).astype(np.intp) * len(marked[0]) + np.arange(
        len(marked[0])
    )
    return places, written.take(at)


def _parts(
    column: Column, keys: list[str], texts: Any
) -> tuple[Indices, npt.NDArray[np.int16], Floats, Mask, Mask]:
    """How many `key:share` each text has; and of each, its key's place, its share, whether it is
    blank, and whether it has a share. Arrow's own splitting takes twice as long.
    """
    letters, bounds = letters_of(texts)
    begins_text = np.zeros(len(letters) + 1, dtype=bool)
    begins_text[bounds] = True
    is_cut = begins_text.copy()
    is_cut[:-1] |= (letters | 1) == ord(";")  # So is the colon, its neighbour.
    cuts = np.flatnonzero(is_cut)
    first = begins_text[cuts]
    # A sign that is out of place stays in a key, which is then not known.
    signs = np.append(letters[cuts[:-1]], 0) * ~first
    is_share = signs == ord(":")
    is_share[1:] &= ~is_share[:-1]
    parts, shares = np.flatnonzero(~is_share), np.flatnonzero(is_share)
    counts = np.zeros(len(texts), np.intp)
    counts[bounds[1:] > bounds[:-1]] = np.diff(np.flatnonzero(first[parts]))
    parts = parts[:-1]
    starts, ends = (cuts + (signs == ord(";")))[parts], cuts[1:][parts]
    has_share = is_share[1:][parts]
    named = spans(texts, starts, ends).dictionary_encode()
    spellings = named.dictionary.to_pylist()
    known = np.full(len(spellings), len(keys), np.int16)
    for code, spelling in enumerate(spellings[:_MOST_SPELLINGS]):
        with suppress(BadValueError):
            if spelling and not re.search(r"[,\n%:;]", spelling):
                known[code] = keys.index(read_choice(column, spelling))
    share = np.full(len(parts), 100.0)
    share[has_share] = _numbers(spans(texts, cuts[shares] + 1, cuts[1:][shares]))
    place = known.take(to_numpy(named.indices, np.int32))
    return counts, place, share, (starts == ends) & ~has_share, has_share


def _numbers(texts: Any) -> Floats:
    """NaN for what is no plain number, with or without a percent sign."""
    letters = texts.buffers()[2].to_pybytes()
    if b" " in letters or b"%" in letters:
        texts = pc.ascii_ltrim(pc.ascii_rtrim(texts, " %"), " ")
    with suppress(pa.ArrowInvalid):
        numbers = to_numpy(texts.cast(pa.float64()), np.float64)
        return np.where(np.isfinite(numbers), numbers, np.nan)
    plain = to_numpy(pc.match_substring_regex(texts, _NUMBER).cast(pa.int8()), np.int8) > 0
    found = np.full(len(texts), np.nan)
    found[plain] = to_numpy(taken(texts, np.flatnonzero(plain)).cast(pa.float64()), np.float64)
    return found
