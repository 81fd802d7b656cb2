"""What a farmer of a group gets: the short report with the farm's place, and a declaration sheet.

Neither holds another farm's name or figure.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from factors.message import N_, _, joined, numeral, phrase
from factors.spelling import chemical
from factors.vocabulary import EMISSION_SOURCES
from inventory.analysis.farm.eu_thresholds import ON_SITE
from inventory.calculation import work_out
from inventory.group.benchmark import is_by_product, key_of, year_of
from inventory.group.calculation import Group
from inventory.group.result import Benchmark, Declaration, GroupFarm, GroupResult, Release, Standing
from inventory.ledger.result.farm import Threshold
from inventory.reports import sections
from inventory.reports.blocks import ALWAYS, Block, Report, Section, Table, Text
from inventory.reports.farm import beside_limit, farm_report
from inventory.reports.group import benchmarks
from inventory.reports.notation import figure, from_to, name_of, percent

# Of two farms, the mean would tell each the other's figure.
_FEWEST_FOR_A_MEAN = 3
_MOST_PRODUCTS = 4


def farmer_report(group: Group, place: int, wanted: int | None = None) -> Report:
    """The short report of a farm's year, as it is alone, with its place among the others."""
    farm = group.result["farms"][place]
    year = year_of(farm, wanted)
    report = farm_report(work_out(group.alone(place, year))[1], short=True)
    summary = [*_all_flocks(farm, year), *report.summary]
    return replace(
        report, summary=summary, sections=[*_place(group.result, farm, year), *report.sections]
    )


def _all_flocks(farm: GroupFarm, year: int | None) -> Iterator[Text]:
    """The figure that is ranked, where it is of several flocks."""
    flocks = Counter(map(key_of, farm["footprint"]))
    for each in farm["standings"]:
        if (
            each["year"] == year
            and each["rank"]
            and flocks[key_of(each)] > 1
            and not is_by_product(each)
        ):
            kg = figure(each["co2e_kg_per_kg"] or 0)
            words = _("All the flocks together have a footprint of {kg} kg CO₂e per kg.", kg=kg)
            yield Text(phrase("{}. {}", benchmarks.product_title(each), words), "lead")


def _place(result: GroupResult, farm: GroupFarm, year: int | None) -> Iterator[Section]:
    by_key = {key_of(each): each for each in result["benchmark"]}
    own = [x for x in farm["standings"] if x["year"] == year and not is_by_product(x)]
    own.sort(key=lambda x: -x["product_kg"] * (x["co2e_kg_per_kg"] or 0))
    blocks = [
        Text(phrase("{}. {}", benchmarks.product_title(each), joined(words)))
        for each in own[:_MOST_PRODUCTS]
        if (words := [*_standing(each, by_key[key_of(each)]), *_before(each, farm["standings"])])
    ]
    if blocks:
        yield Section(_("Your place in the group"), blocks, "open", ALWAYS)


def _standing(own: Standing, benchmark: Benchmark) -> Iterator[str]:
    count, mean = benchmark["farms"], benchmark["mean"]
    if not own["rank"]:
        words = _("It has no rank until these are known: {parts}.", parts=benchmarks.lacking(own))
        yield words
        return
    if count == 1:
        yield _("No other farm has a comparable footprint.")
        return
    yield _(
        "Its rank is {rank:,} of {count:,} farms, where 1 is the lowest footprint.",
        rank=own["rank"],
        count=count,
    )
    if count < _FEWEST_FOR_A_MEAN or not mean:
        return
    kg = own["co2e_kg_per_kg"] or 0
    words = N_("At {kg} it is {share} above the group's mean of {mean} kg CO₂e per kg.")
    if kg < mean:
        words = N_("At {kg} it is {share} below the group's mean of {mean} kg CO₂e per kg.")
    yield _(words, kg=figure(kg), share=percent(round(abs(kg / mean - 1), 9)), mean=figure(mean))
    # A quartile may be just some farm's figure, so it is given more roughly.
    if quartiles := benchmark["quartiles"]:
        ends = from_to(figure(quartiles[0], 2), figure(quartiles[2], 2))
        yield _("The middle half of the farms have about {range}.", range=ends)
    if benchmarks.is_mostly_typical(own):
        yield _(
            "It is based mostly on typical values, so it says little about this farm. Give the "
            "farm's feed, cycle length and sales."
        )
    elif causes := benchmarks.causes(own, mean, 4):
        yield _("The difference comes from: {causes} kg CO₂e per kg.", causes=causes)


