"""The schematic shows the whole plan, on any network, whatever things are called."""

import re
from xml.etree import ElementTree

import pytest

from protection.document import placements_of
from protection.plan import Item
from protection.request import PROCEDURES
from protection.schematic import draw_pages, in_words
from protection.schematic.symbols import ITEMS
from tests.protection.drawn_plans import (
    AWKWARD,
    MAIN,
    NAMES,
    REVERSING,
    STUB,
    SVG,
    VALLEY,
    along,
    fifty_worksites,
    junction,
    key,
    lettering,
    named,
    parsed,
    plain_line,
    planned,
    railway_of,
    real_line,
    shared_cases,
    throat,
    with_every_item,
)

PLAIN_ELEMENTS = ("svg", "title", "desc", "g", "rect", "path", "circle", "text")


def strips(svg):
    return svg.findall(".//*[@data-strip]")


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
    made = make()
    assert_shows_everything([made])
    svg = parsed(*made)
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
    listed = key(parsed(*with_every_item()))
    assert all(item.label in listed for item in Item)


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
    made = throat()
    whole, pages = parsed(*made), [ElementTree.fromstring(p) for p in draw_pages(*made)]
    assert [lettering(s) for page in pages for s in strips(page)] == list(
        map(lettering, strips(whole))
    )
    for number, page in enumerate(pages, start=1):
        _, _, width, height = map(int, page.get("viewBox").split())
        assert height / width <= 267 / 180
        assert f"page {number} of {len(pages)}" in lettering(page)
    assert len(draw_pages(*junction())) == 1
