"""NPR701.W5, W8, W10 and W11: half-staffs, from being allowed to being put back."""

import pytest

from tests.support.line import refusal

BRANCH = ("Branch", "11.7", "11.9", ("10", "14"))


@pytest.fixture
def toa(line):
    return line.job(*BRANCH).until("authorised")


def allowed(toa, *names):
    return toa.take("advise", half_staffs=names).until("issued")


def why_not(toa):
    return toa.seen()["progress"]["told"].get("Half-staff not taken")


def test_only_a_half_staff_in_the_limits_is_allowed(toa):
    assert refusal(toa.attempt("advise", half_staffs=["Summit"])) == (422, "NPR701.W5")


def test_only_one_that_was_allowed_is_taken_and_only_once(toa):
    allowed(toa, "Ridge")
    assert refusal(toa.attempt("take_half_staff", half_staff="Gully")) == (422, "NPR701.W8")
    assert toa.send("take_half_staff", {"checks": {"kept": True}}).status_code == 200
    assert refusal(toa.attempt("take_half_staff", checks={"kept": True})) == (422, "NPR701.W8")


def test_of_two_the_officer_says_which(toa):
    response = allowed(toa, "Ridge", "Gully").send("take_half_staff", {"checks": {"kept": True}})
    assert refusal(response) == (422, "NPR701.W8")
    assert why_not(toa.take("take_half_staff").take("take_half_staff").until("working")) is None


def test_leaving_one_that_was_allowed_needs_a_reason(toa):
    allowed(toa, "Ridge").place_all()
    assert refusal(toa.attempt("start_work")) == (422, "NPR701.W8")
    assert why_not(toa.take("start_work", reason="The road is flooded")) == "The road is flooded"


def test_where_none_was_allowed_that_is_the_reason(toa):
    assert why_not(toa.until("working")) == "The Signaller did not allow it"


def test_two_toas_cannot_both_have_the_same_one(line, toa):
    allowed(toa, "Ridge").take("take_half_staff")
    second = line.job(*BRANCH, who="relief").take("agree_joint").until("authorised")
    allowed(second, "Ridge")
    response = second.attempt("take_half_staff", half_staff="Ridge", checks={"kept": True})
    assert refusal(response) == (422, "NPR701.W8")
    assert why_not(second.until("working")) == "Another TOA has it"


def test_it_is_put_back_and_its_signals_are_tested(toa):
    """NPR701.W10, then NPR701.W11."""
    allowed(toa, "Ridge").take("take_half_staff").until("working")
    for step in ("hand_back", "cancel"):
        assert refusal(toa.attempt(step, checks={"half_staffs": "na"})) == (422, "GEN.3")
    toa.take("hand_back")
    for check in ("half_staffs", "tested"):
        assert refusal(toa.attempt("fulfil", checks={check: None})) == (422, "GEN.3")


def test_a_relief_is_given_it(toa):
    allowed(toa, "Ridge").take("take_half_staff").take("hand_over")
    assert "Ridge" in toa.checks("accept_handover")["half_staffs"]


def test_a_replacement_keeps_it_and_answers_for_it(line, toa):
    allowed(toa, "Ridge").take("take_half_staff")
    new = line.job("Branch", "11.6", "11.9", ("10", "14"), replaces=toa.number).until("issued")
    assert toa.state == "cancelled"
    assert "Ridge" in new.checks("hand_back")["half_staffs"]


def test_a_twa_cannot_replace_a_toa_that_has_one(line, toa):
    allowed(toa, "Ridge").take("take_half_staff")
    said = {"who": "officer", "between": ["B10", "B14"], "replaces": toa.number}
    said["accepted_warnings"] = ["reduced_distance"]
    twa = line.twa("Branch", "11.7", "11.9", **said).until("authorised")
    assert refusal(twa.attempt("issue")) == (422, "GEN.24")