def _before(own: Standing, standings: Sequence[Standing]) -> Iterator[str]:
    like = (x for x in standings if key_of(x)[:2] == key_of(own)[:2] and x["complete"])
    earlier = [x for x in like if x["year"] and x["year"] < (own["year"] or 0)]
    if earlier and own["complete"]:
        last = max(earlier, key=lambda x: x["year"] or 0)
        kg = figure(last["co2e_kg_per_kg"] or 0)
        yield _("In {year} this farm had {kg}.", year=str(last["year"]), kg=kg)


def _as_threshold(release: Release) -> Threshold:
    return Threshold(
        subject=release["gas"],
        unit="kg",
        value=release["kg"] or 0,
        threshold=release["threshold_kg"],
        at_least=release["at_least"],
        factors=[],
    )


def thresholds_passed(declaration: Declaration) -> list[Threshold]:
    """The places and the releases that are above their thresholds."""
    every = [*declaration["places"], *map(_as_threshold, declaration["releases"])]
    return [each for each in every if each["value"] > each["threshold"]]


def declaration_sheet(result: GroupResult, place: int, wanted: int | None = None) -> Report:
    """A farm's releases of a year by stage, beside the thresholds of the E-PRTR."""
    farm = result["farms"][place]
    own = next(x for x in farm["declarations"] if x["year"] == year_of(farm, wanted))
    rows = list(map(beside_limit, own["places"]))
    for each in own["releases"]:
        what, kg, limit, standing = beside_limit(_as_threshold(each))
        known = each["kg"] is not None
        rows.append(
            [what, kg, limit, standing] if known else [what, _("Not estimated"), limit, "–"]
        )
    summary: list[Block] = [
        Table("", [_("Item"), _("This farm"), _("Reference"), _("Farm's status")], rows)
    ]
    counted = _(
        "The figures are calculated, not measured. Emissions from animals, housing and storage "
        "count towards the thresholds. Spreading, pasture and soil do not, nor do boilers, "
        "machines and purchases. PM10 and NMVOC are EMEP/EEA's figures per head, which take no "
        "account of techniques or of time outside. A dash means no estimate, not zero."
    )
    duty = _(
        "A farm with more animal places than the capacity threshold reports the releases that "
        "exceed their thresholds (Regulation (EC) 166/2006, in force until the end of 2027). "
        "Cattle, sheep and rabbits have no capacity threshold there. National rules may require "
        "more."
    )
    caution = _("This is indicative only, not a compliance assessment.")
    body = [
        Section(_("By stage, kg per year"), [_stages(own["releases"])]),
        Section(_("What is counted"), [Text(counted), Text(joined([duty, caution]))]),
    ]
    subtitle = joined([_("Declaration sheet of releases to air"), str(own["year"] or "")], ", ")
    return Report(farm["name"], subtitle, summary, body, footer=sections.footer(result))


def _stages(releases: Sequence[Release]) -> Table:
    def cells(masses: Iterator[float | None]) -> list[str]:
        return [
            "–" if kg is None else figure(kg) if kg < 100 else numeral(kg, ",.0f") for kg in masses
        ]

    def rows(on_site: bool) -> Iterator[list[str]]:
        for source in EMISSION_SOURCES:
            if (source in ON_SITE) == on_site and any(source in x["by_source"] for x in releases):
                yield [
                    name_of("source", source),
                    *cells(x["by_source"].get(source) for x in releases),
                ]

    sums = [
        _("At least {mass}", mass=cell) if each["at_least"] and each["kg"] is not None else cell
        for each, cell in zip(releases, cells(x["kg"] for x in releases), strict=True)
    ]
    outside = [[_("{source} (not counted)", source=row[0]), *row[1:]] for row in rows(False)]
    header = [_("Source"), *(chemical(each["gas"]) for each in releases)]
    total = [_("Counted towards the thresholds"), *sums]
    return Table("", header, [*rows(True), *outside], range(1, len(header)), total)
