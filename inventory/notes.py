"""Assumptions and warnings, each said once however many rows it concerns."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from typing import Literal, NamedTuple, NotRequired, TypedDict

from factors.message import SUBJECTS, Message, _, joined, ngettext

Level = Literal["assumption", "warning"]
MOST_NAMED = 40
# A herd that is far from FAO's count casts doubt on every figure, so this stands first.
FIRST_WARNING = "implausible_scale"
# The assumptions that record the user's answer to a question.
ANSWERS = ("accepted", "corrected")
# Notes by how much they matter, the gravest first. A warning that is not here is of `_UNRANKED`.
# Some codes are warnings only in results that earlier versions saved.
_WEIGHTS = (
    (FIRST_WARNING, *ANSWERS),
    # Any figure may be wrong many times over.
    ("scale", "saved_scale", "headers_out_of_step", "other_subject", "check_slip"),
    # Animals may count twice.
    ("repeated_rows", "added_up", "total_of_classes", "total_beside_parts", "total_mismatch"),
    # Animals, or a large part of what they emit, are left out.
    ("no_figure", "no_category", "unnamed", "unplaced_area", "other_table", "above_total"),
    ("unplaced", "other_system", "no_feed", "without_young", "not_comparable", "left_out"),
    # Something that the user gave may mean something else, or is not used.
    ("unknown_column", "implausible_value", "implausible_factor", "counted_twice", "unused_factor"),
    # A default may be far from these animals' truth.
    ("layer_pits", "typical_output", "regional_inputs"),
    (),
    # The figures hold for what was given, but cover less than a reader may expect.
    ("no_footprint", "check_missing", "missing_parts", "missing_years", "purchases_not_filled"),
    ("house_only", "does_alone", "part_of_energy", "unused_column", "two_accounts"),
    ("feed_from_weaning", "housing_ignored"),
    # Limits of the statistics and of the science.
    ("check_jump", "check_range", "fao_copy", "carried_forward", "aggregate_area"),
    ("suspect_value", "world_electricity", "outside_measured", "belt_chambers", "house_unmoved"),
    ("no_abatement", "not_significant", "own_source"),
)
_RANKS = {code: rank for rank, codes in enumerate(_WEIGHTS) for code in codes}
_UNRANKED = _WEIGHTS.index(())


class Note(NamedTuple):
    """Notes with the same text are merged, and their subjects listed in `{subjects}`."""

    level: Level
    code: str
    text: str
    subject: str = ""


class MergedNote(TypedDict):
    """A merged note. `subjects` is there when the message has no room to name them all."""

    code: str
    message: str
    subjects: NotRequired[list[str]]


def assumption(code: str, text: str, subject: str = "") -> Note:
    """A note on what was taken for true because the input does not say."""
    return Note("assumption", code, text, subject)


def warning(code: str, text: str, subject: str = "") -> Note:
    """A note on what may make the result wrong or incomplete."""
    return Note("warning", code, text, subject)


def messages(notes: Iterable[Note], level: Level) -> list[MergedNote]:
    """The notes of one level, merged, the gravest first and whatever the order of the rows."""
    subjects: dict[tuple[str, str], set[str]] = defaultdict(set)
    for own_level, code, text, subject in notes:
        if own_level == level:
            subjects[code, text].add(subject)
    merged: list[MergedNote] = []
    for code, text in sorted(subjects):
        names = sorted(subjects[code, text] - {""})
        merged.append({"code": code, "message": text.replace(SUBJECTS, listed(names) or "–", 1)})
        if len(names) > MOST_NAMED:
            merged[-1]["subjects"] = names
    return gravest_first(merged)


def gravest_first(notes: Iterable[MergedNote]) -> list[MergedNote]:
    """Notes by how much they matter. Those that matter alike keep their order."""
    return sorted(notes, key=lambda note: _RANKS.get(note["code"], _UNRANKED))


def is_grave(note: MergedNote) -> bool:
    """Whether a warning may mean that a figure is wrong, so that no report may leave it out."""
    return _RANKS.get(note["code"], _UNRANKED) <= _UNRANKED


def listed(names: Sequence[str], most: int = MOST_NAMED) -> str:
    """A list in words, `a, b and c`; with semicolons where a name has a comma of its own."""
    if len(names) < 2:
        return names[0] if names else ""
    if len(names) > most:
        names = [*names[:most], _("{count:,} more", count=len(names) - most)]
    return Message(enumeration(names, " and "), "listed", tuple(names))


def enumeration(names: Sequence[str], conjunction: str) -> str:
    """The text of a list. Its marks depend on the names, and so on their language."""
    if any(", " in name or conjunction in name for name in names):
        return joined(names, "; ")
    first, last = ", ".join(names[:-1]), names[-1]
    return _("{names} and {last}", names=first, last=last) if first and last else first + last


def with_more_rows(words: str, count: int) -> str:
    """A doubt about one row, and how many others share it."""
    more = ngettext(
        "{count:,} more row raises the same question.",
        "{count:,} more rows raise the same question.",
        count,
    )
    return joined([words, more]) if count else words


def span(items: Sequence[object]) -> str:
    """`first to last`, or the one where they are the same."""
    first, last = map(str, (items[0], items[-1]) if items else ("", ""))
    return first if first == last else _("{first} to {last}", first=first, last=last)


def rounded(value: float) -> float:
    """The value to the three digits that a message gives."""
    return float(f"{value:.3g}")


def in_place(animals: str, place: str) -> str:
    """`layers in France`, or the one of them that is known."""
    return (
        _("{animals} in {place}", animals=animals, place=place)
        if animals and place
        else animals or place
    )
