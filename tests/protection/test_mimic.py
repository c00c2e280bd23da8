"""The mimic diagram and the control graph, as SVG."""

import random
from datetime import UTC, datetime, timedelta
from itertools import combinations
from xml.etree import ElementTree

import pytest

from network.assets import Span
from network.railway import Railway
from network.sheet import read_sheet
from protection.mimic.graph import Booking, Graph, Period
from protection.mimic.marks import Lane
from protection.mimic.standing import Block, Occupant, Placement, Restriction
from protection.mimic.strip import draw_strip
from protection.mimic.windows import NARROWEST_M, Window, lines_of, territory

SHEET = b"""kind,name,track,km,to_km,direction,type,line,controlled_by,to_track
track,Down,,0,100,increasing,,Coast,,
track,Up,,0,100,decreasing,,Coast,,
track,<Branch>,,0,5,both,,,,
points,7,Down,50,0,increasing,,,,<Branch>
panel,West,,0,40,,,Coast,Central,
panel,East,,40,100,,,Coast,Central,
panel,East,<Branch>,0,5,,,,Central,
signal,D10,Down,10,,increasing,controlled,,,
"""
RAILWAY = Railway("Test", read_sheet(SHEET).assets)
COAST = lines_of(RAILWAY)["Coast"].whole
NOON = datetime(2031, 1, 1, 12, tzinfo=UTC)


def occupant(number="TWA-1", m=10_000, **more):
    held, site = [Span("Down", m, m + 900)], [Span("Down", m + 700, m + 900)]
    said = {"state": "Working", "tone": "go", "holder": "Ann", "held": held, "worksites": site}
    return Occupant(number, f"/?open={number}", **said | more)


def drawn(window, *occupants, **more):
    return ElementTree.fromstring(draw_strip(RAILWAY, window, 1028, occupants, **more).svg)


def of_class(svg, name):
    return [mark for mark in svg.iter() if name in mark.get("class", "").split()]


def test_a_territory_is_its_panels_kilometres_on_each_line():
    found = {w.line.name: (w.from_m, w.to_m) for w in territory(RAILWAY, {"East"})}
    assert found == {"Coast": (40_000, 100_000), "<Branch>": (0, 5000)}


def test_a_view_never_leaves_its_line_or_closes_up():
    assert COAST.moved(by=5) == COAST.moved(times=9) == COAST
    assert COAST.about(-7, 0) == Window(COAST.line, 0, NARROWEST_M)


def test_held_track_is_drawn_to_scale_with_its_state_holder_and_time_left():
    svg = drawn(Window(COAST.line, 10_000, 11_000), occupant(time_left="5 min left"))
    (held,), (site,) = of_class(svg, "held-track"), of_class(svg, "worksite")
    assert [(m.get("x"), m.get("width")) for m in (held, site)] == [
        ("14.0", "900.0"),
        ("714.0", "200.0"),
    ]
    assert "".join(of_class(svg, "tag")[0].itertext()) == "TWA-1 · Working Ann · 5 min left"


def test_placements_blocks_movements_and_restrictions_say_what_they_are():
    placements = [Placement("Down", 10_000, "p1", "Signal", True)]
    placements.append(Placement("Up", 10_500, "p2", "Clip", False))
    one = occupant(
        placements=placements, blocks=[Block("Down", 10_000, "D10", True)], moving="4M21"
    )
    svg = drawn(COAST, one, restrictions=[Restriction(Span("Up", 0, 9), "20 km/h")])
    assert {title.text for title in svg.iter("title")} >= {
        "p1, placed: Signal",
        "p2, not placed: Clip",
        "D10 LIFTED, for TWA-1",
        "4M21 is moving",
        "Restriction: 20 km/h",
    }


def test_in_a_crowd_all_held_track_is_drawn_and_the_alarm_keeps_its_name():
    crowd = [occupant(f"TWA-{n}", 400 * n, alarm="Overdue" * (n == 199)) for n in range(200)]
    strip = draw_strip(RAILWAY, COAST, 1028, crowd)
    svg = ElementTree.fromstring(strip.svg)
    tags = ["".join(tag.itertext()) for tag in of_class(svg, "tag")]
    assert len(of_class(svg, "held-track")) == 200 == len(tags) + strip.untagged
    assert tags[0].startswith("TWA-199 · Working · OVERDUE")


def test_names_stay_text():
    branch = lines_of(RAILWAY)["<Branch>"].whole
    one = occupant(holder='<b a="', held=[Span("<Branch>", 0, 9)])
    assert {'<b a="', "<Branch> ↔"} <= set(drawn(branch, one).itertext())


@pytest.mark.parametrize("seed", range(5))
def test_labels_in_one_lane_never_touch(seed):
    rng, lane = random.Random(seed), Lane(0)
    tried = [(rng.uniform(0, 500), rng.uniform(1, 60)) for _ in range(200)]
    taken = sorted(one for one in tried if lane.take(*one))
    assert len(taken) > 5
    assert all(left + width <= other for (left, width), (other, _) in combinations(taken, 2))


def test_the_graph_marks_only_the_track_and_hours_that_clash():
    def booking(number, km, hour, rival):
        since = NOON + timedelta(hours=hour)
        period = Period("asked", "", since, since + timedelta(hours=4))
        span = Span("Down", 1000 * km, 1000 * (km + 20))
        return Booking(number, "/", "", [span], [period], frozenset([rival]))

    graph = Graph(COAST, NOON, NOON + timedelta(hours=12), 446)
    bookings = [booking("A", 0, 0, "B"), booking("B", 10, 3, "A"), booking("C", 10, 13, "")]
    svg = ElementTree.fromstring(graph.draw(RAILWAY, bookings, [], NOON))
    (clash,) = of_class(svg, "clash")
    assert [float(clash.get(n)) for n in ("x", "width", "y", "height")] == [488.5, 99.5, 74, 40]
    assert len(of_class(svg, "asked")) == 2
