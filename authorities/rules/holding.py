"""GEN.10 to GEN.12: taking track, sharing it, and giving it up."""

from datetime import datetime, timedelta

from django.db import IntegrityError, transaction
from django.db.backends.postgresql.psycopg_any import NumericRange
from django.db.models import Exists, OuterRef

from authorities.exceptions import ConflictError, RefusedError
from authorities.models import Authority, HeldTrack, OccupancySlot
from authorities.queries.neighbours import open_reports, sharing_with
from authorities.rules.planning import would_differ
from authorities.times import on_the_clock
from network.assets import overlap


def take_track(authority: Authority, at: datetime) -> None:
    _require_the_right_time(authority, at)
    _require_plan_still_stands(authority)
    hold_track(authority)


def hold_track(authority: Authority) -> None:
    require_track_free(authority)
    joint = [other for other in sharing_with(authority) if has_agreed(authority, other)]
    berth, lineage = _berth(authority, joint), _lineage(authority)
    rows = [
        HeldTrack(
            authority=authority,
            network=authority.network,
            track=span.track,
            metres=NumericRange(span.from_m, span.to_m, "[]"),
            berth=berth,
            lineage=lineage,
            is_joint=any(overlap([span], other.held) for other in joint),
        )
        for span in authority.held
    ]
    try:
        with transaction.atomic():
            HeldTrack.objects.bulk_create(rows)
    except IntegrityError:
        raise ConflictError("GEN.11", "Another authority holds part of this track.") from None


def give_up_track(authority: Authority) -> None:
    """Release an authority's held track.

    An authority left alone on track that was shared loses `is_joint`, so that the database's
    constraint guards it as sole holder again.
    """
    authority.held_track.all().delete()
    same = {"network": OuterRef("network"), "track": OuterRef("track")}
    sharers = HeldTrack.objects.filter(**same, metres__overlap=OuterRef("metres"))
    joint = authority.network.held_track.filter(
        is_joint=True, track__in=[span.track for span in authority.held]
    )
    joint.exclude(Exists(sharers.exclude(lineage=OuterRef("lineage")))).update(is_joint=False)


def can_share(one: Authority, other: Authority) -> bool:
    return one.is_occupancy or other.is_occupancy


def has_agreed(newcomer: Authority, other: Authority) -> bool:
    """Whether the holder of `other` has agreed to share track with `newcomer`.

    The agreement lapses when `other` changes hands. It lapses with a new plan too, since that has a
    new number.
    """
    return newcomer.progress.get("agreed", {}).get(other.number) == other.holder.username


def require_track_free(authority: Authority) -> None:
    sharers = sharing_with(authority)
    for other in sharers:
        if not can_share(authority, other):
            message = (
                f"{other}, with {other.holder}, holds {'; '.join(map(str, other.held))}. Two TWAs "
                f"never share track: join that workgroup, or confirm again once {other} has ended."
            )
            raise ConflictError("GEN.11", message)
    occupancies = [other for other in sharers if other.is_occupancy]
    if authority.is_occupancy and any(
        a.pk < b.pk and b.replaces_id != a.pk and overlap(a.held, b.held)
        for a in occupancies
        for b in occupancies
    ):
        message = f"{' and '.join(map(str, occupancies))} are there. At most two TOAs share track."
        raise ConflictError("GEN.11", message)
    if waiting := [other for other in sharers if not has_agreed(authority, other)]:
        holders = " and ".join(f"{other.holder} ({other})" for other in waiting)
        raise ConflictError(
            "GEN.12", f"This track is held. {holders} must first agree to share it."
        )
    for report in [] if authority.is_occupancy else open_reports(authority):
        if overlap(report.stretches, authority.held):
            message = f"{report} is open on this track. Only a TOA can be confirmed over it."
            raise ConflictError("NPR701.J2", message)


def _berth(authority: Authority, joint: list[Authority]) -> OccupancySlot:
    if not authority.is_occupancy:
        return OccupancySlot.TWA
    is_taken = HeldTrack.objects.filter(authority__in=joint, berth=OccupancySlot.FIRST_TOA).exists()
    return OccupancySlot.SECOND_TOA if is_taken else OccupancySlot.FIRST_TOA


def _lineage(authority: Authority) -> int:
    """The `HeldTrack.lineage` for an authority (GEN.24).

    A replacement shares the old authority's, so that it may overlap that track. Only one
    replacement at a time may do so.
    """
    old = authority.replaces
    if old is None:
        return authority.pk
    for rival in old.replacements.exclude(pk=authority.pk):
        if rival.holds_track:
            raise ConflictError(
                "GEN.24", f"{rival} is already replacing {old}. Cancel one of them."
            )
    return old.held_track.values_list("lineage", flat=True).first() or authority.pk


def earliest_confirmation(authority: Authority) -> datetime:
    return authority.starts - timedelta(minutes=authority.network.confirm_lead_minutes)


def _require_the_right_time(authority: Authority, at: datetime) -> None:
    network = authority.network
    earliest = earliest_confirmation(authority)
    if at > authority.ends:
        ended = on_the_clock(authority.ends, network.zone)
        raise RefusedError("GEN.10", f"Its time ended at {ended}. Decline it; a new one is needed.")
    if at < earliest:
        message = f"It is too early to confirm. Do so from {on_the_clock(earliest, network.zone)}."
        raise RefusedError("GEN.10", message)


def _require_plan_still_stands(authority: Authority) -> None:
    """Refuse a request whose plan would differ on the network version now in force.

    A request holds no track, so it does not stop a new version from coming in.
    """
    version = authority.network.version_in_force()
    if version != authority.network_version and would_differ(authority, version.railway):
        message = (
            f"It was planned on version {authority.network_version.number} of the network, and "
            f"version {version.number} needs other protection. Decline it; a new one is needed."
        )
        raise RefusedError("GEN.P8", message)
