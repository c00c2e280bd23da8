"""GEN.12: sharing track, and letting traffic through track that is shared."""

from collections.abc import Iterator
from dataclasses import replace

from authorities.exceptions import ConflictError, RefusedError
from authorities.models import Authority
from authorities.queries.lookups import lock_authority
from authorities.queries.neighbours import on_the_path_of, sharing_with
from authorities.rules.granting import protection_check
from authorities.rules.hand_back import require_workers_clear
from authorities.rules.holding import can_share, has_agreed
from authorities.rules.movements import end_clearance
from authorities.rules.timing import is_still_wanted
from authorities.rules.workgroups import LOCKED_ON, groups_at
from authorities.states import OPEN_TO_TRAFFIC, State
from authorities.workflow.checks import Check
from authorities.workflow.fields import Field, direction_field
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.steps import SharedSteps, Subject, never, once_placing, step
from network.text import spoken

TRAFFIC = Field("traffic", "Number of the rail traffic", limit=40)
WAY = replace(
    direction_field("direction", "Which way it runs", required=False), is_always_asked=True
)


def _yet_to_agree(newcomer: Authority) -> list[str]:
    sharers = sharing_with(newcomer)
    return [
        o.holder.username for o in sharers if can_share(newcomer, o) and not has_agreed(newcomer, o)
    ]


def _agreeing_checks(newcomer: Authority, command: Command) -> list[Check]:
    conferred = f"I have conferred with {newcomer.holder} about the work at {newcomer.where}."
    return [Check("conferred", conferred), protection_check(newcomer)]


def _is_shared(authority: Authority) -> None:
    if not on_the_path_of(authority):
        raise ConflictError("GEN.12", f"Nobody else relies on the track of {authority}.")


def _is_asked_for(authority: Authority) -> None:
    if "clearance" not in authority.progress:
        raise ConflictError("GEN.12", "No clearance has been asked for or given.")


def _is_awaited(authority: Authority) -> bool:
    """Whether a clearance has been asked for, or assisting traffic is ready, and lacks anyone's."""
    clearance = authority.progress.get("clearance")
    if not clearance and authority.progress.get("is_admitted") is not False:
        return False
    given = clearance["given"] if clearance else []
    return any(other.number not in given for other in on_the_path_of(authority))


def _begin_clearance(authority: Authority, command: Command) -> None:
    standing = authority.progress.get("clearance")
    if standing and spoken(standing["traffic"]) != spoken(command["traffic"]):
        message = f"The clearance in hand is for {standing['traffic']}. Withdraw that one first."
        raise RefusedError("GEN.12", message, "traffic")
    way = command["direction"]
    if standing and way not in (None, standing.get("direction", way)):
        message = f"It is asked for with km {standing['direction']}. Check which way it runs."
        raise RefusedError("GEN.32", message, "direction")
    clearance = standing or {"traffic": command["traffic"], "given": []}
    if way:
        clearance["direction"] = way
    authority.progress["clearance"] = clearance


def _require_everyone_clear(authority: Authority) -> None:
    require_workers_clear(authority)
    if names := [group["name"] for group in groups_at(authority, LOCKED_ON)]:
        message = (
            f"The workgroup of {' and '.join(names)} is still at work on {authority}. Ask them to "
            "report clear and release their lock first."
        )
        raise RefusedError("GEN.18", message)


def _way_of(authority: Authority) -> str | None:
    progress = authority.progress
    asked = progress.get("advice") or progress.get("clearance")
    return asked.get("direction") if asked else None


def _awaited(authority: Authority) -> Iterator[Subject]:
    asked = authority.progress.get("clearance") or authority.progress.get("advice")
    note = f"{asked['traffic']} is to move under {authority}." if asked else ""
    yield Subject(note=note, asks={WAY.name: None} if _way_of(authority) else {})


def _clearing_checks(authority: Authority, command: Command) -> list[Check]:
    way = _way_of(authority)
    runs = f"It runs with km {way}." if way else "It may come from either side, unless I say which."
    return [
        Check("workers_safe", f"{runs} My workers are in safe places until it has passed."),
        Check("fit", "My part of the line is clear, and fit for this traffic."),
    ]


def _moving_traffic(procedure: type[Authority]) -> set[State]:
    early = set() if State.CONFIRMED in once_placing(procedure) else {State.PROTECTED}
    return once_placing(procedure) - early


class Clearing(SharedSteps):
    """The steps of those who rely on the track over which this one moves traffic."""

    @step(
        "GEN.12",
        "Clear a movement through the shared track",
        by=Party.JOINT_HOLDER,
        source=(*OPEN_TO_TRAFFIC, State.ASSISTING),
        limit_sources=_moving_traffic,
        fields=[TRAFFIC, WAY],
        checks=_clearing_checks,
        subjects=_awaited,
        conditions=[_is_shared],
        due=_is_awaited,
        locks_track=True,
        gives_up_protection=True,
    )
    def clear_movement(self, command: Command) -> None:
        _begin_clearance(self, command)
        given = self.progress["clearance"]["given"]
        for own in on_the_path_of(self):
            if own.holder == command.user and own.number not in given:
                _require_everyone_clear(lock_authority(own.pk))
                given.append(own.number)

    @step(
        "GEN.12",
        "Withdraw the clearance",
        by=(Party.HOLDER, Party.JOINT_HOLDER),
        source=(*OPEN_TO_TRAFFIC, State.SUSPENDED, State.ASSISTING),
        limit_sources=_moving_traffic,
        conditions=[_is_asked_for],
        due=never,
        locks_track=True,
    )
    def withdraw_clearance(self, command: Command) -> None:
        # Traffic that has been let in still comes, whoever changes their mind.
        is_let_in = bool(self.moving) or self.state == State.SUSPENDED
        end_clearance(self, command, is_withdrawn=not is_let_in)


class Joint(Clearing):
    @step(
        "GEN.12",
        "Agree to share the track",
        by=Party.JOINT_HOLDER,
        source=State.REQUESTED,
        checks=_agreeing_checks,
        owed_by=_yet_to_agree,
        due=is_still_wanted,
        gives_up_protection=True,
    )
    def agree_joint(self, command: Command) -> None:
        own = [o for o in sharing_with(self) if o.holder == command.user and can_share(self, o)]
        agreed = self.progress.setdefault("agreed", {})
        agreed |= {other.number: command.user.username for other in own}

    @step(
        "GEN.12",
        "Ask the other holders to clear a movement",
        by=Party.HOLDER,
        source=OPEN_TO_TRAFFIC,
        limit_sources=_moving_traffic,
        fields=[TRAFFIC, WAY],
        conditions=[_is_shared],
        due=never,
    )
    def request_clearance(self, command: Command) -> None:
        _begin_clearance(self, command)
