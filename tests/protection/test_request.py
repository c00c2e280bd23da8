"""Reading a plan request."""

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from protection.plan import Item, PlanRefusedError
from protection.request import FIELDS
from tests.protection.builder import (
    MAIN,
    branch_into,
    only,
    out,
    plan_on,
    refusal_on,
    signal,
    site,
    track,
)

NETWORK = (
    *(MAIN, track("Relief")),
    *(signal("S", out(700)), signal("S", 500, on="Relief"), signal("Distant", 100, "other")),
)


def test_kilometres_are_text_or_numbers_in_either_order():
    turned = [{"track": " Main ", "from_km": 10.2, "to_km": "10+000"}]
    assert plan_on(MAIN, worksites=turned) == plan_on(MAIN)


def test_a_signal_is_named_with_its_track_where_two_share_the_name():
    assert (
        only(plan_on(*NETWORK, affected_signals=["Relief/S"]), Item.AFFECTED)["track"] == "Relief"
    )


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"worksites": [site(on="Nowhere")]}, "no track named 'Nowhere'"),
        ({"worksites": [site(29_000, 30_001)]}, "30.001 km is off the track"),
        ({"worksites": [site(-1, 100)]}, "-0.001 km is off the track"),
        ({"affected_signals": ["Z"]}, "no signal named 'Z'"),
        ({"affected_signals": ["S"]}, "Main/S or Relief/S"),
        ({"affected_signals": ["Distant"]}, "cannot show STOP"),
        ({"clipped_points": ["99"]}, "no points named '99'"),
    ],
)
def test_gen_p7_refuses_what_is_not_on_the_map(fields, cause):
    refusal = refusal_on(*NETWORK, **fields)
    assert (refusal.rule, refusal.field) == ("GEN.P7", *fields)
    assert cause in refusal.message


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"both_direction": True}, "not a known field"),
        ({"procedure": "npr999"}, "must be one of"),
        ({"worksites": []}, "at least one"),
        ({"worksites": site()}, "must be a list"),
        ({"worksites": [site()] * 51}, "the limit is 50"),
        ({"worksites": [{"track": "Main", "from_km": 1}]}, "track, from_km, to_km"),
        ({"worksites": [{**site(), "to_km": "10.2005"}]}, "finer than a metre"),
        ({"both_directions": "no"}, "true or false"),
        ({"affected_signals": [7]}, "needs text"),
        ({"method": "guesswork"}, "must be one of"),
        ({"reason": "x" * 1001}, "the limit is 1000"),
        ({"stabled": [site()]}, "takes no stabled"),
    ],
)
def test_a_malformed_request_is_refused_by_field_with_no_rule(fields, cause):
    refusal = refusal_on(*NETWORK, **fields)
    assert (refusal.rule, refusal.field) == (None, *fields)
    assert cause in refusal.message


JSON = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.text(max_size=6),
    lambda inner: (
        st.lists(inner, max_size=2)
        | st.fixed_dictionaries(dict.fromkeys(site(), inner))
        | st.dictionaries(st.text(max_size=2), inner, max_size=2)
    ),
    max_leaves=6,
)


@settings(max_examples=200)
@given(field=st.sampled_from(FIELDS), value=JSON)
def test_any_value_in_any_field_gives_a_plan_or_a_refusal_of_that_field(field, value):
    try:
        blamed = None if plan_on(MAIN, **{field: value})["ok"] else "nothing"
    except PlanRefusedError as refusal:
        blamed = refusal.field
    assert blamed in (None, field)


def test_names_and_keywords_may_be_typed_in_any_case():
    line = (MAIN, signal("D9", 9_300), *branch_into(9_800, points_name="7A"))
    exact = plan_on(*line, affected_signals=["Main/D9"], clipped_points=["7A"])
    typed = {"affected_signals": ["main/d9"], "clipped_points": ["7a"], "procedure": " NPR702"}
    assert plan_on(*line, worksites=[site(on="MAIN")], **typed) == exact


def test_case_is_not_guessed_between_two_names_that_differ_only_by_it():
    twins = (MAIN, signal("Da", 9_300), signal("DA", 9_400))
    assert refusal_on(*twins, affected_signals=["da"]).rule == "GEN.P7"
