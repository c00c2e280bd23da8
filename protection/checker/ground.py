"""GEN.P3 and P4: where track signals may lie."""

from collections.abc import Iterable

from network.assets import LINKS, Asset, Kind, Span
from network.railway import Railway
from protection.checker.breach import Breach
from protection.checker.plan import PEOPLE, Placement, Plan
from protection.checker.work import Work

# 20 m is too near, and 21 m is clear.
KEEP_OFF_M = 20
CONFINED = (Kind.TUNNEL, Kind.CUTTING)


class Ground:
    def __init__(
        self, railway: Railway, work: Work, plan: Plan, neighbours: Work | None = None
    ) -> None:
        self._neighbours = neighbours
        self._railway, self._work, self._plan = railway, work, plan
        self._surrounds: dict[Span, list[Span]] = {}

    def too_near(self, group: Placement, rule: str) -> list[Breach]:
        found = [(rule, name) for _, name in self._obstacles(group.spot, group, people=True)[:1]]
        if self.by_neighbours(group.spot):
            found.append(("GEN.39", "another authority's worksite"))
        return [
            group.breach(
                broken,
                f"has track signals within {KEEP_OFF_M} m of {name}. "
                f"Move it at least {KEEP_OFF_M + 1} m clear.",
            )
            for broken, name in found
        ]

    def by_neighbours(self, span: Span, within_m: int = KEEP_OFF_M) -> list[Span]:
        """GEN.39: the parts of the span that are this near another authority's worksite."""
        if not (self._neighbours and self._neighbours.spans):
            return []
        return [
            part.within(span)
            for near in self._railway.around(span, within_m)
            for site in self._neighbours.on(near)
            for part in self._railway.around(site, within_m)
            if part.overlaps(span)
        ]

    def confinement(self, span: Span) -> str | None:
        found = self._railway.on(span, *CONFINED)
        for link in self._railway.on(span, *LINKS):
            found += self._over(link.span)
        return f"{found[0].kind} {found[0].name}" if found else None

    def _over(self, metre: Span) -> list[Asset]:
        """The tunnels and cuttings over a metre, on any of the tracks that share it."""
        seen, heads = {metre}, [metre]
        while heads:
            for link in self._railway.on(heads.pop(), *LINKS):
                heads += set(self._railway.ends(link)) - seen
                seen.update(heads)
        return [asset for spot in sorted(seen) for asset in self._railway.on(spot, *CONFINED)]

    def room(
        self, span: Span, own: Placement | None, *, open_air: bool = False, people: bool = True
    ) -> list[Span]:
        """The parts of the span where the track signals of `own` could lie."""
        barred = [
            near
            for obstacle, _ in self._obstacles(span, own, people=people)
            for near in self.surround(obstacle)
        ]
        # Without `people` it is for a post, whose track signals may lie anywhere in 20 m of track.
        barred += self.by_neighbours(span, KEEP_OFF_M if people else 2 * KEEP_OFF_M)
        if open_air:
            barred += [asset.span for asset in self._railway.on(span, *CONFINED)]
            barred += [a.span for a in self._railway.on(span, *LINKS) if self._over(a.span)]
        return without(span, barred)

    def surround(self, span: Span) -> list[Span]:
        if span not in self._surrounds:
            self._surrounds[span] = self._railway.around(span, KEEP_OFF_M)
        return self._surrounds[span]

    def _obstacles(
        self, span: Span, own: Placement | None, *, people: bool
    ) -> list[tuple[Span, str]]:
        found = []
        for near in self.surround(span):
            found += [(a.span, f"platform {a.name}") for a in self._railway.on(near, Kind.PLATFORM)]
            found += [(work, "the worksite") for work in self._work.on(near)]
            found += [
                (other.spot, f"the {other}")
                for other in (self._plan.on(near) if people else ())
                if other.item in PEOPLE and other is not own
            ]
        return found


def without(span: Span, others: Iterable[Span]) -> list[Span]:
    left, from_m = [], span.from_m
    for other in sorted(other for other in others if other.overlaps(span)):
        if other.from_m > from_m:
            left.append(Span(span.track, from_m, other.from_m - 1))
        from_m = max(from_m, other.to_m + 1)
    return [*left, Span(span.track, from_m, span.to_m)] if from_m <= span.to_m else left
