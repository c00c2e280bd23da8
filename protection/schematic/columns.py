"""Marks in order from left to right. A column is as wide as its labels, so none can overlap."""

from collections import deque
from dataclasses import dataclass
from math import ceil

from protection.schematic.frames import Scene
from protection.schematic.marks import GAP, Content, Link, Mark, Rank

LINK_WIDTH = 56


@dataclass(eq=False)
class Column:
    """A link has a column to itself, so that its line crosses no label."""

    marks: list[Mark]
    link: Link | None = None

    @property
    def width(self) -> float:
        if self.link:
            return max(LINK_WIDTH, *(label.width + GAP for label in self.link.label))
        return max(mark.width for mark in self.marks)


def in_columns(content: Content, scene: Scene) -> list[Column]:
    """Merges the tracks' own orders. A link waits until both tracks have reached it."""

    def place(mark: Mark) -> tuple[int, Rank]:
        return scene[mark.track].across(mark.m), mark.rank

    links = {end: link for link in content.links for end in (link.left, link.right)}
    queues: dict[str, deque[Mark]] = {track: deque() for track in scene}
    for mark in sorted(content.marks, key=place):
        queues[mark.track].append(mark)
    columns = []
    while heads := sorted((queue[0] for queue in queues.values() if queue), key=place):
        ready = (m for m in heads if m not in links or {links[m].left, links[m].right} <= {*heads})
        first = next(ready, None)
        if first is None:
            # The tracks form a ring, which has to be cut somewhere.
            cut = links[heads[0]]
            del links[cut.left], links[cut.right]
        elif link := links.get(first):
            ends = [queues[end.track].popleft() for end in (link.left, link.right)]
            columns.append(Column(ends, link))
        else:
            marks = []
            for head in heads:
                queue = queues[head.track]
                while queue and queue[0] not in links and place(queue[0]) == place(first):
                    marks.append(queue.popleft())
                    if first.rank in (Rank.LINK_IN, Rank.LINK_OUT):
                        break
            columns.append(Column(marks))
    return columns


def in_strips(columns: list[Column], room: float) -> list[list[Column]]:
    """As few strips as will hold the columns, of about equal length."""
    strips = []
    while columns:
        widths = [column.width for column in columns]
        count = len(columns)
        if sum(widths) > room:
            count = _first_strip(columns, widths, room)
        strips.append(columns[:count])
        columns = columns[count:]
    return strips


def _first_strip(columns: list[Column], widths: list[float], room: float) -> int:
    even = sum(widths) / ceil(sum(widths) / room)
    costs, filled, depth = {1: float("inf")}, 0.0, 0
    for count, (column, width) in enumerate(zip(columns, widths, strict=True), start=1):
        filled += width
        if filled > room:
            break
        depth += sum(
            (m.rank is Rank.WORK_OPENS) - (m.rank is Rank.WORK_CLOSES) for m in column.marks
        )
        strips_left = ceil((sum(widths) - filled) / room)
        # A worksite reads best in one piece, but not at the price of another strip.
        costs[count] = 2 * room * strips_left + room * (depth > 0) + abs(filled - even)
    return min(costs, key=lambda count: costs[count])
