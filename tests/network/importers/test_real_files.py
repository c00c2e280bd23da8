"""Other people's files: every element accounted for, the moves that exist, and a plan on each."""

from collections import Counter
from functools import cache

import pytest

from network.assets import Kind
from network.importers import read_railjson, read_railml
from network.railway import Railway
from protection.document import placements_of, plan_document
from tests.network.importers.reading import (
    DOWN,
    UP,
    edges,
    extents,
    named,
    reported,
    rows,
    sound,
    tracks_on,
    ways_on,
)
from tests.shared import shared_file

SIMPLE_2, SIMPLE_3 = "simple-example-railml-2.4.xml", "simple-example-railml-3.2.xml"
EIDSVOLL, OSRD = "eidsvoll.railml", "osrd-small-infra.json"


@cache
def read(name):
    reader = read_railjson if name == OSRD else read_railml
    return sound(reader(shared_file(f"data/{name}").read_bytes()))


def names(sheet, kind):
    return {asset.name for asset in rows(sheet, kind)}


def signal_types(sheet):
    return Counter(signal.type for signal in rows(sheet, Kind.SIGNAL))


def test_railml_2_4_is_accounted_for():
    sheet = read(SIMPLE_2)
    # Ten tracks, of which the mileage change cuts one in two.
    assert sheet.counts["track"] == 10 + 1
    assert ways_on(sheet, "H", 2800, UP) == {("H part 2", 2850, UP)}
    # Of the 14 main or combined signals, ten are boards or virtual. Two more boards have no type.
    assert signal_types(sheet) == {"controlled": 4, "other": 16}
    assert reported(sheet, "signal", "board") == 10 + 2
    assert names(sheet, Kind.POINTS) == {"2", "3", "4"}
    assert names(sheet, Kind.CROSSING) == {"4"}
    assert [sheet.counts[kind] for kind in ("buffer_stop", "platform", "tunnel")] == [5, 4, 1]
    assert sheet.counts["level_crossing"] == 1
    assert reported(sheet, "levelCrossing", "describes a signal") == 2
    assert edges(sheet) == {("3", 4300)}


def test_railml_3_2_is_accounted_for():
    sheet = read(SIMPLE_3)
    # Seven tracks: the mileage change cuts one, and the double slip another.
    assert sheet.counts["track"] == 7 + 2
    # Eleven of the 14 net elements are track, and these are their lengths.
    lengths = [550, 1850, 200, 550, 400, 100, 700, 300, 600, 1450, 200]
    assert sum(to_m - m for m, to_m in extents(sheet).values()) == sum(lengths)
    assert reported(sheet, "netElement", "left out") == 3
    assert signal_types(sheet) == {"controlled": 4, "automatic": 3, "other": 21}
    assert reported(sheet, "signalIS", "type is unknown") == 3
    assert names(sheet, Kind.POINTS) == {"2", "3", "4"}
    assert reported(sheet, "switchIS", "part of the slip") == 2
    assert [sheet.counts[kind] for kind in ("buffer_stop", "platform")] == [5, 4]
    assert edges(sheet) == {("3", 4300)}


def test_eidsvoll_is_accounted_for():
    sheet = read(EIDSVOLL)
    assert sheet.counts == {"track": 8, "signal": 14, "points": 11, "buffer_stop": 2}
    assert signal_types(sheet) == {"automatic": 14}
    assert reported(sheet, "signal", "unknown") == 14
    assert len(names(sheet, Kind.POINTS)) == 11
    assert edges(sheet) == {("[t1]", 0), ("[t1]", 3129), ("[t99]", 0)}
    assert all(asset.lat is None for asset in sheet.assets)
    assert reported(sheet, "line", "do not share one mileage") == 1


def test_osrd_is_accounted_for():
    sheet = read(OSRD)
    assert [sheet.counts[kind] for kind in ("track", "buffer_stop")] == [31, 8]
    assert signal_types(sheet) == {"controlled": 44, "automatic": 62}
    assert len(names(sheet, Kind.POINTS) - {"PH0"}) == 14
    assert names(sheet, Kind.CROSSING) == {"PD0", "PD1", "PH0"}
    assert len(names(sheet, Kind.STATION)) == 8
    assert reported(sheet, "detectors", "left out") == 92
    assert all(asset.lat for asset in sheet.assets)
    assert edges(sheet) == set()


