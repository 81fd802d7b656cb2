"""Each figure's label: its text, its meaning in its table, and the animals that it covers.

The last is plain data, which the proof can compare without any word.
"""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import takewhile

import pandas as pd

from factors.message import _, joined
from factors.spelling import plain
from factors.vocabulary import CATEGORIES, word_list
from inventory.population.published.findings import Findings
from inventory.population.published.frames import Texts, combined, constant, distinct_rows, reworded
from inventory.population.published.propose.columns import header_role
from inventory.population.published.reading import (
    SUBTOTAL,
    WITHIN,
    Facet,
    Label,
    Reading,
    Scope,
    Trait,
)
from inventory.population.words.lexicon import KEY_TRAITS, NO_HERD, phrases
from inventory.population.words.meanings import (
    NO_CATEGORY,
    NOT_LIVESTOCK,
    SKIP,
    Meaning,
    meaning,
    meaning_of_key,
    usual_extents,
)
from inventory.problems import LimitError, Problem

Path = tuple[str, ...]  # The labels that one stands under, then its own text.
_INDENTS = ".-–>·•_ "
_DEEPEST = 99

_MILKED = {"cattle", "buffalo", "sheep", "goats"}
_MOST_LABELS = 5000

# They go with a category's own words, and make no class of it.
_IMPLIED = frozenset({"hens", "fattening", "female", "kept", "meat", "other", "milking"})


def label_texts(figures: pd.DataFrame, facets: list[Facet]) -> Texts:
    """Each figure's texts of animal and class, joined. A column of classes comes last."""
    own = [each for each in facets if each.is_label]
    own.sort(key=lambda each: each.role == "class" and each.column is not None)
    texts = [each.of(figures) for each in own]
    # A class that is "Total" throughout says nothing.
    if texts[1:]:
        texts = [each for each in texts if each.nunique() > 1 or _says_what(each.iloc[0])]
    if not texts:
        return constant("", figures.index)
    return combined(
        lambda *parts: WITHIN.join(dict.fromkeys(filter(None, parts))),
        *map(_without_idle_words, texts),
    )


def _says_what(text: str) -> bool:
    return bool(meaning(text).families) or meaning(text).narrows


def _without_idle_words(values: Texts) -> Texts:
    """A facet's texts without the half that is in another language, or a lead that all have."""
    texts = [each for each in values.unique() if each]
    for mark in (" - ", "/"):  # A path: "Livestock - Pigs - Sows".
        if sum(each.count(mark) > 1 for each in texts) > 0.6 * len(texts):
            return reworded(values, partial(_as_path, mark))
    for mark in ("\n", "/"):
        halves = {each: each.split(mark) for each in texts if each.count(mark) == 1}
        known = [sum(not meaning(each[at]).strangers for each in halves.values()) for at in (0, 1)]
        if len(halves) > 0.6 * len(texts) and 5 * min(known) < len(halves) < max(known) / 0.6:
            side = known.index(max(known))
            kept = {text: each[side].strip() for text, each in halves.items()}
            return reworded(values, ({each: each for each in ["", *texts]} | kept).get)
    columns = zip(*(each.split(" ")[:-1] for each in texts), strict=False) if texts[1:] else ()
    lead = joined(each[0] for each in takewhile(lambda words: len({*words}) == 1, columns))
    said = meaning(lead)
    idle = said.words > 2 and not (said.families or said.traits or said.extents)
    return reworded(values, lambda each: each.removeprefix(lead).strip()) if idle else values


def _as_path(mark: str, text: str) -> str:
    return WITHIN.join(map(str.strip, text.split(mark)))


def paths_of(texts: Iterable[str]) -> Iterator[Path]:
    """Each label with those that it is indented under, or is "of which"."""
    above: list[tuple[int, str]] = []
    for text in texts:
        *outer, written = (" ".join(each.split()) for each in text.split(WITHIN))
        own = written.lstrip(_INDENTS) or written
        if own[:1].isdigit() and ".." not in written:  # "> 2 years" is not indented.
            own = written
        indent = len(written.removesuffix(own).replace(" ", ""))
        if "part" in meaning(own).grammar and not indent and meaning(own).words > 1:
            # "Of which" lies within a label above, but rows after it may too: only the last counts.
            indent = _DEEPEST
        above = [entry for entry in above if entry[0] < indent]
        yield (*outer, *(name for _, name in above), own)
        above.append((indent, own))


