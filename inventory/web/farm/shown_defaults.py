"""What the form shows before anything is sent: each default, and the animals present."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from factors.countries import COUNTRIES
from factors.defaults import typical_ration
from factors.message import N_, _, joined, numeral
from factors.vocabulary import label, members, zone_of_animals
from inventory.analysis.farm.measures import fitting_techniques
from inventory.ledger.footprint.flocks import flocks_of
from inventory.ledger.ledger import Ledger
from inventory.ledger.own_factors import OwnFactors, read_factors
from inventory.methods.equations import DAYS_A_YEAR
from inventory.methods.footprint.records import is_typical
from inventory.methods.terms import Term
from inventory.notes import listed
from inventory.population.columns import AMOUNTS, FED, RECORDS
from inventory.population.hints import Hints
from inventory.population.reader import read
from inventory.population.table import Row
from inventory.problems import InputError
from inventory.reports.notation import figure, mass, name_of
from inventory.request.building import read_settings
from inventory.request.options import Document
from inventory.web.farm.form import COUNTING, FarmForm
from inventory.web.farm.techniques import Choice, choices

_SOLD = ("eggs_kg", "live_weight_sold_kg")
_DECIDING = (
    "category",
    "productivity",
    "housing",
    "belt_interval_days",
    "manure_system",
    "outdoor_share",
)


def hints(form: FarmForm, factors: Document) -> dict[str, str]:
    """The hint under each field, by the field's name.

    All come from the real calculation, so typing a default that is shown changes no figure.
    """
    document = replace(form, errors={}).document() | factors
    found = {}
    country = COUNTRIES.get(form.farm.get("country", ""))
    if country and country.zone:
        animals = (flock.get("category") or "poultry" for flock in form.flocks)
        zones = dict.fromkeys(
            zone_of_animals(country.key, each) or country.zone for each in animals
        )
        found["climate_zone"] = _(
            "Default: {value}.", value=listed([label(x).lower() for x in zones])
        )
    for place, row in enumerate(document["rows"]):
        of_flock: dict[str, str] = {}
        with suppress(InputError):
            of_flock |= _present(row, document)
        with suppress(InputError):
            of_flock |= _defaults(row, document)
        with suppress(InputError):
            for name, words in _from_records(row, document):
                follows = name == "present" and name in of_flock
                of_flock[name] = joined([of_flock[name], words]) if follows else words
        found |= {f"flocks-{place}-{name}": words for name, words in of_flock.items()}
    return found


def techniques_offered(form: FarmForm) -> dict[str, list[Choice]]:
    """The fields for the techniques that fit each flock and scenario, by their prefix."""
    document = replace(form, errors={}).document()

    def fitting(row: Row) -> list[str]:
        one = {"population": 1, **{name: row[name] for name in _DECIDING if name in row}}
        # Where the form has no place yet, the guidebook's own manure stands in.
        for methods in (document.get("method"), "emep"):
            with suppress(InputError):
                ledger = _ledger([one], document | {"method": methods})
                return [key for keys in fitting_techniques(ledger) for key in keys]
        return []

    found = {}
    for place, row in enumerate(document["rows"]):
        found[f"flocks-{place}-"] = list(choices(fitting(row), form.flocks[place]))
    for place, each in enumerate(document["scenarios"]):
        rows = [row for row in document["rows"] if each["where"].items() <= row.items()]
        fits = [set(fitting({**row, **each["set"]})) for row in rows] or [set()]
        found[f"scenarios-{place}-"] = list(choices(set.intersection(*fits), form.scenarios[place]))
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


def _from_records(row: Row, document: Document) -> Iterator[tuple[str, str]]:
    """The typical value under each record, and what follows from those that are given."""
    told = {name: row[name] for name in (*COUNTING, *RECORDS, *_SOLD) if name in row}
    ledger = _ledger([{"population": 0, **told}], _unplaced(document))
    for flock in flocks_of(ledger.population, ledger.postings, ledger.settings):
        records = flock.records
        usual = {"mortality_pct": records.typical("mortality_pct")}
        usual["start_weight_kg"] = flock.figure("start_weight")
        usual |= {"days_alive": records.count.days, "final_weight_kg": flock.figure("final_weight")}
        for name, term in usual.items():
            if term and term.factor:  # Else it is given, or follows from other records.
                yield name, _("Typical: {value:g}.", value=term.value)
        cycles = records.count.cycles if row.get("basis") == "places" else None
        if cycles and "cycles_per_year" not in row:
            yield "cycles_per_year", _("Typical: {value:g}.", value=flock.bound(cycles).value)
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
        output, feed = flock.figure("output"), flock.feed
        if records.kept and feed and feed.value and output and (output.value or 0) > 0:
            ratio = figure(feed.value / (output.value or 1))
            daily = mass(feed.value / DAYS_A_YEAR / (flock.bound(records.count.average).value or 1))
            words.append(
                _(
                    "That is a conversion of {ratio}, and {daily} a head and day.",
                    ratio=ratio,
                    daily=daily,
                )
            )
        yield "present", joined(words)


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
    return {name: _("Default: {value}.", value=value) for name, value in shown.items()}
