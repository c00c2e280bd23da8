"""A line cut into short tracks is planned as the whole one is, whatever lies just at a cut."""

from dataclasses import replace
from itertools import pairwise

import pytest

from protection.document import placements_of
from tests.protection import builder as b
from tests.protection.builder import MAIN, out, past, signal, site

EDGES = (1, 100, 499, 500, 501, 520, 999, 1000, 1001, 3000, 3499, 3500)
CUTS = sorted({0, *map(out, (*EDGES, *range(1400, 9000, 450))), past(50), past(550), 30_000})
ASKED = {
    "npr702": {},
    "anpr702": {"procedure": "anpr702"},
    "np04": {"procedure": "np04"},
    "npr720": {"procedure": "npr720", "assistance_direction": "increasing"},
}


def name_at(m):
    """The worksite's own track is still Main."""
    from_m = max(cut for cut in CUTS if cut <= m)
    return "Main" if from_m == out(1) else f"From {from_m}"


def cut_up(things):
    tracks = [b.track(name_at(low), low, high) for low, high in pairwise(CUTS)]
    joins = [
        b.link("join", f"J{one.m}", (before.name, one.m), (one.name, one.m))
        for before, one in pairwise(tracks)
    ]
    parts = [
        replace(
            thing,
            name=f"{thing.name} {one.m}" if thing.m < thing.to_m else thing.name,
            track=one.name,
            m=max(thing.m, one.m),
            to_m=min(thing.to_m, one.to_m),
        )
        for thing in things
        for one in tracks
        if (one.m <= thing.m < one.to_m) or thing.m < one.m < thing.to_m
    ]
    return tracks + joins + parts


def outline(plan):
    placed = sorted((p["item"], p["km"], p["track_signals"]) for p in placements_of(plan))
    return placed, b.warnings(plan)


def assert_alike(things, asked):
    assert outline(b.plan_on(*cut_up(things), **asked)) == outline(
        b.plan_on(MAIN, *things, **asked)
    )


@pytest.mark.parametrize("procedure", ["npr702", "anpr702", "np04"])
@pytest.mark.parametrize("d", EDGES[1:])
def test_with_a_signal_at_a_cut(d, procedure):
    assert_alike([signal("Near", out(60)), signal("S", out(d))], ASKED[procedure])


@pytest.mark.parametrize("procedure", ASKED)
@pytest.mark.parametrize("kind", ["platform", "tunnel"])
@pytest.mark.parametrize(("near", "far"), [(450, 1500), (499, 1002), (501, 999), (2900, 5200)])
def test_with_protection_pushed_out_over_cuts(near, far, kind, procedure):
    assert_alike([b.stretch(kind, out(near), out(far))], ASKED[procedure])


def test_with_a_clearance_sign_at_a_cut():
    assert_alike([], {"worksites": [site(out(0), out(-50)), site(past(-50), past(0))]})
