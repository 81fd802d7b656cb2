"""What can be told of single rows from their worksheets, without working out a figure."""

from typing import TYPE_CHECKING

from factors import Catalog
from factors.vocabulary import TECHNIQUES
from inventory.ledger.cohorts import cohorts_of
from inventory.ledger.settings import Settings
from inventory.ledger.worksheet import Worksheet, worksheet
from inventory.methods.profile import share_column
from inventory.methods.recipe import Slot
from inventory.population.table import Population

if TYPE_CHECKING:
    from inventory.ledger.book import Ledger


def sheets_of_rows(
    population: Population, settings: Settings, catalog: Catalog
) -> list[list[Worksheet]]:
    """For each row, the worksheet of its kind alone; of an unsplit herd, one for each part."""
    found: list[list[Worksheet]] = [[] for _row in range(len(population))]
    for each in cohorts_of(population, settings, catalog):
        for row, kind in zip(each.rows.tolist(), each.kinds[each.pieces()].tolist(), strict=True):
            found[row].append(worksheet(each.cohort.alone(kind), settings.methods, each.catalog))
    return found


def missing_slots(ledger: "Ledger") -> list[set[Slot]]:
    """For each row, what is not estimated."""
    found: list[set[Slot]] = [set() for _row in range(len(ledger.population))]
    for posting in ledger.postings:
        for kinds, omission in posting.sheet.omissions:
            for row in posting.rows_of(kinds).tolist() if omission.key == "NE" else ():
                found[row].add(omission.slot)
    return found


def fitting_techniques(ledger: "Ledger") -> list[list[str]]:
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
