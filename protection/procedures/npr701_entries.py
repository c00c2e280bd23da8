"""Every way into a TOA's limits, and the controlled signal that closes it (NPR701.P2 and P3)."""

import heapq
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cached_property
from math import inf

from network.assets import Asset, Kind, SignalType, Span
from protection.job import Job
from protection.plan import Entry, Item, Placement, Plan, PlanWarning
from protection.route import Route
from protection.walk import End, Leg, Node, Step, Walker

# A protecting signal is more than this from the worksite.
TOO_NEAR_M = 500
# GEN.31: one that is further than this from the limits is warned of.
DISTANT_M = 5000


class Entries:
    def __init__(self, job: Job, limits: list[Span]) -> None:
        self.job = job
        self.limits = limits
        # Traffic outside the limits keeps to each track's direction.
        usual = replace(job, any_direction=job.request.both_directions)
        self.walker = replace(usual.walker, stretches=())
        # The track from the limits out to whatever closes each entry, walked against the traffic.
        self.closed: list[Leg] = []
        self._held: dict[Asset, Placement] = {}
        self._from_limits_m: dict[Asset, int] = {}
        self._beyond: dict[Leg, list[tuple[int, Asset | Step]]] = {}

    @cached_property
    def too_near(self) -> dict[Asset, int]:
        return self._near_the_work(replace(self.walker, any_direction=True))

    def _near_the_work(self, walker: Walker) -> dict[Asset, int]:
        """Controlled signals that some route brings within 500 m of a worksite."""
        near: dict[Asset, int] = {}

        def note(signal: Asset, distance_m: int) -> bool:
            if distance_m <= TOO_NEAR_M:
                near[signal] = min(distance_m, near.get(signal, distance_m))
            return False

        first = [step for span in self.job.spans for _, step in walker.first_steps(span)]
        list(walk_out(walker, first, note, TOO_NEAR_M))
        return near

    def _is_outside(self, signal: Asset) -> bool:
        """Whether a signal is outside the limits.

        One at their end is, unless the work reaches it.
        """
        return not self.job.walker.in_stretch(signal.track, signal.m) and not any(
            span.track == signal.track and span.from_m < signal.m < span.to_m
            for span in self.limits
        )

    def _serves(self, signal: Asset, _: int = 0) -> bool:
        return signal not in self.too_near and self._is_outside(signal)

    def _closures(self, step: Step) -> list[tuple[int, Asset | Step]]:
        if not isinstance(step.to, Leg):
            return [(0, step)]
        if step.to not in self._beyond:
            found = list(walk_out(self.walker, [step], self._serves, walked=self.closed))
            # A circle with no signal on it has no end either.
            self._beyond[step.to] = found or [(0, Step(End.DEAD, step.at))]
        return self._beyond[step.to]

    def before(self, route: Route, marker: Placement) -> list[Placement]:
        """The signals that stop traffic which would otherwise run to this marker."""
        for leg, start_m, _ in route.pieces:
            if not self.walker.any_direction and not self.walker.is_usable(leg.track, leg.way):
                return []
            has_signal = any(self._serves(signal) for _, signal in _signals_on(self.walker, leg))
            if has_signal or leg.span.overlaps(marker.spot):
                found = self._closures(Step(leg, Node(*leg[:3])))
                return [self._hold(s, start_m + m) for m, s in found if isinstance(s, Asset)]
        return []

    def _hold(self, signal: Asset, distance_m: int | None, rule: str = "NPR701.P2") -> Placement:
        why = f"{signal.name} is the nearest controlled signal at or outside the limits"
        if rule == "NPR701.P3":
            why = f"{signal.name} serves this near only because points past it are clipped away"
        elif self.job.spans:
            why += f" that is more than {TOO_NEAR_M} m from the work"
        held = Placement(
            *(Item.SIGNAL_AT_STOP, signal.track, signal.m, signal.direction, signal),
            rule=rule,
            why=why,
            distance_m=distance_m,
        )
        return self._held.setdefault(signal, held)

    def close(self, plan: Plan) -> None:
        """Lists each entry, and holds at STOP whatever signals the approaches do not have yet."""
        entries: list[Entry] = []
        for span in self.limits:
            for node, step in self.walker.first_steps(span):
                # A link from elsewhere in the limits lets nothing in.
                if step.at == node or not any(own.contains(*step.at[:2]) for own in self.limits):
                    entries += self._entries_by(plan, node, step)
        plan.entries = sorted(dict.fromkeys(entries), key=lambda e: (e.track, e.m, e.text))
        plan.other_placements += self._held.values()
        self.closed += [Leg(s.track, s.m, s.direction.opposite, s.m) for s in self._held]
        plan.warnings += [entry.unprotected for entry in plan.entries if entry.closed_by is None]
        plan.warnings += [
            PlanWarning(
                "distant_signal",
                "GEN.31",
                f"Protecting signal {signal.name} is {distance_m} m from the limits. The authority "
                "relies on all the track between them, and does not hold it.",
            )
            for signal, distance_m in self._from_limits_m.items()
            if distance_m > DISTANT_M
        ]

    def _entries_by(self, plan: Plan, node: Node, step: Step) -> Iterator[Entry]:
        points = step.turnout.name if step.turnout else None
        for distance_m, closure in self._closures(step):
            found: list[Placement] = []
            if isinstance(closure, Asset):
                known_m = self._from_limits_m.get(closure, distance_m)
                self._from_limits_m[closure] = min(known_m, distance_m)
                found = [self._hold(closure, None)]
            elif closure.to is End.CLIPPED:
                found = self._clips_at(plan, closure.at) + self._behind_clip(closure.at)
            elif closure is step and step.to is End.DEAD and not step.turnout:
                continue  # The limits end at a buffer stop.
            for by in found or (None,):
                yield Entry(node.track, node.m, node.way.opposite, points, by)

    def _clips_at(self, plan: Plan, node: Node) -> list[Placement]:
        here = self.job.railway.on(Span(node.track, node.m, node.m), Kind.POINTS)
        ends = {(end, points.name) for points in here for end in self.job.railway.ends(points)}
        return [p for p in plan.other_placements if (p.spot, p.points) in ends]

    @cached_property
    def _shut_off(self) -> dict[Asset, int]:
        """Signals that would be too near, but for a clip."""
        near = self._near_the_work(replace(self.walker, clips={}))
        return {signal: m for signal, m in near.items() if self._serves(signal)}

    def _behind_clip(self, node: Node) -> list[Placement]:
        """NPR701.P3: holds the signals behind a clip that would be too near the work without it."""
        walker, shut_off = replace(self.walker, clips={}), self._shut_off
        found = walk_out(walker, walker.steps(node), lambda s, _: s in shut_off, TOO_NEAR_M)
        return [self._hold(s, shut_off[s], "NPR701.P3") for _, s in found if isinstance(s, Asset)]


