"""NP04.W15, W16 and W18: associated traffic enters, stands, moves and leaves."""

import pytest

from tests.support.line import accepted, refusal, rule_of_failed_check
from tests.support.ore_line import (
    ENTERING,
    JOINING,
    LEAVING,
    ON_PLAIN_LINE,
    REINSTATING,
    SUSPENDING,
    TWO_WAY,
    before,
)

STAGES = {*ENTERING.split(), *LEAVING.split()} - {"announce_traffic"}


def test_traffic_enters_by_every_stage_in_order(working):
    assert refusal(working.attempt("prepare_for_traffic")) == (409, "NP04.W15")
    working.take("announce_traffic")
    for due in ENTERING.split()[1:]:
        for name in set(ENTERING.split()[1:]) - {due}:
            assert refusal(working.send(name, {})) == (409, "NP04.W15"), (due, name)
        assert working.take(due).state == ("working" if due == "reapply_blocking" else "transit")
    assert working.progress["inside"] == ["W1"]


def test_traffic_leaves_by_every_stage_in_order(working):
    working.through(ENTERING, "call_to_sign")
    for due in LEAVING.split()[1:]:
        for name in STAGES - {due, "prepare_for_traffic"}:
            assert refusal(working.send(name, {})) == (409, "NP04.W16"), (due, name)
        working.take(due)
    assert (working.state, working.progress["inside"]) == ("working", [])
    assert working.progress["stopping_points"] == {}


def test_an_alarm_stands_while_the_blocking_is_off_even_with_no_signal(line):
    job = line.job(ON_PLAIN_LINE).until("working").through(before("give_proceed_authority"))
    assert "unblocked" in job.checks("give_proceed_authority")
    assert job.take("give_proceed_authority").alarms("controller") == ["blocking_lifted"]
    assert "blocked" in job.through("withdraw_transit replace_sign").checks("reapply_blocking")
    assert job.take("reapply_blocking").alarms("controller") == []


def test_workers_are_reported_clear_for_each_movement(working):
    working.through("sign_on announce_traffic")
    assert refusal(working.attempt("prepare_for_traffic")) == (422, "GEN.18")
    working.through("report_clear", ENTERING)
    for name in ("call_to_sign", "move_inside"):
        assert refusal(working.attempt(name)) == (422, "GEN.18")


def test_traffic_is_not_sent_to_a_sign_that_has_not_been_put_back(working):
    working.through(SUSPENDING, REINSTATING, "announce_traffic")
    assert refusal(working.attempt("prepare_for_traffic")) == (422, "NP04.W15")
    assert working.through("place_all", ENTERING).state == "issued"


def test_no_movement_starts_while_the_blocking_is_lifted_for_something_else(working):
    working.through("announce_traffic request_lift agree_lift lift_blocking")
    assert refusal(working.attempt("prepare_for_traffic")) == (422, "GEN.15")


@pytest.mark.parametrize(
    ("name", "wrong"), [("report_arrival", {"traffic": "W2"}), ("read_back_stop", {"km": "10.5"})]
)
def test_the_crews_words_must_match(working, name, wrong):
    assert refusal(working.through(before(name)).attempt(name, **wrong)) == (422, "GEN.4")
    assert working.attempt(name, "officer").status_code == 200


@pytest.mark.parametrize("name", ["suspend", "hand_back", "cancel"])
def test_the_track_is_not_given_back_with_traffic_inside(working, name):
    assert refusal(working.through(ENTERING).attempt(name)) == (422, "NP04.W16")
    assert working.through(LEAVING).attempt(name).status_code == 200


def test_only_traffic_inside_leaves_and_only_traffic_outside_enters(working):
    working.through(ENTERING)
    assert refusal(working.attempt("call_to_sign", traffic="W2")) == (422, "NP04.W16")
    assert refusal(working.attempt("announce_traffic", traffic="w 1")) == (422, "NP04.W15")


