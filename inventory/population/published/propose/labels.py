"""Gives each figure's label its meaning in its table: a class takes the animal around it."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from os.path import commonprefix

import pandas as pd

from factors.animal_names import word_list
from factors.spelling import plain
from factors.vocabulary import CATEGORIES
from inventory.population.label_words import KEY_TRAITS
from inventory.population.meanings import (
    NO_CATEGORY,
    NO_HERD,
    NOT_LIVESTOCK,
    PRODUCT,
    SKIP,
    Meaning,
    meaning,
    meaning_of_key,
    usual_extents,
)
from inventory.population.published.findings import Findings, by_value
from inventory.population.published.propose.layout import HEADINGS
from inventory.population.published.reading import SUBTOTAL, WITHIN, Facet, Label, Texts
from inventory.population.published.scopes import Scope, Trait

_INDENTS = ".-–>·•_ "
# They go with a category's own words, and make no class of it.
_IMPLIED = frozenset({"hens", "fattening", "female", "kept", "meat"})


@dataclass(frozen=True)
class Written:
    """A label as the file has it, and what it is taken to mean.

    Attributes:
        path: The labels that it stands under, then its own text.
        named: Its animal is named by itself or its path, and not only by the rows around it.
        classes: Its values in the columns that are known to hold one trait.
        target: What the user maps it to.
    """

    name: str
    path: tuple[str, ...]
    said: Meaning
    named: bool
    under: int | None = None
    classes: frozenset[Trait] = frozenset()
    target: str | None = None


def label_texts(figures: pd.DataFrame, facets: list[Facet]) -> Texts:
    """Each figure's texts of animal and class, joined. A class comes after its animal."""
    own = [each for each in facets if each.role in ("animal", "class")]
    own.sort(
        key=lambda each: (
            each.role == "class" and not each.name.startswith(HEADINGS) and not each.across
        )
    )
    texts = [each.values[figures.index] for each in own]
    # A class that is "Total" throughout says nothing.
    texts = [
        each
        for each in texts
        if len(texts) == 1 or each.nunique() > 1 or _names_or_narrows(each.iloc[0])
    ]
    parts = [_without_shared_words(each).tolist() for each in texts]
    joined = [WITHIN.join(dict.fromkeys(filter(None, each))) for each in zip(*parts, strict=True)]
    return pd.Series(joined if parts else "", figures.index, dtype=object)


def _names_or_narrows(text: str) -> bool:
    return bool(meaning(text).families) or meaning(text).narrows


def _without_shared_words(values: Texts) -> Texts:
    """A facet's texts without the half that is in another language, or a lead that all have."""
    texts = [each for each in values.unique() if each]
    for mark in ("\n", " / ", "/"):
        halves = [each.split(mark) for each in texts if each.count(mark) == 1]
        known = [sum(not meaning(half[side]).strangers for half in halves) for side in (0, 1)]
        if (
            len(halves) > 0.6 * len(texts)
            and max(known) > 0.6 * len(halves)
            and min(known) < 0.2 * len(halves)
        ):
            side = known.index(max(known))
            return by_value(
                values,
                lambda each, m=mark, s=side: (
                    each.split(m)[s].strip() if each.count(m) == 1 else each
                ),
            )  # type: ignore[misc]
    lead = commonprefix(texts).rpartition(" ")[0] if len(texts) > 1 else ""
    said = meaning(lead)
    idle = said.words > 2 and not (said.families or said.traits or said.extents)
    return by_value(values, lambda each: each.removeprefix(lead).strip()) if idle else values


