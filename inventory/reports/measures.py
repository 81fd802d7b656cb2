"""The sections on a farm's measures, plan and scenarios."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence

from factors.message import N_, _, joined, phrase, titled
from factors.spelling import chemical
from factors.vocabulary import label
from inventory.analysis.farm.ranked_measures import relative_changes
from inventory.ledger.result import Result
from inventory.ledger.result.farm import Advice, Comparison
from inventory.notes import listed
from inventory.population.columns import FED
from inventory.population.table import Row
from inventory.reports.annual import flock_name
from inventory.reports.blocks import ALWAYS, Block, Bullets, Section, Table, Text
from inventory.reports.footprint import product_name
from inventory.reports.notation import exact, farm_unit, figure, mass, percent, source_and_gas
from inventory.reports.sections import STRENGTHS, cut_in_words

MOST_MEASURES, SHORT_LIST, BEST = 20, 6, 3
_CAUTIONS = ("not_comparable", "not_significant", "methods_differ", "no_abatement")
_STUDIES_FIRST = N_(
    "* Only a study can assess this measure, so both cases were recalculated with priority for "
    "measured factors. Its percentages are of that baseline, and not of the totals above."
)
_AS_RECORD = N_(
    "† Both cases use the typical feed as if it were the flock's record, and calculate its "
    "nitrogen from that. Its percentages are of that baseline, and not of the totals above."
)
EFFORTS = {"management": N_("Management"), "investment": N_("Investment")}
_MARKS = {"studies_first": (" *", _STUDIES_FIRST), "typical_as_record": (" †", _AS_RECORD)}


def measures(result: Result, short: bool) -> Section:
    """The section on what would lower the emissions, best first. A `short` one cites no annex."""
    farm = result["farm"]
    blocks = _best_measures(result, SHORT_LIST if short else MOST_MEASURES, short)
    brief = _best_measures(result, BEST, short) if short else []
    # Whoever has a plan has chosen among them already.
    need = 4 if "plan" in farm else 8
    return Section(_("Measures to reduce emissions"), blocks, "beside", need, brief)


def _best_measures(result: Result, most: int, short: bool) -> list[Block]:
    farm = result["farm"]
    found, ticked = farm["measures"][:most], farm.get("plan")
    blocks: list[Block] = [
        Text(_("The database has no evidence for any measure on this farm as it is described."))
    ]
    if found:
        names = [
            phrase("{}. {}", place, each["name"])
            + phrase(" ({})", each["evidence"]["flock"]) * (len(farm["rows"]) > 1)
            for place, each in enumerate(found, start=1)
        ]
        asides = [
            _(
                "Each measure is calculated separately from housing to field, so the effects "
                "cannot be added. Where techniques are alternatives, the best is shown. The "
                "largest reductions in the footprint and in NH₃ come first. The rest are ranked "
                "by the sum of the two percentages, which are of the whole farm. The label "
                "management or investment is our own judgement."
            ),
            _("The PDF with annexes has each one's source and limits.")
            if short
            else _("“Evidence for the measures” has each one's source and limits."),
        ]
        if {each.get("nitrogen") for each in found} - {result["settings"].get("nitrogen")}:
            asides.append(
                _(
                    "Techniques are assessed with N₂O based on the ammonia nitrogen flow, both "
                    "with and without them."
                )
            )
        if more := len(farm["measures"]) - len(found):
            asides.append(_("Lesser ones are left out here: {count}.", count=more))
        ids = [each["id"] for each in found if "id" in each]
        ticks = [(name, bool(ticked and name in ticked["measures"])) for name in ids]
        blocks = [*_table(found, names, ticks, BEST), Text(joined(asides), "aside")]
    return [*blocks, *_more_to_tell(farm["rows"])]


def evidence(farm: Advice) -> Iterator[Section]:
    """The section on each measure's cuts, with their ranges and sources, and its limits."""
    reasons = defaultdict(list)
    for place, each in enumerate(farm["measures"][:MOST_MEASURES], start=1):
        reasons[_reason(each)].append(str(place))
    if words := [titled(", ".join(places), reason) for reason, places in reasons.items()]:
        yield Section(_("Evidence for the measures"), [Bullets(words)])


