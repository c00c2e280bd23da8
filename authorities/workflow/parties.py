"""Who may take a step."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime
from enum import Enum, auto
from functools import cached_property

from authorities.exceptions import NotYoursError, RefusedError
from authorities.models import Authority
from authorities.queries.neighbours import affected_by
from network.models import DeskKind
from network.staffing import DESK_OF_ROLE
from people.models import User
from people.roles import Role


class Party(Enum):
    HOLDER = auto()
    RELIEF = auto()
    JOINT_HOLDER = auto()
    OTHER_OFFICER = auto()
    WORKGROUP = auto()
    CREW = auto()
    HANDSIGNALLER = auto()
    DESK = auto()
    ANY_DESK = auto()
    CONTROLLER = auto()
    EVERY_DESK = auto()
    SAFEWORKING = auto()
    SUPERVISOR = auto()

    @cached_property
    def is_field(self) -> bool:
        return self.value <= Party.HANDSIGNALLER.value

    def title(self, procedure: type[Authority]) -> str:
        """What this party is called, in the procedure's own words."""
        officer, desk = procedure.officer_title, procedure.desk_title
        return {
            Party.HOLDER: officer,
            Party.RELIEF: f"relief {officer}",
            Party.JOINT_HOLDER: "holder of each authority that shares the track",
            Party.OTHER_OFFICER: f"{officer} of another workgroup",
            Party.WORKGROUP: f"{officer} of a workgroup that has joined",
            Party.CREW: "crew",
            Party.HANDSIGNALLER: "Handsignaller",
            Party.DESK: f"issuing {desk}",
            Party.ANY_DESK: desk,
            Party.CONTROLLER: procedure.controller_title,
            Party.EVERY_DESK: "holder of each desk",
            Party.SAFEWORKING: "Safeworking officer",
            Party.SUPERVISOR: "supervisor",
        }[self]


EITHER_DESK = (Party.ANY_DESK, Party.CONTROLLER)
_BY_ROLE_ALONE = {
    Party.HANDSIGNALLER: Role.HANDSIGNALLER,
    Party.SAFEWORKING: Role.SAFEWORKING,
    Party.SUPERVISOR: Role.SUPERVISOR,
}


@dataclass(frozen=True)
class Standing:
    """In what role, and at what desk, a person acts."""

    role: str
    desk: str = ""


def standing_of(authority: Authority, user: User, party: Party) -> Standing | None:
    """The role and desk in which a person is this party now, or None if they are not (GEN.1)."""
    roles = user.roles.get(authority.network.name, set())

    def acting_as(allowed: Iterable[Role]) -> Standing | None:
        return next((Standing(role.value) for role in allowed if role in roles), None)

    if party in _BY_ROLE_ALONE:
        return acting_as([_BY_ROLE_ALONE[party]])
    if party is Party.HOLDER:
        return acting_as(authority.holder_roles) if authority.holder_id == user.pk else None
    if party is Party.CREW:
        # An officer who reported an obstruction is its crew.
        is_reporter = authority.is_report and user.username in authority.progress["field_side"]
        return acting_as([Role.CREW, Role.PROTECTION_OFFICER] if is_reporter else [Role.CREW])
    if party.is_field:
        officer = acting_as([Role.PROTECTION_OFFICER])
        return officer if officer and _is_that_officer(authority, user, party) else None
    allowed = {Party.CONTROLLER: authority.controller_roles, Party.EVERY_DESK: tuple(DESK_OF_ROLE)}
    held = [role for role in allowed.get(party, authority.desk_roles) if role in roles]
    return _at_a_desk(authority, user, held, is_issuing=party is Party.DESK)


def _is_that_officer(authority: Authority, user: User, party: Party) -> bool:
    if party is Party.RELIEF:
        offer = authority.progress.get("handover")
        return offer is not None and offer["to"] == user.username
    if party is Party.JOINT_HOLDER:
        return any(other.holder_id == user.pk for other in affected_by(authority))
    has_joined = any(
        g["officer"] == user.username for g in authority.progress.get("workgroups", [])
    )
    return has_joined if party is Party.WORKGROUP else authority.holder_id != user.pk


def _at_a_desk(
    authority: Authority, user: User, roles: list[Role], *, is_issuing: bool
) -> Standing | None:
    for role in roles:
        kind = DESK_OF_ROLE[role]
        first, every = authority.area, authority.areas
        if kind is DeskKind.PANEL:
            first, every = authority.panel, authority.panels
        for desk in [first] if is_issuing else [first, *every]:
            if authority.network.desk_holders.get((kind, desk)) == user:
                return Standing(role.value, desk)
    return None


def answerers_for(authority: Authority, panel: str) -> list[User]:
    """Who can speak for a panel now. Under ANPR 702 the holder of its control area can too."""
    people = [authority.holder_of_panel(panel)]
    if Role.NETWORK_CONTROLLER in authority.desk_roles:
        people.append(authority.holder_of_area(authority.area_of(panel)))
    return [person for person in people if person]


def require_one_side(authority: Authority, user: User, *, is_field: bool) -> None:
    """GEN.2: nobody acts on one authority both in the field and at a desk. Reports are exempt."""
    other_side = authority.progress["control_side" if is_field else "field_side"]
    if user.username in other_side and not authority.is_report:
        side, other = ("control", "field") if is_field else ("field", "control")
        message = (
            f"{user} has taken the {side} side of {authority}, so cannot take its {other} side "
            "too. Someone else must."
        )
        raise NotYoursError("GEN.2", message)


def require_not_the_authoriser(authority: Authority, user: User) -> None:
    """GEN.2: where the procedure has two desks, whoever authorised an authority cannot issue it."""
    authorisation = authority.progress.get("authorisation")
    has_two_desks = authority.desk_roles != authority.controller_roles
    if has_two_desks and authorisation and authorisation["by"] == user.username:
        message = f"{user} authorised {authority}, so cannot issue it too. Someone else must."
        raise NotYoursError("GEN.2", message)


def take_side(authority: Authority, user: User, *, is_field: bool) -> None:
    side = authority.progress["field_side"] if is_field else authority.progress["control_side"]
    if user.username not in side:
        side.append(user.username)


def require_competent(authority: Authority, officer: User, at: datetime) -> None:
    """GEN.8: the officer must have a current competency for the procedure on this network."""
    network, today = authority.network, authority.network.day_at(at)
    if not officer.is_competent(network.name, authority.plan["procedure"], today):
        message = (
            f"{officer} has no current competency for {authority.rulebook} on {network}. "
            f"A competent {authority.officer_title} must take this on."
        )
        raise RefusedError("GEN.8", message)
