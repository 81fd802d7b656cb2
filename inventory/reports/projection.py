"""The report on a projection: where the emissions are heading, and what each measure saves."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, TypeAlias, cast

from factors.message import _, joined, numeral, phrase, titled
from factors.spelling import chemical
from factors.vocabulary import SOURCES
from inventory.ledger.result import Result
from inventory.notes import listed, span
from inventory.projection.result import (
    Baseline,
    ChangeYear,
    Projection,
    ScenarioResult,
    ScenarioTotal,
    TargetLevel,
    YearTotal,
)
from inventory.projection.totals import amount_of
from inventory.reports import sections
from inventory.reports.blocks import Block, Bullets, Chart, Charts, Report, Section, Table, Text
from inventory.reports.completeness import at_least, left_out_in_words
from inventory.reports.national_tables import PRODUCT_NAMES
from inventory.reports.notation import (
    NBSP,
    figure,
    in_unit,
    mass,
    mass_unit,
    name_of,
    named_amounts,
    percent,
)

Pathway: TypeAlias = Baseline | ScenarioResult
# A table with a column for each pathway is cut into parts of so many.
_MOST_ACROSS = 5


def projection_report(projection: Projection) -> Report:
    """The answer first; then the target, each scenario's changes, and how it was worked out."""
    countries = [name_of("country", each) for each in projection["countries"]]
    place = (
        listed(countries) if len(countries) < 4 else _("{count} countries", count=len(countries))
    )
    # The sections on methods and sources read only what a projection has too.
    basis = cast(Result, projection)
    return Report(
        _("Projection of livestock emissions"),
        joined([place, _period(projection)], ", "),
        [*_summary(projection), *sections.first_warnings(basis)],
        [
            *_target(projection),
            *_changes(projection),
            *_by_year(projection),
            *_gases(projection),
            _herds(projection),
            *_intensities(projection),
            *sections.warnings(basis),
            _workings(projection),
            *sections.techniques(basis),
            *sections.not_estimated(basis),
            sections.method(basis),
            *sections.assumptions(basis),
        ],
        [*sections.factors_used(basis), sections.references(basis)],
        sections.footer(basis),
        with_contents=True,
    )


def pathways_of(projection: Projection) -> list[tuple[str, Pathway]]:
    """The baseline and the scenarios, each with its name."""
    return [
        (_("Baseline"), projection["baseline"]),
        *((x["name"], x) for x in projection["scenarios"]),
    ]


def _last_year(projection: Projection) -> int:
    return projection["baseline"]["totals"][-1]["year"]


def _period(projection: Projection) -> str:
    return _(
        "inventory to {base}, projected to {last}",
        base=projection["base_year"],
        last=_last_year(projection),
    )


def _total(pathway: Pathway, year: int) -> YearTotal:
    totals: Sequence[YearTotal] = pathway["totals"]
    return next(total for total in totals if total["year"] == year)


def _main_gas(projection: Projection) -> str:
    """CO2e, unless the methods give only air pollutants."""
    last = projection["baseline"]["totals"][-1]
    return "CO2e" if last["co2e_kg"] is not None else next(iter(last["gases_kg"]), "CO2e")


def _saved(total: ScenarioTotal | ChangeYear, gas: str) -> float | None:
    return total["saved_co2e_kg"] if gas == "CO2e" else total["saved_gases_kg"].get(gas)


def _summed(totals: Sequence[ScenarioTotal] | Sequence[ChangeYear], gas: str) -> float | None:
    each = [_saved(total, gas) for total in totals]
    return None if None in each else sum(filter(None, each))


def _mass_of(total: YearTotal, gas: str) -> str:
    words = mass(amount_of(total, gas) or 0, gas)
    return words if total["complete"] else _("at least {mass}", mass=words)


def _change(now: float | None, was: float | None) -> str:
    return percent(round(now / was - 1, 9), signed=True) if now is not None and was else "–"


def _as_given(percentage: float, style: str = ".4g") -> str:
    """A percentage of the plan, which is not rounded as a result is."""
    return joined([numeral(percentage, style).replace("-", "−"), "%"], NBSP)


