"""A group's benchmarks in words, tables and charts. Nothing here names a farm."""

from collections.abc import Iterator, Sequence
from functools import partial

import numpy as np

from factors.message import N_, _, joined, ngettext, numeral, phrase, titled
from factors.vocabulary import label
from inventory.group.benchmark import is_by_product
from inventory.group.result import Benchmark, GroupResult, OfABenchmark, Standing
from inventory.ledger.footprint.graph import PARTS
from inventory.methods.footprint.records import GRAZERS
from inventory.notes import listed
from inventory.reports.blocks import Block, Chart, Charts, Section, Table, Text
from inventory.reports.footprint import PRODUCTS, cell_of
from inventory.reports.notation import figure, from_to, mass, percent

_CAUSES = {"feed_conversion": N_("Feed conversion"), "ration": N_("Ration"), **PARTS}
_CAUSES |= {"forage": N_("Forage and fertiliser")}
_MOST_PRODUCTS, _MOST_COLUMNS_OF_FARMS = 5, 80
# A cause of less than this share of the mean is not worth naming.
_LEAST_CAUSE = 0.005
# Feed alone is a larger share of any footprint that rests on a farm's books.
_LEAST_OWN = 0.3


def product_title(each: OfABenchmark) -> str:
    """`Broilers: live weight`."""
    return titled(label(each["category"]), _(PRODUCTS[each["product"]]))


def of_year(result: GroupResult, year: int | None) -> list[Benchmark]:
    """A year's benchmarks, the main products first."""
    return sorted((x for x in result["benchmark"] if x["year"] == year), key=is_by_product)


def leads(benchmarks: Sequence[Benchmark]) -> Iterator[Block]:
    """For each main product, its mean and what that covers."""
    if not benchmarks:
        yield Text(_("No farm has a footprint, so there is no benchmark."), "lead")
    for each in (x for x in benchmarks if not is_by_product(x)):
        if each["mean"] is None:
            words = _("There is no mean, since no farm's footprint is complete.")
            words = joined(
                [words, _("Not estimated, or only in part: {parts}.", parts=lacking(each))]
            )
            yield Text(phrase("{}. {}", product_title(each), words))
            continue
        words = _("The mean is {kg} kg CO₂e per kg.", kg=figure(each["mean"]))
        yield Text(phrase("{}. {}", product_title(each), words), "lead")
        yield Text(joined([_coverage(each), *_range(each), *_since(each)]))


def _coverage(each: Benchmark) -> str:
    return ngettext(
        "It covers {farms:,} of {count:,} farm, and {share} of the output.",
        "It covers {farms:,} of {count:,} farms, and {share} of the output.",
        each["all_farms"],
        farms=each["farms"],
        share=_covered(each),
    )


def _covered(each: Benchmark) -> str:
    share = each["product_kg"] / each["all_product_kg"]
    return percent(min(share, 0.99) if each["farms"] < each["all_farms"] else share)


def _range(each: Benchmark) -> Iterator[str]:
    if ends := each.get("uncertainty"):
        yield _("Its range is {range}.", range=_between(ends["low_kg"], ends["high_kg"]))


def _since(each: Benchmark) -> Iterator[str]:
    if (change := each.get("change")) and each["mean"]:
        yield _(
            "Since {year} it has changed by {change}.",
            year=str(change["year"]),
            change=_moved(change["mean"], each["mean"]),
        )
        if change["same_farms"] < max(change["farms"], each["farms"]):
            yield _(
                "That year's mean covered {farms:,} farms. For the {same:,} that are in both "
                "years, the change is {change}.",
                farms=change["farms"],
                same=change["same_farms"],
                change=_moved(change["same_farms_before"], change["same_farms_now"]),
            )


def _between(low: float | None, high: float | None) -> str:
    return "–" if low is None or high is None else from_to(figure(low), figure(high))


def _moved(before: float | None, now: float | None) -> str:
    return percent(round(now / before - 1, 9), signed=True) if before and now else "–"


def by_part(benchmarks: Sequence[Benchmark]) -> Iterator[Section]:
    """The section on each mean's parts, range and cover."""
    known = [each for each in benchmarks if each["mean"] is not None]
    main = [each for each in known if not is_by_product(each)]
    starts = range(0, len(main), _MOST_PRODUCTS)
    tables = [_table(main[start : start + _MOST_PRODUCTS]) for start in starts]
    if others := list(filter(is_by_product, known)):
        tables.append(_table(others, _("Spent hens, culls and calves")))
    if tables:
        yield Section(_("Breakdown of the means"), tables, "open")


