"""The techniques that a result rests on: each one's cut, range, source and evidence."""

import math
from collections import defaultdict
from collections.abc import Iterator

from factors.factor import FactorDescription
from factors.language import N_, _, around_figures, joined, phrase, titled
from factors.spelling import printed_unit
from factors.vocabulary import PARAMETERS, TECHNIQUES, label
from inventory.ledger.result import Result
from inventory.reports.blocks import Section, Table, Text
from inventory.reports.notation import NBSP, exact, percent
from inventory.reports.sections.annual import flock_name

MOST_YEARS = 8
STRENGTHS = {"weak": N_("Weak"), "moderate": N_("Moderate"), "strong": N_("Strong")}


def techniques(result: Result) -> Iterator[Section]:
    """The section on techniques, with a row for each technique, animal and stage."""
    used = [each for each in result["factors"].values() if _key(each) in TECHNIQUES]
    used.sort(key=lambda each: list(TECHNIQUES).index(_key(each)))
    rows, remarks = [], dict[str, dict[str, None]]()
    for factor in used:
        technique = TECHNIQUES[_key(factor)]
        animals = label(factor["applies_to"].get("animal", "")).lower()
        name, strength = (
            phrase("{} ({})", _(technique.label), animals),
            _(STRENGTHS[technique.strength]),
        )
        rows.append([name, _cut(factor), _range(factor), factor["source"], strength])
        said = filter(None, [_(technique.condition), factor.get("caveat")])
        remarks.setdefault(_(technique.label), {}).update(dict.fromkeys(said))
    if rows:
        header = [_("Technique"), _("Effect"), _("Range"), _("Source"), _("Evidence")]
        asides = [titled(name, joined(said)) for name, said in remarks.items()]
        asides.append(
            _(
                "Each acts on the share that it covers, and the nitrogen kept reaches the next "
                "stage. No range is a 95 % interval, so a figure that rests on a cut by over a "
                "third has no interval."
            )
        )
        yield Section(
            _("Techniques"),
            [Table("", header, rows), *_uptake(result), *(Text(x, "aside") for x in asides)],
        )


def _uptake(result: Result) -> Iterator[Table]:
    """The share that each technique covers, as the mean over an animal's rows, year by year."""
    heads: dict[tuple[str, int | None], float] = defaultdict(float)
    covered: dict[tuple[str, str], dict[int | None, float]] = {}
    for herd in result["populations"]:
        animal = flock_name(herd) if herd.get("category") else _("All")
        heads[animal, herd["year"]] += herd["average_population"]
        for key, head in herd.get("techniques_head", {}).items():
            covered.setdefault((key, animal), defaultdict(float))[herd["year"]] += head
    years = [total["year"] for total in result["totals"]]
    # A long series shows years evenly apart, the last among them.
    years = years[:: -math.ceil(len(years) / MOST_YEARS)][::-1]
    rows = [
        [
            phrase("{} ({})", label(key), animal),
            *(percent(by[y] / heads[animal, y]) if heads[animal, y] else "–" for y in years),
        ]
        for (key, animal), by in covered.items()
        if any(by.values())
    ]
    if rows:
        header = [_("Technique"), *(str(year or _("Share")) for year in years)]
        yield Table(
            _("Share covered, of the manure that it fits"), header, rows, range(1, len(header))
        )


def cut_in_words(factor: FactorDescription) -> str:
    """One cut with its range and source."""
    about = joined([around_figures(factor.get("uncertainty") or ""), factor["source"]], "; ")
    return phrase("{} ({}).", _cut(factor), about)


def _key(factor: FactorDescription) -> str:
    return factor["applies_to"].get("variant", "")


def _cut(factor: FactorDescription) -> str:
    unit = printed_unit(factor["unit"].replace("percent", "%"))
    name = _(PARAMETERS[factor["parameter"]].label)
    return titled(name, joined([exact(factor["value"]), unit], NBSP))


def _range(factor: FactorDescription) -> str:
    return around_figures(factor.get("uncertainty") or "") or _("None is stated")
