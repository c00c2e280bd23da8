"""A strip of the schematic, with yards, and with diamonds and slips drawn as they lie."""

from collections.abc import Iterator

from protection.diagram import symbols
from protection.diagram.junctions import Diamond
from protection.diagram.layout import DIAMOND_WIDTH, POINTS_WIDTH
from protection.schematic.cells import Cell
from protection.schematic.marks import Link, Mark
from protection.schematic.strip import Strip
from protection.schematic.symbols import path

_Point = tuple[float, float]
# How far from the middle of a diamond its slips begin.
_SLIP = 30


class NetworkStrip(Strip):
    def svg(self) -> str:
        styles = (symbols.YARD, symbols.LONG_WARNING)
        under = [self._along(style, *run) for style in styles for run in self._runs(style)]
        return "".join(under) + super().svg()

    def _spread(self) -> dict[Mark, int]:
        x = super()._spread()
        for link in (column.link for column in self.columns if column.link):
            centre = (x[link.left] + x[link.right]) // 2
            if isinstance(link, Diamond) and link.beyond:
                half = DIAMOND_WIDTH // 2 - 4
                x |= {link.left: centre, link.right: centre - half, link.beyond: centre + half}
            elif x[link.left] != x[link.right]:
                half = POINTS_WIDTH // 2 - 4
                x |= {link.left: centre - half, link.right: centre + half}
        return x

    def _link_cells(self, link: Link) -> Iterator[tuple[int, float, Cell]]:
        if not isinstance(link, Diamond) or not link.beyond:
            yield from super()._link_cells(link)
            return
        upper, _, lower = sorted((link.left, link.right, link.beyond), key=self._row)
        x = self.x[link.left]
        yield self._row(upper), x, Cell(link.labels(link.left))
        if link.left.m != link.right.m:
            yield self._row(lower), x, Cell(below=link.labels(link.right)[-1:])

    def _at(self, mark: Mark) -> _Point:
        return self.x[mark], self.rail_y[self._row(mark)]

    def _link(self, link: Link) -> str:
        if not isinstance(link, Diamond) or not link.beyond:
            return self._gaps(link.left, link.right) + super()._link(link)
        self.used.append(symbols.SLIP if link.slips else symbols.DIAMOND)
        before, (x, y), beyond = self._at(link.right), self._at(link.left), self._at(link.beyond)
        d = f"M{before[0]} {before[1]}L{x} {y}L{beyond[0]} {beyond[1]}"
        for is_leaving in sorted(link.leaving):
            (far_x, far_y), toe = (beyond, x - _SLIP) if is_leaving else (before, x + _SLIP)
            share = min(_SLIP / abs(far_y - y or 1), 1)
            d += f"M{toe} {y}L{x + (far_x - x) * share:.0f} {y + (far_y - y) * share:.0f}"
        gaps = self._gaps(link.right, link.left) + self._gaps(link.left, link.beyond)
        return gaps + path(d, width=2)

    def _gaps(self, one: Mark, other: Mark) -> str:
        """Breaks each track that a link has to be drawn across, lest it look like a diamond."""
        at, drawn = self.layout.column_of[one], ""
        upper, lower = sorted((self._row(one), self._row(other)))
        (x1, y1), (x2, y2) = self._at(one), self._at(other)
        for track in self.tracks:
            row, (first, last) = self.layout.rows[track], self.layout.reach[track]
            if upper < row < lower and first < at < last:
                y = self.rail_y[row]
                x = x1 + (x2 - x1) * (y - y1) / (y2 - y1)
                drawn += path(f"M{x - 8:.0f} {y}h16", "none", 4, "#fff")
                self.used.append(symbols.PASSES)
        return drawn