def _summary(projection: Projection) -> Iterator[Block]:
    baseline, gas = projection["baseline"], _main_gas(projection)
    base, last = _total(baseline, projection["base_year"]), baseline["totals"][-1]
    if not amount_of(base, gas):
        yield Text(_("Nothing could be estimated for these animals."), "lead")
        return
    words = _(
        "In the baseline, the animals are projected to emit {mass} in {year}: {change} against "
        "{base}.",
        mass=_mass_of(last, gas),
        year=last["year"],
        change=_change(amount_of(last, gas), amount_of(base, gas)),
        base=base["year"],
    )
    yield Text(joined([words, left_out_in_words(last.get("lacks", ()))]), "lead")
    said = [_scenario_in_words(projection, each, gas) for each in projection["scenarios"]]
    if "target" in projection:
        said.append(_target_in_words(projection, projection["target"]))
    if said:
        yield Bullets(said)
    yield Charts([_chart(projection, gas)])


def _scenario_in_words(projection: Projection, scenario: ScenarioResult, gas: str) -> str:
    last, years = (
        scenario["totals"][-1],
        span([projection["base_year"] + 1, _last_year(projection)]),
    )
    saved, summed = _saved(last, gas), _summed(scenario["totals"], gas)
    if saved is None or summed is None:
        words = _(
            "No reduction can be given, since it and the baseline leave out different emissions."
        )
        return titled(scenario["name"], words)
    places = {
        "mass": _mass_of(last, gas),
        "year": last["year"],
        "difference": mass(abs(saved), gas),
        "change": _change(
            amount_of(last, gas), amount_of(projection["baseline"]["totals"][-1], gas)
        ),
    }
    if saved > 0:
        words = _(
            "{mass} in {year}, which is {difference} below the baseline ({change}).", **places
        )
    elif saved < 0:
        words = _(
            "{mass} in {year}, which is {difference} above the baseline ({change}).", **places
        )
    else:
        words = _("{mass} in {year}, as in the baseline.", **places)
    if summed > 0:
        words += " " + _("It saves {mass} in all, {years}.", mass=mass(summed, gas), years=years)
    elif summed < 0:
        words += " " + _("It adds {mass} in all, {years}.", mass=mass(-summed, gas), years=years)
    if gas != "NH3" and (ammonia := _saved(last, "NH3") or 0) > 0:
        words += " " + _(
            "Ammonia is {mass} lower in {year}.", mass=mass(ammonia, "NH3"), year=last["year"]
        )
    if rising := scenario["gases_that_increase"]:
        words += " " + _("Gases that increase: {gases}.", gases=listed(list(map(chemical, rising))))
    return titled(scenario["name"], words)


def _target_level(target: TargetLevel) -> str:
    places = {
        "mass": mass(target["level_kg"], target["gas"]),
        "year": target["year"],
        "change": _as_given(-target["cut_pct"], "+.4g"),
    }
    if target["base_year"]:
        return _(
            "The target is {mass} in {year} ({change} against {base}).",
            base=target["base_year"],
            **places,
        )
    return _("The target is {mass} in {year} ({change} against the baseline).", **places)


def _target_in_words(projection: Projection, target: TargetLevel) -> str:
    named = [(name, pathway["target"]) for name, pathway in pathways_of(projection)]
    if meeting := [_("“{text}”", text=name) for name, distance in named if distance["met"]]:
        verdict = _("It is met by {names}.", names=listed(meeting))
    elif any(distance["met"] is None for _name, distance in named):
        verdict = _("Some emissions are left out, so it cannot be judged for all pathways.")
    else:
        name, nearest = min(named, key=lambda pair: pair[1]["above_kg"] or 0)
        verdict = _(
            "It is not met. “{name}” comes nearest, and is {mass} above it.",
            name=name,
            mass=mass(nearest["above_kg"] or 0, target["gas"]),
        )
    return joined([_target_level(target), verdict])


def _chart(projection: Projection, gas: str) -> Chart:
    from inventory.reports.drawing.line_chart import pathways  # A terminal needs none.

    def points(pathway: Pathway, later: bool) -> dict[int, float]:
        base, amounts = (
            projection["base_year"],
            {x["year"]: amount_of(x, gas) for x in pathway["totals"]},
        )
        return {
            x: kg or 0
            for x, kg in amounts.items()
            if x == base or (kg is not None and (x > base) == later)
        }

    def name_for(name: str, pathway: Pathway) -> str:
        unlike = gas in cast(ScenarioResult, pathway).get("not_compared", ())
        return _("{name} (not comparable)", name=name) if unlike else name

    baseline, *scenarios = ((name_for(x, y), points(y, True)) for x, y in pathways_of(projection))
    target, last = projection.get("target"), projection["baseline"]["totals"][-1]
    mark = (target["year"], target["level_kg"]) if target and target["gas"] == gas else None
    title = at_least(_("{gas} by year", gas=chemical(gas)), not last["complete"])
    ends = named_amounts((name, mass(kg[last["year"]], gas)) for name, kg in (baseline, *scenarios))
    draw = partial(pathways, points(projection["baseline"], False), baseline, scenarios, gas, mark)
    return Chart(title, phrase("{}, {}: {}", title, last["year"], ends), draw)


