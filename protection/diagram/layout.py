"""Puts all that one scene holds into columns, rows and strips. Nothing is thinned."""

from dataclasses import replace

from network.assets import Asset, Direction, Span
from network.railway import Railway
from protection.diagram.junctions import Diamond, junction_marks
from protection.diagram.lineside import here_mark, lineside_marks, panel_beyond
from protection.diagram.rows import rows_of
from protection.schematic.columns import Column, in_columns, in_strips
from protection.schematic.frames import Scene
from protection.schematic.layout import TAIL_WIDTH, Layout
from protection.schematic.lettering import lines
from protection.schematic.marks import Mark, Stretch
from protection.schematic.scope import Scope
from protection.schematic.symbols import GREY
from protection.schematic.trackwork import name_mark

# Wide enough for a link between rows to slope like a turnout.
POINTS_WIDTH, DIAMOND_WIDTH = 72, 112


def lay_out(
    railway: Railway, scope: Scope, scene: Scene, spot: Span | None, width: float, *, panels: bool
) -> Layout:
    """With `panels`, each track says where it begins whose it is."""
    content, straight = junction_marks(railway, scope, scene)
    names = {}
    for track, frame in scene.items():
        names[track], name = (name_mark(railway.tracks[track], scope, frame) for _ in range(2))
        if panels:
            way = Direction.INCREASING if frame.sign > 0 else Direction.DECREASING
            name.below += lines(panel_beyond(railway, track, name.m, way), colour=GREY)
        content.marks.append(name)
        content.add(lineside_marks(railway, scope.shown[track], frame))
    if spot and spot.track in scene:
        content.marks.append(here_mark(spot))
    columns = _closed_up(in_columns(content, scene))
    _cross_over(columns, content.stretches, names)
    column_of = {mark: at for at, column in enumerate(columns) for mark in column.marks}
    reach = dict.fromkeys(names, (len(columns), 0))
    for mark, at in column_of.items():
        reach[mark.track] = (min(reach[mark.track][0], at), at)
    rows = rows_of(columns, reach, straight, _mains(railway, scene))
    for column in columns:
        if (link := column.link) and rows[link.left.track] != rows[link.right.track]:
            least = DIAMOND_WIDTH if isinstance(link, Diamond) else POINTS_WIDTH
            column.width = max(column.width, least)
    name_width = max(mark.width for mark in names.values()) + 14
    strips = in_strips(columns, width - name_width - TAIL_WIDTH)
    return Layout(strips, content.stretches, names, name_width, column_of, reach, rows, False)


def _mains(railway: Railway, scene: Scene) -> list[tuple[str, str]]:
    """The two longest tracks of each line, where they run side by side."""
    by_line: dict[str, list[Asset]] = {}
    for track in sorted((railway.tracks[name] for name in scene), key=lambda t: t.m - t.to_m):
        by_line.setdefault(track.line, []).append(track)
    pairs = [tracks[:2] for line, tracks in by_line.items() if line and len(tracks) > 1]
    return [(a.name, b.name) for a, b in pairs if a.m < b.to_m and b.m < a.to_m]


def _closed_up(columns: list[Column]) -> list[Column]:
    """Neighbours on different tracks share a column, so none is ever drawn out of order."""
    closed: list[Column] = []
    for column in columns:
        last = closed[-1] if closed else None
        tracks = {mark.track for mark in column.marks}
        if not last or last.link or column.link or any(m.track in tracks for m in last.marks):
            closed.append(column)
        else:
            closed[-1] = Column(last.marks + column.marks)
    return closed


def _cross_over(columns: list[Column], stretches: list[Stretch], names: dict[str, Mark]) -> None:
    """Beyond a diamond, the track that crosses goes on under a new key, to get a new row."""
    for at, column in enumerate(columns):
        if not isinstance(diamond := column.link, Diamond):
            continue
        before = diamond.right
        # No name holds a control character.
        beyond = diamond.beyond = Mark(f"{before.track}\n{at}", before.m)
        names[beyond.track] = replace(names[before.track], track=beyond.track)
        column.marks.append(beyond)
        for mark in (mark for later in columns[at + 1 :] for mark in later.marks):
            if mark.track == before.track:
                mark.track = beyond.track
        for stretch in list(stretches):
            if (stretch.left.track, stretch.right.track) == (before.track, beyond.track):
                stretches.append(Stretch(stretch.style, beyond, stretch.right))
                stretch.right = before