def outer_rows(paths: Sequence[Path]) -> Iterator[int | None]:
    """The label that each stands under: the nearest of those whose path begins its own."""
    rows: dict[Path, list[int]] = {}
    for row, path in enumerate(paths):
        rows.setdefault(_without_total(path), []).append(row)
    for row, path in enumerate(paths):
        if path[1:] and meaning(path[0]).grammar == {"part"} and meaning(path[0]).words == 1:
            # A header "of which" follows the column that it breaks down.
            yield next((at for at in range(row - 1, -1, -1) if paths[at][0] != path[0]), None)
            continue
        own = _without_total(path)
        leads = (own[:end] for end in range(len(own) - 1, 0, -1))
        outer = next((rows[lead] for lead in leads if lead in rows), [])
        yield min(outer, key=lambda at: (at > row, abs(at - row)), default=None)


def _without_total(path: Path) -> Path:
    """`Cattle > Total` is `Cattle`."""
    bare = "total" in meaning(path[-1]).grammar and not _says_what(path[-1])
    return path[:-1] if bare and path[1:] else path


def names_of(paths: Sequence[Path]) -> list[str]:
    """What the user sees and maps: the text, after its parent's if it names no animal."""
    short = [WITHIN.join(path[-1:] if meaning(path[-1]).families else path[-2:]) for path in paths]
    shared = pd.Series(short, dtype=object).duplicated(keep=False)
    names = [
        WITHIN.join(path) if twice else name
        for name, path, twice in zip(short, paths, shared, strict=True)
    ]
    # The first of twins is numbered too, since the bare name maps them all.
    twins = pd.Series(names, dtype=object).groupby(names)
    return [
        f"{name} ({turn + 1})" if size > 1 else name
        for name, turn, size in zip(names, twins.cumcount(), twins.transform("size"), strict=True)
    ]


@dataclass(frozen=True)
class Written:
    """A label as the file has it, and what it is taken to mean.

    Attributes:
        named: Its animal is named by itself or its path, and not only by the rows around it.
        classes: Its values in the columns that are known to hold one trait.
        target: What the user maps it to.
        sums: It is the sum of several known animals, whatever its words.
    """

    name: str
    said: Meaning
    named: bool
    under: int | None = None
    classes: frozenset[Trait] = frozenset()
    target: str | None = None
    sums: bool = False


def with_labels(
    reading: Reading, texts: Texts, titled: Meaning | None, findings: Findings
) -> tuple[pd.DataFrame, list[Written]]:
    """The figures with the number of their `label`. `titled` is the animal of the whole table."""
    figures = reading.figures
    codes, keys = distinct_rows(texts.loc[figures.index], figures["label_turn"])
    if len(keys) > _MOST_LABELS:
        words = _(
            "The table has over {most:,} labels of animals. Say which column is what.",
            most=_MOST_LABELS,
        )
        raise LimitError(Problem(words, "role"))
    paths, traits = list(paths_of(key[0] for key in keys)), _traits_of_columns(reading, findings)
    last, own_paths = None, set(paths)
    labels: list[Written] = []
    for name, path, under in zip(names_of(paths), paths, outer_rows(paths), strict=True):
        said, parent = _said(path), tuple(findings.sheet.within.get(x, x) for x in path)
        under = paths.index(parent) if parent != path and parent in own_paths else under
        # The order of a register's rows says nothing.
        named, around = bool(said.families), titled or (None if findings.register else last)
        # "Dairy" after pigs is no class of those.
        alone = findings.register or (last and not last.families & _MILKED)
        if alone and plain(path[-1]) in phrases("of_cattle") and not (named or titled):
            said, named = said.within(Meaning(frozenset({"cattle"}))), True
        elif named and said.family and said.category not in (NO_HERD, NOT_LIVESTOCK):
            last = Meaning(said.families)
        elif (
            not named and around and (said.is_class or not said.words) and (said.narrows or titled)
        ):
            said = said.within(around)
        elif (
            not named
            and under is not None
            and under < len(labels)
            and "part" in meaning(path[0]).grammar
        ):
            said = said.within(Meaning(labels[under].said.families))
        elif titled and said.families == titled.families and said.category is None:
            said = said.within(titled)  # The cows of a table of dairy cattle.
        classes = frozenset(traits[part] for part in path if part in traits)
        target = _target(name, path, own_paths, findings)
        labels.append(Written(name, said, named, under, classes, target))
    return figures.assign(label=codes), labels


