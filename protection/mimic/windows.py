"""Which kilometres of which line a drawing shows."""

from collections import defaultdict
from collections.abc import Collection, Iterable
from dataclasses import dataclass, replace
from weakref import WeakKeyDictionary

from network.assets import Asset, Kind, Span
from network.railway import Railway

NARROWEST_M = 200
_LINES: WeakKeyDictionary[Railway, dict[str, "Line"]] = WeakKeyDictionary()


@dataclass(frozen=True)
class Line:
    """Tracks that share their kilometres. One that names no line is a line by itself."""

    name: str
    tracks: tuple[Asset, ...]
    # From where to where each panel reaches along it.
    panels: dict[str, tuple[int, int]]

    @property
    def whole(self) -> "Window":
        return Window(self, min(t.m for t in self.tracks), max(t.to_m for t in self.tracks))


@dataclass(frozen=True)
class Window:
    line: Line
    from_m: int
    to_m: int

    @property
    def length_m(self) -> int:
        return max(self.to_m - self.from_m, 1)

    @property
    def spans(self) -> list[Span]:
        """The part of each track that is shown, the longest track first."""
        shown = (t for t in self.line.tracks if t.m <= self.to_m and self.from_m <= t.to_m)
        return [t.span.within(Span(t.name, self.from_m, self.to_m)) for t in shown]

    @property
    def panels(self) -> list[str]:
        reach = self.line.panels.items()
        return [name for name, (a, b) in reach if a < self.to_m and self.from_m < b]

    def about(self, centre_m: float, length_m: float) -> "Window":
        """A window of this centre and length, or as near as the ends of the line allow."""
        whole = self.line.whole
        length = round(min(max(length_m, NARROWEST_M), whole.length_m))
        first = min(max(round(centre_m - length / 2), whole.from_m), whole.to_m - length)
        return replace(self, from_m=first, to_m=first + length)

    def moved(self, *, by: float = 0, times: float = 1) -> "Window":
        centre_m = (self.from_m + self.to_m) / 2 + by * self.length_m
        return self.about(centre_m, self.length_m * times)


def lines_of(railway: Railway) -> dict[str, Line]:
    """The railway's lines by name, the longest first."""
    if railway not in _LINES:
        tracks: dict[str, list[Asset]] = defaultdict(list)
        for track in sorted(railway.tracks.values(), key=lambda t: (t.m - t.to_m, t.name)):
            tracks[track.line or track.name].append(track)
        _LINES[railway] = {
            name: Line(name, tuple(own), _reach(railway, own)) for name, own in tracks.items()
        }
    return _LINES[railway]


def _reach(railway: Railway, tracks: list[Asset]) -> dict[str, tuple[int, int]]:
    reach: dict[str, tuple[int, int]] = {}
    for panel in (panel for track in tracks for panel in railway.on(track.span, Kind.PANEL)):
        from_m, to_m = reach.get(panel.name, (panel.m, panel.to_m))
        reach[panel.name] = (min(from_m, panel.m), max(to_m, panel.to_m))
    return reach


def line_of(railway: Railway, track: str) -> Line:
    return lines_of(railway)[railway.tracks[track].line or track]


def territory(railway: Railway, panels: Collection[str]) -> list[Window]:
    """A window on each line that these panels control. With no panels, the whole network."""
    if not panels:
        return [line.whole for line in lines_of(railway).values()]
    return [
        Window(line, min(a for a, _ in reach), max(b for _, b in reach))
        for line in lines_of(railway).values()
        if (reach := [line.panels[panel] for panel in panels if panel in line.panels])
    ]


def around(railway: Railway, spans: Iterable[Span], margin_m: int) -> Window | None:
    """A window around the spans, on the line of the first whose track this network version has."""
    known = [span for span in spans if span.track in railway.tracks]
    if not known:
        return None
    line = line_of(railway, known[0].track)
    own = [span for span in known if line_of(railway, span.track) is line]
    from_m, to_m = min(span.from_m for span in own), max(span.to_m for span in own)
    return line.whole.about((from_m + to_m) / 2, to_m - from_m + 2 * margin_m)