def _table(found: Sequence[Benchmark], caption: str = "") -> Table:
    def ranged(each: Benchmark) -> str:
        ends = each.get("uncertainty")
        return _between(ends["low_kg"], ends["high_kg"]) if ends else "–"

    rows = [
        [_(title), *(cell_of(x["parts"][part]) if part in x["parts"] else "–" for x in found)]
        for part, title in PARTS.items()
        if any(each["parts"].get(part) for each in found)
    ]
    means = [each["mean"] or 0 for each in found]
    unchanged = (
        kg - x["parts"].get("land_use_change", 0) for x, kg in zip(found, means, strict=True)
    )
    more = {
        _("Mean"): map(cell_of, means),
        _("Without land-use change"): map(cell_of, unchanged),
        _("Range of the mean"): map(ranged, found),
        _("Lowest to highest farm"): (
            _between(x["lowest"], x["highest"]) if x["quartiles"] else "–" for x in found
        ),
        _("Middle half of the farms"): (
            _between(*x["quartiles"][::2]) if x["quartiles"] else "–" for x in found
        ),
        _("Median farm"): (figure(x["quartiles"][1]) if x["quartiles"] else "–" for x in found),
        _("Farms in the mean"): (
            _("{count:,} of {all:,}", count=x["farms"], all=x["all_farms"]) for x in found
        ),
        _("Their output in a year"): (mass(x["product_kg"], most="t") for x in found),
        _("Share of all the output"): map(_covered, found),
        _("From the farms' own records"): (percent(x["own_share"] or 0) for x in found),
    }
    rows += [row for name, cells in more.items() if {*(row := [name, *cells])[1:]} != {"–"}]
    header = [_("kg CO₂e per kg"), *map(product_title, found)]
    return Table(caption, header, rows, range(1, len(header)))


def changes(benchmarks: Sequence[Benchmark]) -> Iterator[Section]:
    """The section on the change since the year before."""
    title = _("The change since last year")
    rows = [
        [
            product_title(each),
            phrase("{} ({})", figure(change["mean"]), str(change["year"])),
            figure(each["mean"] or 0),
            _moved(change["mean"], each["mean"]),
            numeral(change["same_farms"], ","),
            _moved(change["same_farms_before"], change["same_farms_now"]),
        ]
        for each in benchmarks
        if (change := each.get("change"))
    ]
    if not rows:
        words = _("No earlier year has a mean. It is shown where the rows of both years are given.")
        yield Section(title, [Text(words, "aside")], "open")
        return
    header = [_("kg CO₂e per kg"), _("Before"), _("Now"), _("Difference")]
    header += [_("Farms in both years"), _("Difference for those farms")]
    words = _(
        "Farms join and leave the group. The last column covers only farms with data for both "
        "years."
    )
    yield Section(title, [Table("", header, rows, range(1, 6)), Text(words, "aside")], "open")


def how_weighed() -> Text:
    """The paragraph on how a benchmark is worked out."""
    return Text(
        _(
            "Each farm is calculated from its own records, with typical values where records are "
            "missing. The mean is weighted by the farms' output. Incomplete footprints are "
            "excluded from it. The farms use the same factors, so their errors are correlated: "
            "the range of the mean is the mean of their ranges, not a 95 % interval. Milk is "
            "corrected for fat and protein. Emissions are allocated between eggs or milk and the "
            "animals sold, by the energy needed to produce each. The footprint does not claim to "
            "conform to any standard."
        )
    )


def chart(benchmark: Benchmark, ranked: Sequence[Standing]) -> Charts:
    """The chart of the farms by part, in their order. Many are drawn as the means of neighbours."""
    from inventory.reports.drawing.bar_charts import ranking  # A terminal needs none.

    parts = [part for part, kg in benchmark["parts"].items() if kg]
    figures = np.array([[each["parts"].get(part, 0) for part in parts] for each in ranked])
    columns = np.array_split(figures, min(len(ranked), _MOST_COLUMNS_OF_FARMS))
    title = _("Breakdown by farm, kg CO₂e per kg")
    if len(columns) < len(ranked):
        title = _("Breakdown by farm, in {count} groups, kg CO₂e per kg", count=len(columns))
    words = phrase("{}: {}", title, _between(benchmark["lowest"], benchmark["highest"]))
    stacks = [each.mean(axis=0).tolist() for each in columns]
    names = {_(PARTS[part]): list(PARTS).index(part) for part in parts}
    return Charts([Chart(title, words, partial(ranking, stacks, names, benchmark["mean"] or 0))])


def is_mostly_typical(standing: Standing) -> bool:
    """Whether so little of a footprint is the farm's own records that its rank says little."""
    return standing["own_share"] < _LEAST_OWN


def causes(standing: Standing, mean: float, most: int) -> str:
    """The largest causes of a farm's distance from the mean, each with its kg."""
    if is_mostly_typical(standing):
        return _("Typical values").lower()
    largest = sorted(standing["gap"].items(), key=lambda pair: -abs(pair[1]))[:most]
    names = _CAUSES | (
        {"feed_conversion": N_("Concentrate used")} if standing["category"] in GRAZERS else {}
    )
    return joined(
        [
            phrase("{} {}{}", _(names[cause]).lower(), "+" * (kg > 0), figure(kg, 2))
            for cause, kg in largest
            if abs(kg) >= _LEAST_CAUSE * mean
        ],
        "; ",
    )


def lacking(standing: Standing | Benchmark) -> str:
    """The parts that keep a footprint out of the mean."""
    return listed([_(PARTS[part]).lower() for part in standing["missing"]])