def with_labels(
    figures: pd.DataFrame,
    texts: Texts,
    facets: list[Facet],
    titled: Meaning | None,
    findings: Findings,
) -> tuple[pd.DataFrame, list[Written]]:
    """The figures with the number of their `label`. `titled` is the animal of the whole table."""
    columns = [texts[figures.index], figures["label_turn"]]
    codes, keys = pd.MultiIndex.from_arrays(columns).factorize()
    paths = list(_paths(text for text, _ in keys))
    names = _names(paths)
    traits = {
        value: (facet.name, value)
        for facet in facets
        if facet.role == "class"
        and (
            findings.hints.role.get(plain(facet.name))
            or word_list("table_words", "role", "words").get(plain(facet.name)) == "class"
        )
        for value in facet.values.unique()
        if "total" not in meaning(value).grammar and not meaning(value).extents
    }
    labels: list[Written] = []
    last = None
    for row, (name, path) in enumerate(zip(names, paths, strict=True)):
        said = _said(path, titled)
        named = bool(said.families)
        if not named and (around := titled or last) and said.is_class and (said.narrows or titled):
            said = said.within(around)
        elif not named and titled and not said.words:
            said = titled
        if said.family and named and said.category not in (NO_HERD, NOT_LIVESTOCK):
            last = Meaning(said.families)
        spellings = name, WITHIN.join(path), path[-1]
        target = next(
            filter(None, (findings.hints.map.get(plain(each)) for each in spellings)), None
        )
        target = target or next(
            (SKIP for each in path if findings.hints.map.get(plain(each)) == SKIP), None
        )
        classes = frozenset(traits[part] for part in path if part in traits)
        labels.append(Written(name, path, said, named, _outer_row(row, paths), classes, target))
    return figures.assign(label=codes), labels


def _paths(texts: Iterable[str]) -> Iterator[tuple[str, ...]]:
    """Each label with those that it is indented under, or is "of which"."""
    above: list[tuple[int, str]] = []
    for text in texts:
        *outer, own = text.split(WITHIN)
        bare = own.lstrip(_INDENTS)
        indent = (
            len(own.removesuffix(bare).replace(" ", ""))
            if not bare[:1].isdigit() or ".." in own
            else 0
        )
        own = " ".join((bare or own).split())
        if "part" in meaning(own).grammar and not indent and meaning(own).words > 1:
            # "Of which" lies within a label above, but rows after it may too: only the last counts.
            indent = 99
        above = [entry for entry in above if entry[0] < indent]
        yield (*(" ".join(each.split()) for each in outer), *(name for _, name in above), own)
        above.append((indent, own))


def _outer_row(row: int, paths: list[tuple[str, ...]]) -> int | None:
    """The label that one stands under: the nearest of those whose path begins its own."""
    path = paths[row]
    if len(path) > 1 and meaning(path[0]).grammar == {"part"} and meaning(path[0]).words == 1:
        # A header "of which" follows the column that it breaks down.
        return next((at for at in range(row - 1, -1, -1) if paths[at][0] != path[0]), None)
    own = _without_total(path)
    outer = (
        [
            at
            for at, other in enumerate(map(_without_total, paths))
            if own[: len(other)] == other != own
        ]
        if len(own) > 1
        else []
    )
    return max(
        outer,
        key=lambda at: (len(_without_total(paths[at])), at < row, -abs(at - row)),
        default=None,
    )


def _without_total(path: tuple[str, ...]) -> tuple[str, ...]:
    """`Cattle > Total` is `Cattle`."""
    last = meaning(path[-1])
    return (
        path[:-1]
        if len(path) > 1 and "total" in last.grammar and not _names_or_narrows(path[-1])
        else path
    )


def _names(paths: list[tuple[str, ...]]) -> list[str]:
    """What the user sees and maps: the text, after its parent's if it names no animal."""
    short = [WITHIN.join(path[-1:] if meaning(path[-1]).families else path[-2:]) for path in paths]
    counts = pd.Series(short, dtype=object).value_counts()
    names = [
        name if counts[name] == 1 else WITHIN.join(path)
        for name, path in zip(short, paths, strict=True)
    ]
    turns = pd.Series(0, range(len(names))).groupby(names).cumcount()
    return [
        f"{name} ({turn + 1})" if turn else name for name, turn in zip(names, turns, strict=True)
    ]


def _said(path: tuple[str, ...], titled: Meaning | None) -> Meaning:
    """A label's meaning with what it takes from those that it stands under."""
    said = meaning(path[0])
    for part in path[1:]:
        own = meaning(part)
        if own.families and said.families and not own.families <= said.families:
            said = own
        elif own.families and (
            own.category not in (None, "chickens", own.family)
            or (said.families and "total" in own.grammar and not own.narrows)
        ):
            said = (
                own
                if own.within(said).category != own.category or not own.narrows
                else own.within(said)
            )
        else:
            keeps = said.strangers if not own.families and not own.narrows else ()
            said = replace(
                own.within(said),
                strangers=own.strangers or keeps,
                words=own.words + said.words,
                measure=own.measure or (said.measure if said.families else ""),
            )
    return said


