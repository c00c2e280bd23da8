"""GEN.19: a restriction stays on the track until a controller lifts it."""

from datetime import datetime

from django.db.models import QuerySet
from django.db.models.expressions import RawSQL

from authorities.models import Authority, Restriction
from authorities.workflow.fields import Field
from database.compiled import Compiled
from network.assets import Span
from network.models import Network
from network.text import spoken

RESTRICTIONS = Field(
    "restrictions",
    "Restrictions on the use of the track",
    hint="Say what they are, or type none.",
    limit=1000,
    rule="GEN.19",
)


def give_restrictions(authority: Authority, text: str, at: datetime) -> None:
    authority.progress["restrictions"] = text
    if spoken(text).rstrip(".") != "none":
        stretches = authority.stretch_docs or authority.held_docs
        authority.restrictions.get_or_create(
            text=text, lifted=None, defaults={"stretches": stretches, "given": at}
        )


@Compiled
def _standing(network: RawSQL) -> QuerySet[Restriction]:
    standing = Restriction.objects.filter(authority__network_id=network, lifted=None)
    own = ("text", "stretches", "given", "lifted")
    theirs = (f"authority__{name}" for name in ("number", "procedure", "panels", "areas"))
    return standing.select_related("authority").only(*own, *theirs)


def standing_on(network: Network) -> list[Restriction]:
    return _standing(network.pk)


def restrictions_on(network: Network, spans: list[Span]) -> list[Restriction]:
    return [
        restriction
        for restriction in standing_on(network)
        if any(span.overlaps(own) for span in spans for own in restriction.spans)
    ]


def restrictions_in_words(authority: Authority) -> str:
    """Every restriction standing on its track, so that a later "none" cannot hide an earlier
    one."""
    standing = restrictions_on(authority.network, authority.stretches)
    return "; ".join(restriction.text for restriction in standing) or "none"
