"""A strip of the schematic, with yards, and with diamonds and slips drawn as they lie."""

from collections.abc import Iterator

from protection.diagram import symbols
from protection.diagram.diamonds import Diamond, km_lines
from protection.diagram.layout import DIAMOND_WIDTH, POINTS_WIDTH
from protection.schematic.cells import Cell
from protection.schematic.marks import GAP, Link, Mark, name_of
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
        for column in self.columns:
            if not (link := column.link):
                continue
            centre = (x[link.left] + x[link.right]) // 2
            if isinstance(link, Diamond) and link.beyond:
                half = DIAMOND_WIDTH // 2 - 4
                ends = {link.right: centre - half, link.left: centre, link.beyond: centre + half}
            else:
                half = POINTS_WIDTH // 2 - 4 if x[link.left] != x[link.right] else 0
                ends = {link.left: centre - half, link.right: centre + half}
            # A join that was folded into the column lies at the link's end on its own row.
            on_row = {self._row(end): at for end, at in ends.items()}
            x |= {mark: on_row.get(self._row(mark), centre) for mark in column.marks} | ends
        return x

    def _link_cells(self, link: Link) -> Iterator[tuple[int, float, Cell]]:
        """The name over the top row, and each row's kilometres, where no line can cross them."""
        by_row: dict[int, list[Mark]] = {}
        marks = self.columns[self.layout.column_of[link.left] - self.first].marks
        for mark in sorted(marks, key=lambda mark: self.layout.reach[mark.track]):
            by_row.setdefault(self._row(mark), []).append(mark)
        upper, *others = sorted(by_row)
        is_diamond = isinstance(link, Diamond)
        x = self.x[link.left] if is_diamond else (self.x[link.left] + self.x[link.right]) / 2
        names = link.names() if isinstance(link, Diamond) else name_of(link.asset)
        yield upper, x, Cell([*names, *km_lines(by_row[upper])])
        for row in others[:-1]:
            kms = km_lines(by_row[row])
            side = 1 if self._row(link.right) == upper else -1
            yield row, x + side * (max(km.width for km in kms) / 2 + GAP), Cell(kms)
        for row in others[-1:]:
            yield row, x, Cell(below=km_lines(by_row[row]))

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
