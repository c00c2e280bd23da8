"""Railway things in a page's words."""

import json
from datetime import datetime
from typing import Any

from django import template

from authorities.clock import on_the_clock
from authorities.models import Authority
from authorities.pages.worksites import as_query
from authorities.states import State
from network.models import Network
from protection.document import describe, spans_of

register = template.Library()
register.filter("describe", describe)
register.filter("spans", spans_of)


@register.filter
def clock(moment: datetime | str, network: Network) -> str:
    moment = datetime.fromisoformat(moment) if isinstance(moment, str) else moment
    return on_the_clock(moment, network.zone)


@register.filter
def clock_seconds(moment: datetime, network: Network) -> str:
    return on_the_clock(moment, network.zone, seconds=True)


@register.filter
def plan_again(authority: Authority) -> str:
    """The request page's query for the same plan."""
    on = f"{authority.plan['procedure']}:{authority.network_id}"
    return f"on={on}&{as_query(authority.plan_request)}"


@register.filter
def state_name(state: str) -> str:
    return State(state).label


@register.filter
def words(name: str) -> str:
    return name.replace("_", " ")


@register.filter
def as_said(value: Any) -> str:
    if isinstance(value, list):
        return "; ".join(map(as_said, value))
    if isinstance(value, dict) and value.keys() == {"track", "from_km", "to_km"}:
        return "{track} {from_km} to {to_km} km".format(**value)
    if isinstance(value, dict):
        return ", ".join(f"{words(name)} {as_said(item)}" for name, item in value.items())
    return value if isinstance(value, str) else json.dumps(value)
