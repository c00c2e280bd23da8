import pytest

from network.assets import Kind
from network.importers import read_railjson
from tests.network.importers.fictional import osrd_signal, osrd_switch, railjson
from tests.network.importers.reading import (
    BOTH,
    DOWN,
    UP,
    errors,
    extents,
    named,
    reported,
    rows,
    sound,
    tracks_on,
    ways_on,
)


def read(*tracks, **lists):
    return sound(read_railjson(railjson(*tracks, **lists)))


def laid(id_, *points):
    return {"id": id_, "length": 1000, "geo": {"type": "LineString", "coordinates": points}}


@pytest.mark.parametrize(("word", "direction"), [("START_TO_STOP", UP), ("STOP_TO_START", DOWN)])
def test_directions(word, direction):
    sheet = read(signals=[osrd_signal(direction=word)])
    assert named(sheet, Kind.SIGNAL, "S").direction is direction
    assert named(sheet, Kind.TRACK, "A").direction is BOTH


@pytest.mark.parametrize(
    ("settings", "type_", "warnings"),
    [
        ([{"Nf": "true"}], "controlled", 0),
        ([{"Nf": "false"}], "automatic", 0),
        ([{"Nf": "true", "distant": "true"}], "other", 1),
        ([{"Nf": "true"}, {"Nf": "false", "distant": "true"}], "controlled", 0),
        ([{"Nf": "true"}, {"Nf": "false"}], "automatic", 1),
        ([{}], "automatic", 1),
        ([], "automatic", 1),
    ],
)
def test_signal_types(settings, type_, warnings):
    sheet = read(signals=[osrd_signal(*settings)])
    assert named(sheet, Kind.SIGNAL, "S").type == type_
    assert reported(sheet, "signal", "read as") == warnings


def test_kilometre_points_give_the_railways_own_mileage():
    signals = [osrd_signal(kp="12+700"), osrd_signal(id_="T", position=800, kp="12+200")]
    sheet = read(signals=signals)
    assert extents(sheet) == {"A": (12_000, 13_000)}
    signal = named(sheet, Kind.SIGNAL, "S")
    assert (signal.m, signal.direction) == (12_700, DOWN)


@pytest.mark.parametrize(("end", "at"), [("A1", ("A", 1000, UP)), ("A0", ("A", 0, DOWN))])
def test_points_lead_from_port_a_to_both_others(end, at):
    sheet = read("ABC", switches=[osrd_switch("point_switch", A=end, B1="B0", B2="C1")])
    assert ways_on(sheet, *at) == {("B", 0, UP), ("C", 1000, DOWN)}
    assert tracks_on(sheet, "B", 0, DOWN) == tracks_on(sheet, "C", 1000, UP) == {"A"}


@pytest.mark.parametrize("legs", [{"B1": "B0", "B2": "C1"}, {"B1": "C1", "B2": "B0"}])
def test_the_straight_is_the_leg_that_turns_least(legs):
    tracks = [laid("A", [0, 0], [1, 0]), laid("B", [1, 0], [2, 0.2]), laid("C", [2, 0], [1, 0])]
    sheet = read(tracks, switches=[osrd_switch("point_switch", A="A1", **legs)])
    assert named(sheet, Kind.POINTS, "P").to_track == "B"


@pytest.mark.parametrize(
    ("type_", "from_a", "from_c"),
    [("crossing", "B", "D"), ("single_slip_switch", "BD", "D"), ("double_slip_switch", "BD", "BD")],
)
def test_crossings_and_slips(type_, from_a, from_c):
    sheet = read("ABCD", switches=[osrd_switch(type_, A1="A1", B1="B0", A2="C1", B2="D0")])
    assert tracks_on(sheet, "A", 1000, UP) == set(from_a)
    assert tracks_on(sheet, "C", 1000, UP) == set(from_c)
    assert {c.track + c.to_track for c in rows(sheet, Kind.CROSSING)} == {"AC", "BD"}


def test_a_link_is_a_join():
    sheet = read("AB", switches=[osrd_switch("link", A="A0", B="B0")])
    assert sheet.counts == {"track": 2, "join": 1}
    assert ways_on(sheet, "A", 0, DOWN) == {("B", 0, UP)}


def test_a_files_own_switch_type():
    groups = {leg: [{"src": leg, "dst": "toe"}] for leg in "xyz"}
    sheet = read(
        "ABCD",
        switches=[osrd_switch("three_way", toe="A1", x="B0", y="C0", z="D0")],
        extended_switch_types=[{"id": "three_way", "groups": groups}],
    )
    assert tracks_on(sheet, "A", 1000, UP) == set("BCD")
    assert [points.track for points in rows(sheet, Kind.POINTS)] == ["A", "A"]


def test_things_take_their_coordinates_from_the_track():
    place = {"id": "o", "name": "Elm", "parts": [{"track": "A", "position": 750}]}
    track = laid("A", [2, 48], [2, 48.1], [2, 48.4])
    sheet = read([track], operational_points=[place], level_crossings=[place])
    for kind in (Kind.STATION, Kind.LEVEL_CROSSING):
        spot = named(sheet, kind, "Elm")
        assert (spot.m, spot.lat, spot.lon) == (750, 48.3, 2)


@pytest.mark.parametrize(
    ("lists", "message"),
    [
        ({"version": "2.3.1"}, "version '2.3.1' is not read"),
        ({"signals": [osrd_signal(position=2000)]}, "signal 'S' is at 2000 m, off track section"),
        ({"signals": [osrd_signal(position=float("nan"))]}, "signal 'S' has position nan"),
        ({"signals": [osrd_signal(direction="BOTH")]}, "signal 'S' has direction 'BOTH'"),
        ({"signals": [7]}, "One signal with no id cannot be read"),
        ({"switches": [osrd_switch("wye", A="A1")]}, "switch 'P' has the unknown switch_type"),
        ({"switches": [osrd_switch("link", A="A1")]}, "switch 'P' needs the ports 'A', 'B'"),
        ({"switches": [osrd_switch("link", A="A1", B="Z0")]}, "switch 'P' refers to track 'Z'"),
        ({"switches": [osrd_switch("link", A="A1", B="A1")]}, "already connected"),
        ({"switches": [osrd_switch("link", A="A0", B="A1")] * 2}, "switch 'P' has the same id"),
    ],
)
def test_errors_name_the_element(lists, message):
    assert message in errors(read_railjson(railjson(**lists)))
