"""GEN.10 and GEN.11: taking track, and giving it up."""

from datetime import datetime, timedelta
from functools import reduce
from operator import or_

from django.db import IntegrityError, transaction
from django.db.backends.postgresql.psycopg_any import NumericRange
from django.db.models import Q, QuerySet

from authorities.clock import on_the_clock
from authorities.models import Authority, Berth, HeldTrack
from authorities.planning import plan_on
from authorities.refusals import ConflictError, RefusedError
from network.assets import Span
from network.models import Network


def take_track(authority: Authority, berth: Berth, at: datetime) -> None:
    _require_the_right_time(authority, at)
    _require_plan_still_stands(authority)
    require_track_free(authority)
    rows = [
        HeldTrack(
            authority=authority,
            network=authority.network,
            track=span.track,
            metres=_metres(span),
            berth=berth,
        )
        for span in authority.held
    ]
    try:
        with transaction.atomic():
            HeldTrack.objects.bulk_create(rows)
    except IntegrityError:
        raise ConflictError("GEN.11", "Another authority holds part of this track.") from None


def give_up_track(authority: Authority) -> None:
    authority.held_track.all().delete()


def holders_of(network: Network, spans: list[Span]) -> QuerySet[HeldTrack]:
    touching = (Q(track=span.track, metres__overlap=_metres(span)) for span in spans)
    return network.held_track.filter(reduce(or_, touching)).select_related("authority__holder")


def require_track_free(authority: Authority) -> None:
    held = holders_of(authority.network, authority.held).exclude(authority=authority).first()
    if held:
        other = held.authority
        message = (
            f"{other}, with {other.holder}, holds {held.span}. Two TWAs never share track: join "
            f"that workgroup, or confirm again once {other} has ended."
        )
        raise ConflictError("GEN.11", message)


def _metres(span: Span) -> NumericRange:
    return NumericRange(span.from_m, span.to_m, "[]")


def _require_the_right_time(authority: Authority, at: datetime) -> None:
    network = authority.network
    earliest = authority.starts - timedelta(minutes=network.confirm_lead_minutes)
    if at > authority.ends:
        ended = on_the_clock(authority.ends, network.zone)
        raise RefusedError("GEN.10", f"Its time ended at {ended}. Decline it; a new one is needed.")
    if at < earliest:
        message = f"It is too early to confirm. Do so from {on_the_clock(earliest, network.zone)}."
        raise RefusedError("GEN.10", message)


def _require_plan_still_stands(authority: Authority) -> None:
    """A request holds no track, so a new network version may have come in under it."""
    version = authority.network.version_in_force()
    if version == authority.network_version:
        return
    try:
        is_unchanged = plan_on(version, authority.plan_request) == authority.plan
    except RefusedError:
        is_unchanged = False
    if not is_unchanged:
        message = (
            f"It was planned on version {authority.network_version.number} of the network, and "
            f"version {version.number} needs other protection. Decline it; a new one is needed."
        )
        raise RefusedError("GEN.P8", message)