def _with_unit(name: str, unit: str, gas: str = "") -> str:
    return phrase("{} ({})", name, joined([unit, chemical(gas)], NBSP))


def _target(projection: Projection) -> Iterator[Section]:
    if not (target := projection.get("target")):
        return
    gas, unit, rows = target["gas"], mass_unit(target["reference_kg"]), []
    for name, pathway in pathways_of(projection):
        total, distance = _total(pathway, target["year"]), pathway["target"]
        kg, verdicts = (
            amount_of(total, gas),
            {True: _("Yes"), False: _("No"), None: _("Not judged")},
        )
        change = "–" if distance["above_kg"] is None else _change(kg, target["reference_kg"])
        figures = in_unit(kg, unit), change, in_unit(distance["above_kg"], unit)
        rows.append([at_least(name, not total["complete"]), *figures, verdicts[distance["met"]]])
    against = _("Against {name}", name=target["base_year"] or _("the baseline"))
    header = [_("Pathway"), _with_unit(str(target["year"]), unit, gas), against]
    header += [_with_unit(_("Above the target"), unit), _("Target met")]
    scope = _("It is compared with livestock emissions only, without the rest of agriculture.")
    words = Text(joined([_target_level(target), scope]))
    chart = [Charts([_chart(projection, gas)])] if gas != _main_gas(projection) else []
    yield Section(
        _("Distance from the target"), [words, Table("", header, rows, [1, 2, 3]), *chart]
    )


def _changes(projection: Projection) -> Iterator[Section]:
    last, gas = _last_year(projection), _main_gas(projection)
    gases = [
        gas,
        *(
            ["NH3"]
            if gas != "NH3" and "NH3" in projection["baseline"]["totals"][-1]["gases_kg"]
            else []
        ),
    ]

    def savings(totals: Sequence[ScenarioTotal] | Sequence[ChangeYear]) -> list[float | None]:
        return [
            _saved(totals[-1], gas),
            _summed(totals, gas),
            *(_saved(totals[-1], x) for x in gases[1:]),
        ]

    every = [savings(x["totals"]) for each in projection["scenarios"] for x in each["changes"]]
    units = [mass_unit(max(abs(kg or 0) for kg in column)) for column in zip(*every, strict=True)]
    blocks: list[Block] = []
    for scenario in (each for each in projection["scenarios"] if each["changes"]):
        rows = [
            [
                change["name"],
                _as_given(change["share_pct"]),
                span([change["start"], change["end"]]),
                *map(in_unit, savings(change["totals"]), units),
            ]
            for change in scenario["changes"]
        ]
        names = [
            _("Saved in {year}", year=last),
            _("Saved in all years"),
            _("Saved in {year}", year=last),
        ]
        header = [_("Change"), _("Share of the animals"), _("Adoption period")]
        header += map(_with_unit, names, units, [gas, *gases])
        total = [_("Total"), "", "", *map(in_unit, savings(scenario["totals"]), units)]
        blocks.append(Table(scenario["name"], header, rows, [1, 3, 4, 5], total))
    if blocks:
        words = _(
            "A negative saving is an increase. Where changes act on the same animals, they share "
            "their joint effect equally, so the rows add up to the total."
        )
        yield Section(_("What each change saves"), [*blocks, Text(words, "aside")])


def _milestones(projection: Projection) -> list[int]:
    """The inventory's last year, each fifth after it, the target's and the last."""
    base, last = projection["base_year"], _last_year(projection)
    target = [projection["target"]["year"]] if "target" in projection else []
    return sorted({base, last, *target, *range(base + -base % 5, last, 5)})


def _year_name(projection: Projection, year: int) -> str:
    if year > projection["base_year"]:
        return _("{year} (projected)", year=year)
    return _("{year} (inventory)", year=year)


