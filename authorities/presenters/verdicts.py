"""GEN.29: whether work may go on, in words, for one reader. Every page and answer shows this."""

import re
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from django.utils import timezone

from authorities.models import AlarmKind, Authority
from authorities.presenters.alerts import Alert, exposures_shown
from authorities.progress import Worker
from authorities.rules.workgroups import LOCKED_ON
from authorities.states import IN_FORCE, State
from authorities.times import on_the_clock
from people.models import User
from people.roles import IN_THE_FIELD
from protection.verdict import Cause, Exposure


@dataclass(frozen=True)
class Headline:
    text: str
    tone: str
    reasons: tuple[str, ...] = ()

    @property
    def may_work(self) -> bool:
        return self.tone == "go"

    @property
    def status(self) -> str:
        """The text for a copy that may be read later, or by someone else. It permits nothing."""
        return _UNDER_WAY if self.may_work else self.text

    @property
    def document(self) -> dict[str, Any]:
        reasons = self.reasons or ([] if self.may_work else [f"{self.text}."])
        return {"may_work": self.may_work, "text": self.text, "reasons": list(reasons)}


_UNDER_WAY = "Work under way, with its protection in place"
_ORDER = re.compile(r": (stay|get|stop|place|ask) [^:]*$")
_STAY_OFF = ("Not protected: stay off the track", "stop")
_PLACE_ONLY = ("Not yet protected: place protection, and do no work", "caution")
_BOOKING = {
    State.BLOCKED: _PLACE_ONLY,
    State.PROTECTED: ("Protection placed, not yet issued: no work", "caution"),
    State.ISSUED: ("Issued, not yet protected: no work", "caution"),
    State.TRANSIT: ("Traffic passing: stay in a safe place", "stop"),
    State.SUSPENDED: ("Suspended, not protected: stay off the track", "stop"),
    State.HANDED_BACK: ("Handed back, not protected: stay off the track", "stop"),
}
_REPORT = {
    State.REPORTED: Headline("Reported, not yet protected: traffic may be coming", "stop"),
    State.PROTECTED: Headline("The Signaller has protected the line", "caution"),
    State.ADVISED: Headline("Protected. Assisting traffic is being advised", "caution"),
    State.ASSISTING: Headline("Assisting traffic may be approaching", "stop"),
    State.FULFILLED: Headline("Reported clear: traffic runs again", "ended"),
}


def headline_of(
    authority: Authority,
    user: User | None,
    alarms: list[Alert],
    worker: Worker | None = None,
    at: datetime | None = None,
) -> Headline:
    """The verdict for a signed-in `user`, for a `worker` on their own phone, or for nobody.

    `at` is a moment in the past. That, and anyone with no role in the field, gets no orders.
    """
    headline = _in_the_field(authority, user, alarms, worker, at or timezone.now())
    if at or (user and IN_THE_FIELD.isdisjoint(user.roles.get(authority.network.name, ()))):
        return replace(headline, text=_ORDER.sub("", headline.text))
    return headline


def _in_the_field(
    authority: Authority,
    user: User | None,
    alarms: list[Alert],
    worker: Worker | None,
    now: datetime,
) -> Headline:
    state = State(authority.state)
    if emergencies := tuple(alarm.message for alarm in alarms if alarm.kind == "emergency"):
        return Headline("Emergency: get to a safe place", "stop", emergencies)
    if authority.is_notice:
        text = f"Notice {state.label.lower()}. It is no authority to be on the track"
        return Headline(text, "ended")
    if authority.is_report and state in _REPORT:
        return _REPORT[state]
    if not authority.is_live:
        return Headline(f"{state.label}: stay off the track", "ended")
    found = exposures_shown(authority) if state in (*IN_FORCE, State.TRANSIT) else []
    reasons = tuple(one.reason for one in found)
    if state in IN_FORCE and (traffic := _traffic_in(found)):
        return Headline(f"{traffic.removesuffix('.')}: stay in a safe place", "stop", reasons)
    if state is not State.WORKING:
        return Headline(*_before_or_after_work(authority, now), reasons)
    reasons += tuple(one.message for one in alarms if one.kind == AlarmKind.PAPER_CLASH)
    if reasons:
        return Headline("Not protected: get to a safe place", "stop", reasons)
    if now >= authority.ends:
        ended = f"It was due to end at {on_the_clock(authority.ends, authority.network.zone)}."
        return Headline("Time is up: stop work, and get to a safe place", "stop", (ended,))
    return _for_the_reader(authority, user, worker)


def _traffic_in(found: list[Exposure]) -> str | None:
    return next((one.reason for one in found if one.cause is Cause.MOVEMENT), None)


def _before_or_after_work(authority: Authority, now: datetime) -> tuple[str, str]:
    state = State(authority.state)
    if state is State.REQUESTED and now > authority.ends:
        return "Its time passed before it was confirmed: ask again", "stop"
    if state is State.ISSUED and not authority.unplaced:
        return "Protection placed, work not started", "caution"
    is_placing = state is State.CONFIRMED and state not in authority.before_placing
    return _PLACE_ONLY if is_placing else _BOOKING.get(state, _STAY_OFF)


def _for_the_reader(authority: Authority, user: User | None, worker: Worker | None) -> Headline:
    """The worksite is protected. Only those who are on the authority now may work there."""
    name, progress = user.username if user else "", authority.progress
    group = next((g for g in progress.get("workgroups", []) if g["officer"] == name), None)
    if (
        (user and user.pk == authority.holder_id)
        or (group and group["stage"] == LOCKED_ON)
        or (worker and not worker["is_clear"])
    ):
        return Headline("Protected: work may go on", "go")
    if group:
        return Headline("Your lock is not on: your workgroup stays off the track", "stop")
    if why := progress.get("turned_away", {}).get(name):
        return Headline("Your workgroup was turned away: stay off the track", "stop", (why,))
    return Headline(_UNDER_WAY, "ended", (f"It protects only those who are on {authority}.",))
