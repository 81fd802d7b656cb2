"""What a name in a column of places stands for."""

import gettext
import re
from collections import Counter
from collections.abc import Callable, Collection, Iterator, Sequence
from functools import cache, lru_cache

from factors.countries import COUNTRIES, country_names, find_country
from factors.files import read_rows
from factors.spelling import plain
from factors.vocabulary import in_all_languages
from inventory.population.words.lexicon import phrases, phrases_with
from inventory.population.words.meanings import meaning
from inventory.tables.marks import without_footnotes

_UNIONS = re.compile(r"(eu|ea|ue|european union|euro area)( ?\d.*)?|.* (fao|group)|owid wrl")
_LETTERS = re.compile(r"[^\W\d_]{2,}")
_SHORT_NAMES = {"GBR": r"\bUK\b", "USA": r"\b(US|U\.S|USA)\b"}


@lru_cache(maxsize=4096)
def place_kind(name: str) -> str | None:
    """`total`, `average`, `aggregate` (of countries) or `former` (a country the tables lack)."""
    words = plain(_without_code(without_footnotes(name)))
    kind = in_all_languages("places", "kind", "names").get(words)
    if kind is None and words.startswith(("total ", "insgesamt ")):
        return "total"
    return kind or ("aggregate" if _UNIONS.fullmatch(words) else None)


def has_place_word(name: str) -> bool:
    """Whether a name may be of a `place_kind`, a country or a part, as "of which Bavaria" is.

    This is many times quicker than finding out which.
    """
    words = _long_words(name)
    return words[0] in _first_words() or not _any_words().isdisjoint(words)


def may_name_whole(name: str) -> bool:
    """A quick test that `place_kind` and `names_whole` may find something."""
    return has_place_word(name) or _long_words(name)[0] in phrases("nation")


def _long_words(name: str) -> list[str]:
    """A name's words without codes and footnote marks."""
    return _LETTERS.findall(name.lower() if name.isascii() else plain(name)) or [""]


@cache
def _first_words() -> frozenset[str]:
    names = (
        *country_names(),
        *in_all_languages("places", "kind", "names"),
        "eu",
        "ea",
        "ue",
        "euro",
        "owid",
    )
    return frozenset(_long_words(name)[0] for name in names) - {""}


@cache
def _any_words() -> frozenset[str]:
    return frozenset(
        {"fao", "group", *(max(each.split(), key=len) for each in phrases_with("part"))}
    )


def country_of(name: str) -> str | None:
    """The ISO3 code of a country's name or code, whatever note follows it."""
    if place_kind(name):
        return None
    bare = _without_code(name)
    return find_country(without_footnotes(bare)) or find_country(bare.partition(" (")[0])


def country_named(area: str) -> str | None:
    """The country that an area's name spells out. Among provinces, a code is no country's."""
    spelt_out = (len(area) > 3 and not area.isdigit()) or area in ("UK", "US", "USA")
    return country_of(area) if spelt_out else None


def _without_code(name: str) -> str:
    """`00 Sweden` and `Canada [000000000]` without their codes."""
    return re.sub(r"^\d+[ .:-]+(?=[^\W\d]{4})| \[\w*\d\]$", "", name)


def country_in(title: str) -> str | None:
    """The one country that a title names. Turkey, Guinea fowl and Jersey cattle are none."""
    found = {code for code, short in _SHORT_NAMES.items() if re.search(short, title)}
    words, place = plain(title).split(), 0
    while place < len(words):
        for length in range(5, 0, -1):
            name = " ".join(words[place : place + length])
            if len(name) > 3 and not name.isdigit() and name in country_names():
                inside = set(words[max(place - 1, 0) : place]) & {"northern", "new", "nouvelle"}
                if (
                    not inside
                    and not meaning(name).families
                    and name not in ("guinea", "jersey", "guernsey")
                ):
                    found.add(country_names()[name])
                break
        place += length
    return found.pop() if len(found) == 1 else None


def names_whole(area: str, countries: Collection[str]) -> bool:
    """Whether an area is one of some countries: `Denmark`, `All Denmark`, `Republic of Moldova`."""
    rest = [word for word in plain(_without_code(area)).split() if word not in phrases("nation")]
    return any((country_named(each) or "-") in countries for each in {area, " ".join(rest)})


def are_subdivisions(names: Sequence[str], country: str) -> bool:
    """Whether most names are those of one country's provinces, or their codes, in ISO 3166-2."""
    known = _subdivisions()
    spelt = [plain(_without_code(without_footnotes(name)).partition(" (")[0]) for name in names]
    votes = Counter(
        code
        for name in spelt
        for code in known.get(name) or known.get(_core(name), set())
        if code == country or not country
    )
    least = max(2, len(names) / 2)
    if max(votes.values(), default=0) >= least:
        return True
    return bool(country) and sum(_core(x) in _native_subdivisions(country) for x in spelt) >= least


def native_country(name: str) -> str | None:
    """The country that a name stands for in some language: `Česko`, `Norge`."""
    return _native_countries().get(plain(_without_code(name)))


@cache
def _native_countries() -> dict[str, str]:
    import pycountry

    kinds = ("name", "common_name", "official_name")
    names = {getattr(x, kind, x.name): x.alpha_3 for x in pycountry.countries for kind in kinds}
    return {
        plain(translate(name)): code
        for translate in _translators("iso3166-1")
        for name, code in names.items()
        if code in COUNTRIES and translate(name) != name
    }


@cache
def _native_subdivisions(country: str) -> set[str]:
    import pycountry

    own = [each.name for each in pycountry.subdivisions if find_country(each.code[:2]) == country]
    return {_core(plain(translate(x))) for translate in _translators("iso3166-2") for x in own}


def _translators(domain: str) -> Iterator[Callable[[str], str]]:
    """pycountry's translations into the languages that we have words of."""
    import pycountry

    for row in read_rows("reading/languages.csv"):
        for locale in row["locales"].split():
            yield gettext.translation(
                domain, pycountry.LOCALES_DIR, [locale], fallback=True
            ).gettext


def _core(name: str) -> str:
    """A name without words such as "province"."""
    return " ".join(word for word in name.split() if word not in _area_words())


@cache
def _area_words() -> frozenset[str]:
    roles = in_all_languages("table_words", "role", "words")
    return frozenset(word for word, role in roles.items() if role in ("area", "place"))


@cache
def _subdivisions() -> dict[str, set[str]]:
    import pycountry

    known: dict[str, set[str]] = {}
    for each in pycountry.subdivisions:
        names = [*re.split(r"[\[\]/]", each.name), each.code, each.code[3:]]
        for name in map(plain, names):
            core = _core(name)
            for spelling in {name, core} if len(core) > 1 and not core.isdigit() else ():
                known.setdefault(spelling, set()).add(find_country(each.code[:2]) or "")
    return known
