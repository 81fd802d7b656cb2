"""Each figure's country and area, which areas lie within which, and what tells repeats apart."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import combinations

import numpy as np
import pandas as pd

from factors.countries import COUNTRIES
from factors.message import _
from factors.spelling import nearest, plain
from factors.vocabulary import find_animal
from inventory.population.published.findings import Findings
from inventory.population.published.frames import (
    Texts,
    blanked,
    constant,
    count_groups,
    distinct_rows,
    grouped,
    reworded,
)
from inventory.population.published.propose.figures import FROM_TITLE
from inventory.population.published.reading import (
    BLANK,
    UNPLACED,
    WITHIN,
    Facet,
    Place,
    Sum,
    Tree,
    matrix,
    wholes_of,
)
from inventory.population.published.sums import evidence, find_sums, fits, two_breakdowns
from inventory.population.words.headers import names_area
from inventory.population.words.lexicon import has_word
from inventory.population.words.meanings import meaning
from inventory.population.words.places import (
    are_subdivisions,
    country_in,
    country_named,
    country_of,
    may_name_whole,
    names_whole,
    native_country,
    place_kind,
)
from inventory.problems import LimitError, Problem, quoted
from inventory.tables.categorical import Floats

_MOST_PARTIAL_LEVELS = 3.3

_MOST_LEVELS = 5
# No table has so many areas that run both down and across, nor subtotals among so many.
_MOST_CROSSED, _MOST_SEARCHED = 100_000, 50_000
_WORLD = ("world", "monde", "mundo", "welt")

_MOST_ALIKE = 8
_TELLING = ("country", "area", "animal", "class")


def with_countries(
    figures: pd.DataFrame, facets: list[Facet], titles: list[str], findings: Findings
) -> pd.DataFrame:
    """The figures with `country`, and in `stray` the name of one that the tables lack."""
    named = [each.of(figures) for each in facets if each.role == "country"]
    names = named[0] if named else constant("", figures.index)
    codes = {name: country_of(name) for name in names.unique() if name}
    sums = {name for name in codes if place_kind(name) in ("total", "aggregate")}
    if any(plain(name) in ("china mainland", "mainland china") for name in codes):
        sums |= {name for name in codes if plain(name) == "china"}
    given = findings.hints.defaults.get("country", "")
    if sums == codes.keys():  # With no country beside them, they are all that there is.
        country = given or _nation(figures, facets, titles, findings)
        return figures.assign(country=constant(country, figures.index), stray=names)
    figures = findings.set_aside(figures, names.isin(sums), "aggregate_area", names)
    names = names.loc[figures.index]
    for name in [name for name, code in codes.items() if not code and name not in sums]:
        lines = figures["line"][names == name].tolist()
        may_be_misspelt = not findings.coded and not place_kind(name)
        if may_be_misspelt and (close := nearest(name, [c.label for c in COUNTRIES.values()])):
            words = _(
                '{name} is not a country that Barnledger knows. Did you mean "{country}"?',
                name=quoted(name),
                country=close,
            )
            findings.problems.append(Problem(words, "country", lines[0], name))
        findings.read_log.leave_out("unplaced_area", name, lines)
    found = reworded(names, lambda name: (codes[name] or UNPLACED) if name else given)
    return figures.assign(country=found, stray=blanked(names, found != UNPLACED))


def _nation(
    figures: pd.DataFrame, facets: list[Facet], titles: list[str], findings: Findings
) -> str:
    """The country of a table that has no column for it: its largest area, or its title's."""
    titled = {found for title in titles if (found := country_in(title))}
    country = ""
    for facet in (each for each in facets if each.role in ("area", "unknown")):
        values = facet.of(figures)
        sizes = figures["head"][values != ""].groupby(values).sum()
        if not len(sizes) or not sizes.max():
            continue
        # Its areas may be rounded up to a little more than the nation.
        largest = str((sizes >= 0.999 * sizes.max()).idxmax())
        code = country_named(largest) or country_in(largest) or ""
        # Georgia is a state too. A nation's other rows add up to it once for each level of areas.
        levels = sizes.sum() / sizes.max() - 1
        native = None if code or findings.register else native_country(largest)
        code = native or code
        if (native or names_whole(largest, [code])) and (
            levels < _MOST_PARTIAL_LEVELS or abs(levels - round(levels)) < 0.01
        ):
            country = code
    if len(titled) == 1 and country not in titled:
        country = titled.pop()
        what = _("the country {country}", country=_(COUNTRIES[country].label))
        findings.read_log.tell("assumption", "from_title", _(FROM_TITLE), what)
    return country