def _across(
    caption: str,
    head: str,
    names: Sequence[str],
    columns: Sequence[tuple[str, Sequence[str]]],
    with_total: bool = False,
) -> Iterator[Table]:
    """Tables with a row for each name and some of the columns. The last row may be their total."""
    for start in range(0, len(columns), _MOST_ACROSS):
        titles, cells = zip(*columns[start : start + _MOST_ACROSS], strict=True)
        rows = list(map(list, zip(names, *cells, strict=True)))
        total = rows.pop() if with_total else None
        yield Table(caption, [head, *titles], rows, range(1, len(titles) + 1), total)


def _by_milestone(
    projection: Projection,
    caption: str,
    gas: str,
    pathways: Sequence[tuple[str, Pathway]],
    amount: Callable[[Any], float | None],
) -> Iterator[Table]:
    years = _milestones(projection)
    columns = [(name, [amount(_total(pathway, x)) for x in years]) for name, pathway in pathways]
    unit = mass_unit(max((abs(kg or 0) for _name, own in columns for kg in own), default=0))
    cells = [(name, [in_unit(kg, unit) for kg in own]) for name, own in columns]
    names = [_year_name(projection, year) for year in years]
    return _across(_with_unit(caption, unit, gas), _("Year"), names, cells)


def _emissions(projection: Projection, gas: str) -> Iterator[Table]:
    named = [(at_least(x, not y["totals"][-1]["complete"]), y) for x, y in pathways_of(projection)]
    return _by_milestone(projection, _("Emissions"), gas, named, partial(amount_of, gas=gas))


def _by_year(projection: Projection) -> Iterator[Section]:
    gas, scenarios = _main_gas(projection), pathways_of(projection)[1:]
    blocks: list[Block] = [*_emissions(projection, gas)]
    blocks += _by_milestone(
        projection, _("Saved in the year"), gas, scenarios, partial(_saved, gas=gas)
    )
    if gas == "CO2e":
        caption = _("Saved up to the year")
        blocks += _by_milestone(
            projection, caption, gas, scenarios, lambda x: x["cumulative_saved_co2e_kg"]
        )
    yield Section(_("Year by year"), [*blocks, Text(_("The workbook has every year."), "aside")])


def _gases(projection: Projection) -> Iterator[Section]:
    last = projection["baseline"]["totals"][-1]
    gases, blocks = list(last["gases_kg"]), list[Block]()
    units = {gas: mass_unit(kg) for gas, kg in last["gases_kg"].items()}

    def cell(total: YearTotal, gas: str) -> str:
        kg, saved = total["gases_kg"].get(gas), cast(ScenarioTotal, total).get("saved_gases_kg", {})
        change = _change(kg, last["gases_kg"][gas]) if gas in saved else ""
        return (
            phrase("{} ({})", in_unit(kg, units[gas]), change)
            if change
            else in_unit(kg, units[gas])
        )

    base = _total(projection["baseline"], projection["base_year"])
    totals = [(_year_name(projection, base["year"]), base)]
    totals += [(name, pathway["totals"][-1]) for name, pathway in pathways_of(projection)]
    columns = [(name, [cell(total, gas) for gas in gases]) for name, total in totals]
    caption = _("Each gas in {year}, with its change against the baseline", year=last["year"])
    blocks += _across(
        caption, _("Gas"), [_with_unit(chemical(x), units[x]) for x in gases], columns
    )
    if "NH3" in gases and _main_gas(projection) != "NH3":
        blocks += [Charts([_chart(projection, "NH3")]), *_emissions(projection, "NH3")]
    if gases:
        yield Section(_("Ammonia and the other gases"), blocks)


def _at_both_ends(
    projection: Projection, sums: Callable[[Pathway, int], Mapping[str, float]]
) -> list[tuple[str, Mapping[str, float]]]:
    """Some sums of the inventory's last year, and then of each pathway's."""
    base, last = projection["base_year"], _last_year(projection)
    ends = [(name, sums(pathway, last)) for name, pathway in pathways_of(projection)]
    return [(_year_name(projection, base), sums(projection["baseline"], base)), *ends]


