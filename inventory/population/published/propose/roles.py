"""The likeliest role of a column of text or of a header row, by its values and by its header."""

import re
from collections.abc import Callable
from dataclasses import replace

from factors.spelling import plain
from inventory.population.published.frames import Texts, count_groups, reworded, where
from inventory.population.published.propose.columns import CODE
from inventory.population.published.reading import BLANK, Facet, Role
from inventory.population.words.headers import names_keeper, role_of
from inventory.population.words.lexicon import NO_HERD, phrases, says, without_humps
from inventory.population.words.meanings import NOT_LIVESTOCK, meaning
from inventory.population.words.places import country_named, country_of, place_kind
from inventory.tables.periods import is_date, period, survey_date
from inventory.tables.scales import stated_scale

# A column with more texts than this holds names, and no kinds.
MOST_KINDS = 40
_MOST_STATUSES = 12


def guess_role(told: str | None, header: str, values: list[str]) -> Role:
    """A facet's likeliest role. `told` is what its header says; `values` are its distinct texts."""

    def share(test: Callable[[str], object]) -> float:
        return sum(bool(test(value)) for value in values) / max(len(values), 1)

    named = share(lambda value: meaning(value).families)
    if share(is_period) > (0.5 if told in ("year", "date") else 0.8):
        return "year"
    timely = (
        told == "date" or share(lambda value: survey_date(value) or re.search(r"\d", value)) >= 0.5
    )
    if told in ("year", "date") and named < 0.5 and timely:
        return "date" if told == "date" or share(survey_date) >= 0.5 else "year"
    if told == "unit":
        return "unit"
    # Many a state's initials are a country's code too, so codes count only if all of them are.
    coded = share(lambda value: country_of(value) or place_kind(value)) == 1
    countries = share(lambda value: (len(value) > 2 or coded) and _names_country(value))
    if told == "country" and named < 0.5:
        return "area" if _within_one_country(header, values) else "country"
    if told in ("area", "place", "region") and (named < 0.5 or countries > 0.5):
        among_unions = countries and countries + share(place_kind) > 0.8
        return "country" if told != "area" and (countries > 0.5 or among_unions) else "area"
    if countries > max(0.5, named) and (values[1:] or country_named(values[0].partition(" (")[0])):
        return "country"
    others = share(lambda value: meaning(value).measure == NO_HERD)
    dates = {survey_date(value) for value in values}
    one_animal = len({meaning(value).families for value in values}) == 1
    if "" not in dates and len(dates) == len(values) > 1 and one_animal:
        return "date"  # "Pigs in the June survey", "Pigs in the December survey".
    if named >= 0.3 * (1 - others) > 0 or (named and told == "category"):
        return "animal"
    if share(is_date) > 0.8 * (1 - others) > 0:
        return "date"
    if share(is_unit) >= 1 - others > 0:
        return "unit"
    # A long list of towns has a Patos or a Buffalo in it, and a short one a Corn Belt.
    livestock = share(lambda value: meaning(value).families - {NOT_LIVESTOCK})
    if told == "class" or (livestock > 0.05 and len(values) < 20) or share(is_class) >= 0.5:
        return "class"
    return "animal" if told == "category" else "unknown"


def _within_one_country(header: str, values: list[str]) -> bool:
    """German `Land` heads the states too, and British `Country` heads England and Wales."""
    others = [value for value in values if not country_of(value) and not place_kind(value)]
    if len(others) < 2 or sum(bool(country_of(value)) for value in values) > 1:
        return False
    return plain(header) == "land" or all(says("home_nation", value) for value in others)


def _names_country(value: str) -> bool:
    return (len(value) > 3 or value.isupper()) and value != "NA" and bool(country_of(value))


def is_period(value: str) -> bool:
    """Whether a text is a year or a date with its year, and nothing else."""
    found = period(value)
    return found is not None and not found.rest


def is_unit(value: str) -> bool:
    """Whether a text only says in what animals are counted."""
    said = meaning(value)
    plain_words = not (said.families or said.traits or said.extents or said.measure)
    return bool(stated_scale(value)) and plain_words and len(said.strangers) < 3


