"""The diagram of a network, its words, the ways on from a view, and the search."""

from collections import Counter
from dataclasses import replace
from xml.etree import ElementTree

import pytest

from network.assets import Kind, Span
from network.railway import UnknownNameError
from protection.diagram import find, view_at
from protection.diagram.window import NEAR_THINGS, NEAR_TRACKS
from tests.protection.builder import (
    MAIN,
    buffer_stop,
    points,
    railway,
    signal,
    spot,
    track,
)
from tests.protection.drawn_networks import (
    AWKWARD,
    DEMOS,
    DOUBLE,
    EVERYTHING,
    JUNCTIONS,
    NAMED,
    NAMES,
    REAL,
    STATIONS,
    long_line,
    read,
    tangle,
    throat,
    with_names,
)
from tests.shared import shared_file

SVG = "{http://www.w3.org/2000/svg}"
PASSES = "Drawn across"


def texts(view):
    return [text.text for text in ElementTree.fromstring(view.svg).iter(f"{SVG}text")]


def left_out(network, view):
    """Names may be wrapped, so they are compared without spaces."""
    drawn, said = "".join("".join(texts(view)).split()), " ".join(view.words)
    names = [asset.name for span in view.shown for asset in network.on(span, *NAMED)]
    names += [span.track for span in view.shown]
    return [name for name in names if "".join(name.split()) not in drawn or name not in said]


def rail_heights(view, *tracks):
    """Of each track's first name, down the page."""
    labels = reversed(list(ElementTree.fromstring(view.svg).iter(f"{SVG}text")))
    heights = {label.text: float(label.get("y")) for label in labels}
    return [heights[name] for name in tracks]


def test_every_kind_of_thing_is_drawn_and_is_in_the_key():
    network = railway(*EVERYTHING)
    view = view_at(network)
    assert view.shown == [Span("Down", 0, 30_000), Span("Up", 0, 30_000)]
    assert left_out(network, view) == view.ways_on == []
    assert set(texts(view)) >= {
        *("Controlled signal", "Automatic signal", "Signal with a key switch", "Points", "Track"),
        *("Platform", "Tunnel", "Cutting", "Yard", "Long warning", "Buffer stop", "Station"),
        *("Staff hut", "Half-staff", "Level crossing", "Access point", "Panel boundary"),
        *("Left: West", "Right: East", "tonnage", "7.000"),
    }


def test_the_words_follow_each_track_by_kilometre():
    assets = [MAIN, signal("S1", 700, "automatic"), buffer_stop(30_000), track("Spur", 0, 90)]
    view = view_at(railway(*assets, points("7", ("Main", 900), ("Spur", 0))), "Main", 800)
    assert view.words[:6] == [
        "The marked place is Main 0.800 km.",
        "Track Main 0.000 to 30.000 km. Traffic runs toward increasing kilometres, "
        "controlled by Testland.",
        "0.000 km: Edge of the mapped network.",
        "0.700 km: Automatic signal S1, for traffic toward increasing kilometres.",
        "0.900 km: Points 7, toward increasing kilometres, to Spur at 0.000 km.",
        "30.000 km: Buffer stop Main End 30000.",
    ]


def test_only_a_place_that_was_asked_for_is_marked():
    assert "HERE" not in texts(view_at(railway(MAIN)))
    assert {"HERE", "12.345"} <= set(texts(view_at(railway(MAIN), "Main", 12_345)))


def test_a_metre_off_the_track_is_taken_as_its_end_and_an_unknown_track_is_refused():
    assert view_at(railway(MAIN), "Main", 10**9) == view_at(railway(MAIN), "Main", 30_000)
    with pytest.raises(UnknownNameError, match="no track named 'Mian'"):
        view_at(railway(MAIN), "Mian")


@pytest.mark.parametrize("name", JUNCTIONS)
def test_a_junction_is_drawn_joined_and_nothing_crosses_but_at_a_diamond(name):
    network = railway(*JUNCTIONS[name])
    view = view_at(network)
    assert left_out(network, view) == []
    assert not [text for text in texts(view) if text.startswith(("to ", "crosses ", PASSES))]


def test_slips_are_drawn_as_part_of_their_diamond():
    drawn = texts(view_at(railway(*JUNCTIONS["double slip"])))
    assert {"slip 5A", "slip 5B", "Diamond with a slip"} <= set(drawn)
    assert "Points" not in drawn


def test_one_junction_on_several_rows_of_the_sheet_is_drawn_once():
    assert texts(view_at(railway(*JUNCTIONS["slip where four tracks end"]))).count("X") == 1
    drawn = texts(view_at(railway(*JUNCTIONS["points where three tracks end"])))
    assert drawn.count("Y") == drawn.count("= 0.000") == 1


def test_a_track_that_comes_back_across_another_is_cut_at_the_diamond_not_the_points():
    drawn = texts(view_at(railway(*AWKWARD["spiral"])))
    assert {"crosses Main", "crosses Spiral"} <= set(drawn)
    assert not [text for text in drawn if text.startswith("to ")]


def test_a_link_that_must_pass_a_track_is_not_taken_for_a_diamond():
    assert PASSES in view_at(railway(*AWKWARD["three abreast"])).svg


@pytest.mark.parametrize("main", ["Down", "Up"])
def test_a_branch_lies_outside_the_main_lines(main):
    view = view_at(railway(*DOUBLE, track("Spur", 0, 90), points("7", (main, 900), ("Spur", 0))))
    down, up, spur = rail_heights(view, "Down", "Up", "Spur")
    assert not min(down, up) < spur < max(down, up)


