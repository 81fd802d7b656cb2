"""The changes that apply to a row: to its house, store and feed, and each technique."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial

from factors import Catalog
from factors.defaults import ingredients, typical_ration, usual_outdoor_share
from factors.files import read_rows
from factors.message import N_, _
from factors.vocabulary import FEEDS, HOUSINGS, SYSTEMS, TECHNIQUES, is_bird, label
from inventory.ledger.footprint.graph import Flock
from inventory.ledger.ledger import Ledger
from inventory.ledger.purchases import Purchase
from inventory.ledger.result.farm import Strength
from inventory.ledger.worksheet import worksheet
from inventory.methods.footprint.records import GRAZERS
from inventory.methods.manure_systems import BELTED
from inventory.methods.profile import share_column
from inventory.methods.studies.belts import ages_for
from inventory.notes import listed
from inventory.population.columns import COLUMNS
from inventory.population.shares import shares_in
from inventory.population.table import Row, json_value

SYSTEM_CHANGES = read_rows("rules/measures.csv")
_CHAMBERS = N_("One study in clean chambers (Mendes et al. 2012); real houses emit more.")
_BETTER_HOUSES = {
    "litter": "aviary",
    "aviary": "aviary_drying",
    "belt_natural_drying": "belt_forced_drying",
}
# Those from `space` on are offered under a title that has the flock's own figure.
_TITLES = {
    **{key: technique.label for key, technique in TECHNIQUES.items()},
    **{"{system}_to_{becomes}".format(**rule): rule["title"] for rule in SYSTEM_CHANGES},
    "belts": N_("Replace the pit with manure belts"),
    "aviary": N_("Replace the floor with an aviary"),
    "aviary_drying": N_("Dry the manure on the aviary's belts"),
    "belt_forced_drying": N_("Dry the manure on the belts"),
    "belts_twice_a_week": N_("Clear the belts twice a week"),
    "belts_daily": N_("Clear the belts daily"),
    "space": N_("Give each bird more space"),
    "protein": N_("Feed less crude protein"),
    "feed_conversion": N_("A better feed conversion"),
    "soy": N_("Soy without land-use change"),
    "replacements": N_("Fewer replacements"),
    "milk_yield": N_("More milk per cow"),
    "fertiliser": N_("Less nitrogen fertiliser"),
}
STRENGTHS: tuple[Strength, ...] = ("weak", "moderate", "strong")
LESS_FEED = 0.05
_FEED = ("feed_kg", "feed_conversion", "feed_kg_day")
_WITHOUT_CHANGE = {each.made_of: key for key, each in FEEDS.items() if each.made_of}


@dataclass(frozen=True)
class Measure:
    """A change to one row. It is a function of the row, so that a plan can make several.

    Attributes:
        group: Measures of one group are alternatives.
        effort: Our judgement of what it takes.
        start: What the baseline must spell out for a fair comparison.
        as_record: That gives the flock a record of its feed, and so takes it to Tier 2.
        others: What it changes in other rows, by their places.
        purchases: What it makes of the farm's inputs, if it changes them.
    """

    key: str
    title: str
    change: Callable[[Row], Row]
    strength: Strength
    evidence: str
    group: str
    effort: str
    studies: bool = False
    start: Row = field(default_factory=dict)
    as_record: bool = False
    others: Mapping[int, Callable[[Row], Row]] = field(default_factory=dict)
    purchases: Callable[[Sequence[Purchase]], Sequence[Purchase]] | None = None


def title_of(key: str) -> str | None:
    """What the measure of some key is called, whatever the flock; None if there is no such."""
    return _(_TITLES[key]) if key in _TITLES else None


def fitting_techniques(ledger: Ledger) -> list[list[str]]:
    """For each row, the techniques on which some figure of the ledger's methods would rest."""
    found: list[set[str]] = [set() for _row in range(len(ledger.population))]
    for posting in ledger.postings:
        cohort, herd = posting.animals.cohort, posting.animals.herd
        known = tuple(key for key, each in TECHNIQUES.items() if each.is_for(herd))
        trial = cohort.with_trait("techniques", tuple(sorted(known)) or "")
        reads = worksheet(trial, ledger.settings.methods, posting.animals.catalog).reads
        for key in known:
            for row in posting.rows_of(reads.get(share_column("techniques", key), 0)).tolist():
                found[row].add(key)
    return [[key for key in TECHNIQUES if key in keys] for keys in found]


