"""GEN.25: a desk's handover, and what a supervisor does for someone who has gone."""

import pytest

from people.models import Grant
from people.roles import Role
from records.ledger import entries_of
from tests.support.line import accepted, assert_record_sound, refusal


@pytest.fixture
def line(line):
    line.add("night", Role.SIGNALLER)
    line.add("supervisor", Role.SUPERVISOR)
    return line


def to_accept(line):
    actions = line.desk("West", "night")["actions"]
    return [c["id"] for a in actions if a["name"] == "accept_handover" for c in a["checks"]]


def test_the_relief_accepts_each_authority_block_alarm_and_restriction(line, job):
    earlier = line.job("Up", "10.7", "10.9", ["U9", "U11"]).until("issued")
    earlier.take("hand_back", restrictions="20 km/h").take("fulfil")
    job.until("working").take("raise_emergency")
    accepted(line.desk_step("West", "hand_over", "signaller", to="night"))
    ids = to_accept(line)
    assert [i.split("_")[0] for i in ids] == ["authority", "alarm", "block", "restriction", "desk"]
    for id_ in ids:
        response = line.desk_step("West", "accept_handover", "night", {id_: None})
        assert (refusal(response), line.desk("West")["holder"]) == ((422, "GEN.3"), "signaller")
    assert accepted(line.desk_step("West", "accept_handover", "night"))["holder"] == "night"
    assert entries_of(line.network.chain).last().detail["rule"] == "GEN.25"
    assert refusal(job.attempt("acknowledge_emergency")) == (403, "GEN.1")
    job.take("acknowledge_emergency", "night")
    assert_record_sound()


def test_what_changed_after_the_relief_looked_is_accepted_afresh(line, job):
    accepted(line.desk_step("West", "hand_over", "signaller", to="night"))
    desk, answers = line.desk("West"), dict.fromkeys(to_accept(line), True)
    job.take("confirm")
    route = f"desks/{desk['id']}/commands/accept_handover/"
    response = line.post("night", route, {"checks": answers}, If_Match=str(desk["version"]))
    assert refusal(response) == (422, "GEN.3")


@pytest.mark.parametrize("to", ["signaller", "controller", "officer", "nobody"])
def test_a_desk_goes_only_to_another_person_who_may_work_it(line, to):
    assert refusal(line.desk_step("West", "hand_over", "signaller", to=to)) == (422, "GEN.25")


def test_only_the_holder_offers_and_only_the_named_relief_accepts(line):
    assert refusal(line.desk_step("West", "hand_over", "night", to="night")) == (403, "GEN.1")
    accepted(line.desk_step("West", "hand_over", "signaller", to="night"))
    assert refusal(line.desk_step("West", "accept_handover", "east_signaller")) == (403, "GEN.1")
    accepted(line.desk_step("West", "withdraw_handover", "night"))
    assert refusal(line.desk_step("West", "accept_handover", "night")) == (403, "GEN.1")


def test_a_relief_who_has_lost_the_role_cannot_take_the_desk(line):
    line.add("night", Role.AUDITOR)
    accepted(line.desk_step("West", "hand_over", "signaller", to="night"))
    Grant.objects.filter(user__username="night", role=Role.SIGNALLER).delete()
    assert refusal(line.desk_step("West", "accept_handover", "night")) == (403, "GEN.1")


def test_a_desks_step_is_versioned_like_any_other(line):
    route, said = f"desks/{line.desk('West')['id']}/commands/hand_over/", {"to": "night"}
    assert refusal(line.post("signaller", route, said)) == (428, None)
    assert refusal(line.post("signaller", route, said, If_Match="9")) == (412, None)
    assert refusal(line.get("auditor", f"desks/{10**30}/")) == (404, None)


def test_an_assurance_is_not_revived_when_its_giver_comes_back(line, job):
    job.until("authorised")
    line.relieve("West", "night")
    line.relieve("West", "signaller")
    assert refusal(job.attempt("issue")) == (422, "GEN.17")
    assert [entry["command"] for entry in job.record].count("lapse_assurance") == 1
    job.through("reconfirm acknowledge issue")
    assert_record_sound()


def test_another_desks_handover_leaves_an_authority_alone(line, job):
    version = job.until("authorised").seen()["version"]
    line.relieve("East", "night")
    assert job.seen()["version"] == version


def test_a_supervisor_gives_an_abandoned_desk_away_with_a_reason(line):
    said = {"to": "night", "reason": "Taken ill"}
    assert refusal(line.desk_step("West", "take_over", "controller", **said)) == (403, "GEN.1")
    assert refusal(line.desk_step("West", "take_over", "supervisor", to="night"))[0] == 400
    assert accepted(line.desk_step("West", "take_over", "supervisor", **said))["holder"] == "night"
    assert entries_of(line.network.chain).last().detail["flagged"]


def test_a_supervisor_gives_an_abandoned_authority_away_even_during_a_movement(job):
    code = job.until("working").take("begin_transit").seen()["release_code"]
    assert refusal(job.attempt("take_over", to="auditor")) == (422, "GEN.25")
    assert refusal(job.attempt("take_over", "controller")) == (403, "GEN.1")
    assert job.take("take_over").seen("relief")["release_code"] != code
    assert job.record[-1]["detail"]["flagged"]
    assert refusal(job.attempt("end_transit")) == (403, "GEN.1")
    job.take("end_transit", "relief").take("hand_back", "relief").take("fulfil")
    assert_record_sound()
