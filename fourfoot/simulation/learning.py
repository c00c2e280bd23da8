"""Update the model's state after the product has accepted a step."""

from datetime import datetime
from typing import Any

from fourfoot.simulation.sheets import (
    A_STAGE,
    ALTERATION,
    ENDED,
    GIVING_UP,
    HANDOVER,
    LIFT,
    LOCKS,
    STAGES,
    SUSPENSION,
    TURNS,
)
from fourfoot.simulation.world import Job, Move, World


def learn(world: World, move: Move, answer: dict[str, Any], now: datetime) -> None:
    """Apply an accepted move, whose resulting state has already been checked, to the model."""
    job, name, said = world.jobs[move.number], move.name, move.said
    was, job.state = job.state, answer["state"]
    job.taken.append(name)
    job.read_plan(answer)
    if name in ("request_clearance", "clear_movement"):
        # The model cannot tell which authorities are on the path, so it reads the answer.
        job.cleared_for = said["traffic"]
        job.cleared = set(answer["progress"]["clearance"]["given"])
    if not job.is_booking:
        if "clearance" not in answer["progress"]:
            _end_clearance(
                world, job, withdrawn_by=move.who if name == "withdraw_clearance" else ""
            )
        return
    # Which traffic is on its way, and where each gang stands, depend on the layout.
    if name == "confirm":
        job.awaited |= {one["traffic"] for one in answer["progress"].get("open_movements", [])}
    if name in ("endorse_handover", "take_over"):
        job.workers = {one["name"]: one["is_clear"] for one in answer["progress"]["workers"]}
    if name == "authorise_points":
        job.unclamped |= job.placed - answer["progress"]["placed"].keys()
        job.placed -= job.unclamped
    if turn := TURNS.get(name):
        job.reached[turn.rule] = turn.leaves
    if name == "advise" or ("last_traffic" in said and name in ("confirm", "reconfirm")):
        job.assured_at, job.assured_by, job.is_read_back = now, move.who, False
    job.is_read_back |= name == "acknowledge"
    job.is_given_up |= name == "cancel"
    if job.state == "transit" != was:
        job.before_movement = was
    _learn_of_people(world, job, move)
    _learn_of_sharing(world, job, move)
    if job.sheet.has_stop_signs:
        _learn_of_np04(job, move)
    _learn_of_the_track(world, job, move, has_moved=was == "transit" != job.state)
    if name == "issue" and (old := world.jobs.get(job.replaces)) and old.state not in ENDED:
        # GEN.24. The model cannot tell which placements carry over, so it reads the answer.
        job.is_in_emergency |= old.is_in_emergency
        job.unheard = (
            job.desks
            if "emergency" in answer["progress"]
            and not answer["progress"]["emergency"]["acknowledged"]
            else job.unheard
        )
        old.is_in_emergency, old.unheard = False, set()
        old.state, job.placed = "cancelled", set(answer["progress"]["placed"])
        job.workers = {one["name"]: one["is_clear"] for one in answer["progress"]["workers"]}


def _send_back(world: World, job: Job) -> None:
    """Put the workers back to work, unless their holder has cleared another's movement."""
    if not (world.cleared_by(job) or job.awaited):
        job.workers = dict.fromkeys(job.workers, False)


def _learn_of_the_track(world: World, job: Job, move: Move, *, has_moved: bool) -> None:
    name = move.name
    if name == "place":
        job.placed.add(move.said["placement"])
        job.unclamped.discard(move.said["placement"])
    elif name == "move_inside":
        job.awaited.add(move.said["traffic"])
    elif name in ("report_movement_ended", "end_transit", "end_movement") or (
        name == "withdraw_transit" and not job.sheet.has_stop_signs
    ):
        job.awaited.discard(move.said["traffic"])
    is_resuming = name in ("start_work", "withdraw_lift") or (
        name == "report_movement_ended" and job.state in ("issued", "working") and not job.lift
    )
    is_back = has_moved and job.state in ("issued", "working")
    if (
        (is_back and (job.sheet.has_stop_signs or job.lift not in ("agreed", "lifted")))
        or is_resuming
        or (name == "restore_blocking" and job.state in ("issued", "working"))
    ):
        _send_back(world, job)
    if has_moved or name in (
        "hand_back",
        "cancel",
        "reinstate",
        "withdraw_clearance",
        "move_inside",
    ):
        _end_clearance(world, job, withdrawn_by=move.who if name == "withdraw_clearance" else "")
    if name in GIVING_UP:
        job.placed = set()
    if name in ("hand_back", "cancel"):
        job.workers, job.groups, job.reached[SUSPENSION] = {}, {}, ""
        job.moving, job.stages, job.awaited = "", [], set()
    if name in ("acknowledge_suspension", "reinstate") or job.state in ENDED:
        job.reached[LIFT] = ""


