"""The schematic shows the whole plan, on any network, whatever things are called."""

import json
import re
from contextlib import suppress
from functools import cache
from xml.etree import ElementTree

import pytest

from network.railway import Railway
from network.sheet import read_sheet
from protection.document import placements_of, plan_document
from protection.plan import Item, PlanRefusedError
from protection.request import PROCEDURES
from protection.schematic import draw, draw_pages, in_words
from protection.schematic.symbols import ITEMS
from tests.shared import shared_file

SVG = "{http://www.w3.org/2000/svg}"
PLAIN_ELEMENTS = ("svg", "title", "desc", "g", "rect", "path", "circle", "text")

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
    railway = Railway("Cases", read_sheet(shared_file("cases/network.csv").read_bytes()).assets)
    found = []
    for line in shared_file("cases/requests.jsonl").read_text().splitlines():
        with suppress(PlanRefusedError):
            found.append((railway, plan_document(railway, json.loads(line))))
    return found


def real_line(every_km, **options):
    sheet = read_sheet(shared_file("data/sncf-930000.csv").read_bytes())
    spans = [(track, km, km + 0.2) for track in ("V1", "V2") for km in range(1, 258, every_km)]
    return plannable(Railway("Coast", sheet.assets), spans, **options)


def parsed(railway, plan, **options):
    return ElementTree.fromstring(draw(railway, plan, **options))


def lettering(element):
    return " ".join(text.text for text in element.iter(f"{SVG}text"))


def strips(svg):
    return svg.findall(".//*[@data-strip]")


def key(svg):
    return lettering(svg.find(".//*[@data-key]"))


def left_of(svg, label):
    return next(float(text.get("x")) for text in svg.iter(f"{SVG}text") if text.text == label)


def assert_shows_everything(plans):
    assert plans
    for railway, plan in plans:
        svg, placements = parsed(railway, plan), placements_of(plan)
        drawn = [group.get("data-placement") for group in svg.findall(".//*[@data-placement]")]
        assert sorted(drawn) == sorted(placement["id"] for placement in placements)
        said = "".join(map(lettering, strips(svg))).replace(" ", "")
        assert ("OBSTRUCTION" if plan["procedure"] == "npr720" else "WORKSITE") in said
        for placement in placements:
            for fact in ("id", "track", "km", "signal", "distance_m"):
                assert str(placement[fact] or "").replace(" ", "") in said


@pytest.mark.parametrize("rows", [VALLEY, *AWKWARD.values()], ids=["valley", *AWKWARD])
def test_every_placement_is_drawn_wherever_the_worksite_is(rows):
    assert_shows_everything(along(rows))


@pytest.mark.parametrize("procedure", PROCEDURES[1:])
def test_every_placement_is_drawn_under_each_other_procedure(procedure):
    for rows in (VALLEY, *AWKWARD.values()):
        assert_shows_everything(along(rows, procedure=procedure)[::5])


def test_every_placement_of_the_shared_cases_is_drawn():
    assert_shows_everything(shared_cases())


def test_every_placement_is_drawn_along_a_real_line():
    assert_shows_everything(real_line(every_km=3))


@pytest.mark.parametrize("make", [fifty_worksites, throat, with_every_item])
def test_a_large_plan_wraps_into_strips_that_name_each_other(make):
    assert_shows_everything([make()])
    svg = parsed(*make())
    assert "Continues on strip 2" in lettering(svg)
    assert "Strip 2, continued from strip 1" in lettering(svg)


def test_the_roads_of_a_throat_are_not_all_carried_through_every_strip():
    assert max(lettering(strip).count("Road") for strip in strips(parsed(*throat()))) <= 4


def test_worksites_on_unconnected_tracks_get_a_strip_each():
    plan = planned(railway_of(VALLEY + MAIN), ("Up Valley", 15, 15.1), ("Main", 10, 10.1))
    assert ["Main" in lettering(strip) for strip in strips(parsed(*plan))] == [False, True]


def test_lineside_detail_is_dropped_before_an_ordinary_plan_wraps():
    halts = "".join(f"station,Halt {n},Up Valley,{9 + n / 10:.1f},,,,,,\n" for n in range(30))
    svg = parsed(*planned(railway_of(VALLEY + halts), ("Down Valley", 11.7, 11.9)))
    assert len(strips(svg)) == 1
    assert "Some lineside detail is left out" in lettering(svg)


