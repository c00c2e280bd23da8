"""One row of a mimic strip: its tracks, and what is fixed beside them."""

from dataclasses import dataclass, field

from network.assets import Asset, Direction, Kind, SignalType, Span
from network.kilometres import format_km
from network.railway import Railway
from protection.mimic.marks import Lane, label, path, rect, text
from protection.mimic.windows import Window
from protection.schematic.lettering import width_of, xml

EDGE = 14
# Closer than this on average, signals are a smear and are left for a closer look.
SIGNAL_PITCH = 13
_ARROWS = {Direction.INCREASING: " →", Direction.DECREASING: " ←", Direction.BOTH: " ↔"}
_STRETCHES = (Kind.TUNNEL, Kind.CUTTING, Kind.PLATFORM)


@dataclass(frozen=True)
class Scale:
    window: Window
    width: int

    def x(self, m: int) -> float:
        window = self.window
        within = min(max(m, window.from_m), window.to_m) - window.from_m
        return EDGE + within * (self.width - 2 * EDGE) / window.length_m

    def across(self, span: Span, least: float = 0) -> tuple[float, float]:
        """Its left edge and its width."""
        left, right = self.x(span.from_m), self.x(span.to_m)
        width = max(right - left, least)
        return (left + right - width) / 2, width

    def shows(self, m: int) -> bool:
        return self.window.from_m <= m <= self.window.to_m


@dataclass
class Row:
    """One row of tracks, drawn with the track at y = 0."""

    scale: Scale
    spans: list[Span] = field(default_factory=list)
    room: Lane = field(default_factory=lambda: Lane(10))
    above: Lane = field(default_factory=Lane)
    below: Lane = field(default_factory=Lane)
    is_thinned: bool = False

    def tracks(self, railway: Railway) -> str:
        return "".join(self._track(railway, span) for span in self.spans)

    def _track(self, railway: Railway, span: Span) -> str:
        left, width = self.scale.across(span, 2)
        marks = [
            rect(x, -9, w, 18, f"lineside {one.kind}", f"{one.kind} {one.name}")
            for one in railway.on(span, *_STRETCHES)
            for x, w in [self.scale.across(one.span.within(span))]
            if w >= 2
        ]
        where = f'data-track="{xml(span.track)}" data-from="{span.from_m}" data-to="{span.to_m}"'
        marks.append(f'<path d="M{left:.1f} 0h{width:.1f}" class="track" {where}/>')
        for end in railway.on(span, Kind.BUFFER_STOP):
            marks.append(path(f"M{self.scale.x(end.m):.1f} -7v14", "track", end.name))
        for road in railway.on(span, Kind.LEVEL_CROSSING):
            marks.append(path(f"M{self.scale.x(road.m):.1f} -9v18", "road", road.name))
        return "".join(marks)

    def names(self, railway: Railway) -> str:
        """Each track's name, under it at the first free place."""
        marks = []
        for span in self.spans:
            name = span.track + _ARROWS[railway.tracks[span.track].direction]
            left, width = self.scale.across(span)
            room = width_of(name, True) + 4
            start = min(left, self.scale.width - room)
            tries = (start + step for step in range(0, max(round(width - room), 1), 20))
            x = next((x for x in tries if self.below.take(x, room)), None)
            marks.append("" if x is None else text(x, 32, name, "bold"))
        return "".join(marks)

    def signals(self, railway: Railway) -> str:
        signals = [signal for span in self.spans for signal in railway.on(span, Kind.SIGNAL)]
        if len(signals) * SIGNAL_PITCH > self.scale.width:
            self.is_thinned = True
            return ""
        signals.sort(key=lambda signal: signal.type is not SignalType.CONTROLLED)
        return "".join(map(self._signal, signals))

    def _signal(self, signal: Asset) -> str:
        x = self.scale.x(signal.m)
        kind = f"{signal.type} signal".replace("_", " ")
        title = f"{signal.name}: {kind}, {format_km(signal.m)} km"
        mast = path(f"M{x:.1f} 0v-21l{9 * signal.direction.sign} 5L{x:.1f} -11", kind, title)
        return mast + label(self.above, x, -25, signal.name, "faint", self.scale.width)


def rows_of(scale: Scale) -> list[Row]:
    """A track takes the first row that has room for it and its name."""
    rows: list[Row] = []
    for span in scale.window.spans:
        left, width = scale.across(span)
        width = max(width, width_of(span.track, True) + 20)
        left = min(left, scale.width - width)
        row = next((row for row in rows if row.room.take(left, width)), None)
        if row is None:
            rows.append(row := Row(scale))
            row.room.take(left, width)
        row.spans.append(span)
    return rows
