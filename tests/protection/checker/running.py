"""Runs trains in from the edges of the map, over the points as the plan's clips leave them."""

from network.assets import WAYS, Direction, Kind, Span, overlap
from network.kilometres import parse_km
from protection.document import placements_of, spans_of


def trains_into_the_work(railway, asked, plan):
    """The track on which each train meets a worksite with nothing before it to stop it.

    A train keeps to each track's direction, unless a clip leaves it no other way. It may
    reverse as soon as it is over points that lead to a buffer stop within 1000 m.
    """
    placements, work = placements_of(plan), spans_of(asked["worksites"])
    lies = {p["points"]: p["lie"] for p in placements if p["points"]}
    stoppers = [
        Span(p["track"], *[parse_km(p["km"])] * 2)
        for p in placements
        if p["track_signals"] == 3 or p["item"] in ("stop_sign", "inner_handsignaller")
    ]

    def may_run(track, way):
        return asked.get("both_directions") or railway.tracks[track].direction.allows(way)

    trains = [
        (name, m, way, False)
        for name, track in railway.tracks.items()
        for way in WAYS
        for m in [track.span.end_toward(way.opposite)]
        if not railway.turns(name, m, way.opposite)
        and not railway.on(Span(name, m, m), Kind.BUFFER_STOP)
    ]
    seen, arrivals = set(), []
    while trains:
        track, m, way, is_forced = train = trains.pop()
        if train in seen:
            continue
        seen.add(train)
        turns, next_m = railway.turns(track, m, way), railway.next_node(track, m, way)
        if _can_reverse(railway, track, m, way):
            trains.append((track, m, way.opposite, False))
        turned = [turn for turn in turns if lies.get(turn.link.name) == "turnout"]
        for turn in turned or [turn for turn in turns if turn.link.name not in lies]:
            is_diverted = bool(turned) and next_m is not None and may_run(track, way)
            there = Span(turn.to_track, turn.to_m, turn.to_m)
            if not is_diverted and not may_run(track, way):
                continue
            if not overlap([there], stoppers):
                trains.append((turn.to_track, turn.to_m, turn.to_way, is_diverted))
        if next_m is None or turned or not (is_forced or may_run(track, way)):
            continue
        run = Span.between(track, m, next_m)
        met = [
            (abs(span.within(run).end_toward(way.opposite) - m), span in work)
            for span in stoppers + work
            if span.overlaps(run)
        ]
        if not met:
            trains.append((track, next_m, way, is_forced))
        elif min(met)[1]:
            arrivals.append(run)
    return arrivals


def _can_reverse(railway, track, m, way):
    ahead = Span.between(track, m + way.sign, m + 1000 * way.sign)
    is_two_way = railway.tracks[track].direction is Direction.BOTH
    return (
        is_two_way and railway.turns(track, m, way.opposite) and railway.on(ahead, Kind.BUFFER_STOP)
    )
