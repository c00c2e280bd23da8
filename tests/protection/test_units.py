"""The planner, the checker and the search never take another unit for kilometres."""

import pytest

from protection.checker import UnreadablePlanError, check_plan
from protection.diagram import find
from tests.protection.builder import MAIN, plan_on, railway, refusal_on, request, site, track

IN_MILES = {"track": "Main", "from_km": "MP 8.4", "to_km": "MP 8.5"}
MOVED = {"id": "p1", "item": "inner_handsignaller", "track": "Main", "km": "MP 8.4"}
SAID = "'MP 8.4' may be in miles"


@pytest.mark.parametrize(
    ("field", "place"),
    [
        *((field, IN_MILES) for field in ("worksites", "limits", "stabled")),
        ("moves", {"id": "p1", "track": "Main", "km": "MP 8.4"}),
    ],
)
def test_a_request_is_refused(field, place):
    refusal = refusal_on(MAIN, procedure="npr701", **{field: [place]})
    assert (refusal.rule, refusal.field) == (None, field)
    assert SAID in refusal.message


def test_a_request_with_the_lines_own_prefix_is_planned():
    worksite = {"track": "Main", "from_km": "M10.0", "to_km": "M10.2"}
    assert plan_on(MAIN, worksites=[worksite])["worksites"] == [site()]


@pytest.mark.parametrize(
    ("asked", "plan", "path"),
    [
        ({"worksites": [IN_MILES]}, {}, "request.worksites[0].from_km"),
        ({}, {"other_placements": [MOVED]}, "plan.other_placements[0].km"),
        ({}, {"held": [IN_MILES]}, "plan.held[0].from_km"),
    ],
)
def test_the_checker_cannot_read_it(asked, plan, path):
    with pytest.raises(UnreadablePlanError) as refused:
        check_plan(railway(MAIN), request(**asked), {"approaches": [], **plan})
    assert refused.value.message.startswith(f"{path}: {SAID}")


@pytest.mark.parametrize("query", ["MP 8.4", "mp8.4", "Main MP 8.4", "CH8+400", "8.4 mi", "mi 8.4"])
def test_the_search_finds_no_place(query):
    assert find(railway(MAIN, track("Midland")), query) == []
