"""Publish and subscribe topics for live pages. A step wakes only the screens it can change."""

from collections.abc import Iterable
from typing import Any
from zlib import crc32

from authorities.models import Authority
from network.assets import Span
from network.kilometres import parse_km
from network.models import DeskKind, Network

# Track is cut into cells. A step publishes to the cells that its authority covers, and a page
# subscribes to those that it shows.
CELL_M = 2000
# Topic lists must be short: a NOTIFY carries 8,000 bytes, and a stream's ticket goes in a URL.
MOST_CELLS = 150


def _topic(kind: str, *parts: object) -> str:
    """Hash the parts, since users choose the names. A collision only wakes a screen needlessly."""
    return f"{kind}{crc32(repr(parts).encode()):x}"


def everyone_on(network: Network) -> str:
    return f"network-{network.pk}"


def every_step_on(network: Network) -> str:
    return f"steps-{network.pk}"


def every_desk_on(network: Network) -> str:
    return f"desks-{network.pk}"


def of_person(username: str) -> str:
    return _topic("p", username)


def of_chain(chain: str) -> str:
    return _topic("r", chain)


def of_trains_near(number: str) -> str:
    return _topic("t", number)


def of_desk(network: Network, kind: str, name: str) -> str:
    """The topic for any step on the desk's territory."""
    return _topic("d", network.pk, str(kind), name)


def of_desks_holder(network: Network, kind: str, name: str) -> str:
    return _topic("h", network.pk, str(kind), name)


def desks_of(authority: Authority) -> list[tuple[DeskKind, str]]:
    panels = [(DeskKind.PANEL, panel) for panel in authority.panels]
    return panels + [(DeskKind.AREA, area) for area in authority.areas]


def desks_over(network: Network, spans: Iterable[Span]) -> list[tuple[DeskKind, str]]:
    """The desks that have any of this track now. If it is no longer on the map, all of them."""
    railway = network.version_in_force().railway
    panels = {panel for span in spans for panel in railway.panels_over(span)}
    named = sorted(panels or railway.area_of_panel)
    areas = sorted({railway.area_of_panel[panel] for panel in named})
    return [(DeskKind.PANEL, one) for one in named] + [(DeskKind.AREA, one) for one in areas]


def _cells(network: Network, spans: Iterable[Span], kind: str = "c") -> list[str] | None:
    cells: set[tuple[str, int]] = set()
    for span in spans:
        cells.update(
            (span.track, cell) for cell in range(span.from_m // CELL_M, span.to_m // CELL_M + 1)
        )
        if len(cells) > MOST_CELLS:
            return None
    return [_topic(kind, network.pk, *cell) for cell in sorted(cells)]


def _footprint(authority: Authority) -> list[Span]:
    """The held track and placements of an authority, and of any that it replaces.

    Both count, because each one's steps wait on the other's.
    """
    both = [one for one in (authority, authority.replaces) if one]
    spots = [(p["track"], parse_km(p["km"])) for one in both for p in one.placements]
    return [span for one in both for span in one.relied] + [Span(t, m, m) for t, m in spots]


def woken_by(authority: Authority) -> list[str]:
    """The topics to wake when an authority changes.

    Screens are woken in this order, so desks come first. A report wakes the whole network, because
    it can bear on any track.
    """
    network, progress = authority.network, authority.progress
    people = [authority.holder.username, *progress["field_side"]]
    people += [progress["handover"]["to"]] if "handover" in progress else []
    cells = _cells(network, _footprint(authority))
    is_for_all = authority.is_report or not cells
    desks = [of_desk(network, *desk) for desk in desks_of(authority)]
    if len(desks) + len(people) > MOST_CELLS:
        return [everyone_on(network)]
    return [
        *desks,
        of_chain(authority.number),
        *map(of_person, dict.fromkeys(people)),
        *(cells or []),
        *(_in_emergency(authority) if "emergency" in progress else []),
        every_step_on(network),
        *([every_desk_on(network), everyone_on(network)] if is_for_all else []),
    ]


def _in_emergency(authority: Authority) -> list[str]:
    return _cells(authority.network, authority.held, "e") or []


def left_by(authority: Authority, before: dict[str, Any]) -> list[str]:
    """The topics that the authority had before a step and may no longer have.

    They are a relief whose handover offer has gone, and the cards that showed an emergency.
    """
    progress = before.get("progress", {})
    relief = [of_person(progress["handover"]["to"])] if "handover" in progress else []
    return relief + (_in_emergency(authority) if "emergency" in progress else [])


def shown_on_a_card(authority: Authority, ground: list[Span]) -> list[str]:
    """The topics for a Handsignaller's card. From the tracks beside it, only emergencies matter."""
    beside = _cells(authority.network, ground, "e") or [every_step_on(authority.network)]
    return shown_with(authority, []) + beside


def shown_with(authority: Authority, surroundings: list[Span]) -> list[str]:
    """The topics for everything that can change what this authority's people are shown."""
    network = authority.network
    cells = _cells(network, [*surroundings, *_footprint(authority)])
    return [
        of_chain(authority.number),
        *(of_desks_holder(network, *desk) for desk in desks_of(authority)),
        *(cells or [every_step_on(network)]),
    ]
