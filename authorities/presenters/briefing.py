"""The pre-work briefing, made from the plan. Only the officer can name the safe place."""

from collections.abc import Iterator

from authorities.models import Authority
from authorities.queries.neighbours import ground_of, nearby
from authorities.rules.restrictions import restrictions_on
from authorities.times import on_the_clock
from network.assets import Asset, Direction, Kind, Span
from network.kilometres import format_km
from protection.document import describe

# The briefing mentions ways in and out that are within this distance of a worksite.
ACCESS_M = 3000
_NARROW = (Kind.TUNNEL, Kind.CUTTING, Kind.PLATFORM)


def briefing_of(authority: Authority) -> dict[str, list[str]]:
    """The briefing, as a list of sentences under each heading."""
    zone = authority.network.zone
    restrictions = restrictions_on(authority.network, ground_of(authority))
    others = [
        f"{other} at {'; '.join(map(str, other.stretches))}: {other.holder}, "
        f"{other.details['contact']}. Their protection is not yours."
        for other in nearby(authority)
    ]
    return {
        "The work": [
            authority.details["work"],
            f"Work only at {authority.where}.",
            f"It is due to end at {on_the_clock(authority.ends, zone)}.",
            f"{authority.holder} is the {authority.officer_title}: {authority.details['contact']}.",
        ],
        "Safe places": list(_safe_places(authority)),
        "Traffic": list(_traffic(authority)),
        "Protection": [f"{describe(placement)}." for placement in authority.placements]
        or ["Nothing is placed on the track."],
        "Restrictions": [f"{one}." for one in restrictions] or ["None is standing here."],
        "Others near you": others or ["No other authority holds track near here."],
    }


def _safe_places(authority: Authority) -> Iterator[str]:
    if briefed := authority.progress.get("briefing"):
        yield f"Your safe place: {briefed['safe_place']}"
    else:
        yield f"The {authority.officer_title} has not yet named the safe place. Ask for it."
    for track in authority.plan["open_tracks"]:
        yield f"{track} is never a safe place, and nor is the space beside it."
    railway = authority.railway
    narrow = (asset for span in authority.worksites for asset in railway.on(span, *_NARROW))
    for asset in dict.fromkeys(narrow):
        yield f"There may be no room to stand clear at {asset.kind} {asset.name}, {asset.span}."
    for gate in _ways_in(authority):
        kind = gate.kind.replace("_", " ")
        yield f"A way in and out: {kind} {gate.name}, {gate.track} {format_km(gate.m)} km."


def _ways_in(authority: Authority) -> list[Asset]:
    found: dict[tuple[str, int], Asset] = {}
    for site in authority.worksites:
        walk = Span(site.track, site.from_m - ACCESS_M, site.to_m + ACCESS_M)
        gates = authority.railway.on(walk, Kind.ACCESS_POINT, Kind.LEVEL_CROSSING, Kind.STATION)
        gates.sort(key=lambda gate: max(site.from_m - gate.m, gate.m - site.to_m))
        found |= {(gate.name, gate.m): gate for gate in gates[:2]}
    return list(found.values())


def _traffic(authority: Authority) -> Iterator[str]:
    if authority.is_occupancy:
        yield "Trains are shut out of the limits. Work trains and track vehicles may still move."
    else:
        yield "Traffic may be let through the worksite. Go to your safe place when you are told."
    for track in authority.plan["open_tracks"]:
        way = authority.railway.track(track).direction
        usually = "either way" if way is Direction.BOTH else f"usually with kilometres {way}"
        yield f"{track} is OPEN. Trains run on it at any time, {usually}."
    for crossing in authority.plan["level_crossings"]:
        yield f"Level crossing {crossing['name']} is at {crossing['track']} {crossing['km']} km."
