"""One request on one railway, while it is being planned."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from functools import cached_property

from network.assets import Asset, Span
from network.railway import Railway
from protection.ground import Ground
from protection.headshunts import find_reversals
from protection.plan import Placement
from protection.plan_request import PlanRequest
from protection.route import Route, Surroundings, Watch
from protection.stretches import over_diamonds
from protection.survey import Answer, Survey, survey
from protection.walk import End, Node, Setting, Step, Walker


@dataclass(frozen=True)
class Job:
    """A request being planned. Each stretch is the spans that are protected as one worksite."""

    railway: Railway
    request: PlanRequest
    stretches: tuple[tuple[Span, ...], ...]
    any_direction: bool
    clips: dict[Asset, Setting] = field(default_factory=dict)
    posts: tuple[Placement, ...] = ()
    trains_reverse: bool = True

    @cached_property
    def spans(self) -> list[Span]:
        return [span for stretch in self.stretches for span in stretch]

    @cached_property
    def ground(self) -> Ground:
        neighbours = over_diamonds(self.railway, [one.span for one in self.request.neighbours])
        return Ground(self.railway, self.spans, self.posts, neighbours)

    @cached_property
    def walker(self) -> Walker:
        walker = Walker(self.railway, self.spans, self.any_direction, clips=self.clips)
        if not self.trains_reverse:
            return walker
        reversals = find_reversals(walker, both_directions=self.request.both_directions)
        return replace(walker, reversals=reversals)

    @cached_property
    def either_way(self) -> "Job":
        """The same job, with traffic free to run the wrong way."""
        return replace(self, any_direction=True)

    def ways_in(self, stretch: Iterable[Span]) -> list[tuple[Node, Step]]:
        own = list(stretch)
        return [
            (node, step)
            for span in own
            for node, step in self.walker.first_steps(span)
            if step.to is not End.WORKSITE or not any(s.contains(*step.at[:2]) for s in own)
        ]

    def ask_approaches(
        self, stretch: tuple[Span, ...], watch: Watch, ask: Callable[[Route], Answer]
    ) -> Survey[Answer]:
        around = Surroundings(self.walker, self.ground, list(stretch), watch)
        return survey(around, self.ways_in(stretch), ask)

    def ask_onward(
        self,
        stretch: tuple[Span, ...],
        entry: Node,
        watch: Watch,
        ask: Callable[[Route], Answer],
    ) -> Survey[Answer]:
        """Follows traffic that came in at `entry` out of the stretch, by every route."""
        walker = replace(self.walker, onward=True)
        first: list[tuple[Node, Step]] = []
        waiting, seen = [Node(entry.track, entry.m, entry.way.opposite)], set()
        while waiting:
            track, m, way = waiting.pop()
            span = next(span for span in stretch if span.contains(track, m))
            if (span, way) in seen:
                continue
            seen.add((span, way))
            for node, step in walker.first_steps(span, [way]):
                if step.at != node and any(own.contains(*step.at[:2]) for own in stretch):
                    waiting.append(step.at)
                else:
                    first.append((node, step))
        return survey(Surroundings(walker, self.ground, list(stretch), watch), first, ask)