def by_technique(key: str, today: Row) -> Measure:
    """A technique on all that it fits, in place of the row's others of its group."""
    technique, reach = TECHNIQUES[key], reach_of(key, today)

    def change(row: Row) -> Row:
        kept = [pair for pair in _techniques(row) if TECHNIQUES[pair[0]].rivals != technique.rivals]
        return {"techniques": json_value("techniques", sorted([*kept, (key, reach)]))}

    strength = next(each for each in STRENGTHS if each == technique.strength)
    title, words = label(key), _(technique.condition)
    if reach < 1:
        title = _("{technique}, while housed", technique=title)
    used = [name for name, share in _techniques(today) if share]
    if rivals := [x for x in used if x != key and TECHNIQUES[x].rivals == technique.rivals]:
        old = listed([label(name).lower() for name in rivals])
        title = _("{technique}, in place of: {old}", technique=title, old=old)
    return Measure(key, title, change, strength, words, technique.rivals, technique.effort)


def reach_of(key: str, row: Row) -> float:
    """The share of a row that a technique can act on. A cow gets no daily dose at grass."""
    if TECHNIQUES[key].group != "feed" or row["category"] not in GRAZERS:
        return 1.0
    if row.get("feed_kg") == 0 or row.get("feeding") in ("pasture", "large_areas"):
        return 0.0
    return float(round(1 - row.get("outdoor_share", 0), 2))


def in_the_house(row: Row, catalog: Catalog) -> Iterator[Measure]:
    """Another housing, and the belts."""
    housing, interval = row.get("housing", "belt"), row.get("belt_interval_days")
    if row["category"] == "layers" and housing == "deep_pit":
        belts = _to(housing="belt_natural_drying", manure_system=None, belt_interval_days=None)
        words = _(
            "CH₄ and N₂O are from one bench-scale study of the house alone (Fournel et al. 2012). "
            "NH₃ is EMEP/EEA's, for solid manure in place of slurry."
        )
        yield Measure(
            "belts",
            _(_TITLES["belts"]),
            belts,
            "weak",
            words,
            "housing",
            "investment",
            studies=True,
        )
    house = HOUSINGS[housing].indoors or housing if housing in HOUSINGS else housing
    if row["category"] in BELTED and (better := _BETTER_HOUSES.get(house)):
        words = _("Swiss and Dutch factors for the two houses.")
        # The birds keep their run, which the new housing does not imply.
        run = {"outdoor_share": share} if (share := typical_outdoors(row, catalog)) else {}
        change = _to(housing=better, **run)
        yield Measure(
            better, _(_TITLES[better]), change, "moderate", words, "housing", "investment"
        )
    if row["category"] in BELTED and housing.startswith("belt") and interval:
        for key, days in (("belts_twice_a_week", 3.5), ("belts_daily", 1)):
            if interval > days:
                title, change = _(_TITLES[key]), _to(belt_interval_days=days)
                yield Measure(
                    key, title, change, "weak", _(_CHAMBERS), "interval", "management", studies=True
                )
        roomy = max(max(age.rates) for age in ages_for(catalog, row["category"]))
        if row.get("space_cm2", 0) < roomy:
            words = _("{study} It takes more cages for as many birds.", study=_(_CHAMBERS))
            title = _("Give each bird {space:g} cm²", space=roomy)
            yield Measure(
                "space",
                title,
                _to(space_cm2=roomy),
                "weak",
                words,
                "space",
                "investment",
                studies=True,
            )


def typical_outdoors(row: Row, catalog: Catalog) -> float | None:
    """The share outside that a row takes from its housing, if it gives none itself."""
    usual = usual_outdoor_share(catalog, row["category"], row.get("housing", ""))
    told = "outdoor_share" in row or "pasture" in row.get("manure_system", ())
    return usual.value * usual.scale if usual and not told else None


def in_the_store(row: Row, by_system: Mapping[str, float], catalog: Catalog) -> Iterator[Measure]:
    """Another manure system in place of one that the row has, whose kg N are `by_system`."""
    nitrogen = dict(by_system)
    if "outdoor_share" in row or typical_outdoors(row, catalog):
        nitrogen.pop("pasture", None)
    mix = {system: kg / sum(nitrogen.values()) for system, kg in nitrogen.items() if kg}
    for rule in (rule for rule in SYSTEM_CHANGES if rule["system"] in mix):
        old, new = rule["system"], rule["becomes"]
        words = _(
            "IPCC's default factors for the two systems. {condition}",
            condition=_(rule["condition"]),
        )
        yield Measure(
            f"{old}_to_{new}",
            _(rule["title"]),
            partial(_moved, old, new),
            "moderate",
            words,
            TECHNIQUES[rule["like"]].rivals if rule["like"] else old,
            rule["effort"],
            start={"manure_system": mix},
        )


def own_stores(row: Row, by_system: Mapping[str, float]) -> dict[str, float]:
    """A row's manure systems, if it is known to have them. A mammal's default is only a guess."""
    told = row.keys() & {"manure_system", "housing", "belt_interval_days"}
    return dict(by_system) if told or is_bird(row["category"]) else {}