def with_places(
    figures: pd.DataFrame, facets: list[Facet], labels: Texts, findings: Findings
) -> tuple[pd.DataFrame, list[Place]]:
    """The figures with the number of their `place`."""
    areas = [each for each in facets if each.role == "area"]
    texts = [each.of(figures) for each in areas]
    wholes = [_wholes(figures, each, labels, findings) for each in areas]
    columns = [figures["country"], figures["stray"], figures["place_turn"], *texts]
    codes, keys = distinct_rows(*columns)
    if len(keys) > _MOST_CROSSED and any(each.across for each in areas):
        words = _(
            "The table has over {most:,} areas. Say which column is what.", most=_MOST_CROSSED
        )
        raise LimitError(Problem(words, "role"))
    twice = {(country, *names) for country, _stray, turn, *names in keys if turn}
    places = []
    for country, stray, turn, *names in keys:
        is_whole = [name in own for name, own in zip(names, wholes, strict=True)]
        is_whole = [
            x or (any(is_whole) and at.is_code) for x, at in zip(is_whole, areas, strict=True)
        ]
        # A farm may have no name. If it is the others' total, the check of the rows finds that.
        is_farm = findings.register and not any(is_whole)
        # A total that comes twice is a subtotal.
        parts = [
            "" if whole and (country, *names) not in twice else name or _blank(facet, is_farm)
            for name, whole, facet in zip(names, is_whole, areas, strict=True)
        ]
        # "World" stays as a name, since it is no country's total.
        world = (each for each in names if plain(each) in _WORLD)
        shown = (names if is_farm else parts) if any(parts) or country else world
        name = WITHIN.join(dict.fromkeys(filter(None, [stray, *shown])))
        total = any(is_whole) or (not is_farm and any(has_word("total", each) for each in parts))
        outermost = stray if country == UNPLACED else ""
        vouched = "total" in map(findings.hints.target, names)
        numbered = f"{name} ({turn + 1})".strip() if turn else name
        places.append(Place(country, numbered, (outermost, *parts), total, vouched=vouched))
    if not findings.register or any(wholes):
        within = {**_within_by_codes(figures, facets), **findings.sheet.within}
        places = _with_outer_places(places, within)
    return figures.assign(place=codes), places


def _within_by_codes(figures: pd.DataFrame, facets: list[Facet]) -> dict[str, str]:
    """The area that holds each of some others, where its code is the start of theirs: 03, 034."""
    names = [
        each for each in facets if each.role == "area" and not each.is_code and not each.across
    ]
    for facet in (each for each in facets if each.is_code and len(names) == 1):
        codes = facet.of(figures)
        own = [each for each in codes.unique() if each.isdecimal()]
        # The numbers of the rows begin with each other too.
        if len({*map(len, own)}) < 2 or max(map(int, own)) < 10 * len(own):
            continue
        named = dict(distinct_rows(codes, names[0].of(figures))[1])
        outer = {
            x: next((x[:end] for end in range(len(x) - 1, 0, -1) if x[:end] in named), "")
            for x in own
        }
        if 2 * sum(map(bool, outer.values())) > len(own):
            return {named[x]: named[up] for x, up in outer.items() if up and named[x] != named[up]}
    return {}


def _blank(facet: Facet, is_farm: bool) -> str:
    """A blank among areas is all of them, as are the rows above the first heading."""
    return BLANK if is_farm or (facet.guessed and not facet.between) else ""


