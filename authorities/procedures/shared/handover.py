"""GEN.20: one officer relieves another. GEN.25: a supervisor does it for one who has gone."""

from authorities.exceptions import ConflictError, RefusedError
from authorities.models import AlarmKind, Authority
from authorities.procedures.shared.alteration import ALTERATION
from authorities.procedures.shared.ending import REASON
from authorities.procedures.shared.lift_blocking import LIFT
from authorities.progress import AlterationStage, LiftStage, Workgroup
from authorities.rules.movements import still_to_come
from authorities.rules.restrictions import restrictions_in_words
from authorities.states import AT_REST, LIVE, State
from authorities.workflow.checks import Check
from authorities.workflow.fields import Field
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party, require_competent, require_one_side, take_side
from authorities.workflow.steps import SharedSteps, never, step
from people.models import User
from people.roles import Role
from protection.plan import Item

TO = Field("to", "Relief's user name", limit=60)
CONTACT = Field(
    "contact", "How the desk can reach the relief", required=False, is_always_asked=True
)


def _relief(authority: Authority, username: str, command: Command) -> User:
    officers = User.objects.filter(
        is_active=True, grants__network=authority.network.name, grants__role=Role.PROTECTION_OFFICER
    )
    relief = officers.exclude(pk=authority.holder_id).filter(username=username).first()
    if relief is None or (relief == command.user and command.rule == "GEN.25"):
        message = f"{username} is not another {authority.officer_title} of {authority.network}."
        raise RefusedError(command.rule, message, "to")
    require_one_side(authority, relief, is_field=True)
    require_competent(authority, relief, command.at)
    return relief


def _change_hands(authority: Authority, relief: User, contact: str | None) -> None:
    _swap_locks(authority, relief)
    take_side(authority, relief, is_field=True)
    # The first officer's number must not be shown as the way to reach the relief.
    authority.details["contact"] = contact or "no contact given by the relief"
    authority.holder = relief
    authority.progress.pop("handover", None)
    _lapse_the_first_officers_word(authority)
    _change_the_code(authority)


def _lapse_the_first_officers_word(authority: Authority) -> None:
    """The relief must agree again to whatever the desk has not yet acted on."""
    is_moving = "movement" in authority.progress and authority.state == State.TRANSIT
    if LIFT.get(authority) is LiftStage.AGREED and not is_moving:
        LIFT.set(authority, LiftStage.REQUESTED)
    if ALTERATION.get(authority) is AlterationStage.REPEATED:
        ALTERATION.set(authority, AlterationStage.GIVEN)


def _change_the_code(authority: Authority) -> None:
    authority.progress["code_serial"] += 1
    authority.wrong_codes.all().delete()
    authority.alarms.filter(kind=AlarmKind.CODE_LOCKED).delete()


def _swap_locks(authority: Authority, relief: User) -> None:
    """NP04.W12: if the relief leads a workgroup here, the two officers exchange roles. The relief's
    lock becomes the holder's lock, and the first holder's becomes a workgroup's."""
    made, first = authority.progress["placed"], authority.holder
    signs = [
        made[p["id"]]
        for p in authority.placements
        if p["item"] == Item.STOP_SIGN and p["id"] in made
    ]
    groups = authority.progress.get("workgroups", [])
    for group in [group for group in groups if group["officer"] == relief.username]:
        if group["stage"] != "locked on" or not signs:
            groups.remove(group)
            continue
        _swap_places(authority, group)
        theirs, group["lock"] = group["lock"], signs[0]["lock"]
        group["officer"], group["name"] = first.username, str(first)
        for sign in signs:
            sign["lock"] = theirs


def _swap_places(authority: Authority, group: Workgroup) -> None:
    """Nobody moves at a handover. The relief's people are signed on where they stand, and the first
    holder's workgroup is where that holder's workers are."""
    workers = authority.progress["workers"]
    name, track, km = f"The workgroup of {group['name']}", group["track"], group["km"]
    others = [worker for worker in workers if worker["name"] != name]
    group["track"], group["km"] = (others[0]["track"], others[0]["km"]) if others else ("", "")
    workers[:] = [*others, {"name": name, "track": track, "km": km, "is_clear": False}]


