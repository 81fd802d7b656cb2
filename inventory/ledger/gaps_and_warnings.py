"""What a result assumed, left out or did not use."""

from collections.abc import Iterable, Iterator, Sequence, Set
from itertools import groupby, pairwise
from weakref import WeakKeyDictionary

import cachetools
import numpy as np

from factors import Catalog, Factor
from factors.message import N_, SUBJECTS, _, phrase
from factors.vocabulary import CATEGORIES, EMISSION_SOURCES, SOURCES, TECHNIQUES, label
from inventory.ledger.method_choice import Omission
from inventory.ledger.postings import Postings
from inventory.ledger.result.lines import NotEstimated
from inventory.ledger.settings import Settings, studies_first
from inventory.ledger.worksheet import Worksheet
from inventory.methods.chain.emep import HOUSING
from inventory.methods.kinds import ALL, Cases, Kinds
from inventory.methods.parts import union
from inventory.methods.profile import COUNTRY, share_column
from inventory.methods.recipe import Slot
from inventory.notes import Note, assumption, listed, span, warning
from inventory.population.columns import COLUMNS, RECORDS
from inventory.population.table import Uncounted
from inventory.problems import MOST_PROBLEMS, InputError, Problem

# Worksheets, each with the kinds of row that are spoken of.
Sheets = Sequence[tuple[Worksheet, Kinds]]
_ALWAYS_USED = {
    "input_status",
    "category",
    "basis",
    "country",
    "region",
    "uncertainty_pct",
    "stock",
}
# These describe the place, so they are rightly given for animals whose factors ignore them.
_OF_THE_PLACE = {"climate_zone", "temperature_c", "productivity"}
_OF_THE_STUDIES = {"belt_interval_days", "space_cm2", "age_weeks", "run_area_ha"}
_ASK = {
    "region": N_(
        "The factors depend on where the animals are. Give a country{option:--set country=…}, or a "
        "region and a climate_zone{option:--set region=… --set climate_zone=…}."
    ),
    "climate_zone": N_(
        "No climate zone is known for {place}. Give climate_zone{option:--set climate_zone=…}."
    ),
    "temperature_c": N_(
        "No mean temperature is known for {place}. Give "
        "temperature_c{option:--set temperature_c=…}."
    ),
}


def refuse_impossible(postings: Postings) -> None:
    """Stop at rows whose values cannot be true together, or whose techniques fit nothing."""
    problems = [problem for posting in postings for problem in posting.refusals]
    problems += _misfits(postings)
    if problems:
        raise InputError(*list(dict.fromkeys(problems))[:MOST_PROBLEMS])


def _misfits(postings: Postings) -> Iterator[Problem]:
    """A technique for an unsplit herd need fit only one of its parts, which share their rows."""
    for _rows, same in groupby(postings, lambda posting: posting.animals.rows[0]):
        first, *others = same
        for kinds, (key, reason) in first.sheet.misfits:
            for other in others:
                kinds &= other.sheet.unfit(key)
            lines = np.sort(first.animals.population.lines[first.rows_of(kinds)])
            yield from (Problem(reason, "techniques", x) for x in lines[:MOST_PROBLEMS].tolist())


def refuse_unplaced(postings: Postings, of_a_group: bool = False) -> None:
    """For one country or farm, a missing place or climate is an error: it is easily given."""
    countries_given = {subject.country for subject in postings.subjects} - {""}
    if len(countries_given) > 1 and not of_a_group:
        return
    found: list[Problem] = []
    for posting in postings:
        unplaced, population = posting.sheet.unplaced, posting.animals.population
        for lacks, kinds in sorted(unplaced.items()):
            rows = posting.rows_of(
                kinds if lacks == "region" else kinds & ~unplaced.get("region", 0)
            )
            countries = population.label("country").take(rows)
            for code in np.unique(countries.codes).tolist():
                words = _(_ASK[lacks], place=_place(countries.names[code]))
                lines = np.sort(population.lines[rows[countries.codes == code]])[:MOST_PROBLEMS]
                column = "country" if lacks == "region" else lacks
                found += (Problem(words, column, line) for line in lines.tolist())
    found.sort(key=lambda problem: problem.row or 0)
    if found and of_a_group and countries_given:  # Then only some of the farms lack it.
        raise InputError(*list(dict.fromkeys(found))[:MOST_PROBLEMS])
    if problems := {(each.column, each.message): each for each in reversed(found)}:
        raise InputError(*sorted(problems.values(), key=found.index))