def plan(farm: Advice) -> Iterator[Section]:
    """The section on the ticked measures together, and what each stage then emits."""
    if "plan" not in farm:
        return
    whole = farm["plan"]
    blocks: list[Block] = [Bullets(list(whole["measures"].values()))]
    blocks += _table([whole], [_("All together")])
    for each in whole.get("footprint", ()):
        if each["baseline"] and each["scenario"] and "CO2e" not in whole.get("not_compared", ()):
            ends = {"old": figure(each["baseline"]), "new": figure(each["scenario"])}
            if ends["old"] == ends["new"] and whole["footprint"][1:]:
                continue
            if not each.get("complete", True):
                ends = {end: _("at least {mass}", mass=kg) for end, kg in ends.items()}
            moved = _(
                "{product} goes from {old} to {new} kg CO₂e per kg.",
                product=product_name(each),
                **ends,
            )
            blocks.append(Text(moved + _marks(whole)))
    rows = []
    for line in whole["lines"]:
        sides = line["baseline_kg"], line["scenario_kg"]
        if None in sides or not math.isclose(sides[0] or 0, sides[1] or 0, abs_tol=1e-9):
            cells = ["–" if kg is None else mass(kg, most="kg") for kg in sides]
            rows.append([source_and_gas(line["source"], line["gas"]), *cells])
    header = [_("Source"), _("Without the plan"), _("With the plan")]
    changes = [Table(_("What changes, per year"), header, rows, (1, 2))] if rows else []
    words = _(
        "The measures are calculated together from housing to field. This is not the sum of their"
        " separate effects."
    )
    notes: list[Block] = [Text(words, "aside")]
    if cautions := [note["message"] for note in whole["warnings"]]:
        notes.insert(0, Bullets(cautions, True))
    yield Section(_("Your plan"), [*blocks, *changes, *notes], "open", ALWAYS, [*blocks, *notes])


def _reason(measure: Comparison) -> str:
    words = [each["message"] for each in measure["warnings"] if each["code"] in _CAUTIONS]
    if "by_guidelines" in measure and (kg := measure["by_guidelines"]["co2e_kg"]):
        words.append(
            _("By the methods of the totals above, the change is {mass}.", mass=mass(kg, "CO2e"))
        )
    cuts = map(cut_in_words, measure.get("cuts", ()))
    return joined([*cuts, measure["evidence"]["basis"], *words])


def scenarios(farm: Advice) -> Iterator[Section]:
    """The section on the user's own scenarios, if there are any."""
    if found := farm["scenarios"]:
        cautions = [note["message"] for each in found for note in each["warnings"]]
        blocks = [*_table(found, [each["name"] for each in found])]
        blocks += [Bullets(list(dict.fromkeys(cautions)), True)] if cautions else []
        yield Section(_("Your scenarios"), blocks, "open", 7)


def _table(
    comparisons: Sequence[Comparison],
    names: Sequence[str],
    ticks: Sequence[tuple[str, bool]] = (),
    first: int = 0,
) -> Iterator[Block]:
    rows, footed = [], any(each.get("footprint") for each in comparisons)
    for each, name in zip(comparisons, names, strict=True):
        difference, shares = each["differences"][-1], relative_changes(each)
        changes = {"CO2e": difference["co2e_kg"], "NH3": difference["gases_kg"].get("NH3")}
        cells = [
            _("Not comparable")
            if gas in each.get("not_compared", ())
            else change_cell(kg, shares.get(gas), farm_unit(gas))
            for gas, kg in changes.items()
        ]
        cells[:0] = [_footprint(each)] * footed
        evidence = [_(STRENGTHS[each["evidence"]["strength"]])] if "evidence" in each else []
        if "effort" in each:
            evidence = [joined([_(EFFORTS[each["effort"]]), *evidence], "; ")]
        rows.append([name + _marks(each), *cells, _rises(each), *evidence])
    header = [_("Change"), _("CO₂e per year"), _("NH₃ per year"), _("Gases that increase")]
    header.append(_("Type; evidence") if any("effort" in x for x in comparisons) else _("Evidence"))
    header[1:1] = [_("Footprint")] * footed
    yield Table("", header[: len(rows[0])], rows, range(1, 3 + footed), ticks=ticks, first=first)
    if not all(total.get("complete", True) for each in comparisons for total in each["baseline"]):
        yield Text(
            _(
                "The percentages refer only to the emissions that are estimated, which are "
                "incomplete."
            ),
            "aside",
        )
    for key, (_mark, words) in _MARKS.items():
        if any(each.get(key) for each in comparisons):
            yield Text(_(words), "aside")


