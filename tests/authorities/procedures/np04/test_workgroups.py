"""NP04.W12 and W17: other workgroups, their locks, and the points inside the limits."""

import pytest

from tests.support.line import refusal, rule_of_failed_check
from tests.support.ore_line import JOINING, OVER_POINTS, REINSTATING, SUSPENDING

SECOND = {"lock": "L3", "km": "10.85"}


def groups(job):
    return {g["officer"]: (g["lock"], g["stage"]) for g in job.progress.get("workgroups", [])}


def test_a_workgroup_asks_is_admitted_and_leaves(working):
    assert groups(working.take("join_workgroup")) == {"ganger": ("L2", "asked")}
    assert groups(working.take("admit_workgroup")) == {"ganger": ("L2", "locked on")}
    assert refusal(working.attempt("join_workgroup", lock="L4")) == (409, "NP04.W12")
    assert refusal(working.attempt("leave_workgroup", lock="L1")) == (422, "GEN.4")
    assert groups(working.take("leave_workgroup", lock="L2")) == {}


def test_a_workgroup_works_inside_the_worksite_under_a_lock_of_its_own(working):
    assert refusal(working.attempt("join_workgroup", km="10.901")) == (422, "GEN.18")
    assert refusal(working.attempt("join_workgroup", landmark="L11")) == (422, "GEN.7")
    assert refusal(working.attempt("join_workgroup", lock="l1")) == (422, "NP04.W12")
    working.take("join_workgroup")
    assert refusal(working.attempt("join_workgroup", "relief")) == (422, "NP04.W12")


def test_of_two_that_ask_one_is_named_by_its_lock_and_the_other_turned_away(working):
    working.take("join_workgroup").take("join_workgroup", "relief", **SECOND)
    checks = dict.fromkeys(working.checks("admit_workgroup"), True)
    assert refusal(working.send("admit_workgroup", {"checks": checks})) == (422, "NP04.W12")
    working.send("admit_workgroup", {"lock": "L3", "checks": checks})
    assert groups(working.take("refuse_workgroup")) == {"relief": ("L3", "locked on")}


@pytest.mark.parametrize(
    ("first", "name"),
    [
        ("", "suspend"),
        ("", "hand_back"),
        ("", "cancel"),
        ("announce_traffic", "prepare_for_traffic"),
        ("request_lift", "agree_lift"),
    ],
)
def test_no_protection_is_given_up_under_anothers_lock(working, first, name):
    assert refusal(working.through(JOINING, first).attempt(name)) == (422, "NP04.W12")
    assert working.take("release_lock").attempt(name).status_code == 200


def test_a_lock_is_refitted_only_once_the_signs_are_back(working):
    working.through(JOINING, "release_lock", SUSPENDING)
    assert refusal(working.attempt("refit_lock")) == (409, "NP04.W12")
    assert refusal(working.through(REINSTATING).attempt("refit_lock")) == (422, "NP04.W12")
    working.take("join_workgroup", "relief", **SECOND)
    assert refusal(working.attempt("admit_workgroup")) == (422, "NP04.W12")
    assert refusal(working.try_placing(working.placement("stop_sign"), lock="L2")) == (
        422,
        "NP04.W12",
    )
    assert groups(working.through("place_all refit_lock"))["ganger"] == ("L2", "locked on")


@pytest.mark.parametrize("name", ["suspend", "hand_back", "hand_over", "acknowledge_alteration"])
def test_every_update_reaches_every_workgroup(working, name):
    working.through(JOINING, "release_lock alter")
    assert (
        rule_of_failed_check(working.attempt(name, checks={"workgroups_told": None})) == "NP04.W12"
    )


def test_a_holder_who_finishes_first_hands_over_and_then_takes_their_own_lock_off(working):
    working.through(JOINING).take("hand_over", to="ganger").take("accept_handover", "ganger")
    assert groups(working.take("endorse_handover")) == {"officer": ("L1", "locked on")}
    assert working.progress["placed"][working.placement("stop_sign")["id"]]["lock"] == "L2"
    (gang,) = working.progress["workers"]
    assert (gang["km"], gang["is_clear"]) == ("10.700", False)
    assert working.progress["workgroups"][0]["km"] == ""
    working.take("report_clear", "ganger", worker=gang["name"])
    assert refusal(working.attempt("hand_back", "ganger")) == (422, "NP04.W12")
    assert (
        working.take("leave_workgroup", "officer").take("hand_back", "ganger").state
        == "handed_back"
    )


@pytest.mark.parametrize("then", ["", "release_lock"])
def test_a_supervisor_has_an_absent_officers_lock_removed(working, then):
    code = working.through(JOINING, then).seen()["release_code"]
    assert refusal(working.attempt("remove_lock", "officer")) == (403, "GEN.1")
    assert groups(working.take("remove_lock")) == {}
    assert working.record[-1]["detail"]["flagged"]
    assert working.seen()["release_code"] != code


@pytest.mark.parametrize("name", ["release_lock", "leave_workgroup"])
def test_a_lock_comes_off_by_voice_only_with_the_holders_code(working, name):
    code = working.through(JOINING).seen()["release_code"]
    assert refusal(working.relay(name)) == (422, "GEN.9")
    assert working.relay(name, release_code=code).status_code == 200


def test_only_the_holder_authorises_points_and_only_those_inside(line):
    job = line.job(OVER_POINTS).until("working")
    assert refusal(job.attempt("authorise_points", "controller")) == (403, "GEN.1")
    assert refusal(job.attempt("authorise_points", points="X9")) == (422, "NP04.W17")
    assert job.take("authorise_points").record[-1]["detail"]["said"]["points"] == "X2"


def test_a_clamp_comes_off_on_the_same_terms_as_a_stop_sign(line):
    job = line.job(OVER_POINTS).until("working").take("sign_on", km="30.2")
    job.take("join_workgroup", km="30.4").take("admit_workgroup").take("authorise_points")
    assert job.action("authorise_points", points="X1") is None
    said = {"points": "X1", "checks": {"clamp": True}}
    assert refusal(job.attempt("authorise_points", **said)) == (422, "GEN.18")
    assert refusal(job.take("report_clear").attempt("authorise_points", **said)) == (
        422,
        "NP04.W12",
    )
    assert "clamp" in job.take("release_lock").checks("authorise_points", points="X1")
    job.take("authorise_points", points="X1")
