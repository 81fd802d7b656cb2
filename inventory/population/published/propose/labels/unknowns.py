"""Labels that count no livestock, and those that are not understood."""

from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from factors.language import N_, _
from factors.vocabulary import CATEGORIES, label
from inventory.population.published.findings import Findings, by_value, where
from inventory.population.published.propose.labels.meanings import Written
from inventory.population.published.propose.labels.nesting import Nested
from inventory.population.published.reading import SUBTOTAL, Facet, Reading, Texts
from inventory.population.table import Absent
from inventory.population.values import unknown_animal
from inventory.population.words.meanings import NOT_LIVESTOCK, SKIP, near_animal
from inventory.population.words.measure_words import NO_HERD, PRODUCT
from inventory.problems import Problem, quoted
from inventory.questions import Choice, Question, answered, choice, skipping

_MOST_ASKED_SINGLY, _MOST_NAMED = 4, 200
_LONGEST_CLASS = 8  # Words.
_USUAL = ("cattle", "swine", "sheep", "goats", "poultry", "rabbits")
_DIVIDING = ("dairy_cattle", "breeding_swine", "rabbit_does")
_OPEN = "open"


def without_unlabelled(reading: Reading, texts: Texts, findings: Findings) -> Reading:
    """The reading without its unlabelled figures: grand totals, other measures or faults."""
    figures, labelling = reading.figures, [each for each in reading.facets if each.is_label]
    blank = (texts[figures.index] == "") & bool((texts != "").any())
    totals = blank & where(figures["place"], lambda row: reading.places[row].total)
    names = pd.Series(_("the total"), figures.index)
    figures = findings.set_aside(figures, totals, SUBTOTAL, names)
    down = any(each.column is not None for each in labelling)
    if not down and any(each.across for each in labelling):
        figures = findings.set_aside(figures, blank, "unnamed", figures["header"])
    return replace(reading, figures=figures)


def without_unknowns(
    reading: Reading, nested: Nested, head: "pd.Series[bool]", findings: Findings
) -> pd.DataFrame:
    """The figures of known animals. `head` are those that a unit or a title says are animals."""
    figures, facets = reading.figures, reading.facets
    stated = figures[(figures["head"] > 0) | (figures["fault"] != "")]
    firsts = stated.drop_duplicates("label").sort_values("label")
    present, in_head = set(firsts["label"]), head.groupby(figures["label"]).all()
    kinds, unknown = {}, []
    for row in figures["label"].unique().tolist():
        own, written = nested.labels[row], nested.written[row]
        if own.category in (SKIP, NO_HERD, NOT_LIVESTOCK, SUBTOTAL):
            kinds[row] = "skipped" if own.category == SKIP else own.category
        elif _exceeds_total(row, nested, present):
            kinds[row] = "above_total"
        elif written.said.measure == PRODUCT and not written.target and not in_head[row]:
            kinds[row] = _product_or_animals(written, firsts[firsts["label"] == row], findings)
        elif not own.scope.species or _may_be_a_category(row, nested):
            kinds[row] = _OPEN if row in present else "unknown_empty"
            unknown += [row] * (row in present)
    findings.names_animals = any(
        each.scope.species and each.category not in (NO_HERD, NOT_LIVESTOCK)
        for each in nested.labels
    )
    if unknown and any(each.named or each.said.strangers for each in nested.written):
        _ask_about_labels(nested.written, stated[stated["label"].isin(unknown)], facets, findings)
    elif unknown:
        findings.questions.append(_which_animal(figures, facets, findings))
    kind = by_value(figures["label"], lambda row: kinds.get(row, ""))
    names = by_value(figures["label"], lambda row: nested.labels[row].name)
    findings.account(figures[kind == _OPEN], _OPEN)
    skipped = figures[(kind == "skipped") & (figures["head"] > 0)]
    findings.survey.absent |= {
        Absent(name, year, skipped=True)
        for name, year in zip(names[skipped.index], skipped["year"], strict=True)
    }
    for code in sorted(set(kinds.values()) - {_OPEN, ""}):
        figures = findings.set_aside(figures, kind == code, code, names)
    return figures[kind[figures.index] == ""]


def _exceeds_total(row: int, nested: Nested, present: set[int]) -> bool:
    """A class with unknown words that is more than "Total pigs" is a year's births or the like."""
    own = nested.labels[row]
    if row in nested.tree.parents or not nested.written[row].said.strangers or own.vouched:
        return False
    totals = (at for at in present if nested.written[at].named and row not in nested.tree.above(at))
    return any(
        each.total and each.scope.is_whole and each.holds(own)
        for each in map(nested.labels.__getitem__, totals)
    )


