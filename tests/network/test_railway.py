"""Looking things up on a network in memory."""

import pytest

from network.assets import Kind, Span, merge_spans
from network.railway import UnknownNameError
from tests.protection.builder import (
    DECREASING,
    INCREASING,
    MAIN,
    branch_into,
    buffer_stop,
    platform,
    railway,
    signal,
    stretch,
    track,
)


def names(assets):
    return [asset.name for asset in assets]


def panel(name, from_m, to_m):
    return stretch("panel", from_m, to_m, name, controlled_by="Central")


def test_a_long_stretch_is_found_behind_shorter_ones():
    rail = railway(MAIN, platform(100, 900, name="Long"), platform(200, 300, name="Short"))
    assert names(rail.on(Span("Main", 300, 400), Kind.PLATFORM)) == ["Long", "Short"]
    assert names(rail.on(Span("Main", 301, 400), Kind.PLATFORM)) == ["Long"]
    assert names(rail.on(Span("Main", 901, 999), Kind.PLATFORM)) == []


def test_a_stretch_given_by_line_lies_on_each_track_as_far_as_the_track_goes():
    rail = railway(
        *(track("Main", line="Vale"), track("Loop", 150, 900, line="Vale"), track("Other")),
        platform(100, 200, on="", line="Vale"),
    )
    laid = [asset.span for asset in rail.named("Alder", Kind.PLATFORM)]
    assert sorted(laid) == [Span("Loop", 150, 200), Span("Main", 100, 200)]
    assert names(rail.beside(Span("Main", 0, 150))) == ["Loop"]
    assert names(rail.beside(Span("Main", 0, 149))) == []


def test_the_reverse_move_through_points_is_implied():
    rail = railway(MAIN, *branch_into(500))
    (turn,) = rail.turns("Main", 500, DECREASING)
    assert (turn.to_track, turn.to_m, turn.to_way) == ("Branch", 8000, DECREASING)
    assert rail.turns("Main", 500, INCREASING) == []


def test_a_buffer_stop_ends_the_track_only_for_traffic_running_into_it():
    rail = railway(MAIN, buffer_stop(0), buffer_stop(900))
    assert rail.next_node("Main", 0, INCREASING) == 900
    assert rail.next_node("Main", 0, DECREASING) is None
    assert rail.next_node("Main", 900, INCREASING) is None


def test_the_track_around_a_span_is_measured_through_points():
    around = railway(MAIN, *branch_into(495)).around(Span("Main", 500, 600), 20)
    assert around == [Span("Branch", 7985, 8000), Span("Main", 480, 620)]


def test_a_signal_is_found_by_name_or_by_track_and_name_though_either_holds_a_slash():
    rail = railway(MAIN, track("Up/Down"), signal("1/2", 5), signal("1/2", 7, on="Up/Down"))
    assert (rail.signal("Main/1/2").m, rail.signal("Up/Down/1/2").m) == (5, 7)
    with pytest.raises(UnknownNameError, match="More than one"):
        rail.signal("1/2")


def test_with_no_panel_rows_one_panel_and_area_take_the_networks_name():
    rail = railway(MAIN)
    assert rail.area_of_panel == {"Testland": "Testland"}
    assert rail.is_controlled(rail.extent("Main"))


def test_a_panel_controls_only_what_lies_past_its_boundary():
    rail = railway(MAIN, panel("West", 0, 500), panel("East", 500, 900))
    assert rail.panels_over(Span("Main", 500, 600)) == {"East"}
    assert rail.panels_over(Span("Main", 499, 600)) == {"East", "West"}
    assert rail.is_controlled(Span("Main", 0, 900))
    assert not rail.is_controlled(Span("Main", 0, 901))


def test_a_signal_is_on_the_panel_it_names_or_one_already_involved():
    rail = railway(
        *(MAIN, panel("West", 0, 500), panel("East", 500, 900)),
        *(signal("Border", 500), signal("Lent", 100, panel="East")),
    )
    assert rail.panels_of(rail.signal("Border"), {"West"}) == {"West"}
    assert rail.panels_of(rail.signal("Lent"), {"West"}) == {"East"}


def test_spans_merge_only_where_they_share_a_metre_of_one_track():
    apart = [Span("A", 10, 12), Span("B", 0, 9)]
    assert merge_spans([Span("A", 5, 9), *apart, Span("A", 0, 5)]) == [Span("A", 0, 9), *apart]
