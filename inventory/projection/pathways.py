"""Adds the states up to the baseline and to each scenario, year by year."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np

from factors.message import SUBJECTS, _, as_field, joined, titled
from factors.spelling import chemical
from factors.vocabulary import EMISSION_SOURCES
from inventory.doubts.inquiry import Doubt
from inventory.ledger.result.lines import Lack
from inventory.notes import Note, assumption, listed, warning
from inventory.population.columns import COLUMNS
from inventory.population.table import Population
from inventory.projection.changes import NO_EDIT, THE_REST, UNDER_WAY, Measure
from inventory.projection.herds import MOST_GROWTH, animals_in, doubt_at
from inventory.projection.states import Figure, Overlap, States
from inventory.questions import Cell, correcting
from inventory.tables.categorical import Floats, Indices, Mask

_ROUNDING = 1e-12
# Ours: a change that leaves less than this of a value is asked about.
_LEAST_FACTOR = 0.25
# What exported manure emits in the field is outside the figures.
_OF_THE_FIELD = ("N2O", "NH3", "NOx")


@dataclass
class Pathway:
    """All figures by year (down), under some measures.

    Attributes:
        parts: The same for what each measure adds to the baseline.
        unlike: For a gas, the years in which it lacks other sources than in the baseline.
        lacks: What it lacks beside what the inventory does, each with its years.
    """

    figures: Floats
    having: Mask
    parts: Floats
    unlike: dict[str, Mask] = field(default_factory=dict)
    lacks: list[tuple[Lack, Mask]] = field(default_factory=list)
    notes: list[Note] = field(default_factory=list)


def baseline_of(states: States) -> Pathway:
    """The pathway with growth alone."""
    classes = np.arange(len(states.examples))
    figures = states.summed(classes, classes)
    return Pathway(
        figures, np.asarray(states.having[classes].any(axis=0)), np.zeros((0, *figures.shape))
    )


def pathway_of(states: States, overlaps: Sequence[Overlap], measures: Sequence[Measure]) -> Pathway:
    """The pathway of a scenario.

    Measures are taken up independently, so a figure is a sum of a term for each set of them. Each
    measure takes an equal part of the terms that it is in: its Shapley value, which no order moves.
    """
    found = baseline_of(states)
    found.parts = np.zeros((len(measures), *found.figures.shape))
    for overlap in (each for each in overlaps if each.measures):
        own = [measures[number] for number in overlap.measures]
        used = states.having[overlap.states].any(axis=(0, 1))
        terms = np.array([states.summed(overlap.classes, x)[:, used] for x in overlap.states])
        terms *= _numbers(own)[:, :, None]
        for bit, measure in enumerate(own):
            without, taken = terms.reshape(-1, 2, 2**bit, *terms.shape[1:]).swapaxes(0, 1)
            taken[:] = (taken - without) * measure.uptake[:, None]
        members = np.arange(len(terms)) >> np.arange(len(own))[:, None] & 1
        shares = np.tensordot(members / members.sum(axis=0).clip(1), terms, 1)
        for number, share in zip(overlap.measures, shares, strict=True):
            found.parts[number][:, used] += share
        found.having = found.having | used
        _mark_unlike(found, states, overlap, own)
    found.parts[abs(found.parts) < _ROUNDING * found.figures] = 0
    found.figures = np.maximum(found.figures + found.parts.sum(axis=0), 0)
    return found


def _numbers(measures: Sequence[Measure]) -> Floats:
    """For each set of some measures (down, by its bits), the multiple of the animals by year."""
    times = np.ones((1, len(measures[0].times)))
    for each in measures:
        times = np.vstack(
            [times, each.times * (np.ones_like(times) if each.sets_number else times)]
        )
    return times


def _mark_unlike(found: Pathway, states: States, overlap: Overlap, own: Sequence[Measure]) -> None:
    """Records the gases that some measures estimate for other sources than the baseline does."""
    categories = {number: figure.category for figure, number in states.figures.items()}
    for figure, differs, more in _differences(states, overlap.states):
        for bits in np.flatnonzero(differs.any(axis=1)).tolist():
            taken = [measure for bit, measure in enumerate(own) if bits >> bit & 1]
            years = np.all([measure.uptake > 0 for measure in taken], axis=0)
            known = found.unlike.get(figure.gas, np.zeros_like(years))
            found.unlike[figure.gas] = known | years
            for state in overlap.states[bits][more[bits]].tolist() if figure.source else ():
                if figure.gas in ("CH4", "N2O"):
                    animals = categories[int(states.having[state].argmax())]
                    found.lacks.append((Lack(animals=animals, part=figure.source), years))
            if (years & ~known).any():
                found.notes.append(_not_comparable(figure, states.reasons.get(figure, ""), taken))


def _differences(states: States, cube: Indices) -> Iterator[tuple[Figure, Mask, Mask]]:
    """Each thing that is left out: where it is so for other animals, and where for more."""

    def rise(values: Floats) -> Floats:
        return np.asarray(values[cube] - values[cube[0]]).round(6)

    for figure, lacking in states.holes.items():
        more = rise(lacking * states.outside if figure.source == "pasture" else lacking)
        yield figure, more != 0, more > 0
    if states.filled("manure_exported_pct").any():
        more = rise(states.mean("manure_exported_pct"))
        yield from ((Figure("", "", gas), more != 0, more > 0) for gas in _OF_THE_FIELD)


def _not_comparable(figure: Figure, reason: str, measures: Sequence[Measure]) -> Note:
    if figure.source:
        source = _(EMISSION_SOURCES[figure.source].label)
        cure = titled(source, reason.replace(SUBJECTS, _("these animals")))
    else:
        cure = _("What exported manure emits in the field is left out.")
    words = _(
        "No reduction of {gas} is given with “{change}”, since the two sides leave out different "
        "emissions. A missing estimate is not a reduction.",
        gas=chemical(figure.gas),
        change=listed([measure.name for measure in measures]),
    )
    return warning("not_comparable", joined([words, cure]))


def doubts_of(
    states: States, overlaps: Sequence[Overlap], measures: Sequence[Measure], rows: Population
) -> Iterator[Doubt]:
    """The doubts about measures that do nothing, too much, or something else."""
    gases = np.array([bool(figure.gas) for figure in states.figures])
    for number, measure in enumerate(measures):
        without, taken = sides_of(overlaps, number)
        subject = rows.label("category")[int(measure.rows.argmax())]
        yield from _of_the_size(measure)
        if measure.under_way:
            if rows.answers.correction(UNDER_WAY) != THE_REST:
                yield _under_way(measure, states.years[0])
            elif not measure.uptake.any():  # The inventory holds all of it.
                continue
        if 0 < measure.share < 0.01:
            words = _(
                "{change} reaches {share:g} % of the animals. For {meant:g} %, write {meant:g}.",
                change=measure.name,
                share=100 * measure.share,
                meant=10_000 * measure.share,
            )
            yield doubt_at(f"{measure.place}.share_pct", "share_is_fraction", subject, words)
        before, after = (states.amounts[:, side][..., gases] for side in (without, taken))
        moves = not np.allclose(before, after, rtol=1e-9, atol=0)
        for what, why in _idle(states, measure, taken, moves, animals_in(rows, measure.rows)):
            go_on = _("Go on, with no effect from it")
            yield doubt_at(measure.place, "no_effect", what, titled(measure.name, why), go_on)
        old, new = states.ways[without], states.ways[taken]
        if len(other := np.flatnonzero(((old != new) & (old > 0) & (new > 0)).any(axis=0))):
            figure = list(states.figures)[other[0]]
            words = _(
                "{change} gives {what} another method or tier than the inventory has, and the gap "
                "between the two would show as a saving or a rise. Give today's values of these "
                "columns in the inventory's rows first.",
                change=measure.name,
                what=titled(_(EMISSION_SOURCES[figure.source].label), chemical(figure.gas)),
            )
            yield doubt_at(measure.place, "method_change", subject, words, _("Compare them anyway"))


def _of_the_size(measure: Measure) -> Iterator[Doubt]:
    """The doubt about a factor that is more likely a percentage, or a number in thousands."""
    for column, factor in (*measure.edit.factors, ("population", float(measure.times[0]))):
        if 0 < factor < _LEAST_FACTOR or (factor >= MOST_GROWTH and column != "population"):
            words = _(
                "{change} multiplies {column} by {factor:.3g}. A factor of 1.2 is 20 % more, and "
                "0.9 is 10 % less. A number of animals is in single head.",
                change=measure.name,
                column=as_field(column),
                factor=factor,
            )
            yield doubt_at(measure.place, "large_change", column, words)


def _under_way(measure: Measure, year: int) -> Doubt:
    words = _(
        "{change} starts in {start}, and the inventory goes on to {year}. If its rows show the "
        "part that is done by then, that part would count twice.",
        change=measure.name,
        start=measure.start,
        year=year,
    )
    rest = correcting(_("The rows show it: count only the rest"), UNDER_WAY, THE_REST)
    cell, whole = Cell("", 0, 0, "", measure.place), _("The rows do not show it: count it all")
    return Doubt(UNDER_WAY, words, (cell,), settings=(rest,), as_typed=whole)


def sides_of(overlaps: Sequence[Overlap], number: int) -> tuple[Indices, Indices]:
    """All states without a measure, and beside each the same with it."""
    halves = [
        x.states.reshape(-1, 2, 2 ** x.measures.index(number), len(x.classes)).swapaxes(0, 1)
        for x in overlaps
        if number in x.measures
    ]
    without, taken = (np.concatenate([each[side].ravel() for each in halves]) for side in (0, 1))
    return without, taken


def _idle(
    states: States, measure: Measure, taken: Indices, moves: bool, animals: str
) -> Iterator[tuple[str, str]]:
    """Each part of a measure that moves no figure, with the reason and what it needs."""
    edit = measure.edit
    if not measure.uptake.any():
        words = _(
            "It reaches no animal by {year}. Check its share and years.", year=states.years[-1]
        )
        yield "uptake", words
        return
    if blank := [name for name, _factor in edit.factors if not states.filled(name)[taken].any()]:
        words = _(
            "The rows of {animals} have no {column} to scale. Give today's value in the rows "
            "first.",
            animals=animals,
            column=as_field(blank[0]),
        )
        if "dairy_cattle" in COLUMNS[blank[0]].animals:
            words += " " + _(
                "A Tier 1 factor does not depend on it, so they need Tier 2 inputs. For cattle "
                "and buffalo, start from FAO's herds at Tier 2."
            )
        yield blank[0], words
    elif edit == NO_EDIT and not measure.sets_number and np.allclose(measure.times, 1):
        yield "population", _("It leaves the number of animals as it is. Give another.")
    elif edit != NO_EDIT and not moves:
        yield _why_unmoved(states, measure, animals)


def _why_unmoved(states: States, measure: Measure, animals: str) -> tuple[str, str]:
    edit, values = measure.edit, dict(measure.edit.values)
    techniques = values.get("techniques")
    for key, _share in techniques if isinstance(techniques, tuple) else ():
        if key in states.misfits:
            return key, states.misfits[key]
    if edit.moves:
        words = _(
            "No manure of {animals} is in that system, or the two systems have the same factors. "
            "Choose another.",
            animals=animals,
        )
        return edit.moves[0][0], words
    column = [*values, *dict(edit.factors)][0]
    words = _(
        "It changes no figure: {animals} have this already, or these methods do not use {column} "
        "for them. Choose another value, or give their rows Tier 2 inputs.",
        animals=animals,
        column=column,
    )
    return column, words


def notes_on(measures: Sequence[Measure], rows: Population, year: int) -> Iterator[Note]:
    """What a reader must know of how some measures are taken, from the inventory's last year."""
    measures = sorted(measures, key=lambda measure: measure.end)
    for number, measure in enumerate(measures):
        if measure.under_way and rows.answers.correction(UNDER_WAY) == THE_REST:
            words = _(
                "As answered, only the part adopted after the inventory is counted for: {subjects}."
            )
            yield assumption("corrected", words, measure.name)
        elif measure.start < year:
            words = _(
                "These changes start before the inventory ends. The inventory years are "
                "unchanged, and the share is additional to what its rows already have: "
                "{subjects}."
            )
            yield assumption("started_earlier", words, measure.name)
        for name, _factor in measure.edit.factors:
            if (
                lacking := measure.rows & ~rows.filled(name)
            ).any() and lacking.sum() < measure.rows.sum():
                words = _("A value is scaled only in the rows that have it: {subjects}.")
                yield assumption("partly_scaled", words, measure.name)
        own = {name for name, _value in measure.edit.values} - {"techniques"}
        own |= {"population"} if measure.sets_number else set()
        for earlier in (each for each in measures[:number] if (each.rows & measure.rows).any()):
            if measure.edit.values and measure.edit == earlier.edit:
                words = _(
                    "A change that is given twice is adopted twice, independently. So 20 % and 50"
                    " % cover 60 % of the animals: {subjects}."
                )
                yield warning("repeated_change", words, measure.name)
            theirs = {*dict(earlier.edit.values), *(["population"] if earlier.sets_number else [])}
            if own & theirs:
                words = _(
                    "Where two changes set the same column for the same animals, the later one "
                    "applies: {subjects}."
                )
                yield assumption("later_change", words, measure.name)
