"""Which worksites are protected as one."""

from collections.abc import Iterable

from network.assets import Asset, Kind, Span, merge_spans, overlap
from network.railway import Railway
from protection.route import Route

Stretches = tuple[tuple[Span, ...], ...]


def first_to_last(spans: Iterable[Span]) -> list[Span]:
    """One span for each track, from the start of its first span to the end of its last."""
    whole: dict[str, Span] = {}
    for span in sorted(spans):
        first = whole.get(span.track, span)
        whole[span.track] = Span(span.track, first.from_m, max(first.to_m, span.to_m))
    return list(whole.values())


def as_stretches(railway: Railway, spans: Iterable[Span]) -> Stretches:
    stretches: Stretches = ()
    for span in spans:
        stretches = _absorb(stretches, over_diamonds(railway, [span]))
    return stretches


def over_diamonds(railway: Railway, spans: list[Span]) -> list[Span]:
    """Adds the other track at each diamond, since work over a diamond is on both."""
    diamonds = [diamond for span in spans for diamond in railway.on(span, Kind.CROSSING)]
    return spans + [end for diamond in diamonds for end in railway.ends(diamond)]


def join_along(railway: Railway, stretches: Stretches, route: Route) -> Stretches:
    """The route ran into another worksite, so the two and the track between become one."""
    track, m, _ = route.step.at
    between = [Span(track, m, m), Span(route.entry.track, route.entry.m, route.entry.m)]
    between += [leg.span for leg in route.legs]
    return _absorb(stretches, over_diamonds(railway, between))


def join_through(stretches: Stretches, links: Iterable[Asset]) -> Stretches:
    """Worksites at both ends of a link touch, and so are one even if its points are clipped."""
    for link in links:
        ends = [Span(link.track, link.m, link.m), Span(link.to_track, link.to_m, link.to_m)]
        if all(any(overlap(stretch, [end]) for stretch in stretches) for end in ends):
            stretches = _absorb(stretches, ends)
    return stretches


def _absorb(stretches: Stretches, spans: list[Span]) -> Stretches:
    apart = []
    for stretch in stretches:
        if any(own.overlaps(span) for own in stretch for span in spans):
            spans = [*spans, *stretch]
        else:
            apart.append(stretch)
    return tuple(sorted([*apart, tuple(merge_spans(spans))]))