def test_an_announcement_is_never_lost_and_can_be_withdrawn(working):
    working.through(ENTERING).take("announce_traffic", traffic="W2")
    assert refusal(working.attempt("announce_traffic", traffic="W3")) == (422, "NP04.W15")
    assert refusal(working.attempt("call_to_sign")) == (409, "NP04.W16")
    assert (
        working.take("withdraw_announcement", "controller").take("call_to_sign").state == "transit"
    )


@pytest.mark.parametrize(
    ("km", "status"), [("4.8", 422), ("5.0", 422), ("5.001", 200), ("6.099", 200), ("6.1", 422)]
)
def test_the_stopping_point_is_inside_each_stop_sign(line, km, status):
    job = line.job(TWO_WAY).until("working").through(before("authorise_entry"))
    response = job.attempt("authorise_entry", km=km)
    assert (response.status_code, response.json().get("rule", "NP04.W15")) == (status, "NP04.W15")


@pytest.mark.parametrize(
    ("km", "is_allowed"),
    [("10.601", False), ("10.600", True), ("10.599", True), ("10.799", False), ("10.800", True)],
)
def test_traffic_stops_at_least_100_m_from_another_workgroup(working, km, is_allowed):
    working.through(JOINING, "release_lock", before("authorise_entry"))
    response = working.attempt("authorise_entry", km=km)
    assert response.status_code == 200 if is_allowed else refusal(response) == (422, "NP04.W18")


def test_a_workgroups_own_traffic_comes_close_to_it_and_keeps_from_the_holders(working):
    working.through(JOINING, "release_lock sign_on report_clear", before("authorise_entry"))
    for said in (
        {"km": "10.701", "workgroup": "ganger"},
        {"workgroup": "relief"},
    ):
        assert refusal(working.attempt("authorise_entry", **said)) == (422, "NP04.W18")
    unprotected = working.attempt("authorise_entry", checks={"separated": "na"})
    assert rule_of_failed_check(unprotected) == "NP04.W18"
    working.take("authorise_entry", km="10.7", workgroup="ganger")


def test_the_gap_is_measured_along_the_rails_across_a_join(line):
    sites = [
        {"track": "Empty", "from_km": "59.8", "to_km": "60"},
        {"track": "Far", "from_km": "100", "to_km": "100.2"},
    ]
    line.relieve("Coastal", "controller")
    job = line.job(("Empty", "59.8", "60", "E59"), worksites=sites).until("acknowledged")
    job.through("dictate read_back").take("read_back", **sites[1]).take("authorise").until(
        "working"
    )
    job.take("join_workgroup", track="Far", km="100.05").through("admit_workgroup release_lock")
    job.through(before("authorise_entry"))
    assert refusal(job.attempt("authorise_entry", km="59.9")) == (422, "NP04.W15")
    assert refusal(job.attempt("authorise_entry", track="Empty", km="59.951")) == (422, "NP04.W18")
    job.take("authorise_entry", track="Empty", km="59.95")


def test_a_workgroup_keeps_100_m_from_traffic_that_already_stands_there(working):
    working.take("join_workgroup").bring_in("10.65")
    assert "W1 at Empty 10.650 km" in working.checks("admit_workgroup")["traffic"]
    assert refusal(working.attempt("admit_workgroup")) == (422, "NP04.W18")
    assert refusal(working.attempt("join_workgroup", "relief", lock="L3", km="10.749")) == (
        422,
        "NP04.W18",
    )
    working.take("move_inside", km="10.6").through("report_movement_ended admit_workgroup")


def test_the_holders_workers_keep_100_m_from_another_workgroups_traffic(working):
    working.through(JOINING, "release_lock").bring_in("10.701", workgroup="ganger")
    assert refusal(working.attempt("sign_on")) == (422, "NP04.W18")
    working.take("sign_on", km="10.801")


