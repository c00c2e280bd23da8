"""The barriers in a plan, and the track that its people rely on (GEN.31)."""

from collections.abc import Iterator, Sequence

from network.assets import WAYS, Asset, Direction, Kind, Span, merge_spans
from network.kilometres import parse_km
from network.railway import Railway
from protection.cards import shows_caution
from protection.document import PlacementDoc, PlanDoc, describe, placements_of, spans_of
from protection.plan import Item
from protection.verdict.picture import Barrier
from protection.verdict.routes import walk, walker_among, ways_out
from protection.walk import End, Setting

_SHOWING_STOP = (
    Item.SIGNAL_AT_STOP,
    Item.INNER,
    Item.AFFECTED,
    Item.STOP_SIGN,
    Item.WORKSITE_MARKER,
)


def barriers_of(railway: Railway, plan: PlanDoc) -> list[Barrier]:
    """As they would be if all were in place."""
    return [*_placed(railway, plan), *_closed_entries(plan)]


def _placed(railway: Railway, plan: PlanDoc) -> Iterator[Barrier]:
    for p in placements_of(plan):
        track, m, facing = p["track"], parse_km(p["km"]), Direction(p["facing"])
        if p["item"] == Item.POINTS_CLIP:
            points = _points_of(railway, p)
            key: tuple[object, ...] = (p["item"], points or (track, m))
            yield Barrier(key, describe(p), track, m, facing, p["id"], points, lie_of(p))
        elif _stops_traffic(p, plan):
            yield Barrier((p["item"], track, m, facing), describe(p), track, m, facing, p["id"])


def _stops_traffic(placement: PlacementDoc, plan: PlanDoc) -> bool:
    if placement["item"] == Item.OUTER:
        return not shows_caution(placement)
    if placement["item"] == Item.TRACK_SIGNALS:
        # Those that belong to no approach are laid against a wrong-direction vehicle.
        return placement in plan["other_placements"]
    return placement["item"] in _SHOWING_STOP


def _closed_entries(plan: PlanDoc) -> Iterator[Barrier]:
    """NPR701.P2: entries with no signal, which the Signaller has recorded as closed."""
    for entry in plan["entries"]:
        if entry["placement"] is None:
            track, m, way = entry["track"], parse_km(entry["km"]), Direction(entry["direction"])
            name = f"The closed entry at {track} {entry['km']} km"
            yield Barrier(("entry", track, m, way), name, track, m, way)


def _points_of(railway: Railway, clip: PlacementDoc) -> Asset | None:
    turns = (
        turn for way in WAYS for turn in railway.turns(clip["track"], parse_km(clip["km"]), way)
    )
    links = (turn.link for turn in turns if turn.link.kind is Kind.POINTS)
    return next((link for link in links if link.name == clip["points"]), None)


def lie_of(clip: PlacementDoc) -> Setting:
    if "lie" in clip:
        is_turned = clip["lie"] == Setting.LINK.lie
    else:
        # The first release stored it only in the explanation.
        is_turned = clip["why"].endswith(f"for {Setting.LINK.value}, closing that way in.")
    return Setting.LINK if is_turned else Setting.STRAIGHT


def runs_either_way(plan: PlanDoc) -> bool:
    """Whether the plan was asked to protect against traffic that runs against a one-way track."""
    return any(map(plan["request"].get, ("both_directions", "wrong_direction")))


def track_relied_on(railway: Railway, plan: PlanDoc) -> list[Span]:
    """The held track, each barrier, and all the track between the barriers and the people."""
    barriers, either_way = barriers_of(railway, plan), runs_either_way(plan)
    found = [*spans_of(plan["held"]), *(one.spot for one in barriers)]
    found += _behind(railway, spans_of(plan["stretches"]), barriers, any_direction=either_way)
    # Markers do not shut traffic out of a TOA's limits. Its signals do, from however far away.
    outermost = [one for one in barriers if one.key[0] != Item.WORKSITE_MARKER]
    found += _behind(railway, spans_of(plan["limits"]), outermost, any_direction=either_way)
    return merge_spans(found)


def _behind(
    railway: Railway, places: Sequence[Span], barriers: Sequence[Barrier], *, any_direction: bool
) -> Iterator[Span]:
    walker = walker_among(railway, places, barriers, any_direction=any_direction)
    for span, end in walk(walker, ways_out(walker), barriers):
        if end is not End.EDGE:
            yield span
