"""GEN.P2: each clip says how its points lie, and a stored plan that does not still serves."""

import json

import pytest

from protection.checker import UnreadablePlanError, check_plan
from protection.document import needs_same_protection, placements_of
from protection.plan import Item
from protection.request import PROCEDURES
from protection.schematic import draw
from tests.protection.both_ways import both_ways
from tests.protection.builder import (
    BOTH,
    MAIN,
    branch_into,
    only,
    out,
    past,
    plan_on,
    points,
    railway,
    signal,
    site,
    track,
)
from tests.protection.checker.plans import at, breaches, broken, inner, outer

TRAILING = [MAIN, *branch_into(out(200))]
FACING = [MAIN, track("Spur"), points("7", ("Main", out(200)), ("Spur", 0))]
CLIPPED = {"clipped_points": ["7"]}
PAIR = [inner(), outer()]
each_lie = pytest.mark.parametrize(("assets", "lie"), [(TRAILING, "straight"), (FACING, "turnout")])


def clip(lie, m=None, on="Main"):
    return at("points_clip", m or out(200), on=on, lie=lie)


def without_lies(plan):
    return json.loads(json.dumps(plan), object_hook=lambda d: {k: d[k] for k in d if k != "lie"})


@both_ways
@each_lie
@pytest.mark.parametrize("procedure", PROCEDURES)
def test_a_clip_and_nothing_else_has_a_lie(way, procedure, assets, lie):
    plan = way.plan(assets, procedure=procedure, **CLIPPED)
    (found,) = (p for p in placements_of(plan) if "lie" in p)
    assert (found["item"], found["lie"]) == ("points_clip", lie)
    assert found["why"].endswith(f"for the {lie}, closing that way in.")


def test_np04_p5_clamps_lie_straight():
    assert only(plan_on(*TRAILING, procedure="np04"), Item.POINTS_CLIP)["lie"] == "straight"


@each_lie
def test_the_checker_takes_only_the_lie_that_leads_away_from_the_work(assets, lie):
    other = "turnout" if lie == "straight" else "straight"
    assert broken(assets, [*PAIR, clip(lie)], **CLIPPED) == ""
    wrong = breaches(assets, [*PAIR, clip(other)], **CLIPPED)[0]
    assert (wrong.rule, wrong.message.endswith(f"Set them for the {lie}.")) == ("GEN.P2", True)


def test_a_clip_with_the_wrong_lie_closes_nothing():
    assert broken(TRAILING, [*PAIR, clip("turnout")], **CLIPPED) == "GEN.P1 GEN.P2"
    assert broken(FACING, [clip("straight")], **CLIPPED) == "GEN.P1 GEN.P2"


def test_a_clip_that_the_request_does_not_name_lies_straight():
    assert broken(FACING, [*PAIR, clip("straight")]) == ""
    assert broken(FACING, [*PAIR, clip("turnout")]) == "GEN.P2"


def test_both_ends_of_a_crossover_lie_one_way():
    assets = [track(name, way=BOTH) for name in ("Main", "Relief")]
    assets.append(points("7", ("Main", out(200)), ("Relief", past(200))))
    clips = [clip("turnout"), clip("straight", past(200), "Relief")]
    assert "Points lie one way" in breaches(assets, clips, **CLIPPED)[0].message


def test_a_lie_that_is_neither_cannot_be_read():
    with pytest.raises(UnreadablePlanError, match="lie must be one of straight, turnout"):
        broken(FACING, [clip("reverse")], **CLIPPED)


@each_lie
def test_a_plan_that_was_stored_with_no_lie_draws_checks_and_is_the_same(assets, lie):
    fresh = plan_on(*assets, **CLIPPED)
    stored, network = without_lies(fresh), railway(*assets)
    assert stored != fresh
    assert check_plan(network, stored["request"], stored) == []
    assert draw(network, stored) == draw(network, fresh)
    assert needs_same_protection(stored, fresh)


def test_other_advice_is_the_same_protection():
    fresh = plan_on(*TRAILING)
    assert fresh["worth_clipping"]
    assert needs_same_protection({**fresh, "worth_clipping": []}, fresh)


def test_another_lie_or_another_placement_is_other_protection():
    stored = plan_on(*TRAILING, **CLIPPED)
    turned = json.loads(json.dumps(stored).replace('"lie": "straight"', '"lie": "turnout"'))
    assert not needs_same_protection(stored, turned)
    for fresh in (
        plan_on(*FACING, **CLIPPED),
        plan_on(*TRAILING, signal("S", out(700)), **CLIPPED),
        plan_on(*TRAILING, worksites=[site(to_m=past(1))], **CLIPPED),
    ):
        assert not needs_same_protection(without_lies(stored), fresh)
