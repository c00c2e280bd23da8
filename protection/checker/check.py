"""GEN.P8: every rule of the request's procedure, applied to a plan."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from network.railway import Railway
from protection.checker import whole_plan
from protection.checker.breach import Breach, UncheckableError
from protection.checker.clips import read_locks
from protection.checker.forced_routes import wrong_way_clips
from protection.checker.gaps import track_between
from protection.checker.ground import Ground
from protection.checker.plan import Plan
from protection.checker.request import Request, read_request
from protection.checker.routes import Findings
from protection.checker.scene import Scene
from protection.checker.work import Work


def check_plan(
    railway: Railway,
    request: Mapping[str, Any],
    plan: Mapping[str, Any],
    *,
    stops_at_map_edge: bool = False,
) -> list[Breach]:
    """The plan's breaches, which are none if it meets every rule. Raises UnreadablePlanError."""
    try:
        asked = replace(read_request(railway, request), stops_at_map_edge=stops_at_map_edge)
        breaches = _breaches(railway, asked, Plan(railway, plan))
        return list(dict.fromkeys(breaches))
    except UncheckableError as error:
        return [error.breach]


def _breaches(railway: Railway, request: Request, plan: Plan) -> Iterator[Breach]:
    work = given = Work(railway, request.worksites, fill_gaps=request.checks.fills_gaps)
    neighbours = Work(railway, (span for span, _ in request.neighbours), fill_gaps=False)
    # Joining two stretches moves the ends that distances are measured from, so the walk restarts.
    while True:
        locks, clip_breaches = read_locks(railway, request, plan, work)
        ground = Ground(railway, work, plan, neighbours)
        scene = Scene(railway, request, plan, work, ground, locks)
        checks, findings = request.checks(scene), Findings()
        for stretch in work.stretches:
            checks.walk(stretch, findings)
        if not findings.gaps:
            break
        work = work.with_gaps(track_between(findings.gaps, plan.stretches))
    yield from wrong_way_clips(scene)
    yield from clip_breaches
    yield from findings.breaches
    yield from checks.whole_plan(findings, is_merged=work is not given)
    yield from whole_plan.every_placement(scene)
    yield from whole_plan.held_track(scene, findings.protected)