def test_fewer_columns_make_a_narrower_drawing_with_more_strips():
    narrow = parsed(*junction(), columns=6)
    assert narrow.get("viewBox").startswith("0 0 480 ")
    assert len(strips(narrow)) > len(strips(parsed(*junction())))


def test_posts_keep_their_order_on_the_ground_past_a_reversing_join():
    svg = parsed(*planned(railway_of(REVERSING), ("Main", 10, 10.1)))
    labels = ["7.000 km", "9.500 km", "WORKSITE", "Border", "49.900 km", "47.400 km"]
    assert sorted(labels, key=lambda label: left_of(svg, label)) == labels


def test_the_neighbouring_track_is_marked_open():
    assert "Up Valley OPEN TO TRAFFIC" in lettering(parsed(*plain_line()))


def test_a_level_crossing_on_held_track_is_drawn_however_little_room_there_is():
    assert "Mill Lane" in lettering(parsed(*junction(), columns=5))


def test_clipped_points_say_where_they_lead():
    said = lettering(parsed(*junction(clipped_points=["12"])))
    assert "Points clip" in said
    assert "to Quarry Branch" in said


def test_only_placements_that_are_made_get_a_tick():
    svg = parsed(*junction(), placed={"p1", "p3"})
    ticked = {group.get("data-placement") for group in svg.findall(".//*[@data-placed]")}
    assert ticked == {"p1", "p3"}
    assert "Placed" in key(svg)


def test_the_key_has_only_the_symbols_that_are_used():
    listed = key(parsed(*plain_line()))
    assert "Tunnel" in listed
    assert not any(unused in listed for unused in ("Platform", "Placed", "Stop Sign"))


def test_every_item_has_a_symbol_that_differs_in_more_than_colour():
    shapes = {re.sub('(fill|stroke)="[^"]*"', "", ITEMS[item].shape) for item in Item}
    assert len(shapes) == len(Item)
    assert all(item.label in key(parsed(*with_every_item())) for item in Item)


@pytest.mark.parametrize("name", NAMES, ids=range(len(NAMES)))
def test_names_are_shown_whole_and_never_become_markup(name):
    assert_shows_everything([named(name)])
    svg = parsed(*named(name))
    assert name.strip() in svg.find(f"{SVG}title").text
    assert {element.tag.removeprefix(SVG) for element in svg.iter()} <= set(PLAIN_ELEMENTS)


def test_the_drawing_needs_nothing_that_a_strict_content_policy_forbids():
    svg = parsed(*junction(), placed={"p1"})
    attributes = {name for element in svg.iter() for name in element.attrib}
    assert not attributes & {"style", "id", "href", "class"}
    assert svg.get("role") == "img"


def test_the_words_follow_each_approach_in_the_order_that_traffic_meets_things():
    said = in_words(*junction())
    branch = next(at for at, sentence in enumerate(said) if "traffic on Quarry Branch" in sentence)
    assert said[branch + 1 : branch + 5] == [
        "p1: Signal QB2 at STOP, Quarry Branch 1.400 km, 1700 m from the worksite.",
        "p3: Outer Handsignaller at signal QB2, Quarry Branch 1.400 km, with 3 track signals, "
        "1700 m from the worksite.",
        "p5: Inner Handsignaller at Quarry Branch 0.200 km, with 3 track signals, "
        "500 m from the worksite.",
        "It reaches the worksite on Down Valley, toward increasing kilometres.",
    ]
    assert said[-1] == "Up Valley stays open to traffic beside the work."
    assert parsed(*junction()).find(f"{SVG}desc").text == " ".join(said)


def test_the_words_say_when_there_is_no_approach():
    said = in_words(*planned(railway_of(STUB), ("Main", 10, 10.1)))
    assert "The plan has no approach with protection on it." in said


def test_a_long_plan_is_paged_between_strips_to_fit_a4():
    whole, pages = parsed(*throat()), [ElementTree.fromstring(p) for p in draw_pages(*throat())]
    assert [lettering(s) for page in pages for s in strips(page)] == list(
        map(lettering, strips(whole))
    )
    for number, page in enumerate(pages, start=1):
        _, _, width, height = map(int, page.get("viewBox").split())
        assert height / width <= 267 / 180
        assert f"page {number} of {len(pages)}" in lettering(page)
    assert len(draw_pages(*junction())) == 1
