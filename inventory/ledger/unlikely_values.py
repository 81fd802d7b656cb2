"""Questions a user's value that is far from what is known for the animal, and names the slip."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cache

import numpy as np

from factors import Factor, load_catalog
from factors.language import N_, _, numeral
from factors.spelling import printed_unit
from factors.units import conversion
from factors.vocabulary import CATEGORIES, PARAMETERS, REGIONS, RUMINANTS, label
from inventory.ledger.footprint.unlikely_records import ROOM_AT_SALE, of_records
from inventory.ledger.postings import Posting
from inventory.methods.equations import DAYS_A_YEAR
from inventory.methods.ipcc.edition_2006 import Ipcc2006
from inventory.methods.ipcc.edition_2019 import Ipcc2019
from inventory.methods.ipcc.tier2_excretion import OwnExcretion
from inventory.methods.profile import Profile, Site
from inventory.methods.recipe import Gap
from inventory.methods.terms import Evaluation
from inventory.methods.usual_factors import is_far, likeliest, rounded_span, usual_factors
from inventory.notes import Note, rounded, warning, with_more_rows
from inventory.population.columns import COLUMNS
from inventory.tables.labels import Floats

# These bounds are ours. Young animals are far lighter than IPCC's, so there is more room below;
# the room above is each category's `leeway`.
_ROOM_BELOW, _ROOM_OF_STRAW, _MOST_FEED_A_GAIN = 10, 50, 50
# Columns in which a small number is a slip: below what, the likely factor, and the likely unit.
_GRAMS, _FRACTION = N_("kg and not g"), N_("a fraction and not a percentage")
_TOO_SMALL = {
    "egg_mass_g_day": (1, 1000, _GRAMS),
    "mortality_pct": (0.3, 100, _FRACTION),
    **dict.fromkeys(
        ("manure_exported_pct", "pregnant_pct", "milk_fat_pct", "milk_protein_pct", "silage_pct"),
        (1, 100, _FRACTION),
    ),
}


def of_rows(postings: Iterable[Posting]) -> Iterator[Note]:
    """For each animal and kind of slip, the first of the worst rows."""
    worst: dict[tuple[str, str], tuple[float, int, str]] = {}
    counts: Counter[tuple[str, str]] = Counter()
    for posting in (each for each in postings if len(each.columns) > 1):
        for column, far, words in _slips(posting):
            key = posting.category, column
            line = posting.lines[far.argmax()]
            worst[key] = max(worst.get(key, (0, 0, "")), (far.max(), -line, words))
            counts[key] += int((far > 1).sum())
    for key, (_far, _line, words) in worst.items():
        yield warning("implausible_value", with_more_rows(words, counts[key] - 1))


def of_factors(used: Iterable[Factor]) -> Iterator[Note]:
    """The user's own factors that are far from all that the database has of their kind."""
    # Of a series, the years that lie furthest out speak for all.
    series: dict[Factor, list[Factor]] = {}
    own = (each for each in used if each.own and each.value > 0)
    for each in sorted(own, key=lambda each: (each.value * each.scale, each.id)):
        series.setdefault(each.whole, []).append(each)
    for factor in {end: None for each in series.values() for end in (each[0], each[-1])}:
        twin = load_catalog().get(factor.whole.id)
        known = usual_factors(factor.parameter, factor.animal, twin)
        if not known or not is_far(factor.value * factor.scale, known):
            continue
        words = _(
            "The own factor {factor} is {value:g} {unit}, and the database gives {known}.",
            factor=factor.id,
            value=factor.value,
            unit=printed_unit(factor.unit),
            known=rounded_span([each / factor.scale for each in known]),
        )
        unit = PARAMETERS[factor.parameter].unit
        slips = _slips_of_shares() if factor.bounds[1] in (1, 100) else _slips_of_masses(unit)
        cure = _likely(factor.value, [each / factor.scale for each in known], slips)
        yield warning("implausible_factor", f"{words} {cure}")


