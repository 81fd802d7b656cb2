"""Finds factors by the words that people use for them, the likeliest first."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache, lru_cache
from typing import NamedTuple

from factors.countries import COUNTRIES, Country, country_names
from factors.factor import DIMENSIONS, Factor
from factors.files import read_rows
from factors.message import _
from factors.spelling import plain
from factors.stand_ins import printed_for
from factors.vocabulary import (
    CATEGORIES,
    EMISSION_SOURCES,
    GROUPS,
    LINE_FACTORS,
    PARAMETERS,
    REGIONS,
    SOURCES,
    ZONES,
    animal_names,
    label,
    members,
    usual_zone,
)

# Puts a message into one language.
Wording = Callable[[str], str]
Words = frozenset[str]
# The default methods, with what all methods share, come before the rest.
_METHODS = {name: rank for rank, name in enumerate(("ipcc2019", "emep", "measured", "all"))}
_PARAMETERS = {name: rank for rank, name in enumerate(PARAMETERS)}
_ANIMALS = {name: rank for rank, name in enumerate(("", *CATEGORIES))}
_LONGEST_NAME, _MOST_WORDS = 6, 30
_TIER = re.compile(r"\b(tier|niveau|nivel) ?[123]\b")
# How well a factor fits what is named: it is for just that, stands in for it, or is for all.
_OWN, _NEAR, _GENERAL = range(3)


class _Query(NamedTuple):
    """What some words name. `animals` and `countries` each come with the words that named them."""

    words: list[str]
    animals: list[tuple[str, list[str]]]
    countries: list[tuple[Country, list[str]]]


def search(
    factors: Iterable[Factor], text: str, wordings: Sequence[Wording] = (str,), **fields: str | None
) -> list[Factor]:
    """The factors that have the given fields and fit all words, in any of some languages.

    An animal also finds what stands in for it, and a country its region.
    """
    index = _index(tuple(wordings))
    query, found = index.parsed(text), list[tuple[tuple[int, ...], Factor]]()
    for factor in factors:
        if all(getattr(factor, key) == value for key, value in fields.items() if value) and (
            rank := index.rank(factor, query)
        ):
            found.append((rank, factor))
    return [factor for _rank, factor in sorted(found, key=lambda pair: pair[0])]


@cache
def _synonyms() -> dict[str, set[str]]:
    """Other words for a word of ours. Those under no word say nothing, and are passed over."""
    found: dict[str, set[str]] = defaultdict(set)
    for row in read_rows("reading/search_words.csv"):
        found[row["word"]] |= set(plain(row["also"]).split())
    return dict(found)


class _Index:
    """The words of the vocabulary in some languages."""

    def __init__(self, wordings: tuple[Wording, ...]) -> None:
        self._wordings = wordings
        herds = (*CATEGORIES, *GROUPS)
        self._animals = {plain(x(label(key))): key for key in herds for x in wordings}
        self._animals |= {name: key for name, key in animal_names().items() if key in herds}
        self._animals |= {name: key for key in herds for name in _synonyms().get(key, ())}
        self._animals = {_singular(name): key for name, key in self._animals.items()}
        self._countries = {plain(x(label(key))): key for key in COUNTRIES for x in wordings}
        # A code of two letters or a number is more often a word or a year.
        self._countries |= {
            x: key for x, key in country_names().items() if x[2:] and not x.isdigit()
        }
        self._of_parameter, self._of_key = cache(self._parameter_words), cache(self._key_words)
        self._starts = lru_cache(2**16)(_starts_one)

    def parsed(self, text: str) -> _Query:
        """The animals, countries and other words of a search."""
        words, query = _TIER.sub("", plain(text)).split()[:_MOST_WORDS], _Query([], [], [])
        while words:
            size = next((x for x in range(_LONGEST_NAME, 1, -1) if self._is_name(words[:x])), 1)
            taken, words = words[:size], words[size:]
            name = " ".join(taken)
            if name in _synonyms()[""]:
                continue
            # "Turkey" is a country beside another animal, and else a bird.
            country = self._countries.get(name)
            others = query.animals or any(map(self._animal, words))
            if (animal := self._animal(name)) and not (country and others):
                query.animals.append((animal, taken))
            elif country:
                query.countries.append((COUNTRIES[country], taken))
            else:
                query.words.append(name)
        return query

    def _animal(self, name: str) -> str | None:
        return self._animals.get(_singular(name))

    def _is_name(self, words: list[str]) -> bool:
        return bool(self._animal(" ".join(words)) or " ".join(words) in self._countries)

    def rank(self, factor: Factor, query: _Query) -> tuple[int, ...] | None:
        """What a factor is sorted by; None if it does not fit."""
        topic = self._of_parameter(factor.parameter)
        keys = [getattr(factor, name) for name in ("method", "source", "animal", *DIMENSIONS)]
        own = [topic, *map(self._of_key, (factor.id.partition(".")[0], *keys))]

        def has(words: Sequence[str]) -> bool:
            return all(any(self._starts(word, each) for each in own) for word in words)

        if not has(query.words):
            return None
        # What holds for all animals or places is shown only where something else narrows it.
        fits = []
        for animal, words in query.animals:
            fit = _fit_of_animal(factor, animal) if factor.animal else _GENERAL
            fits.append(_NEAR if fit != _OWN and has(words) else fit)
        if None in fits or (_GENERAL in fits and not query.words):
            return None
        places = [_fit_of_place(factor, country, query) for country, _words in query.countries]
        if None in places or (places and not (factor.place or query.words or query.animals)):
            return None
        return (
            # Whole words of its kind say most, as "Bo" does beside "body".
            -sum(2 * (word in topic) + self._starts(word, topic) for word in query.words),
            _METHODS.get(factor.method, len(_METHODS)),
            _PARAMETERS[factor.parameter],
            sum(filter(None, places)),
            sum(filter(None, fits)),
            factor.productivity not in ("", "mean"),
            factor.system.count("_"),  # A plain system before its special cases.
            _ANIMALS.get(factor.animal, len(_ANIMALS)),
            -int(factor.variant) if factor.variant.isdigit() else 0,  # The latest year first.
        )

    def _said(self, *texts: str) -> Words:
        words = {word for text in texts for x in self._wordings for word in plain(x(text)).split()}
        return frozenset(words.union(*(_synonyms().get(word, ()) for word in words)))

    def _parameter_words(self, name: str) -> Words:
        """Those of a kind of factor, and of the sources and gases that it is a factor of."""
        lines = (
            line for line, kinds in LINE_FACTORS.items() if name in (*kinds.own, *kinds.others)
        )
        texts = (x for source, gas in lines for x in (_(EMISSION_SOURCES[source].label), gas))
        return self._said(name, _(PARAMETERS[name].label), *texts)

    def _key_words(self, key: str) -> Words:
        return self._said(key, SOURCES[key].short if key in SOURCES else label(key))


@lru_cache(8)
def _index(wordings: tuple[Wording, ...]) -> _Index:
    return _Index(wordings)


def _starts_one(word: str, words: Words) -> bool:
    """Whether a word, or its singular, is the start of one of some."""
    stem = _singular(word)
    return any(each.startswith(stem) for each in words)


def _singular(name: str) -> str:
    return " ".join(word.removesuffix("s") if word[3:] else word for word in name.split())


def _fit_of_animal(factor: Factor, animal: str) -> int | None:
    if factor.animal == animal or factor.animal in members(animal):
        return _OWN
    return _NEAR if printed_for(factor, animal) or animal in members(factor.animal) else None


def _fit_of_place(factor: Factor, country: Country, query: _Query) -> int | None:
    """The same for a country. A figure for another class or climate than its own comes later."""
    region = country.region_2006 if factor.method == "ipcc2006" else country.region_2019
    if factor.place not in (country.key, region, country.development, ""):
        return None
    return (factor.place != country.key) + sum(_misfits(factor, country, region, query))


def _misfits(factor: Factor, country: Country, region: str, query: _Query) -> Iterator[bool]:
    usual = REGIONS[region].productivity if region else ""
    yield factor.productivity not in ("", "mean", usual)
    zone = usual_zone(country.key, query.animals[0][0] if query.animals else "cattle")
    yield factor.climate not in (
        "",
        *((zone, ZONES[zone].band, ZONES[zone].moisture) if zone else ()),
    )
