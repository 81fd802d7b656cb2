"""What can be told of single rows from their worksheets, without working out a figure."""

from dataclasses import replace

from factors.vocabulary import TECHNIQUES
from inventory.ledger.book import Ledger
from inventory.ledger.profiles import Kind, sort_rows
from inventory.ledger.worksheet import worksheets
from inventory.methods.profile import share_column
from inventory.methods.recipe import Slot


def missing_slots(ledger: Ledger) -> list[set[Slot]]:
    """For each row, what is not estimated."""
    of_row, kinds = sort_rows(ledger.population, ledger.settings, ledger.catalog)

    def missing(kind: Kind) -> set[Slot]:
        sheets = worksheets(kind, ledger.settings.methods, ledger.catalog)
        return {each.slot for sheet in sheets for each in sheet.omissions if each.key == "NE"}

    found = list(map(missing, kinds))
    return [found[kind] for kind in of_row.tolist()]


def fitting_techniques(ledger: Ledger) -> list[list[str]]:
    """For each row, the techniques on which some figure of the ledger's methods would rest."""
    of_row, kinds = sort_rows(ledger.population, ledger.settings, ledger.catalog)

    def fitting(kind: Kind) -> list[str]:
        known = tuple(key for key, each in TECHNIQUES.items() if each.is_for(kind.profile.category))
        trial = replace(kind, profile=replace(kind.profile, techniques=known))
        sheets = worksheets(trial, ledger.settings.methods, ledger.catalog)
        read = {column for sheet in sheets for column in sheet.reads}
        return [key for key in known if share_column("techniques", key) in read]

    found = list(map(fitting, kinds))
    return [found[kind] for kind in of_row.tolist()]
