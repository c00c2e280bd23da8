"""Clipped points (GEN.P2): which way each lies, and which others would be worth clipping."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from network.assets import Asset, Direction, Kind
from protection.forced_routes import ForcedRoutes
from protection.job import Job
from protection.plan import ClipAdvice, Item, Layout, Placement, PlanRefusedError
from protection.route import Route
from protection.survey import Distances, Survey
from protection.walk import Node, Setting, Step

REACH_M = 5000
_OTHER_WAY = {Setting.STRAIGHT: Setting.LINK, Setting.LINK: Setting.STRAIGHT}
# For each way that points may lie: where traffic runs over them toward the work, nearest first.
Uses = dict[Asset, dict[Setting, list[tuple[int, Node]]]]


def secure_points(job: Job, wider: Job) -> tuple[dict[Asset, Setting], list[Placement]]:
    """How each of the request's clipped points must lie, and the clips to place.

    Neither job has clips yet. `wider` decides for points that no route of `job` runs over.
    """
    if not job.request.clipped_points:
        return {}, []
    uses = _all_uses(job, wider)
    settings, clips = {}, []
    for name in job.request.clipped_points:
        if not (found := _secure(job, name, *uses)):
            raise PlanRefusedError(
                "GEN.P2",
                f"Clipping points {name} would close nothing: no traffic runs over them toward "
                f"the worksite within {REACH_M} m.",
                "clipped_points",
            )
        for points, (setting, at) in found.items():
            settings[points] = setting
            clips += [clip(points, node, m, setting, "GEN.P2") for m, node in at]
    return settings, list(dict.fromkeys(clips))


def _all_uses(job: Job, wider: Job) -> tuple[Uses, Uses]:
    """The uses that decide how points lie, and those of the wider job."""
    uses = _points_in_use(replace(job, trains_reverse=False))
    wider_uses = uses if wider is job else _points_in_use(replace(wider, trains_reverse=False))
    # A train that reverses decides only for points that no other runs over.
    reversing = _points_in_use(job) if job.walker.reversals else {}
    return reversing | wider_uses | uses, wider_uses


def _secure(
    job: Job, name: str, uses: Uses, wider_uses: Uses
) -> dict[Asset, tuple[Setting, list[tuple[int, Node]]]]:
    """How each set of points of this name must lie, and where it is clipped."""
    ends = {(end.track, end.m, end.name) for end in job.railway.named(name, Kind.POINTS)}
    found = {}
    for points in (
        p for p in uses if {(p.track, p.m, p.name), (p.to_track, p.to_m, p.name)} & ends
    ):
        if Setting.LINK in uses[points]:
            found[points] = Setting.STRAIGHT, uses[points][Setting.LINK][:1]
        elif in_work := _ends_in_work(job, points):
            # GEN.33: traffic that took this link would still run over the work.
            found[points] = Setting.STRAIGHT, [(0, in_work[0])]
        else:
            # A crossover that lies for its link closes the straight at each of its ends.
            also = wider_uses.get(points, {}).get(Setting.STRAIGHT, [])
            found[points] = Setting.LINK, uses[points][Setting.STRAIGHT] + also
    return found


def _ends_in_work(job: Job, points: Asset) -> list[Node]:
    ends = [(points.track, points.m), (points.to_track, points.to_m)]
    return [Node(*end, points.direction) for end in ends if job.walker.in_stretch(*end)]


def clip(points: Asset, node: Node, distance_m: int, setting: Setting, rule: str) -> Placement:
    """A clip, placed at the end of the points that is on the route which stays open."""
    at_row = (points.to_track, points.to_m) != (node.track, node.m)
    track, m = (points.track, points.m) if at_row else (points.to_track, points.to_m)
    return Placement(
        *(Item.POINTS_CLIP, track, m, Direction.BOTH),
        rule=rule,
        why=f"points {points.name} are clipped and locked for {setting.value}, closing that way in",
        distance_m=distance_m,
        points=points.name,
        setting=setting,
    )


def _points_in_use(job: Job) -> Uses:
    first = job.ways_in(job.spans)
    distances = Distances(job.walker, (step for _, step in first))
    distances.walk_to(REACH_M)
    taken: list[tuple[int, Node, Step]] = [(0, node, step) for node, step in first]
    for leg, known in distances.of_leg.items():
        if (far_m := known[0] + leg.length_m) <= REACH_M:
            taken += [(far_m, leg.far_end, step) for step in job.walker.steps(leg.far_end)]
    uses: Uses = defaultdict(dict)
    for distance_m, node, step in sorted(taken, key=lambda one: one[:2]):
        for points, setting in step.needs:
            near = near_end(points, node, step) if setting is Setting.LINK else step.at
            uses[points].setdefault(setting, []).append((distance_m, near))
    return uses


def near_end(points: Asset, node: Node, step: Step) -> Node:
    """The end of the points that is nearer the work. A join or other points may come before it."""
    ends = [(points.track, points.m), (points.to_track, points.to_m)]
    track, m = max(ends, key=lambda end: (end == node[:2], end != step.at[:2]))
    return Node(track, m, node.way)


def worth_clipping(surveys: Iterable[Survey[Layout]]) -> list[ClipAdvice]:
    """Points whose one clip would make two or more placements needless, best first."""
    roots: list[Route] = []
    onward: dict[Route, list[Route]] = defaultdict(list)
    layouts: dict[Route, Layout] = {}
    closes: dict[Asset, Setting] = {}
    for found in surveys:
        layouts |= found.answers
        for route in found.routes:
            (onward[route.parent] if route.parent else roots).append(route)
            if route in found.twins:
                onward[route].append(found.twins[route])
            for points, setting in route.step.needs:
                if closes.get(points) is not Setting.LINK:
                    closes[points] = setting

    def needed(closed: tuple[Asset, Setting] | None) -> int:
        placements: set[Placement] = set()
        waiting, seen = [(route, False) for route in roots], set()
        while waiting:
            route, as_twin = waiting.pop()
            if route not in seen and (as_twin or closed not in route.step.needs):
                seen.add(route)
                placements.update(layouts[route].placements if route in layouts else ())
                waiting += [(next_, next_.parent is not route) for next_ in onward[route]]
        return len(placements)

    now = needed(None) if closes else 0
    advice = [
        ClipAdvice(points, now - needed((points, way)) - 1, _OTHER_WAY[way])
        for points, way in closes.items()
    ]
    return sorted((a for a in advice if a.saves > 0), key=lambda a: (-a.saves, a.points.name))


def safe_advice(
    advice: list[ClipAdvice], job: Job, wider: Job, clips: Mapping[Asset, Setting]
) -> list[ClipAdvice]:
    """GEN.33: drops each clip that would send traffic the wrong way, or turn it into the work.

    The jobs are those that `secure_points` was given, and `clips` are the plan's own.
    """
    uses = _all_uses(job, wider) if advice else ({}, {})

    def is_safe(one: ClipAdvice) -> bool:
        found = _secure(job, one.points.name, *uses)
        settings = {points: setting for points, (setting, _) in found.items()}
        forced = ForcedRoutes(job.railway, {**clips, **settings})
        return settings.get(one.points) is one.setting and not any(
            forced.wrong_way(points) or forced.turns_into(points, job.spans) for points in settings
        )

    return list(filter(is_safe, advice))
