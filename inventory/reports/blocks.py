"""A report as blocks of plain text, which a page, a PDF and a terminal each draw in their way."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Literal

# The `need` of a section that a short PDF keeps, however long it then gets.
ALWAYS = 9


@dataclass(frozen=True)
class Text:
    """A paragraph. A `lead` is the answer; an `aside` is small print."""

    kind: ClassVar[str] = "text"
    text: str
    style: Literal["body", "lead", "aside", "heading"] = "body"


@dataclass(frozen=True)
class Bullets:
    """A list."""

    kind: ClassVar[str] = "bullets"
    items: Sequence[str]
    warning: bool = False


@dataclass(frozen=True)
class Table:
    """Cells that are already worded. `numbers` are the columns set to the right.

    With `ticks`, a page that can gives each row a box: its value, and whether it is ticked. With
    `first`, a page shows so many rows and folds the rest away.
    """

    kind: ClassVar[str] = "table"
    caption: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    numbers: Sequence[int] = ()
    total: Sequence[str] | None = None
    ticks: Sequence[tuple[str, bool]] = ()
    first: int = 0


@dataclass(frozen=True)
class Chart:
    """`draw` gives a reportlab Drawing of some width; `description` says it in words."""

    title: str
    description: str
    draw: Callable[[float], Any]


@dataclass(frozen=True)
class Charts:
    """One chart, or two side by side."""

    kind: ClassVar[str] = "charts"
    charts: Sequence[Chart]


Block = Text | Bullets | Table | Charts


@dataclass(frozen=True)
class Section:
    """A heading and what stands under it.

    Attributes:
        place: On a farm's page it stands `beside` the chart, `open` below it, or `folded`.
        need: A short PDF takes those of the most need first, and none that has none.
        brief: What a short PDF shows of it where the whole does not fit.
    """

    title: str
    blocks: Sequence[Block]
    place: Literal["beside", "open", "folded"] = "folded"
    need: int = 0
    brief: Sequence[Block] = ()


@dataclass(frozen=True)
class Report:
    """The answer first, then the sections. `annexes` are for look-up, and only the PDF has them."""

    title: str
    subtitle: str
    summary: Sequence[Block]
    sections: Sequence[Section]
    annexes: Sequence[Section] = ()
    footer: str = ""
    with_contents: bool = False

    def reworded(self, reword: Callable[[str], str]) -> "Report":
        """The same report with its lists of notes put another way."""

        def reworded(blocks: Sequence[Block]) -> list[Block]:
            return [
                replace(b, items=list(map(reword, b.items))) if isinstance(b, Bullets) else b
                for b in blocks
            ]

        return replace(
            self,
            summary=reworded(self.summary),
            sections=[replace(each, blocks=reworded(each.blocks)) for each in self.sections],
            annexes=[replace(each, blocks=reworded(each.blocks)) for each in self.annexes],
        )
