"""Divides each herd of one table into our categories, so that it equals its stated total."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from factors.language import _
from factors.vocabulary import CATEGORIES, GROUPS, label, members
from inventory.population.published.apply.shapes import MAJORITY, MINORITY, Herd
from inventory.population.published.findings import Findings
from inventory.population.published.reading import UNCOUNTED, Label, Place, Reading
from inventory.population.published.sums import FEW_PERCENT, slack
from inventory.population.remainders import remainder_note, split_remainder
from inventory.population.survey import Survey
from inventory.problems import quoted
from inventory.questions import Question, accepting, skipping

Heads = dict[str, float]
_OPEN = "open"  # Animals of a class that is of no one category.
_MOST_BREEDING = 0.2  # A larger rest beside the market pigs holds some of those too.


@dataclass(frozen=True)
class Count:
    """One herd at one place in one year.

    Attributes:
        heads: By category or group; by its label for an animal without a category.
        tops: The labels that were added to give it.
        used: Those, and the labels that divided them.
        shared: Some of it was divided by the usual shares.
    """

    herd: str
    country: str
    area: str
    year: str
    line: int
    heads: Heads
    tops: tuple[Label, ...]
    used: tuple[int, ...]
    at: int
    shared: bool

    @property
    def total(self) -> float:
        """All its animals."""
        return sum(self.heads.values())


def count_herds(reading: Reading, herds: list[Herd], findings: Findings) -> Iterator[Count]:
    """The counts of a table."""
    survey, steps = findings.survey, reading.figures.groupby("label")["step"].max().to_dict()
    told: set[int] = set()
    asked: set[Label] = set()
    for herd in herds:
        at, year, line, stated, shape = herd
        place, used = reading.places[at], tuple(shape.pieces)
        tops = tuple(reading.labels[row] for row in shape.tops)
        name = tops[0].herd
        division = _Division(reading.labels, herd, place, steps[shape.tops[0]], survey)
        heads, shared = division.heads(name)
        for own in set(division.exceeded) - asked if not findings.coded else ():
            asked.add(own)
            survey.ask(_exceeded_question(own, reading, findings))
        _tell(tops, len(stated) > len(tops), survey)
        for row in set(used) - told:
            told.add(row)
            _tell_convention(reading.labels[row], survey)
        yield Count(name, place.country, place.name, year, line, heads, tops, used, at, shared)


def _exceeded_question(own: Label, reading: Reading, findings: Findings) -> Question:
    code = f"parts_exceed_total:{own.herd}"
    words = _("The parts of {label} add up to more than it has.", label=quoted(own.name))
    ways = [accepting(_("The total is right"), code)]
    if own.name:
        ways.append(skipping(_("Leave out {name}", name=quoted(own.name)), [own.name]))
    cells = findings.label_cells(reading, [reading.labels.index(own)])
    return Question(code, words, (*ways,), cells)


def _tell_convention(own: Label, survey: Survey) -> None:
    """Where our categories are not quite the office's."""
    if own.category == "layers" and own.scope.values("purpose") and not own.vouched:
        words = _("Breeding chickens are counted as laying hens: {subjects}.")
        survey.tell("assumption", "breeders_as_layers", words, own.name)
    if own.category == "dairy_cattle" and own.broad and not own.vouched:
        words = _(
            "These are counted as dairy cows: {subjects}. If they include calves and heifers, the "
            "dairy herd is too large."
        )
        survey.tell("assumption", "dairy_as_cows", words, own.name)


def _tell(tops: Sequence[Label], nested: bool, survey: Survey) -> None:
    name = label(tops[0].herd).lower()
    if (
        any(not each.complete or each.category is None for each in tops)
        and tops[0].category != UNCOUNTED
        and tops[0].herd not in ("mules_asses", "llamas_alpacas")
    ):
        words = _(
            "No total is given for some {subjects}, so their classes are added up. A class that "
            "the file lacks is missing from the count."
        )
        survey.tell("assumption", "classes_added", words, name)
    elif nested:
        words = _("Classes that lie within a total or another class are counted once: {subjects}.")
        survey.tell("assumption", "nested", words, name)


