"""Publishers whose codes need explaining. Each turns its download into a plain table."""

import re
from dataclasses import replace

import pandas as pd

from factors.language import _
from inventory.population.published.propose.publishers.download import Download, Publisher, own_word
from inventory.population.published.propose.publishers.eurostat import EUROSTAT
from inventory.population.published.propose.publishers.faostat import FAOSTAT
from inventory.population.published.propose.publishers.nass import NASS
from inventory.population.published.propose.publishers.statcan import STATCAN
from inventory.population.published.propose.publishers.world_in_data import WORLD_IN_DATA
from inventory.population.survey import Survey
from inventory.problems import InputError, Problem
from inventory.tables.cells import ListCells, Sheet, text
from inventory.tables.layout.table_search import Column, Table

# The first whose headers fit is taken.
PUBLISHERS = (FAOSTAT, EUROSTAT, NASS, STATCAN, WORLD_IN_DATA)


def is_fao(layout: str) -> bool:
    """Whether a file is FAO's own, or republished, and so may be of another release."""
    return any(each.from_fao for each in PUBLISHERS if each.name == layout)


def explained(sheet: Sheet, survey: Survey) -> list[Table] | None:
    """A publisher's download as a plain table, if it has any rows; None if it is no publisher's."""
    headers = [text(cell) for cell in sheet.row(0)]
    words = [word for header in headers for word in re.split(r"[,\\]", header)]
    fitting = (each for each in PUBLISHERS if each.headers <= {*map(each.header, words)})
    publisher = next(fitting, None)
    if publisher is None:
        return None
    survey.layout = publisher.name
    first = headers[0]
    packed = first.partition("\\")[0].split(",") if publisher.packs and "\\" in first else []
    named = packed or [each for each in headers if "\\" not in each]
    if not publisher.headers <= {*map(publisher.header, named)}:
        raise _changed(publisher, int(sheet.lines[0]))
    return _tables(sheet.take(slice(1, None)), headers, publisher, survey)


def _changed(publisher: Publisher, line: int | None = None) -> InputError:
    words = _(
        "The file is like a download from {publisher}, but its columns are changed. "
        "Send it as it came.",
        publisher=publisher.name,
    )
    return InputError(Problem(words, row=line))


def _tables(body: Sheet, headers: list[str], publisher: Publisher, survey: Survey) -> list[Table]:
    names = [each if "\\" in each else publisher.header(each) for each in headers]
    places = {name: at for at, name in enumerate(names) if re.fullmatch(publisher.figures, name)}
    written = dict(zip(names, headers, strict=True))
    download = Download(pd.DataFrame(), written, places, body.name, survey)
    if publisher.keeps:  # Before the cells become a frame: a bulk file is mostly other things.
        column, wanted = publisher.keeps
        kinds = body.columns[names.index(column)].labels()
        kinds = kinds.map(lambda kind: own_word(publisher.name, text(kind)))
        for code, kind in enumerate(kinds.names):
            if kind != wanted:
                download.leave_out("no_herd", text(kind), body.lines[kinds.codes == code])
        body = body.take(kinds.where(lambda name: name == wanted).nonzero()[0])
    cells = (column.labels().map(text).tolist() for column in body.columns)
    download.rows = pd.DataFrame(dict(zip(names, cells, strict=True)), index=body.lines, dtype=str)
    about = publisher.convert(download) if len(body) and places else pd.DataFrame()
    if about.columns.has_duplicates:
        raise _changed(publisher)
    if not len(about):
        return []
    # The figures stay in their columns, so that the preview can mark them in the file.
    kept = body.take(body.lines.searchsorted(about.index.to_numpy()))
    rows = download.rows.loc[about.index]
    own = [
        ListCells(rows[name].tolist()) if name in places else cells
        for name, cells in zip(names, kept.columns, strict=True)
    ]
    columns = [
        Column(len(own) + at, [str(name)], False, False, False) for at, name in enumerate(about)
    ]
    for name, place in places.items():
        header = "value" if name in ("value", "obs value") else headers[place].partition(" (")[0]
        columns.append(Column(place, [header], numeric=True, years=False, empty=False))
    texts = [ListCells(about[name].tolist()) for name in about]
    return [Table([], [int(body.lines[0]) - 1], columns, replace(kept, columns=[*own, *texts]), {})]
