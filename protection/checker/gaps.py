"""Worksites that are protected as one, because one lies inside the other's protection."""

from network.assets import Span
from protection.checker.ground import without
from protection.checker.routes import Route


def track_between(routes: list[Route], claimed: list[Span]) -> list[Span]:
    """The track between stretches that are protected as one.

    If two routes join the same stretches, either will do, so the one that the plan claims is used.
    """
    gaps = [_track_under(route, claimed) for route in routes]
    chosen = [gap for gap in gaps if not any(without(span, claimed) for span in gap)]
    return [span for gap in chosen or gaps for span in gap]


def _track_under(last: Route, claimed: list[Span]) -> list[Span]:
    """The track that a route runs over. Spans on one track overlap, so that they will merge."""
    spans, walked = [], set()
    onward, route = last.piece.work_met, last
    while True:
        piece = route.piece
        spans.append(piece.span)
        next_m = piece.last_m + piece.out.sign
        if onward and onward.contains(piece.track, next_m):
            spans.append(Span.between(piece.track, piece.last_m, next_m))
        if not route.parents:
            return spans
        walked.add(route)
        own = [p for p in route.parents if p not in walked and not without(p.piece.span, claimed)]
        onward, route = piece.span, (own or route.parents)[0]
