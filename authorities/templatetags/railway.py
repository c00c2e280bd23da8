"""Template filters and tags for times, states, placements and other railway values."""

import re
from collections.abc import Mapping
from datetime import datetime
from typing import Any

from django import template
from django.utils import timezone
from django.utils.html import format_html, json_script

from authorities.models import Authority
from authorities.presenters.radio import ALPHABET, SPELLED, spelled
from authorities.states import State
from authorities.times import on_the_clock, time_left
from authorities.views.record import ENTRIES_A_PAGE
from authorities.views.worksites import as_query
from authorities.workflow.fields import as_said
from network.models import Network
from protection.document import describe, spans_of

register = template.Library()
register.filter("as_said", as_said)
register.filter("describe", describe)
register.filter("spans", spans_of)
register.filter("spelled", spelled)
_PHONE = re.compile(r"\+?\(?\d[\d ()-]{5,18}\d")


@register.simple_tag
def alphabet() -> str:
    return json_script({"words": ALPHABET, "pattern": SPELLED}, "alphabet")


@register.filter
def dialled(contact: str) -> str:
    """A contact with a phone number in it becomes a link that dials it."""
    if found := _PHONE.search(contact):
        number = re.sub(r"[^+0-9]", "", found[0])
        return format_html('<a class="call" href="tel:{}">{}</a>', number, contact)
    return format_html("{}", contact)


@register.filter
def left(ends: datetime) -> str:
    words = time_left(ends, timezone.now())
    return format_html('<span data-ends="{}">{}</span>', ends.isoformat(), words)


@register.filter
def age(seconds: int) -> str:
    """An age in words. static/clock.js updates it in the browser, and must use the same words."""
    return f"{seconds} s ago" if seconds < 120 else f"{seconds // 60} min ago"


@register.filter
def hour(moment: datetime, network: Network) -> str:
    """The time alone, for a page that has already said which day."""
    return f"{moment.astimezone(network.zone):%H:%M}"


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
def page_of(sequence: int) -> int:
    return (sequence - 1) // ENTRIES_A_PAGE + 1


@register.filter
def get(mapping: Mapping[str, Any], key: str) -> Any:
    return mapping[key]
