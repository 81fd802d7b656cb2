"""A saved inventory worked out again, with other settings or another file."""

from typing import cast

from factors.language import _
from inventory.analysis.differences import Differences, differences
from inventory.problems import InputError
from inventory.reports.saved_words import translated
from inventory.request.options import Options, layered, only
from inventory.request.source import Source, source_of
from inventory.store.saved_work import Entry
from inventory.store.uploads import Upload
from inventory.web import saving
from inventory.web.query import Query

_FACTORS = {"factors", "factor_set"}


def recalculated(
    entry: Entry, changes: Query, file: Upload | None
) -> tuple[saving.Worked, Differences]:
    """The inventory by today's program and factors, with some changes; and how it differs."""
    (upload, source, options), before = changed(entry, changes, file), saving.result_of(entry)
    # A page adds intervals that no option asked for, and a revision should have them too.
    if "uncertainty" in before["settings"] and not options.keys() & {"draws", "seed"}:
        options.setdefault("uncertainty", before["settings"]["uncertainty"])
    after = saving.worked(upload, source, options)
    found = differences(translated(before), translated(after.result))
    if file and (scale := after.survey.answers.scale or 1) != 1:
        words = _(
            "The new file's figures are multiplied by {scale:g}. If they are in head, "
            "give scale 1.",
            scale=scale,
        )
        found["warnings"].append({"code": "scale", "message": words})
    return after, found


def changed(entry: Entry, changes: Query, file: Upload | None) -> tuple[Upload, Source, Query]:
    """The file, what it holds and the options of a recalculation."""
    upload, options = saving.reopened(entry)
    source = source_of(upload.data)
    layers: list[Options] = [options, changes]
    if file:  # What the old file said of its settings holds, unless the new one says otherwise.
        old, source = source, source_of(file.data)
        layers = [old.options, options, _kept_reading(entry), source.options, changes]
    for place, layer in enumerate(layers):
        if any(later.keys() & _FACTORS for later in layers[place + 1 :]):
            layers[place] = only(layer, layer.keys() - _FACTORS)
    return file or upload, source, cast(Query, layered(*layers))


def _kept_reading(entry: Entry) -> Options:
    """A new label only warns, since a program that sends each year's file cannot answer."""
    try:
        return {"reading": saving.reading_of(entry) | {"new_labels": "warn"}}
    except InputError:  # A file that was saved without its reading may raise questions today.
        return {}