def _wholes(figures: pd.DataFrame, facet: Facet, labels: Texts, findings: Findings) -> set[str]:
    """The texts that stand for all of a facet: "Total", "All sizes", or the country's name.

    A town may be called Colombia, so the figures must be the largest too.
    """
    values, countries = facet.of(figures), figures["country"].unique()[:300]
    names = [each for each in values.unique() if each]
    mapped = {each for each in names if findings.hints.target(each) == "total"}
    if findings.register:  # Its totals are set aside already.
        return mapped
    totals = [each for each in names if has_word("total", each)]
    names = list(filter(may_name_whole, names))
    found = {each for each in names if place_kind(each) == "total" and not _is_subtotal(each)}
    found |= {each for each in names if names_whole(each, countries)}
    sizes = figures["head"].groupby(values).sum()
    if len(sizes) > 1 and 5 * sizes.max() > sizes.sum() and not found:
        found |= {
            x for x in map(str, sizes.nlargest(2).index) if native_country(x) in set(countries)
        }
    if len(totals) == 1 and (facet.guessed or plain(totals[0]).startswith(("all ", "total "))):
        found.add(totals[0])
    if not found:
        return mapped
    counts = [figures["country"], figures["year"], figures["date"], labels.loc[figures.index]]
    largest = figures["head"].where(values != "").groupby(counts).transform("max")
    tested = values.isin(found) & figures["head"].notna() & (largest > 0)
    is_largest = (figures["head"] >= largest)[tested].groupby(values[tested]).any()
    return mapped | {each for each in found if is_largest.get(each, True)}


def _is_subtotal(name: str) -> bool:
    """ "Total North"."""
    return plain(name).startswith("total ") and bool(meaning(name).strangers)


def _with_outer_places(places: list[Place], within: Mapping[str, str]) -> list[Place]:
    """The places, each under the one that has more blanks, or the one before its "of which"."""
    known = {(each.country, each.parts): row for row, each in reversed(list(enumerate(places)))}
    found, before = [], None
    for row, place in enumerate(places):
        filled = [at for at, part in enumerate(place.parts) if part and at][::-1][:_MOST_LEVELS]
        outer = [
            tuple("" if at in blanked else part for at, part in enumerate(place.parts))
            for size in range(1, len(filled) + 1)
            for blanked in combinations(filled, size)
        ]
        if re.fullmatch(r"[A-Z]{2}\d\w{1,2}|[A-Z]{3}\w{1,2}", place.parts[-1]):  # NUTS: ES11, ES1.
            outer.insert(0, (*place.parts[:-1], place.parts[-1][:-1]))
        if not within.keys().isdisjoint(place.parts):
            outer.insert(0, tuple(within.get(part, part) for part in place.parts))
        keys = ((place.country, each) for each in outer)
        under = next((known[key] for key in keys if key in known), None)
        if has_word("part", place.parts[-1][:20]) and before is not None:
            under = before
        else:
            before = row
        found.append(replace(place, under=under))
    return found


def nest_places(figures: pd.DataFrame, places: Sequence[Place], register: bool) -> Tree:
    """The tree of places: by what they stand under, and within that by their sums.

    In a register a farm is as large as two others by chance, so no sum is searched.
    """
    parents: dict[int, int] = {}
    sums: list[Sum] = []
    countries = reworded(figures["place"], lambda row: places[row].country)
    divided = {each.country for each in places if not each.is_nation} - {UNPLACED}
    for _country, rows in figures[countries.isin(divided)].groupby(countries):
        values, steps = matrix(rows, "place", len(places))
        levels: dict[int | None, list[int]] = {}
        for row in np.unique(rows["place"]).tolist():
            under = places[row].under
            if under is not None and (places[under].vouched or fits(values, under, row)):
                parents[row] = under
            levels.setdefault(parents.get(row), []).append(row)
        for outer, inner in levels.items():
            searched = 1 < len(inner) <= _MOST_SEARCHED and not register
            found = _sums_among(values, steps, inner, places) if searched else []
            parents |= wholes_of(each for each in found if not each.whole[1:])
            tops = tuple(row for row in inner if parents.get(row) == outer)
            if outer is not None and evidence(values, steps, Sum((outer,), tops)):
                found.append(Sum((outer,), tops))
            sums += found
    return Tree(parents, tuple(sums))


