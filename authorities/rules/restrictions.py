"""GEN.19: a restriction stays on the track until a controller lifts it."""

import re
from datetime import datetime

from django.db.models import Q, QuerySet
from django.db.models.expressions import RawSQL
from django.utils import timezone

from authorities.exceptions import RefusedError
from authorities.models import Authority, Restriction
from authorities.workflow.fields import Field
from database.compiled import Compiled
from network.assets import Span
from network.models import Network
from network.text import spoken
from protection.document import span_doc

RESTRICTIONS = Field(
    "restrictions",
    "Restrictions on the use of the track",
    hint="Say what they are, or type none.",
    limit=1000,
    rule="GEN.19",
)
_SPEED = re.compile(r"(\d+)\s*(?:km/?h|kph)", re.IGNORECASE)
# GEN.37. It is matched against the whole text, which has no case or spaces.
_MEANS_NONE = re.compile(
    r"(thereare|thereis)?(none|nil|no|n/?a)((speed)?restrictions?)?(apply|given|required)?[.!]*"
)


def give_restrictions(
    authority: Authority, text: str, at: datetime, spans: list[Span] | None = None
) -> None:
    authority.progress["restrictions"] = text
    if not _MEANS_NONE.fullmatch(spoken(text)):
        stretches = list(map(span_doc, spans or authority.stretches))
        authority.restrictions.get_or_create(
            text=text, lifted=None, defaults={"stretches": stretches, "given": at}
        )


def in_force(now: datetime | RawSQL) -> Q:
    return Q(lifted=None) & (Q(expires=None) | Q(expires__gt=now))


@Compiled
def _standing(network: RawSQL, now: RawSQL) -> QuerySet[Restriction]:
    standing = Restriction.objects.filter(in_force(now), network_id=network)
    own = (field.name for field in Restriction._meta.concrete_fields)
    theirs = (f"authority__{name}" for name in ("number", "procedure", "panels", "areas"))
    return standing.select_related("authority").only(*own, *theirs)


def standing_on(network: Network) -> list[Restriction]:
    standing = _standing(network.pk, timezone.now())
    for one in standing:
        one.network = network
    return standing


def restrictions_on(network: Network, spans: list[Span]) -> list[Restriction]:
    return [
        restriction
        for restriction in standing_on(network)
        if any(span.overlaps(own) for span in spans for own in restriction.spans)
    ]


def restrictions_in_words(authority: Authority) -> str:
    """Every restriction standing on its track, so that a later "none" cannot hide an earlier
    one."""
    standing = restrictions_on(authority.network, authority.held)
    return "; ".join(restriction.text for restriction in standing) or "none"


def on_the_path(authority: Authority) -> str:
    """GEN.37: the restrictions that its movements run over, in words. Empty if there are none."""
    return "; ".join(map(str, restrictions_on(authority.network, authority.path)))


def require_within_restrictions(authority: Authority, speed: int) -> None:
    for one in restrictions_on(authority.network, authority.path):
        limits = [one.speed] if one.speed else map(int, _SPEED.findall(one.text))
        if any(speed > limit for limit in limits):
            message = f"{speed} km/h is faster than this restriction allows: {one}."
            raise RefusedError("GEN.37", message, "speed")
