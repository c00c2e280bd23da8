"""A fictional railway, and the work that people ask to do at its busy places.

It has a double line with a crossover, branch and spur each way, and a single line with a loop.
"""

from random import Random
from typing import Any

from fourfoot.simulation.physical.ground import Points, Spot, Stretch, Track

END_M = 30_000
WAYS = {1: "increasing", -1: "decreasing"}
# Each new version of the network puts the border between the two panels at one of these.
BORDERS_M = (9000, 10_400, 13_000, 16_500, 29_000)
_C, _A, _K = "controlled", "automatic", "key_switch"
# Kilometres here run the way of the traffic. The Up side is the Down side turned round.
_SIDE = {"Main": (0, 30), "Branch": (12, 24), "Spur": (4, 16)}
_SIGNALS = {
    "Main": {1: _C, 6: _C, 9.4: _C, 11.6: _C, 13.5: _A, 15.5: _C, 17.2: _K, 21: _C, 29: _C},
    "Branch": {14.5: _C, 19: _A, 23: _C},
    "Spur": {5: _C, 11: _C, 15.2: _C},
    "Single": {1: _C, 8: _C, 11: _A, 13.8: _C, 15.9: _C, 19.5: _C, 29: _C},
    "Loop": {15.9: _C},
}
# Where work crowds together: each track, with the kilometres between which worksites begin.
BUSY_PLACES = (
    (("Main", 10.1, 10.6), ("Main", 9.6, 11.5), ("Main", 11.7, 13)),
    (("Main", 12.1, 12.6), ("Branch", 12.1, 12.6), ("Branch", 12.6, 14), ("Main", 10.3, 11.5)),
    (("Main", 16.1, 16.6), ("Main", 16.1, 18.5), ("Spur", 14, 15.6), ("Main", 13.6, 15.6)),
    (("Single", 12, 13.6), ("Single", 14.1, 15.6), ("Loop", 14.1, 15.6), ("Single", 16.1, 18)),
)


def _track(name: str, way: int) -> str:
    return f"{'Down' if way > 0 else 'Up'} {name}" if name in _SIDE else name


def _spot(name: str, km: float, way: int) -> Spot:
    return Spot(_track(name, way), round(km * 1000 if way > 0 else END_M - km * 1000), way)


def _stretch(name: str, start: float, end: float, way: int) -> Stretch:
    return Stretch(_track(name, way), *sorted(_spot(name, km, way).m for km in (start, end)))


TRACKS = {
    _track(name, way): Track(*_stretch(name, *ends, way)[1:], (way,))
    for name, ends in _SIDE.items()
    for way in WAYS
} | {"Single": Track(0, END_M, (1, -1)), "Loop": Track(14_000, 16_000, (1, -1))}
POINTS = [
    Points(f"{name}{way % 3}", _spot(one, km, way), _spot(other, km, way))
    for name, one, other, km in (
        ("B", "Main", "Branch", 12),
        ("S", "Spur", "Main", 16),
        ("L", "Single", "Loop", 14),
    )
    for way in WAYS
] + [
    Points(f"F{way % 3}", toe := _spot("Main", 10, way), toe._replace(track=_track("Main", -way)))
    for way in WAYS
]
# By name: where each stands, and its type.
SIGNALS = {
    f"{name[:2]}{WAYS[way][0].upper()}{round(km * 10)}": (_spot(name, km, way), type_)
    for name, signals in _SIGNALS.items()
    for km, type_ in signals.items()
    for way in WAYS
}
# Where traffic comes on to the map.
EDGES = [
    _spot(name, km, way) for name, km in (("Main", 0), ("Spur", 4), ("Single", 0)) for way in WAYS
]


def km_of(m: int) -> str:
    return f"{m / 1000:.3f}"


def panel_at(m: int, border_m: int) -> str:
    return "West" if m < border_m else "East"


def sheet(border_m: int) -> str:
    rows = ["kind,name,track,km,to_km,direction,type,to_track,controlled_by"]
    for name, (low, high, ways) in TRACKS.items():
        rows.append(
            f"track,{name},,{km_of(low)},{km_of(high)},{'both' if ways[1:] else WAYS[ways[0]]}"
        )
        for start, end in ((low, min(high, border_m)), (max(low, border_m), high)):
            if start < end:
                panel = panel_at(start, border_m)
                rows.append(f"panel,{panel},{name},{km_of(start)},{km_of(end)},,,,{panel} Control")
    for name, here, there in POINTS:
        ends = f"{km_of(here.m)},{km_of(there.m)}"
        rows.append(f"points,{name},{here.track},{ends},{WAYS[here.way]},,{there.track}")
    for name, (spot, type_) in SIGNALS.items():
        rows.append(f"signal,{name},{spot.track},{km_of(spot.m)},,{WAYS[spot.way]},{type_}")
    return "\n".join(rows) + "\n"


def as_asked(stretch: Stretch) -> dict[str, str]:
    return {"track": stretch.track, "from_km": km_of(stretch.low), "to_km": km_of(stretch.high)}


def a_stretch(place: int, way: int, rng: Random) -> Stretch:
    name, first, last = rng.choice(BUSY_PLACES[place])
    start = round(rng.uniform(first, last), 2) + 0.005
    return _stretch(name, start, start + rng.choice((0.05, 0.2, 0.3)), way)


def _signals_around(site: Stretch) -> list[str]:
    """The nearest on each side of it: on its own track, or else on the main line."""
    main = site.track.replace("Branch", "Main").replace("Spur", "Main").replace("Loop", "Single")

    def nearest(end_m: int, side: int) -> str:
        return min(
            (spot.track != site.track, abs(spot.m - end_m), name)
            for name, (spot, _) in SIGNALS.items()
            if spot.track in (site.track, main) and (spot.m - end_m) * side > 0
        )[2]

    return [nearest(site.low, -1), nearest(site.high, 1)]


def work_at(site: Stretch, procedure: str, rng: Random, clipped: float) -> dict[str, Any]:
    """The part of a request that says where the work is, and which points to clip.

    `clipped` is the chance of asking for a clip, where there are points near.
    """
    sites, track = [site], TRACKS[site.track]
    near = [p for p in POINTS if min(abs(p.here.m - m) for m in site[1:]) < 2100]
    near = [p for p in near if site.track in (p.here.track, p.there.track)]
    crossovers = [p.there.track for p in near if p.name[0] == "F" and p.here.track == site.track]
    if crossovers and procedure != "npr701" and rng.random() < 0.5:
        sites.append(site._replace(track=crossovers[0]))
    said: dict[str, Any] = {"procedure": procedure, "worksites": list(map(as_asked, sites))}
    if near and rng.random() < clipped:
        said["clipped_points"] = [min(near, key=lambda p: abs(p.here.m - site.low)).name]
    if procedure == "npr702":
        said["between"] = _signals_around(site)
    elif procedure == "anpr702":
        said["location"] = "On site"
    elif procedure == "np04":
        own = (pair for pair in SIGNALS.items() if pair[1][0].track == site.track)
        said["landmark"] = min(own, key=lambda pair: abs(pair[1][0].m - site.low))[0]
    else:
        low, high = site.low - rng.choice((0, 0, 900)), site.high + rng.choice((0, 900, 2500))
        limits = Stretch(site.track, max(low, track.low + 5), min(high, track.high - 5))
        said["limits"] = [as_asked(limits)]
        if rng.random() < 0.5:
            # With no worksite it has no markers, and its people may be anywhere in the limits.
            del said["worksites"]
            said["vehicles"] = [{"id": "HV", "direction": WAYS[track.ways[0]]}]
    return said
