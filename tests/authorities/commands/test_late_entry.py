"""After an outage, the desk enters what was done on paper."""

from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from audit.past import on_paper_during
from authorities.alarms.desk_alarms import heard_by
from authorities.models import Authority
from people.models import User
from tests.support.line import AnprLine, Line, accepted, assert_record_sound, refusal
from tests.support.ore_line import OreLine
from tests.support.pages import signed_in
from tests.support.valley import Valley

LINES = {Line: "signaller", AnprLine: "signaller", Valley: "signaller", OreLine: "controller"}


def ago(minutes):
    return (timezone.now() - timedelta(minutes=minutes)).isoformat()


def late(job, name, who="signaller", **fields):
    usual = {"what": "2M14 passed at caution"}
    if name == "late_ending":
        usual = {"ending": "fulfilled", "restrictions": "none"}
        usual["release_code"] = job.seen().get("release_code")
    job.usual = {**job.usual, name: (who, {"paper": "P-7", "happened": ago(0), **usual})}
    return job.attempt(name, **fields)


def from_paper(line, who="signaller", wording=None, **more):
    """Each check that the first attempt is refused for is then answered yes."""
    wording = wording or line.wording()
    kept = ("network", "procedure", "worksites", "limits", "work", "contact", "notice")
    said = {name: wording[name] for name in kept if name in wording}
    said |= {"paper": "P-7", "officer": "officer", "stands": "live"}
    said |= {"starts": ago(90), "ends": ago(-60), **more}
    first = line.post(who, "late-entries/", said)
    if refusal(first) != (422, "GEN.3"):
        return first
    checks = {name.removeprefix("checks."): True for name in first.json()["errors"]}
    return line.post(who, "late-entries/", {**said, "checks": checks})


def test_a_note_keeps_both_times_is_flagged_and_changes_no_state(job):
    job.until("working")
    happened = timezone.now() + timedelta(minutes=10)
    with time_machine.travel(happened + timedelta(hours=1), tick=False):
        accepted(late(job, "late_entry", happened=happened.isoformat()))
    entry = job.record[-1]
    assert entry["detail"]["said"]["happened"] == happened.isoformat()
    assert entry["at"] == (happened + timedelta(hours=1)).isoformat(timespec="microseconds")
    assert (entry["detail"]["flagged"], job.state) == (
        "It was entered late, from paper.",
        "working",
    )


def test_only_a_desk_enters_late_and_only_what_has_happened(job):
    job.until("working")
    for name in ("late_entry", "late_ending"):
        for who in ("officer", "east_signaller", "auditor"):
            assert refusal(late(job, name, who)) == (403, "GEN.1")
        for minutes in (-5, 5):
            assert refusal(late(job, name, happened=ago(minutes))) == (422, "GEN.5")
    assert refusal(late(job, "late_ending", "controller")) == (403, "GEN.1")


def test_the_desk_cannot_end_it_on_its_own_word_while_people_may_be_there(job):
    job.until("working")
    for code in (None, "000000x"):
        assert refusal(late(job, "late_ending", release_code=code)) == (422, "GEN.9")
    assert refusal(late(job, "late_ending", checks={"all_clear": False})) == (422, "GEN.3")
    accepted(late(job.take("hand_back"), "late_ending", release_code=None))
    assert refusal(late(job, "late_ending"))[0] == 409


@pytest.mark.parametrize("kind", LINES)
@pytest.mark.parametrize("state", ["requested", "working"])
def test_an_ending_frees_the_track_and_keeps_its_restriction(db, kind, state):
    line = kind().staffed()
    job = line.job().until(state)
    ended = accepted(late(job, "late_ending", LINES[kind], restrictions="20 km/h"))
    assert (ended["state"], ended["blocks"]) == ("fulfilled", [])
    assert [one["text"] for one in ended["restrictions"]] == ["20 km/h"]
    assert not line.network.held_track.exists()
    assert_record_sound()


def test_one_can_be_ended_with_a_movement_open(job):
    job.until("working").through("sign_on report_clear begin_transit")
    ended = accepted(late(job, "late_ending", ending="cancelled"))
    assert (ended["state"], ended["cards"], ended["progress"]["workers"]) == ("cancelled", [], [])


