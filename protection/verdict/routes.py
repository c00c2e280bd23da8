"""Walks outward from people, against the traffic, as far as the barriers."""

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from network.assets import Span
from network.railway import Railway
from protection.verdict.picture import Barrier
from protection.walk import End, Leg, Node, Step, Walker


class Reached(NamedTuple):
    """A length of track with no barrier between it and the people, or the end of such a route."""

    span: Span
    end: End | None = None


def walker_among(
    railway: Railway, places: Sequence[Span], barriers: Iterable[Barrier], *, any_direction: bool
) -> Walker:
    lies = {one.points: one.lie for one in barriers if one.points and one.lie}
    return Walker(railway, places, any_direction, clips=lies)


def walk(
    walker: Walker, first: Iterable[tuple[Node, Step]], barriers: Iterable[Barrier]
) -> Iterator[Reached]:
    """Follow every route from these steps until a barrier that faces its traffic."""
    stopping = [one for one in barriers if not one.points]

    def met_on(leg: Leg) -> list[int]:
        way = walker.traffic_way(leg.way)
        return [b.m for b in stopping if b.facing.allows(way) and leg.span.contains(b.track, b.m)]

    # A barrier on the very metre at which a route begins closes it, even through points.
    waiting = [step for node, step in first if not met_on(Leg(*node, node.m))]
    seen: set[Leg] = set()
    while waiting:
        step = waiting.pop()
        if not isinstance(leg := step.to, Leg):
            yield Reached(Span(step.at.track, step.at.m, step.at.m), leg)
        elif leg not in seen:
            seen.add(leg)
            if met := met_on(leg):
                yield Reached(
                    Span.between(leg.track, leg.m, min(met, key=lambda m: abs(m - leg.m)))
                )
            else:
                yield Reached(leg.span)
                waiting += walker.steps(leg.far_end)


def ways_out(walker: Walker) -> list[tuple[Node, Step]]:
    return [pair for span in walker.stretches for pair in walker.first_steps(span)]