def _herds(projection: Projection) -> Section:
    gas, base, last = _main_gas(projection), projection["base_year"], _last_year(projection)

    def heads(pathway: Pathway, year: int) -> dict[str, float]:
        return {
            x["category"]: x["average_population"]
            for x in pathway["populations"]
            if x["year"] == year
        }

    def masses(pathway: Pathway, year: int) -> dict[str, float]:
        found: dict[str, float] = defaultdict(float)
        for line in pathway["lines"]:
            kg = (
                line["emission_kg"]
                if line["gas"] == gas
                else line["co2e_kg"]
                if gas == "CO2e"
                else None
            )
            if line["year"] == year and kg is not None:
                found[line["category"]] += kg
        return found

    counted, emitted = _at_both_ends(projection, heads), _at_both_ends(projection, masses)
    animals = list(dict.fromkeys(x for _name, own in counted for x in own))
    animals.sort(key=lambda x: -emitted[1][1].get(x, 0))
    names, was, now = [name_of("category", x) for x in animals], counted[0][1], counted[1][1]
    rates = [
        _change((now[x] / was[x]) ** (1 / (last - base)), 1) if was.get(x) else "–" for x in animals
    ]
    cells = [(name, [numeral(own.get(x, 0), ",.0f") for x in animals]) for name, own in counted]
    cells.insert(1, (_("Growth per year"), rates))
    blocks = list(_across(_("Animals present in {year}", year=last), _("Animal"), names, cells))
    unit = mass_unit(max(sum(own.values()) for _name, own in emitted))
    cells = [
        (name, [in_unit(kg, unit) for kg in (*map(own.get, animals), sum(own.values()))])
        for name, own in emitted
    ]
    caption = _with_unit(_("Emissions in {year}", year=last), unit, gas)
    blocks += _across(caption, _("Animal"), [*names, _("Total")], cells, with_total=True)
    return Section(_("By animal"), blocks)


def _intensities(projection: Projection) -> Iterator[Section]:
    def a_kg(pathway: Pathway, year: int) -> dict[str, float]:
        return {
            x["product"]: x["co2e_kg_per_kg"] for x in pathway["intensities"] if x["year"] == year
        }

    ends = _at_both_ends(projection, a_kg)
    if not (products := list(ends[0][1])):
        return
    cells = [(name, [figure(own[x]) if x in own else "–" for x in products]) for name, own in ends]
    caption = _("kg CO₂e per kg in {year}", year=_last_year(projection))
    words = _(
        "The CO₂e of the animals and their manure, divided by their product. It excludes feed "
        "and energy."
    )
    of_fao = {
        x["product"]
        for x in projection["baseline"]["intensities"]
        if x["product_from"] == "faostat"
    }
    if level := [_(PRODUCT_NAMES[x]).lower() for x in products if x in of_fao]:
        words += " " + _(
            "For {products}, the yield per animal stays at FAO's latest figure. Source: {source}",
            products=listed(level),
            source=SOURCES["faostat_production"].citation,
        )
    tables = _across(caption, _("Product"), [_(PRODUCT_NAMES[x]) for x in products], cells)
    yield Section(_("Emissions per kg"), [*tables, Text(words, "aside")])


def _workings(projection: Projection) -> Section:
    words = _(
        "The rows of {base} grow at a constant rate, and keep the inventory's methods and "
        "factors. Adoption of a change rises linearly, from no animals in its first year to its "
        "full share in its last. Two changes on one herd are adopted independently. The figures "
        "follow from the plan: they are not a forecast, and have no interval.",
        base=projection["base_year"],
    )
    rows: dict[tuple[str, ...], None] = {}
    for change in (x for scenario in projection["scenarios"] for x in scenario["changes"]):
        was, now = change["before_co2e_kg_per_head"], change["after_co2e_kg_per_head"]
        share = change["totals"][-1]["share_pct"] / 100
        if was != now and change["totals"][-1]["saved_co2e_kg"] is not None:
            cells = (
                numeral(change["head"], ",.0f"),
                _as_given(100 * share),
                figure(was, 5),
                figure(now, 5),
            )
            rows[change["name"], *cells, mass(change["head"] * share * (was - now), "CO2e")] = None
    header = [_("Change"), _("Animals in the baseline"), _("Share reached")]
    header += [_("Before, kg CO₂e per head"), _("After, kg CO₂e per head"), _("Saving")]
    caption = _(
        "Each change on its own in {year}: animals × share × (before − after)",
        year=_last_year(projection),
    )
    table = [Table(caption, header, list(rows), range(1, 6))] if rows else []
    return Section(_("How it is projected"), [Text(words), *table])
