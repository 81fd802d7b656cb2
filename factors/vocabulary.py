"""The one set of names that all sources are converted to, each with its label for people."""

import re
from dataclasses import dataclass
from functools import cache, lru_cache

from factors.countries import COUNTRIES
from factors.files import read_rows
from factors.message import _, around_figures
from factors.spelling import plain


@dataclass(frozen=True)
class Source:
    """A publication."""

    key: str
    short: str
    citation: str


@dataclass(frozen=True)
class Entry:
    """What every table of the vocabulary has: a name for programs, and one for people.

    That is English, since files are read by it. `_` takes it to be shown.
    """

    key: str
    label: str


@dataclass(frozen=True)
class Parameter(Entry):
    """A kind of factor, with the unit in which the equations take it."""

    unit: str


@dataclass(frozen=True)
class Category(Entry):
    """An animal that has factors. `heaviest_kg` only bounds what a user may enter.

    A weight outside `least_kg` to `most_kg` is questioned, and so is an excretion of over `leeway`
    times IPCC's highest default.
    """

    family: str
    crt: str
    heaviest_kg: float
    nfr: str
    usual_manure: str
    leeway: float
    least_kg: float
    most_kg: float


@dataclass(frozen=True)
class Group(Entry):
    """A herd that is split into its members before anything is looked up."""

    members: tuple[str, ...]
    remainder: str


@dataclass(frozen=True)
class System(Entry):
    """A way to handle manure; `state` is solid, liquid, pasture or burned.

    Attributes:
        outside: Filled if it is a store outside the house.
        covers: The techniques that make this of a plain system.
        ammonia_as: `heap` or `tank`, if it has no NH3 factor of its own.
    """

    state: str
    crt: str
    outside: str
    covers: str
    ammonia_as: str


@dataclass(frozen=True)
class Housing(Entry):
    """A kind of house, and the system that it implies under birds and, if it has any, mammals.

    Attributes:
        indoors: If it has a run, the housing that its house is.
        animals: Those that can be kept so; empty is all.
    """

    system: str
    of_mammals: str
    caged: str
    indoors: str
    animals: str


@dataclass(frozen=True)
class Technique(Entry):
    """A way to lower an emission. Those of one `group` are alternatives.

    Attributes:
        fits: slurry, solid, litter, dry_pit or any.
        strength: Our judgement of the evidence, which `condition` describes.
        effort: Our judgement of what it takes: management or investment.
    """

    group: str
    fits: str
    animals: str
    strength: str
    effort: str
    condition: str

    @property
    def rivals(self) -> str:
        """Its group, but that a lid and a sheeted heap never cover the same manure."""
        return f"{self.group}_solid" if self.fits == "solid" else self.group

    def is_for(self, animal: str) -> bool:
        """Whether it is known for a category, or for some of a group."""
        return _is_among(animal, self.animals)


@dataclass(frozen=True)
class Feed(Entry):
    """An ingredient, or a named ration for some `animals`.

    One that is `made_of` another is that ingredient without its land-use change.
    """

    animals: str
    typical_for: str
    made_of: str


@dataclass(frozen=True)
class Item(Entry):
    """What a farm buys, the part of a footprint that it is, and the animals that it becomes."""

    part: str
    animals: str


@dataclass(frozen=True)
class Region(Entry):
    """An IPCC region, with the class that its animals have unless told."""

    productivity: str
    development: str


@dataclass(frozen=True)
class Zone(Entry):
    """A climate zone of IPCC 2019, and the `band` that Table 10.17 heads it with."""

    moisture: str
    band: str


@dataclass(frozen=True)
class Temperature(Entry):
    """A band of annual mean temperatures, with the whole degrees that IPCC 2006 prints for it."""

    degrees: range


@dataclass(frozen=True)
class EmissionSource(Entry):
    """Where a gas is released, with its codes in the tables for greenhouse gases and for air."""

    crt: str
    nfr: str


@dataclass(frozen=True)
class LineFactors:
    """The kinds of factor of one source and gas. A line is in proportion to any of its `own`."""

    own: tuple[str, ...]
    others: tuple[str, ...]


def _rows(name: str) -> list[dict[str, str]]:
    return read_rows(f"vocabulary/{name}.csv")


