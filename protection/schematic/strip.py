"""Draws one strip: some of a scene's columns, across the whole width of the page."""

from collections.abc import Iterator
from itertools import pairwise

from network.assets import Kind
from protection.schematic import symbols
from protection.schematic.cells import Cell
from protection.schematic.columns import LINK_WIDTH, Column
from protection.schematic.layout import TAIL_WIDTH, Layout
from protection.schematic.lettering import LINE_HEIGHT, Line
from protection.schematic.marks import Link, Mark
from protection.schematic.stretches import LAYERS, TRACK, Style
from protection.schematic.symbols import GREY, Symbol, path

_ROW_GAP = 8
_DIMENSION_HEIGHT = LINE_HEIGHT + 8
_HALF_LINK = LINK_WIDTH // 2 - 4


class Strip:
    def __init__(self, layout: Layout, columns: list[Column], left: int, right: int) -> None:
        self.layout, self.columns, self.left, self.right = layout, columns, left, right
        self.first = layout.column_of[columns[0].marks[0]]
        self.last = self.first + len(columns) - 1
        self.used: list[Symbol] = []
        self.x = self._spread()
        self.tracks = [
            t for t, (a, b) in layout.reach.items() if a <= self.last and self.first <= b
        ]
        self.cells = list(self._cells())
        self.dimensions = list(self._dimensions())
        self.rail_y: dict[int, int] = {}
        self.foot_y: dict[int, float] = {}
        self.height = 0.0
        for row in sorted({layout.rows[track] for track in self.tracks}):
            cells = [Cell(), *(cell for at, _, cell in self.cells if at == row)]
            self.rail_y[row] = round(self.height + max(cell.rise for cell in cells))
            self.foot_y[row] = self.rail_y[row] + max(cell.drop for cell in cells)
            is_measured = any(self._row(start) == row for start, _ in self.dimensions)
            self.height = self.foot_y[row] + (_DIMENSION_HEIGHT if is_measured else 0) + _ROW_GAP

    def _spread(self) -> dict[Mark, int]:
        x = self.left + self.layout.name_width
        spare = self.right - TAIL_WIDTH - x - sum(column.width for column in self.columns)
        gap = spare / len(self.columns)
        found: dict[Mark, int] = {}
        for column in self.columns:
            centre = round(x + (column.width + gap) / 2)
            found |= dict.fromkeys(column.marks, centre)
            if link := column.link:
                half = 0 if self._row(link.left) == self._row(link.right) else _HALF_LINK
                found |= {link.left: centre - half, link.right: centre + half}
            x += column.width + gap
        return found

    def _row(self, mark: Mark) -> int:
        return self.layout.rows[mark.track]

    def _cells(self) -> Iterator[tuple[int, float, Cell]]:
        for track in self.tracks:
            name, (first, last) = self.layout.names[track], self.layout.reach[track]
            if first < self.first:
                yield self._row(name), self.left + self.layout.name_width / 2 + 7, Cell.of([name])
            if last > self.last:
                yield self._row(name), self.right - 30, Cell(on_rail=name.on_rail)
        for column in self.columns:
            if link := column.link:
                yield from self._link_cells(link)
                continue
            for row in dict.fromkeys(map(self._row, column.marks)):
                marks = [mark for mark in column.marks if self._row(mark) == row]
                yield row, self.x[marks[0]], Cell.of(marks)

    def _link_cells(self, link: Link) -> Iterator[tuple[int, float, Cell]]:
        """A link's labels, above the upper track and below the lower, clear of its own line."""
        upper, lower = sorted((link.left, link.right), key=self._row)
        x = (self.x[upper] + self.x[lower]) / 2
        if self._row(upper) == self._row(lower):
            yield self._row(upper), x, Cell(link.labels(upper, lower))
        else:
            yield self._row(upper), x, Cell(link.labels(upper))
            yield self._row(lower), x, Cell(below=link.labels(lower)[-1:])

    def _dimensions(self) -> Iterator[tuple[Mark, Mark]]:
        """The ends of each dimension line: post to post on a track, unless a link would cut it."""
        links = [column.link for column in self.columns if column.link]
        for track in self.tracks:
            row = self.layout.rows[track]
            cuts = [
                self.x[link.left] + _HALF_LINK
                for link in links
                if (self._row(link.left) <= row) != (self._row(link.right) <= row)
            ]
            posts = [mark for mark in self.x if mark.track == track and mark.is_measured]
            for start, end in pairwise(posts):
                left, right, half = self.x[start], self.x[end], _length(start, end).width / 2
                is_cut = any(abs(cut - (left + right) / 2) < half + _HALF_LINK for cut in cuts)
                if start.m != end.m and right - left > 2 * half + 8 and not is_cut:
                    yield start, end

    def svg(self) -> str:
        """The strip as SVG, with its top at zero."""
        drawn = [self._along(style, *run) for style in LAYERS for run in self._runs(style)]
        drawn += [self._link(column.link) for column in self.columns if column.link]
        drawn += [self._dimension(start, end) for start, end in self.dimensions]
        for track in self.tracks:
            (first, last), y = self.layout.reach[track], self.rail_y[self.layout.rows[track]]
            if first < self.first:
                drawn.append(symbols.RUNS_ON.svg(self.left + 14, y, -1))
            if last > self.last:
                drawn.append(symbols.RUNS_ON.svg(self.right - 14, y))
        for row, x, cell in self.cells:
            drawn.append(cell.svg(x, self.rail_y[row]))
            self.used += cell.symbols
        return "".join(drawn)

    def _runs(self, style: Style) -> Iterator[tuple[str, int, int]]:
        """Each length of this style that reaches into the strip, cut at the strip's ends."""
        left, right, at = self.left + 14, self.right - 14, self.layout.column_of
        if style is TRACK:
            for track in self.tracks:
                first, last = self.layout.reach[track]
                xs = [x for mark, x in self.x.items() if mark.track == track]
                if first < self.first:
                    xs.append(left)
                if last > self.last:
                    xs.append(right)
                yield track, min(xs), max(xs)
        for stretch in self.layout.stretches:
            start, end = stretch.left, stretch.right
            if stretch.style is style and at[start] <= self.last and self.first <= at[end]:
                yield start.track, self.x.get(start, left), self.x.get(end, right)

    def _along(self, style: Style, track: str, left: int, right: int) -> str:
        self.used.append(style.sample)
        return style.along(left, right, self.rail_y[self.layout.rows[track]])

    def _link(self, link: Link) -> str:
        (x1, y1), (x2, y2) = (
            (self.x[e], self.rail_y[self._row(e)]) for e in (link.left, link.right)
        )
        drawn = path(f"M{x1} {y1}L{x2} {y2}", width=5 if link.is_held else 2)
        if link.asset.kind is Kind.JOIN:
            self.used.append(symbols.JOIN)
            return drawn + symbols.JOIN.svg((x1 + x2) / 2, (y1 + y2) / 2)
        self.used.append(symbols.POINTS)
        return drawn

    def _dimension(self, start: Mark, end: Mark) -> str:
        left, right, top = self.x[start], self.x[end], self.foot_y[self._row(start)]
        y = round(top + LINE_HEIGHT + 2)
        ticks = f"M{left} {y - 13}v18M{right} {y - 13}v18M{left} {y}H{right}"
        heads = f"M{left} {y}l7-3v6ZM{right} {y}l-7-3v6Z"
        figure = _length(start, end).svg((left + right) / 2, top + 1)
        return path(ticks, "none", 1, GREY) + path(heads, GREY, 0) + figure


def _length(start: Mark, end: Mark) -> Line:
    return Line(f"{abs(end.m - start.m)} m")
