"""What the reporting tables ask beside the emissions: manure by system, and Tier 2 inputs."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from inventory.ledger.postings import Posting, Postings
from inventory.ledger.result.analysis import InSystem, Tier2Inputs
from inventory.tables.categorical import Categorical


class _Class(NamedTuple):
    year: int | None
    category: str
    flock: str | None
    climate: str | None


# A worksheet's figures by their keys: the name of a herd's field, or a pair of its background.
_Figures = dict[Any, float]


def background(postings: Postings, by_flock: bool) -> tuple[list[InSystem], list[Tier2Inputs]]:
    """The manure by system and the Tier 2 inputs, by year and animal. Countries are summed."""
    classes = _by_class(postings, by_flock)
    return sorted(_in_systems(classes), key=_order), sorted(_tier2(classes), key=_order)


def tier2_classes(postings: Postings) -> list[Tier2Inputs]:
    """The Tier 2 inputs of each class, however the lines are grouped."""
    own = [each for each in postings if "gross_energy_mj_day" in each.sheet.activity]
    return sorted(_tier2(_by_class(own, by_flock=True)), key=_order)


def _by_class(postings: Iterable[Posting], by_flock: bool) -> dict[_Class, _Figures]:
    found: dict[_Class, _Figures] = {}
    for posting in postings:
        sheet, sums = posting.sheet, posting.by_subject
        keys = Categorical.of(
            (x.year, x.flock if by_flock else None, x.climate) for x in posting.subjects
        )
        order = keys.codes.argsort(kind="stable")
        starts, own = keys.codes[order].searchsorted(range(len(keys.names))), len(sheet.entries)
        amounts = np.add.reduceat(sums.amounts.take(order, 0), starts)[:, own:].tolist()
        having = np.logical_or.reduceat(sums.having.take(order, 0), starts)[:, own:].tolist()
        for (year, *rest), summed, has in zip(keys.names, amounts, having, strict=True):
            name = _Class(year, sheet.profile.category, *rest)
            figures = defaultdict(float, compress(zip(sheet.places, summed, strict=True), has))
            for key, amount in found.get(name, {}).items():
                figures[key] += amount
            found[name] = figures
    return found


def _in_systems(classes: dict[_Class, _Figures]) -> Iterator[InSystem]:
    for (year, category, flock, climate), figures in classes.items():
        for system in [key[1] for key in figures if key[0] == "head"]:
            if nitrogen := figures[f"manure_n_kg.{system}"]:
                no_mcf, no_n2o = (figures.get((name, system)) for name in ("no_mcf", "no_n2o"))
                yield {
                    "year": year,
                    "category": category,
                    "flock": flock,
                    "climate": climate,
                    "system": system,
                    "head": figures["head", system],
                    "nitrogen_kg": nitrogen,
                    "mcf_pct": None if no_mcf else 100 * figures["mcf", system] / nitrogen,
                    "n2o_kg": None if no_n2o else figures["n2o", system],
                }


def _tier2(classes: dict[_Class, _Figures]) -> Iterator[Tier2Inputs]:
    summed: dict[tuple[int | None, str, str | None], _Figures] = {}
    for (year, category, flock, _climate), figures in classes.items():
        if "gross_energy_mj_day" in figures:
            own = summed.setdefault((year, category, flock), defaultdict(float))
            for key, amount in figures.items():
                own[key] += amount
    for (year, category, flock), figures in summed.items():
        heads = {key[1]: x for key, x in figures.items() if key[0] == "tier2_heads" and x}
        fed = {key[1]: x for key, x in figures.items() if key[0] == "feeding"}
        yield Tier2Inputs(
            year=year,
            category=category,
            flock=flock,
            head=heads.get("gross_energy_mj_day", 0.0),
            regional=("regional", "") in figures,
            means={name: figures["tier2", name] / heads[name] for name in sorted(heads)},
            feeding=sorted(fed),
            feeding_shares={x: fed[x] / sum(fed.values()) for x in sorted(fed) if fed[x]},
        )


def _order(each: InSystem | Tier2Inputs) -> list[str]:
    return list(map(str, map(each.get, ("year", "category", "flock", "climate", "system"))))
