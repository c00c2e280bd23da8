"""The state in words, for someone deciding whether to step on to the track."""

from dataclasses import dataclass
from functools import cache
from typing import Any

from authorities.models import Authority
from authorities.presenters.alerts import Alert, alarms_of, clashes_of
from authorities.progress import LiftStage
from authorities.queries.live_cache import use_cache
from authorities.rules.movements import cleared_by
from authorities.states import IN_FORCE, State
from authorities.workflow.actions import waiting_for
from authorities.workflow.parties import Party
from people.models import User


@dataclass(frozen=True)
class Headline:
    text: str
    tone: str


_STAY_OFF = Headline("Not protected: stay off the track", "stop")
_PLACE_ONLY = Headline("Not yet protected: place protection, and do no work", "caution")
_BOOKING = {
    State.BLOCKED: _PLACE_ONLY,
    State.PROTECTED: Headline("Protection placed, not yet issued: no work", "caution"),
    State.ISSUED: Headline("Issued, not yet protected: no work", "caution"),
    State.WORKING: Headline("Protected: work may go on", "go"),
    State.TRANSIT: Headline("Traffic passing: stay in a safe place", "stop"),
    State.SUSPENDED: Headline("Suspended, not protected: stay off the track", "stop"),
    State.HANDED_BACK: Headline("Handed back, not protected: stay off the track", "stop"),
}
_REPORT = {
    State.REPORTED: Headline("Reported, not yet protected: traffic may be coming", "stop"),
    State.PROTECTED: Headline("The Signaller has protected the line", "caution"),
    State.ADVISED: Headline("Protected. Assisting traffic is being advised", "caution"),
    State.ASSISTING: Headline("Assisting traffic may be approaching", "stop"),
    State.FULFILLED: Headline("Reported clear: traffic runs again", "ended"),
}


def headline_of(authority: Authority, user: User | None, alarms: list[Alert]) -> Headline:
    state = State(authority.state)
    if any(alarm.kind == "emergency" for alarm in alarms):
        return Headline("Emergency: get to a safe place", "stop")
    if authority.is_notice:
        return Headline(
            f"Notice {state.label.lower()}. It is no authority to be on the track", "ended"
        )
    if authority.is_report and state in _REPORT:
        return _REPORT[state]
    if not authority.is_live:
        return Headline(f"{state.label}: stay off the track", "ended")
    if state in IN_FORCE and (why := _why_not_safe(authority, user)):
        return Headline(why, "stop")
    if state is State.ISSUED and not authority.unplaced:
        return Headline("Protection placed, work not started", "caution")
    is_placing = state is State.CONFIRMED and state not in authority.before_placing
    return _PLACE_ONLY if is_placing else _BOOKING.get(state, _STAY_OFF)


def _why_not_safe(authority: Authority, user: User | None) -> str | None:
    progress = authority.progress
    if progress.get("lift") in (LiftStage.AGREED, LiftStage.LIFTED):
        return "Blocking lifted: stay in a safe place"
    if traffic := cleared_by(authority):
        return f"{traffic[0]} is cleared to pass: stay in a safe place"
    if following := progress.get("following"):
        return f"{following} has not passed: stay off the track"
    for group in progress.get("workgroups", []):
        if user and group["officer"] == user.username and group["stage"] != "locked on":
            return "Your lock is not on: your workgroup stays off the track"
    return None


def state_of(authority: Authority, user: User | None) -> dict[str, Any]:
    """The context for the partial templates `headline.html` and `alerts.html`."""
    use_cache(authority.network)
    alarms = alarms_of(authority)
    return {
        "authority": authority,
        "network": authority.network,
        "progress": authority.progress,
        "headline": headline_of(authority, user, alarms),
        "alerts": [*alarms, *clashes_of(authority)],
    }


def waiting_in_words(authority: Authority) -> list[str]:
    return [_awaited(type(authority), s.parties[0], s.title) for s in waiting_for(authority)]


@cache
def _awaited(procedure: type[Authority], party: Party, title: str) -> str:
    return f"{party.title(procedure)}: {title[0].lower()}{title[1:]}"
