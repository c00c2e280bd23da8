"""Marks in order from left to right. A column is as wide as its labels, so none can overlap."""

from collections import Counter, deque
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from math import ceil

from protection.schematic.frames import Scene
from protection.schematic.marks import GAP, Content, Link, Mark, Rank

LINK_WIDTH = 56
# With more tracks than this, each is kept short so that others can share its row.
FEW_TRACKS = 6


@dataclass(eq=False)
class Column:
    """Marks drawn one above another. A link has its own column, so its line crosses no label."""

    marks: list[Mark]
    link: Link | None = None

    @cached_property
    def width(self) -> float:
        if link := self.link:
            return max(LINK_WIDTH, *(label.width + GAP for label in link.labels(*self.marks)))
        return max(mark.width for mark in self.marks)


def in_columns(content: Content, scene: Scene, fewest_spurs: int = 1) -> list[Column]:
    """Merges each track's marks into one order.

    A link comes once both its tracks have reached it.
    """

    def place(mark: Mark) -> tuple[int, Rank]:
        return scene[mark.track].across(mark.m), mark.rank

    links = {end: link for link in content.links for end in (link.left, link.right)}
    queues: dict[str, deque[Mark]] = {track: deque() for track in scene}
    for mark in sorted(content.marks, key=place):
        queues[mark.track].append(mark)
    roads = _spurs(content, scene)
    spurs = {track: queues.pop(track) for track in roads if len(roads) >= fewest_spurs}
    columns = []
    while heads := sorted((queue[0] for queue in queues.values() if queue), key=place):
        reached = {*heads, *(end for end in links if end.track in spurs)}
        ready = (m for m in heads if m not in links or {links[m].left, links[m].right} <= reached)
        first = next(ready, None)
        if first is None:
            # The tracks form a ring, which has to be cut somewhere.
            cut = links[heads[0]]
            del links[cut.left], links[cut.right]
        elif link := links.get(first):
            before, after = [], []
            for end in (link.left, link.right):
                if end.track in spurs:
                    spur = [list(same) for _, same in groupby(spurs[end.track], key=place)]
                    at = next(at for at, same in enumerate(spur) if end in same)
                    spur[at].remove(end)
                    before, after = spur[:at], spur[at:]
                else:
                    queues[end.track].popleft()
            columns += [Column(marks) for marks in before]
            columns.append(Column([link.left, link.right], link))
            columns += [Column(marks) for marks in after if marks]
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


def _spurs(content: Content, scene: Scene) -> list[str]:
    """Roads with one link. In a throat each is drawn whole beside its points, not interleaved."""
    if len(scene) <= FEW_TRACKS:
        return []
    pairs = [(link.left.track, link.right.track) for link in content.links]
    links_on = Counter(track for pair in pairs for track in pair)
    return [
        track
        for pair in pairs
        for track, other in (pair, pair[::-1])
        if links_on[track] == 1 < links_on[other]
    ]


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
        # Avoid a cut in a worksite or just as something begins, unless that costs a strip.
        is_awkward = depth > 0 or column.marks[0].rank in (Rank.START, Rank.NAME, Rank.OPENS)
        costs[count] = 2 * room * strips_left + (room if is_awkward else 0) + abs(filled - even)
    return min(costs, key=lambda count: costs[count])