def is_class(value: str) -> bool:
    """Whether a text is an age, a sex or a use of some animal."""
    said = meaning(value)
    return said.is_class and said.measure != NO_HERD and bool(said.traits or said.extents)


def of_register(
    facets: list[Facet], told: dict[int, str | None], given: set[str], wide: bool
) -> list[Facet]:
    """The facets of a list of farms: one names the farms, one their animals, and few others matter.

    `told` is what each column's header says. Those whose role the user has `given` keep it. In a
    `wide` table the headers name the animals.
    """
    columns = [(each, told[each.column]) for each in facets if each.column is not None]
    left = [pair for pair in columns if pair[0].name not in given or pair[0].role == "area"]
    names = [
        each
        for each, header in left
        if names_keeper(each.name)
        or (header in (None, CODE) and not each.periods and _are_many(each.values))
    ]
    # A name says more than a number, and a number more than an address.
    names.sort(
        key=lambda x: (
            says("address", x.name),
            says("farm_id", x.name),
            x.is_code,
            not names_keeper(x.name),
        )
    )
    unknown = [each for each, _ in left if each.role == "unknown"]
    keeper = names[0] if names else max(unknown, key=lambda x: x.values.nunique(), default=None)
    labelling = (each for each, _ in columns if each.is_label and each not in names)
    headed = {each for each, header in columns if header == "category" or each.name in given}
    animal = max(
        labelling, key=lambda x: (x in headed and _naming(x)[0] > 0.3, _naming(x)), default=None
    )

    def role(facet: Facet, header: str | None) -> Role:
        if facet is keeper:
            return "area"
        if facet.is_label and facet not in names and header != "class":
            # A kind of permit, or a place of meeting, may have an animal in its name.
            classes = [is_class(each) for each in facet.values.unique() if each]
            is_animal = facet is animal and not wide and (header or _naming(facet)[0] > 0.3)
            return facet.role if is_animal or 2 * sum(classes) > len(classes) else "ignore"
        if facet.role in ("year", "date"):
            # A permit's dates are not those of a count, which has its farms again each year.
            periods = facet.values.nunique()
            is_year = periods == 1 or (role_of(facet.name) == "year" and says("year", facet.name))
            again = keeper and count_groups(keeper.values, facet.values) / keeper.values.nunique()
            return facet.role if is_year or (again or 0) > max(1.5, periods / 2) else "ignore"
        if lapsed_in(facet):  # "Estado" is a state, or a status.
            return "ignore"
        return "ignore" if facet.role == "unknown" or facet in names else facet.role

    roles = {x: x.role if x.name in given else role(x, header) for x, header in columns}
    return [_in_register(each, roles[each]) if each in roles else each for each in facets]


def _in_register(facet: Facet, role: Role) -> Facet:
    values = reworded(facet.values, lambda x: x or BLANK) if role == "animal" else facet.values
    return replace(facet, role=role, values=values, mute=role in ("ignore", "area"), is_code=False)


def _are_many(values: Texts) -> bool:
    if values.nunique() > MOST_KINDS:
        return 10 * values.nunique() > len(values)
    strange = [bool(meaning(each).strangers) for each in values.unique()]
    return 3 * values.nunique() > 2 * len(values) and 5 * sum(strange) > 4 * len(strange)


def lapsed_in(facet: Facet) -> list[str]:
    """The texts of a column of statuses that say that a farm or its permit is not in force."""
    kinds = facet.values.unique().tolist()
    if facet.periods and says("lapsed", facet.name) and "" in kinds:  # "Date closed".
        return list(filter(None, kinds))
    if len(kinds) > _MOST_STATUSES:
        return []
    asks = says("in_force", without_humps(facet.name))
    return [
        each
        for each in kinds
        if (says("lapsed", each) and len(each.split()) < 4)
        or (asks and plain(each) in phrases("no"))
    ]


def _naming(facet: Facet) -> tuple[float, int]:
    """The share of the rows on which a facet names an animal, and how many categories it tells."""
    share = where(facet.values, lambda each: meaning(each).families).mean()
    return round(float(share), 1), len({meaning(each).category for each in facet.values.unique()})
