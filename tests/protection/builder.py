"""Small fictional railways for planner tests. Positions are metres, and the usual track is Main.

plan = plan_on(MAIN, signal("S1", out(700)))
assert spots(plan, Item.INNER) == [("Main", out(700))]
"""

from functools import lru_cache

import pytest

from network.assets import Asset, Direction, Kind, SignalType
from network.kilometres import format_km, parse_km
from network.railway import Railway
from network.sheet import read_sheet, write_sheet
from protection.document import placements_of, plan_document
from protection.plan import PlanRefusedError

INCREASING, DECREASING, BOTH = Direction.INCREASING, Direction.DECREASING, Direction.BOTH
# The worksite of any request that names none.
START_M, END_M = 10_000, 10_200


def out(distance_m):
    """The position this far before the usual worksite, for increasing traffic."""
    return START_M - distance_m


def past(distance_m):
    return END_M + distance_m


def track(name, from_m=0, to_m=30_000, way=INCREASING, line=""):
    return Asset(Kind.TRACK, name, name, from_m, to_m, way, line=line)


MAIN = track("Main")
TWO_WAY = track("Main", way=BOTH)


def signal(name, m, type_="controlled", way=INCREASING, on="Main", panel=""):
    return Asset(Kind.SIGNAL, name, on, m, m, way, SignalType(type_), controlled_by=panel)


def stretch(kind, one_m, other_m, name="Alder", on="Main", **cells):
    return Asset(Kind(kind), name, on, *sorted((one_m, other_m)), **cells)


def platform(one_m, other_m, **cells):
    return stretch("platform", one_m, other_m, **cells)


def spot(kind, m, name="Birch", on="Main"):
    return Asset(Kind(kind), name, on, m, m)


def buffer_stop(m, on="Main"):
    return spot("buffer_stop", m, f"{on} End {m}", on)


def link(kind, name, leaves, arrives, way=INCREASING, to_way=None):
    """`leaves` and `arrives` are each a track and a position."""
    (on, m), (to_track, to_m) = leaves, arrives
    return Asset(Kind(kind), name, on, m, to_m, way, to_track=to_track, to_direction=to_way or way)


def points(name, leaves, arrives, **ways):
    return link("points", name, leaves, arrives, **ways)


def branch_into(m, length_m=8_000, name="Branch", points_name="7"):
    """A one-way branch that ends by trailing into Main."""
    return [track(name, 0, length_m), points(points_name, (name, length_m), ("Main", m))]


def loop(near_m, far_m, longer_m=0):
    """A loop beside Main, from `far_m` to `near_m` out. `out` gives positions on it too."""
    from_m = out(far_m + longer_m)
    return [
        track("Loop", from_m, out(near_m)),
        points("In", ("Main", out(far_m)), ("Loop", from_m)),
        points("Out", ("Loop", out(near_m)), ("Main", out(near_m))),
    ]


def spur(m, name="Spur", on="Main"):
    """A one-way line that leaves at facing points, and so brings no traffic."""
    return [track(name), points(name, (on, m), (name, 0))]


def dead_end(distance_m):
    """Main, from a buffer stop this far before the usual worksite."""
    return [track("Main", out(distance_m)), buffer_stop(out(distance_m))]


def tonnage(name, controlled_by, on="Main"):
    return Asset(Kind.TONNAGE, name, on, controlled_by=controlled_by)


# Railways are kept between tests, and plans never are: a kept plan would hide a mutant.
@lru_cache(256)
def railway(*assets):
    """Read back from a sheet, so that a fixture is always a network that could be imported."""
    sheet = read_sheet(write_sheet(assets).encode())
    assert not sheet.findings.errors, sheet.findings.errors
    return Railway("Testland", sheet.assets)


def site(from_m=START_M, to_m=END_M, on="Main"):
    return {"track": on, "from_km": format_km(from_m), "to_km": format_km(to_m)}


def request(**fields):
    return {"procedure": "npr702", "worksites": [site()], **fields}


def plan_on(*assets, **fields):
    return plan_document(railway(*assets), request(**fields))


def refusal_on(*assets, **fields):
    with pytest.raises(PlanRefusedError) as refused:
        plan_on(*assets, **fields)
    return refused.value


def placed(plan, item):
    return [placement for placement in placements_of(plan) if placement["item"] == item]


def only(plan, item):
    (placement,) = placed(plan, item)
    return placement


def spots(plan, item):
    return sorted((p["track"], parse_km(p["km"])) for p in placed(plan, item))


def signals(plan, item):
    return sorted(p["signal"] for p in placed(plan, item))


def methods(plan):
    return sorted(approach["method"] for approach in plan["approaches"])


def warnings(plan):
    return {(warning["code"], warning["rule"]) for warning in plan["warnings"]}


def spans(docs):
    return [(doc["track"], parse_km(doc["from_km"]), parse_km(doc["to_km"])) for doc in docs]
