"""Whatever a field holds, the answer is a document, and the record still verifies."""

import pytest
from django.db import transaction

from people.roles import Role
from tests.support.line import accepted, assert_record_sound, refusal

ODD = [True, 10**30, ["x"], {"x": []}, "a\x00\ud800"]


def statuses(send, body, names):
    found = set()
    for name in names:
        for value in ODD:
            with transaction.atomic():
                found.add(send({**body, name: value}).status_code)
                transaction.set_rollback(True)
    return found


def test_a_request_is_answered_whatever_its_fields_hold(line):
    names = [*line.wording(), "replaces", "relayed_for", "accepted_warnings", "landmark", "reason"]
    found = statuses(lambda body: line.post("officer", "authorities/", body), line.wording(), names)
    assert found <= {201, 400, 403, 404, 422}
    assert_record_sound()


@pytest.mark.parametrize("name", ["relayed_for", "release_code"])
def test_a_relay_of_the_wrong_kind_is_refused_by_its_rule(job, name):
    body = job.body("cancel", relayed_for="officer", release_code=job.seen()["release_code"])
    for value in ODD:
        assert refusal(job.send("cancel", {**body, name: value}, "signaller"))[1] == "GEN.9"
    assert_record_sound()


def test_a_desk_is_not_offered_to_something_that_is_not_a_name(line):
    line.add("night", Role.SIGNALLER)
    for value in ODD:
        assert refusal(line.desk_step("West", "hand_over", "signaller", to=value))[0] == 400


def test_a_plan_made_elsewhere_is_checked_and_nothing_is_stored(line):
    asked = {name: line.wording()[name] for name in ("procedure", "worksites")}
    plan = accepted(line.post("auditor", "plans/", {**asked, "network": line.name}))
    body = {**asked, "network": line.name, "plan": plan}

    def check(body):
        return line.post("auditor", "plans/check/", body, Idempotency_Key=None)

    assert accepted(check(body))["breaches"] == []
    plan["approaches"][0]["placements"].pop()
    verdict = accepted(check(body))
    assert (verdict["ok"], verdict["rule"]) == (False, "GEN.P1")
    assert statuses(check, body, ["plan", "request", "procedure", "worksites"]) <= {200, 400}
    assert refusal(check({**body, "network": "Else"})) == (404, None)
    assert accepted(line.get("auditor", "authorities/"))["results"] == []
