import pytest

from network.assets import Kind
from network.importers import read_railml
from tests.network.importers.fictional import element3, mileage3, railml3, relation3, signal3
from tests.network.importers.reading import (
    BOTH,
    DOWN,
    UP,
    edges,
    errors,
    extents,
    named,
    reported,
    rows,
    sound,
    tracks_on,
    ways_on,
)

FOUR = "".join(map(element3, "ABCD"))


def read(*parts, **more):
    return sound(read_railml(railml3(*parts, **more)))


def along(*ids, more=""):
    parts = "".join(f'<associatedNetElement netElementRef="{id_}" {more}/>' for id_ in ids)
    return f"<linearLocation>{parts}</linearLocation>"


@pytest.mark.parametrize(
    ("km", "facing", "m", "direction"),
    [
        ((), "normal", 300, UP),
        ((5000, 6000), "reverse", 5300, DOWN),
        ((6000, 5000), "normal", 5700, DOWN),
        ((6000, 5000), "reverse", 5700, UP),
    ],
)
def test_normal_is_along_the_net_element(km, facing, m, direction):
    signal = named(read(element3("A", km=km), "", signal3(facing=facing)), Kind.SIGNAL, "S")
    assert (signal.m, signal.direction) == (m, direction)


@pytest.mark.parametrize(
    ("main", "part", "direction"),
    [
        ("", "", BOTH),
        ('mainDirection="normal"', 'keepsOrientation="true"', UP),
        ('mainDirection="normal"', 'keepsOrientation="false"', DOWN),
        ('mainDirection="reverse"', 'keepsOrientation="false"', UP),
        ('mainDirection="normal"', 'posBegin="0" posEnd="500"', BOTH),
    ],
)
def test_a_main_direction_is_along_the_track(main, part, direction):
    sheet = read(element3("A"), "", f'<track id="T" {main}>{along("A", more=part)}</track>')
    assert named(sheet, Kind.TRACK, "T").direction is direction


def test_a_tracks_elements_are_one_track_while_the_mileage_runs_on():
    elements = element3("A", km=(1, 2)) + element3("B", km=(3, 2)) + element3("C", km=(7, 8))
    things = f'<track id="T">{along(*"ABC")}</track><platform id="F">{along(*"AB")}</platform>'
    sheet = read(elements, relation3("A1", "B1") + relation3("B0", "C0"), things, units="km")
    assert extents(sheet) == {"T": (1000, 3000), "T part 2": (7000, 8000)}
    assert extents(sheet, Kind.PLATFORM) == {"T": (1000, 3000)}
    assert ways_on(sheet, "T", 3000, UP) == {("T part 2", 7000, UP)}


@pytest.mark.parametrize("sides", ['from="in" to="out"', 'from="out" to="in"'])
def test_a_mileage_change_inside_an_element_becomes_a_join(sides):
    spots = "".join(
        f'<spotLocation id="{id_}" netElementRef="A" pos="400">{mileage3(m)}</spotLocation>'
        for id_, m in (("in", 400), ("out", 450))
    )
    change = f'<mileageChange id="M" {sides}>{spots}</mileageChange>'
    sheet = read(element3("A", km=(0, 1050)), "", change)
    assert extents(sheet) == {"A": (0, 400), "A part 2": (450, 1050)}
    assert ways_on(sheet, "A", 400, UP) == {("A part 2", 450, UP)}


@pytest.mark.parametrize(("course", "turnout"), [("left", "C"), ("right", "B")])
def test_a_switch_leads_from_its_toe_to_both_legs_and_never_between_them(course, turnout):
    relations = relation3("B0", "A1") + relation3("C1", "A1") + relation3("B0", "C1", "None")
    switch = (
        f'<switchIS id="s" continueCourse="{course}"><name name="21"/>'
        '<leftBranch netRelationRef="B0A1"/><rightBranch netRelationRef="C1A1"/></switchIS>'
    )
    sheet = read(FOUR, relations, switch)
    assert ways_on(sheet, "A", 1000, UP) == {("B", 0, UP), ("C", 1000, DOWN)}
    assert ways_on(sheet, "B", 0, DOWN) == ways_on(sheet, "C", 1000, UP) == {("A", 1000, DOWN)}
    points = named(sheet, Kind.POINTS, "21")
    assert (points.track, points.to_track) == ("A", turnout)