def animal_of_table(texts: Texts, titles: list[str], findings: Findings) -> Meaning | None:
    """The animal that the user or a title gives the table, unless its labels name several others."""
    titled = None
    if animal := findings.hints.defaults.get("category"):
        titled = meaning_of_key(animal)
    # Eurostat's sheets name their own animal after a title that names the whole survey's.
    own = [each for each in titles if plain(each).startswith("animals ")]
    for said in map(meaning, own or titles) if not titled else ():
        if said.family and said.family not in (NO_CATEGORY, NOT_LIVESTOCK):
            titled = Meaning(
                said.families, said.traits if "and" not in said.grammar else frozenset()
            )
            break
    named = [meaning(part) for text in texts.unique() for part in text.split(WITHIN)]
    wholes = {each.family for each in named if each.family and not each.narrows} - {NOT_LIVESTOCK}
    return titled if titled and wholes <= titled.families else None


def as_label(written: Written, shared: frozenset[str] = frozenset()) -> Label:
    """As plain data. Strangers that all labels of a herd have `shared` tell none of them apart."""
    said = replace(written.said, strangers=tuple(set(written.said.strangers) - shared))
    category, total = said.category, "total" in said.grammar or written.target == "total"
    herd = said.family or written.name
    if written.target == "total":
        said = Meaning(said.families)
        category = said.category if said.families else SUBTOTAL
    elif written.target == SKIP:
        category = SKIP
    elif written.target:
        mapped, category = meaning_of_key(written.target), written.target
        if written.named and not said.families <= mapped.families and len(said.families) == 1:
            herd = written.name  # Yaks counted as cattle come on top of the file's cattle.
        elif not said.families & mapped.families or not written.named:
            said = replace(said, families=mapped.families, traits=said.traits | mapped.traits)
            said = said if written.target in CATEGORIES else replace(said, strangers=())
        herd = (
            herd if herd == written.name and written.named and said.family else mapped.family or ""
        )
    elif not said.families and total and not said.narrows:
        category = SUBTOTAL
    if category == NO_CATEGORY and said.family != "poultry":
        herd = written.name
    scope = _scope(said, written, category)
    own = set(KEY_TRAITS.get(category or "", "").split())
    complete = bool(written.target) or not (
        said.traits - own - _IMPLIED - {"other"} or said.extents or said.strangers
    )
    broad = scope.is_whole or (category == "dairy_cattle" and "cows" not in said.traits)
    broad |= category == "layers" and ("pullets" in said.traits or "flock" in said.grammar)
    vouched = bool(written.target)
    return Label(
        written.name, category, herd, scope, total, written.under, complete, broad, vouched
    )


def _scope(said: Meaning, written: Written, category: str | None) -> Scope:
    dimensions = word_list("traits", "dimension", "traits")

    def traits(names: Iterable[str]) -> frozenset[Trait]:
        return frozenset((dimensions.get(plain(name), name), name) for name in names)

    names = (
        {*said.traits, *said.strangers}
        - {"other"}
        - (set() if "pullets" in said.traits else {"hens"})
    )
    if category == "layers" and not (names | said.grammar) & {"pullets", "breeding", "flock"}:
        names.add("female")
    if (
        said.family == "swine"
        and "fattening" in names
        and not {"kind"} & dict(traits(names)).keys()
    ):
        names.add("finishers")
    own = traits(names)
    if "and" in said.grammar and len([each for each in own if each[0] == "kind"]) > 1:
        own = frozenset(
            each for each in own if each[0] not in ("sex", "stage")
        )  # Of one kind only.
    stated = {each.dimension for each in said.extents}
    usual = sorted(usual_extents()[each] for each in said.traits & usual_extents().keys())
    usual = usual if "and" in said.grammar else usual[:1]  # "Ewe lambs" are lambs.
    species = frozenset(written.name if each == NO_CATEGORY else each for each in said.families)
    return Scope(
        species,
        own | written.classes,
        said.extents,
        frozenset(map(traits, said.excepted)),
        frozenset(each for each in usual if each.dimension not in stated),
        "other" in said.traits,
    )


def is_doubtful_product(written: Written) -> bool:
    """Whether it may be animals or what they give: "Goats, milk"."""
    return written.said.measure == PRODUCT and not written.target