SOURCES = {row["key"]: Source(**row) for row in read_rows("sources.csv")}
PARAMETERS = {row["key"]: Parameter(**row) for row in _rows("parameters")}
SYSTEMS = {row["key"]: System(**row) for row in _rows("systems")}
# The two kinds of manure that EMEP/EEA tells apart.
MANURE_KINDS = ("slurry", "solid")
HOUSINGS = {row["key"]: Housing(**row) for row in _rows("housings")}
TECHNIQUES = {row["key"]: Technique(**row) for row in _rows("techniques")}
FEEDS = {row["key"]: Feed(**row) for row in _rows("feeds")}
FORAGES = {row["key"]: Entry(**row) for row in _rows("forages")}
ITEMS = {row["key"]: Item(**row) for row in _rows("items")}
REGIONS = {row["key"]: Region(**row) for row in _rows("regions")}
ZONES = {row["key"]: Zone(**row) for row in _rows("zones")}
EMISSION_SOURCES = {row["key"]: EmissionSource(**row) for row in _rows("emission_sources")}
LINE_FACTORS = {
    (row["source"], row["gas"]): LineFactors(*(tuple(row[x].split()) for x in ("own", "others")))
    for row in _rows("line_factors")
}
_BOUNDS = ("heaviest_kg", "leeway", "least_kg", "most_kg")
CATEGORIES = {
    row["key"]: Category(**{**row, **{key: float(row[key]) for key in _BOUNDS}})  # type: ignore[arg-type]
    for row in _rows("categories")
}
RUMINANTS = tuple(
    key
    for key, each in CATEGORIES.items()
    if each.family in ("cattle", "buffalo", "sheep", "goats")
)
GROUPS = {
    row["key"]: Group(row["key"], row["label"], tuple(row["members"].split()), row["remainder"])
    for row in _rows("groups")
}
TEMPERATURES = {
    row["key"]: Temperature(
        row["key"], row["label"], range(int(row["lowest_c"]), int(row["highest_c"]) + 1)
    )
    for row in _rows("temperatures")
}

LABELS = {row["key"]: row["label"] for row in _rows("printed_names")} | {
    key: entry.label
    for table in (CATEGORIES, GROUPS, SYSTEMS, HOUSINGS, REGIONS, ZONES, TEMPERATURES, COUNTRIES)
    for key, entry in table.items()
}
LABELS |= {
    key: x.label for table in (TECHNIQUES, FEEDS, FORAGES, ITEMS) for key, x in table.items()
}


def label(key: str) -> str:
    """The name of an animal, system, place or climate, as a message."""
    return _(LABELS[key]) if key in LABELS else around_figures(spelled_out(key))


@lru_cache(maxsize=1024)
def spelled_out(key: str) -> str:
    """The English of a key that has no label, such as a factor's variant."""
    key = re.sub(r"^(\d+)_(\d+_kg)$", r"\1_to_\2", key)
    words = re.sub(r"(?<=\d)(?=[a-z])|(?<=[a-z])(?=\d)(?!2_)|_", " ", key)
    return re.sub(r"(?<=\d) c$", " °C", words).replace("cm2", "cm²")


@cache
def former_wordings() -> dict[str, str]:
    """Today's text for each that an earlier release had. Users' files and results hold those."""
    return {row["former"]: row["today"] for row in _rows("former_wordings")}


def wordings_of(text: str) -> list[str]:
    """A text of ours, and how earlier releases worded it."""
    return [text, *(former for former, today in former_wordings().items() if today == text)]


def zone_of_animals(country: str, animal: str) -> str:
    """The climate zone in which most of a country's birds or mammals are; empty if unknown."""
    if country not in COUNTRIES:
        return ""
    known = COUNTRIES[country]
    return known.zone_of_birds if is_bird(animal) else known.zone_of_mammals


def usual_zone(country: str, animal: str) -> str:
    """That zone, else the country's largest; empty if neither is known."""
    known = COUNTRIES.get(country)
    return zone_of_animals(country, animal) or (known.zone if known else "")


def is_bird(animal: str) -> bool:
    """Whether a category or a group is of birds. All others are of mammals."""
    return animal == "ostrich" or set(members(animal)) <= set(members("poultry"))


def members(animal: str) -> tuple[str, ...]:
    """The categories of a group, or the one category itself."""
    return GROUPS[animal].members if animal in GROUPS else (animal,)


def housings_for(category: str) -> list[str]:
    """The keys of the housings that a category, or some of a group, can be kept in."""
    return [key for key, each in HOUSINGS.items() if _is_among(category, each.animals or category)]


def _is_among(animal: str, names: str) -> bool:
    return any(set(members(each)) & set(members(animal)) for each in names.split())


@cache
def animal_names() -> dict[str, str]:
    """A category or a group, by every name for the whole of it in plain spelling."""
    names = {plain(name): key for key in (*CATEGORIES, *GROUPS) for name in (key, LABELS[key])}
    return names | word_list("animal_names", "meaning", "names")


def find_animal(text: str) -> str | None:
    """The category or group that a name stands for, if it is known."""
    return text if text in CATEGORIES else animal_names().get(plain(text))


@cache
def word_list(file: str, key: str, words: str) -> dict[str, str]:
    """From a file in data/reading: the `key` of each of the `words`, in plain spelling."""
    rows = read_rows(f"reading/{file}.csv")
    return {plain(word): row[key] for row in rows for word in row[words].split("|")}


@cache
def foreign_words() -> dict[str, str]:
    """The English for the words of further languages, as they are written."""
    return {
        word: english
        for row in read_rows("reading/languages.csv")
        for english, words in list(row.items())[3:]
        for word in filter(None, words.split("|"))
    }


def is_short(word: str) -> bool:
    """Whether a word has so few Latin letters that without its accents it could be any other."""
    return len(plain(word)) < 4 and plain(word).isascii()


@cache
def in_all_languages(file: str, key: str, words: str) -> dict[str, str]:
    """A `word_list` that also has the foreign words for those of its own."""
    own = word_list(file, key, words)
    pairs = foreign_words().items()
    return {plain(x): own[en] for x, en in pairs if en in own and not is_short(x)} | own
