"""What the form shows before anything is sent: each default, and the animals present."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

from factors import load_catalog
from factors.countries import COUNTRIES
from factors.defaults.feeds import typical_ration
from factors.defaults.herds import cycle
from factors.language import N_, _, numeral
from factors.vocabulary import label, members, zone_of_animals
from inventory.calculation import calculate
from inventory.ledger.book import Ledger
from inventory.ledger.footprint.flock import flocks_of
from inventory.ledger.row_sheets import fitting_techniques
from inventory.ledger.settings import read_settings
from inventory.methods.equations import DAYS_A_YEAR
from inventory.methods.footprint.records import is_typical
from inventory.methods.terms import Term
from inventory.notes import listed
from inventory.population.columns import FED, RECORDS
from inventory.population.hints import Hints
from inventory.population.reader import read
from inventory.population.table import Row
from inventory.problems import InputError
from inventory.reports.notation import figure, mass, name_of
from inventory.request.options import Document
from inventory.web.farm.form import COUNTING, FarmForm
from inventory.web.farm.techniques import Choice, choices

_KEPT_AS = ("category", "productivity", "housing", "belt_interval_days")
_SOLD = ("eggs_kg", "live_weight_sold_kg")
_DECIDING = (*_KEPT_AS, "manure_system", "outdoor_share")


def hints(form: FarmForm) -> dict[str, str]:
    """Words by the name of the field that they stand under. All come from the real calculation."""
    document = replace(form, errors={}).document()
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
            of_flock |= _present(row)
        with suppress(InputError):
            of_flock |= _defaults(row, document)
        with suppress(InputError):
            for name, words in _from_records(row):
                joined = name == "present" and name in of_flock
                of_flock[name] = f"{of_flock[name]} {words}" if joined else words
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
                animals = read([one], Hints(document["defaults"] or {}), farm=True)
                ledger = Ledger(animals, read_settings(methods), load_catalog())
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


def _present(row: Row) -> dict[str, str]:
    counted = {name: row[name] for name in COUNTING if name in row}
    herds = calculate([counted], method="measured")["populations"]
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


def _from_records(row: Row) -> Iterator[tuple[str, str]]:
    """The typical value under each record, and what follows from those that are given."""
    told = {name: row[name] for name in (*COUNTING, *RECORDS, *_SOLD) if name in row}
    animals = read([{"population": 0, **told}], Hints(), farm=True)
    for flock in flocks_of(animals, read_settings("measured"), load_catalog())[0]:
        records = flock.records
        for name in (
            "days_alive",
            "final_weight_kg",
            "start_weight_kg",
            "mortality_pct",
            "feed_conversion",
        ):
            if (term := records.typical(name)) and (
                name != "days_alive" or not records.count.days or name in row
            ):
                yield name, _("Typical: {value:g}.", value=term.value)
        if flock.category == "rabbit_does":
            yield "feed_kg", _("Leave it empty if the rabbits' feed is all that the farm uses.")
            yield "present", _("For a footprint, add a flock of Rabbits: those sold, and the feed.")
            continue
        if key := typical_ration(flock.category):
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
        yield "present", " ".join(words)


def _amount(term: Term) -> str:
    amount = mass(term.value or 0, most="t")
    return _("typically {mass}", mass=amount) if is_typical(term) else amount


def _defaults(row: Row, document: Document) -> dict[str, str]:
    one = {"population": 1, **{name: row[name] for name in _KEPT_AS if name in row}}
    result = calculate([one], method=document.get("method"), defaults=document["defaults"])
    if len(herds := result["populations"]) != 1:
        return {}
    herd, days = herds[0], cycle(load_catalog(), row["category"])
    nitrogen = herd["nitrogen_kg"].get("excreted") or herd.get("tan_flow_kg", {}).get("excreted")
    mix = {system: kg / (nitrogen or 1) for system, kg in herd.get("manure_n_kg", {}).items()}
    fed, solids = set(members(row["category"])) <= set(FED), herd.get("volatile_solids_kg")
    values = {
        "days_alive": days and numeral(days.value, "g"),
        "productivity": _("commercial") if fed else _("the region's mean"),
        "manure_system": mix
        and name_of("manure_system", mix if len(mix) > 1 else min(mix)).lower(),
        "live_weight_kg": "live_mass_kg" in herd and figure(herd["live_mass_kg"]),
        "n_excretion_kg": nitrogen and figure(nitrogen),
        "vs_kg_day": solids is not None and figure(solids / DAYS_A_YEAR),
    }
    return {name: _("Default: {value}.", value=value) for name, value in values.items() if value}
