"""What the user tells about their file, in answers or by the reading of an earlier one."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from factors.message import _, joined
from factors.spelling import plain
from factors.vocabulary import find_animal
from inventory.population.columns import COLUMNS
from inventory.population.words.meanings import SKIP
from inventory.problems import InputError, Problem, quoted, suggestion
from inventory.questions import Settled
from inventory.tables.numbers import DECIMAL_MARKS

ROLES = ("year", "date", "area", "animal", "class", "unit", "figures", "ignore")
# The role `only:Active|New` keeps the rows that have one of some texts in a column.
ONLY = "only:"
_MARKERS = (SKIP, "total")


class ColumnRead(NamedTuple):
    """What a column or a header row was taken for."""

    sheet: str
    header: str
    role: str


class LabelRead(NamedTuple):
    """What a label was taken for (None: it is not known), and the label that holds it."""

    sheet: str
    label: str
    category: str | None
    within: str | None = None
    scale: float | None = None


@dataclass(frozen=True)
class SavedReading:
    """`asks`: a label that it lacks is a question, even one that is plain; else a warning."""

    columns: tuple[ColumnRead, ...]
    labels: tuple[LabelRead, ...]
    asks: bool = True

    def roles(self, sheet: str, header: str) -> list[str]:
        """What a header was taken for: on the same sheet if it was there, else on any."""
        found = [each for each in self.columns if plain(each.header) == plain(header)]
        return [each.role for each in [each for each in found if each.sheet == sheet] or found]

    def entries(self, sheet: str, label: str) -> list[LabelRead]:
        """What a label was taken for: on the same sheet if it was there, else on any."""
        found = [each for each in self.labels if plain(each.label) == plain(label)]
        return [each for each in found if each.sheet == sheet] or found


@dataclass(frozen=True)
class Hints(Settled):
    """As they were given; `checked` checks them. `request.options` describes each."""

    defaults: Mapping[str, Any] = field(default_factory=dict)
    map: Mapping[str, str] = field(default_factory=dict)
    scale: float | None = None
    sheet: Sequence[str] = ()
    decimal: str | None = None
    encoding: str | None = None
    role: Mapping[str, str] = field(default_factory=dict)
    reading: SavedReading | None = None

    def target(self, label: str) -> str | None:
        """What a label is mapped to."""
        return self.map.get(plain(label)) if self.map else None


def checked(hints: Hints) -> Hints:
    """The hints with each label and header in plain spelling, and each target as its key."""
    problems = []
    if hints.decimal and hints.decimal not in DECIMAL_MARKS:
        words = _("{value} is not known.", value=quoted(hints.decimal))
        problems.append(
            Problem(joined([words, suggestion(hints.decimal, DECIMAL_MARKS)]), "decimal")
        )
    if hints.scale is not None and not 0 < hints.scale <= 1e9:
        words = _("Give what the figures are multiplied by, such as 1000.")
        problems.append(Problem(words, "scale"))
    mapping = {}
    for label, target in hints.map.items():
        marker = plain(str(target))
        mapping[plain(label)] = marker if marker in _MARKERS else find_animal(str(target)) or ""
        if not mapping[plain(label)]:
            cure = suggestion(str(target), [*COLUMNS["category"].choices, *_MARKERS])
            words = _("{value} is no category.", value=quoted(target))
            problems.append(Problem(joined([words, cure]), "map"))
    roles = {plain(header): _plain_role(str(role)) for header, role in hints.role.items()}
    for role in roles.values():
        if role not in ROLES and not kept_by(role):
            words = _("{value} is no role.", value=quoted(role))
            problems.append(Problem(joined([words, suggestion(role, ROLES)]), "role"))
    if problems:
        raise InputError(*problems)
    return replace(hints, map=mapping, role=roles)


def _plain_role(role: str) -> str:
    kind, colon, texts = role.partition(":")
    return plain(kind) + colon + "|".join(map(plain, texts.split("|")))


def kept_by(role: str | None) -> set[str]:
    """The texts, in plain spelling, whose rows a role keeps; none if it is no such role."""
    return set(role.removeprefix(ONLY).split("|")) if role and role.startswith(ONLY) else set()
