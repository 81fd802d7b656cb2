"""What a label says about its animals: `Sows and gilts, 6 months and over`."""

import re
from dataclasses import dataclass, replace
from functools import cache, lru_cache

from factors.files import read_rows
from factors.spelling import nearest, plain
from factors.vocabulary import CATEGORIES, animal_names, word_list
from inventory.population.words.extents import MARKS, Extent, extents
from inventory.population.words.lexicon import (
    HOLDER,
    KEY_TRAITS,
    NO_HERD,
    PRODUCT,
    Word,
    family_of,
    measure_of,
    says,
    with_farms_as_strangers,
    words_of,
)
from inventory.tables.marks import without_footnotes

NO_CATEGORY, NOT_LIVESTOCK, SKIP = "no_category", "not_livestock", "skip"
_BIRDS = frozenset({"chickens", "turkeys", "ducks", "geese", "guinea_fowl", "quail", "pigeons"})
_USES = frozenset({"dairy", "meat", "laying"})
_GRAMMAR = frozenset({"total", "part", "and"})
_NO_TRAITS = _GRAMMAR | MARKS | {"not", "count", "link", "with", "at", PRODUCT, HOLDER, NO_HERD}


@dataclass(frozen=True)
class Meaning:
    """The families of animals that a label names, and the traits by which it narrows them.

    Attributes:
        grammar: Whether it says `total`, `part` ("of which") or `and`; whether it is `mixed` of
            two categories, or the whole laying `flock`.
        strangers: Its words that are in no list.
        excepted: The traits, taken together, of the animals that it leaves out.
        measure: NO_HERD if it counts something else than animals; PRODUCT or HOLDER if it may.
    """

    families: frozenset[str] = frozenset()
    traits: frozenset[str] = frozenset()
    grammar: frozenset[str] = frozenset()
    strangers: tuple[str, ...] = ()
    words: int = 0
    extents: frozenset[Extent] = frozenset()
    excepted: frozenset[frozenset[str]] = frozenset()
    measure: str = ""

    @property
    def family(self) -> str | None:
        """The one family that it names, if it names just one."""
        return next(iter(self.families)) if len(self.families) == 1 else None

    @property
    def narrows(self) -> bool:
        """Whether it says more than which animal it is."""
        return bool(self.traits or self.strangers or self.extents or self.excepted)

    @property
    def is_class(self) -> bool:
        """Whether it names no animal, but reads as an age, a sex or a use of some animal."""
        told = self.traits or self.extents or self.excepted
        mostly_known = 3 * len(self.strangers) <= self.words if told else not self.strangers
        return (
            not self.families
            and bool(self.words)
            and mostly_known
            and not any(map(near_animal, self.strangers))
        )

    @property
    def category(self) -> str | None:
        """A category, a whole group or a marker; None for a class of no one category."""
        if self.measure == NO_HERD or NOT_LIVESTOCK in self.families:
            return NO_HERD if self.measure == NO_HERD else NOT_LIVESTOCK
        birds = self.traits & _BIRDS
        uncounted_birds = len(birds) > 1 or birds - set(KEY_TRAITS)
        if len(self.families) > 1 or self.family == NO_CATEGORY or uncounted_birds:
            return None if "other" in self.traits and birds else NO_CATEGORY
        if "mixed" in self.grammar:
            return None
        traits = self.traits | self._implied()
        for family, needs, unless, category in _rules():
            if family == self.family and needs <= traits and unless not in traits:
                return category
        if self.family in CATEGORIES or not self.narrows:
            return self.family
        return "chickens" if "chickens" in traits else None

    def _implied(self) -> set[str]:
        """The traits that its ages and weights, and what it leaves out, amount to."""
        ages, usual = [each for each in self.extents if each.dimension == "age"], usual_extents()
        no_cows = any(each.high <= usual["cows"].low for each in ages) or any(
            each <= {"cows", "female", "offspring"} for each in self.excepted
        )
        grown = any(each.low >= usual["laying"].low for each in ages) and self.traits == {
            "chickens"
        }
        implied = {
            "young": self.family == "cattle" and no_cows,
            "weighed": any(each.dimension == "weight" for each in self.extents),
            "chickens": self.family == "poultry" and "laying" in self.traits,
            "laying": grown,
        }
        return {trait for trait, holds in implied.items() if holds}

    def within(self, outer: "Meaning") -> "Meaning":
        """A class as one of the animals of the label or title above it. What it says holds."""
        dimensions = word_list("traits", "dimension", "traits")
        own = {dimensions.get(plain(trait)) for trait in self.traits} - {None}
        own |= {each.dimension for each in self.extents}
        return replace(
            self,
            families=self.families or outer.families,
            traits=self.traits | {t for t in outer.traits if dimensions.get(plain(t)) not in own},
            extents=self.extents | {each for each in outer.extents if each.dimension not in own},
            excepted=self.excepted | outer.excepted,
        )


def meaning_of_key(animal: str) -> Meaning:
    """A category or group as a meaning."""
    return Meaning(
        frozenset({family_of(animal)}), frozenset(KEY_TRAITS.get(animal, "").split()), words=1
    )


