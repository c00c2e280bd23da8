"""GEN.P8: every rule of the request's procedure, applied to a plan."""

from collections.abc import Iterator, Mapping
from typing import Any

from network.railway import Railway
from protection.checker import clearance, limits, occupancy, whole_plan
from protection.checker.assistance import assistance
from protection.checker.books import BOOKS
from protection.checker.breach import Breach, UncheckableError
from protection.checker.clips import read_locks
from protection.checker.gaps import track_between
from protection.checker.ground import Ground
from protection.checker.handsignallers import Handsignallers
from protection.checker.obstruction import Obstruction
from protection.checker.plan import Plan
from protection.checker.request import Request, read_request
from protection.checker.routes import Findings, follow
from protection.checker.scene import Scene
from protection.checker.stop_signs import StopSigns, shorting_devices
from protection.checker.work import Work
from protection.checker.wrong_direction import WrongDirection


def check_plan(
    railway: Railway, request: Mapping[str, Any], plan: Mapping[str, Any]
) -> list[Breach]:
    """Empty if the plan meets every rule. Raises UnreadablePlanError."""
    try:
        breaches = _breaches(railway, read_request(railway, request), Plan(railway, plan))
        return list(dict.fromkeys(breaches))
    except UncheckableError as error:
        return [error.breach]


def _breaches(railway: Railway, request: Request, plan: Plan) -> Iterator[Breach]:
    is_toa = request.procedure == "npr701"
    is_twa = not is_toa and request.procedure != "npr720"
    work = given = Work(railway, request.worksites, fill_gaps=is_twa)
    # Joining two stretches moves the ends that distances are measured from, so the walk restarts.
    while True:
        locks, clip_breaches = read_locks(railway, request, plan, work)
        scene = Scene(railway, request, plan, work, Ground(railway, work, plan), locks)
        findings = _walk(scene)
        if not findings.gaps:
            break
        work = work.with_gaps(track_between(findings.gaps, plan.stretches))
    yield from clip_breaches
    yield from findings.breaches
    if is_toa:
        yield from _occupancy(scene, is_merged=work is not given)
    elif request.procedure == "np04":
        yield from shorting_devices(scene)
    elif request.procedure in BOOKS:
        yield from whole_plan.affected_signals(scene, BOOKS[request.procedure])
    if request.procedure == "npr702":
        yield from _clearance(scene, findings)
    yield from whole_plan.every_placement(scene)
    yield from whole_plan.held_track(scene, findings.protected)


def _walk(scene: Scene) -> Findings:
    request, findings = scene.request, Findings()
    for stretch in scene.work.stretches:
        if request.procedure == "npr701":
            ways = scene.ways(any_way=True)
            follow(occupancy.Markers(scene), ways, ways.entries(stretch), findings)
            continue
        ways = scene.ways()
        rules = {"np04": StopSigns, "npr720": Obstruction}.get(request.procedure, Handsignallers)
        follow(rules(scene), ways, ways.entries(stretch), findings)
        if request.wrong_direction and request.procedure in BOOKS and not request.both_directions:
            ways = scene.ways(any_way=True)
            follow(WrongDirection(scene), ways, ways.entries(stretch), findings)
        if request.assistance and request.procedure == "npr720":
            assistance(scene, stretch, request.assistance, findings)
    return findings


def _occupancy(scene: Scene, *, is_merged: bool) -> Iterator[Breach]:
    yield from limits.protecting_signals(scene)
    yield from occupancy.stabled_traffic(scene)
    if is_merged:
        first = scene.work.spans[0]
        why = "Worksites less than 500 m apart are one worksite."
        yield from scene.warned("worksites_merged", "NPR701.P5", (first.track, first.from_m), why)


def _clearance(scene: Scene, findings: Findings) -> Iterator[Breach]:
    yield from clearance.at_tonnage_signals(scene)
    worksites = set(scene.request.worksites)
    if len(worksites) < 2:
        return
    for entry in dict.fromkeys(route.entry for route, reach in findings.protected if reach):
        stretch = next(s for s in scene.work.stretches if scene.work.at(entry.track, entry.m) in s)
        if sum(any(map(worksite.overlaps, stretch)) for worksite in worksites) > 1:
            yield from clearance.past_last_worksite(scene, entry)
