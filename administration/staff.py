"""Roles, competencies, vacant desks and settings. Each belongs to one network."""

import re
from contextlib import suppress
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
from authorities.workflow.fields import FIRST_YEAR, LAST_YEAR, Field, IntegerField
from network import staffing
from network.models import Network
from people.models import User
from people.roles import Role
from protection.procedures import RULES

NEVER = "never"


class Expiry(Field):
    def read(self, value: Any) -> str:
        typed = str(super().read(value)).lower()
        with suppress(ValueError):
            is_a_date = re.fullmatch(r"\d{4}-\d\d-\d\d", typed) and date.fromisoformat(typed)
            if typed == NEVER or (is_a_date and FIRST_YEAR <= int(typed[:4]) <= LAST_YEAR):
                return typed
        raise ValueError("Write its last day as year-month-day, such as 2030-05-31, or never.")


ROLE = Field("role", "Role", choices=tuple(Role.choices))
EXPIRES = Expiry("expires", "Its last day", "Such as 2030-05-31, or never.")
SETTINGS = (
    IntegerField(
        "confirm_lead_minutes",
        "Minutes before its start that an authority may be confirmed (GEN.10)",
        limit=1440,
    ),
    IntegerField(
        "assurance_minutes",
        "Minutes that the word of nothing approaching lasts (GEN.17)",
        limit=120,
    ),
    IntegerField(
        "movement_minutes", "Minutes before an open movement raises an alarm (GEN.28)", limit=240
    ),
    IntegerField("alarm_minutes", "Minutes before an ignored alarm goes up", limit=30),
    Field(
        "allows_suspension",
        "May a Track Work Authority be suspended? (GEN.21)",
        choices=(("yes", "Yes"), ("no", "No")),
    ),
)


def procedure_field(network: Network) -> Field:
    choices = tuple((code, RULES[code].title) for code in network.procedures)
    return Field("procedure", "Procedure", choices=choices)


def give_role(admin: User, person: User, network: Network, role: Role) -> None:
    """With no desk and no competency: each of those is said on its own."""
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
    """Only a vacant one. A held desk changes hands by GEN.25."""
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
    shown = {field.name: str(getattr(network, field.name)) for field in SETTINGS}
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
        # Their deadlines were worked out by the old settings.
        for authority in network.authorities.filter(state__in=LIVE):
            authority.outbox.create(due=timezone.now())
        wake([topics.everyone_on(network)])
