"""The one function that says who is exposed. It is pure: all that it knows is in the picture."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum, auto

from network.assets import WAYS, Span, Turn, overlap
from network.kilometres import format_km
from network.railway import Railway
from protection.verdict.picture import Barrier, BarrierState, People, Picture
from protection.verdict.routes import walk, walker_among, ways_out
from protection.walk import End, Node, Setting


class Cause(StrEnum):
    MOVEMENT = auto()
    BARRIER_OPEN = auto()
    BARRIER_MISSING = auto()
    ROUTE_OPEN = auto()


@dataclass(frozen=True, slots=True)
class Exposure:
    authority: str
    cause: Cause
    reason: str


def exposures(picture: Picture) -> list[Exposure]:
    """Each way in which traffic could reach anyone. None means that they are all protected."""
    return [
        Exposure(people.authority, cause, reason)
        for people in picture.people
        for cause, reason in dict.fromkeys(_of(picture, people))
    ]


def _of(picture: Picture, people: People) -> Iterator[tuple[Cause, str]]:
    for movement in picture.movements:
        if overlap(movement.path, list(people.places)):
            yield Cause.MOVEMENT, movement.warning
    for barrier in people.barriers:
        if barrier.state is BarrierState.OPEN:
            yield Cause.BARRIER_OPEN, f"Open for {barrier.open_for}: {barrier.name}."
        elif barrier.state is BarrierState.NOT_PLACED:
            yield Cause.BARRIER_MISSING, f"Not in place: {barrier.name}."
    # Each barrier that is not in place has been named. This asks whether they are enough.
    for reason in _open_routes(picture, people):
        yield Cause.ROUTE_OPEN, reason


def _open_routes(picture: Picture, people: People) -> Iterator[str]:
    railway = picture.railway
    if unknown := [span.track for span in people.places if span.track not in railway.tracks]:
        yield f"{unknown[0]} is no longer on the map."
        return
    walker = walker_among(
        railway, people.places, people.barriers, any_direction=people.any_direction
    )
    for spot, end in walk(walker, ways_out(walker), people.barriers):
        if end is End.EDGE or (end is End.DEAD and not overlap([spot], list(people.held))):
            yield f"Nothing stops traffic that comes from {_in_words(spot)}."
            break
    for clip in (*people.barriers, *picture.other_clips):
        if clip.points and clip.lie:
            if walker.clips.get(clip.points, clip.lie) is not clip.lie:
                yield f"Points {clip.points.name} are needed both ways at once."
            if any(_sends_traffic_in(railway, turn, people) for turn in _forced_by(railway, clip)):
                yield f"Points {clip.points.name} send traffic toward the work, the wrong way."


def _forced_by(railway: Railway, clip: Barrier) -> Iterator[Turn]:
    """The turns by which a clip puts ordinary traffic on to a track the wrong way (GEN.33)."""
    points = clip.points
    if points is None or clip.lie is not Setting.LINK:
        return
    for track, m in ((points.track, points.m), (points.to_track, points.to_m)):
        for way in WAYS:
            for turn in railway.turns(track, m, way):
                is_met = turn.link == points and railway.tracks[track].direction.allows(way)
                if is_met and not railway.tracks[turn.to_track].direction.allows(turn.to_way):
                    yield turn


def _sends_traffic_in(railway: Railway, turn: Turn, people: People) -> bool:
    barriers: Sequence[Barrier] = people.barriers
    outward = walker_among(railway, (), barriers, any_direction=people.any_direction)
    before = Node(turn.track, turn.m, turn.way.opposite)
    coming = walk(outward, [(before, step) for step in outward.steps(before)], barriers)
    if not any(end in (End.EDGE, End.DEAD) for _, end in coming):
        return False
    onward = replace(outward, any_direction=True, onward=True)
    after = Node(turn.to_track, turn.to_m, turn.to_way)
    run = walk(onward, [(after, step) for step in onward.steps(after)], barriers)
    return overlap((span for span, _ in run), list(people.places))


def _in_words(spot: Span) -> str:
    return f"{spot.track} {format_km(spot.from_m)} km"
