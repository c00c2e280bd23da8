"""The control graph: kilometres down the page, and time across it."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import datetime
from itertools import combinations, product
from typing import NamedTuple

from network.assets import Kind, Span
from network.railway import Railway
from protection.mimic.marks import Lane, km_ticks, path, rect, text
from protection.mimic.windows import Window
from protection.schematic.lettering import width_of, xml

WIDTH, LEFT, RIGHT, TOP, FOOT = 1400, 190, 16, 34, 12
LABEL_PITCH = 13
KEY = (
    ("asked", "Requested"),
    ("held", "Held"),
    ("in-force", "In force"),
    ("booked", "Still to run"),
    ("suspended", "Suspended"),
    ("moving", "Traffic moving, or the line obstructed"),
    ("clash", "Clash"),
)
_PATTERNS = (
    '<defs><pattern id="suspended" width="7" height="7" patternUnits="userSpaceOnUse">'
    '<path d="M0 7L7 0" class="hatch"/></pattern>'
    '<pattern id="clash" width="8" height="8" patternUnits="userSpaceOnUse">'
    '<path d="M0 8L8 0M0 0L8 8" class="hatch alert"/></pattern></defs>'
)


class Period(NamedTuple):
    # asked, held, in-force, moving, suspended, booked or reported.
    kind: str
    words: str
    since: datetime
    until: datetime


@dataclass(frozen=True)
class Booking:
    number: str
    address: str
    words: str
    held: Sequence[Span]
    periods: Sequence[Period]
    # The numbers of those that want the same track at the same time (GEN.13).
    clashes: frozenset[str] = frozenset()


@dataclass(frozen=True)
class Graph:
    window: Window
    since: datetime
    until: datetime
    height: int

    def x(self, at: datetime) -> float:
        part = (at - self.since) / (self.until - self.since)
        return LEFT + min(max(part, 0), 1) * (WIDTH - LEFT - RIGHT)

    def y(self, m: int) -> float:
        part = (m - self.window.from_m) / self.window.length_m
        return TOP + min(max(part, 0), 1) * (self.height - TOP - FOOT)

    def box(self, span: Span, since: datetime, until: datetime, kind: str, title: str) -> str:
        if until < self.since or since > self.until:
            return ""
        x, y = self.x(since), self.y(span.from_m)
        width, height = max(self.x(until) - x, 2), max(self.y(span.to_m) - y, 5)
        return rect(x, y, width, height, kind, title)

    def on(self, booking: Booking) -> list[Span]:
        return [
            span.within(shown)
            for shown in self.window.spans
            for span in booking.held
            if span.overlaps(shown)
        ]

    def draw(
        self,
        railway: Railway,
        bookings: Sequence[Booking],
        hours: Sequence[tuple[datetime, str]],
        now: datetime,
    ) -> str:
        shown = {one.number: spans for one in bookings if (spans := self.on(one))}
        bookings = [one for one in bookings if one.number in shown]
        marks = [*self._axes(railway, hours)]
        for one in bookings:
            boxes = (
                self.box(span, p.since, p.until, p.kind, f"{one.number}, {span}: {p.words}")
                for span in shown[one.number]
                for p in one.periods
            )
            where = f'data-opens="{xml(one.address)}" data-number="{one.number}"'
            marks.append(f"<g {where}>{''.join(boxes)}</g>")
        marks += self._clashes([one for one in bookings if one.clashes], shown)
        if self.since <= now <= self.until:
            marks.append(path(f"M{self.x(now):.1f} 12V{self.height - FOOT}", "now"))
            marks.append(text(self.x(now) - 12, 10, "Now", "bold"))
        marks += self._labels(bookings, shown)
        name = f"Control graph of {self.window.line.name}. The table below has the same facts."
        return (
            f'<svg viewBox="0 0 {WIDTH} {self.height}" class="mimic graph" role="img" '
            f'aria-label="{xml(name)}">{_PATTERNS}{"".join(marks)}</svg>'
        )

    def _axes(self, railway: Railway, hours: Sequence[tuple[datetime, str]]) -> Iterator[str]:
        for at, words in hours:
            yield path(f"M{self.x(at):.1f} {TOP - 5}V{self.height - FOOT}", "grid")
            yield text(min(self.x(at) - 15, WIDTH - 34), TOP - 9, words, "faint")
        for m, figure in km_ticks(self.window.from_m, self.window.to_m, self.height / 36):
            yield path(f"M{LEFT - 4} {self.y(m):.1f}H{WIDTH - RIGHT}", "grid")
            yield text(LEFT - 8 - width_of(figure), self.y(m) + 4, figure, "faint")
        yield text(LEFT - 42, TOP - 20, "km", "faint")
        lane = Lane(2)
        for span in self.window.spans:
            for place in railway.on(span, Kind.STATION, Kind.PLATFORM):
                if lane.take(self.y(place.m) - 6, 12):
                    yield text(4, self.y(place.m) + 4, place.name[:22], "place")

    def _clashes(self, bookings: list[Booking], shown: dict[str, list[Span]]) -> Iterator[str]:
        for one, other in combinations(bookings, 2):
            if other.number not in one.clashes:
                continue
            since = max(one.periods[0].since, other.periods[0].since)
            until = min(one.periods[-1].until, other.periods[-1].until)
            title = f"Clash: {one.number} and {other.number}"
            for span in shown[one.number]:
                for rival in filter(span.overlaps, shown[other.number]):
                    yield self.box(span.within(rival), since, until, "clash", title)

    def _labels(self, bookings: Sequence[Booking], shown: dict[str, list[Span]]) -> Iterator[str]:
        """Each booking's label, slid along its box to the first free place."""
        taken: list[tuple[float, float, float]] = []
        for one in bookings:
            span, words = shown[one.number][0], f"{one.number} {one.words}"
            width, start = width_of(words, True), round(self.x(one.periods[0].since)) + 5
            lefts = range(start, max(round(self.x(one.periods[-1].until)) - 40, start + 1), 30)
            top, foot = sorted((self.y(span.from_m), self.y(span.to_m)))
            # A thin box would strike its own label through.
            middle = (top + foot) / 2 if foot - top > LABEL_PITCH else foot + LABEL_PITCH - 3
            near = [label for label in taken if abs(label[2] - middle) < 2 * LABEL_PITCH]
            for y, left in product((middle, middle + LABEL_PITCH), lefts):
                x = min(left, WIDTH - width - 2)
                if all(b < x or x + width < a or abs(at - y) >= LABEL_PITCH for a, b, at in near):
                    taken.append((x - 6, x + width + 6, y))
                    yield text(x, y + 4, words, "bold")
                    break
