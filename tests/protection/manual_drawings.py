"""The plans that the manual draws."""

from protection.schematic import draw
from tests.protection.drawn_plans import (
    VALLEY,
    junction,
    planned,
    railway_of,
)

DOWNS = """\
track,Downs Line,,0,40,both,,,,Downs
staff_hut,Kestrel,Downs Line,17.200,,,,,,
signal,KD4,Downs Line,20.300,,decreasing,key_switch,,,
signal,KD1,Downs Line,15.000,,decreasing,controlled,,,
level_crossing,Bore Road,Downs Line,17.600,,,,,,
"""
RANGE = """\
track,East,,0,40,increasing,,,,Range
track,West,,0,40,increasing,,,,Range
track,Ballast Siding,,0,0.600,both,,,,
buffer_stop,Siding End,Ballast Siding,0,,,,,,
points,31,West,18.500,18.600,increasing,,East,,
points,33,Ballast Siding,0.600,19.900,increasing,,East,,
signal,E19,East,19.650,,increasing,controlled,,,
"""
WHARF = """\
track,Wharf Line,,0,20,both,,,,
signal,W7,Wharf Line,7.000,,increasing,controlled,,,
signal,W12,Wharf Line,12.000,,decreasing,controlled,,,
half_staff,Pier,Wharf Line,7.400,,,,,,
"""


def spans(*triples):
    return [{"track": track, "from_km": a, "to_km": b} for track, a, b in triples]


def occupancy():
    sites = (("Wharf Line", 8.6, 8.8), ("Wharf Line", 9.5, 9.7))
    limits = spans(("Wharf Line", 7, 12))
    return planned(railway_of(WHARF), *sites, procedure="npr701", limits=limits)


def track_vehicles():
    limits = spans(("East", 19.65, 21), ("Ballast Siding", 0, 0.6))
    stabled = spans(("Ballast Siding", 0.1, 0.3))
    return planned(railway_of(RANGE), procedure="npr701", limits=limits, stabled=stabled)


def stop_signs():
    return planned(railway_of(RANGE), ("East", 20, 20.3), procedure="np04")


def staff_hut():
    return planned(railway_of(DOWNS), ("Downs Line", 18, 18.3), procedure="anpr702")


def obstruction():
    site, options = ("Down Valley", 11.55, 11.75), {"assistance_direction": "decreasing"}
    return planned(railway_of(VALLEY), site, procedure="npr720", **options)


DRAWINGS = {
    "schematic": lambda: draw(*junction(), placed={"p1", "p2", "p3"}),
    "npr702": lambda: draw(*planned(railway_of(VALLEY), ("Down Valley", 9.8, 10))),
    "anpr702": lambda: draw(*staff_hut()),
    "np04": lambda: draw(*stop_signs()),
    "npr701": lambda: draw(*occupancy()),
    "npr720": lambda: draw(*obstruction()),
}
