"""The API's own promises: idempotency, versions, problems, paging and the schema."""

import json

import pytest
from django.test import Client
from drf_spectacular.validation import validate_schema

from authorities.models import Authority
from people.models import User
from people.roles import Role
from records.models import Entry
from records.reading import check_live
from tests.support.line import Line, accepted, refusal


def test_a_plan_is_made_and_nothing_is_stored(line):
    asked = {name: line.wording()[name] for name in ("network", "procedure", "worksites")}
    entries = Entry.objects.count()
    plan = accepted(line.post("auditor", "plans/", {**asked, "id": "a"}, Idempotency_Key=None))
    assert (plan["id"], plan["ok"], len(plan["approaches"])) == ("a", True, 1)
    off_the_map = {**asked, "worksites": [{"track": "Down", "from_km": 0.1, "to_km": 0.2}]}
    assert refusal(line.post("auditor", "plans/", off_the_map)) == (422, "GEN.P7")
    assert refusal(line.post("auditor", "plans/", {**asked, "network": "Else"})) == (404, None)
    assert (Entry.objects.count(), Authority.objects.count()) == (entries, 0)


def test_a_repeat_gets_the_first_answer_and_records_nothing(job):
    refused = job.body("confirm", checks={"work": False})
    for key, body in (("refused", refused), ("taken", job.body("confirm"))):
        first = job.send("confirm", body, Idempotency_Key=key, If_Match='"1"')
        entries = len(job.record)
        again = job.send("confirm", body, Idempotency_Key=key, If_Match='"1"')
        assert (again.status_code, again.json()) == (first.status_code, first.json())
        assert len(job.record) == entries
    assert refusal(job.send("confirm", refused, Idempotency_Key="taken")) == (422, None)


def test_a_key_is_one_persons_own(line):
    body = line.wording()
    made = [
        line.post(who, "authorities/", body, Idempotency_Key="k")
        for who in ("officer", "relief", "officer")
    ]
    first, second, repeat = (accepted(response)["number"] for response in made)
    assert first == repeat != second


def test_refusals_come_in_the_contracts_order(line, job):
    """Each request mends the fault that refused the one before, and keeps all the others."""
    elsewhere = Line("Elsewhere")
    elsewhere.add("stranger", Role.SIGNALLER)
    line.tokens |= {"stranger": elsewhere.tokens["stranger"], "nobody": "ff_wrong"}
    statuses = [
        job.send("issue", b"{", "nobody", If_Match=None),
        job.send("issue", b"{", "stranger", If_Match=None),
        job.send("issue", b"{", "east_signaller", If_Match=None),
        job.send("issue", b"{", If_Match=None),
        job.send("issue", b"{", If_Match='"7"'),
        job.send("issue", b"{"),
        job.send("confirm", b"{"),
        job.send("confirm", {**job.body("confirm"), "checks": {}}),
    ]
    assert [refusal(r)[0] for r in statuses] == [401, 404, 403, 428, 412, 409, 400, 422]
    assert [entry["detail"]["status"] for entry in job.record[1:]] == [403, 428, 412, 409, 400, 422]
    assert job.seen()["version"] == 1
    assert line.get("stranger", "authorities/").json()["results"] == []


def test_a_closed_account_and_no_token_are_not_signed_in(line):
    User.objects.filter(username="auditor").update(is_active=False)
    assert refusal(line.get("auditor", "authorities/")) == (401, None)
    assert refusal(Client().get("/api/v1/authorities/")) == (401, None)


def test_a_change_needs_an_idempotency_key(job):
    response = job.send("confirm", job.body("confirm"), Idempotency_Key=None)
    assert refusal(response) == (400, None)
    assert "Idempotency-Key" in response.json()["detail"]


@pytest.mark.parametrize(
    "body",
    [
        b"[]",
        b'"text"',
        b"\xff\xfe\xfa",
        b'{"reason": NaN}',
        b'{"reason": 1e999}',
        b'{"reason": 1.0, "more": [1e-7, 1e21, -0.0, 100000000000000000000000]}',
        b'{"reason": "a\\u0000b"}',
        b'{"reason": "\\ud800"}',
        b'{"\\udc00\\u0000": 1}',
        b'{"reason": "a", "reason": "b"}',
        b'{"reason": "' + b"x" * 1001 + b'"}',
        b'{"reason": "a", "checks": {"x": []}}',
        b"[" * 5000 + b"]" * 5000,
    ],
    ids=lambda body: repr(body[:30]),
)
def test_a_malformed_body_is_refused_recorded_and_still_verifies(line, job, body):
    assert refusal(job.send("decline", body))[0] == 400
    assert job.record[-1]["outcome"] == "refused"
    assert refusal(line.post("officer", "authorities/", body))[0] == 400
    assert refusal(line.post("officer", "plans/", body))[0] == 400
    assert check_live().entries > 0


def test_a_body_past_the_limit_is_too_large(job):
    assert refusal(job.send("decline", {"reason": "x" * 70_000})) == (413, None)


@pytest.mark.parametrize("route", ["authorities/TWA-9/", "authorities/%00/", "nothing/"])
def test_what_does_not_exist_is_a_problem_document(line, route):
    assert refusal(line.get("auditor", route)) == (404, None)


def test_an_unknown_command_is_not_found(job):
    assert refusal(job.send("levitate", {}, "officer")) == (404, None)


def test_authorities_are_filtered_and_paged(line):
    down = [line.job().number for _ in range(3)]
    up = line.job("Up", "10.7", "10.9", ["U9", "U11"], who="relief").take("confirm").number

    def found(**query):
        return [a["number"] for a in line.get("auditor", "authorities/", **query).json()["results"]]

    assert found(state="confirmed") == found(track="Up") == found(holder="relief") == [up]
    page = line.get("auditor", "authorities/", limit=3).json()
    rest = line.get("auditor", page["next"]).json()
    assert [a["number"] for a in page["results"] + rest["results"]] == [up, *reversed(down)]
    assert rest["next"] is None
    assert refusal(line.get("auditor", "authorities/", state="asleep")) == (400, None)


def test_queries_do_not_grow_with_the_list(line, job, django_assert_num_queries):
    for _ in range(5):
        line.job()
    line.get("auditor", "authorities/")
    with django_assert_num_queries(4):
        line.get("auditor", "authorities/")
    body = job.until("confirmed").body("acknowledge")
    with django_assert_num_queries(21):
        job.send("acknowledge", body, If_Match="2")


def test_the_schema_is_valid_openapi_and_describes_each_step(client):
    schema = json.loads(client.get("/api/v1/schema/").content)
    validate_schema(schema)
    command = schema["paths"]["/api/v1/authorities/{number}/commands/{name}/"]["post"]
    bodies = command["requestBody"]["content"]["application/json"]["schema"]["anyOf"]
    required = {body["title"]: body.get("required") for body in bodies}
    assert required["hand_back (NPR702.W12)"] == ["restrictions"]
