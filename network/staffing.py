"""Give a person a role on a network, and the desks that go with it."""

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


@transaction.atomic
def appoint(user: User, role: Role, network: Network, desk_name: str | None = None) -> list[Desk]:
    """Returns the desks taken: the one named, or else every vacant one of the role's kind."""
    desks = _desks_for(user, role, network, desk_name)
    network.desks.filter(pk__in=[desk.pk for desk in desks]).update(holder=user)
    user.grants.get_or_create(network=network.name, role=role)
    said = {"person": user.username, "role": role.value, "desks": [str(desk) for desk in desks]}
    append(network.chain, "appoint", {"title": "Appoint a person", "said": said}, at=timezone.now())
    _give_competencies(user, network)
    return desks


def _give_competencies(user: User, network: Network) -> None:
    given = [
        procedure
        for procedure in network.procedures
        if user.competencies.get_or_create(network=network.name, procedure=procedure)[1]
    ]
    if given:
        said = {"person": user.username, "procedures": given, "expires": "never"}
        detail = {"title": "Give competencies", "said": said}
        append(network.chain, "give_competencies", detail, at=timezone.now())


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
