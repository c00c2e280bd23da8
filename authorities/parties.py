"""Who may take a step."""

from dataclasses import dataclass
from datetime import datetime
from enum import Enum

from authorities.models import Authority
from authorities.refusals import NotYoursError, RefusedError
from people.models import User
from people.roles import Role


class Party(Enum):
    HOLDER = "the Protection Officer who holds it"
    RELIEF = "the Protection Officer it was offered to"
    SIGNALLER = "the Signaller who holds its panel"
    CONTROLLER = "the Network Controller who holds its control area"

    @property
    def role(self) -> Role:
        desk_roles = {Party.SIGNALLER: Role.SIGNALLER, Party.CONTROLLER: Role.NETWORK_CONTROLLER}
        return desk_roles.get(self, Role.PROTECTION_OFFICER)

    @property
    def is_field(self) -> bool:
        return self.role is Role.PROTECTION_OFFICER


EITHER_DESK = (Party.SIGNALLER, Party.CONTROLLER)


@dataclass(frozen=True)
class Standing:
    """In what role, and at what desk, a person acts."""

    role: str
    desk: str = ""


def is_party(authority: Authority, user: User, party: Party) -> bool:
    """GEN.1"""
    if party.role not in user.roles.get(authority.network.name, ()):
        return False
    if party is Party.HOLDER:
        return authority.holder_id == user.pk
    if party is Party.RELIEF:
        offer = authority.progress.get("handover")
        return offer is not None and offer["to"] == user.username
    return user == (authority.signaller if party is Party.SIGNALLER else authority.controller)


def standing_of(authority: Authority, party: Party) -> Standing:
    if party.is_field:
        return Standing(party.role.value)
    return Standing(
        party.role.value, authority.panel if party is Party.SIGNALLER else authority.area
    )


def require_one_side(authority: Authority, user: User, *, is_field: bool) -> None:
    """GEN.2"""
    progress = authority.progress
    if user.username in (progress["control_side"] if is_field else progress["field_side"]):
        side, other = ("control", "field") if is_field else ("field", "control")
        message = (
            f"{user} has taken the {side} side of {authority}, so cannot take its {other} side "
            "too. Someone else must."
        )
        raise NotYoursError("GEN.2", message)


def require_not_the_authoriser(authority: Authority, user: User) -> None:
    """GEN.2"""
    authorisation = authority.progress.get("authorisation")
    if authorisation and authorisation["by"] == user.username:
        message = f"{user} authorised {authority}, so cannot issue it too. Someone else must."
        raise NotYoursError("GEN.2", message)


def take_side(authority: Authority, user: User, *, is_field: bool) -> None:
    side = authority.progress["field_side"] if is_field else authority.progress["control_side"]
    if user.username not in side:
        side.append(user.username)


def require_competent(authority: Authority, officer: User, at: datetime) -> None:
    """GEN.8"""
    network = authority.network
    if not officer.is_competent(network.name, authority.code, at.astimezone(network.zone).date()):
        message = (
            f"{officer} has no current competency for {authority.rulebook} on {network}. "
            "A competent Protection Officer must hold this authority."
        )
        raise RefusedError("GEN.8", message)
