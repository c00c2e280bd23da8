"""GEN.30: each panel says for itself that its blocking has gone on or come off."""

from functools import partial

from authorities.models import Authority
from authorities.progress import BlockingChange
from authorities.rules.blocking import (
    asked_to_be,
    blocked_check,
    change_blocking,
    checks_to_unblock,
    worked_by,
)
from authorities.states import AWAITING_ISSUE, State
from authorities.workflow.checks import Check
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party, answerers_for
from authorities.workflow.steps import SharedSteps, step

OFF = (BlockingChange.LIFTED, BlockingChange.OFF)
NOTHING_LET_IN = Check("nothing_entered", "Nothing that my panel let in is still approaching.")
_ONCE_CONFIRMED = tuple(one for one in State if one is not State.REQUESTED)


def _asked(changes: tuple[BlockingChange, ...], authority: Authority) -> list[str]:
    panels = {one.panel for one in asked_to_be(authority, *changes)}
    if BlockingChange.ON in changes and authority.is_booking and authority.state in AWAITING_ISSUE:
        # A panel that has yet to give its assurance answers this with it.
        panels &= authority.progress.get("assured", {}).keys()
    return [user.username for panel in panels for user in answerers_for(authority, panel)]


def _is_any_asked(authority: Authority) -> bool:
    return "blocking_asked" in authority.progress


def blocking_checks(authority: Authority, command: Command) -> list[Check]:
    own = worked_by(command.user, authority, asked_to_be(authority, BlockingChange.ON))
    return [blocked_check(authority, one, command) for one in own] + [NOTHING_LET_IN] * bool(own)


def answer(authority: Authority, command: Command, *changes: BlockingChange) -> None:
    for change in changes:
        own = worked_by(command.user, authority, asked_to_be(authority, change))
        change_blocking(authority, own, change, command.user)


class OtherPanels(SharedSteps):
    @step(
        "GEN.30",
        "Put your panel's blocking on",
        by=Party.ANY_DESK,
        source=_ONCE_CONFIRMED,
        checks=blocking_checks,
        owed_by=partial(_asked, (BlockingChange.ON,)),
        due=_is_any_asked,
        locks_track=True,
    )
    def apply_panel_blocking(self, command: Command) -> None:
        answer(self, command, BlockingChange.ON)

    @step(
        "GEN.30",
        "Take your panel's blocking off",
        by=Party.ANY_DESK,
        source=_ONCE_CONFIRMED,
        checks=lambda one, command: checks_to_unblock(one, command, asked_to_be(one, *OFF)),
        owed_by=partial(_asked, OFF),
        due=_is_any_asked,
        locks_track=True,
    )
    def remove_panel_blocking(self, command: Command) -> None:
        answer(self, command, *OFF)
