"""GEN.40: a new version of the network gives each block and alarm to the desk that now has it."""

from copy import copy

from authorities.alarms.desk_alarms import sound_at
from authorities.models import AlarmKind, Authority, Block, DeskAlarm
from authorities.queries.lookups import lock_authority
from authorities.rules.blocking import to_block
from authorities.states import State
from authorities.workflow.effects import changing
from authorities.workflow.orders import Command
from network.assets import Kind
from network.models import DeskKind, Network
from network.railway import Railway


def hand_to_new_desks(network: Network, command: Command) -> None:
    """The new version is in force, and the whole network is locked."""
    railway = network.version_in_force().railway
    unfinished = network.authorities.filter(is_closed=False).without_notices()
    for one in unfinished.with_related().exclude(state=State.REQUESTED).order_by("pk"):
        moved = _moved(one, railway)
        over = {panel for span in one.held if one.is_live for panel in railway.panels_over(span)}
        panels = over | {panel for _, panel in moved}
        areas = {railway.area_of_panel[panel] for panel in panels}
        if moved or panels - {*one.panels} or areas - {*one.areas}:
            authority = lock_authority(one.pk)
            title = "A new version of the network has changed its desks"
            with changing(authority, "change_desks", title, "GEN.40", command):
                _move_blocks(authority, moved)
                told = sorted(panels - {*one.panels} | {panel for _, panel in moved})
                authority.panels = sorted(panels | {*one.panels})
                authority.areas = sorted(areas | {*one.areas})
            _tell(authority, told, command)


def _moved(authority: Authority, railway: Railway) -> list[tuple[Block, str]]:
    """Each block, on or still to go on, whose signal is another panel's now, with that panel."""
    planned = to_block(authority) if authority.is_live else []
    moved = []
    for block in {one.key: one for one in (*planned, *authority.standing_blocks)}.values():
        for signal in railway.named(f"{block.track}/{block.signal}", Kind.SIGNAL):
            panels = railway.panels_of(signal, {block.panel})
            if panels and block.panel not in panels:
                moved.append((block, min(panels)))
    return moved


def _move_blocks(authority: Authority, moved: list[tuple[Block, str]]) -> None:
    progress = authority.progress
    for block, panel in moved:
        progress.setdefault("signals_moved", {})[f"{block.track}/{block.signal}"] = panel
        authority.blocks.filter(track=block.track, signal=block.signal).update(panel=panel)
        for asked in progress.get("blocking_asked", []):
            if (asked["track"], asked["signal"]) == (block.track, block.signal):
                asked["panel"] = panel


def _tell(authority: Authority, panels: list[str], command: Command) -> None:
    sounding = {one.kind: one for one in authority.soundings.filter(acknowledged=None)}
    for panel in panels:
        own = [one for one in authority.standing_blocks if one.panel == panel and not one.is_lifted]
        keep = f" Keep {' and '.join(map(str, own))} at STOP and blocked." if own else ""
        news = DeskAlarm(
            network=authority.network,
            authority=authority,
            kind=AlarmKind.PLAN_DIFFERS,
            rule="GEN.40",
            title="An authority is now on your panel",
            message=f"{authority}, at {authority.where}, with {authority.holder}.{keep}",
            raised=command.at,
        )
        for alarm in (news, *(one for one in sounding.values() if one.desk != panel)):
            sound_at(copy(alarm), [(DeskKind.PANEL, panel)], command.at)
