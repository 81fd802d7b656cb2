"""Sets aside the figures that are no count of living animals, by their unit, header or title.

So are the columns of sex, age or breed that only divide a total beside them.
"""

import re
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from factors.message import _
from factors.spelling import plain
from inventory.population.hints import keeping, kept_by
from inventory.population.published.findings import Findings
from inventory.population.published.frames import where
from inventory.population.published.own_headers import header_in_words
from inventory.population.published.propose.roles import is_unit, lapsed_in
from inventory.population.published.reading import SUBTOTAL, Facet
from inventory.population.row_check import about_total, missed_total
from inventory.population.words.lexicon import (
    HOLDER,
    NO_HERD,
    PRODUCT,
    counts_holders,
    says,
)
from inventory.population.words.meanings import SKIP, meaning
from inventory.population.words.places import place_kind
from inventory.problems import quoted
from inventory.questions import FEW_PERCENT, Question, choice, skipping
from inventory.tables.numbers import is_percentage
from inventory.tables.periods import period
from inventory.tables.scales import stated_scale

MOST_MEASURES = 2000  # A facet with more values lists places or farms.

_LONGEST_TITLE = 30  # Words. A longer line is a remark.
_AND = r"\b(?:and|et|y|und|e)\b"

# None of these tells one of our categories from another.
_IDLE_TRAITS = frozenset({"male", "female", "young", "adult"})


def without_other_measures(
    figures: pd.DataFrame, facets: list[Facet], findings: Findings
) -> tuple[pd.DataFrame, list[Facet]]:
    """The figures that may count animals. A facet that served to tell them is one of units."""
    figures = figures[~figures["unused"] | (figures["cell"] != "")]
    shares = figures["unused"] | where(figures["cell"], is_percentage)
    figures = findings.set_aside(figures, shares, NO_HERD, figures["header"])
    others = [_other_measures(facet, findings) for facet in facets]
    # Under "Farms with livestock", a lower header may part "Farms" from "Animals".
    of_animals = pd.Series(False, figures.index)
    for facet, values in zip(facets, others, strict=True):
        if values and facet.role not in ("area", "year"):
            of_animals |= where(facet.of(figures), _says_animals)
    labelling = [each for each in facets if each.is_label]
    told = []
    for facet, values in zip(facets, others, strict=True):
        # Labels keep their place in the sums.
        if facet.role not in ("animal", "class", "ignore") or facet.is_code:
            skipped = where(facet.values, lambda each: findings.hints.target(each) == SKIP)
            figures = findings.set_aside(figures, skipped, "skipped", facet.values)
        elif len(labelling) == 1:  # A sum may yet show that "sows sold" are a class of their herd.
            values = [
                each
                for each in values
                if not meaning(each).families or meaning(each).measure != NO_HERD
            ]
        if not values:
            told.append(facet)
            continue
        spared = of_animals & facet.of(of_animals).isin([*filter(counts_holders, values)])
        aside = facet.of(of_animals).isin(values) & ~spared
        figures = findings.set_aside(figures, aside, NO_HERD, facet.values)
        served = facet.role == "unknown" and facet.of(figures).nunique() < 2
        told.append(replace(facet, role="unit") if served and not spared.any() else facet)
    return figures, told


def is_measure(text: str) -> bool:
    """Whether a unit, a header or a label surely counts something else than living animals."""
    said = meaning(text)
    strangers = any(not says("unit", each) and not stated_scale(each) for each in said.strangers)
    bare_unit = says("unit", text) and not (said.families or said.extents or strangers)
    return said.measure == NO_HERD or bare_unit or bool(re.search(r"= ?100\b", text))


def _says_animals(text: str) -> bool:
    return says("animals", text) and not meaning(text).measure


def _other_measures(facet: Facet, findings: Findings) -> list[str]:
    """The values of a facet that mark its figures as another measure."""
    values = [each for each in facet.values.unique()[: MOST_MEASURES + 1] if each]
    if facet.mute or (len(values) >= MOST_MEASURES and facet.role != "animal"):
        return []
    kept = kept_by(findings.given_role(facet.name, facet.column))
    values = [
        each for each in values if not findings.hints.target(each) and plain(each) not in kept
    ]
    if facet.role in ("country", "area", "year"):
        return list(filter(_is_no_place_or_year, values))
    if facet.role == "unit":
        return [
            each
            for each in values
            if says("unit", each) or is_measure(each) or meaning(each).measure
        ]
    # In a supply balance, the ending stocks are next year's beginning ones.
    opening = any(says("opening", each) for each in values)
    sure = [each for each in values if is_measure(each) or (opening and says("closing", each))]
    if facet.role == "animal":
        return sure
    if len(values) == 1:  # It may be the topic, "Livestock production", and not the measure.
        return [
            each
            for each in sure
            if not says("stock", each) or says("flow", each) or counts_holders(each)
        ]
    holders = [each for each in values if meaning(each).measure == HOLDER]
    if holders and not any(is_unit(each) or says("stock", each) for each in values):
        # Kinds of farm, each with its animals: "Private farms", "Households".
        return [each for each in sure if meaning(each).words > 1]
    products = [each for each in values if meaning(each).measure == PRODUCT]
    return sure + (products if facet.role == "unknown" else [])