def _marks(comparison: Comparison) -> str:
    """The marks of the notes that say why its baseline is not the report's."""
    return "".join(mark for key, (mark, _words) in _MARKS.items() if comparison.get(key))


def _footprint(comparison: Comparison) -> str:
    """The change of the product that moves most. Spent hens and culls move as eggs and milk do."""
    if "CO2e" in comparison.get("not_compared", ()):
        return _("Not comparable")
    moves = [
        (each["scenario"] - each["baseline"], each["baseline"], flock_name(each))
        for each in comparison.get("footprint", ())
        if each["baseline"] and each["scenario"] is not None
        if each["product"] != "live_weight" or each["category"] not in ("layers", "dairy_cattle")
    ]
    kg, whole, flock = max(moves, key=lambda x: abs(x[0] / x[1]), default=(None, 1, ""))
    if kg is None or abs(kg) < 1e-9:
        return "–" if kg is None else _("No change")
    change = (
        phrase("{}{}", "+" * (kg > 0), figure(kg, 2))
        if abs(kg) >= 0.0005
        else phrase("<{}", exact(0.001))
    )
    words = _("{change} kg per kg ({share})", change=change, share=percent(kg / whole, signed=True))
    # A measure's row names its flock already. Else the figure would pass for the whole farm's.
    return titled(flock, words) if moves[1:] and "evidence" not in comparison else words


def change_cell(kg: float | None, share: float | None, most: str) -> str:
    """A change with its share of the whole, in units of at `most` some size."""
    if kg is None:
        return "–"
    if abs(kg) < 1e-6 or share is None:
        return _("No change") if abs(kg) < 1e-6 else mass(kg)
    return phrase("{}{} ({})", "+" * (kg > 0), mass(kg, most=most), percent(share, signed=True))


def _rises(comparison: Comparison) -> str:
    changes = comparison["differences"][-1]["gases_kg"]
    rising = listed([chemical(gas) for gas, kg in changes.items() if kg > 1e-6])
    return rising or (_("Not known") if comparison.get("not_compared") else _("None"))


def _more_to_tell(rows: Sequence[Row]) -> Iterator[Text]:
    told = {"crude_protein_pct", "feed_kg", "feed_conversion"}
    fed = any(r["category"] in FED and not told & r.keys() for r in rows)
    housed = any(r["category"] == "layers" and "housing" not in r for r in rows)
    belted = [r for r in rows if r.get("housing", "").startswith("belt")]
    bare = (r for r in rows if not r.keys() & {"manure_system", "housing"})
    unstored = list(dict.fromkeys(r.get("flock") or label(r["category"]).lower() for r in bare))
    wanted = {
        _("the feed"): fed,
        _("the hens' housing"): housed,
        _("how often the belts are cleared"): any("belt_interval_days" not in r for r in belted),
        _("the manure system of {flocks}", flocks=listed(unstored, 3)): bool(unstored),
    }
    if missing := [words for words, lacking in wanted.items() if lacking]:
        words = _(
            "More measures can be assessed once these are entered: {missing}.",
            missing=listed(missing),
        )
        yield Text(words, "aside")
