"""Store a network's next version, with a desk for each of its panels and control areas."""

import hashlib
from dataclasses import dataclass

from django.utils import timezone

from network.assets import Asset
from network.models import Desk, DeskKind, Network, Version
from network.railway import Railway
from network.sheet import write_sheet
from people.models import User
from records.ledger import append


@dataclass(frozen=True)
class Candidate:
    """The slow part of an import, done before any lock is taken."""

    sheet: str
    railway: Railway

    @classmethod
    def of(cls, name: str, assets: list[Asset]) -> "Candidate":
        return cls(write_sheet(assets), Railway(name, assets))


def desks_of(railway: Railway) -> set[tuple[str, str]]:
    panels = {(DeskKind.PANEL.value, panel) for panel in railway.area_of_panel}
    return panels | {(DeskKind.AREA.value, area) for area in railway.area_of_panel.values()}


def put_in_force(network: Network, candidate: Candidate, by: User | None) -> Version:
    version = network.versions.create(
        number=network.versions.count() + 1,
        sheet=candidate.sheet,
        sha256=hashlib.sha256(candidate.sheet.encode()).hexdigest(),
    )
    wanted = desks_of(candidate.railway)
    standing = {(desk.kind, desk.name): desk.pk for desk in network.desks.all()}
    network.desks.filter(pk__in=[standing[gone] for gone in standing.keys() - wanted]).delete()
    Desk.objects.bulk_create(
        Desk(network=network, kind=kind, name=name) for kind, name in wanted - standing.keys()
    )
    said = {"sha256": version.sha256, "procedures": network.procedures, "zone": network.timezone}
    who = {"name": str(by), "role": "safeworking"} if by else {}
    detail = {
        "title": "Put a network version in force",
        "network_version": version.number,
        "said": said,
        **who,
    }
    append(
        network.chain, "import_network", detail, at=timezone.now(), actor=by.username if by else ""
    )
    return version
