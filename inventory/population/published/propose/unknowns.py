"""The labels that count no livestock, and the questions about those that are not understood."""

from dataclasses import replace

import pandas as pd

from factors.message import N_, _, joined, titled
from factors.vocabulary import CATEGORIES, label
from inventory.population.fao_check import FAMILIES
from inventory.population.published.findings import Findings
from inventory.population.published.frames import Texts, constant, reworded, where
from inventory.population.published.propose.fao_guesses import MAIN_HERDS, Guess, guess_herds
from inventory.population.published.propose.labels import Written
from inventory.population.published.propose.nesting import Nested
from inventory.population.published.reading import (
    SUBTOTAL,
    Reading,
)
from inventory.population.table import Absent
from inventory.population.values import unknown_animal
from inventory.population.words.lexicon import NO_HERD, PRODUCT
from inventory.population.words.meanings import (
    NOT_LIVESTOCK,
    SKIP,
    meaning,
    near_animal,
)
from inventory.problems import Problem, quoted
from inventory.questions import Answer, Choice, Question, answered, choice, skipping

_MOST_ASKED_SINGLY, _MOST_NAMED = 4, 200
_LONGEST_CLASS = 8  # Words.
_USUAL = (*MAIN_HERDS, "rabbits")
_DIVIDING = ("dairy_cattle", "breeding_swine", "rabbit_does")
_OPEN = "open"
_SURE = 5  # The score of one herd that is FAO's very count.


def without_unlabelled(reading: Reading, texts: Texts, findings: Findings) -> Reading:
    """The reading without its unlabelled figures: grand totals, other measures or faults."""
    figures, labelling = reading.figures, [each for each in reading.facets if each.is_label]
    blank = (texts.loc[figures.index] == "") & bool((texts != "").any())
    totals = blank & where(figures["place"], lambda row: reading.places[row].total)
    names = constant(_("the total"), figures.index)
    figures = findings.set_aside(figures, totals, SUBTOTAL, names)
    down = any(each.column is not None for each in labelling)
    if not down and any(each.across for each in labelling):
        figures = findings.set_aside(figures, blank, "unnamed", figures["header"])
    return replace(reading, figures=figures)


def without_unknowns(
    reading: Reading, nested: Nested, head: "pd.Series[bool]", findings: Findings
) -> pd.DataFrame:
    """The figures of known animals. `head` are those that a unit or a title says are animals."""
    figures = reading.figures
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
    others = any(kinds[row] in (NOT_LIVESTOCK, NO_HERD) for row in kinds.keys() & present)
    known = {nested.labels[row].herd for row in present - kinds.keys()}
    asked = replace(reading, figures=stated[stated["label"].isin(unknown)])
    if unknown and any(each.named or each.said.strangers for each in nested.written):
        partial = findings.register and known  # A list of some farms is no country's herd.
        guess = (
            Guess({}, 0) if partial else _guess(replace(reading, figures=stated), nested, unknown)
        )
        if others and not known and not findings.names_animals and guess.score < _SURE:
            kinds |= dict.fromkeys(unknown, NOT_LIVESTOCK)  # Crops among crops.
        else:
            _ask_about_labels(asked, nested, guess.herds, bool(known), findings)
    elif unknown:
        findings.questions.append(_which_animal(reading, findings))
    kind = reworded(figures["label"], lambda row: kinds.get(row, ""))
    names = reworded(figures["label"], lambda row: nested.labels[row].name)
    findings.account(figures[kind == _OPEN], _OPEN)
    skipped = figures[(kind == "skipped") & (figures["head"] > 0)]
    findings.read_log.absent |= {
        Absent(name, year, skipped=True)
        for name, year in zip(names.loc[skipped.index], skipped["year"], strict=True)
    }
    for code in sorted(set(kinds.values()) - {_OPEN, ""}):
        figures = findings.set_aside(figures, kind == code, code, names)
    return figures[kind.loc[figures.index] == ""]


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
        findings.read_log.notes.append(answered(words, _("It counts animals")))
        return ""
    if not written.named or not len(figures) or written.said.words > _LONGEST_CLASS:
        return NO_HERD
    ways = (
        skipping(_("It is their product"), [written.name]),
        choice(_("It counts animals"), "accept", code),
    )
    findings.questions.append(Question(code, words, ways, findings.cells(figures)))
    return _OPEN


