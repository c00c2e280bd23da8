"""Put a network version in force, unless that would pull track from under a live authority."""

from collections.abc import Iterator

from django.db import transaction
from django.utils import timezone

from authorities.alarms.deadlines import raise_alarm
from authorities.commands.restrictions import tell_of_restriction
from authorities.exceptions import ConflictError
from authorities.locks import lock_network
from authorities.models import AlarmKind, Authority
from authorities.notifications.outbox import wake
from authorities.notifications.topics import desks_over, everyone_on
from authorities.rules.new_desks import hand_to_new_desks
from authorities.rules.planning import would_differ
from authorities.rules.restrictions import standing_on
from authorities.states import LIVE, State
from authorities.workflow.orders import Command
from network.assets import Asset, Kind
from network.kilometres import format_km
from network.models import DeskKind, Network, Version
from network.railway import Railway
from network.versions import Candidate, desks_of, put_in_force
from people.models import User


def import_network(name: str, assets: list[Asset], procedures: list[str], zone: str) -> Version:
    return import_candidate(Candidate.of(name, assets), procedures, zone)


@transaction.atomic
def import_candidate(
    candidate: Candidate, procedures: list[str], zone: str, by: User | None = None
) -> Version:
    railway = candidate.railway
    lock_network(railway.name)
    if found := obstacles(railway):
        listed = "".join(f"\n  {obstacle}" for obstacle in found)
        raise ConflictError("GEN.10", f"Nothing was stored. End these first:{listed}\n")
    settings = {"procedures": procedures, "timezone": zone}
    network, _ = Network.objects.update_or_create(name=railway.name, defaults=settings)
    for authority in planned_otherwise(railway):
        raise_alarm(authority, AlarmKind.PLAN_DIFFERS, "GEN.P8", timezone.now())
    wake([everyone_on(network)])
    restricted = [(one, desks_over(network, one.spans)) for one in standing_on(network)]
    version = put_in_force(network, candidate, by)
    hand_to_new_desks(network, Command(by or User(full_name="Fourfoot"), timezone.now(), {}))
    for restriction, before in restricted:
        new = [desk for desk in desks_over(network, restriction.spans) if desk not in before]
        tell_of_restriction(restriction, "A restriction is now on your track", new)
    return version


def obstacles(railway: Railway) -> list[str]:
    """The reasons why this new version of a network cannot be put in force yet."""
    holding = [one for one in _live_on(railway.name) if one.state != State.REQUESTED]
    return [why for one in holding for why in dict.fromkeys(_obstacles(one, railway))]


def planned_otherwise(railway: Railway) -> list[Authority]:
    """The live authorities whose plan would differ on this version. They keep their own."""
    return [one for one in _live_on(railway.name) if one.plan["ok"] and would_differ(one, railway)]


def _live_on(name: str) -> list[Authority]:
    return list(
        Authority.objects.with_related().filter(network__name=name, state__in=LIVE).order_by("pk")
    )


def _obstacles(authority: Authority, railway: Railway) -> Iterator[str]:
    for span in authority.held:
        is_there = span.track in railway.tracks and span == span.within(railway.extent(span.track))
        if not is_there:
            yield f"{authority} holds {span}, which the new version does not have."
    for placement in authority.placements:
        signals = railway.named(f"{placement['track']}/{placement['signal']}", Kind.SIGNAL)
        if placement["signal"] and placement["km"] not in [format_km(s.m) for s in signals]:
            yield f"{authority} relies on signal {placement['signal']}, which is moved or gone."
    desks = [(DeskKind.PANEL, panel) for panel in authority.panels]
    for kind, desk in desks + [(DeskKind.AREA, area) for area in authority.areas]:
        if (kind.value, desk) not in desks_of(railway):
            yield f"{authority} is worked from {kind.label} {desk}, which is gone."
