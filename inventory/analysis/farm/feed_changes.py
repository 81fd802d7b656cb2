"""What-ifs of the feed. Their size is ours, and is stated in their titles."""

from collections.abc import Iterator

from factors.defaults.feeds import ingredients, typical_ration
from factors.language import _
from factors.vocabulary import FEEDS
from inventory.analysis.farm.applicable_measures import Measure
from inventory.ledger.footprint.flock import Flock
from inventory.population.columns import COLUMNS
from inventory.population.table import Row, json_value
from inventory.population.values import shares_in

LESS_FEED = 0.05
_FEED = ("feed_kg", "feed_conversion", "feed_kg_day")
_WITHOUT_CHANGE = {each.made_of: key for key, each in FEEDS.items() if each.made_of}


def in_the_feed(row: Row, flock: Flock | None, farm_gate: bool) -> Iterator[Measure]:
    """Less protein, less feed for the same output, and soy without land-use change."""
    protein, spelt = row.get("crude_protein_pct"), Row()
    if not protein and flock and (term := flock.records.a_head("crude_protein_pct")):
        protein = flock.bound(term).value
        spelt = {"crude_protein_pct": protein}
    if protein and protein - 1 >= COLUMNS["crude_protein_pct"].low and "n_excretion_kg" not in row:
        title = _("Feed {protein:.3g} % crude protein, one point less", protein=protein - 1)
        words = _(
            "A nitrogen balance of this flock (IPCC Tier 2). It holds if intake and output stay "
            "the same, which takes balanced amino acids."
        )
        if farm_gate:
            words += " " + _("The footprint of a kg of feed is left as it is.")
        lower = {"crude_protein_pct": protein - 1}
        yield Measure("protein", title, lambda _row: lower, "strong", words, "protein", start=spelt)
    if not flock or not flock.feed or not flock.feed.value or not (farm_gate or flock.records.kept):
        return
    title = _("A feed conversion {less:g} % better", less=100 * LESS_FEED)
    words = _("A what-if: so much less feed for the same output. It does not say how.")
    start = {} if row.keys() & _FEED else {"feed_kg": flock.feed.value}
    yield Measure("feed_conversion", title, _less_feed, "weak", words, "feed_use", start=start)
    recipe = _ingredients(row, flock)
    if farm_gate and "feed_co2e_kg" not in row and recipe.keys() & _WITHOUT_CHANGE:
        soy = sum(share for key, share in recipe.items() if key in _WITHOUT_CHANGE)
        title = _("Soy without land-use change ({share:.0f}\u00a0% of the feed)", share=100 * soy)
        words = _(
            "A what-if, and an upper bound: all of the soy's land-use change is taken off. Real "
            "certified soy keeps some."
        )
        other = {_WITHOUT_CHANGE.get(key, key): 0.0 for key in recipe}
        for key, share in recipe.items():
            other[_WITHOUT_CHANGE.get(key, key)] += share
        old, new = (json_value("ration", sorted(each.items())) for each in (recipe, other))
        start = {"ration": old, **spelt}
        yield Measure("soy", title, lambda _row: {"ration": new}, "weak", words, "soy", start=start)


def _less_feed(row: Row) -> Row:
    return {name: row[name] * (1 - LESS_FEED) for name in _FEED if name in row}


def _ingredients(row: Row, flock: Flock) -> dict[str, float]:
    """The row's ration, with a named one spelt out."""
    found: dict[str, float] = {}
    for key, share in shares_in("ration", row.get("ration") or typical_ration(flock.category)):
        named = {each.variant: each.value for each in ingredients(flock.catalog, key)} or {key: 1}
        for name, part in named.items():
            found[name] = found.get(name, 0) + share * part / sum(named.values())
    return found
