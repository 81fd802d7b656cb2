"""The totals of a file's areas, for a result whose lines are not kept apart by them."""

from dataclasses import replace

from inventory.ledger.ledger import Ledger
from inventory.ledger.postings import post
from inventory.ledger.result.analysis import AreaTotal
from inventory.ledger.result.lines import GASES, MEMO_GASES

# More names than this are a register's. Its lines can be grouped by area.
MOST_AREAS = 500
_PLACE = ("country", "area", "year")


def area_totals(ledger: Ledger) -> list[AreaTotal]:
    """Each area's emissions in each year; none for a single area."""
    population, settings = ledger.population, ledger.settings
    if "area" in settings.group_by or not 1 < len(population.label("area").names) <= MOST_AREAS:
        return []
    postings = post(population, replace(settings, group_by=_PLACE, explain=False), ledger.catalog)
    masses: list[dict[str, float]] = [{} for _group in postings.groups[0].codes]
    for posting in postings:
        (gases, weights), sums = posting.sheet.by_gas, posting.by_group
        kg, having = (
            x[:, : len(weights)].dot(weights).tolist() for x in (sums.amounts, sums.having)
        )
        for group, own, has in zip(sums.keys.tolist(), kg, having, strict=True):
            for gas, mass, is_estimated in zip(gases, own, has, strict=True):
                if is_estimated and gas not in MEMO_GASES:
                    masses[group][gas] = masses[group].get(gas, 0) + mass
    potentials, found = settings.gwp.potentials, []
    for country, area, year, own in zip(
        *(x.tolist() for x in postings.groups), masses, strict=True
    ):
        warming = [mass * potentials[gas] for gas, mass in own.items() if gas in potentials]
        found.append(
            AreaTotal(
                country=country or None,
                area=area or None,
                year=int(year) if year else None,
                co2e_kg=sum(warming) if warming else None,
                gases_kg={gas: own[gas] for gas in GASES if gas in own},
            )
        )
    return found
