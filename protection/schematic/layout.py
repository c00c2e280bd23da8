"""Decides what one scene shows, in which row and in which strip."""

from collections.abc import Collection, Iterable
from dataclasses import dataclass
from itertools import count
from math import ceil

from network.assets import Kind, Span
from network.railway import Railway
from protection.schematic.columns import FEW_TRACKS, Column, in_columns, in_strips
from protection.schematic.frames import Scene
from protection.schematic.lineside import Detail, Need, details_of, restriction_marks
from protection.schematic.marks import Content, Mark, Rank, Stretch, left_and_right
from protection.schematic.posts import limit_marks, placement_mark, stabled_marks, worksite_marks
from protection.schematic.scope import Scope
from protection.schematic.stretches import HELD
from protection.schematic.symbols import RUNS_ON
from protection.schematic.trackwork import end_mark, link_marks, name_mark

TAIL_WIDTH = 44


@dataclass
class Layout:
    strips: list[list[Column]]
    stretches: list[Stretch]
    names: dict[str, Mark]
    name_width: float
    column_of: dict[Mark, int]
    # Each track's first and last column. One that runs off the drawing reaches one further.
    reach: dict[str, tuple[int, int]]
    rows: dict[str, int]
    is_thinned: bool


def lay_out(
    railway: Railway, scope: Scope, scene: Scene, placed: Collection[str], width: float
) -> Layout:
    content = link_marks(railway, scope, scene)
    names = {name: name_mark(railway.tracks[name], scope, scene[name]) for name in scene}
    runs_off = set()
    for track, frame in scene.items():
        for side in (-1, 1):
            end = end_mark(railway, scope.shown[track], frame, side)
            if end and (RUNS_ON, side) in end.on_rail and len(scene) <= FEW_TRACKS:
                runs_off.add((track, side))
            elif end:
                content.marks.append(end)
        if (track, -1) not in runs_off:
            content.marks.append(names[track])
    for span in scope.worksites:
        if span.track in scene:
            content.add(worksite_marks(span, scene[span.track], scope.work_name))
    content.marks += [
        placement_mark(p, scene[p["track"]], placed)
        for p in scope.placements
        if p["track"] in scene
    ]
    for span in (span for span in scope.stabled if span.track in scene):
        content.add(stabled_marks(span, scene[span.track]))
    for span in (span for span in scope.limits if span.track in scene):
        content.add(limit_marks(span, scene[span.track], content.marks))
    _hold(content, scene, [span for span in scope.held if span.track in scene])
    content.add(restriction_marks(scope, scene))
    name_width = max(mark.width for mark in names.values()) + 14
    room = width - name_width - TAIL_WIDTH
    is_thinned = _add_details(content, scene, details_of(railway, scope, scene), room)
    columns = in_columns(content, scene)
    column_of = {mark: at for at, column in enumerate(columns) for mark in column.marks}
    used: dict[str, list[int]] = {track: [] for track in scene}
    for mark, at in column_of.items():
        used[mark.track].append(at)
    for track, side in runs_off:
        used[track].append(-1 if side < 0 else len(columns))
    reach = {track: (min(ats), max(ats)) for track, ats in used.items()}
    rows = _rows(scene, columns, reach)
    strips = in_strips(columns, room)
    return Layout(strips, content.stretches, names, name_width, column_of, reach, rows, is_thinned)


def _hold(content: Content, scene: Scene, held: list[Span]) -> None:
    """Draws the held track, reusing any mark at its ends: a post, a worksite or points."""
    at: dict[tuple[str, int], list[Mark]] = {}
    for mark in sorted(content.marks, key=lambda mark: mark.rank):
        if mark.rank not in (Rank.NAME, Rank.CAPTION):
            at.setdefault((mark.track, mark.m), []).append(mark)
    for span in held:
        left, right = ((span.track, m) for m in left_and_right(span, scene[span.track]))
        for end in (left, right):
            if end not in at:
                at[end] = [Mark(*end)]
                content.marks += at[end]
        content.stretches.append(Stretch(HELD, at[left][0], at[right][-1]))


def _add_details(content: Content, scene: Scene, details: list[Detail], room: float) -> bool:
    """Adds details while they fit without another strip. Returns whether any were left out."""
    for detail in details:
        if detail.need is Need.ALWAYS:
            content.add(detail.content)
    needed = sum(column.width for column in in_columns(content, scene))
    strips = ceil(needed / room)
    # A strip is seldom cut just where it is full.
    spare = strips * room - needed - (strips - 1) * room / 4
    widths, is_thinned = _widths(content.marks, scene), False
    for detail in details:
        if detail.need is Need.ALWAYS:
            continue
        wanted = _widths(detail.content.marks, scene)
        extra = {at: width - widths.get(at, 0) for at, width in wanted.items()}
        extra = {at: width for at, width in extra.items() if width > 0}
        if sum(extra.values()) > max(spare, 0):
            is_thinned = True
            continue
        spare -= sum(extra.values())
        widths |= {at: wanted[at] for at in extra}
        content.add(detail.content)
    return is_thinned


def _widths(marks: Iterable[Mark], scene: Scene) -> dict[tuple[int, Rank], float]:
    by_width = sorted(marks, key=lambda mark: mark.width)
    return {(scene[mark.track].across(mark.m), mark.rank): mark.width for mark in by_width}


def _rows(scene: Scene, columns: list[Column], reach: dict[str, tuple[int, int]]) -> dict[str, int]:
    """A track carries straight on through a join, and otherwise takes the nearest free row."""
    joins = [
        {column.link.left.track, column.link.right.track}
        for column in columns
        if column.link and column.link.asset.kind is Kind.JOIN
    ]
    rows: dict[str, int] = {}
    for track, frame in scene.items():
        first, last = reach[track]
        joined = [other for other in rows if {track, other} in joins]
        taken = {
            row
            for other, row in rows.items()
            if (overlap := min(last, reach[other][1]) - max(first, reach[other][0])) > 0
            or (overlap == 0 and other not in joined)
        }
        near = rows[joined[0]] if joined else rows.get(frame.parent or "", 0)
        # Upward first: captions hang below a track, so its neighbour is nearer above it.
        nearest = (near + side * step for step in count() for side in (-1, 1))
        rows[track] = next(row for row in nearest if row not in taken)
    return rows
