"""GEN.19: a restriction stays on the track until a controller lifts it."""

import re
from datetime import datetime
from itertools import product

from django.db.models import Q, QuerySet
from django.db.models.expressions import RawSQL
from django.utils import timezone

from authorities.exceptions import RefusedError
from authorities.models import Authority, Restriction
from authorities.workflow.fields import Field
from database.compiled import Compiled
from network.assets import Asset, Direction, Span, overlap
from network.models import Network
from network.reach import up_to_signals
from network.text import spoken
from protection.document import span_doc

RESTRICTIONS = Field(
    "restrictions",
    "Restrictions on the use of the track",
    hint="Say what they are, or type none.",
    limit=1000,
    rule="GEN.19",
)
_SPEED = re.compile(r"(?<!\d)(\d{1,3})\s*(?:km/?h|kph)", re.IGNORECASE)
# GEN.37. It is matched against the whole text, which has no case or spaces.
_MEANS_NONE = re.compile(
    r"(thereare|thereis)?(none|nil|no|nothing|n/?a)((speed)?restrictions?)?"
    r"(apply|given|required|needed|toreport)?[.!]*"
)
_MEANS_CLOSED = re.compile(r"^closed\b|\b(track|line) (is )?closed\b", re.IGNORECASE)


def _speed_in(text: str) -> int | None:
    return min((int(speed) for speed in _SPEED.findall(text) if int(speed)), default=None)


def give_restrictions(
    authority: Authority, text: str, at: datetime, spans: list[Span] | None = None
) -> None:
    authority.progress["restrictions"] = text
    if not _MEANS_NONE.fullmatch(spoken(text)):
        stretches = list(map(span_doc, spans or authority.stretches))
        read = {"speed": _speed_in(text), "is_closure": bool(_MEANS_CLOSED.search(text))}
        authority.restrictions.get_or_create(
            text=text, lifted=None, defaults={"stretches": stretches, "given": at, **read}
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


def _run_over(authority: Authority, direction: str | None = None) -> list[Restriction]:
    """Those on its path. A train that a TWA passes goes by what it is told, to the next signal."""
    standing, path = standing_on(authority.network), list(authority.path)
    if standing and authority.is_booking and not authority.is_occupancy:
        ways = {direction} if direction else {a["direction"] for a in authority.plan["approaches"]}
        for way, span in product(map(Direction, ways), authority.held):
            path += up_to_signals(authority.railway, span, way, _faces)
    return [one for one in standing if overlap(one.spans, path)]


def _faces(signal: Asset, way: Direction) -> bool:
    return signal.can_show_stop and signal.direction is way


def on_the_path(authority: Authority) -> str:
    """GEN.37: the restrictions that its movements run over, in words. Empty if there are none."""
    return "; ".join(map(str, _run_over(authority)))


def slower_than(authority: Authority, speed: int, direction: str | None) -> Restriction | None:
    run_over = _run_over(authority, direction) if speed else []
    # An earlier release kept the speed only in the text.
    return next(
        (one for one in run_over if speed > (one.speed or _speed_in(one.text) or speed)), None
    )


def require_within_restrictions(
    authority: Authority, speed: int, direction: str | None = None
) -> None:
    if slower := slower_than(authority, speed, direction):
        message = f"{speed} km/h is faster than this restriction allows: {slower}."
        raise RefusedError("GEN.37", message, "speed")