def _offered(authority: Authority) -> None:
    if "handover" not in authority.progress:
        raise ConflictError("GEN.20", f"No handover of {authority} has been offered.")


def _not_yet_accepted(authority: Authority) -> None:
    if authority.progress["handover"]["is_accepted"]:
        raise ConflictError("GEN.20", "The handover is accepted, and waits for the desk.")


def _accepted(authority: Authority) -> None:
    if not authority.progress["handover"]["is_accepted"]:
        raise ConflictError("GEN.20", "The relief has not accepted the handover yet.")


def _relief_checks(authority: Authority, command: Command) -> list[Check]:
    progress = authority.progress
    names = [one["name"] for one in (*progress["workers"], *progress.get("workgroups", []))]
    made, planned = len(progress["placed"]), len(authority.placements)
    inside = ", ".join(progress.get("inside", [])) or "none"
    coming = ", ".join(still_to_come(authority)) or "nothing"
    lifted = Check("lifted", "I know that the blocking is lifted, and nobody may go on the track.")
    return [
        *([lifted] if LIFT.get(authority) is LiftStage.LIFTED else []),
        Check("plan", f"I have seen the plan, with {made} of its {planned} placements made."),
        Check("workers", f"I know who is signed on: {', '.join(names) or 'nobody'}."),
        Check("restrictions", f"I know the restrictions: {restrictions_in_words(authority)}."),
        Check("movements", f"I know what may still come: {coming}. Traffic inside: {inside}."),
    ]


def _endorsing_checks(authority: Authority, command: Command) -> list[Check]:
    offer = authority.progress["handover"]
    return [Check("relief", f"{offer['to']} relieves {authority.holder}, and I can reach them.")]


class Handover(SharedSteps):
    @step(
        "GEN.20",
        "Offer a handover",
        by=Party.HOLDER,
        source=AT_REST,
        fields=[TO],
        due=never,
        gives_up_protection=True,
    )
    def hand_over(self, command: Command) -> None:
        relief = _relief(self, command["to"], command)
        self.progress["handover"] = {"to": relief.username, "contact": "", "is_accepted": False}

    @step(
        "GEN.20",
        "Withdraw the handover",
        by=(Party.HOLDER, Party.RELIEF),
        source=AT_REST,
        conditions=[_offered],
        due=never,
    )
    def withdraw_handover(self, command: Command) -> None:
        del self.progress["handover"]

    @step(
        "GEN.20",
        "Accept the handover",
        by=Party.RELIEF,
        source=AT_REST,
        fields=[CONTACT],
        checks=_relief_checks,
        conditions=[_offered, _not_yet_accepted],
    )
    def accept_handover(self, command: Command) -> None:
        self.progress["handover"]["is_accepted"] = True
        self.progress["handover"]["contact"] = command["contact"] or ""

    @step(
        "GEN.20",
        "Endorse the handover",
        by=Party.DESK,
        source=AT_REST,
        checks=_endorsing_checks,
        conditions=[_offered, _accepted],
    )
    def endorse_handover(self, command: Command) -> None:
        offer = self.progress["handover"]
        _change_hands(self, _relief(self, offer["to"], command), offer["contact"])

    @step(
        "GEN.25",
        "Give it to another officer",
        by=Party.SUPERVISOR,
        source=LIVE,
        fields=[TO, CONTACT, REASON],
        checks=[
            Check("absent", "The holder cannot be reached, or cannot go on."),
            Check("briefed", "The relief knows the plan, the workers and any open movement."),
        ],
        due=never,
        flag=lambda authority: "A supervisor gave it to another officer.",
    )
    def take_over(self, command: Command) -> None:
        _change_hands(self, _relief(self, command["to"], command), command["contact"])

    @step(
        "GEN.9",
        "Issue a new release code",
        by=Party.SUPERVISOR,
        source=LIVE,
        fields=[REASON],
        checks=[Check("holder", "I have made sure who the holder is, and where.")],
        due=lambda authority: any(
            a.kind == AlarmKind.CODE_LOCKED for a in authority.standing_alarms
        ),
        flag=lambda authority: "A supervisor had a new release code issued.",
    )
    def renew_release_code(self, command: Command) -> None:
        _change_the_code(self)
        self.progress["code_renewed_by"] = {command.user.username: self.progress["code_serial"]}
