"""What the form shows before anything is sent: each default, and the animals present."""

from collections.abc import Iterable, Iterator
from contextlib import suppress

from factors import load_catalog
from factors.countries import COUNTRIES
from factors.defaults import typical_ration, usual_outdoor_share
from factors.message import N_, _, joined, numeral
from factors.vocabulary import HOUSINGS, housings_for, label, members, usual_zone
from inventory.analysis.farm.measures import fitting_techniques
from inventory.ledger.footprint.flocks import flocks_of
from inventory.ledger.footprint.graph import Flock
from inventory.ledger.ledger import Ledger
from inventory.ledger.own_factors import OwnFactors, read_factors
from inventory.methods.equations import DAYS_A_YEAR
from inventory.methods.footprint.items import typical_energy
from inventory.methods.footprint.records import GRAZERS, is_typical
from inventory.methods.terms import Term, factors_in
from inventory.notes import listed
from inventory.population.columns import AMOUNTS, COLUMNS, FED, RECORDS
from inventory.population.hints import Hints
from inventory.population.reader import read, read_again
from inventory.population.table import Row
from inventory.problems import InputError
from inventory.reports.notation import figure, mass, name_of
from inventory.request.building import read_settings
from inventory.request.options import Document
from inventory.web.farm.fields import typical_egg_grams
from inventory.web.farm.form import FarmForm
from inventory.web.farm.herd_hints import herd_hints
from inventory.web.farm.layout import COUNTING, Typed
from inventory.web.farm.shares import Choice, chosen, techniques

_SOLD = ("eggs_kg", "live_weight_sold_kg")
_OF_TIER_2 = ("feed_conversion", "feed_kg_day", "egg_mass_g_day")
_DECIDING = (
    "category",
    "productivity",
    "housing",
    "belt_interval_days",
    "manure_system",
    "outdoor_share",
)


def hints(form: FarmForm, document: Document) -> dict[str, str]:
    """The hint under each field, by the field's name.

    All come from the real calculation, so typing a default that is shown changes no figure.
    """
    found = {}
    country = COUNTRIES.get(form.farm.get("country", ""))
    if country and country.zone:
        animals = (flock.get("category") or "poultry" for flock in form.flocks.values())
        zones = dict.fromkeys(usual_zone(country.key, each) for each in animals)
        found["climate_zone"] = _(
            "Default: {value}.", value=listed([label(x).lower() for x in zones])
        )
    for key, row in zip(form.flocks, _with_stock(document), strict=True):
        of_flock: dict[str, str] = {}
        with suppress(InputError):
            of_flock |= _present(row, document)
        with suppress(InputError):
            of_flock |= _defaults(row, document)
        with suppress(InputError):
            find = _of_herd if row.get("category") in GRAZERS else _from_records
            for name, words in find(row, document):
                follows = name == "present" and name in of_flock
                of_flock[name] = joined([of_flock[name], words]) if follows else words
        of_flock |= _eggs_and_run(row)
        if form.flocks[key].get("stock"):
            of_flock.pop("stock", None)
        found |= {f"flocks-{key}-{name}": words for name, words in of_flock.items()}
    return found


def housings_offered(form: FarmForm) -> dict[str, dict[str, str]]:
    """The housings that fit each flock and scenario, by its prefix. What is chosen stays."""

    def fitting(flocks: Iterable[Typed], picked: str | None) -> dict[str, str]:
        animals = [
            x["category"] for x in flocks if x.get("category") in COLUMNS["category"].choices
        ]
        fit = set(HOUSINGS).intersection(*map(housings_for, animals))
        return {key: label(key) for key in HOUSINGS if key in fit or key == picked}

    found = {f"flocks-{key}-": fitting([x], x.get("housing")) for key, x in form.flocks.items()}
    for key, typed in form.scenarios.items():
        found[f"scenarios-{key}-"] = fitting(form.flocks_of(typed), typed.get("housing"))
    return found


def techniques_offered(form: FarmForm, document: Document) -> dict[str, list[Choice]]:
    """The fields for the techniques that fit each flock and scenario, by their prefix."""

    def fitting(row: Row) -> list[str]:
        one = {"population": 1, **{name: row[name] for name in _DECIDING if name in row}}
        # Where the form has no place yet, the guidebook's own manure stands in.
        for methods in (document.get("method"), "emep"):
            with suppress(InputError):
                ledger = _ledger([one], document | {"method": methods})
                return [key for keys in fitting_techniques(ledger) for key in keys]
        return []

    found = {}
    for (key, typed), row in zip(form.flocks.items(), document["rows"], strict=True):
        found[f"flocks-{key}-"] = list(techniques(fitting(row), typed))
    for (key, typed), each in zip(form.scenarios.items(), document["scenarios"], strict=True):
        rows = [row for row in document["rows"] if each["where"].items() <= row.items()]
        used = {x for flock in form.flocks_of(typed) for x in chosen("techniques", flock).values()}
        fits = [set(fitting({**row, **each["set"]})) for row in rows] or [set()]
        found[f"scenarios-{key}-"] = list(techniques(set.intersection(*fits), typed, used))
    return found