@dataclass(frozen=True)
class _Division:
    """The work on one count."""

    labels: Sequence[Label]
    herd: Herd
    place: Place
    step: float
    survey: Survey
    exceeded: list[Label] = field(default_factory=list)

    def heads(self, herd: str) -> tuple[Heads, bool]:
        """The herd by category, and whether the usual shares of poultry have divided it."""
        heads = self._sum(self.herd.shape.tops)
        rest = heads.pop(_OPEN, None)  # The animals that no label gave a category are placed last.
        if "chickens" in heads and heads.keys() & members("chickens"):  # Beside hens: the others.
            others = heads.pop("chickens")
            heads = added(heads, self._shared("chickens", others, heads))
        if rest is None:
            return heads, False
        stated = {name: heads[name] for name in heads if name in (*members(herd), "chickens")}
        if not stated or herd not in GROUPS:
            return added(heads, {herd: rest}), False
        total = rest + sum(stated.values())
        if herd in MINORITY and not self._is_divided(herd, stated, rest / (total or 1)):
            # Calves or piglets tell nothing of the rest.
            strays = {name: heads[name] for name in heads if name not in stated}
            return strays | {herd: total}, False
        return added(heads, self._shared(herd, rest, stated)), herd == "poultry"

    def _sum(self, rows: Sequence[int]) -> Heads:
        heads: Heads = {}
        for row in rows:
            heads = added(heads, self._split(row))
        return heads

    def _split(self, row: int) -> Heads:
        """A label's animals by category: those of its pieces, and the rest as its own."""
        own, value, pieces = self.labels[row], self.herd.heads[row], self.herd.shape.pieces[row]
        if not pieces:
            return {self._counted_as(own): value}
        parts = self._sum(pieces)
        room = max(value * 1e-3, float(slack(value, len(pieces), self.step)))
        if sum(parts.values()) > value + room:
            parts = self._fitted(parts, value, own)
        rest = value - sum(parts.values())
        if abs(rest) <= room and parts:
            largest = max(parts, key=parts.__getitem__)  # Rounding: the stated total holds.
            as_stated = len(parts) > 1 and own.herd not in MINORITY
            return parts if as_stated else added(parts, {largest: rest})
        if own.category == "chickens":
            return added(parts, self._shared("chickens", rest, parts))
        return added(parts, {self._counted_as(own): rest})

    def _counted_as(self, own: Label) -> str:
        """The key for the animals of a label that none of its pieces holds."""
        if own.category == UNCOUNTED:
            return own.name
        settled = own.category in (*CATEGORIES, "chickens") or own.herd not in GROUPS
        return own.category if own.category and settled else _OPEN

    def _fitted(self, parts: Heads, value: float, own: Label) -> Heads:
        """Parts that are more than their total. The total is trusted."""
        words = _(
            "The parts add up to more than their stated total, and the total is used: {subjects}."
        )
        where = f"{self.place.name or label(self.place.country)} {self.herd.year}".strip()
        subject = f"{own.name}, {where}".strip(", ")
        self.survey.tell("assumption", "parts_exceed_total", words, subject)
        # Classes of no one category may be several breakdowns of the same animals.
        if _OPEN not in parts and sum(parts.values()) > value * (1 + FEW_PERCENT):
            self.exceeded.append(own)
        return {name: head * value / sum(parts.values()) for name, head in parts.items()}

    def _is_divided(self, herd: str, stated: Heads, share_left: float) -> bool:
        """Whether the labels name one of two categories so fully that the rest is the other."""
        used = [self.labels[row] for row in self.herd.shape.pieces]
        if MINORITY[herd] in stated:  # Boars alone are not the breeding herd.
            own = (each for each in used if each.category == MINORITY[herd])
            return any(each.scope.values("sex") != {"male"} for each in own)
        if herd == "swine":
            return share_left < _MOST_BREEDING
        return any(each.category == MAJORITY[herd] and each.complete for each in used)

    def _shared(self, group: str, rest: float, stated: Heads) -> Heads:
        known = [name for name in stated if members(name)[0] in CATEGORIES]
        return shared_out(group, rest, known, self.place.country, self.survey)


def shared_out(group: str, rest: float, stated: list[str], country: str, survey: Survey) -> Heads:
    """The rest of a group, by the usual shares of the categories that are not stated."""
    shares = split_remainder(group, stated, country)
    survey.notes += remainder_note(group, shares)
    return {name: rest * share for name, share in shares.items()}


def added(first: Heads, second: Heads) -> Heads:
    """The sum of two, category by category."""
    return {name: first.get(name, 0) + second.get(name, 0) for name in {**first, **second}}
