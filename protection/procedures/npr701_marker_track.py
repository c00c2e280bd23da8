"""GEN.39: a TOA's markers lie only on track that its blocking closes.

A marker may stand outside the limits, past a junction or a protecting signal. Traffic that never
enters the limits could run over it there, so more signals are held.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace

from network.assets import Asset, Kind, Span
from protection.ground import without
from protection.plan import Entry, Item, Placement, Plan, PlanWarning
from protection.procedures.npr701_entries import DISTANT_M, Entries, walk_out
from protection.stretches import over_diamonds
from protection.walk import End, Leg, Node, Step


class MarkerTrack:
    def __init__(self, entries: Entries) -> None:
        self.railway, self.limits = entries.job.railway, entries.limits
        # Nothing comes out of the limits, or through stabled traffic.
        self.walker = replace(
            entries.walker, stretches=[*self.limits, *entries.job.request.stabled]
        )
        self.closed = list(entries.closed)

    def close(self, plan: Plan) -> None:
        """Adds an entry for each way to a marker that is still open, and holds its signal."""
        markers = [p for p in plan.placements if p.track_signals]
        ways = [pair for marker in markers for pair in self._ways_to(marker.spot)]
        needed = self._signals_to_hold([step for _, step in ways])
        held: dict[Asset, Placement] = {}
        entries, closed = [], list[Leg]()
        for node, step in ways:
            for distance_m, closure in self._walk([step], needed.__contains__, closed):
                entry = Entry(node.track, node.m, node.way.opposite, None, None, at_marker=True)
                if isinstance(closure, Asset):
                    if closure not in held:
                        held[closure] = _hold(closure, entry, distance_m, plan)
                    entries.append(replace(entry, closed_by=held[closure]))
                elif _brings_traffic(closure):
                    entries.append(entry)
                    plan.warnings.append(entry.unprotected)
        plan.entries += sorted(dict.fromkeys(entries), key=lambda e: (e.track, e.m, e.text))
        plan.other_placements += held.values()
        self.closed += closed
        plan.exchange({marker: self._with_closed_band(marker) for marker in markers})

    def _ways_to(self, spot: Span) -> list[tuple[Node, Step]]:
        """The first steps against any traffic that could run over the spot."""
        return [
            (node, step)
            for metre in over_diamonds(self.railway, [spot])
            if not any(map(metre.overlaps, self.limits))
            for node, step in self.walker.first_steps(metre)
            if not self._is_closed(Leg(*node, node.m)) and step != Step(End.DEAD, node)
        ]

    def _is_closed(self, leg: Leg) -> bool:
        return any(own.way is leg.way and own.span.overlaps(leg.span) for own in self.closed)

    def _walk(
        self, first: list[Step], stops_at: Callable[[Asset], bool], walked: list[Leg] | None = None
    ) -> Iterator[tuple[int, Asset | Step]]:
        return walk_out(
            *(self.walker, first, lambda signal, _: stops_at(signal)),
            skips=self._is_closed,
            walked=walked,
        )

    def _is_open(self, first: list[Step], held: Callable[[Asset], bool] = lambda _: False) -> bool:
        return any(
            isinstance(end, Step) and _brings_traffic(end) for _, end in self._walk(first, held)
        )

    def _signals_to_hold(self, first: list[Step]) -> set[Asset]:
        """The nearest controlled signal on each way, unless no traffic can come up to it."""
        nearest = {end for _, end in self._walk(first, lambda _: True) if isinstance(end, Asset)}
        return {
            signal
            for signal in nearest
            if self._is_open(
                self.walker.steps(Node(signal.track, signal.m, signal.direction.opposite)),
                (nearest - {signal}).__contains__,
            )
        }

    def _with_closed_band(self, marker: Placement) -> Placement:
        band = [part for span in marker.band for part in without(span, self._open_parts(span))]
        return replace(marker, band=tuple(band))

    def _open_parts(self, span: Span) -> list[Span]:
        """A band has no points inside it, so one metre answers for each length between changes."""
        bounds = [span, *self.walker.stretches, *(leg.span for leg in self.closed)]
        bounds += [diamond.span for diamond in self.railway.on(span, Kind.CROSSING)]
        changes = {m for b in bounds for m in (b.from_m, b.to_m) if span.contains(b.track, m)}
        metres = [Span(span.track, m, m) for m in changes]
        return [
            part
            for part in metres + without(span, metres)
            if self._is_open([step for _, step in self._ways_to(replace(part, to_m=part.from_m))])
        ]


def _brings_traffic(last: Step) -> bool:
    return last.to in (End.EDGE, End.DEAD)


def _hold(signal: Asset, entry: Entry, distance_m: int, plan: Plan) -> Placement:
    if distance_m > DISTANT_M:
        message = (
            f"Protecting signal {signal.name} is {distance_m} m from the marker at {entry.place}. "
            "The authority relies on all the track between them, and does not hold it."
        )
        plan.warnings.append(PlanWarning("distant_signal", "GEN.31", message))
    return Placement(
        *(Item.SIGNAL_AT_STOP, signal.track, signal.m, signal.direction, signal),
        rule="GEN.39",
        why=f"{signal.name} is the nearest controlled signal that keeps traffic off the track "
        f"signals at {entry.place}",
    )
