"""An NPR 720 report keeps the protection that fits on the map, and warns of the rest."""

import pytest

from protection.checker import check_plan
from protection.document import report_document
from protection.plan import Item, PlanRefusedError
from tests.protection.builder import (
    BOTH,
    out,
    past,
    placed,
    platform,
    railway,
    refusal_on,
    request,
    spots,
    stretch,
    track,
    warnings,
)
from tests.protection.checker.plans import REPORT, groups

PAST_EDGE = ("past_map_edge", "GEN.P7")


def line(edge_m):
    return track("Main", out(edge_m), way=BOTH)


def report(*assets, **fields):
    return report_document(railway(*assets), request(**REPORT, **fields))


def laid(plan):
    return [m for _, m in spots(plan, Item.TRACK_SIGNALS)]


@pytest.mark.parametrize(
    ("edge_m", "kept_m"), [(0, []), (499, []), (500, [500]), (2999, [500]), (3000, [3000, 500])]
)
def test_every_group_that_fits_is_kept(edge_m, kept_m):
    plan = report(line(edge_m))
    assert laid(plan) == [*map(out, kept_m), past(500), past(3000)]
    assert warnings(plan) == ({PAST_EDGE} if edge_m < 3000 else set())


def test_the_warning_says_what_lies_past_the_edge():
    (warning,) = report(line(2500))["warnings"]
    assert warning["message"] == (
        "The map ends at Main 7.500 km, 2500 m from the obstruction. Past it, 2 track signals "
        "belong at least 3000 m from the obstruction. Measure that on the ground."
    )


def test_a_platform_can_push_a_group_past_the_edge():
    plan = report(line(3100), platform(out(2900), out(3080)))
    assert (laid(plan)[0], warnings(plan)) == (out(500), {PAST_EDGE})


def test_the_group_before_a_tunnel_is_kept_when_the_tunnel_runs_off_the_map():
    plan = report(line(900), stretch("tunnel", out(300), out(900)))
    assert (laid(plan)[0], warnings(plan)) == (out(299), {PAST_EDGE})


@pytest.mark.parametrize(("edge_m", "has_pilot"), [(499, False), (520, False), (521, True)])
def test_a_pilot_with_no_place_on_the_map_is_warned_of(edge_m, has_pilot):
    plan = report(line(edge_m), assistance_direction="increasing")
    assert bool(placed(plan, Item.QUALIFIED_WORKER)) is has_pilot
    assert any("Qualified Worker" in w["message"] for w in plan["warnings"]) is not has_pilot


def test_gen_p7_still_refuses_an_ordinary_plan_and_any_other_procedure():
    assert refusal_on(line(2500), **REPORT).rule == "GEN.P7"
    with pytest.raises(PlanRefusedError) as refused:
        report_document(railway(line(2500)), request())
    assert refused.value.rule == "GEN.P7"


@pytest.mark.parametrize(
    ("edge_m", "kept", "warns", "is_allowed", "rules"),
    [
        (2999, 1, True, True, set()),
        (2999, 1, True, False, {"GEN.P7"}),
        (2999, 1, False, True, {"GEN.P7"}),
        (2999, 0, True, True, {"NPR720.P1"}),
        (3000, 1, True, True, {"NPR720.P1"}),
    ],
)
def test_the_checker_excuses_only_what_has_no_room(edge_m, kept, warns, is_allowed, rules):
    plan = {"other_placements": [*groups()[:kept], *groups(side=past)]}
    plan["warnings"] = [{"code": "past_map_edge"}] if warns else []
    found = check_plan(railway(line(edge_m)), request(**REPORT), plan, stops_at_map_edge=is_allowed)
    assert {breach.rule for breach in found} == rules
