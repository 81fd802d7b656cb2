"""Questions on the farm form: a button for each answer, beside the field that it is about."""

from collections.abc import Iterable, Iterator
from urllib.parse import parse_qsl, urlencode

from factors.message import N_, _, joined
from factors.vocabulary import label
from inventory.language import translate
from inventory.population.columns import COLUMNS, OF_SHARES
from inventory.questions import Choice, Question
from inventory.reports.notation import as_on_a_form
from inventory.tables.numbers import typed_number
from inventory.web.farm import shares
from inventory.web.farm.fields import ANSWER
from inventory.web.farm.form import FarmForm
from inventory.web.farm.layout import IN_OTHER_TERMS, OF_AN_ENTRY, Typed

# The words for an answer that is no value: as accepted, and as corrected.
_IN_WORDS = {
    "technique_share": (
        N_("Small shares of techniques are percentages"),
        N_("Small shares of techniques are fractions"),
    ),
    "unsplit_herd": (
        N_("Rows of {about} include the subcategories listed with them"),
        N_("Rows of {about} are added to the subcategories listed with them"),
    ),
}
_OF_A_VALUE = N_("Accepted as it is: {what}"), N_("Corrected: {what}")
_SUBJECTS = {
    "gwp_horizon": N_("Warming potentials"),
    "unused_factor": N_("The factors that this farm has"),
}


def ask(form: FarmForm, questions: Iterable[Question]) -> None:
    """Put each question at the first field that it is about, or else at the top."""
    for question in questions:
        names = (form.field_of(cell.field, cell.row, as_typed=True) for cell in question.cells)
        name = next(filter(OF_AN_ENTRY.fullmatch, names), "")
        form.errors[name] = joined([form.errors.get(name), as_on_a_form(question.text)])
        form.buttons.setdefault(name, []).extend(
            (as_on_a_form(choice.words), ANSWER + urlencode(list(_changes(form, choice))))
            for choice in question.choices
        )


def _changes(form: FarmForm, choice: Choice) -> Iterator[tuple[str, str]]:
    """A correction is written into the fields, so that the farm's file holds what is meant."""
    if not choice.cells:
        yield from (answer.parameter for answer in choice.answers)
    for cell in choice.cells:
        if entry := OF_AN_ENTRY.fullmatch(form.field_of(cell.field, cell.row)):
            kind, key, name = entry.groups()
            typed = _written(name, cell.text, getattr(form, kind)[key])
            yield from ((f"{kind}-{key}-{field}", text) for field, text in typed.items())


def _written(name: str, text: str, typed: Typed) -> Typed:
    """The fields that give a column a new value. Others that added to it are emptied."""
    if name in OF_SHARES:
        parts = [x for part in shares.chosen(name, typed) for x in (part, f"{part}_share")]
        return dict.fromkeys([name, *parts], "") | shares.as_typed(name, text)
    if text and (name not in COLUMNS or COLUMNS[name].kind == "number"):
        text = typed_number(float(text))
    return {name: translate(text)} | dict.fromkeys(IN_OTHER_TERMS.get(name, ()), "")


def answered(sent: FarmForm, action: str) -> FarmForm:
    """The form that was sent, as it is after the answer that a button gave."""
    changes = dict(parse_qsl(action.removeprefix(ANSWER), keep_blank_values=True))
    accepted, corrected = changes.pop("accept", ""), changes.pop("correct", "")
    form = FarmForm.posted(dict(sent.fields()) | changes)
    if accepted:
        form.accept(accepted)
    if corrected:
        code, _sign, name = corrected.rpartition("=")
        form.correct(code, name)
    return form


def given(form: FarmForm) -> Iterator[tuple[str, str]]:
    """The name and the words of each box that takes an answer back."""
    for way, boxes in enumerate([form.accepted(), form.corrected()]):
        for box, code in boxes.items():
            kind, _colon, subject = code.partition(":")
            words = _IN_WORDS.get(kind, _OF_A_VALUE)[way]
            yield box, _(words, about=label(subject).lower(), what=_about(form, kind, subject))


def _about(form: FarmForm, kind: str, subject: str) -> str:
    """What a doubt is about, as the form names it."""
    if subject in COLUMNS:
        return _(COLUMNS[subject].label)
    if kind == "implausible_factor" and subject:
        return as_on_a_form(subject)
    places = {str(number): key for number, key in enumerate(form.bought(), start=1)}
    if subject in places:
        typed = form.inputs[places[subject]]
        return typed.get("name") or label(typed.get("item", ""))
    return _(_SUBJECTS[kind]) if kind in _SUBJECTS else _("an earlier question")
