"""How an accepted order changes what the model remembers."""

from datetime import datetime
from typing import Any

from fourfoot.simulation.sheets import ENDED, GIVING_UP, LIFT, SUSPENSION
from fourfoot.simulation.world import Job, Move, World


def learn(world: World, move: Move, answer: dict[str, Any], now: datetime) -> None:
    """The move was accepted, and its state has been checked against the prediction."""
    job, name, said = world.jobs[move.number], move.name, move.said
    was, job.state = job.state, answer["state"]
    job.taken.append(name)
    job.read_plan(answer)
    if not job.is_booking:
        return
    _learn_of_people(world, job, move)
    if name == "advise" or ("last_traffic" in said and name in ("confirm", "reconfirm")):
        job.assured_at, job.assured_by, job.is_read_back = now, move.who, False
    job.is_read_back |= name == "acknowledge"
    if name == "confirm":
        for other in world.sharing(job):
            job.joint.add(other.number)
            other.joint.add(job.number)
    if name == "place":
        job.placed.add(said["placement"])
    job.suspension = SUSPENSION[name][1] if name in SUSPENSION else job.suspension
    job.lift = LIFT[name][1] if name in LIFT else job.lift
    job.is_given_up |= name == "cancel"
    if job.state == "transit" != was:
        job.before_movement = was
    has_moved = was == "transit" != job.state
    if has_moved or name == "restore_blocking":
        job.workers = dict.fromkeys(job.workers, False)
    if has_moved or name in (*GIVING_UP, "withdraw_clearance"):
        job.cleared.clear()
    if name in GIVING_UP:
        job.placed, job.workers = set(), {}
    if name in ("acknowledge_suspension", "reinstate") or job.state in ENDED:
        job.lift = ""
    if name == "issue" and (old := world.jobs.get(job.replaces)) and old.state not in ENDED:
        # GEN.24. Which placements stand for which is the planner's business.
        old.state, job.placed = "cancelled", set(answer["progress"]["placed"])
        job.workers = {one["name"]: one["is_clear"] for one in answer["progress"]["workers"]}


def _learn_of_people(world: World, job: Job, move: Move) -> None:
    name, said = move.name, move.said
    if name in ("request_clearance", "clear_movement") and said["traffic"] != job.cleared_for:
        job.cleared_for, job.cleared = said["traffic"], set()
    if name in ("sign_on", "report_clear"):
        job.workers[said["worker"]] = name == "report_clear"
    elif name == "sign_off":
        job.workers.pop(said["worker"], None)
    elif name in ("agree_joint", "clear_movement"):
        theirs = [other for other in world.sharing(job) if other.holder == move.who]
        if name == "agree_joint":
            job.agreed |= {other.number: move.who for other in theirs}
        else:
            job.cleared |= {other.number for other in theirs}
    elif name == "accept_handover":
        job.has_relief_accepted = True
    elif name in ("hand_over", "withdraw_handover", "endorse_handover", "take_over"):
        if name in ("endorse_handover", "take_over"):
            job.holder = said.get("to", job.relief)
            job.lift = "requested" if job.lift == "agreed" else job.lift
        job.relief, job.has_relief_accepted = said["to"] if name == "hand_over" else "", False


def change_desk(world: World, desk: tuple[str, str], to: str) -> None:
    """GEN.17: the word of whoever left goes stale."""
    left, world.desks[desk] = world.desks[desk], to
    for job in world.jobs.values():
        if job.assured_by == left:
            job.assured_by = ""