def _is_no_place_or_year(value: str) -> bool:
    """A row such as "Average" or "% change" among areas or years."""
    if kind := place_kind(value):
        return kind == "average"
    said, dated = meaning(value), period(value)
    known = not said.strangers and (said.words > 1 or "%" in value) and "total" not in said.grammar
    return said.measure == NO_HERD and known and not (dated and not dated.rest)


def ask_about_units(figures: pd.DataFrame, facets: Sequence[Facet], findings: Findings) -> None:
    """Beside animals in head, some in a unit that is not known may be anything."""
    for facet in (each for each in facets if each.role == "unit"):
        values = facet.of(figures)
        units = [each for each in values.unique() if len(each) > 1]
        strange = [each for each in units if not stated_scale(each) and not says("stock", each)]
        for unit in strange[:3] if len(strange) < len(units) else ():
            code = f"unit:{plain(unit)}"
            ways = (
                skipping(_("It is another measure"), [unit]),
                choice(_("It is single animals"), "accept", code),
            )
            cells = findings.cells(figures[values == unit], facet)
            words = _("The unit {unit} is not known.", unit=quoted(unit))
            findings.ask(Question(code, words, ways, cells[:1]))


def without_total_rows(
    figures: pd.DataFrame, facets: list[Facet], findings: Findings
) -> pd.DataFrame:
    """The figures without the rows that are surely totals. The last is held against the others."""
    totals = figures["total"] != ""
    if not totals.any():
        return figures
    rest, last = figures[~totals], figures[totals & (figures["line"] == figures["line"].max())]
    lone = figures["line"][totals].nunique() == 1 and not any(each.keeps for each in facets)
    added = last["column"].map(rest["head"].groupby(rest["column"]).sum())
    off = last[(added - last["head"]).abs() > FEW_PERCENT * last["head"] + 1]
    if lone and len(off):
        line, head, header = off[["line", "head", "header"]].iloc[0]
        words = missed_total(line, head, f"({header})", added[off.index[0]])
        findings.read_log.ask(about_total(words, findings.cells(off)))
    return findings.set_aside(figures, totals, SUBTOTAL, figures["total"])


def ask_about_status(figures: pd.DataFrame, facets: Sequence[Facet], findings: Findings) -> None:
    """A list of permits may have some that have lapsed, or that wait to replace another."""
    stated = figures[figures["head"] > 0]
    for facet in (each for each in facets if findings.register and each.role == "ignore"):
        if not (lapsed := lapsed_in(facet)):
            continue
        values = facet.of(stated)
        if not (kept := [each for each in values.unique() if each not in lapsed]):
            continue
        if stated["head"][values.isin(lapsed)].sum() < FEW_PERCENT / 10 * stated["head"].sum():
            continue
        words = _(
            "In {header}, some rows are {status}. Do their animals count?",
            header=quoted(header_in_words(facet.name)),
            status=", ".join(map(quoted, lapsed[:4])),
        )
        ways = (
            keeping(kept, facet.name),
            choice(_("All rows count"), "role", "ignore", facet.name),
        )
        if not findings.given_role(facet.name, facet.column):
            cells = findings.cells(stated[values.isin(lapsed)], facet)
            findings.questions.append(Question(f"role:{facet.name}", words, ways, cells))


