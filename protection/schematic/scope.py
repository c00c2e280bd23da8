"""Which track a plan's drawing shows."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from network.assets import Direction, Kind, Span, merge_spans
from network.kilometres import parse_km
from network.railway import Railway
from protection.document import PlacementDoc, PlanDoc, placements_of, spans_of
from protection.procedures import RULES
from protection.stretches import first_to_last

MARGIN_M = 400
_MOST_LEGS = 500


@dataclass(frozen=True)
class Scope:
    worksites: list[Span]
    held: list[Span]
    placements: list[PlacementDoc]
    open_tracks: list[str]
    # One unbroken length of each track, the worksites' tracks first.
    shown: dict[str, Span]
    limits: list[Span]
    stabled: list[Span]
    # An emergency has an obstruction where the other procedures have a worksite.
    work_name: str
    restrictions: Sequence[tuple[Span, str]] = ()

    def shows(self, spot: Span) -> bool:
        return spot.track in self.shown and self.shown[spot.track].overlaps(spot)

    def holds(self, span: Span) -> bool:
        return any(held.overlaps(span) for held in self.held)


def spot_of(placement: PlacementDoc) -> Span:
    m = parse_km(placement["km"])
    return Span(placement["track"], m, m)


def work_name(plan: PlanDoc) -> str:
    return RULES[plan["procedure"]].work_name


def scope_of(railway: Railway, plan: PlanDoc) -> Scope:
    stretches, held = spans_of(plan["stretches"]), spans_of(plan["held"])
    worksites = spans_of(plan["worksites"]) or stretches
    # A worksite over a diamond is on the other track too.
    across = [
        end
        for span in worksites
        for diamond in railway.on(span, Kind.CROSSING)
        for end in railway.ends(diamond)
    ]
    placements = placements_of(plan)
    limits, stabled = spans_of(plan["limits"]), spans_of(plan["request"].get("stabled", []))
    core = [*worksites, *across, *stretches, *held, *stabled, *map(spot_of, placements)]
    held_tracks = {span.track for span in held}
    for placement in placements:
        if placement["track"] not in held_tracks:
            core += _way_back(railway, placement, held)
    shown = {
        span.track: Span(span.track, span.from_m - MARGIN_M, span.to_m + MARGIN_M).within(
            railway.extent(span.track)
        )
        for span in first_to_last(core)
    }
    alongside = []
    for span in stretches or limits:
        own = shown[span.track]
        alongside += [
            Span(track.name, own.from_m, own.to_m).within(track.span)
            for track in railway.beside(span)
        ]
    shown = {span.track: span for span in first_to_last([*shown.values(), *alongside])}
    order = dict.fromkeys(span.track for span in [*core, *alongside])
    return Scope(
        merge_spans(worksites + across),
        held,
        placements,
        plan["open_tracks"],
        {track: shown[track] for track in order},
        limits,
        stabled,
        work_name(plan),
    )


def _way_back(railway: Railway, placement: PlacementDoc, held: list[Span]) -> list[Span]:
    """The track from a post beyond the held track back to it, so that the two are drawn joined."""
    spot, facing = spot_of(placement), Direction(placement["facing"])
    if facing is Direction.BOTH:
        return []
    heads: deque[tuple[str, int, Direction, list[Span]]] = deque()
    heads.append((spot.track, spot.from_m, facing.opposite, []))
    seen: set[tuple[str, int, Direction]] = set()
    while heads and len(seen) < _MOST_LEGS:
        track, m, way, walked = heads.popleft()
        if (track, m, way) in seen:
            continue
        seen.add((track, m, way))
        ahead = Span.between(track, m, railway.extent(track).end_toward(way))
        if any(span.overlaps(ahead) for span in held):
            return [*walked, Span(track, m, m)]
        heads += [
            (turn.to_track, turn.to_m, turn.to_way, [*walked, Span.between(track, m, turn.m)])
            for turn in railway.turns_on(ahead, way)
        ]
    return []