@lru_cache(maxsize=8192)
def meaning(label: str) -> Meaning:
    """What a label says. Its brackets only explain, unless they narrow the same animal."""
    label = without_footnotes(label[:300])
    if word := _exceptions().search(label):
        return _less(meaning(label[: word.start()]), _read(label[word.end() :]))
    before, *brackets = re.split(r"[(\[]", label, maxsplit=1)
    whole = _read(label)
    main = _read(before) if brackets else whole
    if "%" in label or "€" in label or _states_unit(label) or whole.measure == NO_HERD:
        explains = main.families and not main.measure and whole.words > main.words + 4
        return main if explains else replace(whole, measure=NO_HERD)
    if not main.families:
        return whole if whole.families or not main.words else replace(main, extents=whole.extents)
    # "Cattle (dairy)" is a class; "Other poultry (ducks, geese)" and "Pigs (FAO 2017)" are not.
    narrows = (
        whole.families == main.families
        and whole.strangers == main.strangers
        and not main.traits - _BIRDS
        and "and" not in whole.grammar - main.grammar
    )
    lists = any(word.families for word in words_of("".join(brackets)))
    if narrows and (whole.category or not main.category or not lists):
        return whole
    return replace(main, extents=whole.extents, grammar=main.grammar | whole.grammar & {"total"})


def _states_unit(label: str) -> bool:
    """Whether a label ends in a unit that is no head: `Wool (t)`, `Milk, 1000 l`."""
    last = re.split(r"[(\[,]| in | en ", label)[-1]
    words = [word for word in plain(last).split() if not re.fullmatch("1?0+", word)]
    bare = 0 < len(words) < 3 and not any(map(str.isdigit, words))
    stated = (last != label and bare and says("unit", last)) or re.search(r"\D_(kg|t)$", label)
    return bool(stated) and not _read(label).extents


def _less(whole: Meaning, excepted: Meaning) -> Meaning:
    """A meaning less its exception, as in `Cattle, excluding dairy cows`."""
    families = whole.families or (frozenset() if whole.words else excepted.families)
    if excepted.measure and excepted.families <= families:
        return whole  # "Excluding small holdings" leaves the kind of animal as it is.
    if families and excepted.families and not excepted.families & families:
        return whole  # Another species was never among them.
    taken = excepted.traits | set(excepted.strangers)
    less = replace(whole, families=families, words=whole.words + 1)
    # Only the exception of a whole category leaves a category; any other leaves a class.
    if families == {"cattle"} and taken and taken <= {"cows", "dairy", "female"}:
        return replace(less, traits=whole.traits - {"dairy"} | {"other"})
    if families == {"swine"} and not whole.traits and {"breeding"} <= taken - {"gilts", "boars"}:
        return replace(less, traits=frozenset({"meat"}))
    if excepted.category == "broilers" and (whole.traits == {"chickens"} or not whole.words):
        return replace(
            less, traits=frozenset({"chickens", "laying"}), grammar=less.grammar | {"flock"}
        )
    return replace(less, excepted=whole.excepted | {taken}) if taken else less


@cache
def usual_extents() -> dict[str, Extent]:
    """The age or weight that a word such as "calves" implies where a label states none."""
    return {
        row["trait"]: Extent(row["dimension"], float(row["from"]), float(row["to"] or "inf"))
        for row in read_rows("reading/usual_extents.csv")
    }


@cache
def _exceptions() -> re.Pattern[str]:
    (row,) = [row for row in read_rows("reading/phrases.csv") if row["kind"] == "except"]
    return re.compile(rf"[(\[]?\b(?:{row['words']})\b", re.IGNORECASE)


@lru_cache(maxsize=4096)
def near_animal(text: str) -> str | None:
    """The category or group that a misspelt name may stand for."""
    close = nearest(text, animal_names()) if len(text) > 3 else None
    return animal_names()[close] if close else None


def _without_company(words: list[Word]) -> list[Word]:
    """The words without a class that only keeps company: "piglets with sows" are no sows."""
    for before, link, after in zip(words, words[1:], words[2:], strict=False):
        if "with" in link.traits and before.traits and before.families == after.families != ():
            return [each for each in words if each is not link and each is not after]
    return words


def _read(text: str) -> Meaning:
    words = _without_company(with_farms_as_strangers(words_of(text)))
    families = frozenset(family for word in words for family in word.families)
    single = frozenset(word.families[0] for word in words if len(word.families) == 1)
    within = any(single < set(word.families) for word in words)
    if single and within and not any("and" in word.traits for word in words):
        families = single  # "Small ruminants: goats".
    traits: set[str] = set()
    strangers, excepted = [], set()
    has_use = any(PRODUCT not in each.traits and _USES.intersection(each.traits) for each in words)
    for at, word in enumerate(words):
        before = words[max(at - 2, 0) : at]
        own = set(word.traits) - _NO_TRAITS if word.known else {word.text}
        if PRODUCT in word.traits and has_use:  # "Poultry and eggs: meat chickens".
            continue
        if own and before and "not" in before[-1].traits:
            excepted.add(frozenset(own))
        elif not word.known:
            strangers.append(word.text)
        # "Cattle and calves" are all the cattle.
        elif not word.families or [w[1:3] for w in before] != [(word.families, ()), ((), ("and",))]:
            traits |= own
    grammar = {trait for word in words for trait in word.traits} & _GRAMMAR
    if families == {"poultry"} and traits & {"laying", "meat", "native"} and not traits & _BIRDS:
        traits.add("chickens")
    kinds = {Meaning(families, frozenset(w.traits)).category for w in words if w.families}
    if "and" in grammar and families in ({"cattle"}, {"swine"}) and len(kinds - families) > 1:
        grammar.add("mixed")  # "Sows and piglets".
    bounds = [
        token
        for word in words
        for token in (MARKS.intersection(word.traits) if word.number is None else [word.number])
    ]
    return Meaning(
        families,
        frozenset(traits),
        frozenset(grammar),
        tuple(strangers),
        len(words),
        extents(bounds, bool(families)),
        frozenset(excepted),
        measure_of(words),
    )


@cache
def _rules() -> list[tuple[str, frozenset[str], str, str]]:
    rows = read_rows("reading/categories.csv")
    return [
        (row["family"], frozenset(row["needs"].split()), row["unless"], row["category"])
        for row in rows
    ]