def _ledger(rows: list[Row], document: Document) -> Ledger:
    """The ledger of some rows of the form's farm, without its purchases and its questions."""
    animals = read(rows, Hints(document.get("defaults") or {}), farm=True)
    settings = read_settings(
        {"method": document.get("method"), "boundary": "animals"}, of_a_farm=True
    )
    factors = read_factors(own) if (own := document.get("factors")) else OwnFactors()
    return Ledger(animals, settings, factors.catalog)


def _unplaced(document: Document) -> Document:
    """The settings for what needs no country, so that it shows before one is chosen."""
    return document | {"method": "measured", "defaults": {}}


def _present(row: Row, document: Document) -> dict[str, str]:
    counted = {name: row[name] for name in COUNTING if name in row}
    herds = _ledger([counted], _unplaced(document)).result()["populations"]
    average = sum(herd["average_population"] for herd in herds)
    words = _(
        "On an average day: {average:,.0f} {category}.",
        average=average,
        category=label(row["category"]).lower(),
    )
    if row.get("basis") == "places" and herds and all("produced" in herd for herd in herds):
        produced = sum(herd["produced"] for herd in herds)
        words += " " + _("Produced in a year: {produced:,.0f}.", produced=produced)
    return {"present": words}


def _with_stock(document: Document) -> list[Row]:
    """The rows, each with the kind of stock that the others tell it to be."""
    rows = document["rows"]
    with suppress(InputError):
        counted = [{"population": 0, **row} for row in rows if "category" in row]
        if len(counted) == len(rows) > 1 and any(row["category"] in GRAZERS for row in rows):
            found = read_again(counted, farm=True).label("stock").tolist()
            return [{**row, "stock": x} if x else row for row, x in zip(rows, found, strict=True)]
    return rows


def _of_herd(row: Row, document: Document) -> Iterator[tuple[str, str]]:
    ledger = _ledger([{"population": 0, **row}], document)
    for flock in flocks_of(ledger.population, ledger.postings, ledger.settings):
        if herd := flock.graph.herd:
            yield from herd_hints(next(iter(ledger.population)), flock, herd)


def _from_records(row: Row, document: Document) -> Iterator[tuple[str, str]]:
    """The typical value under each record, and what follows from those that are given."""
    told = {name: row[name] for name in (*COUNTING, *RECORDS, *_SOLD) if name in row}
    ledger = _ledger([{"population": 0, **told}], _unplaced(document))
    for flock in flocks_of(ledger.population, ledger.postings, ledger.settings):
        records = flock.records
        yield from _typical_records(row, flock)
        if flock.category == "rabbit_does":
            yield "feed_kg", _("Leave it empty if the rabbits' feed is all that the farm uses.")
            yield "present", _("For a footprint, add a flock of Rabbits: those sold, and the feed.")
            continue
        # Beside a day's feed, a ration would make records of the row.
        if (key := typical_ration(flock.category)) and (records.kept or "feed_kg_day" not in row):
            yield "ration", _("Typical: {name}.", name=label(key))
        eggs = flock.figure("eggs") if flock.category == "layers" else None
        figures = (
            (N_("Sold: {mass} of eggs."), eggs),
            (N_("Sold: {mass} of live weight."), None if eggs else flock.figure("weight_sold")),
            (N_("Feed: {mass}."), flock.feed),
        )
        words = [_(text, mass=_amount(term)) for text, term in figures if term and term.value]
        words += [*_typical_energy(flock, document), *_typical_piglets(flock.category)]
        output, feed = flock.figure("output"), flock.feed
        known = records.kept and row.get("population")
        if known and feed and feed.value and output and (output.value or 0) > 0:
            ratio = figure(feed.value / (output.value or 1))
            daily = mass(feed.value / DAYS_A_YEAR / (flock.bound(records.count.average).value or 1))
            words.append(
                _(
                    "That is a conversion of {ratio}, and {daily} per head and day.",
                    ratio=ratio,
                    daily=daily,
                )
            )
        yield "present", joined(words)


