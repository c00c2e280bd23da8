"""Puts all that one scene holds into columns, rows and strips. Nothing is thinned."""

from network.assets import Asset, Direction, Span
from network.railway import Railway
from protection.diagram.columns import add_name, closed_up, cross_over, fold_joins, named_strips
from protection.diagram.diamonds import Diamond, km_lines
from protection.diagram.junctions import junction_marks
from protection.diagram.lineside import here_mark, lineside_marks, panel_beyond
from protection.diagram.rows import rows_of
from protection.schematic.columns import FEW_TRACKS, in_columns
from protection.schematic.frames import Scene
from protection.schematic.layout import TAIL_WIDTH, Layout
from protection.schematic.lettering import lines
from protection.schematic.marks import GAP
from protection.schematic.scope import Scope
from protection.schematic.symbols import GREY
from protection.schematic.trackwork import name_mark

# Wide enough for a link between rows to slope like a turnout.
POINTS_WIDTH, DIAMOND_WIDTH = 72, 112


def lay_out(
    railway: Railway, scope: Scope, scene: Scene, spot: Span | None, width: float, *, panels: bool
) -> Layout:
    """Lays out one scene. With `panels`, each track's panel is named where the track begins."""
    content, straight = junction_marks(railway, scope, scene)
    for track, frame in scene.items():
        content.add(lineside_marks(railway, scope.shown[track], frame))
    if spot and spot.track in scene:
        content.marks.append(here_mark(spot))
    # Dead-end roads are drawn one after another only in a throat, where most tracks are such.
    columns = in_columns(content, scene, fewest_spurs=max(FEW_TRACKS, len(scene) // 2))
    fold_joins(columns, straight)
    names = {}
    for track, frame in scene.items():
        names[track], name = (name_mark(railway.tracks[track], scope, frame) for _ in range(2))
        if panels:
            way = Direction.INCREASING if frame.sign > 0 else Direction.DECREASING
            name.below += lines(panel_beyond(railway, track, name.m, way), colour=GREY)
        add_name(columns, name)
    columns = closed_up(columns)
    cross_over(columns, content.stretches, names)
    column_of = {mark: at for at, column in enumerate(columns) for mark in column.marks}
    reach = dict.fromkeys(names, (len(columns), 0))
    for mark, at in column_of.items():
        reach[mark.track] = (min(reach[mark.track][0], at), at)
    rows = rows_of(columns, reach, straight, _mains(railway, scene))
    for column in columns:
        if isinstance(link := column.link, Diamond):
            # The straight track's kilometres stand to one side of the crossing.
            beside = max(label.width for label in km_lines(column.marks)) + GAP
            column.width = max(column.width, DIAMOND_WIDTH, 2 * beside + GAP)
        elif link and rows[link.left.track] != rows[link.right.track]:
            column.width = max(column.width, POINTS_WIDTH)
    name_width = max(mark.width for mark in names.values()) + 14
    strips = named_strips(columns, width - name_width - TAIL_WIDTH)
    return Layout(strips, content.stretches, names, name_width, column_of, reach, rows, False)


def _mains(railway: Railway, scene: Scene) -> list[tuple[str, str]]:
    """The two longest tracks of each line, where they run side by side."""
    by_line: dict[str, list[Asset]] = {}
    for track in sorted((railway.tracks[name] for name in scene), key=lambda t: t.m - t.to_m):
        by_line.setdefault(track.line, []).append(track)
    pairs = [tracks[:2] for line, tracks in by_line.items() if line and len(tracks) > 1]
    return [(a.name, b.name) for a, b in pairs if a.m < b.to_m and b.m < a.to_m]
