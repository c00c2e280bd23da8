"""The state in words, for someone deciding whether to step on to the track."""

from dataclasses import dataclass

from authorities.models import Authority
from authorities.offers import waiting_for
from authorities.states import State


@dataclass(frozen=True)
class Headline:
    text: str
    tone: str


_STAY_OFF = Headline("Not protected: stay off the track", "stop")
_HEADLINES = {
    State.ISSUED: Headline("Issued, not yet protected: no work", "caution"),
    State.WORKING: Headline("Protected: work may go on", "go"),
    State.TRANSIT: Headline("Traffic passing: stay in a safe place", "stop"),
    State.SUSPENDED: Headline("Suspended, not protected: stay off the track", "stop"),
    State.HANDED_BACK: Headline("Handed back, not protected: stay off the track", "stop"),
    State.FULFILLED: Headline("Fulfilled: stay off the track", "ended"),
    State.DECLINED: Headline("Declined: stay off the track", "ended"),
    State.CANCELLED: Headline("Cancelled: stay off the track", "ended"),
}


def headline_of(authority: Authority) -> Headline:
    return _HEADLINES.get(State(authority.state), _STAY_OFF)


def waiting_in_words(authority: Authority) -> list[str]:
    due = waiting_for(authority)
    return [
        f"{step.parties[0].role.label}: {step.title[0].lower()}{step.title[1:]}" for step in due
    ]