def notes_of(sheets: Sheets) -> list[Note]:
    """The notes of some worksheets that are true of the kinds that are spoken of."""
    return [note for sheet, among in sheets for kinds, note in _notes(sheet) if kinds & among]


@cachetools.cached(WeakKeyDictionary(), key=lambda sheet: sheet)
def _notes(sheet: Worksheet) -> Cases[Note]:
    """All notes of a worksheet, each with its kinds. They are kept for as long as it is."""
    found = [*_place_notes(sheet), *_account_notes(sheet)]
    return [(own, note) for kinds, note in found if (own := kinds & sheet.profile.everyone)]


def _place_notes(sheet: Worksheet) -> Iterator[tuple[Kinds, Note]]:
    """The terms' notes with their countries filled in, and what the countries lack."""
    countries = [(own, _place(x)) for own, x in sheet.profile.traits.get("country", [(ALL, "")])]
    for note, kinds in sheet.notes.items():
        if COUNTRY not in note.subject:
            yield kinds, note
            continue
        for own, place in countries:
            if kinds & own:
                yield kinds & own, note._replace(subject=note.subject.replace(COUNTRY, place))
    for lacks, kinds in sheet.unplaced.items():
        words = _(
            "No {lacks} is known for {subjects}. What depends on it is not estimated until it "
            "is given.",
            lacks=lacks,
        )
        yield from ((kinds & own, warning("unplaced", words, place)) for own, place in countries)


def _account_notes(sheet: Worksheet) -> Iterator[tuple[Kinds, Note]]:
    """What lies outside the result, or outside its account of nitrogen."""
    profile, animals = sheet.profile, label(sheet.profile.category).lower()
    words = _(
        "Field emissions from the exported manure of {subjects} are assigned to its recipient, "
        "and are left out."
    )
    exported = union([x for x in profile.traits.get("manure_exported_pct", ()) if x[1]])
    yield exported, assumption("exported", words, animals)
    if other := sheet.activity.get("manure_n_kg.other"):
        ch4, n2o = (sheet.kinds_with(Slot("manure", x), sheet.edition) for x in ("CH4", "N2O"))
        words = _(
            "IPCC has no factors for the manure system “other”, so the totals lack manure "
            "gases of {subjects}, from all their systems. Give own factors mcf and ef3 with "
            "system other, or name the system."
        )
        yield other.kinds & ~(ch4 & n2o), warning("other_system", words, animals)
    if not profile.flow:
        moved = profile.given.get("techniques", 0) | sheet.kinds_with(HOUSING, "measured")
        moved &= sheet.kinds_with(Slot("manure_volatilisation", "N2O"))
        words = _(
            "N₂O uses IPCC's own loss fractions, and does not reflect the measured or abated "
            "ammonia of {subjects}. With nitrogen set to flow, it does."
        )
        yield moved, assumption("two_accounts", words, animals)


def own_factor_notes(catalog: Catalog, used: Set[Factor]) -> Iterator[Note]:
    """Which of the user's factors no line took, and which still name the default's source."""
    yield from _by_year(catalog, used)
    used = {factor.whole for factor in used}
    for factor in catalog.own.values():
        if factor not in used:
            words = _("No line of this result takes these own factors: {subjects}.")
            yield assumption("unused_factor", words, factor.id)
        elif (
            factor.source in {source.short for source in SOURCES.values()} and factor.id in catalog
        ):
            words = _(
                "These own factors differ from the database but name its source: {subjects}. Name "
                "yours."
            )
            yield warning("own_source", words, factor.id)


def _by_year(catalog: Catalog, used: Set[Factor]) -> Iterator[Note]:
    """Which years of the user's factors were not given, and how they were filled."""
    for name, points in catalog.dated.items():
        given = [point.year or 0 for point in points]
        years = sorted(x.year or 0 for x in used if x.series and x.series.id == name)
        inside = _("Own factors are interpolated in a straight line: {subjects}.")
        outside = _("Own factors are held constant outside the years given: {subjects}.")
        for first, last in pairwise([0, *given, 10**4]):
            if filled := [year for year in years if first < year < last]:
                between = first in given and last in given
                code, words = (
                    ("factor_interpolated", inside) if between else ("factor_level", outside)
                )
                yield assumption(code, words, phrase("{} ({})", name, span(filled)))
        if points[-1] in used:
            words = _("Rows without a year take the last year of these own factors: {subjects}.")
            yield assumption("factor_undated", words, name)