def _may_be_a_category(row: int, nested: Nested) -> bool:
    """Whether a label that only a sum explains may be of a category that no other label names."""
    written, labels = nested.written[row], nested.labels
    said = written.said
    if written.named or written.target or not said.strangers:
        return False
    if (said.traits or said.extents) and 3 * len(said.strangers) <= said.words:
        return False
    above = [labels[each].category for each in nested.tree.above(row)]
    beside = [each for each in labels if each.herd == labels[row].herd]
    divided = any(
        each.category in _DIVIDING or "cows" in each.scope.values("kind") for each in beside
    )
    return not divided and not any(each in CATEGORIES and each != "rabbits" for each in above)


def _product_or_animals(written: Written, figures: pd.DataFrame, findings: Findings) -> str:
    """ "Milk" is a product, but "Goats, milk" may be animals. Gives the reason to set it aside."""
    code = f"animals:{written.name}"
    words = _(
        "Does {label} count animals, or their product? No unit says.", label=quoted(written.name)
    )
    if findings.hints.accepts(code):
        findings.survey.notes.append(answered(words, _("It counts animals")))
        return ""
    if not written.named or not len(figures) or written.said.words > _LONGEST_CLASS:
        return NO_HERD
    ways = (
        skipping(_("It is what they give"), [written.name]),
        choice(_("It counts animals"), "accept", code),
    )
    findings.questions.append(Question(code, words, ways, findings.cells(figures)))
    return _OPEN


def _which_animal(figures: pd.DataFrame, facets: Sequence[Facet], findings: Findings) -> Question:
    """A column in a language that Barnledger lacks may name the animals."""
    strange = [each for each in facets if each.guessed or each.role == "unknown"]
    examples = {each.name: each.values[figures.index].unique() for each in strange}
    naming = N_("{header} names them, as with {example}")
    ways = [
        choice(_(naming, header=quoted(name), example=quoted(values[0])), "role", "animal", name)
        for name, values in examples.items()
        if 1 < len(values) < 80 and values[0]
    ]
    ways = [*ways[:3], *(choice(label(each), "defaults", each, "category") for each in _USUAL)]
    words = _("The file does not say which animal it counts.")
    fault = Problem(words + " " + _("Give it as category (--set category=…)."), "category")
    return Question("category", words, (*ways,), findings.cells(figures.head(3)), (fault,))


def _ask_about_labels(
    written: list[Written], figures: pd.DataFrame, facets: Sequence[Facet], findings: Findings
) -> None:
    names = by_value(figures["label"], lambda row: written[row].name)
    findings.problems += [
        Problem(_("This is empty. Give the animal, or remove the row."), "category", int(line))
        for line in figures["line"][names == ""].unique()[:_MOST_NAMED]
    ]
    firsts = figures.assign(name=names)[names != ""].drop_duplicates("label")
    facet = next((each for each in facets[::-1] if each.is_label), None)
    singly = len(firsts) <= _MOST_ASKED_SINGLY
    for _label, group in firsts.groupby(firsts["label"] * singly, sort=False):
        own = group["name"].tolist()
        if singly:
            words = N_("{first} is not an animal that Barnledger knows. Map it to its category.")
        else:
            words = N_(
                "{count} labels are no animals that Barnledger knows, from {first} to {last}. "
                "Map each to its category."
            )
        words = _(words, count=len(own), first=quoted(own[0]), last=quoted(own[-1]))
        pairs = group[["name", "line"]].head(_MOST_NAMED).itertuples(index=False)
        faults = tuple(
            Problem(unknown_animal(name), "category", int(line), name) for name, line in pairs
        )
        cells = findings.cells(group, facet)
        findings.questions.append(Question(f"label:{own[0]}", words, _choices(own), cells, faults))


def _choices(names: list[str]) -> tuple[Choice, ...]:
    if names[1:]:
        return (skipping(_("Leave them all out"), names[:_MOST_NAMED]),)
    close = near_animal(names[0])
    animals = dict.fromkeys([*filter(None, [close]), *_USUAL])
    ways = [choice(label(each), "map", each, names[0]) for each in animals]
    ways.insert(bool(close), skipping(_("Leave it out"), names))
    return (*ways, choice(_("The total of its table"), "map", "total", names[0]))