def _end_clearance(world: World, job: Job, withdrawn_by: str) -> None:
    """GEN.32: each holder who cleared the movement must now report it past."""
    givers = [one for one in world.jobs.values() if one.number in job.cleared]
    traffic, job.cleared, job.cleared_for = job.cleared_for, set(), ""
    for other in givers:
        if other.holder != withdrawn_by or job.state == "suspended":
            other.awaited.add(traffic)
        elif other.state in ("issued", "working"):
            _send_back(world, other)


def _learn_of_sharing(world: World, job: Job, move: Move) -> None:
    name, sharers = move.name, world.sharing(job)
    theirs = {other.number for other in sharers if other.holder == move.who}
    if name == "agree_joint":
        job.agreed |= dict.fromkeys(theirs, move.who)
    elif name == "confirm":
        for other in sharers:
            job.joint.add(other.number)
            other.joint.add(job.number)


def _learn_of_people(world: World, job: Job, move: Move) -> None:
    name, said = move.name, move.said
    if name in ("sign_on", "report_clear"):
        job.workers[said["worker"]] = name == "report_clear"
    elif name == "sign_off":
        del job.workers[said["worker"]]
    elif name == "raise_emergency":
        job.unheard, job.is_in_emergency = job.desks, True
    elif name == "end_emergency":
        job.is_in_emergency = False
    elif name == "acknowledge_emergency":
        job.unheard = {desk for desk in job.unheard if world.desks[desk] != move.who}
    elif name in ("hand_over", "withdraw_handover"):
        job.relief = said.get("to", "")
    elif name in ("endorse_handover", "take_over"):
        _change_hands(job, said.get("to", job.relief))


def _change_hands(job: Job, relief: str) -> None:
    """Make the relief the holder.

    The relief must repeat any agreement or read-back that the desk has not yet acted on.
    """
    if job.groups.pop(relief, "") == "locked on" and job.placed:
        job.groups[job.holder] = "locked on"
    job.holder, job.relief, job.reached[HANDOVER] = relief, "", ""
    for rule, said, again in ((LIFT, "agreed", "requested"), (ALTERATION, "repeated", "given")):
        if job.reached[rule] == said and not (
            rule == LIFT and job.moving and job.state == "transit"
        ):
            job.reached[rule] = again


def _learn_of_np04(job: Job, move: Move) -> None:
    name, said = move.name, move.said
    if turn := LOCKS.get(name):
        job.groups[said.get("officer", move.who)] = turn.leaves
        job.groups = {officer: stage for officer, stage in job.groups.items() if stage}
    if name == "report_left" or said.get("stands") == "outside":
        job.inside.discard(job.moving)
        job.awaited.discard(job.moving)
    elif name == "report_in_clear":
        job.inside.add(job.moving)
    if name in STAGES:
        job.moving, job.stages = said["traffic"], STAGES[name].split()
    elif name in A_STAGE:
        del job.stages[0]
    elif name in ("withdraw_transit", "withdraw_announcement"):
        job.stages = [] if name == "withdraw_announcement" else ["replace_sign", "reapply_blocking"]
    job.moving = job.moving if job.stages else ""


def change_desk(world: World, desk: tuple[str, str], to: str) -> None:
    """Hand a desk over. Assurances from the person who left go stale (GEN.17)."""
    left, world.desks[desk] = world.desks[desk], to
    for job in world.jobs.values():
        if job.assured_by == left:
            job.assured_by = ""