def unused(
    sheets: Sheets, settings: Settings, by_footprints: Set[tuple[str, str]]
) -> Iterator[tuple[str, Note]]:
    """Each column that no figure depends on, with its note.

    `by_footprints` are animals with the columns that their footprints read.
    """
    methods = settings.methods
    for sheet, among in sheets:
        category = sheet.profile.category
        for column in set(_unread(sheet, among)) - _ALWAYS_USED:
            if column in _OF_THE_PLACE and _is_read(column, sheets):
                continue
            if (category, column) in by_footprints:
                continue
            if (
                column in RECORDS
                and category in COLUMNS[column].animals
                and settings.boundary == "animals"
            ):
                words = _("Only the boundary farm_gate uses these: {subjects}.")
                yield column, assumption("for_the_footprint", words, column)
                continue
            words = _(
                "{column} is given for {subjects}, but no figure of these methods depends on it.",
                column=column,
            )
            # Straw counts for a herd on solid manure, though not for its neighbour on slurry.
            alike = [each for each in sheets if each[0].profile.category == category]
            if _is_read(column, alike) or _is_read(share_column("techniques", column), alike):
                words = _(
                    "{column} is given for {subjects}, but the figures of some of their rows do "
                    "not depend on it.",
                    column=column,
                )
            if column in _OF_THE_STUDIES and methods[0] != "measured":
                first = ",".join(studies_first(methods))
                message = _("To prefer the studies, set the method to {methods}.", methods=first)
                words += " " + message
            yield column, warning("unused_column", words, label(category).lower())


def _is_read(column: str, sheets: Sheets) -> bool:
    return any(sheet.reads.get(column, 0) & among for sheet, among in sheets)


def _unread(sheet: Worksheet, among: Kinds) -> Iterator[str]:
    """The columns and techniques that some row gives, and that none of its figures answers to."""
    profile, reads = sheet.profile, sheet.reads
    for column, kinds in profile.given.items():
        if column in COLUMNS and kinds & ~reads.get(column, 0) & profile.everyone & among:
            yield from [] if column == "techniques" else [column]
    for kinds, key in profile.techniques.entries:
        outside = union([x for x in profile.traits.get("outdoor_share", ()) if x[1] == 1])
        idle = ~reads.get(share_column("techniques", key), 0)
        idle |= 0 if TECHNIQUES[key].group == "feed" else outside
        if kinds & idle & ~sheet.unfit(key) & profile.everyone & among:
            yield key


def not_estimated(postings: Postings, uncounted: Iterable[Uncounted]) -> list[NotEstimated]:
    """Each missing line once for its category, then the animals that were left out whole."""
    places: dict[tuple[str, Omission], set[str]] = {}
    for posting in postings:
        profile = posting.sheet.profile
        for kinds, omission in posting.sheet.omissions:
            key = profile.category, omission._replace(lowers_total=False)
            places.setdefault(key, set()).update(profile.values_in("country", kinds))
    animals, sources = list(CATEGORIES), list(EMISSION_SOURCES)

    def order(key: tuple[str, Omission]) -> tuple[int, int, str, str]:
        category, omission = key
        source, gas = omission.slot
        return animals.index(category), sources.index(source), gas, omission.reason

    found = []
    for category, omission in sorted(places, key=order):
        (source, gas), why, reason = omission.slot, omission.key, omission.reason
        if omission.lacks:
            reason = reason.replace(
                SUBJECTS, listed(sorted(map(_place, places[category, omission])))
            )
        found.append(
            NotEstimated(category=category, source=source, gas=gas, key=why, reason=reason)
        )
    return found + list(left_out(uncounted))


def left_out(uncounted: Iterable[Uncounted]) -> Iterator[NotEstimated]:
    """The animals that were set aside whole, with their head counts."""
    years: dict[tuple[str, str], dict[str, float]] = {}
    for each in uncounted:
        heads = years.setdefault((each.label, each.reason), {})
        heads[each.year] = heads.get(each.year, 0) + each.head
    for (name, reason), heads in sorted(years.items()):
        last = max(heads)
        message = (
            N_("{reason}: {head:,.0f} head in {year}.")
            if last
            else N_("{reason}: {head:,.0f} head.")
        )
        yield NotEstimated(
            category=name,
            source=None,
            gas=None,
            key="NE",
            reason=_(message, reason=reason, head=heads[last], year=last),
            populations=[
                {"year": int(year) if year else None, "population": head}
                for year, head in sorted(heads.items())
            ],
        )


def _place(country: str) -> str:
    return label(country) if country else _("rows without a country")
