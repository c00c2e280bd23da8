"""Roles, competencies, vacant desks and settings. Each belongs to one network."""

from datetime import date
from typing import Any

from django.utils import timezone

from administration.accounts import held_by, require_another
from authorities.exceptions import ConflictError, MalformedError
from authorities.locks import lock_network
from authorities.models import Authority
from authorities.notifications import topics
from authorities.notifications.outbox import wake
from authorities.states import LIVE
from network import staffing
from network.models import Network
from people.models import User
from people.roles import Role

NEVER = "never"
_MINUTES = ("confirm_lead_minutes", "assurance_minutes", "movement_minutes", "alarm_minutes")


def give_role(admin: User, person: User, network: Network, role: Role) -> None:
    """Give only the role. Desks and competencies are given separately."""
    if role not in person.roles.get(network.name, ()):
        require_another(admin, person)
        staffing.give_role(person, role, network, by=admin)


def take_role(admin: User, person: User, network: Network, role: Role) -> None:
    require_another(admin, person)
    lock_network(network.name)
    others = person.grants.exclude(network=network.name, role=role)
    if not others.exists():
        raise ConflictError(None, f"That is the only role that {person} has. Deactivate them.")
    needing_it = [
        one
        for one in held_by(person, network)
        if (
            role in one.holder_roles
            if isinstance(one, Authority)
            else staffing.DESK_OF_ROLE.get(role) == one.kind
        )
    ]
    if needing_it:
        raise ConflictError(
            "GEN.25", f"{person} holds {needing_it[0]}. It must be handed over first."
        )
    if person.grants.filter(network=network.name, role=role).delete()[0]:
        staffing.note(
            network, "take_role", "Take a role away", admin, person=person.username, role=role.value
        )
        wake([topics.of_person(person.username)])


def set_competency(
    admin: User, person: User, network: Network, procedure: str, expires: str
) -> None:
    last_day = None if expires == NEVER else date.fromisoformat(expires)
    which: dict[str, Any] = {"network": network.name, "procedure": procedure}
    if person.competencies.filter(expires=last_day, **which).exists():
        return
    require_another(admin, person)
    person.competencies.update_or_create(defaults={"expires": last_day}, **which)
    said = {"person": person.username, "procedures": [procedure], "expires": expires}
    staffing.note(network, "give_competencies", "Give competencies", admin, **said)


def withdraw_competency(admin: User, person: User, network: Network, procedure: str) -> None:
    if person.competencies.filter(network=network.name, procedure=procedure).delete()[0]:
        said = {"person": person.username, "procedure": procedure}
        staffing.note(network, "withdraw_competency", "Withdraw a competency", admin, **said)


def give_desk(admin: User, person: User, network: Network, name: str) -> None:
    """Give a vacant desk. A held one must be handed over (GEN.25)."""
    lock_network(network.name)
    roles = sorted(person.roles.get(network.name, set()) & staffing.DESK_OF_ROLE.keys())
    role_at = {staffing.DESK_OF_ROLE[role].value: role for role in roles}
    named = list(network.desks.filter(name=name, kind__in=list(role_at)))
    if not (named and person.is_active):
        raise MalformedError(None, f"{person} may work no desk named {name!r}.", "desk")
    if any(desk.holder_id == person.pk for desk in named):
        return
    require_another(admin, person)
    desk = next((desk for desk in named if desk.holder_id is None), None)
    if desk is None:
        message = f"{named[0].holder} holds {named[0]}. They or a supervisor must hand it over."
        raise ConflictError("GEN.25", message, "desk")
    staffing.give_role(person, role_at[desk.kind], network, [desk], admin)
    wake([topics.everyone_on(network)])


def settings_of(network: Network) -> dict[str, str]:
    shown = {name: str(getattr(network, name)) for name in _MINUTES}
    return shown | {"allows_suspension": "yes" if network.allows_suspension else "no"}


def change_settings(admin: User, network: Network, values: dict[str, Any]) -> None:
    lock_network(network.name)
    was = settings_of(network)
    changed = {
        name: f"{was[name]} to {new}" for name, new in values.items() if was[name] != str(new)
    }
    if changed:
        values = values | {"allows_suspension": values["allows_suspension"] == "yes"}
        Network.objects.filter(pk=network.pk).update(**values)
        staffing.note(network, "change_settings", "Change the network's settings", admin, **changed)
        # Live authorities' deadlines came from the old settings, so have the worker review them.
        for authority in network.authorities.filter(state__in=LIVE):
            authority.outbox.create(due=timezone.now())
        wake([topics.everyone_on(network)])