def _slips(posting: Posting) -> Iterator[tuple[str, Floats, str]]:
    """A column in doubt, how many times too far out each row is, and words on the worst."""
    columns, profile = posting.columns, posting.sheet.profile
    known = _known(profile.category)
    animals = label(posting.category).lower()
    for column, values in _compared(posting):
        usual = known.get(column)
        if not usual:
            continue
        leeway = (
            ROOM_AT_SALE if column == "final_weight_kg" else CATEGORIES[profile.category].leeway
        )
        values = np.broadcast_to(values, posting.lines.shape)
        far = np.maximum(values / max(usual) / leeway, min(usual) / _ROOM_BELOW / (values + 1e-300))
        far = far * (columns["population"] > 0)
        if far[row := int(far.argmax())] <= 1:
            continue
        column_unit = _(COLUMNS[column].unit)
        places = {"row": posting.lines[row], "animals": animals, "known": rounded_span(usual)}
        places |= {"column": column, "value": values[row], "unit": column_unit}
        if column in columns:
            words = _(
                "In row {row}, {column} is {value:g} for {animals}, and the defaults are {known} "
                "{unit}.",
                **places,
            )
            cure = _likely(values[row], usual, _slips_of_masses(COLUMNS[column].unit))
        else:
            inputs: tuple[str, ...] = (
                "feed_kg_day",
                "live_weight_kg",
                "milk_kg_day",
                "weight_gain_g_day",
            )
            inputs += "feed_kg", "feed_conversion", "final_weight_kg", "days_alive"
            told = ", ".join(
                f"{name} {numeral(columns[name][row], 'g')}" for name in inputs if name in columns
            )
            words = _(
                "In row {row}, {inputs} give {animals} {value:.3g} for {column}, and the defaults "
                "are {known} {unit}.",
                inputs=told,
                **places,
            )
            cure = _("Check them for pounds, and for kg in place of g.")
        yield column, far, f"{words} {cure}"
    yield from of_records(posting)
    for column, (least, times, unit) in _small(posting).items():
        if column not in columns:
            continue
        far = least / np.where(columns[column] > 0, columns[column], np.inf)
        if far[row := int(far.argmax())] > 1:
            words = _(
                "In row {row}, {column} is {value:g} for {animals}, and less than {least:.3g} is "
                "unlikely. If it is {unit}, write {meant:g}.",
                row=posting.lines[row],
                column=column,
                value=columns[column][row],
                animals=animals,
                least=np.broadcast_to(least, far.shape)[row],
                unit=_(unit),
                meant=columns[column][row] * times,
            )
            yield column, far, words


def _compared(posting: Posting) -> Iterator[tuple[str, float | Floats]]:
    """The row's weight, and the excretion that it gives or that follows from its feed."""
    for column in posting.columns.keys() & {"live_weight_kg", "final_weight_kg"}:
        yield column, posting.columns[column]
    own = OwnExcretion(Ipcc2019(posting.sheet.profile, load_catalog(), {}))
    values = Evaluation(posting.columns)
    with suppress(Gap):
        if own.nitrogen:
            yield "n_excretion_kg", values[own.nitrogen]
        if own.solids:
            yield "vs_kg_day", values[own.solids] / DAYS_A_YEAR


def _small(posting: Posting) -> Mapping[str, tuple[float | Floats, int, str]]:
    category, columns = posting.sheet.profile.category, posting.columns
    found: dict[str, tuple[float | Floats, int, str]] = dict(_TOO_SMALL)
    if category in RUMINANTS:
        found["ym_pct"] = 0.5, 100, _FRACTION
        found["weight_gain_g_day"] = COLUMNS["weight_gain_g_day"].high / 1000, 1000, _GRAMS
    elif "feed_kg_day" in columns and category not in ("layers", "breeding_swine"):
        found["weight_gain_g_day"] = 1000 * columns["feed_kg_day"] / _MOST_FEED_A_GAIN, 1000, _GRAMS
    if straw := load_catalog().get(f"emep.straw.{category}"):
        a_year = straw.value * DAYS_A_YEAR / load_catalog()[f"emep.straw_days.{category}"].value
        unit = N_("for a day and not a year")
        found["bedding_kg"] = a_year / _ROOM_OF_STRAW, DAYS_A_YEAR, unit
    return found


@cache
def _known(category: str) -> dict[str, list[float]]:
    """IPCC's defaults for an animal, over both editions and all regions and classes."""
    usual = load_catalog().get(f"typical.final_weight_kg.{category}")
    found: dict[str, list[float]] = {"final_weight_kg": [usual.value]} if usual else {}
    for region in REGIONS.values():
        site = Site(region=region.key, development=region.development)
        for edition in (Ipcc2019, Ipcc2006):
            for level in ("high", "low"):
                recipe = edition(Profile(category, site, frozenset(), level), load_catalog(), {})
                for column, name, days in (
                    ("live_weight_kg", "live_weight", 1),
                    ("n_excretion_kg", "excreted", 1),
                    ("vs_kg_day", "solids", DAYS_A_YEAR),
                ):
                    with suppress(Gap):
                        value = getattr(recipe, name).value / days
                        found.setdefault(column, []).append(value)
    return found


def _slips_of_shares() -> dict[float, str]:
    return {0.01: _("a percentage and not a fraction"), 100: _(_FRACTION)}


def _slips_of_masses(unit: str) -> dict[float, str]:
    slips = {conversion("lb", "kg"): _("in pounds"), 0.001: _("g and not kg"), 1000: _(_GRAMS)}
    if "day" in unit:
        return slips | {1 / DAYS_A_YEAR: _("for a year and not a day")}
    return slips | {DAYS_A_YEAR: _("for a day and not a year")} if "y" in unit else slips


def _likely(value: float, known: Sequence[float], slips: Mapping[float, str]) -> str:
    """The slip that would bring the value nearest to what is known."""
    if not (times := likeliest(value, known, slips)):
        return _("Check its unit.")
    return _("If it is {unit}, write {meant:g}.", unit=slips[times], meant=rounded(value * times))