def _guess(reading: Reading, nested: Nested, unknown: list[int]) -> Guess:
    """The herds that FAO's counts suggest for some labels, unless the known ones are not FAO's."""
    figures, labels = reading.figures, nested.labels
    known = {row for row in figures["label"].unique().tolist() if labels[row].scope.species}
    figures = figures[~figures["label"].map(nested.tree.parents).isin(known)]
    names = reworded(figures["label"], lambda row: labels[row].name)
    fitting, score = guess_herds(figures, names, reading.places)
    herds = {labels[row].herd for row in known}
    if known and not any(
        FAMILIES.get(fitting.get(labels[x].name, "")) == labels[x].herd for x in known
    ):
        return Guess({}, 0)
    own = ((name, fitting.get(name)) for name in (labels[row].name for row in unknown))
    # Some figure or other is as large as a minor herd.
    wanted = ({*MAIN_HERDS} if known else {*fitting.values()}) - herds
    return Guess({name: herd for name, herd in own if herd and herd in wanted}, score)


def _which_animal(reading: Reading, findings: Findings) -> Question:
    """The table is of one animal, or a column in a language that Barnledger lacks names them."""
    figures, naming = reading.figures, N_("{header} names them, as with {example}")
    whole = guess_herds(figures, constant("", figures.index), reading.places)
    animals = dict.fromkeys([*whole.herds.values(), *_USUAL])
    ways = [(0.0, choice(label(each), "defaults", each, "category")) for each in animals]
    ways[0] = 2 * whole.score, ways[0][1]
    for facet in (each for each in reading.facets if each.guessed or each.role == "unknown"):
        values = facet.of(figures)
        if 1 < values.nunique() < 80 and values.iloc[0] and not facet.is_code:
            words = _(naming, header=quoted(facet.name), example=quoted(values.iloc[0]))
            # Among many texts some fit a herd by chance.
            score = guess_herds(figures, values, reading.places).score
            score = (score + 1) * min(1, 8 / values.nunique())
            ways.append((score, choice(words, "role", "animal", facet.name)))
    ranked = [way for _score, way in sorted(ways, key=lambda pair: -pair[0])]
    words = _("The file does not say which animal it counts.")
    fault = Problem(words + " " + _("Give it as category{option:--set category=…}."), "category")
    return Question("category", words, (*ranked,), findings.cells(figures.head(3)), (fault,))


def _ask_about_labels(
    reading: Reading, nested: Nested, guessed: dict[str, str], beside: bool, findings: Findings
) -> None:
    """`beside`: some other label is known, so these may all be left out."""
    figures, facets, written = reading.figures, reading.facets, nested.written
    herds = {
        own.name: own_herd
        for row, own in enumerate(written)
        if (own_herd := _herd_above(row, nested))
    }
    names = reworded(figures["label"], lambda row: written[row].name)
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
        ways = _choices(own, herds | guessed, beside or bool(guessed))
        findings.questions.append(Question(f"label:{own[0]}", words, ways, cells, faults))


def _herd_above(row: int, nested: Nested) -> str | None:
    """The herd whose total holds a label."""
    return (
        nested.labels[row].herd
        if row in nested.tree.parents and nested.labels[row].scope.species
        else None
    )


def _choices(names: list[str], likely: dict[str, str], may_skip: bool) -> tuple[Choice, ...]:
    """What some labels may be. To leave out all that a file has would lead nowhere."""
    misspelt = {name: near_animal(name) for name in names[:_MOST_NAMED] if meaning(name).strangers}
    targets = {name: likely.get(name) or misspelt.get(name) for name in names[:_MOST_NAMED]}
    targets = {name: each if each in FAMILIES else None for name, each in targets.items()}
    if not names[1:]:
        first = targets[names[0]]
        animals = dict.fromkeys([*filter(None, [first]), *_USUAL])
        ways = [choice(label(each), "map", each, names[0]) for each in animals]
        if may_skip:
            ways.insert(bool(first), skipping(_("Leave it out"), names))
            ways.append(choice(_("The total of its table"), "map", "total", names[0]))
        return (*ways,)
    ways = [skipping(_("Leave them all out"), targets)] if may_skip else []
    if found := [titled(quoted(x), label(each).lower()) for x, each in targets.items() if each]:
        words = _("Read {labels}, and leave out any others", labels=joined(found[:12], ", "))
        answers = (Answer("map", each or SKIP, name) for name, each in targets.items())
        ways.insert(0, Choice(words, (*answers,)))
    for each in () if ways else _USUAL:
        words = _("They are all {animals}", animals=label(each).lower())
        ways.append(Choice(words, tuple(Answer("map", each, name) for name in targets)))
    return (*ways,)
