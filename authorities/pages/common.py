"""What the pages share: who is asking, what they sent, and staying live."""

from collections.abc import Iterable, Mapping
from typing import Any, cast
from urllib.parse import urlencode

from django.core import signing
from django.http import Http404, HttpRequest
from django.utils import timezone
from django.utils.safestring import mark_safe

from authorities.fields import Field
from authorities.lookups import find_authority
from authorities.models import Authority
from authorities.orders import Order
from authorities.outbox import topic_of
from authorities.progress import Placed
from authorities.refusals import UnknownError
from authorities.rules.restrictions import restrictions_on
from network.models import Network, Version
from people.models import User
from protection.document import PlanDoc, placements_of, spans_of
from protection.schematic import draw_pages, in_words


def person_of(request: HttpRequest) -> User:
    return cast(User, request.user)


def networks_of(user: User) -> list[Network]:
    return list(Network.objects.filter(name__in=list(user.roles)).order_by("name"))


def authority_or_404(request: HttpRequest, number: str) -> Authority:
    try:
        return find_authority(person_of(request), number)
    except UnknownError:
        raise Http404 from None


def order_from(request: HttpRequest, said: dict[str, Any], asked: Iterable[Field] = ()) -> Order:
    return Order(
        user=person_of(request),
        said=said,
        key=request.POST.get("key"),
        version=request.POST.get("version"),
        device=request.headers.get("User-Agent", ""),
        device_time=request.POST.get("device_time", ""),
        insists=frozenset(field.name for field in asked if field.required or field.is_always_asked),
    )


def live(networks: list[Network], address: str, *topics: str) -> dict[str, Any] | None:
    """`address` is fetched again whenever anything on these networks changes."""
    if not networks:
        return None
    ticket = signing.dumps([*map(topic_of, networks), *topics], salt="stream")
    stream = f"/stream?{urlencode({'ticket': ticket})}"
    return {"stream": stream, "address": address, "as_at": timezone.now(), "network": networks[0]}


def plan_on_show(
    version: Version, plan: PlanDoc, placed: Mapping[str, Placed] | None = None
) -> dict[str, Any]:
    """What the parts `plan.html` and `standing.html` need."""
    if not plan["ok"]:
        return {}
    placed = placed or {}
    restrictions = restrictions_on(version.network, spans_of(plan["held"]))
    marked = [(span, one.text) for one in restrictions for span in one.spans]
    pages = draw_pages(version.railway, plan, placed=placed, restrictions=marked)
    return {
        "plan": plan,
        "placements": [(p, placed.get(p["id"])) for p in placements_of(plan)],
        "restrictions": restrictions,
        # The drawing escapes every name itself.
        "drawings": [mark_safe(page) for page in pages],
        "words": in_words(version.railway, plan),
    }
