"""The known words and phrases in a label, a title or a unit.

They also tell whether it counts animals, or else their farms, products or slaughter.
"""

import re
from functools import cache, lru_cache
from typing import NamedTuple

from factors.files import read_rows
from factors.spelling import plain
from factors.vocabulary import CATEGORIES, animal_names, foreign_words, is_short, members

# Each category as the traits that set it apart in its family.
KEY_TRAITS = {
    "chickens": "chickens",
    "layers": "chickens laying",
    "pullets": "chickens pullets",
    "broilers": "chickens meat",
    "native_chickens": "chickens native",
    "dairy_cattle": "dairy cows female",
    "other_cattle": "other",
    "market_swine": "meat",
    "breeding_swine": "breeding kept",
    "rabbit_does": "breeding kept",
    **{bird: bird for bird in ("turkeys", "ducks", "geese")},
}
_LONGEST_NAME = 5
_PLURALS = ("s", "es", "x", "e")
_COMPOUND = re.compile(r"(?i)(?<=\w{4})(halter|haltungen|betriebe|bestand|bestände)\b")
# Thai, Japanese, Chinese and Korean.
_UNSPACED = re.compile("[\u0e00-\u0e7f\u3040-\u30ff\u4e00-\u9fff\uac00-\ud7a3]+")
_REWRITES = [
    (re.compile(pattern), replacement)
    for pattern, replacement in (
        (r"\b(10?[ ,.]?)?000s?\b(?! (or|and|to)\b)", " "),  # A scale is no age or weight.
        (r"(?<=\d),(?=\d{3}\b)", ""),
        (r"^\d+(\.\d+)+\.?\s|^\d+[.)]\s|_\d+$", " "),  # A place in an outline.
        (r"^\d+\s+(?=[A-Z][a-z]{2})", " "),
        (
            r"(?<=[a-z])(?=[A-Z][a-z])|(?<=[a-z]{3})(?=[A-Z]{2})|(?<=\d)(?=[^\W\d])|(?<=[^\W\d])(?=\d)",
            " ",
        ),
        (r"\b1/2\b|½", " 0.5 "),
        (r"[<≤]=?", " under "),
        (r"[>≥]=?(?=\s*\d)|(?<=\d)\s*\+|\+(?=\s*\d)", " over "),
        (r"[&+]", " and "),
        (r"(?i)\b(for \w+) production\b", r"\1"),  # A use, and no output.
    )
]

NO_HERD = "no_herd"
# Words that may or may not name another measure: "Goats, milk" and "Private farms".
PRODUCT, HOLDER = "product", "holder"
_NEAR = 3  # Words.


class Word(NamedTuple):
    """A phrase of the word lists, or a number, or else a stranger."""

    text: str
    families: tuple[str, ...] = ()
    traits: tuple[str, ...] = ()
    number: float | None = None
    known: bool = True


@cache
def family_of(animal: str) -> str:
    """The herd whose total would hold a category or group."""
    family = CATEGORIES[members(animal)[0]].family
    return animal if family == "other" else family


def uncompounded(text: str) -> str:
    """The text with "Schweinehalter" parted, and the words of scripts that have no spaces."""
    return _COMPOUND.sub(r" \1", text if text.isascii() else _UNSPACED.sub(_parted, text))


def without_humps(header: str) -> str:
    """A header with "FarmName" parted into its words."""
    return re.sub(r"(?<=[a-z])(?=[A-Z])", " ", header)


def _parted(run: re.Match[str]) -> str:
    """A single sign is a word only among known ones: many a town has a horse in its name."""
    every, longer = _unspaced_words()
    return (longer if every.sub("", run[0]) else every).sub(r" \g<0> ", run[0])


@cache
def _unspaced_words() -> tuple[re.Pattern[str], re.Pattern[str]]:
    """Patterns for all the known words of unspaced scripts, and for those of several signs."""
    listed = (x for row in read_rows("reading/label_words.csv") for x in row["words"].split("|"))
    words = sorted(filter(_UNSPACED.fullmatch, {*foreign_words(), *listed}), key=lambda x: -len(x))
    return re.compile("|".join(words)), re.compile("|".join(x for x in words if x[1:]))


def words_of(label: str) -> list[Word]:
    """The longest known phrases from left to right."""
    if re.fullmatch(r"[A-Z]{1,3}\d{3}\w{0,10}", label):  # A publisher's code.
        return [Word(label.lower(), known=False)]
    for pattern, replacement in _REWRITES:
        label = pattern.sub(replacement, label)
    short = short_words(label)
    pieces = re.split(r"(\d+(?:[.,]\d+)?)", uncompounded(label), flags=re.ASCII)
    words: list[Word] = []
    for place, piece in enumerate(pieces):
        number = float(piece.replace(",", ".")) if place % 2 else None
        words += (
            _phrases(plain(piece).split(), short)
            if number is None
            else [Word(piece, number=number)]
        )
    # Of a label in two scripts, the one that is not understood repeats the other.
    latin = [each for each in words if each.number is None and each.text[0] < "\u0370"]
    understood = any(each.known for each in latin)
    return [word for word in words if word.known or not understood or word.text[0] < "\u0370"]


def short_words(label: str) -> dict[str, Word]:
    """A label's short foreign words, which count only with their accents or on their own."""
    written = [x.casefold() for x in re.findall(r"\w+", label) if not x.isupper()]
    own = (x for x in written if x in foreign_words() and (len(written) == 1 or not x.isascii()))
    found = {plain(x): _lexicon().get(foreign_words()[x]) for x in own if is_short(x)}
    return {name: word for name, word in found.items() if word}


