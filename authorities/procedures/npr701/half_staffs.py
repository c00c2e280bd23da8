"""NPR701.W5, W8, W10 and W11: a half-staff is allowed, taken, kept safe and put back."""

from collections.abc import Iterator
from dataclasses import replace

from authorities.exceptions import RefusedError
from authorities.models import Authority
from authorities.queries.lookups import lock_authority
from authorities.queries.neighbours import others_of, sharing_with
from authorities.states import IN_FORCE, State
from authorities.workflow.checks import Check
from authorities.workflow.effects import changing
from authorities.workflow.fields import Field, NameListField
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.steps import SharedSteps, Subject, step

HALF_STAFFS = NameListField("half_staffs", "Half-staffs that may be taken", required=False)
NOT_TAKEN = Field("reason", "Why a half-staff was not taken", required=False, limit=1000)
# The states in which the holder keeps a half-staff. At hand-back they confirm that each is back.
WHILE_KEPT = (*IN_FORCE, State.TRANSIT)


def _in_the_limits(toa: Authority) -> list[str]:
    return list(dict.fromkeys(one["name"] for one in toa.plan["half_staffs"]))


def _at(toa: Authority, stage: str) -> list[str]:
    return [name for name, at in toa.progress.get("half_staffs", {}).items() if at == stage]


def _kept_by(toa: Authority) -> list[str]:
    return _at(toa, "taken") if toa.state in WHILE_KEPT else []


def _to_be_had(toa: Authority) -> list[str]:
    """The half-staffs that are allowed, and that no other TOA has taken."""
    allowed = _at(toa, "allowed")
    elsewhere = {name for other in others_of(toa) for name in _kept_by(other)} if allowed else ()
    return [name for name in allowed if name not in elsewhere]


def half_staff_facts(toa: Authority) -> list[tuple[str, str]]:
    stages = dict.fromkeys(_in_the_limits(toa), "not allowed") | toa.progress.get("half_staffs", {})
    if toa.state not in WHILE_KEPT:
        stages |= dict.fromkeys(_at(toa, "taken"), "taken, and no longer kept under this TOA")
    return [("Half-staff", f"{name}: {stage}") for name, stage in stages.items()]


def allowing(toa: Authority) -> Iterator[Subject]:
    names = _in_the_limits(toa)
    asked = replace(HALF_STAFFS, hint=f"In the limits: {', '.join(names)}. With commas between.")
    yield Subject(asks={HALF_STAFFS.name: asked if names else None})


def allow(toa: Authority, names: list[str]) -> None:
    known = _in_the_limits(toa)
    if unknown := [name for name in names if name not in known]:
        message = f"{unknown[0]} is not a half-staff here. Allow: {', '.join(known) or 'none'}."
        raise RefusedError("NPR701.W5", message, HALF_STAFFS.name)
    toa.progress["half_staffs"] = dict.fromkeys(names, "allowed")


def keep_from_the_replaced(toa: Authority) -> None:
    """Carry over the half-staffs taken under the replaced TOA.

    The officer still has them, and must be asked for them at the new TOA's hand-back.
    """
    if toa.replaces:
        toa.progress["half_staffs"] |= dict.fromkeys(_kept_by(toa.replaces), "taken")


def starting(toa: Authority) -> Iterator[Subject]:
    yield Subject(asks={"reason": replace(NOT_TAKEN, required=True) if _to_be_had(toa) else None})


def record_why_not_taken(toa: Authority, command: Command) -> None:
    """Record why a half-staff was not taken.

    The officer must give a reason only if one could have been.
    """
    if (left := _to_be_had(toa)) and not command["reason"]:
        message = f"The half-staff {left[0]} is allowed and not taken. Take it, or give a reason."
        raise RefusedError("NPR701.W8", message, "reason")
    if set(_in_the_limits(toa)) - set(_at(toa, "taken")):
        why = "Another TOA has it" if _at(toa, "allowed") else "The Signaller did not allow it"
        toa.progress["told"]["Half-staff not taken"] = command["reason"] or why


def relief_checks(toa: Authority, command: Command) -> list[Check]:
    kept = ", ".join(_kept_by(toa))
    return [Check("half_staffs", f"I have been given each half-staff: {kept}.")] if kept else []


def _still_needed(toa: Authority) -> dict[str, Authority]:
    """GEN.30: each half-staff that it has taken, and that a joint TOA relies on too."""
    taken = _at(toa, "taken")
    others = [one for one in (sharing_with(toa) if taken else []) if one.is_occupancy]
    return {
        name: other
        for other in others
        for name in taken
        if other.state in WHILE_KEPT and name in _in_the_limits(other)
    }


def put_back_checks(toa: Authority) -> list[Check]:
    needed = _still_needed(toa)
    back = ", ".join(name for name in _at(toa, "taken") if name not in needed)
    return [
        *([Check("half_staffs", f"Each half-staff is back: {back}.")] if back else []),
        *(
            Check(
                f"half_staff_{n}_{other.pk}",
                f"The half-staff {name} STAYS out for {other}. I have given it to {other.holder}.",
                rule="GEN.30",
            )
            for n, (name, other) in enumerate(needed.items(), start=1)
        ),
    ]


def pass_on(toa: Authority, command: Command) -> None:
    for name, joint in _still_needed(toa).items():
        other, title = lock_authority(joint.pk), f"The half-staff {name} came from {toa}"
        with changing(other, "receive_half_staff", title, "GEN.30", command):
            other.progress.setdefault("half_staffs", {})[name] = "taken"
        toa.progress["half_staffs"][name] = "passed on"


def testing_checks(toa: Authority) -> list[Check]:
    taken = ", ".join(_at(toa, "taken"))
    if not taken:
        return []
    return [
        Check("half_staffs", f"They report each half-staff back: {taken}."),
        Check("tested", "I have tested each signal that a half-staff affected."),
    ]


def _to_take(toa: Authority) -> Iterator[Subject]:
    for name in _to_be_had(toa):
        yield Subject({"half_staff": name}, f"Take the half-staff {name}")


class HalfStaffs(SharedSteps):
    @step(
        "NPR701.W8",
        "Take a half-staff",
        by=Party.HOLDER,
        source=IN_FORCE,
        fields=[Field("half_staff", "Half-staff", required=False)],
        checks=[Check("kept", "I have it, and will keep it safe.")],
        subjects=_to_take,
        due=lambda toa: toa.state == State.ISSUED,
        locks_track=True,
    )
    def take_half_staff(self, command: Command) -> None:
        """If only one half-staff can be taken, the command need not name it."""
        left = _to_be_had(self)
        name = command["half_staff"] or (left[0] if len(left) == 1 else None)
        if name not in left:
            message = (
                "Name a half-staff that the Signaller has allowed, and that nobody has taken: "
                f"{', '.join(left) or 'there is none'}."
            )
            raise RefusedError("NPR701.W8", message, "half_staff")
        self.progress["half_staffs"][name] = "taken"
