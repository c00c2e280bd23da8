import pytest

from network.assets import Kind
from network.importers import read_railml
from tests.network.importers.fictional import crossing2, railml2, signals2, switch2, to, track2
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


def read(*tracks, **more):
    return sound(read_railml(railml2(*tracks, **more)))


@pytest.mark.parametrize(
    ("km", "dir_", "m", "direction"),
    [
        (None, "up", 300, UP),
        (None, "down", 300, DOWN),
        ((5000, 6000), "up", 5300, UP),
        ((6000, 5000), "up", 5700, DOWN),
        ((6000, 5000), "down", 5700, UP),
    ],
)
def test_up_is_increasing_position_whichever_way_the_mileage_runs(km, dir_, m, direction):
    on = signals2(f'id="S" pos="300" dir="{dir_}" type="main"')
    sheet = read(track2("A", km=km, on=on, more=f'mainDir="{dir_}"'))
    signal = named(sheet, Kind.SIGNAL, "S")
    assert (signal.m, signal.direction) == (m, direction)
    assert named(sheet, Kind.TRACK, "A").direction is direction


def test_no_direction_is_invented():
    on = signals2('id="S" pos="1"', 'id="T" pos="2" dir="both"')
    sheet = read(track2("A", on=on))
    assert named(sheet, Kind.TRACK, "A").direction is BOTH
    assert {(s.m, s.direction) for s in rows(sheet, Kind.SIGNAL)} == {(2, UP), (2, DOWN)}
    assert reported(sheet, "signal", "which way it faces") == 1


@pytest.mark.parametrize(
    ("attributes", "type_", "reason"),
    [
        ('type="main" function="home"', "controlled", "station"),
        ('type="combined" function="exit"', "controlled", "station"),
        ('type="main" function="blocking"', "automatic", "block"),
        ('type="main"', "automatic", "unknown"),
        ('type="other:odd"', "automatic", "unknown"),
        ("", "automatic", "unknown"),
        ('type="distant" function="home"', "other", "distant"),
        ('type="repeater"', "other", "repeater"),
        ('type="shunting"', "other", "shunting"),
        ('type="main" function="home" switchable="false"', "other", "board"),
        ('type="main" function="home" virtual="true"', "other", "virtual"),
    ],
)
def test_signal_types(attributes, type_, reason):
    sheet = read(track2("A", on=signals2(f'id="S" pos="1" dir="up" {attributes}')))
    assert named(sheet, Kind.SIGNAL, "S").type == type_
    assert reported(sheet, "signal", reason) == 1


@pytest.mark.parametrize(("orientation", "way"), [("outgoing", UP), ("incoming", DOWN)])
@pytest.mark.parametrize(("end", "onto"), [("begin", ("B", 0, UP)), ("end", ("B", 200, DOWN))])
@pytest.mark.parametrize("falling", [False, True])
def test_a_switch_faces_one_way_and_leads_into_either_end(orientation, way, end, onto, falling):
    km, m, way = ((1000, 0), 600, way.opposite) if falling else (None, 400, way)
    sheet = read(
        track2("A", km=km, topology=switch2(400, orientation)),
        track2("B", 200, **{end: to("b", "p")}),
    )
    assert ways_on(sheet, "A", m, way) == {("A", m, way), onto}
    assert tracks_on(sheet, "A", m, way.opposite) == {"A"}
    assert ways_on(sheet, *onto[:2], onto[2].opposite) == {("A", m, way.opposite)}


@pytest.mark.parametrize(("course", "turnout"), [("left", "B"), ("straight", "C")])
def test_a_switch_at_a_tracks_start_has_its_toe_on_the_track_before(course, turnout):
    switch = switch2(0, "outgoing", more=f'course="{course}"')
    sheet = read(
        track2("A", end=to("a", "c")),
        track2("C", begin=to("c", "a"), topology=switch),
        track2("B", begin=to("b", "p")),
    )
    points = named(sheet, Kind.POINTS, "P")
    assert (points.track, points.m, points.to_track) == ("A", 1000, turnout)
    assert tracks_on(sheet, "A", 1000, UP) == {"B", "C"}
    assert tracks_on(sheet, "B", 0, DOWN) == tracks_on(sheet, "C", 0, DOWN) == {"A"}


