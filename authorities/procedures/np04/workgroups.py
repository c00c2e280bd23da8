"""NP04.W12: other workgroups inside the limits, each with its own lock on every Stop Sign."""

from collections.abc import Callable, Iterator

from authorities.exceptions import ConflictError, RefusedError
from authorities.models import Authority
from authorities.procedures.np04.separation import require_away_from_traffic, traffic_in_words
from authorities.procedures.shared.ending import REASON
from authorities.procedures.shared.workers import LOCATION, require_inside
from authorities.progress import Workgroup
from authorities.rules.movements import require_safe_to_go_on
from authorities.rules.workgroups import (
    ASKED,
    LOCKED_ON,
    RELEASED,
    groups_at,
    require_lock_unused,
    require_signs_up,
)
from authorities.states import IN_FORCE, WITH_THE_HOLDER, State
from authorities.workflow.checks import Check, require_read_back
from authorities.workflow.fields import Field
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party, require_competent
from authorities.workflow.steps import SharedSteps, Subject, never, step
from network.text import spoken
from people.models import User

ITS_LOCK = Field("lock", "Number of the workgroup's lock", required=False, limit=40)
OFFICER = Field("officer", "The workgroup's officer, by user name", required=False, limit=60)
ALL_CLEAR = Check("clear", "My workers and equipment are in a safe place, and will stay there.")
LOCK_OFF = Check("lock_off", "My lock is off every Stop Sign.")
WHILE_THERE = (*WITH_THE_HOLDER, State.TRANSIT)


def _subjects(title: str, *stages: str) -> Callable[[Authority], Iterator[Subject]]:
    def each(authority: Authority) -> Iterator[Subject]:
        for group in groups_at(authority, *stages):
            where = f"at {group['track']} {group['km']} km" if group["km"] else "with no location"
            note = f"Lock {group['lock']}, {where}."
            named = title.format(group["name"])
            yield Subject({"officer": group["officer"]}, named, note, {"lock": None})

    return each


def _named_group(authority: Authority, command: Command, *stages: str) -> Workgroup:
    """The workgroup that the command names by officer or lock.

    If there is only one, it need not be named.
    """
    groups, lock = groups_at(authority, *stages), command.values.get("lock")
    named = [
        group
        for group in groups
        if command["officer"] in (None, group["officer"])
        and (lock is None or spoken(lock) == spoken(group["lock"]))
    ]
    if len(named) != 1:
        names = ", ".join(f"{g['officer']} (lock {g['lock']})" for g in groups) or "none"
        message = f"Name one workgroup that is {' or '.join(stages)}. They are: {names}."
        raise RefusedError("NP04.W12", message, "officer")
    return named[0]


def _own_group(authority: Authority, command: Command) -> Workgroup:
    groups = authority.progress["workgroups"]
    group = next(group for group in groups if group["officer"] == command.user.username)
    if command["lock"]:
        require_read_back("lock", command["lock"], group["lock"])
    return group


def _own_lock(authority: Authority) -> Iterator[Subject]:
    yield Subject(asks={"lock": None})


def _officers_at(stage: str) -> Callable[[Authority], list[str]]:
    return lambda authority: [group["officer"] for group in groups_at(authority, stage)]


def _has_not_joined(authority: Authority, user: User) -> None:
    if any(g["officer"] == user.username for g in authority.progress.get("workgroups", [])):
        raise ConflictError("NP04.W12", "Your workgroup has joined. Leave first to move it.")


def _locks_are_wanted_off(authority: Authority) -> bool:
    return any(reason in authority.progress for reason in ("suspension", "movement", "lift"))


def _traffic_inside(authority: Authority) -> str:
    return ", ".join(traffic_in_words(authority)) or "none"


def _admitting_checks(authority: Authority, command: Command) -> list[Check]:
    inside = _traffic_inside(authority)
    return [
        Check("traffic", f"I know where traffic inside is, and have told them of it: {inside}."),
        Check("lock", "They may fit one more lock to each Stop Sign."),
    ]


