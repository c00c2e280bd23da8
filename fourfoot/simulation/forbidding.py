"""The rules that the model knows. A step that breaks one of them must be refused."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from fourfoot.simulation.sheets import (
    A_STAGE,
    GIVING_UP,
    LOCKS,
    NP04_ORDER,
    OPENING_A_MOVEMENT,
    TURNS,
)
from fourfoot.simulation.world import Job, Move, World

FRESH_FOR, LEAD = timedelta(minutes=15), timedelta(hours=1)
SENDING_PEOPLE_OUT = ("place", "start_work", "sign_on", "admit_workgroup", "refit_lock")
SETTING_TRAFFIC_GOING = (
    *OPENING_A_MOVEMENT,
    "move_inside",
    "give_proceed_authority",
    "authorise_entry",
)
_NEEDING_WORKERS_CLEAR = (*OPENING_A_MOVEMENT, "move_inside", "agree_lift", "lift_blocking")
_TAKING_A_SIGN_DOWN = ("prepare_for_traffic", "call_to_sign", "lower_sign", "agree_lift")


def broken_rules(world: World, job: Job, move: Move, now: datetime) -> Iterator[str]:
    row, parts = job.sheet.steps[move.name], world.parts_of(move.who, job)
    is_reporter = row.by == "crew" and world.roles[move.who] == "officer"
    if not (parts & set(row.by.split()) or is_reporter):
        yield "GEN.1"
    if job.state not in row.sources.split():
        yield "its sheet's order"
    if job.is_booking:
        yield from _obtaining(world, job, move.name, now)
        yield from _on_the_track(world, job, move)
        yield from _sharing(world, job, move)
    if job.sheet.has_stop_signs:
        yield from _np04(job, move)


def is_leaving(job: Job, move: Move) -> bool:
    return move.name in GIVING_UP and move.who == job.holder


def _obtaining(world: World, job: Job, name: str, now: datetime) -> Iterator[str]:
    if name == "confirm":
        if not job.starts - LEAD <= now <= job.ends:
            yield "GEN.10"
        for other in world.sharing(job):
            if not job.may_share_with(other):
                yield "GEN.11"
            if job.agreed.get(other.number) != other.holder:
                yield "GEN.12"
    is_fresh = job.assured_at and now - job.assured_at <= FRESH_FOR and job.assured_by
    if name == "issue" and job.assured_at and not (is_fresh and job.is_read_back):
        yield "GEN.17"
    if name in ("authorise", "issue", "reinstate", "start_work") and now >= job.ends:
        yield "GEN.36"
    if name in ("start_work", "report_protected") and not job.placed.issuperset(job.placements):
        yield "NPR702.W9"


def _on_the_track(world: World, job: Job, move: Move) -> Iterator[str]:
    name = move.name
    if (turn := TURNS.get(name)) and job.reached[turn.rule] not in turn.after:
        yield turn.rule
    if (is_leaving(job, move) or name in _NEEDING_WORKERS_CLEAR) and not all(job.workers.values()):
        yield "GEN.18"
    if name in ("sign_off", "report_clear"):
        is_clear = job.workers.get(move.said.get("worker", ""))
        if is_clear is None or (is_clear and name == "report_clear"):
            yield "GEN.18"
    if name in SENDING_PEOPLE_OUT and job.lift in ("agreed", "lifted"):
        yield "GEN.15"
    may_be_on_it = job.state not in (*job.sheet.before_placing.split(), "handed_back")
    if name == "cancel" and move.who != job.holder and may_be_on_it:
        yield "GEN.23"
    if name == "fulfil" and job.is_given_up:
        yield "GEN.23"
    if name == "acknowledge_emergency" and move.who not in map(world.desks.get, job.unheard):
        yield "GEN.26"
    if name == "end_emergency" and (job.unheard or not job.is_in_emergency):
        yield "GEN.34"
    if name == "sign_on" and job.workers.get(move.said.get("worker", "")) is False:
        yield "GEN.18"
    if name == "report_movement_ended" and move.said.get("traffic") not in job.awaited:
        yield "GEN.32"


def _sharing(world: World, job: Job, move: Move) -> Iterator[str]:
    name, sharers = move.name, world.sharing(job)
    traffic = move.said.get("traffic", job.moving)
    cleared = job.cleared if traffic == job.cleared_for else set()
    coming = world.cleared_by(job) | job.awaited
    is_alone = not (sharers or world.may_rely_on(job))
    is_wanting = {one.number for one in sharers} - cleared or coming - {traffic}
    is_moving = coming or any(one.state == "transit" for one in sharers)
    is_another = job.cleared_for not in ("", traffic)
    theirs = [one for one in sharers if one.holder == move.who and one.number not in job.cleared]
    if (
        (name in SETTING_TRAFFIC_GOING and is_wanting)
        or (name in SENDING_PEOPLE_OUT and is_moving)
        or (name in ("request_clearance", "clear_movement") and (is_another or is_alone))
        or (name == "withdraw_clearance" and not job.cleared_for)
    ):
        yield "GEN.12"
    if name == "clear_movement" and not all(
        all(one.workers.values()) and "locked on" not in one.groups.values() for one in theirs
    ):
        yield "GEN.18"


def _np04(job: Job, move: Move) -> Iterator[str]:
    name, traffic, next_stage = move.name, move.said.get("traffic"), job.stages[:1]
    done = [one for one in job.taken if one in NP04_ORDER]
    if name in NP04_ORDER and name != NP04_ORDER[len(done) % len(NP04_ORDER)]:
        yield "NP04.W5"
    if (turn := LOCKS.get(name)) and job.groups.get(
        move.said.get("officer", move.who), ""
    ) not in turn.after:
        yield turn.rule
    if (
        is_leaving(job, move) or name in _TAKING_A_SIGN_DOWN
    ) and "locked on" in job.groups.values():
        yield "NP04.W12"
    needs_signs = ("admit_workgroup", "refit_lock", *OPENING_A_MOVEMENT)
    if name in needs_signs and not job.placed.issuperset(job.placements):
        yield "NP04.W12"
    if name in OPENING_A_MOVEMENT and job.lift:
        yield "GEN.15"
    if (
        (name in A_STAGE and [name] != next_stage)
        or (name == "withdraw_announcement" and next_stage != ["prepare_for_traffic"])
        or (
            name == "announce_traffic"
            and (traffic in job.inside or job.moving not in ("", traffic))
        )
        or (name == "move_inside" and traffic not in job.inside)
    ):
        yield "NP04.W15"
    if (name == "call_to_sign" and (job.moving or traffic not in job.inside)) or (
        is_leaving(job, move) and job.inside
    ):
        yield "NP04.W16"
