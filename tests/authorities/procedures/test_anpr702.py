"""ANPR 702: one Network Control Officer, and protection that goes out before the issue."""

import pytest

from people.roles import Role
from tests.support.line import accepted, assert_record_sound, refusal

AT_THE_HUT = ("Single", "20.7", "20.9")


@pytest.fixture
def line(anpr_line):
    return anpr_line


def test_the_request_says_where_the_officer_is_and_names_no_signals(line):
    response = line.ask(location=None)
    assert (refusal(response)[0], list(response.json()["errors"])) == (400, ["location"])
    assert refusal(line.ask(ends="2001-01-01T00:00:00Z")) == (422, "ANPR702.W1")
    assert line.job().record[0]["rule"] == "ANPR702.W1"


@pytest.mark.parametrize("desk", ["signaller", "controller"])
def test_either_kind_of_desk_works_it_alone_from_end_to_end(job, desk):
    job.take("confirm", desk).through("place_all report_protected").take("issue", desk)
    job.through("start_work begin_transit end_transit hand_back").take("fulfil", desk)
    assert [entry["rule"].removeprefix("ANPR702.") for entry in job.record] == [
        *("W1", "W2", "W3", "W3", "W4", "W5", "W6", "W6", "W6", "W7", "W7")
    ]
    assert (job.state, job.seen()["blocks"], job.offered("controller")) == ("fulfilled", [], set())
    assert_record_sound()


@pytest.mark.parametrize("desk", ["east_signaller", "outer_controller"])
def test_only_a_desk_that_holds_the_track_confirms(job, desk):
    assert refusal(job.attempt("confirm", desk)) == (403, "GEN.1")


def test_the_confirmation_gives_running_information_and_blocks_the_signal(job):
    assert refusal(job.attempt("place")) == (409, "ANPR702.W3")
    assert refusal(job.attempt("confirm", running_information=""))[0] == 400
    assert [block["signal"] for block in accepted(job.attempt("confirm"))["blocks"]] == ["D10"]
    assert refusal(job.attempt("confirm")) == (409, "ANPR702.W2")


def test_protection_is_complete_and_reported_before_the_issue(job):
    job.take("confirm").take("place")
    assert refusal(job.attempt("report_protected")) == (422, "ANPR702.W4")
    assert refusal(job.attempt("issue")) == (409, "ANPR702.W5")
    accepted(job.try_placing(job.placement("inner_handsignaller")))
    assert refusal(job.take("report_protected").attempt("start_work")) == (409, "ANPR702.W6")
    assert refusal(job.attempt("hand_back")) == (409, "ANPR702.W7")


def test_the_outer_goes_out_before_the_inner(line):
    job = line.job("Down", "30.7", "30.9").take("confirm")
    assert refusal(job.try_placing(job.placement("inner_handsignaller"))) == (422, "ANPR702.W3")


@pytest.mark.parametrize("seen", ["kelly hut", "20.000"])
def test_a_staff_hut_is_read_by_its_name_or_its_kilometre(line, seen):
    job = line.job(*AT_THE_HUT).take("confirm")
    at_the_hut = next(p for p in job.placements().values() if p["hut"])
    assert refusal(job.try_placing(at_the_hut, seen="Other Hut")) == (422, "ANPR702.W3")
    accepted(job.try_placing(at_the_hut, seen=seen))


def test_a_key_switch_signal_is_an_ordinary_automatic(line):
    job = line.job("Down", "16.7", "16.9").take("confirm")
    signal = job.placement("signal_at_stop")
    assert refusal(job.try_placing(signal, held_by="key_switch")) == (422, "ANPR702.W3")
    accepted(job.try_placing(signal, held_by="maintenance_representative"))


@pytest.mark.parametrize(
    ("where", "rule", "movements"),
    [
        (("Down", "10.7", "10.9"), "ANPR702.T1", ["normal", "caution", "special"]),
        (("Down", "14.7", "14.9"), "ANPR702.T2", ["caution", "special"]),
        (("Down", "30.7", "30.9"), "ANPR702.T3", ["normal", "caution", "special"]),
        (AT_THE_HUT, "ANPR702.T4", ["normal", "caution", "special"]),
    ],
)
def test_each_post_passes_traffic_by_its_own_table(line, where, rule, movements):
    job = line.job(*where).until("working")
    fields = job.action("begin_transit", direction="increasing")["fields"]
    assert next(field["enum"] for field in fields if field["name"] == "movement") == movements
    if "normal" not in movements:
        assert refusal(job.attempt("begin_transit", movement="normal")) == (422, rule)
    for movement in movements:
        speed = {"speed": 20} if movement == "special" else {}
        cards = accepted(job.attempt("begin_transit", movement=movement, **speed))["cards"]
        assert rule in [card["rule"] for card in cards]
        job.take("end_transit")


def test_workers_are_safe_before_traffic_even_approaches(job):
    job.until("working")
    late = job.attempt("begin_transit", checks={"before_it_approaches": False})
    assert refusal(late) == (422, "GEN.3")
    assert refusal(job.attempt("begin_transit", movement="special")) == (422, "ANPR702.W6")


def test_from_the_confirmation_the_desk_cannot_end_it_alone(job):
    job.take("confirm")
    assert refusal(job.attempt("decline")) == (409, "GEN.23")
    assert refusal(job.attempt("cancel", "signaller")) == (409, "GEN.23")
    assert job.take("cancel").take("cancel", "controller").state == "cancelled"
    assert_record_sound()


@pytest.mark.parametrize("desk", ["signaller", "controller"])
def test_after_a_suspension_protection_is_placed_and_reported_before_it_is_issued_again(job, desk):
    job.until("working").take("suspend").take("acknowledge_suspension", desk)
    job.take("request_reinstatement").take("reinstate", desk, last_traffic_km="12")
    assert refusal(job.attempt("report_protected")) == (422, "ANPR702.W4")
    assert refusal(job.place_all().attempt("start_work")) == (409, "ANPR702.W6")
    assert job.take("report_protected").take("issue", desk).until("fulfilled").state == "fulfilled"
    assert_record_sound()


def test_a_second_officers_panel_gives_its_assurance_before_the_issue(wide_job):
    job = wide_job.until("protected")
    assert refusal(job.attempt("issue")) == (422, "ANPR702.W2")
    assert job.take("assure", "outer_controller").take("issue").state == "issued"


def test_an_officer_who_holds_both_panels_assures_by_confirming(line, wide_job):
    line.relieve("East", "signaller")
    assert wide_job.until("issued").state == "issued"


def test_a_relief_at_the_desk_carries_on(line, job):
    job.until("protected")
    line.add("night", Role.SIGNALLER)
    line.relieve("West", "night")
    assert refusal(job.attempt("issue")) == (403, "GEN.1")
    assert job.take("issue", "night").state == "issued"