def _typical_records(row: Row, flock: Flock) -> Iterator[tuple[str, str]]:
    """The hint under each record that a typical value stands in for."""
    records = flock.records
    usual = {"mortality_pct": records.typical("mortality_pct"), "days_alive": records.count.days}
    usual["start_weight_kg"] = flock.figure("start_weight")
    usual["final_weight_kg"] = flock.figure("final_weight")
    # A term that is no factor is given, or follows from other records.
    usual = {name: term for name, term in usual.items() if term and term.factor}
    if row.get("basis") == "places":
        usual["cycles_per_year"] = records.count.cycles
    usual["crude_protein_pct"] = records.a_head("crude_protein_pct")
    for name, term in usual.items():
        if term and name not in row:
            yield name, _("Typical: {value:g}.", value=flock.bound(term).value)
    if not records.typical("mortality_pct"):
        yield "mortality_pct", _("Default: {value}.", value=0)
    # Entered, these are records of the feed, from which the nitrogen then follows.
    words = N_("If left empty, the footprint uses a typical {value:g}.")
    eggs = flock.figure("eggs") if flock.category == "layers" else None
    for factor in factors_in(*filter(None, (flock.feed, eggs))):
        if factor.parameter == "typical_feed_a_bird":
            yield "feed_kg", _("Typically {mass} per bird.", mass=mass(factor.value))
        elif (name := factor.parameter.removeprefix("typical_")) in _OF_TIER_2:
            yield name, _(words, value=factor.value)


def _eggs_and_run(row: Row) -> Iterator[tuple[str, str]]:
    """The hints of the typical weight of an egg, and of the typical share outside."""
    category = row.get("category", "")
    if grams := typical_egg_grams(category):
        yield "egg_grams", _("Typical: {value:g}.", value=grams)
    outside = usual_outdoor_share(load_catalog(), category, row.get("housing", ""))
    if outside and "outdoor_share" not in row and "pasture" not in row.get("manure_system", ()):
        yield "outdoor_share", _("Typical: {value:g}.", value=outside.value)
        words = N_("Typically {share:.1%} of the droppings fall outside.")
        yield "housing", _(words, share=outside.value)


def _typical_energy(flock: Flock, document: Document) -> Iterator[str]:
    place = document.get("defaults") or {}
    country = COUNTRIES.get(str(place.get("country")))
    region = str(place.get("region") or (country.region_2019 if country else ""))
    term = typical_energy(load_catalog(), flock.category, country.key if country else "", region)
    if term and not document["inputs"]:
        yield _("Energy, until it is entered: typically {kg:g} kg CO₂e per kg sold.", kg=term.value)


def _typical_piglets(category: str) -> Iterator[str]:
    def usual(name: str, animal: str = "weaners") -> float:
        return load_catalog()[f"typical.{name}.{animal}"].value

    if category in ("market_swine", "weaners"):
        yield _(
            "Unless the farm's own are entered, a sow eats {feed:g} kg per day and weans "
            "{young:g} piglets per year.",
            feed=usual("feed_kg_day", "breeding_swine"),
            young=usual("young", "breeding_swine"),
        )
    if category == "market_swine":
        yield _(
            "A weaner grows from {start:g} to {end:g} kg in {days:g} days, with a feed conversion"
            " of {conversion:g} and {deaths:g} % mortality.",
            start=usual("start_weight_kg"),
            end=usual("final_weight_kg"),
            days=usual("days_alive"),
            conversion=usual("feed_conversion"),
            deaths=usual("mortality_pct"),
        )


def _amount(term: Term) -> str:
    amount = mass(term.value or 0, most="t")
    return _("typically {mass}", mass=amount) if is_typical(term) else amount


def _defaults(row: Row, document: Document) -> dict[str, str]:
    """The default of each field that a row leaves empty. Each may follow from the others."""
    if not row.get("population"):
        row = {name: value for name, value in row.items() if name not in AMOUNTS} | {
            "population": 1
        }
    # Does excrete less a head where their young are counted apart.
    does = row.get("category") == "rabbit_does"
    young = (each for each in document["rows"] if does and each.get("category") == "rabbits")
    beside = [{"category": "rabbits", "population": 1, "area": each.get("area")} for each in young]
    # Covers rename a manure system, and the field is for the system without them.
    rows = [{**row, "techniques": None}, *beside]
    herds = _ledger(rows, document).result()["populations"]
    herd = next((each for each in herds if each["category"] == row["category"]), None)
    if herd is None:
        return {}
    heads = herd["average_population"]
    nitrogen = herd["nitrogen_kg"].get("excreted") or herd.get("tan_flow_kg", {}).get("excreted")
    mix = {system: kg / (nitrogen or 1) for system, kg in herd.get("manure_n_kg", {}).items() if kg}
    fed = set(members(row["category"])) <= set(FED)
    values = {
        "productivity": _("commercial") if fed else _("the region's mean"),
        "manure_system": mix
        and name_of("manure_system", mix if len(mix) > 1 else min(mix)).lower(),
        "live_weight_kg": "live_mass_kg" in herd and numeral(herd["live_mass_kg"] / heads, ".6g"),
        "n_excretion_kg": nitrogen and numeral(nitrogen / heads, ".6g"),
    }
    shown = {name: value for name, value in values.items() if value and name not in row}
    found = {name: _("Default: {value}.", value=value) for name, value in shown.items()}
    if row["category"] in GRAZERS and "manure_system" in shown:
        found["housing"] = _(
            "The manure is assumed to go to: {systems}. Correct that under “Manure and time "
            "outside”.",
            systems=shown["manure_system"],
        )
    return found
