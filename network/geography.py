"""Where track lies on the ground, as straight legs between the things that have coordinates."""

from itertools import pairwise
from math import cos, hypot, radians
from typing import NamedTuple
from weakref import WeakKeyDictionary

from network.assets import Kind, Span
from network.railway import Railway

METRES_A_DEGREE = 111_195
# Past this, a straight line says too little about where the track goes.
LONGEST_LEG_M = 10_000
_SLACK_M = 100
_LEGS: WeakKeyDictionary[Railway, list["Leg"]] = WeakKeyDictionary()


class Leg(NamedTuple):
    track: str
    from_m: int
    to_m: int
    from_lat: float
    from_lon: float
    to_lat: float
    to_lon: float

    @property
    def straight_m(self) -> float:
        east = (self.to_lon - self.from_lon) * cos(radians(self.from_lat))
        return METRES_A_DEGREE * hypot(self.to_lat - self.from_lat, east)

    @property
    def is_believable(self) -> bool:
        """False if it is too long, or its ends are further apart on the map than by rail."""
        length_m = self.to_m - self.from_m
        return 0 < length_m <= LONGEST_LEG_M and self.straight_m <= 1.1 * length_m + _SLACK_M


def legs_of(railway: Railway) -> list[Leg]:
    if railway not in _LEGS:
        _LEGS[railway] = [leg for track in railway.tracks for leg in _along(railway, track)]
    return _LEGS[railway]


def _along(railway: Railway, track: str) -> list[Leg]:
    """The legs along a track.

    Stretches are skipped: their coordinates could be anywhere on them.
    """
    spots = [
        (asset.m, asset.lat, asset.lon)
        for asset in railway.on(railway.extent(track), *Kind)
        if asset.lat is not None and asset.lon is not None and asset.m == asset.to_m
    ]
    legs = (Leg(track, a[0], b[0], *a[1:], *b[1:]) for a, b in pairwise(spots))
    return [leg for leg in legs if leg.is_believable]


def legs_near(railway: Railway, lat: float, lon: float, degrees: float) -> list[Leg]:
    return [
        leg
        for leg in legs_of(railway)
        if min(leg.from_lat, leg.to_lat) - degrees <= lat <= max(leg.from_lat, leg.to_lat) + degrees
        and min(leg.from_lon, leg.to_lon) - degrees
        <= lon
        <= max(leg.from_lon, leg.to_lon) + degrees
    ]


def parts_along(railway: Railway, span: Span) -> list[Leg]:
    """The legs under a span, cut to its ends. Where the sheet has no coordinates, there is none."""
    return [
        Leg(leg.track, from_m, to_m, *_spot_on(leg, from_m), *_spot_on(leg, to_m))
        for leg in legs_of(railway)
        if leg.track == span.track
        and (from_m := max(leg.from_m, span.from_m)) < (to_m := min(leg.to_m, span.to_m))
    ]


def _spot_on(leg: Leg, m: int) -> tuple[float, float]:
    share = (m - leg.from_m) / (leg.to_m - leg.from_m)
    lat = leg.from_lat + share * (leg.to_lat - leg.from_lat)
    return round(lat, 6), round(leg.from_lon + share * (leg.to_lon - leg.from_lon), 6)
