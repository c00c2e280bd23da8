"""NP04.W12: other workgroups inside the limits, each with its own lock on every Stop Sign."""

from collections.abc import Callable, Iterator

from authorities.checks import Check
from authorities.fields import Field
from authorities.models import Authority
from authorities.orders import Command
from authorities.parties import Party, require_competent
from authorities.procedures.shared.ending import REASON
from authorities.procedures.shared.workers import LOCATION, require_inside
from authorities.progress import Workgroup
from authorities.refusals import RefusedError
from authorities.rules.movements import require_safe_to_go_on
from authorities.rules.placing import require_all_placed
from authorities.states import IN_FORCE, WITH_THE_HOLDER, State
from authorities.steps import SharedSteps, Subject, never, step
from network.text import spoken

ASKED, LOCKED_ON, RELEASED = "asked", "locked on", "released"
OFFICER = Field("officer", "The workgroup's officer, by user name", required=False, limit=60)
ALL_CLEAR = Check("clear", "My workers and equipment are in a safe place, and will stay there.")
LOCK_OFF = Check("lock_off", "My lock is off every Stop Sign.")
WHILE_THERE = (*WITH_THE_HOLDER, State.TRANSIT)


def groups_at(authority: Authority, *stages: str) -> list[Workgroup]:
    return [group for group in authority.progress.get("workgroups", []) if group["stage"] in stages]


def require_no_other_lock(authority: Authority) -> None:
    if groups := groups_at(authority, LOCKED_ON):
        locks = " and ".join(f"{group['name']} (lock {group['lock']})" for group in groups)
        message = f"No sign comes down under another's lock. Still locked on: {locks}."
        raise RefusedError("NP04.W12", message)


def _subjects(title: str, *stages: str) -> Callable[[Authority], Iterator[Subject]]:
    def each(authority: Authority) -> Iterator[Subject]:
        for group in groups_at(authority, *stages):
            note = f"Lock {group['lock']}, at {group['track']} {group['km']} km."
            yield Subject({"officer": group["officer"]}, title.format(group["name"]), note)

    return each


def _group(authority: Authority, officer: str | None, *stages: str) -> Workgroup:
    groups = [g for g in groups_at(authority, *stages) if officer in (None, g["officer"])]
    if len(groups) != 1:
        names = ", ".join(group["officer"] for group in groups_at(authority, *stages)) or "none"
        message = f"Name one workgroup that is {' or '.join(stages)}. They are: {names}."
        raise RefusedError("NP04.W12", message, "officer")
    return groups[0]


def _officers_at(stage: str) -> Callable[[Authority], list[str]]:
    return lambda authority: [group["officer"] for group in groups_at(authority, stage)]


def _signs_are_up(authority: Authority) -> None:
    require_all_placed(authority, "NP04.W12")


def _admitting_checks(authority: Authority, command: Command) -> list[Check]:
    inside = ", ".join(authority.progress.get("inside", [])) or "none"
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
        due=never,
    )
    def join_workgroup(self, command: Command) -> None:
        user, groups = command.user, self.progress.setdefault("workgroups", [])
        require_competent(self, user, command.at)
        if any(group["officer"] == user.username for group in groups):
            raise RefusedError("NP04.W12", "Your workgroup has joined. Leave first to move it.")
        locks = [one["lock"] for one in (*groups, *self.progress["placed"].values())]
        if spoken(command["lock"]) in map(spoken, locks):
            raise RefusedError("NP04.W12", "That lock is already in use here.", "lock")
        groups.append(
            {
                "officer": user.username,
                "name": str(user),
                "lock": command["lock"],
                "track": command["track"],
                "km": require_inside(self, command),
                "stage": ASKED,
            }
        )

    @step(
        "NP04.W12",
        "Admit a workgroup",
        by=Party.HOLDER,
        source=IN_FORCE,
        fields=[OFFICER],
        checks=_admitting_checks,
        subjects=_subjects("Admit the workgroup of {}", ASKED),
        needs=[_signs_are_up, require_safe_to_go_on],
    )
    def admit_workgroup(self, command: Command) -> None:
        _group(self, command["officer"], ASKED)["stage"] = LOCKED_ON

    @step(
        "NP04.W12",
        "Report clear, and release your lock",
        by=Party.WORKGROUP,
        source=WHILE_THERE,
        checks=[ALL_CLEAR, LOCK_OFF],
        owed_by=_officers_at(LOCKED_ON),
        due=lambda authority: (
            "suspension" in authority.progress or "movement" in authority.progress
        ),
        can_be_relayed=False,
    )
    def release_lock(self, command: Command) -> None:
        _group(self, command.user.username, LOCKED_ON)["stage"] = RELEASED

    @step(
        "NP04.W12",
        "Refit your lock",
        by=Party.WORKGROUP,
        source=IN_FORCE,
        checks=[Check("lock_on", "My lock is back on every Stop Sign.")],
        owed_by=_officers_at(RELEASED),
        needs=[_signs_are_up, require_safe_to_go_on],
        due=lambda authority: (
            not ("suspension" in authority.progress or "movement" in authority.progress)
        ),
    )
    def refit_lock(self, command: Command) -> None:
        _group(self, command.user.username, RELEASED)["stage"] = LOCKED_ON

    @step(
        "NP04.W12",
        "Leave with your workgroup",
        by=Party.WORKGROUP,
        source=WHILE_THERE,
        checks=[Check("clear", "My workers and equipment have left the track."), LOCK_OFF],
        due=never,
        can_be_relayed=False,
    )
    def leave_workgroup(self, command: Command) -> None:
        group = _group(self, command.user.username, ASKED, LOCKED_ON, RELEASED)
        self.progress["workgroups"].remove(group)

    @step(
        "GEN.25",
        "Have an absent officer's lock removed",
        by=Party.SUPERVISOR,
        source=WHILE_THERE,
        fields=[OFFICER, REASON],
        checks=[
            Check("clear", "That officer cannot be reached, and their workgroup is seen clear.")
        ],
        subjects=_subjects("Have the lock of {} removed", LOCKED_ON),
        due=never,
        flag=lambda authority: "A supervisor had an officer's lock removed.",
    )
    def remove_lock(self, command: Command) -> None:
        self.progress["workgroups"].remove(_group(self, command["officer"], LOCKED_ON))
        self.progress["code_serial"] += 1
