"""One view of a network: its drawing, its words, and the ways on from it."""

from dataclasses import dataclass

from network.assets import LINKS, Direction, Span
from network.railway import Railway
from protection.diagram.drawing import draw
from protection.diagram.window import is_small, near, starting_spot
from protection.diagram.words import in_words
from protection.schematic.marks import km
from protection.schematic.scope import Scope


@dataclass(frozen=True)
class View:
    svg: str
    words: list[str]
    shown: list[Span]
    # A label, and the track and metre to view next.
    ways_on: list[tuple[str, str, int]]


def view_at(railway: Railway, track: str | None = None, m: int | None = None) -> View:
    """A metre off the track is taken as its nearer end. Raises `UnknownNameError` for a track."""
    spot = starting_spot(railway, track)
    if m is not None:
        extent = railway.extent(spot.track)
        m = min(max(m, extent.from_m), extent.to_m)
        spot = Span(spot.track, m, m)
    if is_small(railway):
        # The longest first: its kilometres then increase to the right.
        tracks = sorted(railway.tracks.values(), key=lambda track: track.m - track.to_m)
        shown, title = {t.name: t.span for t in tracks}, f"{railway.name}: the whole network"
    else:
        shown = near(railway, spot)
        title = f"{railway.name}: around {spot.track} {km(spot.from_m)}"
    marked = None if track is None and m is None else spot
    scope = Scope([], [], [], [], shown, [], [], "")
    words = in_words(railway, list(shown.values()), marked)
    svg = draw(railway, scope, marked, title, words)
    return View(svg, words, list(shown.values()), _ways_on(railway, scope))


def _ways_on(railway: Railway, scope: Scope) -> list[tuple[str, str, int]]:
    ways = []
    for track, span in scope.shown.items():
        for side, way in (("Lower", Direction.DECREASING), ("Higher", Direction.INCREASING)):
            m = span.end_toward(way)
            if m != railway.extent(track).end_toward(way):
                ways.append((f"{side} kilometres on {track}", track, m + way.sign))
    for span in scope.shown.values():
        ways += [
            (f"{end.track} at {km(end.from_m)}, by {link.kind} {link.name}", end.track, end.from_m)
            for link in railway.on(span, *LINKS)
            for end in railway.ends(link)
            if not scope.shows(end)
        ]
    return list(dict.fromkeys(ways))