@pytest.mark.parametrize("kind", LINES)
def test_one_that_is_live_on_paper_holds_its_track_and_is_worked_to_its_end(db, kind):
    line = kind().staffed()
    entered = accepted(from_paper(line, LINES[kind]))
    assert (entered["state"], entered["holder"]) == ("issued", "officer")
    assert line.network.held_track.exists()
    job = line.job_class(line, entered["number"])
    assert "flagged" in job.record[0]["detail"]
    for page in ("", "form/", "story/", "briefing/"):
        for who in ("officer", LINES[kind]):
            assert signed_in(who).get(f"/authorities/{job.number}/{page}").status_code == 200
    assert refusal(job.attempt("start_work"))[0] == 422
    job.place_all().through("start_work hand_over accept_handover endorse_handover")
    assert job.take("hand_back", "relief").take("fulfil").state == "fulfilled"
    assert_record_sound()


def test_a_live_one_is_blocked_and_keeps_the_next_request_out(line):
    entered = accepted(from_paper(line))
    assert [block["signal"] for block in entered["blocks"]] == ["D10"]
    assert refusal(line.job(who="relief").attempt("confirm")) == (409, "GEN.11")


def test_one_that_has_ended_is_recorded_whoever_holds_the_track_now(line, job):
    job.until("working")
    ending = {"stands": "fulfilled", "happened": ago(30), "restrictions": "20 km/h"}
    entered = accepted(from_paper(line, officer="relief", **ending))
    assert (entered["state"], job.alarms()) == ("fulfilled", [])
    assert [one["text"] for one in job.seen()["restrictions"]] == ["20 km/h"]
    moments = [timezone.now() - timedelta(minutes=minutes) for minutes in (100, 60, 10)]
    assert [len(on_paper_during(line.network, at, at)) for at in moments] == [0, 1, 0]
    assert "on paper" in signed_in("controller").get("/graph/").text
    assert_record_sound()


def test_a_live_one_on_held_track_raises_an_alarm_until_it_is_settled(line, job):
    job.until("working")
    assert refusal(from_paper(line, officer="relief")) == (409, "GEN.11")
    assert (Authority.objects.count(), job.alarms("officer")) == (1, ["paper_clash"])
    for who in ("signaller", "controller"):
        (alarm,) = heard_by(User.objects.get(username=who))
        assert (alarm.rule, "Paper form P-7, with relief" in alarm.message) == ("GEN.11", True)
    ending = {"stands": "cancelled", "happened": ago(0), "restrictions": "none"}
    accepted(from_paper(line, officer="relief", paper="P-8", **ending))
    assert job.alarms() == ["paper_clash"]
    accepted(from_paper(line, officer="relief", **ending))
    assert job.alarms() == []
    assert_record_sound()


def test_track_is_shared_only_where_its_holder_agreed_on_paper(db):
    line = Valley().staffed()
    twa = line.twa().until("issued")
    assert refusal(from_paper(line)) == (409, "GEN.12")
    accepted(from_paper(line, shared_with=[twa.number]))
    assert twa.alarms() == []


@pytest.mark.parametrize(
    ("more", "answer"),
    [
        ({"who": "officer"}, (403, "GEN.1")),
        ({"who": "east_signaller"}, (403, "GEN.1")),
        ({"officer": "signaller"}, (422, "GEN.5")),
        ({"starts": "2199-01-01T00:00Z", "ends": "2199-01-02T00:00Z"}, (422, "GEN.5")),
        ({"ends": "2001-01-01T00:00Z"}, (422, "GEN.5")),
        ({"procedure": "npr720"}, (422, "GEN.5")),
        ({"stands": ["live"]}, (400, None)),
        ({"stands": "fulfilled"}, (400, "GEN.19")),
    ],
)
def test_what_cannot_be_so_is_refused(line, more, answer):
    assert refusal(from_paper(line, **more)) == answer
    assert not Authority.objects.exists()


def test_a_live_ta2_needs_its_notice(db):
    line = OreLine("Ore").staffed()
    refused = from_paper(line, "controller", line.wording(), notice=None)
    assert (refusal(refused), list(refused.json()["errors"])) == ((400, "GEN.5"), ["notice"])
