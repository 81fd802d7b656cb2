"""What a page proposes for a plan: each herd's trend, and the measures that fit it."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from factors.message import _
from factors.vocabulary import TECHNIQUES, label
from inventory.analysis.farm.measures import SYSTEM_CHANGES, fitting_techniques, has_store_for
from inventory.analysis.national.series import series_of
from inventory.ledger.ledger import Ledger
from inventory.population.columns import COLUMNS
from inventory.population.table import Population
from inventory.projection.herds import last_year, starting_rows, trends
from inventory.request.plan import Change
from inventory.tables.categorical import group_rows

# The inputs that a policy may move, where the rows give them.
_SCALED = (
    *("milk_kg_day", "digestibility_pct", "crude_protein_pct", "ym_pct", "live_weight_kg"),
    *("weight_gain_g_day", "feed_kg_day", "egg_mass_g_day", "n_excretion_kg", "vs_kg_day"),
)
# Ours: a store with less of a herd's manure is not worth a measure.
_LEAST_SHARE = 0.01


@dataclass(frozen=True)
class Offer:
    """A change to choose.

    Attributes:
        powers: The columns that are scaled, each by a power of the user's factor.
        named: Its title says more than its values do, so a report takes that.
    """

    title: str
    change: Change
    powers: Mapping[str, int] = field(default_factory=dict)
    named: bool = False

    def by(self, percent: float) -> Change:
        """The change, of a size that the user gives in percent."""
        factors = {x: round((1 + percent / 100) ** power, 12) for x, power in self.powers.items()}
        return {**self.change, "scale": factors} if factors else self.change


@dataclass(frozen=True)
class Herd:
    """One animal of the last year. `trend` is in percent a year, if earlier years tell it."""

    category: str
    heads: float
    trend: float | None
    offers: list[Offer]


def herds_of(ledger: Ledger) -> list[Herd]:
    """The herds that a plan can name, those that emit most first."""
    rows, series = starting_rows(ledger), series_of(ledger)
    year, categories = last_year(rows), rows.label("category")
    # Rows that differ only in their numbers or names fit the same techniques.
    kinds = (x for name, x in rows.labels.items() if name not in ("area", "flock"))
    examples = rows.take(group_rows(kinds, len(rows))[1])
    settings = replace(ledger.settings, group_by=("category", "year"))
    bare = examples.without("techniques")
    sample = Ledger(bare, settings, ledger.catalog)
    techniques: dict[str, dict[str, None]] = defaultdict(dict)
    for category, keys in zip(
        bare.label("category").tolist(), fitting_techniques(sample), strict=True
    ):
        techniques[category] |= dict.fromkeys(keys)
    heads, co2e, rates = (
        defaultdict[str, float](float),
        defaultdict[str, float](float),
        trends(series, year),
    )
    for (_country, category), own in series.items():
        if category and year in own:
            heads[category] += own[year].heads
            co2e[category] += own[year].co2e_kg
    found = []
    for herd in sample.table.herds(range(sample.table.size)):
        category, stores = herd.get("category") or "", herd.get("manure_n_kg", {})
        stores = {x: kg for x, kg in stores.items() if kg > _LEAST_SHARE * sum(stores.values())}
        keys = [key for key in techniques[category] if has_store_for(key, stores)]
        offers = _offers(category, rows.take(categories.where(category.__eq__)), keys, stores)
        found.append(Herd(category, heads[category], rates.get(category), list(offers)))
    return sorted(found, key=lambda herd: -co2e[herd.category])


def _offers(
    category: str, rows: Population, techniques: list[str], stores: Mapping[str, float]
) -> Iterator[Offer]:
    herd = Change(where={"category": category})
    for name in ("population", *_SCALED):
        if (rows.number(name) > 0).any():
            words = _("{column}, by a percentage", column=_(COLUMNS[name].label))
            yield Offer(words, herd, {name: 1})
    if category == "dairy_cattle" and (rows.number("milk_kg_day") > 0).any():
        words = _("More milk per cow from fewer cows, by a percentage")
        yield Offer(words, herd, {"milk_kg_day": 1, "population": -1})
    moves: dict[str, dict[str, str]] = defaultdict(dict)
    for rule in (rule for rule in SYSTEM_CHANGES if rule["system"] in stores):
        moves[rule["title"]][rule["system"]] = rule["becomes"]
    for title, own in moves.items():
        yield Offer(_(title), {**herd, "move_manure": own}, named=True)
    # Feed lowers methane, so it comes before the many techniques for ammonia.
    for key in sorted(techniques, key=lambda key: TECHNIQUES[key].group != "feed"):
        housed = round(100 * (1 - stores.get("pasture", 0) / (sum(stores.values()) or 1)))
        if TECHNIQUES[key].group == "feed" and 0 < housed < 100:  # There is no daily dose at grass.
            words = _(
                "{technique}, only while housed ({share} % of the year)",
                technique=label(key),
                share=housed,
            )
            yield Offer(words, {**herd, "set": {"techniques": f"{key}:{housed}%"}}, named=True)
        yield Offer(label(key), {**herd, "set": {"techniques": key}})