class Workgroups(SharedSteps):
    @step(
        "NP04.W12",
        "Ask to join with a workgroup",
        by=Party.OTHER_OFFICER,
        source=IN_FORCE,
        fields=[Field("lock", "Number of your lock", limit=40), *LOCATION],
        permission=_has_not_joined,
        due=never,
    )
    def join_workgroup(self, command: Command) -> None:
        user, groups = command.user, self.progress.setdefault("workgroups", [])
        require_competent(self, user, command.at)
        require_lock_unused(command["lock"], [*groups, *self.progress["placed"].values()])
        km = require_inside(self, command)
        require_away_from_traffic(self, user.username, command["track"], km)
        self.progress.get("turned_away", {}).pop(user.username, None)
        groups.append(
            {
                "officer": user.username,
                "name": str(user),
                "lock": command["lock"],
                "track": command["track"],
                "km": km,
                "stage": ASKED,
            }
        )

    @step(
        "NP04.W12",
        "Admit a workgroup",
        by=Party.HOLDER,
        source=IN_FORCE,
        fields=[OFFICER, ITS_LOCK],
        checks=_admitting_checks,
        subjects=_subjects("Admit the workgroup of {}", ASKED),
        prerequisites=[require_signs_up, require_safe_to_go_on],
    )
    def admit_workgroup(self, command: Command) -> None:
        group = _named_group(self, command, ASKED)
        require_away_from_traffic(self, group["officer"], group["track"], group["km"])
        group["stage"] = LOCKED_ON

    @step(
        "NP04.W12",
        "Turn a workgroup away",
        by=Party.HOLDER,
        source=WHILE_THERE,
        fields=[OFFICER, REASON],
        subjects=_subjects("Turn away the workgroup of {}", ASKED),
        due=never,
    )
    def refuse_workgroup(self, command: Command) -> None:
        group = _named_group(self, command, ASKED)
        self.progress["workgroups"].remove(group)
        self.progress.setdefault("turned_away", {})[group["officer"]] = command["reason"]

    @step(
        "NP04.W12",
        "Report clear, and release your lock",
        by=Party.WORKGROUP,
        source=WHILE_THERE,
        fields=[ITS_LOCK],
        checks=[ALL_CLEAR, LOCK_OFF],
        subjects=_own_lock,
        owed_by=_officers_at(LOCKED_ON),
        due=_locks_are_wanted_off,
        gives_up_protection=True,
    )
    def release_lock(self, command: Command) -> None:
        _own_group(self, command)["stage"] = RELEASED

    @step(
        "NP04.W12",
        "Refit your lock",
        by=Party.WORKGROUP,
        source=IN_FORCE,
        fields=[ITS_LOCK],
        checks=lambda twa, command: [
            Check("lock_on", "My lock is back on every Stop Sign."),
            Check("traffic", f"I have been told where traffic inside is: {_traffic_inside(twa)}."),
        ],
        subjects=_own_lock,
        owed_by=_officers_at(RELEASED),
        prerequisites=[require_signs_up, require_safe_to_go_on],
        due=lambda authority: not _locks_are_wanted_off(authority),
    )
    def refit_lock(self, command: Command) -> None:
        _own_group(self, command)["stage"] = LOCKED_ON

    @step(
        "NP04.W12",
        "Leave with your workgroup",
        by=Party.WORKGROUP,
        source=WHILE_THERE,
        fields=[ITS_LOCK],
        checks=[Check("clear", "My workers and equipment have left the track."), LOCK_OFF],
        subjects=_own_lock,
        due=never,
        gives_up_protection=True,
    )
    def leave_workgroup(self, command: Command) -> None:
        self.progress["workgroups"].remove(_own_group(self, command))

    @step(
        "GEN.25",
        "Have an absent officer's lock removed",
        by=Party.SUPERVISOR,
        source=WHILE_THERE,
        fields=[OFFICER, REASON],
        checks=[
            Check("clear", "That officer cannot be reached, and their workgroup is seen clear.")
        ],
        subjects=_subjects("Have the lock of {} removed", LOCKED_ON, RELEASED),
        due=never,
        flag=lambda authority: "A supervisor had an officer's lock removed.",
    )
    def remove_lock(self, command: Command) -> None:
        group = _named_group(self, command, LOCKED_ON, RELEASED)
        self.progress["workgroups"].remove(group)
        self.progress["code_serial"] += 1
