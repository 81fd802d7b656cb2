"""The changes that apply to a row and that the database can back."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field
from functools import partial

from factors.files import read_rows
from factors.language import N_, _
from factors.vocabulary import TECHNIQUES, label
from inventory.analysis.farm.scenarios import Comparer
from inventory.ledger.result.farm import Strength
from inventory.methods.manure_systems import BELTED
from inventory.methods.studies.belts import ages_for
from inventory.notes import listed
from inventory.population.table import Row, json_value
from inventory.population.values import shares_in

_SYSTEM_CHANGES = read_rows("rules/measures.csv")
_CHAMBERS = N_("One study in clean chambers (Mendes et al. 2012); real houses emit more.")
_BETTER_HOUSES = {
    "litter": ("aviary", N_("Replace the floor with an aviary")),
    "aviary": ("aviary_drying", N_("Dry the manure on the aviary's belts")),
    "belt_natural_drying": ("belt_forced_drying", N_("Dry the manure on the belts")),
}
STRENGTHS: tuple[Strength, ...] = ("weak", "moderate", "strong")


@dataclass(frozen=True)
class Measure:
    """A change to one row. It is a function of the row, so that a plan can make several.

    Attributes:
        group: Measures of one group are alternatives.
        start: What the baseline must spell out for a fair comparison.
    """

    key: str
    title: str
    change: Callable[[Row], Row]
    strength: Strength
    evidence: str
    group: str
    studies: bool = False
    start: Row = field(default_factory=dict)


def by_technique(key: str, today: Row) -> Measure:
    """A technique on all that it fits, in place of the row's others of its group."""
    technique = TECHNIQUES[key]

    def change(row: Row) -> Row:
        had = shares_in("techniques", row.get("techniques"))
        kept = [pair for pair in had if TECHNIQUES[pair[0]].rivals != technique.rivals]
        return {"techniques": json_value("techniques", sorted([*kept, (key, 1.0)]))}

    strength = next(each for each in STRENGTHS if each == technique.strength)
    title, words = label(key), _(technique.condition)
    used = [name for name, share in shares_in("techniques", today.get("techniques")) if share]
    if rivals := [x for x in used if x != key and TECHNIQUES[x].rivals == technique.rivals]:
        old = listed([label(name).lower() for name in rivals])
        title = _("{technique}, in place of: {old}", technique=title, old=old)
    return Measure(key, title, change, strength, words, technique.rivals)


def in_the_house(row: Row, comparer: Comparer) -> Iterator[Measure]:
    """Another housing, and the belts."""
    housing, interval = row.get("housing", "belt"), row.get("belt_interval_days")
    if row["category"] == "layers" and housing == "deep_pit":
        belts = _to(housing="belt_natural_drying", manure_system=None, belt_interval_days=None)
        words = _(
            "CH₄ and N₂O are from one bench-scale study of the house alone (Fournel et al. 2012). "
            "NH₃ is EMEP/EEA's, for solid manure in place of slurry."
        )
        title = _("Replace the pit with manure belts")
        yield Measure("belts", title, belts, "weak", words, "housing", studies=True)
    if row["category"] in BELTED and housing in _BETTER_HOUSES:
        key, title = _BETTER_HOUSES[housing]
        words = _("Swiss and Dutch factors for the two houses.")
        yield Measure(key, _(title), _to(housing=key), "moderate", words, "housing")
    if row["category"] in BELTED and housing.startswith("belt") and interval:
        for key, days, title in (
            ("belts_twice_a_week", 3.5, _("Clear the belts twice a week")),
            ("belts_daily", 1, _("Clear the belts daily")),
        ):
            if interval > days:
                change = _to(belt_interval_days=days)
                yield Measure(key, title, change, "weak", _(_CHAMBERS), "interval", studies=True)
        roomy = max(max(age.rates) for age in ages_for(comparer.ledger.catalog, row["category"]))
        if row.get("space_cm2", 0) < roomy:
            words = _("{study} It takes more cages for as many birds.", study=_(_CHAMBERS))
            title = _("Give each bird {space:g} cm²", space=roomy)
            yield Measure(
                "space", title, _to(space_cm2=roomy), "weak", words, "space", studies=True
            )


def in_the_store(row: Row, comparer: Comparer) -> Iterator[Measure]:
    """Another manure system in place of one that the row has."""
    plain = {**row, "techniques": None, "population": row["population"] or 1}
    herds = comparer.result([plain], comparer.methods)["populations"]
    nitrogen = herds[0].get("manure_n_kg", {})
    if "outdoor_share" in row:
        nitrogen.pop("pasture", None)
    mix = {system: kg / sum(nitrogen.values()) for system, kg in nitrogen.items() if kg}
    known = "manure_system" in row or "housing" in row
    for rule in (rule for rule in _SYSTEM_CHANGES if rule["system"] in mix):
        old, new = rule["system"], rule["becomes"]
        words = _(
            "IPCC's default factors for the two systems. {condition}",
            condition=_(rule["condition"]),
        )
        if not known and len(mix) > 1:
            words += " " + _(
                "It takes {share:.0%} of the manure to be there, as in the region.", share=mix[old]
            )
        yield Measure(
            f"{old}_to_{new}",
            _(rule["title"]),
            partial(_moved, old, new),
            "moderate" if known else "weak",
            words,
            TECHNIQUES[rule["like"]].rivals if rule["like"] else old,
            start={"manure_system": mix},
        )


def _to(**values: object) -> Callable[[Row], Row]:
    return lambda _row: dict(values)


def _moved(old: str, new: str, row: Row) -> Row:
    mix = dict(row.get("manure_system") or {})
    if old in mix:
        mix[new] = mix.get(new, 0) + mix.pop(old)
    return {"manure_system": mix or None}
