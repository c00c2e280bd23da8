"""A track's course on the ground, from a GeoJSON line."""

from array import array
from bisect import bisect_left
from math import atan2, cos, degrees, hypot, radians

from network.importers.layout import LatLon, lat_lon


class Course:
    __slots__ = ("_lats", "_lons", "_reached")

    def __init__(self, points: object) -> None:
        """GeoJSON puts longitude first. Raises ValueError for anything but a line in degrees."""
        self._lats, self._lons, self._reached = array("d"), array("d"), array("d")
        for point in points if isinstance(points, list) else ():
            match point:
                case [int() | float() as lon, int() | float() as lat, *_] if lat_lon(lat, lon):
                    self._add(lat, lon)
                case _:
                    raise ValueError
        if len(self._lats) < 2:
            raise ValueError

    def _add(self, lat: float, lon: float) -> None:
        step = hypot(*self._toward(-1, lat, lon)) if self._lats else 0
        if step or not self._lats:
            self._reached.append(step + (self._reached[-1] if self._lats else 0))
            self._lats.append(lat)
            self._lons.append(lon)

    def _toward(self, index: int, lat: float, lon: float) -> tuple[float, float]:
        return lat - self._lats[index], (lon - self._lons[index]) * cos(radians(lat))

    def at(self, fraction: float) -> LatLon | None:
        reach = fraction * self._reached[-1]
        far = bisect_left(self._reached, reach, 1, len(self._reached) - 1)
        step = self._reached[far] - self._reached[far - 1]
        share = (reach - self._reached[far - 1]) / step if step else 0
        lat, lon = (v[far - 1] + share * (v[far] - v[far - 1]) for v in (self._lats, self._lons))
        return lat_lon(lat, lon)

    def heading_out(self, way: int) -> float:
        """The heading, in degrees, of traffic that leaves by the end (+1) or the start (-1)."""
        inner, outer = (-2, -1) if way > 0 else (1, 0)
        return degrees(atan2(*self._toward(inner, self._lats[outer], self._lons[outer])))