def other_subject(titles: list[str], facets: list[Facet], findings: Findings) -> str | None:
    """A table that its title says is no herd, with the cure; None if the user overrules it."""
    hints = findings.hints
    if hints.defaults.get("basis") == "produced":
        return None
    # Where rows or columns tell heads from other measures, the title lists them all.
    telling = (each for each in facets if each.role not in ("area", "year") and not each.mute)
    varied = (each.values.unique()[:MOST_MEASURES] for each in telling)
    mixed = [values for values in varied if any(map(is_measure, values))]
    texts = (each for values in mixed for each in values)
    herds = [each for each in texts if not meaning(each).measure and not is_measure(each)]
    in_head = any(is_unit(each) or says("stock", each) for each in herds)
    flows = max((sum(says("flow", each) for each in values) for values in mixed), default=0)
    in_unit = any(says("head", each) and is_unit(each) for each in titles)
    for title in titles:
        subject = _subject(title)
        also_herds = "and" in meaning(title).grammar and says("stock", title)
        if subject == "measure" and (also_herds or says("head", title) or in_unit):
            continue
        told_apart = {
            "flow": (flows > 0 and _names_stock_first(title))
            or (flows > 1 and in_head and says("stock", title)),
            "holders": in_head or any(meaning(each).families for each in herds),
            "measure": in_head,
        }
        if not subject or told_apart[subject]:
            continue
        name = quoted(title)
        findings.subject = subject
        if findings.despite_title:
            words = _(
                "These are read as herds, since they are near FAO's count, though their titles "
                "suggest otherwise: {subjects}."
            )
            findings.read_log.tell("assumption", "other_subject", words, name)
        elif hints.sheet or (subject != "flow" and hints.scale):
            words = _(
                "These are read as herds, as asked, though their titles suggest otherwise: "
                "{subjects}."
            )
            findings.read_log.tell("assumption", "other_subject", words, name)
        elif subject == "flow":
            return _(
                "the table {title} (set basis to produced if it counts a year's output)", title=name
            )
        else:
            return _("the table {title} (give scale 1 if it does count head)", title=name)
    return None


def _names_stock_first(title: str) -> bool:
    """ "Number of livestock and number sold", but not "Livestock and poultry slaughtered"."""
    first, *others = re.split(_AND, title, maxsplit=1, flags=re.IGNORECASE)
    return (
        bool(others) and len(first.split()) > 1 and says("stock", first) and not says("flow", first)
    )


def _subject(title: str) -> str | None:
    """What a title says is counted, if no animals: `flow`, `measure` or `holders`."""
    main = re.split(r"(?i)\b(?:excl|including|source|note)", title)[0]
    if len(main.split()) > _LONGEST_TITLE:
        return None
    if says("flow", re.sub(r"(?i)\b(for|para) \w+", "", main)):  # "For slaughter" is a class.
        return "flow"
    product = meaning(main).measure == PRODUCT and not says("stock", main)
    if product or says("measure", main) or re.search(r"= ?100\b|[(\[]%[)\]]|\bin %", main):
        return "measure"
    counted = re.split(r"(?i)\b(?:by|par|por|según|nach)\b", main)[0]
    first, *others = re.split(_AND, counted, flags=re.IGNORECASE)
    # "Holdings with over 1000 head" only says which farms the survey covers.
    scope = re.search(r"\b(over|under|than) \d", first) and not meaning(first).families
    counts_herds = scope or says("stock", " ".join(others))
    return "holders" if counts_holders(first) and not counts_herds else None


def said_to_be_head(
    figures: pd.DataFrame, facets: Sequence[Facet], titles: list[str]
) -> "pd.Series[bool]":
    """The figures that a title or their unit says are animals, whatever their label suggests."""
    others = any(says("products", each) or says("measure", each) for each in titles)
    said = pd.Series(any(says("stock", each) for each in titles) and not others, figures.index)
    for facet in (each for each in facets if each.role == "unit"):
        said |= where(facet.of(figures), stated_scale)
    return said


def without_idle_breakdowns(
    figures: pd.DataFrame, facets: list[Facet], findings: Findings
) -> pd.DataFrame:
    """The figures with only the totals, where labels are crossed with "Male", "Female", "Total"."""
    telling = [each for each in facets if each.role not in ("unit", "ignore", "year", "date")]
    if sum(each.is_label for each in telling) < 2:
        return figures
    for facet in (each for each in telling if each.role == "class"):
        values = facet.of(figures)
        totals = where(values, _is_total)
        if not totals.any() or not (totals | where(values, _is_idle)).all():
            continue
        others = [each.of(figures) for each in telling if each is not facet]
        count = [figures["year"], figures["date"], *others]
        # A class may come twice, so each figure is held against the total of its own row.
        count += [figures["line"]] if facet.across else []
        total = figures["head"].where(totals).groupby(count).transform("max")
        within = ~totals & total.notna() & ~(figures["head"] > total)
        figures = findings.set_aside(figures, within, "breakdown", values)
    return figures


def _is_total(text: str) -> bool:
    said = meaning(text)
    return "total" in said.grammar and not (said.narrows or said.families)


def _is_idle(text: str) -> bool:
    said = meaning(text)
    return said.is_class and said.narrows and not said.strangers and said.traits <= _IDLE_TRAITS