@pytest.mark.parametrize(
    ("curves", "from_a", "from_c"),
    [([], "B", "D"), ([("A1", "D0")], "BD", "D"), ([("A1", "D0"), ("C1", "B0")], "BD", "BD")],
)
def test_crossings_and_slips(curves, from_a, from_c):
    relations = "".join(relation3(*pair) for pair in [*curves, ("A1", "B0"), ("C1", "D0")])
    straights = '<straightBranch netRelationRef="A1B0"/><straightBranch netRelationRef="C1D0"/>'
    tag = "switchIS" if curves else "crossing"
    sheet = read(FOUR, relations, f'<{tag} id="X">{straights}</{tag}>')
    assert tracks_on(sheet, "A", 1000, UP) == set(from_a)
    assert tracks_on(sheet, "C", 1000, UP) == set(from_c)
    assert {c.track + c.to_track for c in rows(sheet, Kind.CROSSING)} == {"AC", "BD"}
    assert {j.track + j.to_track for j in rows(sheet, Kind.JOIN)} == {"AB", "CD"}


def test_a_crossing_in_the_middle_of_two_elements():
    spots = '<spotLocation netElementRef="A" pos="10"/>'
    spots += '<spotLocation netElementRef="B" intrinsicCoord="0.25"/>'
    diamond = named(read(FOUR, "", f'<crossing id="X">{spots}</crossing>'), Kind.CROSSING, "X")
    assert (diamond.track, diamond.m, diamond.to_track, diamond.to_m) == ("A", 10, "B", 250)


def test_only_a_buffer_stop_closes_an_end():
    things = (
        '<bufferStop id="stop"><spotLocation netElementRef="A" pos="0"/></bufferStop>'
        '<border id="on" isOpenEnd="true"><spotLocation netElementRef="A" pos="1000"/></border>'
    )
    assert edges(read(element3("A"), "", things)) == {("A", 1000)}


@pytest.mark.parametrize(
    ("signal", "function", "type_"),
    [
        (signal3(), "entry", "controlled"),
        (signal3(), "block", "automatic"),
        (signal3(), "", "automatic"),
        (signal3(), "distant", "other"),
        (signal3(), "shunting", "other"),
        (signal3(more='isSwitchable="false"'), "exit", "other"),
        (signal3(inside='<isTrainMovementSignal type="repeater"/>'), "exit", "other"),
        (signal3(inside='<signalConstruction type="board"/>'), "exit", "other"),
        (signal3(inside='<elementState value="planned"/>'), "exit", "other"),
        (signal3(inside="<isSpeedSignal/>"), "", "other"),
    ],
)
def test_signal_types(signal, function, type_):
    logic = f'<signalIL id="l" function="{function}"><refersTo ref="S"/></signalIL>'
    assert named(read(element3("A"), "", signal, logic), Kind.SIGNAL, "S").type == type_


def test_signals_on_one_post_stand_where_it_does():
    heads = "".join(
        f'<signalIS id="{t}" belongsToParent="S"><isTrainMovementSignal type="{t}"/></signalIS>'
        for t in ("main", "distant")
    )
    sheet = read(element3("A"), "", signal3(facing="reverse") + heads)
    assert {(s.m, s.direction, s.type) for s in rows(sheet, Kind.SIGNAL)} == {
        (300, DOWN, "automatic"),
        (300, DOWN, "other"),
    }


def test_a_one_way_relation_is_reported():
    assert reported(read(FOUR, relation3("A1", "B0", "AB")), "netRelation", "both ways") == 1


@pytest.mark.parametrize(
    ("parts", "message"),
    [
        (['<netElement id="A"/>'], "netElement 'A' has no length"),
        ([FOUR, relation3("A1", "Z0")], "netRelation 'A1Z0' refers to track 'Z'"),
        ([FOUR, relation3("A1", "B2")], "netRelation 'A1B2' has positionOnB '2'"),
        ([FOUR, "", signal3(facing="up")], "signalIS 'S' has applicationDirection 'up'"),
        (
            [FOUR, "", '<switchIS id="P"><spotLocation netElementRef="A" pos="5"/></switchIS>'],
            "switchIS 'P' has no two passable netRelations",
        ),
    ],
)
def test_errors_name_the_element(parts, message):
    assert message in errors(read_railml(railml3(*parts)))