def test_switches_toe_to_toe_keep_the_route_from_branch_to_branch():
    sheet = read(
        track2("A", end=to("a", "c"), topology=switch2(1000, "incoming")),
        track2("C", begin=to("c", "a"), topology=switch2(0, "outgoing", id_="Q", ref="d")),
        track2("B", end=to("b", "p")),
        track2("D", begin=to("d", "q")),
    )
    assert tracks_on(sheet, "B", 1000, UP) == tracks_on(sheet, "A", 1000, UP) == {"C", "D"}
    assert tracks_on(sheet, "D", 0, DOWN) == {"A", "B"}


def test_an_open_end_stays_the_edge_of_the_map_even_at_a_switch():
    sheet = read(
        track2(
            "A",
            begin='<bufferStop id="stop"/>',
            end='<openEnd id="on"/>',
            topology=switch2(1000, "outgoing"),
        ),
        track2("B", begin=to("b", "p")),
    )
    assert edges(sheet) == {("A", 1000), ("B", 1000)}
    assert extents(sheet, Kind.BUFFER_STOP) == {"A": (0, 0)}


def test_tracks_that_meet_end_to_end_reverse_the_direction():
    sheet = read(track2("A", end=to("a", "b")), track2("B", 200, end=to("b", "a")))
    assert ways_on(sheet, "A", 1000, UP) == {("B", 200, DOWN)}
    assert sheet.counts == {"track": 2, "join": 1}


@pytest.mark.parametrize(
    ("type_", "passable", "from_west", "from_main"),
    [
        ("simpleCrossing", (), {"East"}, {"Main"}),
        ("doubleSwitchCrossing", (), {"East", "Main"}, {"East", "Main"}),
        ("simpleSwitchCrossing", ("true", "false"), {"East", "Main"}, {"Main"}),
        ("simpleSwitchCrossing", ("false", "true"), {"East"}, {"East", "Main"}),
        ("simpleSwitchCrossing", (), {"East", "Main"}, {"East", "Main"}),
    ],
)
def test_crossings_and_slips(type_, passable, from_west, from_main):
    sheet = sound(read_railml(crossing2(f'type="{type_}"', *(f'passable="{p}"' for p in passable))))
    assert tracks_on(sheet, "West", 200, UP) == from_west
    assert tracks_on(sheet, "Main", 400, UP) == from_main
    assert {(c.track, c.m, c.to_track, c.to_m) for c in rows(sheet, Kind.CROSSING)} == {
        ("Main", 400, "West", 200),
        ("Main", 400, "East", 0),
    }


def test_two_tracks_that_each_hold_the_crossing_make_one_diamond():
    def crossing(own, other, pos):
        legs = to(f"{own}1", f"{other}2") + to(f"{own}2", f"{other}1")
        tag = f'<crossing id="X{own}" pos="{pos}" type="simpleCrossing">{legs}</crossing>'
        return track2(own, topology=f"<connections>{tag}</connections>")

    sheet = read(crossing("A", "B", 400), crossing("B", "A", 700))
    (diamond,) = sheet.assets[2:]
    assert (diamond.kind, diamond.m, diamond.to_track, diamond.to_m) == ("crossing", 400, "B", 700)


