"""Where railway track signals may lie."""

from collections.abc import Iterable, Sequence
from enum import IntEnum

from network.assets import LINKS, Asset, Direction, Kind, Span, merge_spans
from network.railway import Railway
from protection.plan import Item, Placement

KEEP_CLEAR_M = 20
# The item that is looking for a spot, and the direction of the traffic that it faces.
Claimant = tuple[Item | None, Direction]


class Footing(IntEnum):
    """How strict a search for a spot is."""

    ANYWHERE = 0
    ALLOWED = 1  # GEN.P3: away from platforms and workers
    IN_THE_OPEN = 2  # GEN.P4: out of tunnels and cuttings as well


class Ground:
    def __init__(
        self,
        railway: Railway,
        worksites: Iterable[Span],
        posts: Iterable[Placement],
        neighbours: Sequence[Span] = (),
    ) -> None:
        self.railway = railway
        self._around: dict[Span, list[Span]] = {}
        self._worksites = [near for site in worksites for near in self._near(site)]
        self.by_neighbours = [near for site in neighbours for near in self._near(site)]
        # GEN.39: a post's own track signals may lie anywhere in the 20 m past it, and so all of
        # that must be clear. It is, if any metre of it is twice as far off.
        self._by_neighbours_for_a_post = [
            near for site in neighbours for near in railway.around(site, 2 * KEEP_CLEAR_M)
        ]
        self._posts = {post: self._near(post.spot) for post in posts}
        self._known: dict[tuple[Span, Footing, bool, Claimant | None], list[Span]] = {}

    def _near(self, span: Span) -> list[Span]:
        if span not in self._around:
            self._around[span] = self.railway.around(span, KEEP_CLEAR_M)
        return self._around[span]

    def good(
        self,
        span: Span,
        footing: Footing,
        *,
        own_post: bool = False,
        claimant: Claimant | None = None,
    ) -> list[Span]:
        """The parts of the span where track signals may lie.

        `own_post` is for a Handsignaller's own group, which need not keep clear of people.
        """
        key = (span, footing, own_post, claimant if self._posts else None)
        if key not in self._known:
            self._known[key] = without(span, self._ruled_out(*key))
        return self._known[key]

    def _ruled_out(
        self, span: Span, footing: Footing, own_post: bool, claimant: Claimant | None
    ) -> list[Span]:
        ruled_out: list[Span] = []
        if footing >= Footing.ALLOWED:
            ruled_out += self._worksites
            ruled_out += self._by_neighbours_for_a_post if own_post else self.by_neighbours
            for post, spans in () if own_post else self._posts.items():
                # A post that chose its own spot keeps it, and may serve another route there.
                keeps = [post.spot] if post.band and claimant == (post.item, post.facing) else []
                ruled_out += [part for near in spans for part in without(near, keeps)]
            for near in self._near(span):
                for platform in self.railway.on(near, Kind.PLATFORM):
                    ruled_out += self._near(platform.span)
        if footing >= Footing.IN_THE_OPEN:
            ruled_out += [part for part, _ in confined_parts(self.railway, span)]
        return ruled_out

    def obstacle(self, spot: Span) -> str:
        """What rules out this spot for track signals, in words."""
        for near in self._near(spot):
            for platform in self.railway.on(near, Kind.PLATFORM):
                return f"platform {platform.name}"
        if any(map(spot.overlaps, self.by_neighbours)):
            return "another authority's worksite"
        for _, place in confined_parts(self.railway, spot):
            return f"{place.kind} {place.name}"
        return "the place of other workers"


def confined_parts(railway: Railway, span: Span) -> list[tuple[Span, Asset]]:
    """GEN.P4: each tunnel or cutting over the span, and where it lies on the span's track.

    The metre of points, a join or a diamond is on every track that meets there.
    """
    found = [(place.span, place) for place in railway.on(span, Kind.TUNNEL, Kind.CUTTING)]
    for link in railway.on(span, *LINKS):
        same = [link.span]
        for spot in same:
            ends = (end for other in railway.on(spot, *LINKS) for end in railway.ends(other))
            same += [end for end in dict.fromkeys(ends) if end not in same]
        for spot in same[1:]:
            found += [(link.span, place) for place in railway.on(spot, Kind.TUNNEL, Kind.CUTTING)]
    return found


def without(span: Span, holes: list[Span]) -> list[Span]:
    parts, from_m = [], span.from_m
    for hole in merge_spans(hole for hole in holes if hole.overlaps(span)):
        if from_m < hole.from_m:
            parts.append(Span(span.track, from_m, hole.from_m - 1))
        from_m = hole.to_m + 1
    return [*parts, Span(span.track, from_m, span.to_m)] if from_m <= span.to_m else parts
