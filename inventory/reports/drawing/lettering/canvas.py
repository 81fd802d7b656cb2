"""A canvas that draws a line in any script."""

from collections.abc import Sequence
from itertools import groupby
from typing import Any

from reportlab.lib.rl_accel import fp_str
from reportlab.pdfgen.canvas import Canvas

from inventory.reports.drawing.lettering.direction import as_seen
from inventory.reports.drawing.lettering.embedding import EmbeddedClusters
from inventory.reports.drawing.lettering.fonts import EM
from inventory.reports.drawing.lettering.shaping import Cluster, is_plain, own_letters, shape


class LetteringCanvas(Canvas):  # type: ignore[misc]
    """Keeps the letters that no font has, in `missing`."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, **options)
        self.missing: set[str] = set()
        self._embedded = EmbeddedClusters()

    def draw_text(self, x: float, y: float, text: str) -> None:
        """As `drawString`, with other fonts where the current one lacks a letter."""
        if is_plain(text):
            self.drawString(x, y, text)
        else:
            self.draw_clusters(x, y, shape(text, self._fontname))

    def draw_clusters(self, x: float, y: float, line: Sequence[Cluster]) -> None:
        """Draw a shaped line in the current size and colour."""
        seen = as_seen([(cluster.level, cluster) for cluster in line])
        for font, group in groupby(seen, lambda each: each.font and self._embedded.code(each)[0]):
            run = list(group)
            if font:
                codes = bytes(self._embedded.code(cluster)[1] for cluster in run).hex()
                size, place = fp_str(self._fontsize), fp_str(x, y)
                self.addLiteral(f"q BT /{font} {size} Tf 1 0 0 1 {place} Tm <{codes}> Tj ET Q")
            else:
                text = "".join(cluster.text for cluster in run)
                self.missing |= set(text) - own_letters()
                self.drawString(x, y, text)
            x += sum(cluster.width for cluster in run) * self._fontsize / EM

    def save(self) -> None:
        """Embed what was drawn, and write the file."""
        self._embedded.add_to(self._doc)
        super().save()