def _traits_of_columns(reading: Reading, findings: Findings) -> dict[str, Trait]:
    """Under "Breed", or where the user says so, different words are different animals."""
    return {
        value: (facet.name, value)
        for facet in reading.facets
        if facet.role == "class"
        and "class" in (findings.hints.role.get(plain(facet.name)), header_role([facet.name]))
        for value in facet.values.unique()
        if not meaning(value).grammar & {"total", "part"} and not meaning(value).extents
    }


def _target(name: str, path: Path, paths: set[Path], findings: Findings) -> str | None:
    """A label is mapped by its name, its path or its own text; else as a heading above it is."""
    if not findings.hints.map:
        return None
    target = partial(findings.hints.target, beside={each[-1] for each in paths})
    own = map(target, (name, WITHIN.join(path), path[-1]))
    # An animal does not follow a label above it that has figures of its own.
    named = meaning(path[-1]).families
    above = [each for end, each in enumerate(path[:-1], 1) if not (named and path[:end] in paths)]
    outer = list(map(target, above))
    # A class of a mapped animal is of that animal.
    inherited = SKIP if SKIP in outer else next((each for each in outer if each != "total"), None)
    return next(filter(None, own), inherited)


def _said(path: Path) -> Meaning:
    """A label's meaning with what it takes from those that it stands under."""
    said = meaning(path[0])
    for own in map(meaning, path[1:]):
        merged = own.within(said)
        elsewhere = said.families and not own.families <= said.families
        is_herd = said.families and "total" in own.grammar and not own.narrows
        has_category = own.category not in (None, "chickens", own.family)
        contradicts = has_category and merged.category != own.category
        if own.families and (elsewhere or is_herd or contradicts):
            said = own
            continue
        strangers = own.strangers or (() if own.families or own.narrows else said.strangers)
        measure = own.measure or (said.measure if said.families and not own.families else "")
        said = replace(merged, strangers=strangers, words=own.words + said.words, measure=measure)
    counts_other_things = any(meaning(each).measure == NO_HERD for each in path[:-1])
    return replace(said, measure=NO_HERD) if counts_other_things else said


def animal_of_table(texts: Texts, titles: list[str], findings: Findings) -> Meaning | None:
    """The animal that the user or a title gives the table, unless its labels name another."""
    given = findings.hints.defaults.get("category")
    titled = meaning_of_key(given) if given else _animal_of_titles(titles)
    named = [meaning(part) for text in texts.unique() for part in text.split(WITHIN)]
    wholes = {each.family for each in named if each.family and not each.narrows} - {NOT_LIVESTOCK}
    return titled if titled and wholes <= titled.families else None


def _animal_of_titles(titles: list[str]) -> Meaning | None:
    # Eurostat's sheets name their own animal after a title that names the whole survey's.
    own = [each for each in titles if plain(each).startswith(("animals ", "live animals "))]
    for said in map(meaning, own or titles):
        if said.family and said.family not in (NO_CATEGORY, NOT_LIVESTOCK):
            traits = frozenset() if "and" in said.grammar or said.measure else said.traits
            return Meaning(said.families, traits)
    return None


