"""What a screen listens for. A step wakes only the screens that it can change."""

from collections.abc import Iterable
from typing import Any
from zlib import crc32

from authorities.models import REPORT, Authority
from network.assets import Span
from network.kilometres import parse_km
from network.models import DeskKind, Network

# Track is cut into cells. A step names those that it stands on, and a page those that it shows.
CELL_M = 2000
# PostgreSQL carries 8,000 bytes in a notice, and a stream's ticket goes in an address.
MOST_CELLS = 150


def _topic(kind: str, *parts: object) -> str:
    """Names are users' text. Two that hash alike only wake a screen for nothing."""
    return f"{kind}{crc32(repr(parts).encode()):x}"


def everyone_on(network: Network) -> str:
    return f"network-{network.pk}"


def every_step_on(network: Network) -> str:
    return f"steps-{network.pk}"


def of_person(username: str) -> str:
    return _topic("p", username)


def of_chain(chain: str) -> str:
    return _topic("r", chain)


def of_desk(network: Network, kind: str, name: str) -> str:
    """Any step on the desk's territory."""
    return _topic("d", network.pk, str(kind), name)


def of_desks_holder(network: Network, kind: str, name: str) -> str:
    return _topic("h", network.pk, str(kind), name)


def desks_of(authority: Authority) -> list[tuple[DeskKind, str]]:
    panels = [(DeskKind.PANEL, panel) for panel in authority.panels]
    return panels + [(DeskKind.AREA, area) for area in authority.areas]


def _cells(network: Network, spans: Iterable[Span]) -> list[str] | None:
    cells: set[tuple[str, int]] = set()
    for span in spans:
        cells.update(
            (span.track, cell) for cell in range(span.from_m // CELL_M, span.to_m // CELL_M + 1)
        )
        if len(cells) > MOST_CELLS:
            return None
    return [_topic("c", network.pk, *cell) for cell in sorted(cells)]


def _footprint(authority: Authority) -> list[Span]:
    """With that of the one that it replaces, since each one's steps wait on the other's."""
    both = [one for one in (authority, authority.replaces) if one]
    spots = [(p["track"], parse_km(p["km"])) for one in both for p in one.placements]
    return [span for one in both for span in one.held] + [Span(t, m, m) for t, m in spots]


def woken_by(authority: Authority) -> list[str]:
    """Desks first: screens are woken in this order. A report can bear on any track."""
    network, progress = authority.network, authority.progress
    people = [authority.holder.username, *progress["field_side"]]
    people += [progress["handover"]["to"]] if "handover" in progress else []
    cells = None if authority.procedure == REPORT else _cells(network, _footprint(authority))
    desks = [of_desk(network, *desk) for desk in desks_of(authority)]
    if len(desks) + len(people) > MOST_CELLS:
        return [everyone_on(network)]
    return [
        *desks,
        of_chain(authority.number),
        *map(of_person, dict.fromkeys(people)),
        *(cells or [everyone_on(network)]),
        every_step_on(network),
    ]


def left_by(before: dict[str, Any]) -> list[str]:
    """A relief whose offer has been withdrawn is no longer named on the authority."""
    offer = before.get("progress", {}).get("handover")
    return [of_person(offer["to"])] if offer else []


def shown_with(authority: Authority, surroundings: list[Span]) -> list[str]:
    """Everything that can change what this authority's people are told."""
    network = authority.network
    cells = _cells(network, [*surroundings, *_footprint(authority)])
    return [
        of_chain(authority.number),
        *(of_desks_holder(network, *desk) for desk in desks_of(authority)),
        *(cells or [every_step_on(network)]),
    ]
