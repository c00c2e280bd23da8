"""GEN.20: one Protection Officer relieves another. Never two holders, never none."""

from collections.abc import Mapping
from typing import Any

from authorities.checks import Check
from authorities.fields import Field
from authorities.models import Authority
from authorities.orders import Command
from authorities.parties import Party, require_competent, require_one_side, take_side
from authorities.refusals import ConflictError, RefusedError
from authorities.rules.restrictions import restrictions_in_words
from authorities.states import AT_REST
from authorities.steps import SharedSteps, never, step
from people.models import User
from people.roles import Role

TO = Field("to", "Relief's user name", "You stay the holder until the desk endorses it.", limit=60)


def _relief(authority: Authority, username: str) -> User:
    officers = User.objects.filter(
        is_active=True, grants__network=authority.network.name, grants__role=Role.PROTECTION_OFFICER
    )
    relief = officers.exclude(pk=authority.holder_id).filter(username=username).first()
    if relief is None:
        message = f"{username} is not another Protection Officer of {authority.network}."
        raise RefusedError("GEN.20", message, "to")
    return relief


def _offered(authority: Authority) -> None:
    if "handover" not in authority.progress:
        raise ConflictError("GEN.20", f"No handover of {authority} has been offered.")


def _not_yet_accepted(authority: Authority) -> None:
    if authority.progress["handover"]["is_accepted"]:
        raise ConflictError("GEN.20", "The handover is accepted, and waits for the Signaller.")


def _accepted(authority: Authority) -> None:
    if not authority.progress["handover"]["is_accepted"]:
        raise ConflictError("GEN.20", "The relief has not accepted the handover yet.")


def _relief_checks(authority: Authority, values: Mapping[str, Any]) -> list[Check]:
    workers = ", ".join(worker["name"] for worker in authority.progress["workers"]) or "nobody"
    made, planned = len(authority.progress["placed"]), len(authority.placements)
    return [
        Check("plan", f"I have seen the plan, with {made} of its {planned} placements made."),
        Check("workers", f"I know who is signed on: {workers}."),
        Check("restrictions", f"I know the restrictions: {restrictions_in_words(authority)}."),
        Check("movements", "I know that no movement through the worksite is open."),
    ]


def _endorsing_checks(authority: Authority, values: Mapping[str, Any]) -> list[Check]:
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
    )
    def hand_over(self, command: Command) -> None:
        relief = _relief(self, command["to"])
        require_one_side(self, relief, is_field=True)
        require_competent(self, relief, command.at)
        self.progress["handover"] = {"to": relief.username, "contact": "", "is_accepted": False}

    @step(
        "GEN.20",
        "Withdraw the handover",
        by=(Party.HOLDER, Party.RELIEF),
        source=AT_REST,
        when=[_offered],
        due=never,
    )
    def withdraw_handover(self, command: Command) -> None:
        del self.progress["handover"]

    @step(
        "GEN.20",
        "Accept the handover",
        by=Party.RELIEF,
        source=AT_REST,
        fields=[Field("contact", "How the desk can reach you", required=False)],
        checks=_relief_checks,
        when=[_offered, _not_yet_accepted],
    )
    def accept_handover(self, command: Command) -> None:
        self.progress["handover"]["is_accepted"] = True
        self.progress["handover"]["contact"] = command["contact"] or ""

    @step(
        "GEN.20",
        "Endorse the handover",
        by=Party.SIGNALLER,
        source=AT_REST,
        checks=_endorsing_checks,
        when=[_offered, _accepted],
    )
    def endorse_handover(self, command: Command) -> None:
        offer = self.progress.pop("handover")
        relief = _relief(self, offer["to"])
        require_competent(self, relief, command.at)
        take_side(self, relief, is_field=True)
        # The first officer's number must not be shown as the way to reach the relief.
        contact = offer["contact"] or f"not given by the relief (was {self.details['contact']})"
        self.holder, self.details = relief, {**self.details, "contact": contact}
        self.progress["handovers"] += 1