def test_traffic_moving_inside_does_not_pass_a_workgroup_at_work(working):
    working.through(ENTERING, JOINING)
    for km in ("10.601", "10.9"):
        assert refusal(working.attempt("move_inside", km=km)) == (422, "NP04.W18")
    assert refusal(working.attempt("call_to_sign")) == (422, "NP04.W12")
    working.take("release_lock").take("move_inside", km="10.9")
    assert working.progress["stopping_points"]["W1"]["km"] == "10.900"


@pytest.mark.parametrize(
    ("stage", "stands", "inside"),
    [
        ("give_proceed_authority", None, []),
        ("authorise_entry", None, []),
        ("read_back_stop", None, ["W1"]),
        ("report_in_clear", None, ["W1"]),
        ("report_in_clear", "outside", []),
        ("replace_sign", "outside", []),
        ("lower_sign", "inside", ["W1"]),
    ],
)
def test_a_withdrawn_entry_is_located_and_the_protection_restored(working, stage, stands, inside):
    working.through(before(stage))
    assert refusal(working.attempt("withdraw_transit", traffic="W2")) == (422, "GEN.4")
    assert working.take("withdraw_transit", stands=stands).state == "transit"
    assert working.through("replace_sign reapply_blocking").state == "working"
    assert working.progress.get("inside", []) == inside
    assert working.through(LEAVING if inside else "").until("fulfilled").state == "fulfilled"


def test_a_withdrawn_departure_leaves_the_traffic_inside(working):
    working.through(ENTERING, before("report_departure", LEAVING))
    assert working.through("withdraw_transit replace_sign reapply_blocking").progress["inside"] == [
        "W1"
    ]


def test_traffic_that_fails_in_the_worksite_becomes_a_report(line, working):
    working.through(before("report_in_clear")).take("withdraw_transit", stands="in_worksite")
    working.through("replace_sign reapply_blocking")
    listed = accepted(line.get("auditor", "authorities/"))["results"]
    assert [one["state"] for one in listed if one["procedure"] == "npr720"] == ["reported"]
    working.take("announce_traffic", traffic="W2")
    assert refusal(working.attempt("prepare_for_traffic")) == (422, "NPR720.W1")


@pytest.mark.parametrize("name", ["give_proceed_authority", "authorise_entry"])
def test_an_obstruction_reported_during_the_movement_stops_it(line, working, name):
    working.through(before(name))
    foul = [{"track": "Empty", "from_km": "10.35", "to_km": "10.36"}]
    said = {"network": line.name, "procedure": "npr720", "cause": "obstruction", "worksites": foul}
    accepted(line.post("crew", "authorities/", said))
    assert refusal(working.attempt(name)) == (422, "NPR720.W1")


@pytest.mark.parametrize(
    ("route", "name"),
    [
        *(
            (before(name), name)
            for name in ("prepare_for_traffic", "lower_sign", "authorise_entry")
        ),
        (ENTERING, "call_to_sign"),
        (f"{ENTERING} call_to_sign lower_sign", "report_ready_to_depart"),
        ("", "suspend"),
    ],
    ids=lambda words: words.rpartition(" ")[2],
)
def test_by_voice_it_takes_the_release_code_to_let_traffic_move(working, route, name):
    code = working.through(route).seen()["release_code"]
    assert refusal(working.relay(name)) == (422, "GEN.9")
    accepted(working.relay(name, release_code=code))
    entry = working.record[-1]
    assert (entry["actor"], entry["detail"]["relayed_for"]["user"]) == ("controller", "officer")


def test_after_a_handover_the_first_holders_traffic_keeps_from_the_reliefs_workgroup(working):
    working.through(ENTERING, JOINING).take("hand_over", to="ganger")
    working.take("accept_handover", "ganger").take("endorse_handover")
    working.take("release_lock", "officer")
    working.take("report_clear", "ganger", worker=working.progress["workers"][0]["name"])
    onto_them = working.attempt("move_inside", "ganger", km="10.7")
    assert refusal(onto_them) == (422, "NP04.W18")
    working.take("move_inside", "ganger", km="10.6")
