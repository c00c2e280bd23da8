"""Turns a `Layout` into a checked sheet: the last step for every format."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from dataclasses import replace
from itertools import combinations

from network.assets import Asset, Kind, Span, merge_spans
from network.importers.layout import Diamond, LatLon, Layout, Move, Port, Thing
from network.importers.mileage import cut
from network.importers.names import Label, unique_names
from network.importers.report import FileError, Report
from network.importers.tracks import Place, Tracks
from network.lint import lint
from network.sheet import Sheet
from network.table import MAX_BYTES, MAX_ROWS

_RESTART_M = 100

# An asset that is not yet named, and the element that it came from.
_Row = tuple[Label, Asset]


def import_sheet(data: bytes, read: Callable[[bytes, Report], Layout]) -> Sheet:
    """Reads a file into a sheet. One bad element means no assets, since a part is unsafe to use."""
    sheet = Sheet()
    report = Report(sheet.findings)
    try:
        if len(data) > MAX_BYTES:
            raise FileError(f"The file is larger than the limit of {MAX_BYTES >> 20} MB.")
        layout = read(data, report)
        if not sheet.findings.errors:
            sheet.assets = _build(layout, report)
    except FileError as error:
        sheet.findings.error(None, None, str(error), "unreadable_file")
    if not sheet.findings.errors:
        report.close()
        lint(sheet.assets, sheet.findings, set())
    return sheet


def _build(layout: Layout, report: Report) -> list[Asset]:
    if not layout.sections:
        raise FileError("The file describes no track.")
    pieces = {}
    for section in layout.sections.values():
        with report.reading(section.label):
            pieces[section] = cut(section, report)
    if report.findings.errors:
        return []
    tracks = Tracks(layout, pieces)
    for label, track in zip(tracks.labels, tracks.assets, strict=True):
        if track.name != label.title:
            report.read_as(
                label, "renamed, because the name was repeated or the track was cut", "renamed"
            )
    rows: list[_Row] = []
    for source in (_links, _crossings, _things):
        for row in source(layout, tracks):
            rows.append(row)
            if len(rows) + len(tracks.assets) > MAX_ROWS:
                raise FileError(f"The network needs more than the limit of {MAX_ROWS:,} rows.")
    _note_restarts(rows, tracks, report)
    return tracks.assets + _named(list(dict.fromkeys(rows)), report)


def _note_restarts(rows: list[_Row], tracks: Tracks, report: Report) -> None:
    """Warns of lines whose tracks count kilometres separately.

    The tracks beside a worksite are found by line and kilometre, which then goes wrong.
    """
    line_of = {track.name: track.line for track in tracks.assets}
    lines = dict.fromkeys(
        line_of[link.track]
        for _, link in rows
        if link.kind is Kind.POINTS
        and line_of[link.track] == line_of[link.to_track]
        and abs(link.m - link.to_m) > _RESTART_M
    )
    for line in filter(None, lines):
        report.read_as(
            Label("line", line),
            "kept, though its tracks do not share one mileage. Tracks that are listed or drawn "
            "as beside each other may not be, and some that are may be missed",
            "mileage",
        )


def _located(asset: Asset, where: LatLon | None) -> Asset:
    return replace(asset, lat=where[0], lon=where[1]) if where else asset


def _links(layout: Layout, tracks: Tracks) -> Iterator[_Row]:
    for move in tracks.jumps():
        yield _link(Kind.JOIN, move, tracks.place(move.one), tracks.place(move.other))
    for move in layout.moves:
        one, other = tracks.place(move.one), tracks.place(move.other)
        if tracks.straight.get(move.one) != move.other:
            # The row starts at the toe: the side on which traffic has a choice.
            if move.one.is_end and tracks.moves_at[move.other] > tracks.moves_at[move.one]:
                one, other = other, one
            yield _link(Kind.POINTS, move, one, other)
        elif one[:2] != other[:2]:
            yield _link(Kind.JOIN, move, one, other)


def _link(kind: Kind, move: Move, one: Place, other: Place) -> _Row:
    asset = Asset(
        *(kind, "", one.track, one.m, other.m, one.direction),
        to_track=other.track,
        to_direction=other.direction.opposite,
    )
    return move.label, _located(asset, move.where)


def _crossings(layout: Layout, tracks: Tracks) -> Iterator[_Row]:
    """A row for each diamond, or two where tracks end at it, so that work on any leg is seen."""
    for diamond in layout.diamonds:
        for one, other in combinations(_routes_over(diamond, tracks), 2):
            for (track, m), (to_track, to_m) in ((one[0], other[0]), (one[-1], other[-1])):
                asset = Asset(Kind.CROSSING, "", track, m, to_m, to_track=to_track)
                yield diamond.label, _located(asset, diamond.where)


def _routes_over(diamond: Diamond, tracks: Tracks) -> list[list[tuple[str, int]]]:
    routes: list[list[tuple[str, int]]] = []
    for port in diamond.ports:
        ends = [tracks.place(end)[:2] for end in (port, tracks.straight.get(port, port))]
        if not any(end in route for route in routes for end in ends):
            routes.append(ends)
    return routes


def _things(layout: Layout, tracks: Tracks) -> Iterator[_Row]:
    stretches: dict[tuple[Kind, Label, LatLon | None], list[Thing]] = defaultdict(list)
    for thing in layout.things:
        if thing.to_pos is not None:
            stretches[thing.kind, thing.label, thing.where].append(thing)
            continue
        track, m, direction = tracks.place(Port(thing.section, thing.pos, thing.way))
        asset = Asset(thing.kind, "", track, m, m, direction, thing.type)
        yield thing.label, _located(asset, thing.where)
    for (kind, label, where), parts in stretches.items():
        spans = (
            Span(*span)
            for part in parts
            for span in tracks.spans(part.section, part.pos, part.to_pos or 0.0)
        )
        for span in merge_spans(spans):
            yield label, _located(Asset(kind, "", span.track, span.from_m, span.to_m), where)


def _named(rows: list[_Row], report: Report) -> list[Asset]:
    # Points are clipped by name, so no two sets may share one. The rows of one slip do.
    switches = list(dict.fromkeys(label for label, asset in rows if asset.kind is Kind.POINTS))
    called = dict(zip(switches, unique_names((label, None) for label in switches), strict=True))
    names = unique_names(
        (label._replace(name=called.get(label, label.name)), (asset.kind, asset.track))
        for label, asset in rows
    )
    named = list(zip(rows, names, strict=True))
    for label in dict.fromkeys(label for (label, _), name in named if name != label.title):
        report.read_as(label, "renamed, because the name was repeated", "renamed")
    return [replace(asset, name=name) for (_, asset), name in named]
