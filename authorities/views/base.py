"""What the pages share: who is asking, what they sent, and staying live."""

import re
from collections.abc import Collection, Iterable, Mapping
from functools import lru_cache
from typing import Any, cast
from urllib.parse import urlencode
from zlib import crc32

import orjson
from django.contrib.auth.middleware import get_user
from django.core import signing
from django.core.exceptions import PermissionDenied
from django.http import Http404, HttpRequest
from django.urls import reverse
from django.utils import timezone
from django.utils.functional import SimpleLazyObject
from django.utils.safestring import mark_safe

from authorities.alarms import heartbeat
from authorities.exceptions import UnknownError
from authorities.models import Authority
from authorities.notifications import topics
from authorities.progress import Placed
from authorities.queries.lookups import find_authority
from authorities.queries.neighbours import surroundings_of
from authorities.rules.restrictions import restrictions_on
from authorities.states import AWAITING_ISSUE, State
from authorities.workflow.fields import Field
from authorities.workflow.orders import StepRequest
from database.compiled import Compiled, each_of
from network.assets import Span
from network.models import Network, Version
from network.railway import Railway
from network.staffing import DESK_OF_ROLE
from people.models import User
from people.roles import Role
from protection.document import PlanDoc, placements_of, spans_of
from protection.schematic import draw_pages, in_words

# How often to refresh a page that only steps can change, even if no step is announced.
QUIET_SECONDS = 300
_HEARING_ALARMS = (*DESK_OF_ROLE, Role.SUPERVISOR)
_networks_named = Compiled(
    lambda names: Network.objects.filter(name__in=each_of(names, "text")).order_by("name")
)


def person_of(request: HttpRequest) -> User:
    """The signed-in user itself, and not Django's lazy proxy, which is slow to read in a loop."""
    is_lazy = type(request.user) is SimpleLazyObject  # type: ignore[comparison-overlap]
    return cast(User, get_user(request) if is_lazy else request.user)


def networks_of(user: User) -> list[Network]:
    """A person's networks.

    They are read afresh, because each instance caches its desks and its live authorities.
    """
    return _networks_named(list(user.roles))


def authority_or_404(request: HttpRequest, number: str) -> Authority:
    try:
        return find_authority(person_of(request), number)
    except UnknownError:
        raise Http404 from None


def order_from(
    request: HttpRequest, said: dict[str, Any], asked: Iterable[Field] = ()
) -> StepRequest:
    took = request.POST.get("answering_ms", "")
    return StepRequest(
        user=person_of(request),
        data=said,
        key=request.POST.get("key"),
        version=request.POST.get("version"),
        device=request.headers.get("User-Agent", ""),
        device_time=request.POST.get("device_time", ""),
        answering_ms=int(took) if re.fullmatch("[0-9]{1,9}", took) else None,
        required_fields=frozenset(
            field.name for field in asked if field.required or field.is_always_asked
        ),
    )


def chosen_network(request: HttpRequest, networks: list[Network]) -> Network:
    """The network named in the URL, or else the first on which the person holds a desk, or else
    their first."""
    if not networks:
        raise PermissionDenied
    if "network" not in request.GET:
        user = person_of(request)
        return next((one for one in networks if user in one.desk_holders.values()), networks[0])
    for network in networks:
        if str(network.pk) == request.GET["network"]:
            return network
    raise Http404


def site_of(request: HttpRequest) -> str:
    return request.build_absolute_uri(reverse("home"))


def address_with(request: HttpRequest, only: Collection[str] = (), **changes: Any) -> str:
    """This page's URL with `changes` to its query. None removes a name, and changes come last."""
    kept = [
        (name, value)
        for name, values in request.GET.lists()
        for value in values
        if name not in (*changes, "width") and (name in only or not only)
    ]
    query = urlencode(kept + [pair for pair in changes.items() if pair[1] is not None])
    return f"{request.path}?{query}" if query else request.path


def live(
    request: HttpRequest,
    networks: list[Network],
    address: str,
    heard: Iterable[str] | None = None,
    seconds: int = 30,
) -> dict[str, Any] | None:
    """The context that keeps a page live.

    The browser fetches `address` again at each topic in `heard`, or else at every step on these
    networks. Some things change with the clock alone, so it is also fetched every `seconds`.
    """
    if not networks:
        return None
    listened = {
        *map(topics.everyone_on, networks),
        *(map(topics.every_step_on, networks) if heard is None else heard),
        topics.of_person(request.user.get_username()),
    }
    # Nothing announces that the worker has stopped, so a desk has to keep asking.
    if request.user.is_authenticated and person_of(request).networks_as(*_HEARING_ALARMS):
        seconds = min(seconds, 30)
        listened.add(heartbeat.TOPIC)
    ticket = signing.dumps(sorted(listened), salt="stream", compress=True)
    return {
        "stream": f"/stream?{urlencode({'ticket': ticket})}",
        "topics": crc32(repr(sorted(listened)).encode()),
        "address": address,
        "seconds": seconds,
        "as_at": timezone.now(),
        "network": networks[0],
    }


def live_with(
    request: HttpRequest, authority: Authority, address: str, heard: list[str] | None = None
) -> dict[str, Any] | None:
    # An assurance goes stale by the clock (GEN.17).
    seconds = 30 if authority.state in AWAITING_ISSUE else QUIET_SECONDS
    if authority.state == State.WORKING and (left := authority.ends - timezone.now()).days >= 0:
        # The green must go at the end time, even if the worker that announces it has stopped.
        seconds = min(seconds, max(left.seconds // 2, 5))
    heard = heard or topics.shown_with(authority, surroundings_of(authority))
    return live(request, [authority.network], address, heard, seconds)


def plan_on_show(
    version: Version, plan: PlanDoc, placed: Mapping[str, Placed] | None = None
) -> dict[str, Any]:
    """The context for the partial templates `plan.html` and `standing.html`."""
    if not plan["ok"]:
        return {}
    placed = placed or {}
    restrictions = restrictions_on(version.network, spans_of(plan["held"]))
    marked = [(span, one.text) for one in restrictions for span in one.spans]
    pages = _drawn(version.railway, orjson.dumps(plan), frozenset(placed), tuple(marked))
    return {
        "plan": plan,
        "placements": [(p, placed.get(p["id"]), None) for p in placements_of(plan)],
        "restrictions": restrictions,
        # The drawing escapes every name itself.
        "drawings": [mark_safe(page) for page in pages],
        "words": in_words(version.railway, plan),
    }


@lru_cache(maxsize=500)
def _drawn(
    railway: Railway, plan: bytes, placed: frozenset[str], marked: tuple[tuple[Span, str], ...]
) -> list[str]:
    """The schematic's pages, cached: a page reloads at each nearby step, and they seldom change."""
    return draw_pages(railway, orjson.loads(plan), placed=placed, restrictions=marked)
