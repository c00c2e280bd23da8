"""What each NPR 702 step asks a person to answer for. Each check carries its own facts."""

from collections.abc import Mapping
from typing import Any

from authorities.checks import Check
from authorities.clock import on_the_clock
from authorities.models import Authority
from authorities.rules.assurances import NOTHING_APPROACHING
from authorities.rules.blocking import checks_to_block
from authorities.rules.giving_back import uses_keys
from authorities.rules.restrictions import restrictions_in_words
from protection.document import describe
from protection.movements import protects_with_automatic
from protection.plan import Item

Values = Mapping[str, Any]


def _times(twa: Authority) -> str:
    return " to ".join(on_the_clock(moment, twa.network.zone) for moment in (twa.starts, twa.ends))


def _protection(twa: Authority) -> str:
    return "; ".join(map(describe, twa.placements)) or "none, because every way in is a dead end"


def confirm(twa: Authority, values: Values) -> list[Check]:
    details = twa.details
    return [
        Check("officer", f"The Protection Officer is {twa.holder}, on {details['contact']}."),
        Check("work", f"The work is: {details['work']}"),
        Check("duration", f"It runs from {_times(twa)}."),
        Check("limits", f"The line and the limits are {twa.where}."),
        Check("between", f"The worksite lies between {' and '.join(details['between'])}."),
        Check("protection", f"The protection is: {_protection(twa)}."),
        NOTHING_APPROACHING,
    ]


def acknowledge(twa: Authority, values: Values) -> list[Check]:
    location = twa.progress["assurance"]["location"]
    return [
        Check("running_information", "I have the running information, and it is only a guide."),
        Check("last_traffic", f"I was told that the last traffic is at {location}."),
        Check("nothing_approaching", "I was told that nothing is approaching the worksite."),
    ]


def authorise(twa: Authority, values: Values) -> list[Check]:
    return [
        Check("officer", f"{twa.holder} is to do this work: {twa.details['work']}"),
        Check("limits", f"The worksite is {twa.where}, from {_times(twa)}."),
        Check("protection", f"The protection is: {_protection(twa)}."),
    ]


def issue(twa: Authority, values: Values) -> list[Check]:
    given = twa.progress["authorisation"]
    authorised = Check("authorised", f"{given['name']}, at {given['location']}, has authorised it.")
    return [authorised, *checks_to_block(twa)]


def start_work(twa: Authority, values: Values) -> list[Check]:
    checks = [
        Check("protection_right", "I have made sure that all protection is correctly placed.")
    ]
    # GEN.27
    for number, track in enumerate(twa.plan["open_tracks"], start=1):
        text = (
            f"{track} stays open. Workers are protected from it, or cannot come within its reach."
        )
        checks.append(Check(f"open_track_{number}", text))
    if any(warning["rule"] == "GEN.P6" for warning in twa.plan["warnings"]):
        text = "Each dead end was seen to be empty, or what stands on it is secured and protected."
        checks.append(Check("dead_end", text))
    return checks


def begin_transit(twa: Authority, values: Values) -> list[Check]:
    checks = [
        Check("workers_safe", "Every worker is in their safe place."),
        Check("clear_to_worksite", "The line is clear from the inner Handsignaller to the work."),
        Check("fit", "The line through the worksite is clear, and fit for this traffic."),
    ]
    if any(protects_with_automatic(twa.plan, a["direction"]) for a in twa.plan["approaches"]):
        checks.append(Check("clear_beyond", "The line is clear as far as the next signal beyond."))
    return checks


def protection_restored(twa: Authority, values: Values) -> list[Check]:
    checks = [Check("track_signals_back", "Inner and outer railway track signals are back on.")]
    if uses_keys(twa):
        checks.append(Check("key_out", "Each key that was used came out again straight away."))
        checks.append(Check("at_stop", "Each key switch signal shows STOP."))
    return checks


def end_transit(twa: Authority, values: Values) -> list[Check]:
    is_watched = any(p["item"] == Item.CLEARANCE_HANDSIGNALLER for p in twa.placements)
    who = "The clearance Handsignaller reports that it" if is_watched else "It"
    return [Check("passed", f"{who} has passed complete."), *protection_restored(twa, values)]


def withdraw_transit(twa: Authority, values: Values) -> list[Check]:
    located = Check("located", "I know where it is: outside the worksite, and not coming through.")
    return [located, *protection_restored(twa, values)]


def note_fulfilment(twa: Authority, values: Values) -> list[Check]:
    return [Check("restrictions", f"It is fulfilled. Restrictions: {restrictions_in_words(twa)}.")]
