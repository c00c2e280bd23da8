"""A network to simulate on, its people, and its clock."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from datetime import datetime
from unittest.mock import patch

from django.db import transaction

from authorities.commands.network_import import import_network
from fourfoot.simulation.world import World
from network.assets import Asset, Kind
from network.generating import DISTRICT_M, generate
from network.models import DeskKind, Network
from network.staffing import appoint, give_role
from people.models import User
from people.roles import Role
from protection.request import PROCEDURES

OFFICERS, DISTRICTS = 6, 4
_ROLES = {
    "officer": [Role.PROTECTION_OFFICER],
    "panel": [Role.SIGNALLER, Role.RAIL_CONTROLLER],
    "area": [Role.NETWORK_CONTROLLER],
    "crew": [Role.CREW],
    "supervisor": [Role.SUPERVISOR],
    "safeworking": [Role.SAFEWORKING],
    "auditor": [Role.AUDITOR],
}


@dataclass
class Clock:
    now: datetime


@contextmanager
def simulated_clock(start: datetime) -> Iterator[Clock]:
    """Replace Django's clock, in this process only, with one that the simulation moves."""
    clock = Clock(start)
    with patch("django.utils.timezone.now", lambda: clock.now):
        yield clock


def generated(seed: int) -> list[Asset]:
    """A short double line, with a panel for each district and two control areas."""
    end_m, assets = DISTRICTS * DISTRICT_M, []

    def panel(one: Asset, district: int) -> Asset:
        return replace(one, name=f"Panel {district + 1}", controlled_by=f"Area {district // 2 + 1}")

    for one in generate(1000, seed):
        if one.kind is Kind.PANEL and not one.track:
            cuts = [
                replace(one, m=n * DISTRICT_M, to_m=(n + 1) * DISTRICT_M) for n in range(DISTRICTS)
            ]
            assets += [panel(cut, n) for n, cut in enumerate(cuts)]
        elif one.kind is Kind.SIGNAL and one.m >= end_m:
            return assets
        elif one.kind is Kind.PANEL:
            assets.append(panel(one, int(one.track.split()[0][1:])))
        else:
            assets.append(replace(one, to_m=min(one.to_m, end_m)))
    return assets


@transaction.atomic
def staffed(name: str, assets: list[Asset]) -> tuple[Network, World]:
    """Import the network and make its people: a holder for each desk, and a spare of each kind."""
    network = import_network(name, assets, list(PROCEDURES), "Australia/Sydney").network
    world = World({}, {})

    def add(kind: str) -> User:
        count = list(world.roles.values()).count(kind) + 1
        user = User(username=f"sim{network.pk}-{kind}-{count}", is_demo=True)
        user.full_name = f"Simulated {kind} {count}"
        user.set_unusable_password()
        user.save()
        world.roles[user.username] = kind
        for role in _ROLES[kind]:
            give_role(user, role, network)
        return user

    for desk in network.desks.order_by("kind", "name"):
        user = add(desk.kind)
        appoint(user, _ROLES[desk.kind][0], network, desk.name)
        world.desks[desk.kind, desk.name] = user.username
    for _ in range(OFFICERS):
        appoint(add("officer"), Role.PROTECTION_OFFICER, network)
    for kind in (*DeskKind.values, "crew", "crew", "supervisor", "safeworking", "auditor"):
        add(kind)
    return network, world
