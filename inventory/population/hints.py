"""What the user tells about their file, in answers or by the reading of an earlier one."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple

from factors.message import _, joined
from factors.spelling import plain
from factors.vocabulary import find_animal
from inventory.population.columns import COLUMNS
from inventory.population.words.meanings import SKIP
from inventory.problems import InputError, Problem, quoted, suggestion
from inventory.questions import Answer, Choice, Settled, choice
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
    """As they were given; `checked` checks them. `request.options` describes each.

    Attributes:
        spelt: Once they are checked, the `map` with its labels as they were written.
    """

    defaults: Mapping[str, Any] = field(default_factory=dict)
    map: Mapping[str, str] = field(default_factory=dict)
    scale: float | None = None
    sheet: Sequence[str] = ()
    decimal: str | None = None
    encoding: str | None = None
    role: Mapping[str, str] = field(default_factory=dict)
    reading: SavedReading | None = None
    spelt: Mapping[str, str] = field(default_factory=dict)

    def target(self, label: str, beside: Collection[str] = ()) -> str | None:
        """What a label is mapped to. An answer that spells one `beside` it is for that alone."""
        if not self.map or plain(label) not in self.map:
            return None
        own = (x for x in self.spelt if plain(x) == plain(label) and x not in beside)
        return self.spelt.get(label) or self.spelt.get(next(own, ""))

    def with_answers(self, answers: Iterable[Answer]) -> "Hints":
        """The hints with some more answers."""
        hints = self
        for option, value, key in answers:
            new: Any = float(value) if option == "scale" else value
            if key is not None:
                new = {**getattr(hints, option), key: value}
            elif option in ("accept", "sheet"):
                new = [*getattr(hints, option), value]
            hints = replace(hints, **{option: new})
        return hints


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
    spelt = {}
    for label, target in hints.map.items():
        marker = plain(str(target))
        found = marker if marker in _MARKERS else find_animal(str(target)) or ""
        spelt[" ".join(label.split())] = found
        if not found:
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
    mapping = {plain(label): target for label, target in spelt.items()}
    return replace(hints, map=mapping, spelt=spelt, role=roles)


def _plain_role(role: str) -> str:
    kind, colon, texts = role.partition(":")
    return plain(kind) + colon + "|".join(map(plain, texts.split("|")))


def kept_by(role: str | None) -> set[str]:
    """The texts, in plain spelling, whose rows a role keeps; none if it is no such role."""
    return set(role.removeprefix(ONLY).split("|")) if role and role.startswith(ONLY) else set()


def keeping(texts: Sequence[str], header: str) -> Choice:
    """The choice to keep only the rows that have one of some texts in a column."""
    words = _("Keep only the rows with {texts}", texts=", ".join(map(quoted, texts)))
    words = words if any(texts) else _("Keep only the rows where it is empty")
    listed = "|".join(text.replace("|", " ").replace("=", " ") for text in texts)
    return choice(words, "role", ONLY + listed, header)
