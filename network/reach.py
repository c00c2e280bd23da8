"""What lies ahead of a stretch or behind it, through every set of points and every join."""

from collections.abc import Callable

from network.assets import WAYS, Asset, Direction, Kind, SignalType, Span, merge_spans
from network.railway import Railway


def lies_ahead(railway: Railway, span: Span, way: Direction, track: str, m: int) -> bool:
    """Whether the spot is at or beyond the span's end, moving `way` and never reversing.

    On the span's own track only kilometres count: round a loop, everything lies ahead.
    """
    end_m = span.end_toward(way)
    if track == span.track:
        return (m - end_m) * way.sign >= 0
    heads, seen = [(span.track, end_m, way)], set()
    while heads:
        head = heads.pop()
        if head in seen:
            continue
        seen.add(head)
        on, from_m, going = head
        ahead = Span.between(on, from_m, railway.extent(on).end_toward(going))
        if ahead.contains(track, m):
            return True
        turns = railway.turns_on(ahead, going)
        heads += [(t.to_track, t.to_m, t.to_way) for t in turns if t.to_track != span.track]
    return False


def guarding_signals(railway: Railway, span: Span) -> list[Asset]:
    """The last controlled signal on each route into the span."""
    found: list[Asset] = []
    # Each head walks against the traffic that it looks for.
    heads, seen = [(span.track, span.end_toward(way), way) for way in WAYS], set()
    heads += [(t.to_track, t.to_m, t.to_way) for way in WAYS for t in railway.turns_on(span, way)]
    while heads:
        head = heads.pop()
        track, m, way = head
        if head in seen or not railway.track(track).direction.allows(way.opposite):
            continue
        seen.add(head)
        back = Span.between(track, m, railway.extent(track).end_toward(way))
        signals = [
            signal
            for signal in railway.on(back, Kind.SIGNAL)
            if signal.type is SignalType.CONTROLLED
            and signal.direction is way.opposite
            and not span.overlaps(signal.span)
        ]
        if signals:
            found.append(min(signals, key=lambda signal: abs(signal.m - m)))
            back = Span.between(track, m, found[-1].m)
        heads += [(t.to_track, t.to_m, t.to_way) for t in railway.turns_on(back, way)]
    return list(dict.fromkeys(found))


def up_to_signals(
    railway: Railway, span: Span, way: Direction, stops: Callable[[Asset, Direction], bool]
) -> list[Span]:
    """The track beyond a span, going `way` by every route, as far as a signal that `stops`.

    `stops` is given each signal, and the way that the walk is going there.
    """
    found: list[Span] = []
    heads, seen = [(span.track, span.end_toward(way), way)], set()
    heads += [(t.to_track, t.to_m, t.to_way) for t in railway.turns_on(span, way)]
    while heads:
        head = heads.pop()
        track, m, going = head
        if head in seen:
            continue
        seen.add(head)
        ahead = Span.between(track, m, railway.extent(track).end_toward(going))
        signals = [
            signal.m
            for signal in railway.on(ahead, Kind.SIGNAL)
            if stops(signal, going) and not span.overlaps(signal.span)
        ]
        if signals:
            ahead = Span.between(track, m, min(signals, key=lambda at: abs(at - m)))
        found.append(ahead)
        heads += [(t.to_track, t.to_m, t.to_way) for t in railway.turns_on(ahead, going)]
    return merge_spans(found)