@pytest.mark.parametrize(
    ("after", "end", "extent", "signal_m", "way"),
    [
        (5450, 6050, (5450, 6050), 5550, UP),
        (5350, 5950, (5350, 5950), 5450, UP),
        (9000, 8400, (8400, 9000), 8900, DOWN),
    ],
    ids=["gap", "overlap", "reversal"],
)
def test_a_mileage_change_becomes_a_join(after, end, extent, signal_m, way):
    change = f'<mileageChange id="M" pos="400" absPosIn="5400" absPos="{after}"/>'
    on = '<trackElements><tunnels><tunnel id="T" pos="350" length="150"/></tunnels></trackElements>'
    on += signals2('id="S" pos="500" dir="up"')
    topology = f"<mileageChanges>{change}</mileageChanges>"
    sheet = read(track2("A", km=(5000, end), topology=topology, on=on))
    assert extents(sheet) == {"A": (5000, 5400), "A part 2": extent}
    assert named(sheet, Kind.JOIN, "M").track == "A"
    assert ways_on(sheet, "A", 5400, UP) == {("A part 2", after, way)}
    signal = named(sheet, Kind.SIGNAL, "S")
    assert (signal.track, signal.m, signal.direction) == ("A part 2", signal_m, way)
    assert extents(sheet, Kind.TUNNEL) == {
        "A": (5350, 5400),
        "A part 2": tuple(sorted((after, signal_m))),
    }


def test_mileage_that_disagrees_with_length_never_stretches_a_track():
    sheet = read(track2("A", km=(5000, 6200)))
    assert extents(sheet) == {"A": (5000, 6000)}
    assert reported(sheet, "track", "true length") == 1


def test_a_track_shorter_than_a_metre_is_given_one():
    assert extents(read(track2("A", 0.3))) == {"A": (0, 1)}


@pytest.mark.parametrize(
    ("geo", "where"),
    [
        ('coord="51.5 -0.25"', (51.5, -0.25)),
        ('coord="51.5 -0.25 9" epsgCode="urn:ogc:def:crs:EPSG::4326"', (51.5, -0.25)),
        ('coord="51.5 -0.25" epsgCode="25832"', (None, None)),
        ('coord="600 700"', (None, None)),
    ],
)
def test_stations_lines_and_coordinates(geo, where):
    sheet = read(
        track2("A", topology='<crossSections><crossSection pos="70" ocpRef="o"/></crossSections>'),
        after='<trackGroups><line id="l" name="Vale"><trackRef ref="A"/></line></trackGroups>'
        f'<operationControlPoints><ocp id="o" name="Elm"><geoCoord {geo}/></ocp>'
        '<ocp id="far"/></operationControlPoints>',
    )
    station = named(sheet, Kind.STATION, "Elm")
    assert (station.m, station.lat, station.lon) == (70, *where)
    assert reported(sheet, "coordinates", "left out") == (where[0] is None)
    assert reported(sheet, "ocp", "left out") == 1
    assert named(sheet, Kind.TRACK, "A").line == "Vale"


@pytest.mark.parametrize("name", ["x" * 300, "=1+1", " a&#9;b&#x202e;", "1-Mar", "a_x000A_b", " "])
def test_awkward_and_repeated_names_are_made_fit_for_a_sheet(name):
    on = signals2(
        *(f'id="{id_}" name="{name}" pos="{at}" dir="up"' for at, id_ in enumerate("STT"))
    )
    sheet = read(track2("A", on=on, more=f'name="{name}"'), track2("B", more=f'name="{name}"'))
    assert len({(asset.kind, asset.name) for asset in sheet.assets}) == 5


@pytest.mark.parametrize(
    ("tracks", "message"),
    [
        ([track2("A", "long")], "track 'A' has trackEnd pos 'long', which is not a number"),
        ([track2("A"), track2("A")], "track 'A' has the same id as another"),
        ([track2("A", on=signals2('id="S" pos="1200"'))], "signal 'S' is at 1200 m, off track 'A'"),
        ([track2("A", on=signals2('id="S" pos="1" dir="Up"'))], "signal 'S' has dir 'Up'"),
        ([track2("A", topology=switch2(1, "outgoing"))], "switch 'P' leads to connection 'b'"),
        ([track2("A", end=to("a", "b")), track2("B", end=to("b", "c"))], "does not lead back"),
        (
            [track2("A", topology=switch2(1, "unknown")), track2("B", begin=to("b", "p"))],
            "switch 'P' has orientation on connection 'p' 'unknown'",
        ),
        ([], "no track"),
    ],
)
def test_errors_name_the_element(tracks, message):
    assert message in errors(read_railml(railml2(*tracks)))
