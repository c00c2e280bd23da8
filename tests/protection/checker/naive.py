"""Every route into a worksite, found the slow and obvious way."""

from network.assets import WAYS, Kind, Span
from network.kilometres import parse_km
from protection.document import placements_of, spans_of

# Longer than any protection on a generated railway.
FURTHEST_M = 8000


def routes_into(railway, asked, plan):
    """Each is its spans, outward. Those that end at a clip or in a dead end carry no traffic."""
    any_way = asked.get("both_directions", False)
    clips = {(p["points"], p["track"], parse_km(p["km"])) for p in placements_of(plan)}
    clipped = {name for name, _, _ in clips}

    def may_come(track, out):
        return any_way or railway.tracks[track].direction.allows(out.opposite)

    def by_links(track, m, out, spans, left_m):
        for turn in railway.turns(track, m, out):
            spot = Span(turn.to_track, turn.to_m, turn.to_m)
            if turn.link.name not in clipped and may_come(turn.to_track, turn.to_way):
                yield from walk(spot.track, spot.from_m, turn.to_way, [*spans, spot], left_m - 1)

    def walk(track, m, out, spans, left_m):
        facing = railway.turns(track, m, out.opposite)
        if any((turn.link.name, track, m) in clips for turn in facing):
            return
        if left_m <= 0:
            yield spans
            return
        yield from by_links(track, m, out, spans, left_m)
        node = railway.next_node(track, m, out)
        if node is not None and may_come(track, out):
            run = Span.between(track, m, node)
            yield from walk(track, node, out, [*spans, run], left_m - abs(node - m))
        elif not (railway.turns(track, m, out) or railway.is_buffered(track, m, out)):
            yield from [spans] if may_come(track, out) else []

    for worksite in {*spans_of(asked["worksites"]), *spans_of(plan["stretches"])}:
        crossings = railway.on(worksite, Kind.CROSSING)
        for span in [worksite, *(end for each in crossings for end in railway.ends(each))]:
            for out in WAYS:
                yield from walk(span.track, span.end_toward(out), out, [], FURTHEST_M)
                for turn in railway.turns_on(span, out):
                    yield from by_links(turn.track, turn.m, out, [], FURTHEST_M)


def meets_protection(route, plan):
    """A route that comes through other work is the end of a route into that work."""
    stoppers = [
        (p["track"], parse_km(p["km"]))
        for p in placements_of(plan)
        if p["track_signals"] == 3 or p["item"] == "stop_sign"
    ]
    work = spans_of(plan["stretches"])
    first = [route[0].within(other) for other in work if route and route[0].overlaps(other)]
    return (
        any(span.contains(*spot) for span in route for spot in stoppers)
        or any(shared.from_m < shared.to_m for shared in first)
        or any(span.overlaps(other) for span in route[1:] for other in work)
    )