def _signals_on(walker: Walker, leg: Leg) -> list[tuple[int, Asset]]:
    """Controlled signals that face traffic on the leg, nearest the work first."""
    signals = [
        (abs(signal.m - leg.m), signal)
        for signal in walker.railway.on(leg.span, Kind.SIGNAL)
        if signal.type is SignalType.CONTROLLED and signal.direction is not leg.way
    ]
    return signals if leg.way.sign > 0 else signals[::-1]


def walk_out(
    walker: Walker,
    first: Iterable[Step],
    stops_at: Callable[[Asset, int], bool],
    limit_m: float = inf,
    *,
    skips: Callable[[Leg], bool] = lambda _: False,
    walked: list[Leg] | None = None,
) -> Iterator[tuple[int, Asset | Step]]:
    """The signal that stops each route, or else its last step. Each leg is walked once.

    The track that it covers is added to `walked`.
    """
    walked = [] if walked is None else walked
    waiting = [(0, n, step) for n, step in enumerate(first)]
    seen, order = set(), len(waiting)
    while waiting:
        start_m, _, step = heapq.heappop(waiting)
        if not isinstance(leg := step.to, Leg):
            yield start_m, step
        elif leg not in seen and start_m <= limit_m and not skips(leg):
            seen.add(leg)
            for m, signal in _signals_on(walker, leg):
                if stops_at(signal, start_m + m):
                    walked.append(leg._replace(to_m=signal.m))
                    yield start_m + m, signal
                    break
            else:
                walked.append(leg)
                for onward in walker.steps(leg.far_end):
                    order += 1
                    heapq.heappush(waiting, (start_m + leg.length_m, order, onward))
