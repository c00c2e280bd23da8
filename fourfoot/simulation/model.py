"""Predict each answer from the rule sheets. Where it does not know a rule, it says so."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import NamedTuple

from fourfoot.simulation.sheets import (
    BEFORE_PLACING,
    GIVING_UP,
    LIFT,
    NP04_ORDER,
    OPENING_A_MOVEMENT,
    SHEETS,
    SUSPENSION,
    TOA,
)
from fourfoot.simulation.world import Job, Move, World, meet

FRESH_FOR, LEAD = timedelta(minutes=15), timedelta(hours=1)
_SENDING_PEOPLE_OUT = ("place", "start_work", "sign_on", *OPENING_A_MOVEMENT)
# After any of these, the model no longer knows all that a step may be waiting for.
_BEYOND_IT = {"join_workgroup", "announce_traffic", "take_half_staff", "alter", "request_extension"}


class Prediction(NamedTuple):
    # The rule that must refuse it, or else nothing.
    refused_by: str
    # Whether it must be accepted.
    is_certain: bool
    # The state afterwards, if it is accepted. Empty where that is not known.
    state: str


def predict(world: World, move: Move, now: datetime) -> Prediction:
    job = world.jobs[move.number]
    if move.mistake:
        return Prediction(move.mistake, False, "")
    if move.name not in SHEETS[job.procedure]:
        return Prediction("", False, "")
    broken = next(_broken_rules(world, job, move, now), "")
    return Prediction(broken, not (broken or _is_in_doubt(world, job, move)), _target(job, move))


def _broken_rules(world: World, job: Job, move: Move, now: datetime) -> Iterator[str]:
    name, row, parts = move.name, SHEETS[job.procedure][move.name], world.parts_of(move.who, job)
    is_crew = row.by == "crew" and world.roles[move.who] == "officer"
    if not (parts & set(row.by.split()) or is_crew):
        yield "GEN.1"
    if job.state not in row.sources.split():
        yield "its sheet's order"
    if not job.is_booking:
        return
    if job.procedure == "np04" and name in NP04_ORDER:
        done = [one for one in job.taken if one in NP04_ORDER]
        if name != NP04_ORDER[len(done) % len(NP04_ORDER)]:
            yield "NP04.W5"
    if name == "confirm":
        yield from _taking_track(world, job, now)
    if (
        name == "issue"
        and job.assured_at
        and (now - job.assured_at > FRESH_FOR or not (job.assured_by and job.is_read_back))
    ):
        yield "GEN.17"
    if name in ("start_work", "report_protected") and not job.placed.issuperset(job.placements):
        yield "NPR702.W9"
    is_leaving = name in GIVING_UP and "holder" in parts
    if (is_leaving or name in (*OPENING_A_MOVEMENT, "agree_lift")) and not all(
        job.workers.values()
    ):
        yield "GEN.18"
    cleared = job.cleared if move.said.get("traffic", job.cleared_for) == job.cleared_for else set()
    if name in OPENING_A_MOVEMENT and {one.number for one in world.sharing(job)} - cleared:
        yield "GEN.12"
    if name in ("start_work", "sign_on") and job.lift in ("agreed", "lifted"):
        yield "GEN.15"
    if name in LIFT and job.lift not in LIFT[name][0]:
        yield "GEN.15"
    if name in SUSPENSION and job.suspension not in SUSPENSION[name][0]:
        yield "GEN.21"
    if name == "endorse_handover" and not job.has_relief_accepted:
        yield "GEN.20"
    may_be_on_it = job.state not in BEFORE_PLACING[job.procedure].split()
    if name == "cancel" and "holder" not in parts and may_be_on_it and job.state != "handed_back":
        yield "GEN.23"
    if name == "fulfil" and job.is_given_up:
        yield "GEN.23"


def _taking_track(world: World, job: Job, now: datetime) -> Iterator[str]:
    if not job.starts - LEAD <= now <= job.ends:
        yield "GEN.10"
    for other in world.sharing(job):
        if TOA not in (job.procedure, other.procedure):
            yield "GEN.11"
        if job.agreed.get(other.number) != other.holder:
            yield "GEN.12"


def _is_in_doubt(world: World, job: Job, move: Move) -> bool:
    """Whether a rule that the model leaves out could refuse it."""
    name, is_shared = move.name, bool(job.is_booking and (job.joint or world.sharing(job)))
    if not job.is_booking:
        return (
            name not in ("approve", "clear")
            or "admit_assistance" in job.taken
            or bool(job.replaces)
        )
    if world.pair_of(job) or job.replaces or _BEYOND_IT.intersection(job.taken):
        return name not in ("brief", "take_over")
    if name in OPENING_A_MOVEMENT:
        return (
            is_shared
            or bool(world.reports or job.lift)
            or job.procedure == "np04"
            or job.state == "issued"
        )
    if name in ("suspend", "request_suspension") and world.reports:
        return True
    if name == "confirm":
        return is_shared or any(meet(job.held, one.held) for one in world.reports)
    if name in (
        "authorise",
        "issue",
        "advise",
        "report_protected",
        "note_fulfilment",
        "apply_blocking",
    ):
        return (
            len(job.panels) > 1
            or name in job.taken
            or (name == "authorise" and not job.is_read_back and job.procedure != TOA)
        )
    if name == "acknowledge":
        return job.is_read_back or (job.procedure == TOA and job.state != "advised")
    if name in LIFT:
        return name != "restore_blocking"
    if name == "place":
        return (
            is_shared
            or bool(job.lift)
            or move.said.get("placement")
            != next((p for p in job.placements if p not in job.placed), "")
        )
    if name in ("sign_off", "report_clear"):
        worker = move.said.get("worker")
        return worker not in job.workers or (name == "report_clear" and job.workers[worker])
    if name in ("hand_over", "withdraw_handover", "accept_handover"):
        return bool(job.relief) == (name == "hand_over") or job.has_relief_accepted
    if name == "cancel" and job.state == "handed_back":
        return not job.is_given_up or move.who != world.desks["panel", job.panel]
    is_about_sharing = name in ("agree_joint", "request_clearance", "clear_movement")
    return is_about_sharing or (is_shared and name in (*_SENDING_PEOPLE_OUT, *GIVING_UP))


def _target(job: Job, move: Move) -> str:
    target = SHEETS[job.procedure][move.name].target
    if move.name == "acknowledge":
        return (
            "acknowledged"
            if job.state == ("advised" if job.procedure == TOA else "confirmed")
            else job.state
        )
    if move.name == "cancel" and job.is_booking and move.who == job.holder:
        return target if job.state in BEFORE_PLACING[job.procedure].split() else "handed_back"
    if move.name == "protect" and len(job.panels) > 1:
        return ""
    return job.before_movement if target == "back" else target or job.state
