"""The options that both Handsignaller procedures have: wrong-direction and converging lines."""

import pytest

from protection.movements import Movement, cards
from protection.plan import Item
from tests.protection.builder import (
    DECREASING,
    MAIN,
    TWO_WAY,
    branch_into,
    only,
    out,
    past,
    placed,
    plan_on,
    platform,
    points,
    refusal_on,
    signal,
    spans,
    spots,
    track,
    warnings,
)

WRONG_WAY = [("npr702", "NPR702.W14"), ("anpr702", "ANPR702.W8")]
CONVERGING = [("npr702", "NPR702.P6"), ("anpr702", "ANPR702.P8")]


@pytest.mark.parametrize(("procedure", "rule"), WRONG_WAY)
def test_a_wrong_direction_vehicle_meets_three_track_signals_on_held_track(procedure, rule):
    plan = plan_on(MAIN, procedure=procedure, wrong_direction=True)
    group = only(plan, Item.TRACK_SIGNALS)
    assert (group["km"], group["track_signals"], group["rule"]) == ("10.700", 3, rule)
    assert spans(group["band"]) == [("Main", past(500), past(1000))]
    assert spans(plan["held"]) == [("Main", out(3000), past(500))]


def test_npr702_w14_adds_nothing_where_both_sides_have_handsignallers():
    assert placed(plan_on(TWO_WAY, wrong_direction=True), Item.TRACK_SIGNALS) == []


@pytest.mark.parametrize(("joins_m", "on_other"), [(200, [("Other", out(500))]), (600, [])])
def test_npr702_w14_covers_a_wrong_way_route_that_joins_inside_the_inner(joins_m, on_other):
    other = [
        track("Other", way=DECREASING),
        points("3", ("Other", out(joins_m)), ("Main", out(joins_m))),
    ]
    plan = plan_on(MAIN, *other, wrong_direction=True)
    assert spots(plan, Item.TRACK_SIGNALS) == [("Main", past(500)), *on_other]


def junction(points_m=600, main_m=700, branch_m=700):
    on_branch = signal("B", 8000 - (branch_m - points_m), on="Branch")
    return [MAIN, *branch_into(out(points_m)), signal("A", out(main_m)), on_branch]


def both(**choice):
    return {"converging": [{"signals": ["A", "B"], **choice}]}


@pytest.mark.parametrize(("procedure", "rule"), CONVERGING)
def test_one_handsignaller_serves_both_lines_only_by_choice(procedure, rule):
    assert plan_on(*junction(), procedure=procedure)["people_needed"] == 2
    plan = plan_on(*junction(), procedure=procedure, **both())
    one, other = placed(plan, Item.INNER)
    assert (one["shared_with"], other["shared_with"]) == (other["id"], one["id"])
    assert (plan["people_needed"], plan["track_signals_needed"]) == (1, 6)
    assert rule in one["why"]
    assert all("both lines" in c.reminders[1] for c in cards(plan, "increasing", Movement.CAUTION))


@pytest.mark.parametrize(
    ("additional", "item", "people", "step"),
    [
        (False, Item.TRACK_SIGNALS, 1, "then lift"),
        (True, Item.ADDITIONAL, 2, "have the additional"),
    ],
)
def test_npr702_p6_one_group_may_lie_past_the_points(additional, item, people, step):
    plan = plan_on(*junction(), **both(past_points=True, additional=additional))
    group = only(plan, item)
    assert (group["rule"], spans(group["band"])) == ("NPR702.P6", [("Main", out(599), out(580))])
    assert all(group in approach["placements"] for approach in plan["approaches"])
    assert (plan["people_needed"], plan["track_signals_needed"]) == (people, 3)
    assert step in cards(plan, "increasing", Movement.CAUTION)[0].steps[0]


@pytest.mark.parametrize("distance_m", [19, 20])
def test_npr702_p6_the_group_slides_as_far_as_20_m_past_the_points(distance_m):
    beside = platform(out(640), out(621 - distance_m))
    plan = plan_on(*junction(), beside, **both(past_points=True))
    assert (spots(plan, Item.TRACK_SIGNALS), warnings(plan)) == (
        [("Main", out(600 - distance_m))],
        set(),
    )


@pytest.mark.parametrize(("points_m", "branch_m"), [(600, 799), (600, 800), (201, 700), (200, 700)])
def test_npr702_p6_takes_signals_100_m_apart_and_500_m_from_their_points(points_m, branch_m):
    assert plan_on(*junction(points_m, branch_m=branch_m), **both())["people_needed"] == 1


BYPASS = [
    *(track("Loop", 0, 300), points("8", ("Branch", 7950), ("Loop", 0))),
    points("9", ("Loop", 300), ("Main", out(350))),
]


@pytest.mark.parametrize(
    ("assets", "choice", "cause"),
    [
        (junction(branch_m=801), {}, "side by side"),
        (junction(points_m=199), {}, "more than 500 m"),
        (junction(branch_m=1500), {}, "the other the outer"),
        (junction(branch_m=4000), {}, "no inner or outer Handsignaller at B"),
        (junction(1400, 1500, 1500), {"past_points": True}, "only an inner"),
        ([*junction(), platform(out(640), out(600))], {"past_points": True}, "no spot"),
        ([*junction(), *BYPASS], {"past_points": True}, "would miss"),
    ],
)
def test_npr702_p6_refuses_what_one_person_cannot_serve(assets, choice, cause):
    refusal = refusal_on(*assets, **both(**choice))
    assert (refusal.rule, cause in refusal.message) == ("NPR702.P6", True)


def test_anpr702_p8_keeps_the_track_signals_at_each_signal():
    refusal = refusal_on(*junction(), procedure="anpr702", **both(past_points=True))
    assert (refusal.rule, "keeps its own" in refusal.message) == ("ANPR702.P8", True)


@pytest.mark.parametrize(
    "choice",
    [
        *("A", {}, {"signals": ["A"]}, {"signals": ["A", "A"]}, {"signals": ["A", 1]}),
        *(
            {"signals": ["A", "B"], key: value}
            for key, value in (("x", 1), ("past_points", 1), ("additional", True))
        ),
    ],
)
def test_a_malformed_choice_is_refused(choice):
    refusal = refusal_on(*junction(), converging=[choice])
    assert (refusal.rule, refusal.field) == (None, "converging")
