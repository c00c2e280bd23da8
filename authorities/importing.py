"""Put a network version in force, unless that would pull track from under a live authority."""

from collections.abc import Iterator

from django.db import transaction

from authorities.locks import lock_network
from authorities.models import Authority
from authorities.outbox import announce
from authorities.refusals import ConflictError
from authorities.states import LIVE, State
from network.assets import Asset, Kind
from network.kilometres import format_km
from network.models import DeskKind, Network, Version
from network.railway import Railway
from network.versions import desks_of, put_in_force


@transaction.atomic
def import_network(name: str, assets: list[Asset], procedures: list[str], zone: str) -> Version:
    lock_network(name)
    railway = Railway(name, assets)
    holding = Authority.objects.filter(network__name=name, state__in=LIVE)
    holding = holding.exclude(state=State.REQUESTED)
    if obstacles := [why for a in holding for why in dict.fromkeys(_obstacles(a, railway))]:
        listed = "".join(f"\n  {obstacle}" for obstacle in obstacles)
        raise ConflictError("GEN.10", f"Nothing was stored. End these first:{listed}\n")
    settings = {"procedures": procedures, "timezone": zone}
    network, _ = Network.objects.update_or_create(name=name, defaults=settings)
    announce(network)
    return put_in_force(network, assets)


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
