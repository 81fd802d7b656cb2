"""What is learnt while one table is read, and FAO's count as a witness to its herds."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from factors.spelling import plain
from factors.vocabulary import CATEGORIES, members
from inventory.population.fao_check import LEAST_HERD, fao_count, herds_holding
from inventory.population.hints import Hints
from inventory.population.published.frames import (
    Texts,
    coded,
    distinct_rows,
    grouped,
    reworded,
    rows_of_groups,
)
from inventory.population.published.own_headers import column_name
from inventory.population.published.reading import Facet, Label, Place, Reading
from inventory.population.read_log import ReadLog
from inventory.population.repeats import NATIONAL_SHARE
from inventory.problems import Problem
from inventory.questions import Cell, Question, answered
from inventory.tables.cells import Sheet, text

_COUNTED_APART = ("dairy_cattle", "ducks", "geese", "turkeys")


@dataclass
class Findings:
    """Each table has its own, which count only if it turns out to hold animals.

    Attributes:
        sheet: As the user sees it, before a publisher's codes are explained.
        tidy: It is in our own columns, whose rows are meant to be added.
        coded: A publisher's rules have explained it, so it has no ditto marks.
        register: Its rows are farms or permits.
        apart: Each row has one figure, of animals that no other row has.
        despite_title: It is tried as a herd, though its title names another `subject`.
        names_animals: A label or a title names some livestock.
        is_notes: Its figures are as much words as numbers, or it continues a table of no herd.
        decimals: Some figure in single animals is written with decimals.
        headers: The names by which its columns and header rows can be given a role.
        trusted: The herds whose labels are added on the user's word or FAO's, without a proof.
        read_log: Its questions are those that leave the table's counts as they are.
    """

    sheet: Sheet
    hints: Hints
    tidy: bool = False
    coded: bool = False
    register: bool = False
    apart: bool = False
    despite_title: bool = False
    subject: str = ""
    names_animals: bool = False
    is_notes: bool = False
    decimals: bool = False
    headers: set[str] = field(default_factory=set)
    trusted: set[str] = field(default_factory=set)
    read_log: ReadLog = field(default_factory=ReadLog)
    problems: list[Problem] = field(default_factory=list)
    questions: list[Question] = field(default_factory=list)

    @property
    def listed(self) -> bool:
        """Whether its rows are meant to be added."""
        return self.tidy or self.register

    def given_role(self, name: str, place: int | None) -> str | None:
        """The role that the user gives a column, by its header or else as `Column F`."""
        names = [name] if place is None else [column_name(place), name]
        return next(filter(None, map(self.hints.role.get, map(plain, names))), None)

    def set_aside(
        self, figures: pd.DataFrame, rows: "pd.Series[bool]", code: str, names: Texts
    ) -> pd.DataFrame:
        """The figures without some, which are accounted for under their names."""
        if not rows.any():
            return figures
        rows = rows.reindex(figures.index, fill_value=False).astype(bool)
        aside = figures[rows]
        named, lines = coded(names.loc[aside.index]), aside["line"].to_numpy()
        once = grouped(named.codes, lines)[1]
        for name, own in zip(named.names, rows_of_groups(named.codes[once]), strict=True):
            self.read_log.leave_out(code, name, lines[once[own]].tolist())
        self.account(aside, code)
        return figures[~rows]

    def account(self, figures: pd.DataFrame, code: str) -> None:
        """Record what became of some figures."""
        self.read_log.mark(
            self.sheet.name, figures["line"].to_numpy(), figures["column"].to_numpy(), code
        )

    def ask(self, question: Question) -> None:
        """Raise a doubt, unless the user has settled it."""
        if not self.accepted(question.code, question.text):
            self.questions.append(question)

    def accepted(self, code: str, doubt: str) -> bool:
        """Whether the user has settled a doubt, which the result then records."""
        if found := self.hints.accepts(code):
            self.read_log.notes.append(answered(doubt))
        return found

    def is_list(self, figures: pd.DataFrame, reading: Reading) -> bool:
        """Whether some figures are the herds of a list, and none is its country's."""
        if not self.listed or self.read_log.farm:
            return self.read_log.farm
        largest = figures.groupby(["place", "year", "label"], as_index=False)["head"].max()
        largest = largest[largest["head"] > NATIONAL_SHARE * LEAST_HERD]
        for place, year, row, head in largest.itertuples(index=False):
            own = reading.labels[row]
            herd = herds_holding(own.category if own.category in CATEGORIES else own.herd)[0]
            known = fao_count(reading.places[place].country, herd, year)
            if known and LEAST_HERD < known[1] < head / NATIONAL_SHARE:
                return False
        return True

    def cells(self, figures: pd.DataFrame, facet: Facet | None = None) -> tuple[Cell, ...]:
        """The first few of some figures as the user sees them, or their cells of a facet."""
        found = []
        for index, line, at in figures.head(8)[["line", "column"]].itertuples():
            if facet and not (self.coded or facet.between):
                line, at = facet.line or line, at if facet.column is None else facet.column
                words = facet.values[index]
            else:
                words = text(self.sheet.columns[at][int(self.sheet.lines.searchsorted(line))])
            found.append(Cell(self.sheet.name, int(line), int(at) + 1, words[:200]))
        return tuple(found)

    def label_cells(self, reading: Reading, rows: list[int]) -> tuple[Cell, ...]:
        """The cells in which some labels are written."""
        stated = reading.figures.dropna(subset="head")
        own = stated[stated["label"].isin(rows)].drop_duplicates("label")
        facets = (each for each in reading.facets[::-1] if each.is_label)
        return self.cells(own, next((f for f in facets if f.of(own).nunique() > 1), None))


def shares_of_fao(reading: Reading, heads: pd.DataFrame) -> list[float]:
    """For each country, year and herd of some figures: their sum over FAO's nearest count."""
    countries = reworded(heads["at"], lambda row: reading.places[row].country)
    groups, keys = distinct_rows(countries, heads["year"], heads["herd"])
    labels, figures, shares = heads["label"].to_numpy(), heads["head"].to_numpy(), []
    for (country, year, _herd), rows in zip(keys, rows_of_groups(groups), strict=True):
        herd = _herd_of([reading.labels[row] for row in pd.unique(labels[rows])])
        # FAO files a count of December, or of January, under either year.
        years = [str(int(str(year)) + shift) for shift in (0, 1, -1)] if year else [""]
        counts = (fao_count(str(country), herd, each) for each in years)
        own = [figures[rows].sum() / each[1] for each in counts if each and each[1]]
        shares += sorted(own, key=lambda share: abs(share - 1))[:1]
    return shares


def _herd_of(labels: list[Label]) -> str:
    categories = {each.category for each in labels}
    if categories <= {*members("chickens"), "chickens"}:
        return "chickens"
    return next((each for each in _COUNTED_APART if categories == {each}), labels[0].herd)


def agrees(shares: list[float], times: float, within: float) -> bool:
    """Whether at least half of some shares are near a multiple of FAO's count."""
    near = sum(abs(each / times - 1) <= within for each in shares)
    return bool(shares) and 2 * near >= len(shares)


def times_fao(figures: pd.DataFrame, herd: str, places: Sequence[Place]) -> float:
    """How many times FAO's count a herd's largest figure is; NaN if not known."""
    if not (figures["head"] > 0).any():
        return math.nan
    largest = figures.iloc[int(figures["head"].argmax())]
    known = fao_count(places[largest["place"]].country, herd, largest["year"])
    return float(largest["head"] / known[1]) if known and known[1] else math.nan