@pytest.mark.parametrize(
    ("name", "track", "m", "way", "onto"),
    [
        (SIMPLE_2, "2 (tr17)", 550, DOWN, {"2 (tr1)", "1 (tr14)"}),
        (SIMPLE_2, "1 (tr14)", 550, UP, {"2 (tr17)"}),
        (SIMPLE_2, "2 (tr9)", 4500, UP, {"2 (tr25)", "1 (tr21)"}),
        (SIMPLE_2, "1 (tr21)", 4500, DOWN, {"2 (tr9)"}),
        (SIMPLE_2, "1 (tr21)", 4600, UP, {"1 (tr32)", "4"}),
        (SIMPLE_2, "3", 4600, UP, {"1 (tr32)", "4"}),
        (SIMPLE_2, "4", 4600, DOWN, {"1 (tr21)", "3"}),
        (SIMPLE_3, "2 (trc1)", 550, DOWN, {"2 (trc1)", "1 (trc4)"}),
        (SIMPLE_3, "2 (trc1)", 550, UP, {"2 (trc1)"}),
        (SIMPLE_3, "2 (trc3)", 4500, UP, {"2 (trc3)", "1 (trc5)"}),
        (SIMPLE_3, "1 (trc5)", 4600, UP, {"1 (trc5) part 2", "4"}),
        (SIMPLE_3, "3", 4600, UP, {"1 (trc5) part 2", "4"}),
        (SIMPLE_3, "4", 4600, DOWN, {"1 (trc5)", "3"}),
        (EIDSVOLL, "[t1]", 990, UP, {"[t1]", "[t2]"}),
        (EIDSVOLL, "[t1]", 990, DOWN, {"[t1]"}),
        (EIDSVOLL, "[t1]", 2809, DOWN, {"[t1]", "[t2]"}),
        (EIDSVOLL, "[t1]", 2809, UP, {"[t1]"}),
        (OSRD, "TA1", 1950, UP, {"TA3", "TA4"}),
        (OSRD, "TA3", 0, DOWN, {"TA1"}),
        (OSRD, "TD0", 25_000, UP, {"TD2"}),
        (OSRD, "TE0", 1500, UP, {"TF0"}),
        (OSRD, "TG0", 1000, UP, {"TG1", "TH0"}),
        (OSRD, "TD3", 3000, UP, {"TG1", "TH0"}),
        (OSRD, "TH0", 0, DOWN, {"TG0", "TD3"}),
    ],
)
def test_moves(name, track, m, way, onto):
    assert tracks_on(read(name), track, m, way) == onto


def test_both_generations_of_the_example_agree():
    def facts(sheet):
        signals = [named(sheet, Kind.SIGNAL, name) for name in ("69A", "69P1", "69Va", "B02", "05")]
        kinds = (Kind.POINTS, Kind.BUFFER_STOP, Kind.PLATFORM, Kind.TUNNEL, Kind.LEVEL_CROSSING)
        places = sorted((a.kind, a.m, a.to_m) for kind in kinds for a in rows(sheet, kind))
        return [(s.m, s.direction, s.type) for s in signals], places

    assert facts(read(SIMPLE_2)) == facts(read(SIMPLE_3))


@pytest.mark.parametrize("procedure", ["npr702", "anpr702", "np04", "npr701"])
@pytest.mark.parametrize(
    ("name", "track", "km"),
    [(SIMPLE_2, "H", 1.9), (SIMPLE_3, "H", 1.9), (EIDSVOLL, "[t3xx]", 0.128), (OSRD, "TD0", 12)],
)
def test_a_plan_can_be_made(name, track, km, procedure):
    worksite = {"track": track, "from_km": km, "to_km": km + 0.02}
    railway = Railway(name, read(name).assets)
    assert placements_of(plan_document(railway, {"procedure": procedure, "worksites": [worksite]}))
