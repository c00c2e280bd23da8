"""The gaps in the model: cases where a rule that it leaves out might refuse a step.

In these cases the model accepts either answer.
"""

from fourfoot.simulation.forbidding import SENDING_PEOPLE_OUT, SETTING_TRAFFIC_GOING
from fourfoot.simulation.sheets import GIVING_UP
from fourfoot.simulation.world import Job, Move, World, meet

_BY_SEVERAL_DESKS = ("authorise", "issue", "advise", "report_protected", "authorise_extension")
_BY_NEIGHBOURS = (
    *("suspend", "request_clearance", "clear_movement", "withdraw_clearance"),
    *("agree_joint", "raise_emergency"),
)
_WITH_A_REPLACEMENT = (
    "confirm",
    "issue",
    "place",
    "start_work",
    "report_protected",
    "endorse_handover",
)


def is_in_doubt(world: World, job: Job, move: Move) -> bool:
    name = move.name
    # The model does not know whom an emergency holds up.
    if job.is_in_emergency and name in ("decline", "cancel", "fulfil", "clear"):
        return True
    if not job.is_booking:
        return name not in ("approve", "clear") or "admit_assistance" in job.taken
    if name in _WITH_A_REPLACEMENT and (world.pair_of(job) or job.replaces):
        return True
    if name in _BY_SEVERAL_DESKS and (len(job.panels) > 1 or name in job.taken):
        return True
    if job.awaits_a_panel and name in ("reinstate", "start_work", "sign_on"):
        return True
    # Another's track signals may lie by its workers, or the other way round.
    if name in ("place", "start_work") and world.is_crowded(job):
        return True
    is_on_the_track = name in (*GIVING_UP, *SENDING_PEOPLE_OUT, *SETTING_TRAFFIC_GOING)
    if is_on_the_track and "take_half_staff" in job.taken:
        return True
    return _by_place(world, job, move) or _by_what_went_before(world, job, move)


def _by_place(world: World, job: Job, move: Move) -> bool:
    """Doubts that arise because the model knows no track layout, directions or distances."""
    name = move.name
    is_on_the_track = name in (*SENDING_PEOPLE_OUT, *SETTING_TRAFFIC_GOING, *_BY_NEIGHBOURS)
    if is_on_the_track and (world.may_rely_on(job) or world.reports or job.unclamped):
        return True
    if name in ("authorise_entry", "move_inside"):
        return True
    if name == "suspend" and job.sheet.has_stop_signs:
        return bool(world.sharing(job) or job.awaited or world.cleared_by(job))
    if name in SETTING_TRAFFIC_GOING:
        return name == "begin_transit" and job.state != "working"
    if name in ("sign_on", "join_workgroup", "admit_workgroup"):
        return (
            bool(job.inside) or move.said.get("worker") in job.workers or name == "join_workgroup"
        )
    if name == "confirm":
        return bool(world.sharing(job)) or any(meet(job.held, one.held) for one in world.reports)
    if name == "place":
        first = next((one for one in job.placements if one not in job.placed), "")
        return move.said.get("placement") != first or bool(job.groups)
    return name == "request_lift" and not job.signals and not job.sheet.has_stop_signs


def _by_what_went_before(world: World, job: Job, move: Move) -> bool:
    name = move.name
    if name == "authorise":
        return not job.is_read_back and not job.sheet.is_occupancy
    if name == "acknowledge":
        return job.is_read_back or (job.sheet.is_occupancy and job.state != "advised")
    if name == "cancel" and job.state == "handed_back":
        return not job.is_given_up or move.who != world.desks["panel", job.panel]
    if name == "agree_joint":
        theirs = [one for one in world.sharing(job) if one.holder == move.who]
        return not any(
            job.may_share_with(one) and job.agreed.get(one.number) != move.who for one in theirs
        )
    return name in ("note_fulfilment", "apply_blocking") and (
        name in job.taken or len(job.panels) > 1
    )
