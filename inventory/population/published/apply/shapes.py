"""Of the labels that a herd has figures for, those that are added and those that divide them."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from factors.vocabulary import CATEGORIES
from inventory.population.published.reading import UNCOUNTED, Reading

# The small category of a herd of two. Where it is stated, all the others are the large one.
MINORITY = {"cattle": "dairy_cattle", "swine": "breeding_swine"}
MAJORITY = {"cattle": "other_cattle", "swine": "market_swine"}


@dataclass(frozen=True)
class Shape:
    """`tops` are added. The `pieces` of a label are those within it that are of another category.

    `overlaps` are pairs of pieces that decide a category, and are not known to be disjoint.
    """

    tops: list[int]
    pieces: dict[int, list[int]] = field(default_factory=dict)
    overlaps: list[tuple[int, int]] = field(default_factory=list)


def overlap_code(herd: str) -> str:
    """The code by which the user says that a herd's labels do not overlap."""
    return f"overlap:{herd}"


class Shapes:
    """The shapes of one reading. Most counts of a table have the same labels, and share one."""

    def __init__(self, reading: Reading, accepts: Callable[[str], bool]) -> None:
        self.accepts = accepts
        self.labels, self.tree = reading.labels, reading.label_tree
        self.sizes = reading.figures.groupby("label")["head"].mean().to_dict()
        self.known: dict[frozenset[int], Shape] = {}

    def of(self, present: frozenset[int]) -> Shape:
        """The shape of a count that has figures for these labels, all of one herd."""
        if present not in self.known:
            children: dict[int | None, list[int]] = {}
            for row in sorted(present):
                outer = next((each for each in self.tree.above(row) if each in present), None)
                children.setdefault(outer, []).append(row)
            shape = self.known[present] = Shape(children.get(None, []))
            for top in shape.tops:
                self._divide(top, children, shape)
        return self.known[present]

    def disjoint(self, first: int, second: int) -> bool:
        """Whether a sum, their traits or the user show that no animal is in both labels."""
        if self.tree.parted(first, second) or self.accepts(overlap_code(self.labels[first].herd)):
            return True
        return self.labels[first].excludes(self.labels[second])

    def _divide(self, row: int, children: dict[int | None, list[int]], shape: Shape) -> None:
        own = self.labels[row]
        within = [
            each for rows in children.values() for each in rows if row in self.tree.above(each)
        ]
        minority, majority = MINORITY.get(own.herd), MAJORITY.get(own.herd)
        silent = {None, own.category, own.herd}
        if (
            own.category not in CATEGORIES
            and minority
            and any(self.labels[each].category == minority for each in within)
        ):
            silent.add(majority)
        chosen: list[int] = []
        for piece in sorted(
            self._telling(row, children, silent), key=lambda each: -self.sizes[each]
        ):
            rivals = [each for each in chosen if not self.disjoint(each, piece)]
            if not rivals:
                chosen.append(piece)
            elif self.labels[piece].category not in (majority, UNCOUNTED) and not self._is_repeat(
                piece, rivals
            ):
                shape.overlaps.append((rivals[0], piece))
        shape.pieces[row] = sorted(chosen)
        for piece in chosen:
            self._divide(piece, children, shape)

    def _telling(
        self, row: int, children: dict[int | None, list[int]], silent: set[str | None]
    ) -> Iterator[int]:
        for child in children.get(row, []):
            if self.labels[child].category in silent:
                yield from self._telling(child, children, silent)
            else:
                yield child

    def _is_repeat(self, piece: int, rivals: list[int]) -> bool:
        """Whether a piece adds nothing: it lies in a rival, or beside a complete breakdown."""
        summed = {part for each in self.tree.sums for part in each.parts}
        return (
            any(self.labels[each].holds(self.labels[piece]) for each in rivals)
            or summed >= {*rivals}
            or self.sizes[piece] < 0.002 * self.sizes[rivals[0]]
        )
