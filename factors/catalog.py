"""Finding factors: by id, by words, and by what they apply to."""

import copy
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache

from factors.countries import COUNTRIES
from factors.factor import DIMENSIONS, Factor
from factors.spelling import plain
from factors.vocabulary import GROUPS

# Given a dimension, the names to try along it, best first.
Chooser = Callable[[str], Sequence[str]]
Wording = Callable[[str], str]
# A level for each of the dimensions, in their order; a node is any part of it.
_Tree = dict[str, dict[str, dict[str, dict[str, dict[str, Factor]]]]]
_Node = Mapping[str, "_Node | Factor"]


class Catalog:
    """A set of factors. `version` changes whenever any of the data does."""

    def __init__(self, factors: Iterable[Factor], version: str) -> None:
        self.version = version
        self.own: dict[str, Factor] = {}
        self.own_countries: set[str] = set()
        # The years that the user gave of each factor, by its id.
        self.dated: dict[str, list[Factor]] = {}
        self._described: Catalog | None = None
        self._by_id: dict[str, Factor] = {}
        self._trees: dict[tuple[str, str, str], _Tree] = {}
        for factor in factors:
            places = self._trees.setdefault((factor.method, factor.parameter, factor.animal), {})
            systems = places.setdefault(factor.place, {}).setdefault(factor.productivity, {})
            climates = systems.setdefault(factor.system, {}).setdefault(factor.variant, {})
            if twin := self._by_id.get(factor.id) or climates.get(factor.climate):
                raise ValueError(f"{factor.id} has the id or the key of {twin.id}")
            self._by_id[factor.id] = climates[factor.climate] = factor

    def __getitem__(self, factor_id: str) -> Factor:
        return self.get(factor_id) or self._by_id[factor_id]

    def get(self, factor_id: str) -> Factor | None:
        """The factor with this id, if there is one. That of one year gives its series."""
        own = self.own.get(factor_id) or self.own.get(factor_id.rpartition("@")[0])
        return own or self._by_id.get(factor_id)

    def __contains__(self, factor_id: object) -> bool:
        return factor_id in self._by_id

    def __iter__(self) -> Iterator[Factor]:
        return iter(self._by_id.values())

    def __len__(self) -> int:
        return len(self._by_id)

    def search(self, words: str = "", **fields: str | None) -> list[Factor]:
        """The factors whose id, name or source holds every word, and that have the given fields."""
        return search(self, words, str, **fields)

    @cached_property
    def countries(self) -> frozenset[str]:
        """The countries for which some method has figures of their own."""
        return frozenset(
            factor.place for factor in self if factor.method != "all" and factor.place in COUNTRIES
        )


def search(catalog: Catalog, words: str, wording: Wording, **fields: str | None) -> list[Factor]:
    """The factors that `Catalog.search` finds, by their names as `wording` puts them."""
    wanted = [f" {word}" for word in plain(words).split()]
    return [
        factor
        for factor, text in zip(catalog, _texts(catalog, wording), strict=True)
        if all(word in text for word in wanted)
        and all(getattr(factor, key) == value for key, value in fields.items() if value)
    ]


@lru_cache(16)
def _texts(catalog: Catalog, wording: Wording) -> list[str]:
    described = (factor.describe() for factor in catalog)
    return [" " + plain(f"{it['id']} {wording(it['name'])} {it['source']}") for it in described]


def under(catalog: Catalog, own: Iterable[Factor], mark: str) -> Catalog:
    """A catalog below a user's factors. Its tables are shared, not copied."""
    layered = copy.copy(catalog)
    layered.version = f"{catalog.version}+{mark}" if mark else catalog.version
    layered.own = {factor.whole.id: factor for factor in own}
    layered._described = Catalog(
        (f for f in layered.own.values() if f.whole.id not in catalog), mark
    )
    layered.own_countries = COUNTRIES.keys() & {factor.place for factor in layered._described}
    layered.countries = catalog.countries | layered.own_countries
    return layered


def match(
    catalog: Catalog, key: tuple[str, str, str], choose: Chooser, every: str | None = None
) -> list[Factor]:
    """The best factor for a method, parameter and animal; none if the table has a hole.

    `choose` is asked only about dimensions along which the table varies. With `every`, the
    best factor is found for each name along that dimension: all the systems of a mix, say.
    """
    tree = catalog._trees.get(key)
    stop = DIMENSIONS.index(every) if every else len(DIMENSIONS)
    found = _descend(tree, 0, stop, choose) if tree else []
    return [catalog.own.get(each.id, each) for each in found] if catalog.own else found


def match_own(
    catalog: Catalog, method: str, parameter: str, category: str, choose: Chooser
) -> Factor | None:
    """The best of the user's factors that say what they apply to. The narrowest animal wins."""
    if catalog._described is None:
        return None
    herds = [key for key, group in GROUPS.items() if category in group.members]
    for animal in (category, *sorted(herds, key=lambda key: len(GROUPS[key].members)), ""):
        for name in (method, "all"):
            if found := match(catalog._described, (name, parameter, animal), choose):
                return found[0]
    return None


def _descend(node: _Node | Factor, depth: int, stop: int, choose: Chooser) -> list[Factor]:
    if isinstance(node, Factor):
        return [node]
    if depth == stop:
        return [
            leaf for child in node.values() for leaf in _descend(child, depth + 1, stop, choose)
        ]
    varies = len(node) > 1 or "" not in node
    for name in (*choose(DIMENSIONS[depth]), "") if varies else ("",):
        if name in node and (found := _descend(node[name], depth + 1, stop, choose)):
            return found
    return []
