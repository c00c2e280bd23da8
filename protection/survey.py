"""Works out an answer, such as the protection, for every route from a worksite.

Thirty crossovers make a billion routes, so equivalent ones are merged. Two routes that reach the
same leg are "twins" if they have met the same signals that matter, and every search for a spot
gives the same result on both. Only one twin is followed. The searches are not known beforehand, so
the survey repeats until no new one is made.
"""

import heapq
from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable
from dataclasses import dataclass, field
from itertools import count
from typing import Generic, TypeVar

from network.assets import Span
from protection.plan import PlanRefusedError
from protection.route import (
    LookFurtherError,
    Route,
    RouteClosedError,
    Search,
    Surroundings,
    WorksitesMeetError,
)
from protection.walk import End, Leg, Node, Step, Walker

# Routes that rejoin within this of each other are both measured by the shorter.
SAME_LENGTH_M = 200
MAX_LEGS = 30_000

Answer = TypeVar("Answer")


class Distances:
    """How far each leg is from the worksite, worked out only as far as anyone asks."""

    def __init__(self, walker: Walker, first: Iterable[Step]) -> None:
        self.walker = walker
        self.waiting = [(0, step.to) for step in first if isinstance(step.to, Leg)]
        heapq.heapify(self.waiting)
        self.of_leg: dict[Leg, list[int]] = defaultdict(list)

    def walk_to(self, limit_m: int) -> None:
        while self.waiting and self.waiting[0][0] <= limit_m:
            distance_m, leg = heapq.heappop(self.waiting)
            known = self.of_leg[leg]
            if not known or distance_m - known[-1] > SAME_LENGTH_M:
                known.append(distance_m)
                for step in self.walker.steps(leg.far_end):
                    if isinstance(step.to, Leg):
                        heapq.heappush(self.waiting, (distance_m + leg.length_m, step.to))

    def shortest(self, leg: Leg, distance_m: int) -> int:
        self.walk_to(distance_m)
        known = self.of_leg[leg]
        return known[bisect_right(known, distance_m) - 1]


@dataclass
class Survey(Generic[Answer]):
    answers: dict[Route, Answer] = field(default_factory=dict)
    closed: list[Route] = field(default_factory=list)
    routes: list[Route] = field(default_factory=list)
    # A route that was not followed, and the one that was followed in its place.
    twins: dict[Route, Route] = field(default_factory=dict)

    def track_within(self, reach_m: Callable[[Route, Answer], int]) -> list[Span]:
        """The track of every route and its twins, out to the distance that `reach_m` gives."""
        ends = [(reach_m(route, answer), route) for route, answer in self.answers.items()]
        ends += [(route.length_m, route) for route in self.closed]
        ends.sort(key=lambda end: end[0])
        spans: list[Span] = []
        done: dict[Route, int] = {}
        while ends:
            far_m, route = ends.pop()
            if done.get(route, -1) >= far_m:
                continue
            done[route] = far_m
            if route.end is None and (span := route.pieces[-1].between(0, far_m)):
                spans.append(span)
            for before in (route, *route.twins):
                if before.parent:
                    passed = far_m >= route.start_m
                    ends.append(
                        (max(far_m, before.parent.length_m) if passed else far_m, before.parent)
                    )
        return spans


def survey(
    around: Surroundings, first: list[tuple[Node, Step]], ask: Callable[[Route], Answer]
) -> Survey[Answer]:
    distances = Distances(around.walker, (step for _, step in first))
    while True:
        searches = tuple(around.asked)
        found = _follow(around, first, ask, distances, searches)
        if not found.twins or len(around.asked) == len(searches):
            return found


def _follow(
    around: Surroundings,
    first: list[tuple[Node, Step]],
    ask: Callable[[Route], Answer],
    distances: Distances,
    searches: tuple[Search, ...],
) -> Survey[Answer]:
    found: Survey[Answer] = Survey()
    followed: dict[Hashable, Route] = {}
    order, stopped = count(), list[Exception]()
    waiting = [(0, next(order), Route(around, entry, step, 0)) for entry, step in first]
    while waiting:
        _, _, route = heapq.heappop(waiting)
        found.routes.append(route)
        if len(found.routes) > MAX_LEGS:
            raise PlanRefusedError(
                "GEN.P1",
                f"More than {MAX_LEGS:,} different ways lead to this worksite, which is the "
                "limit. Clip points to close some of them.",
                "clipped_points",
            )
        if (twin := followed.setdefault(_likeness(route, searches), route)) is not route:
            found.twins[route] = twin
            twin.twins.append(route)
            continue
        try:
            found.answers[route] = ask(route)
        except RouteClosedError:
            found.closed.append(route)
        except (WorksitesMeetError, PlanRefusedError) as error:
            stopped.append(error)
        except LookFurtherError:
            for branch in _branches(route, distances):
                heapq.heappush(waiting, (branch.start_m, next(order), branch))
    raise_the_foremost(stopped)
    return found


def raise_the_foremost(stopped: list[Exception]) -> None:
    """Raises the error to deal with first, if there is any.

    Worksites that meet come first, by their shortest gap, so that the order of walking does not
    matter. A refusal comes last, since joining the worksites may remove its cause.
    """
    if meetings := [error for error in stopped if isinstance(error, WorksitesMeetError)]:
        raise min(
            meetings,
            key=lambda met: (sum(leg.length_m for leg in met.route.legs), met.route.entry.track),
        )
    if stopped:
        raise stopped[0]


def _likeness(route: Route, searches: tuple[Search, ...]) -> Hashable:
    return (
        (route.step.to, route.step.at, route.start_m, route.entry.track, route.entry.way),
        route.is_usable,
        route.around.watch.gist(route.met),
        # Track signals at a post need only have room: where they lie is not planned.
        tuple(bool(route.answer(s)) if s.own_post else route.answer(s) for s in searches),
    )


def _branches(route: Route, distances: Distances) -> list[Route]:
    assert isinstance(route.step.to, Leg)
    node, walked = route.step.to.far_end, set()
    before: Route | None = route
    while before:
        walked.add(before.step.to)
        before = before.parent
    # Going round a circle a second time is no new way in.
    steps = [step for step in route.around.walker.steps(node) if step.to not in walked]
    branches = []
    for step in steps or [Step(End.DEAD, node)]:
        start_m = route.length_m
        if isinstance(step.to, Leg):
            start_m = distances.shortest(step.to, start_m)
        branches.append(Route(route.around, route.entry, step, start_m, route))
    return branches
