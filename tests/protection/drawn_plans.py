"""Plans to draw, on ordinary and awkward networks, and ways to read a drawing."""

import json
from contextlib import suppress
from functools import cache
from xml.etree import ElementTree

from network.railway import Railway
from network.sheet import read_sheet
from protection.document import placements_of, plan_document
from protection.plan import Item, PlanRefusedError
from protection.schematic import draw
from tests.protection.worked_cases import shared_railway
from tests.shared import shared_file

SVG = "{http://www.w3.org/2000/svg}"
HEADER = "kind,name,track,km,to_km,direction,type,to_track,to_direction,line\n"
VALLEY = """\
track,Down Valley,,0,20,increasing,,,,Valley
track,Up Valley,,0,20,decreasing,,,,Valley
track,Quarry Branch,,0,6,decreasing,,,,Quarry
points,12,Quarry Branch,0,8.200,decreasing,,Down Valley,increasing,
signal,DV21,Down Valley,7.700,,increasing,controlled,,,
signal,DV25,Down Valley,9.100,,increasing,automatic,,,
signal,UV22,Up Valley,8.900,,decreasing,automatic,,,
signal,QB2,Quarry Branch,1.400,,decreasing,controlled,,,
platform,Fernhill,,7.900,8.050,,,,,Valley
tunnel,Hob Tunnel,,11.000,11.400,,,,,Valley
cutting,Clay Cutting,,12.000,12.600,,,,,Valley
level_crossing,Mill Lane,,8.350,,,,,,Valley
station,Fernhill,,14.000,,,,,,Valley
"""
MAIN = "track,Main,,0,20,both,,,,\n"
LOOP = (
    MAIN
    + """\
track,Loop,,0,0.900,both,,,,
points,1,Main,9.000,0,increasing,,Loop,,
points,2,Loop,0.900,9.800,increasing,,Main,,
"""
)
TRIANGLE = (
    MAIN
    + """\
track,Spur,,0,9,both,,,,
track,Curve,,0,0.300,both,,,,
points,1,Main,9.700,0,increasing,,Spur,,
points,2,Main,9.900,0,decreasing,,Curve,increasing,
points,3,Curve,0.300,0.300,increasing,,Spur,,
"""
)
BALLOON = """\
track,Main,,0,12,both,,,,
points,1,Main,12,10.500,increasing,,Main,decreasing,
"""
RING = """\
track,Main,,0,11,both,,,,
track,Back,,0,1,both,,,,
join,East,Main,11,0,increasing,,Back,,
join,West,Back,1,0,increasing,,Main,,
"""
REVERSING = """\
track,Main,,0,10.500,both,,,,
track,Far,,40,50,both,,,,
join,Border,Main,10.500,50,increasing,,Far,decreasing,
"""
DIAMOND = (
    MAIN
    + """\
track,Tramway,,0,10,increasing,,,,
crossing,X1,Main,10.050,5,,,Tramway,,
"""
)
CROSSOVERS = """\
track,Main,,0,20,increasing,,,,Twin
track,Other,,0,20,both,,,,Twin
points,1,Other,9.700,9.760,increasing,,Main,,
points,2,Main,10.300,10.360,increasing,,Other,,
signal,M9,Main,9.400,,increasing,automatic,,,
signal,M11,Main,11.000,,increasing,automatic,,,
signal,O11,Other,11.100,,increasing,automatic,,,
"""
STUB = """\
track,Main,,9.900,10.200,both,,,,
buffer_stop,West,Main,9.900,,,,,,
buffer_stop,East,Main,10.200,,,,,,
"""
THROAT = MAIN + "".join(
    f"track,Road {n},,0,0.900,both,,,,\n"
    f"buffer_stop,End {n},Road {n},0,,,,,,\n"
    f"points,{n},Road {n},0.900,{9.6 + n / 200:.3f},increasing,,Main,,\n"
    for n in range(60)
)
NAMES = ['<script>&"x"</script>', "W" * 100, "東海道本線" * 20, "Главный путь " * 7, "الخط الرئيسي"]
AWKWARD = {
    "loop": LOOP,
    "triangle": TRIANGLE,
    "balloon": BALLOON,
    "ring": RING,
    "reversing join": REVERSING,
    "diamond": DIAMOND,
    "crossovers": CROSSOVERS,
    "stub": STUB,
}


@cache
def railway_of(rows):
    return Railway("Test", read_sheet((HEADER + rows).encode()).assets)


def planned(railway, *worksites, **options):
    spans = [{"track": track, "from_km": a, "to_km": b} for track, a, b in worksites]
    return railway, plan_document(railway, {"procedure": "npr702", "worksites": spans, **options})


def plannable(railway, worksites, **options):
    found = []
    for worksite in worksites:
        with suppress(PlanRefusedError):
            found.append(planned(railway, worksite, **options))
    return found


def junction(**options):
    return planned(railway_of(VALLEY), ("Down Valley", 8.5, 8.7), **options)


def plain_line():
    return planned(railway_of(VALLEY), ("Down Valley", 11.7, 11.9))


def fifty_worksites():
    spans = [(("Down Valley", "Up Valley")[n % 2], 6 + n / 5, 6.1 + n / 5) for n in range(50)]
    return planned(railway_of(VALLEY), *spans)


def throat():
    return planned(railway_of(THROAT), ("Main", 10, 10.1))


def named(name):
    """A plan in which the tracks, a signal, points and a platform all have this name."""
    name = name.strip()
    cell = '"{}"'.format(name.replace('"', '""'))
    branch = f'"b{cell[2:]}'
    rows = (
        f"track,{cell},,0,20,increasing,,,,\n"
        f"track,{branch},,0,9,increasing,,,,\n"
        f"points,{cell},{branch},9,9.8,increasing,,{cell},,\n"
        f"signal,{cell},{cell},9.3,,increasing,controlled,,,\n"
        f"platform,{cell},{cell},10,10.2,,,,,\n"
    )
    return planned(railway_of(rows), (name, 10, 10.1))


def with_every_item():
    railway, plan = plain_line()
    model = {**placements_of(plan)[-1], "signal": None, "track_signals": 0}
    plan["other_placements"] += [
        {**model, "id": f"p{20 + n}", "item": item.value, "km": f"10.{n // 2}00"}
        for n, item in enumerate(Item)
        if item is not Item.SIGNAL_AT_STOP
    ]
    return railway, plan


def along(rows, **options):
    """Worksites all along every track of a network."""
    railway = railway_of(rows)
    starts = [
        (name, m)
        for name, track in railway.tracks.items()
        for m in range(track.m, track.to_m, max((track.to_m - track.m) // 40, 100))
    ]
    return plannable(railway, [(name, m / 1000, (m + 100) / 1000) for name, m in starts], **options)


def shared_cases():
    railway = shared_railway("cases/network.csv")
    found = []
    for line in shared_file("cases/requests.jsonl").read_text().splitlines():
        with suppress(PlanRefusedError):
            found.append((railway, plan_document(railway, json.loads(line))))
    return found


def real_line(every_km, **options):
    spans = [(track, km, km + 0.2) for track in ("V1", "V2") for km in range(1, 258, every_km)]
    return plannable(shared_railway("data/sncf-930000.csv"), spans, **options)


def parsed(railway, plan, **options):
    return ElementTree.fromstring(draw(railway, plan, **options))


def lettering(element):
    return " ".join(text.text for text in element.iter(f"{SVG}text"))


def key(svg):
    return lettering(svg.find(".//*[@data-key]"))