@cache
def phrases_with(trait: str) -> frozenset[str]:
    """The phrases of the word lists that have a trait."""
    return frozenset(name for name, word in _lexicon().items() if trait in word.traits)


def _phrases(parts: list[str], short: dict[str, Word]) -> list[Word]:
    lexicon, words, place = _lexicon(), [], 0
    while place < len(parts):
        for length in range(min(_LONGEST_NAME, len(parts) - place), 0, -1):
            if (phrase := " ".join(parts[place : place + length])) in lexicon:
                break
        # The lists have animals in the plural.
        plurals = (lexicon.get(phrase + ending) for ending in _PLURALS if len(phrase) > 2)
        animal = next((x for x in plurals if x and x.families and x.text not in _foreign()), None)
        words.append(
            short.get(phrase) or lexicon.get(phrase) or animal or Word(phrase, known=False)
        )
        place += length
    return words


@cache
def _lexicon() -> dict[str, Word]:
    lexicon = {
        name: Word(name, (family_of(animal),), tuple(KEY_TRAITS.get(animal, "").split()))
        for name, animal in animal_names().items()
    }
    for row in read_rows("reading/label_words.csv"):
        families, traits = tuple(row["family"].split()), tuple(row["traits"].split())
        for name in map(plain, row["words"].split("|")):
            counts = row["traits"].isdigit()
            lexicon[name] = (
                Word(name, number=float(traits[0])) if counts else Word(name, families, traits)
            )
    foreign = {x: lexicon[en]._replace(text=x) for x, en in _foreign().items() if en in lexicon}
    return foreign | lexicon


@cache
def _foreign() -> dict[str, str]:
    """The English for the foreign words in plain spelling, but for those that English has too."""
    pairs = ((plain(word), english) for word, english in foreign_words().items())
    return {x: english for x, english in pairs if not is_short(x) and x not in animal_names()}


def says(kind: str, text: str) -> bool:
    """Whether a text has one of the phrases of a kind in `phrases.csv`."""
    return _has(phrases(kind), text)


def has_word(trait: str, text: str) -> bool:
    """Whether a text says `total` or `part`. For long lists of places, `meaning` is too slow."""
    return _has(phrases_with(trait), text)


def _has(some: frozenset[str], text: str) -> bool:
    words = _words(text)
    if _first_words(some).isdisjoint(words):  # As with most names of places and farms.
        return False
    runs = (" ".join(words[at : at + size]) for size in (1, 2, 3) for at in range(len(words)))
    return not some.isdisjoint(runs)


@lru_cache(maxsize=16384)
def _words(text: str) -> list[str]:
    return plain(uncompounded(text)).split()


@cache
def _first_words(some: frozenset[str]) -> frozenset[str]:
    return frozenset(each.partition(" ")[0] for each in some)


@cache
def phrases(kind: str) -> frozenset[str]:
    """The phrases of a kind, in plain spelling."""
    (row,) = [row for row in read_rows("reading/phrases.csv") if row["kind"] == kind]
    own = row["words"].split("|")
    return frozenset([*map(plain, own), *(x for x, en in _foreign().items() if en in own)])


def measure_of(words: list[Word]) -> str:
    """What is counted, by word order: "cattle on farms" are animals, "farms with goats" not."""
    if _places(words, NO_HERD):
        return NO_HERD
    animals = [at for at, word in enumerate(words) if word.families]
    for at in _places(words, HOLDER):
        located = any(at - _NEAR <= each < at for each in _places(words, "at"))
        if not located and (found := _of_holders(words, at, animals)):
            return found
    for at in _places(words, PRODUCT)[:1]:
        if any(at < each <= at + _NEAR for each in animals):
            return NO_HERD if at + 1 in _places(words, "link") else ""
        return PRODUCT
    return ""


def _places(words: list[Word], trait: str) -> list[int]:
    return [at for at, word in enumerate(words) if trait in word.traits]


def _of_holders(words: list[Word], at: int, animals: list[int]) -> str:
    counted = any(at - _NEAR <= each <= at + 1 for each in _places(words, "count"))
    if not animals:
        alone = all(word.known and not set(word.traits) - {HOLDER, "link"} for word in words)
        return NO_HERD if counted or alone or at + 1 in _places(words, "with") else HOLDER
    # "Predios porcinos" are farms, but "farm rabbits" are not.
    leads = words[at].text.endswith("s") and all(each.text == "total" for each in words[:at])
    first = at < animals[0] and (counted or leads or at + 1 in _places(words, "link"))
    return NO_HERD if first or at - 1 in animals else ""


def with_farms_as_strangers(words: list[Word]) -> list[Word]:
    """The words, with those about farms unknown: in "calves on dairy farms", "dairy" is."""
    for at in _places(words, HOLDER):
        if starts := [each for each in _places(words, "at") if at - _NEAR <= each < at]:
            between = words[starts[-1] + 1 : at]
            totals = [each for each in between if "total" in each.traits]
            kinds = [
                each.text for each in between if each.traits or each.families or not each.known
            ]
            unknown = [Word(each, known=False) for each in kinds]
            return [*words[: starts[-1] + 1], *(totals or unknown), *words[at:]]
    return words


def counts_holders(title: str) -> bool:
    """Whether a title is of farms and not of their animals: "Holdings with goats"."""
    words = [word for word in words_of(title) if NO_HERD not in word.traits]
    # Over a table, "Flocks" alone is what farms keep.
    told = [each.text for each in words if set(each.traits) - {"link"} or each.families]
    herds = told in (["flocks"], ["herds"])
    return bool(_places(words[:8], HOLDER)) and not herds and measure_of(words) == NO_HERD
