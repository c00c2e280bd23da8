"""What lies ahead of a spot, through every set of points and every join."""

from network.assets import Direction, Span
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
