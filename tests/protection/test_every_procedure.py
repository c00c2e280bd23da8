"""What holds for a plan under any of the five procedures."""

import json
import random
import re

import pytest

from bench.plan import requests_on
from network.generating import generate
from protection.document import placements_of, plan_document
from protection.plan import Item
from protection.request import PROCEDURES
from tests.protection.builder import (
    BOTH,
    MAIN,
    branch_into,
    link,
    only,
    out,
    past,
    plan_on,
    platform,
    points,
    railway,
    refusal_on,
    request,
    signal,
    site,
    spots,
    stretch,
    track,
)

JUNCTION = [
    *(MAIN, *branch_into(out(100)), platform(out(450), out(560))),
    *(signal("S", out(2000), "automatic"), signal("S", 7000, on="Branch")),
]
OPTIONS = {
    "npr702": {"affected_signals": ["Main/S"], "wrong_direction": True},
    "anpr702": {"method": "handsignallers_only", "reason": "Signal out of use"},
    "np04": {"both_directions": True, "moves": [{"id": "p1", "track": "Main", "km": "9.900"}]},
    "npr701": {"limits": [site(9000, 11_000)], "stabled": [site(10_900, 10_950)]},
    "npr720": {"assistance_direction": "decreasing", "clipped_points": ["7"]},
}


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_a_plan_echoes_its_request_which_gives_the_same_plan_again(procedure):
    network, asked = railway(*JUNCTION), request(procedure=procedure, **OPTIONS[procedure])
    plan = json.loads(json.dumps(plan_document(network, {"id": "a", **asked})))
    assert plan["request"] == asked
    assert plan_document(network, plan["request"]) == {**plan, "id": None}


@pytest.mark.parametrize("procedure", PROCEDURES)
def test_each_placement_explains_itself_in_one_sentence(procedure):
    for placement in placements_of(plan_on(*JUNCTION, procedure=procedure, **OPTIONS[procedure])):
        why, distance_m = placement["why"], placement["distance_m"]
        assert why.startswith(placement["rule"])
        assert (placement["km"] if distance_m is None else f"{distance_m} m") in why
        assert re.findall(r"\.(?:\s|$)", why) == ["."]


def test_the_sentence_says_why_each_nearer_option_was_passed_over():
    why = only(plan_on(MAIN, platform(out(450), out(560))), Item.INNER)["why"]
    assert "no usable signal is 500 to 1000 m out" in why
    assert "platform Alder rules out 500 m" in why


def test_a_clip_names_the_panel_over_its_points_and_a_sign_names_none():
    panels = [
        stretch("panel", 0, 30_000, "Town", controlled_by="Area"),
        stretch("panel", 0, 8000, "Quarry", on="Branch", controlled_by="Area"),
    ]
    plan = plan_on(*JUNCTION, *panels, procedure="np04")
    assert (only(plan, Item.POINTS_CLIP)["panel"], only(plan, Item.STOP_SIGN)["panel"]) == (
        "Town",
        None,
    )


@pytest.mark.parametrize(
    ("procedure", "option"),
    [("np04", "affected_signals"), ("npr720", "wrong_direction"), ("npr702", "limits")],
)
def test_an_option_of_another_procedure_is_refused(procedure, option):
    value = (OPTIONS["npr702"] | OPTIONS["npr701"])[option]
    assert refusal_on(*JUNCTION, procedure=procedure, **{option: value}).field == option


@pytest.mark.parametrize("procedure", PROCEDURES)
@pytest.mark.parametrize("every_m", [8, 50])
def test_sixty_crossovers_make_few_approaches(procedure, every_m):
    """They make more than a million million routes."""
    names = ("Main", "Relief")
    ladder = [
        points(f"X{n}", (names[n % 2], m - 5), (names[1 - n % 2], m))
        for n, m in enumerate(out(10 + every_m * n) for n in range(60))
    ]
    plan = plan_on(*(track(name, way=BOTH) for name in names), *ladder, procedure=procedure)
    assert 2 <= len(plan["approaches"]) <= 12


def test_every_request_of_the_benchmark_gives_a_checked_plan():
    assets = generate(1000, seed=2)
    network = railway(*assets)
    assert all(plan_document(network, asked)["approaches"] for asked in requests_on(assets, 20, 2))


@pytest.mark.parametrize("procedure", PROCEDURES)
@pytest.mark.parametrize("every_m", [8, 55])
def test_a_throat_with_a_signal_at_every_third_crossover_is_planned(procedure, every_m):
    rng, names, assets = random.Random(1), ["Main", "Relief"], []
    for n in range(60):
        m, (leaves, arrives) = out(10 + every_m * n), rng.sample(names, 2)
        assets.append(points(f"X{n}", (leaves, m - rng.randrange(1, 60)), (arrives, m)))
        assets += [signal(f"S{n}", m + 2, on=arrives)] if n % 3 == 0 else []
    plan = plan_on(*(track(name, way=BOTH) for name in names), *assets, procedure=procedure)
    assert 2 <= len(plan["approaches"]) <= 40


def test_a_diamond_between_joined_stretches_is_protected_on_its_other_track():
    diamond = link("crossing", "X", ("Main", 11_000), ("Tram", 9000))
    sites = [site(), site(12_000, 12_100)]
    plan = plan_on(MAIN, track("Tram"), diamond, procedure="npr720", worksites=sites)
    assert ("Tram", 8500) in spots(plan, Item.TRACK_SIGNALS)


def test_gen_p2_a_crossover_that_closes_the_straight_at_both_ends_is_clipped_at_both():
    crossover = points("X", ("Main", out(200)), ("Relief", past(200)))
    sites, tracks = (
        [site(), site(on="Relief")],
        [track(name, way=BOTH) for name in ("Main", "Relief")],
    )
    plan = plan_on(*tracks, crossover, worksites=sites, clipped_points=["X"])
    assert spots(plan, Item.POINTS_CLIP) == [("Main", out(200)), ("Relief", past(200))]