def _sums_among(
    values: Floats, steps: Floats, rows: list[int], places: Sequence[Place]
) -> list[Sum]:
    """Among many places some agree with a sum by chance, unless most of them do."""

    def search(digits: float) -> list[Sum]:
        def needs(claim: Sum) -> float:
            whole, parts = places[claim.whole[0]], [places[each] for each in claim.parts]
            if any(each.is_nation for each in parts):
                return np.inf
            if whole.total or [each.parts for each in parts] == [whole.parts]:
                return 0.5
            if parts[1:]:
                return digits
            # Rounding cannot set a region apart from its only district.
            same = values[claim.whole[0]] == values[claim.parts[0]]
            return digits + 1 if same.any() else np.inf

        return find_sums(values, steps, rows, needs)

    sums, luck = search(1), float(np.log10(len(rows)))
    summed = set(wholes_of(sums))
    involved = summed | {each.whole[0] for each in sums}
    digits = sum(evidence(values, steps, each) for each in sums)
    one_count = values.shape[1] == 1
    weak = digits < max(2, 1.5 * len(sums))
    if sums and (len(summed) < 3 or len(involved) < 0.8 * len(rows) or weak):
        sums = search(1.5 + luck * (1 + one_count))
        summed = set(wholes_of(sums))
    second = two_breakdowns(values, steps, [row for row in rows if row not in summed], 3 + luck)
    return [*sums, second] if second else sums


def with_guessed_areas(figures: pd.DataFrame, facets: list[Facet]) -> list[Facet]:
    """A facet of no known role that tells figures apart is proposed as areas, to be proved."""
    known = [figures["year"], figures["date"]]
    known += [each.of(figures) for each in facets if each.role in _TELLING]
    unknown = [each for each in facets if each.role == "unknown"]
    unknown = [
        x
        for x in unknown
        if not x.across or x.values.nunique() < 2 or len(figures) <= _MOST_CROSSED
    ]
    # Of a name in two languages, the one that says most is kept.
    needed = _telling(sorted(unknown, key=lambda each: _wordiness(each, figures)), known, figures)
    # The number of a row tells any figures apart, and is no area.
    codes = [each for each in facets if each.is_code and _may_be_of_areas(each, figures, known)]
    needed += _telling(codes, [*known, *(each.of(figures) for each in needed)], figures)
    areas = [each for each in facets if each.role == "area"]
    return [
        replace(each, role="area", guessed=not _are_areas(each, figures, areas))
        if each in needed
        else each
        for each in facets
    ]


def _telling(facets: list[Facet], known: list[Texts], figures: pd.DataFrame) -> list[Facet]:
    """As few of some facets as tell the figures apart as well as all do. The first go first."""
    if not facets:
        return []
    alike = grouped(*known)[0]
    distinct = count_groups(alike, *(each.of(figures) for each in facets))
    for facet in facets:
        others = [each for each in facets if each is not facet]
        if count_groups(alike, *(each.of(figures) for each in others)) == distinct:
            facets = others
    return facets


def _may_be_of_areas(code: Facet, figures: pd.DataFrame, known: list[Texts]) -> bool:
    """Whether each code comes with several of the labels or years, if there are several."""
    values, lines = code.of(figures), figures["line"]
    return (
        count_groups(values) < count_groups(lines)
        or count_groups(*known) <= figures["column"].nunique()
    )


def _wordiness(facet: Facet, figures: pd.DataFrame) -> tuple[bool, float]:
    values = facet.of(figures).unique()[:200]
    letters = sum(sum(map(str.isalpha, value)) + value.isascii() for value in values)
    return any(place_kind(value) == "total" for value in values), letters / max(len(values), 1)


