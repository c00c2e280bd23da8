"""Give a person a role on a network, and the desks that go with it."""

from collections.abc import Sequence
from typing import Any

from django.db import transaction
from django.utils import timezone

from network.models import Desk, DeskKind, Network
from people.models import User
from people.roles import Role
from records.ledger import append

DESK_OF_ROLE = {
    Role.SIGNALLER: DeskKind.PANEL,
    Role.RAIL_CONTROLLER: DeskKind.PANEL,
    Role.NETWORK_CONTROLLER: DeskKind.AREA,
}


class NoSuchDeskError(LookupError):
    pass


class DeskHeldError(Exception):
    pass


def people_as(network: Network, *roles: Role) -> list[User]:
    """The people with an open account who have any of these roles on the network."""
    granted = {"grants__network": network.name, "grants__role__in": roles}
    return list(User.objects.filter(is_active=True, **granted))


def note(network: Network, command: str, title: str, by: User | None, **said: Any) -> None:
    """Adds an entry to the network's record. `by` is None for the command line."""
    who = {"name": str(by), "role": Role.ADMINISTRATOR.value} if by else {}
    detail = {"title": title, "said": said, **who}
    append(network.chain, command, detail, at=timezone.now(), actor=by.username if by else "")


@transaction.atomic
def appoint(user: User, role: Role, network: Network, desk_name: str | None = None) -> list[Desk]:
    """Gives the role, every competency, and the named desk or else all vacant desks of its kind."""
    desks = _desks_for(user, role, network, desk_name)
    give_role(user, role, network, desks)
    given = [
        procedure
        for procedure in network.procedures
        if user.competencies.get_or_create(network=network.name, procedure=procedure)[1]
    ]
    if given:
        said = {"person": user.username, "procedures": given, "expires": "never"}
        note(network, "give_competencies", "Give competencies", None, **said)
    return desks


def give_role(
    user: User, role: Role, network: Network, desks: Sequence[Desk] = (), by: User | None = None
) -> None:
    taken = network.desks.filter(pk__in=[desk.pk for desk in desks])
    taken.update(holder=user)
    user.grants.get_or_create(network=network.name, role=role)
    vars(user).pop("roles", None)
    said = {"person": user.username, "role": role.value, "desks": [str(desk) for desk in desks]}
    note(network, "appoint", "Appoint a person", by, **said)


def _desks_for(user: User, role: Role, network: Network, name: str | None) -> list[Desk]:
    kind = DESK_OF_ROLE.get(role)
    if kind is None:
        if name is not None:
            raise NoSuchDeskError(f"The role {role.value} has no desk. Leave the desk out.")
        return []
    desks = list(network.desks.select_for_update().filter(kind=kind))
    if name is None:
        return [desk for desk in desks if desk.holder_id in (None, user.pk)]
    named = next((desk for desk in desks if desk.name == name), None)
    if named is None:
        names = ", ".join(desk.name for desk in desks[:20])
        raise NoSuchDeskError(f"{network} has no {kind.label} named {name!r}. It has: {names}.")
    if named.holder and named.holder != user:
        raise DeskHeldError(f"{named.holder.username} already holds {named}.")
    return [named]
