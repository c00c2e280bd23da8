"""Checks on how the track is laid out: where it leads, and what covers it."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import pairwise

from network.assets import WAYS, Asset, Direction, Kind, Span, merge_spans
from network.findings import Findings
from network.kilometres import format_km

NEARLY_M = 50
# Different lines have unrelated kilometres, so they must match more closely to be reported.
NEARLY_ACROSS_LINES_M = 10
LONG_STRETCH_M = 20_000


class Layout:
    def __init__(
        self, tracks: dict[str, Asset], by_kind: Mapping[Kind, list[Asset]], findings: Findings
    ) -> None:
        self.tracks = tracks
        self.by_kind = by_kind
        self.findings = findings
        self.links = [*by_kind[Kind.POINTS], *by_kind[Kind.JOIN]]
        # Where traffic can leave each track, and the way that it is moving.
        self.exits: dict[str, set[tuple[int, Direction]]] = defaultdict(set)
        for link in self.links:
            self.exits[link.track].add((link.m, link.direction))
            self.exits[link.to_track].add((link.to_m, link.to_direction.opposite))

    def check(self) -> None:
        self.links_off_the_end()
        self.ends_that_nearly_meet()
        self.track_on_no_panel()
        self.signals_against_traffic()
        self.stretches_with_no_signal()

    def links_off_the_end(self) -> None:
        for link in self.links:
            track, way = self.tracks.get(link.to_track), link.to_direction
            if (
                track
                and link.to_m == (track.to_m if way is Direction.INCREASING else track.m)
                and (link.to_m, way) not in self.exits[track.name]
            ):
                message = (
                    f"{link.name} leads nowhere: {track.name} ends at {format_km(link.to_m)} km "
                    f"for {way} traffic. If traffic goes on along it, to_direction is "
                    f"{way.opposite}."
                )
                self.findings.error(link.row, "to_direction", message, "points_to_nowhere")

    def ends_that_nearly_meet(self) -> None:
        """Warns of likely missing links.

        An unlinked end is the edge of the map, and refuses plans.
        """
        open_ends = list(self._open_ends())
        starts = sorted((m, t.name) for t, m, way in open_ends if way is Direction.DECREASING)
        starts_on_line: dict[str, list[tuple[int, str]]] = defaultdict(list)
        for start in starts:
            starts_on_line[self.tracks[start[1]].line].append(start)
        for track, m, way in open_ends:
            column = "to_km" if way is Direction.INCREASING else "km"
            short_m = [abs(m - at) for at, going in self.exits[track.name] if going is way]
            if 0 < min(short_m, default=0) <= NEARLY_M < track.to_m - track.m:
                message = (
                    f"{track.name} runs on {min(short_m)} m past its last points or join, to "
                    f"{format_km(m)} km, which is then the edge of the map. End it there, or add "
                    "a buffer stop."
                )
                self.findings.warn(track.row, column, message, "ends_nearly_meet")
            elif way is Direction.INCREASING and (
                near := _nearest(starts_on_line[track.line], track, NEARLY_M)
                or _nearest(starts, track, NEARLY_ACROSS_LINES_M)
            ):
                message = (
                    f"{track.name} ends at {format_km(m)} km and {near[1]} starts at "
                    f"{format_km(near[0])} km, but nothing links them. If they meet, add a join."
                )
                self.findings.warn(track.row, column, message, "ends_nearly_meet")

    def _open_ends(self) -> Iterator[tuple[Asset, int, Direction]]:
        stops: dict[str, list[int]] = defaultdict(list)
        for stop in self.by_kind[Kind.BUFFER_STOP]:
            stops[stop.track].append(stop.m)
        for track in self.tracks.values():
            for way, m in zip(WAYS, (track.to_m, track.m), strict=True):
                is_buffered = any(abs(at - m) <= NEARLY_M for at in stops.get(track.name, ()))
                if not is_buffered and (m, way) not in self.exits[track.name]:
                    yield track, m, way

    def track_on_no_panel(self) -> None:
        on_track: dict[str, list[Span]] = defaultdict(list)
        on_line: dict[str, list[Span]] = defaultdict(list)
        for panel in self.by_kind[Kind.PANEL]:
            spans = on_track[panel.track] if panel.track else on_line[panel.line]
            spans.append(Span("", panel.m, panel.to_m))
        on_line = {line: merge_spans(spans) for line, spans in on_line.items()}
        for track in self.tracks.values() if self.by_kind[Kind.PANEL] else ():
            reached_m, next_m = track.m, track.to_m
            for span in sorted([*on_track.get(track.name, ()), *on_line.get(track.line, ())]):
                if span.from_m > reached_m:
                    next_m = min(span.from_m, track.to_m)
                    break
                reached_m = max(reached_m, span.to_m)
            if reached_m < track.to_m:
                gap = Span(track.name, reached_m, next_m)
                message = f"{gap} is on no panel, so nobody can issue it."
                self.findings.warn(track.row, "name", message, "no_panel")

    def signals_against_traffic(self) -> None:
        against: dict[str, list[Asset]] = defaultdict(list)
        for signal in self.by_kind[Kind.SIGNAL]:
            track = self.tracks.get(signal.track)
            if track and not track.direction.allows(signal.direction):
                against[track.name].append(signal)
        for name, signals in against.items():
            self.findings.warn(
                signals[0].row,
                "direction",
                f"{len(signals)} of the signals on one-way track {name} face against its traffic, "
                f"starting with {signals[0].name}. They protect only a both-directions request.",
                "against_traffic",
            )

    def stretches_with_no_signal(self) -> None:
        long = {n: [t.m, t.to_m] for n, t in self.tracks.items() if t.to_m - t.m > LONG_STRETCH_M}
        for signal in self.by_kind[Kind.SIGNAL]:
            if signal.track in long and signal.can_show_stop:
                track = self.tracks[signal.track]
                if track.direction.allows(signal.direction) and track.m <= signal.m <= track.to_m:
                    long[track.name].append(signal.m)
        for name, places in long.items():
            for from_m, to_m in pairwise(sorted(places)):
                if to_m - from_m > LONG_STRETCH_M:
                    message = (
                        f"{Span(name, from_m, to_m)} has no signal that can stop its traffic. "
                        "Check that none is missing."
                    )
                    self.findings.warn(self.tracks[name].row, "name", message, "no_signal")


def _nearest(starts: list[tuple[int, str]], track: Asset, within_m: int) -> tuple[int, str] | None:
    """The start of another track that is closest to this one's end, and not alongside its start."""
    at = bisect_left(starts, (track.to_m, ""))
    near = [
        (m, name)
        for m, name in starts[max(at - 1, 0) : at + 1]
        if abs(m - track.to_m) <= within_m and m > track.m
    ]
    return min(near, key=lambda start: abs(start[0] - track.to_m), default=None)