def has_store_for(key: str, stores: Mapping[str, float]) -> bool:
    """Whether a technique needs no store, or the one that it acts on is among some."""
    technique = TECHNIQUES[key]
    if technique.group != "cover" and key != "slurry_acidification":
        return True
    systems = [SYSTEMS[name] for name, kg in stores.items() if kg]
    if technique.fits == "solid":
        return any(each.state == "solid" for each in systems)
    # No lid goes on a pit below the animals.
    return any(x.state == "liquid" and (x.outside or technique.group != "cover") for x in systems)


def in_the_feed(row: Row, flock: Flock | None, farm_gate: bool) -> Iterator[Measure]:
    """Less protein, less feed for the same output, and soy without land-use change.

    These are what-ifs. Their size is ours, and is stated in their titles.
    """
    protein, spelt = row.get("crude_protein_pct"), Row()
    herd = flock and flock.graph.herd
    if not protein and flock and not herd and (term := flock.records.a_head("crude_protein_pct")):
        protein = flock.bound(term).value
        spelt = {"crude_protein_pct": protein}
    if protein and protein - 1 >= COLUMNS["crude_protein_pct"].low and "n_excretion_kg" not in row:
        title = _("Feed {protein:.3g} % crude protein, one point less", protein=protein - 1)
        words = _(
            "A nitrogen balance of this flock (IPCC Tier 2). It is true only if feed intake and "
            "production do not change. That needs balanced amino acids."
        )
        if farm_gate:
            words += " " + _("The footprint of a kg of feed is left as it is.")
        lower = {"crude_protein_pct": protein - 1}
        yield Measure(
            "protein",
            title,
            lambda _row: lower,
            "strong",
            words,
            "protein",
            "management",
            start=spelt,
        )
    if not flock or not flock.feed or not flock.feed.value or not (farm_gate or flock.records.kept):
        return
    title = _("A feed conversion {less:g} % better", less=100 * LESS_FEED)
    words = _("A what-if: less feed for the same production. No way to achieve this is proposed.")
    start = {} if row.keys() & _FEED else {"feed_kg": flock.feed.value}
    less = Measure(
        "feed_conversion", title, _less_feed, "weak", words, "feed_use", "management", start=start
    )
    if not herd:
        yield replace(less, as_record=bool(start))
    recipe = _ingredients(row, flock)
    if farm_gate and "feed_co2e_kg" not in row and recipe.keys() & _WITHOUT_CHANGE:
        soy = sum(share for key, share in recipe.items() if key in _WITHOUT_CHANGE)
        title = _("Soy without land-use change ({share:.0f}\u00a0% of the feed)", share=100 * soy)
        words = _(
            "A what-if, and the largest possible reduction: the soy's land-use change is set to "
            "zero. Real certified soy still causes some."
        )
        other = {_WITHOUT_CHANGE.get(key, key): 0.0 for key in recipe}
        for key, share in recipe.items():
            other[_WITHOUT_CHANGE.get(key, key)] += share
        old, new = (json_value("ration", sorted(each.items())) for each in (recipe, other))
        yield Measure(
            "soy",
            title,
            lambda _row: {"ration": new},
            "weak",
            words,
            "soy",
            "management",
            start={"ration": old, **spelt},
            as_record="feed_kg_day" in row and not flock.records.kept,
        )


def _techniques(row: Row) -> Sequence[tuple[str, float]]:
    return shares_in("techniques", row["techniques"]) if row.get("techniques") else ()


def _less_feed(row: Row) -> Row:
    return {name: row[name] * (1 - LESS_FEED) for name in _FEED if name in row}


def _ingredients(row: Row, flock: Flock) -> dict[str, float]:
    """The row's ration, with a named one spelt out."""
    found: dict[str, float] = {}
    for key, share in shares_in("ration", row.get("ration") or typical_ration(flock.category)):
        named = {each.variant: each.value for each in ingredients(flock.cohort.catalog, key)} or {
            key: 1
        }
        for name, part in named.items():
            found[name] = found.get(name, 0) + share * part / sum(named.values())
    return found


def _to(**values: object) -> Callable[[Row], Row]:
    return lambda _row: dict(values)


def _moved(old: str, new: str, row: Row) -> Row:
    mix = dict(row.get("manure_system") or {})
    if old in mix:
        mix[new] = mix.get(new, 0) + mix.pop(old)
    # The time in store was that of the old system, and may be just what the new one shortens.
    shorter = {"storage_months": None} if "storage_months" in row and new.endswith("_short") else {}
    return {"manure_system": mix or None, **shorter}