def as_labels(written: Sequence[Written]) -> list[Label]:
    """The labels of one table. Unknown words that all of a herd's have tell none of them apart."""
    herds: dict[str | None, list[set[str]]] = {}
    for each in written:
        if each.said.family and each.said.measure != NO_HERD:
            herds.setdefault(each.said.family, []).append(set(each.said.strangers))
    shared = {herd: set.intersection(*words) for herd, words in herds.items() if words[1:]}
    labels = [_as_label(each, shared.get(each.said.family, set())) for each in written]
    if not any(each.category == "dairy_cattle" and not each.broad for each in labels):
        return labels
    # Dairy cattle are the cows, unless another label counts those: then they are the others.
    return [
        replace(each, category="other_cattle", complete=False)
        if each.category == "dairy_cattle" and each.broad and not each.vouched
        else each
        for each in labels
    ]


def _as_label(written: Written, shared: set[str]) -> Label:
    said = replace(written.said, strangers=tuple(set(written.said.strangers) - shared))
    total = "total" in said.grammar or written.target == "total"
    herd, category = said.family or written.name, said.category
    if written.target == SKIP:
        category = SKIP
    elif written.target == "total":
        said = Meaning(said.families)
        category = said.category if said.families else SUBTOTAL
    elif written.target:
        category = written.target
        said, herd = _mapped(written, said, written.target)
    elif not said.families and (written.sums or (total and not said.narrows)):
        category = SUBTOTAL
    elif category == NO_CATEGORY and said.family != "poultry":
        herd = written.name
    scope, own = _scope(said, written, category), set(KEY_TRAITS.get(category or "", "").split())
    vouched = bool(written.target)
    complete = vouched or not (said.traits - own - _IMPLIED or said.extents or said.strangers)
    broad = (
        scope.is_whole
        or (category == "dairy_cattle" and "cows" not in said.traits)
        or (category == "layers" and ("pullets" in said.traits or "flock" in said.grammar))
    )
    return Label(
        written.name, category, herd, scope, total, written.under, complete, broad, vouched
    )


def _mapped(written: Written, said: Meaning, target: str) -> tuple[Meaning, str]:
    """The meaning and the herd of a label that the user gives a category."""
    mapped = meaning_of_key(target)
    if written.named and said.family and said.families != mapped.families:
        return said, written.name  # Yaks counted as cattle come on top of the file's cattle.
    if not written.named:
        strangers = said.strangers if target in CATEGORIES else ()
        traits = said.traits | mapped.traits
        said = replace(said, families=mapped.families, traits=traits, strangers=strangers)
    return said, mapped.family or written.name


def _scope(said: Meaning, written: Written, category: str | None) -> Scope:
    names = {*said.traits, *said.strangers} - {"other"}
    if "pullets" not in names:
        names.discard("hens")  # "Hens" and "layers" are the same birds.
    if category == "layers" and not (names | said.grammar) & {"pullets", "breeding", "flock"}:
        names.add("female")
    kinds = [each for each in _traits(names) if each[0] == "kind"]
    if said.family == "swine" and "fattening" in names and not kinds:
        names.add("finishers")
    traits = _traits(names)
    implying = said.traits & usual_extents().keys() - {"laying"}
    usual = sorted(usual_extents()[each] for each in implying - {"young"} or implying)
    if "and" in said.grammar and kinds[1:]:  # In "sows and gilts", only the gilts are young.
        traits = frozenset(each for each in traits if each[0] not in ("sex", "stage"))
    else:
        usual = usual[:1]  # "Ewe lambs" are lambs.
    stated = {each.dimension for each in said.extents}
    return Scope(
        frozenset(written.name if each == NO_CATEGORY else each for each in said.families),
        traits | written.classes,
        said.extents,
        frozenset(map(_traits, said.excepted)),
        frozenset(each for each in usual if each.dimension not in stated),
        "other" in said.traits,
    )


def _traits(names: Iterable[str]) -> frozenset[Trait]:
    """A word of no known dimension is one of its own, and so excludes no other."""
    dimensions = word_list("traits", "dimension", "traits")
    return frozenset((dimensions.get(plain(name), name), name) for name in names)
