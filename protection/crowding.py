"""Track signals keep clear of the people whom other routes have posted (GEN.P3)."""

from dataclasses import replace

from network.railway import Railway
from protection.ground import KEEP_CLEAR_M, without
from protection.plan import Placement, Plan


def crowded_posts(railway: Railway, plan: Plan) -> list[Placement]:
    """The placements to fix in place before planning again.

    Where a movable group of track signals is too near a person, one of the two keeps its spot.
    """
    placements, crowded = plan.placements, []
    people = [p for p in placements if p.item.is_person]
    for group in (p for p in placements if p.band and p.track_signals and people):
        near = railway.around(group.spot, KEEP_CLEAR_M)
        for post in people:
            if post != group and any(span.overlaps(post.spot) for span in near):
                crowded.append(min(post, group, key=_claim) if post.band else post)
    return crowded


def _claim(placement: Placement) -> tuple[object, ...]:
    return (placement.distance_m or 0, placement.item, placement.track, placement.facing)


def narrow_bands(railway: Railway, plan: Plan) -> None:
    """Cuts the track near people out of each band, since a group may be placed anywhere in it."""
    placements, narrowed = plan.placements, {}
    near = [railway.around(p.spot, KEEP_CLEAR_M) for p in placements if p.item.is_person]
    for group in (p for p in placements if p.band and p.track_signals and near):
        holes = [
            hole for spans in near if not any(map(group.spot.overlaps, spans)) for hole in spans
        ]
        band = tuple(part for span in group.band for part in without(span, holes))
        narrowed[group] = replace(group, band=band)
    plan.exchange(narrowed)
