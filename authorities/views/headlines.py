"""What stands at the top of an authority's page: its verdict, alerts, and who it waits for."""

from functools import cache
from typing import Any

from authorities.models import Authority
from authorities.presenters.alerts import alarms_of, clashes_of, too_close_to
from authorities.presenters.verdicts import headline_of
from authorities.progress import Worker
from authorities.queries.live_cache import use_cache
from authorities.states import State
from authorities.workflow.actions import waiting_for
from authorities.workflow.parties import Party
from people.models import User


def state_of(
    authority: Authority, user: User | None, worker: Worker | None = None
) -> dict[str, Any]:
    """The context for the partial templates `headline.html` and `alerts.html`."""
    use_cache(authority.network)
    alarms = alarms_of(authority)
    headline = headline_of(authority, user, alarms, worker)
    said = " ".join([headline.text, *(alarm.message for alarm in alarms)])
    # Before work starts, the list of placements shows what is missing.
    is_stopped = authority.state == State.WORKING and headline.tone == "stop"
    return {
        "authority": authority,
        "network": authority.network,
        "progress": authority.progress,
        "headline": headline,
        "reasons": [one for one in headline.reasons if is_stopped and one.rstrip(".") not in said],
        "alerts": [*alarms, *clashes_of(authority), *too_close_to(authority)],
    }


def waiting_in_words(authority: Authority) -> list[str]:
    return [_awaited(type(authority), s.parties[0], s.title) for s in waiting_for(authority)]


@cache
def _awaited(procedure: type[Authority], party: Party, title: str) -> str:
    return f"{party.title(procedure)}: {title[0].lower()}{title[1:]}"