def test_a_large_network_starts_at_a_station_and_shows_only_what_is_near():
    network = long_line()
    view = view_at(network)
    assert view.shown[0].contains("Down", 40_000)
    assert "Your place is on strip 2." in view_at(network, "Up", 300_000).svg
    assert [replace(view.shown[0], track="Up")] == view.shown[1:]
    assert NEAR_THINGS // 2 < len(view.words) < 2 * NEAR_THINGS
    assert left_out(network, view) == []


def test_a_view_is_no_larger_on_a_larger_network():
    small, large = (view_at(long_line(signals), "Up", 300_000) for signals in (2000, 50_000))
    assert small == large


def test_following_higher_kilometres_passes_every_signal_and_comes_to_an_end():
    network, seen, m = long_line(600), set(), 0
    for _ in range(60):
        view = view_at(network, "Up", m)
        seen |= set(texts(view))
        onward = {label: m for label, _, m in view.ways_on}
        if (m := onward.get("Higher kilometres on Up")) is None:
            break
    assert m is None
    assert seen >= {f"S{n}" for n in range(600)}


def test_a_branch_in_view_is_a_way_on():
    view = view_at(long_line(), "Down", 100_000)
    assert "Higher kilometres on Branch" in [label for label, _, _ in view.ways_on]


def test_tracks_too_many_to_show_are_ways_on():
    network = throat()
    view = view_at(network, "Main", 9150)
    assert len(view.shown) == NEAR_TRACKS
    assert ("Road 160 at 0.000 km, by points P160", "Road 160", 0) in view.ways_on
    assert left_out(network, view) == []


@pytest.mark.parametrize("seed", range(60))
def test_nothing_is_left_out_of_any_tangle(seed):
    network = tangle(seed)
    view = view_at(network, "T0", 200)
    assert left_out(network, view) == []
    assert all(network.extent(name).contains(name, m) for _, name, m in view.ways_on)


@pytest.mark.parametrize("name", NAMES)
def test_names_are_only_ever_text_and_the_drawing_passes_a_strict_policy(name):
    view = view_at(with_names(name), name, 20)
    elements = list(ElementTree.fromstring(view.svg).iter())
    tags = {element.tag.removeprefix(SVG) for element in elements}
    assert tags <= {"svg", "title", "desc", "rect", "g", "path", "circle", "text"}
    assert not {"style", "id", "href"} & {key for element in elements for key in element.attrib}
    assert left_out(with_names(name), view) == []


@pytest.mark.parametrize("path", DEMOS, ids=lambda path: path.stem)
def test_a_demonstration_network_is_shown_whole(path):
    network = read(path)
    view = view_at(network)
    assert sorted(view.shown) == sorted(map(network.extent, network.tracks))
    assert left_out(network, view) == []


@pytest.mark.parametrize("name", REAL)
def test_nothing_is_left_out_of_a_real_network(name):
    network = read(shared_file(name))
    assert left_out(network, view_at(network)) == []


@pytest.mark.parametrize("name", STATIONS)
def test_a_real_station_is_shown_whole_with_all_its_points_joined(name):
    network = read(shared_file(name))
    view = view_at(network)
    assert len(view.shown) == len(network.tracks)
    assert not [text for text in texts(view) if text.startswith(("to ", PASSES))]


def found(network, query, **options):
    return [(asset.name, asset.track, asset.m) for asset in find(network, query, **options)]


def test_exact_names_come_first_then_prefixes_then_the_rest():
    names = ["Great Ash", "Ashford", "ASH", "Elm"]
    network = railway(MAIN, *(spot("station", n, name) for n, name in enumerate(names)))
    assert [asset.name for asset in find(network, " ash ")] == ["ASH", "Ashford", "Great Ash"]
    assert found(network, "ash", limit=1) == [("ASH", "Main", 2)]
    assert found(network, "") == found(network, "oak") == []


def test_accents_do_not_matter():
    assert found(railway(MAIN, spot("station", 5, "Évreux")), "evreux") == [("Évreux", "Main", 5)]


def test_a_thing_on_two_tracks_is_found_once():
    network = railway(*EVERYTHING, spot("station", 9, "Birch", "Down"), spot("station", 9, on="Up"))
    assert [len(find(network, name)) for name in ("Birch", "West")] == [1, 1]
    assert Counter(asset.kind for asset in find(network, "21"))[Kind.POINTS] == 1


def test_a_track_or_a_signal_on_it_is_found_by_name():
    network = railway(*DOUBLE, signal("S1", 5, on="Down"), signal("S1", 9, on="Up"))
    assert [(asset.kind, asset.track) for asset in find(network, "down")] == [(Kind.TRACK, "Down")]
    assert found(network, "s1") == [("S1", "Down", 5), ("S1", "Up", 9)]
    assert found(network, "up/s1") == [("S1", "Up", 9)]


@pytest.mark.parametrize("query", ["12.345", "12+345", "12.345 km", "M12.345", "km 12.345"])
def test_a_kilometre_is_found_on_each_track_that_has_it(query):
    network = railway(*DOUBLE, track("Spur", 0, 90))
    assert found(network, query) == [("12.345 km", "Down", 12_345), ("12.345 km", "Up", 12_345)]


@pytest.mark.parametrize("query", ["Road 1 0.345", "road 1, 0+345 km"])
def test_a_kilometre_may_follow_a_track(query):
    assert found(throat(20), query) == [("0.345 km", "Road 1", 345)]


def test_a_signal_named_like_a_kilometre_is_not_taken_for_one():
    assert found(railway(MAIN, signal("D10.0", 9990)), "d10.0") == [("D10.0", "Main", 9990)]
