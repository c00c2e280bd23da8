"""GEN.9: field steps that the desk records, and the release code that guards them."""

import json

import pytest

from authorities.models import Authority, IdempotencyKey
from people.roles import Role
from records.models import Entry
from tests.support.line import accepted, assert_record_sound, refusal


def code_of(job, who="officer"):
    return job.seen(who)["release_code"]


def guess_wrong(job, times, step="hand_back"):
    wrong = f"{(int(code_of(job)) + 1) % 10**6:06d}"
    for _ in range(times):
        assert refusal(job.relay(step, release_code=wrong)) == (422, "GEN.9")


def test_a_relayed_step_names_both_people(job):
    accepted(job.take("confirm").relay("acknowledge"))
    entry = job.record[-1]
    assert (entry["actor"], entry["detail"]["desk"]) == ("signaller", "West")
    assert entry["detail"]["relayed_for"]["user"] == "officer"
    assert_record_sound()


@pytest.mark.parametrize("desk", ["east_signaller", "relief", "auditor", "officer"])
def test_only_an_affected_desk_relays(job, desk):
    assert refusal(job.take("confirm").relay("acknowledge", desk)) == (403, "GEN.9")


def test_only_the_field_step_of_the_right_person_is_relayed(job):
    job.take("confirm")
    assert refusal(job.relay("acknowledge", speaker="relief")) == (403, "GEN.1")
    assert refusal(job.take("acknowledge").relay("authorise", speaker="controller")) == (
        403,
        "GEN.1",
    )


@pytest.mark.parametrize(
    ("before", "step"),
    [
        ("", "suspend"),
        ("", "hand_back"),
        ("", "hand_over"),
        ("", "cancel"),
        ("", "begin_transit"),
        ("request_lift", "agree_lift"),
    ],
)
def test_giving_up_protection_by_voice_needs_the_code(job, before, step):
    job.until("working").through(before)
    offer = next(a for a in job.seen("signaller")["relayable"] if a["name"] == step)
    assert offer["fields"][-1]["name"] == "release_code"
    assert refusal(job.relay(step)) == (422, "GEN.9")
    guess_wrong(job, 1, step)
    accepted(job.relay(step, release_code=" ".join(code_of(job))))


def test_five_wrong_codes_lock_it_until_a_supervisor_has_a_new_one_issued(line, job):
    line.add("supervisor", Role.SUPERVISOR)
    first, version = code_of(job.until("working")), job.seen()["version"]
    guess_wrong(job, 4)
    assert job.alarms() == []
    guess_wrong(job, 1)
    assert (job.alarms(), job.seen()["version"]) == (["code_locked"], version)
    assert job.record[-1]["command"] == "alarm_code_locked"
    assert refusal(job.relay("hand_back", release_code=first)) == (422, "GEN.9")
    assert "hand_back" not in [action["name"] for action in job.seen("signaller")["relayable"]]
    assert "hand_back" in job.offered()
    assert "release_code" not in job.take("renew_release_code").seen("signaller")
    assert (job.alarms(), bool(job.record[-1]["detail"]["flagged"])) == ([], True)
    assert refusal(job.relay("hand_back", release_code=first)) == (422, "GEN.9")
    accepted(job.relay("hand_back", release_code=code_of(job)))
    assert_record_sound()


def test_the_alarm_stands_on_a_request_too(job):
    guess_wrong(job, 5, "cancel")
    assert job.alarms() == ["code_locked"]


def test_the_code_is_shown_to_the_holder_alone_and_is_never_stored(line, job):
    code = code_of(job.until("working"))
    said = job.body("begin_transit", relayed_for="officer", release_code=code)
    slips = [
        json.dumps(said).encode()[:-1],
        [said],
        {"relayed_for": "officer", "releaseCode": code},
        {"relayed_for": "officer", "checks": {"release_code": code}},
    ]
    shown = [job.send("begin_transit", body, "signaller").json() for body in (*slips, said)]
    assert job.state == "transit"
    shown += [job.seen(who) for who in line.tokens if who != "officer"]
    stored = [list(model.objects.values()) for model in (Entry, IdempotencyKey, Authority)]
    for mark in "\"'":
        assert f"{mark}{code}" not in str([shown, stored])


def test_a_request_is_relayed_and_its_code_goes_to_the_officer_alone(line):
    made = accepted(line.ask(who="signaller", relayed_for="officer"))
    assert (made["holder"], "release_code" in made) == ("officer", False)
    job = line.job_class(line, made["number"])
    assert job.record[0]["detail"]["relayed_for"]["user"] == "officer"
    assert len(code_of(job)) == 6
    assert refusal(line.ask(who="relief", relayed_for="officer")) == (403, "GEN.9")
    assert refusal(line.ask(who="signaller", relayed_for="auditor")) == (403, "GEN.1")


def test_whoever_relayed_the_request_has_taken_the_control_side(line):
    line.add("signaller", Role.PROTECTION_OFFICER)
    job = line.job(who="signaller", relayed_for="officer")
    assert refusal(job.attempt("hand_over", to="signaller")) == (403, "GEN.2")


def test_a_relayed_replacement_needs_the_code_of_the_one_that_it_will_cancel(line, job):
    job.until("working")
    relayed = {"who": "signaller", "relayed_for": "officer", "replaces": job.number}
    assert refusal(line.ask(**relayed)) == (422, "GEN.9")
    accepted(line.ask(**relayed, release_code=code_of(job)))
    for _ in range(5):
        assert refusal(line.ask(**relayed, release_code="wrong")) == (422, "GEN.9")
    assert job.alarms() == ["code_locked"]
    assert_record_sound()


def test_a_relief_accepts_by_voice_and_the_first_code_stops_working(job):
    first = code_of(job.until("working").take("hand_over"))
    accepted(job.relay("accept_handover", speaker="relief"))
    job.take("endorse_handover")
    assert refusal(job.relay("hand_back", speaker="relief", release_code=first)) == (422, "GEN.9")
    accepted(job.relay("hand_back", speaker="relief", release_code=code_of(job, "relief")))


def test_a_code_that_is_left_out_is_not_counted_as_a_wrong_one(job):
    job.until("working")
    for _ in range(5):
        assert "read out the release code" in job.relay("hand_back").json()["detail"]
    assert job.relay("hand_back", release_code=job.seen()["release_code"]).status_code == 200