def _are_areas(facet: Facet, figures: pd.DataFrame, areas: list[Facet]) -> bool:
    """Whether a facet's texts are provinces, or lie within the areas of another as districts do."""
    values = facet.of(figures)
    for other in (each.of(figures) for each in areas if each.column is not None):
        if other.nunique() > 1 and count_groups(values, other) < 1.2 * values.nunique():
            return True
    names = [each for each in values.unique()[:2000] if each and not has_word("total", each)]
    if facet.is_code:
        return names_area(facet.name)
    return are_subdivisions(names, figures["country"].iloc[0])


def with_turns(figures: pd.DataFrame, facets: list[Facet], findings: Findings) -> pd.DataFrame:
    """The figures with a number for rows that are written alike, as "Male" is under each animal.

    Gives `label_turn` and `place_turn`. What stays alike is left for the proof to ask about.
    """
    telling = [each for each in facets if each.role in _TELLING]
    texts = [each.of(figures) for each in telling]
    groups, first = grouped(figures["year"], figures["date"], *texts)
    alike = pd.Series(groups, figures.index)
    figures = figures.assign(label_turn=0, place_turn=0)
    units = [each.of(figures) for each in facets if each.role == "unit"]
    if findings.register:  # Each row without a name is a farm of its own, or the last their total.
        named = np.any([each.of(figures) != "" for each in telling if each.role == "area"], axis=0)
        turns = (
            figures["line"]
            .mask(pd.Series(named, figures.index))
            .rank(method="dense", ascending=False)
        )
        return figures.assign(place_turn=turns.fillna(1).astype(int) - 1)
    if len(first) == len(alike) or count_groups(alike, *units) > len(first):
        return figures
    again = figures.index[alike.duplicated()]
    names = {name for each in telling if each.is_label for name in each.values.iloc[again].unique()}
    is_ours = findings.tidy or (findings.read_log.farm and figures["column"].nunique() == 1)
    if is_ours and all(map(find_animal, names)):
        return figures  # An animal that is named twice is two herds or two versions, no class.
    figures = _without_superseded(figures, alike, findings)
    across, lower = (
        figures["head"].groupby([alike.loc[figures.index], figures[name]]).cumcount()
        for name in ("line", "column")
    )
    down = [each for each in telling if each.column is not None]
    areas = [each for each in down if each.role == "area"]
    # Two towns of one name repeat all their labels; a class that comes twice does so everywhere.
    if areas and (down[-1] is areas[-1] or _share_repeated(lower, areas) < 0.5):
        return figures.assign(label_turn=across, place_turn=lower)
    labels = [each for each in down if each.is_label]
    # A label that repeats in a few years only is no class of its own.
    years = figures["year"][lower > 0].nunique() / figures["year"].nunique()
    own = labels and lower.max() < _MOST_ALIKE and years >= 0.5
    return figures.assign(label_turn=across + lower * (across.max() + 1) * bool(own))


def _share_repeated(turns: "pd.Series[int]", areas: list[Facet]) -> float:
    return float((turns > 0).groupby([each.of(turns) for each in areas]).any().mean())


def _without_superseded(
    figures: pd.DataFrame, alike: "pd.Series[int]", findings: Findings
) -> pd.DataFrame:
    """The figures without the earlier of two columns for one year, unless most years have two."""
    row = [alike, figures["line"]]
    last = figures["column"].groupby(row).transform("max")
    earlier = (last - figures["column"] == 1) & (figures["year"] != "")
    if figures["year"][earlier].nunique() > max(1, figures["year"].nunique() / 3):
        return figures
    revised = (figures["head"].notna() & ~earlier).groupby(row).transform("any")
    unrevised = ~earlier & earlier.groupby(row).transform("any") & ~revised
    findings.account(figures[unrevised], "missing")
    names = reworded(figures["year"], lambda year: _("the first figures for {year}", year=year))
    return findings.set_aside(figures[~unrevised], earlier & revised, "superseded", names)
