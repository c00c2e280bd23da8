"""Work may go on only for those who are on the authority, and only while all is well."""

from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from authorities.alarms.desk_alarms import heard_by
from authorities.models import Authority, Outbox
from authorities.tasks import sweep
from people.models import User
from tests.support.fork import GREEN, TWAS, are_clear, is_green, reasons
from tests.support.line import Line, accepted, refusal
from tests.support.ore_line import OVER_POINTS, OreLine
from tests.support.pages import signed_in
from tests.support.pdfs import text_of
from tests.support.reports import try_reporting
from tests.support.valley import Valley, stretch

EVERY_BOOKING = pytest.mark.parametrize("procedure", [*TWAS, "npr701"])
WITH_HANDSIGNALLERS = pytest.mark.parametrize("procedure", TWAS[:2])


def booking(fork, procedure, **more):
    if procedure == "npr701":
        return fork.toa((10, 12), (10.7, 10.9), **more)
    return fork.twa(procedure, **more)


def later(**gap):
    return time_machine.travel(timezone.now() + timedelta(**gap))


def steps_on_cards(job):
    return [card["steps"][0] for card in job.seen()["cards"]]


@EVERY_BOOKING
def test_it_is_green_for_its_holder_once_work_starts_and_for_nobody_else(fork, procedure):
    job = booking(fork, procedure).until("issued")
    assert not is_green(job)
    assert is_green(job.until("working"))
    assert not any(is_green(job, who) for who in ("relief", "signaller", "controller", "auditor"))
    for who in ("relief", "signaller"):
        assert GREEN not in signed_in(who).get("/").text
    assert GREEN in signed_in("officer").get("/").text
    listed = {
        who: accepted(fork.get(who, "authorities/"))["results"] for who in ("officer", "relief")
    }
    assert [rows[0]["verdict"]["may_work"] for rows in listed.values()] == [True, False]


def test_the_printed_form_gives_a_status_and_no_permission(fork):
    job = fork.twa().until("working")
    text = text_of(signed_in("officer").get(f"/authorities/{job.number}/form/").content)
    assert "When printed: Work under way" in text
    assert GREEN not in text


@EVERY_BOOKING
def test_a_relieved_officer_loses_the_green_to_the_relief(fork, procedure):
    job = booking(fork, procedure).until("working")
    job.through("hand_over accept_handover")
    assert (is_green(job, "officer"), is_green(job, "relief")) == (True, False)
    job.take("endorse_handover")
    assert (is_green(job, "officer"), is_green(job, "relief")) == (False, True)


def test_a_workgroups_officer_has_the_green_only_while_locked_on(db):
    twa = OreLine().staffed().job().until("working")
    seen = [is_green(twa, "ganger")]
    for name in (
        "join_workgroup",
        "admit_workgroup",
        "release_lock",
        "refit_lock",
        "leave_workgroup",
    ):
        seen.append(is_green(twa.take(name), "ganger"))
    assert seen == [False, False, True, False, True, False]
    twa.take("join_workgroup").take("refuse_workgroup", reason="The tamper is there")
    assert not is_green(twa, "ganger")
    assert "The tamper is there" in signed_in("ganger").get(f"/authorities/{twa.number}/").text


def test_a_repeat_gives_the_verdict_of_now(fork):
    job = fork.twa().until("issued").place_all()
    body = job.body("start_work")
    headers = {"Idempotency_Key": "once", "If_Match": str(job.seen()["version"])}
    first = accepted(job.send("start_work", body, **headers))
    job.take("raise_emergency")
    again = accepted(job.send("start_work", body, **headers))
    assert [one.pop("verdict")["may_work"] for one in (first, again)] == [True, False]
    assert again == first


@EVERY_BOOKING
def test_an_emergency_stands_until_a_desk_ends_it(fork, procedure):
    job = booking(fork, procedure).until("working").take("raise_emergency")
    assert refusal(job.attempt("end_emergency", "signaller")) == (422, "GEN.26")
    job.take("acknowledge_emergency", "signaller").take("acknowledge_emergency", "controller")
    assert (is_green(job), job.alarms()) == (False, ["emergency"])
    assert not heard_by(User.objects.get(username="signaller")).exists()
    assert refusal(job.attempt("end_emergency", "officer")) == (403, "GEN.1")
    assert is_green(job.take("end_emergency", "signaller"))
    assert refusal(job.attempt("end_emergency", "signaller")) == (409, "GEN.34")


def test_an_emergency_passes_to_a_replacement(fork):
    old = fork.twa().until("working").take("raise_emergency")
    new = fork.twa(site=(10.7, 11), replaces=old.number).until("working")
    assert (is_green(new), new.alarms(), old.alarms()) == (False, ["emergency"], [])


@WITH_HANDSIGNALLERS
def test_every_card_says_stop_in_an_emergency_even_halfway_through(fork, procedure):
    job = fork.twa(procedure, (20, 20.2)).until("working").take("begin_transit")
    assert not any(step.startswith("STOP") for step in steps_on_cards(job))
    assert steps_on_cards(job.take("raise_emergency")) == ["STOP. There is an emergency."] * 2


@WITH_HANDSIGNALLERS
@pytest.mark.parametrize(("km", "is_in_its_path"), [(11.4, True), (12.5, False), (7, False)])
def test_a_report_stops_a_transit_only_if_it_lies_in_its_path(fork, procedure, km, is_in_its_path):
    job = fork.twa(procedure).until("working").take("begin_transit")
    fork.report(km, km + 0.1)
    assert steps_on_cards(job)[0].startswith("STOP. The line ahead") == is_in_its_path
    again = job.take("withdraw_transit").attempt("begin_transit")
    assert again.json().get("rule") == ("NPR720.W1" if is_in_its_path else None)


@WITH_HANDSIGNALLERS
def test_it_stays_red_between_two_trains_that_follow_each_other(fork, procedure):
    job = fork.sign_on(fork.twa(procedure).until("working"), 10.8)
    job.through("report_clear begin_transit")
    assert refusal(job.attempt("announce_following", traffic="4m23")) == (422, "GEN.32")
    job.take("announce_following", "signaller").take("end_transit")
    assert (is_green(job), are_clear(job)) == (False, [True])
    job.take("begin_transit", traffic="4M25").take("end_transit", traffic="4M25")
    assert (is_green(job), are_clear(job)) == (True, [False])


@WITH_HANDSIGNALLERS
def test_an_empty_post_ends_the_green_and_sounds_at_the_desk(fork, procedure):
    job = fork.twa(procedure, (20, 20.2)).until("working")
    outer = job.placement("outer_handsignaller")
    job.take("report_not_in_place", placement=outer["id"])
    assert not is_green(job)
    assert "Not in place: Outer Handsignaller" in reasons(job)
    assert [one.kind for one in heard_by(User.objects.get(username="signaller"))] == ["exposed"]
    late = {"worker": "Late", "track": "Main", "km": fork.km(20)}
    assert refusal(job.attempt("sign_on", **late)) == (422, "GEN.29")
    assert refusal(job.attempt("report_not_in_place", placement=outer["id"])) == (422, "GEN.38")
    accepted(job.try_placing(outer, by="B. Flag"))
    assert (is_green(job), job.alarms()) == (True, [])


def test_a_post_is_relieved_with_no_gap(fork):
    job = fork.twa().until("working")
    inner = job.placement("inner_handsignaller")["id"]
    assert refusal(job.attempt("relieve_post", placement="p1")) == (422, "GEN.38")
    assert is_green(job.take("relieve_post", placement=inner))
    assert job.seen()["progress"]["placed"][inner]["by"] == "B. Flag"


def test_a_train_passed_before_any_protection_is_out_asks_nothing_untrue(fork):
    job = fork.twa().until("issued").take("begin_transit")
    assert list(job.checks("end_transit")) == ["passed"]


def test_an_np04_move_inside_keeps_the_gang_clear_until_it_is_reported_stopped(db):
    twa = OreLine().staffed().job().until("working").bring_in("10.4")
    twa.through("sign_on report_clear").take("move_inside", km="10.85")
    assert (is_green(twa), are_clear(twa)) == (False, [True])
    twa.take("report_movement_ended")
    assert (is_green(twa), are_clear(twa)) == (True, [False])


def test_an_np04_clamp_that_comes_off_must_be_put_back(db):
    twa = OreLine().staffed().job(OVER_POINTS).until("working")
    clamp = twa.placement("points_clip")
    assert not is_green(twa.take("authorise_points", points=clamp["points"]))
    assert refusal(twa.attempt("sign_on", km="30.1")) == (422, "GEN.29")
    accepted(twa.try_placing(clamp))
    assert is_green(twa)


def test_a_stop_sign_that_is_down_is_shown_open_on_the_page_and_the_form(db):
    twa = OreLine().staffed().job().until("working")
    twa.through("announce_traffic prepare_for_traffic give_proceed_authority report_arrival")
    assert ("Signal E10" in reasons(twa), "Stop Sign" in reasons(twa)) == (True, False)
    assert "Open for W1: Stop Sign" in reasons(twa.take("lower_sign"))
    client, page = signed_in("officer"), f"/authorities/{twa.number}/"
    assert client.get(page).text.count("<strong>OPEN</strong>") == 2
    assert text_of(client.get(f"{page}form/").content).count("OPEN for W1") == 2


def test_np04_traffic_that_is_inside_from_the_start_is_known_until_it_leaves(db):
    twa = OreLine().staffed().job()
    inside = {"last_traffic_km": "10.5", "last_traffic_status": "part_of_the_work"}
    twa.take("confirm", **inside).until("working")
    assert refusal(twa.attempt("suspend")) == (422, "NP04.W16")
    twa.take("call_to_sign", traffic="OR7")


@EVERY_BOOKING
def test_the_green_ends_with_its_time_and_the_version_stays(fork, procedure):
    job = booking(fork, procedure).until("working")
    version = job.seen()["version"]
    with later(hours=3, seconds=1):
        assert (is_green(job), job.seen()["version"]) == (False, version)
        job.until("fulfilled")


@pytest.mark.parametrize(
    ("procedure", "before", "name"),
    [
        ("npr702", "confirm acknowledge", "authorise"),
        ("npr702", "confirm acknowledge authorise", "issue"),
        ("npr702", "confirm acknowledge authorise issue place_all", "start_work"),
        ("anpr702", "confirm place_all report_protected", "issue"),
        ("np04", "confirm acknowledge dictate read_back", "authorise"),
        ("npr701", "confirm authorise advise acknowledge", "issue"),
        (
            "anpr702",
            "confirm place_all report_protected issue suspend acknowledge_suspension "
            "request_reinstatement",
            "reinstate",
        ),
    ],
)
def test_nothing_is_given_after_its_end_and_an_early_start_is_asked(fork, procedure, before, name):
    starts = (timezone.now() + timedelta(minutes=53)).isoformat()
    job = booking(fork, procedure, starts=starts).through(before)
    assert "early" in job.checks(name)
    with later(hours=4):
        assert refusal(job.attempt(name)) == (422, "GEN.36")


def test_an_alteration_is_read_back_is_not_in_the_past_and_stays_within_its_notice(db):
    twa = OreLine().staffed().job().until("working")

    def ending_in(**gap):
        return {"work": None, "ends": (timezone.now() + timedelta(**gap)).isoformat()}

    assert refusal(twa.attempt("alter", **ending_in(hours=26))) == (422, "GEN.36")
    with later(hours=1):
        assert refusal(twa.attempt("alter", **ending_in(minutes=-5))) == (422, "GEN.36")
    change = ending_in(hours=5)
    twa.take("alter", **change)
    assert refusal(twa.attempt("acknowledge_alteration", work=None)) == (422, "GEN.36")
    twa.take("acknowledge_alteration", **change).take("confirm_alteration")


@pytest.mark.parametrize("procedure", [*TWAS, "npr701"])
def test_a_request_whose_end_has_passed_leaves_the_queue_and_its_officer_is_told(fork, procedure):
    job = fork.toa((10, 12), (10.7, 10.9)) if procedure == "npr701" else fork.twa(procedure)
    assert len(signed_in("signaller").get("/").context["queue"]) == 1
    with time_machine.travel(timezone.now() + timedelta(hours=4)):
        assert signed_in("signaller").get("/").context["queue"] == []
        assert "Its time passed before it was confirmed" in job.seen()["verdict"]["text"]


def test_track_that_is_really_held_clashes_whatever_was_booked(fork):
    job = fork.twa().until("working")
    with later(hours=4):
        fork.twa(who="relief")
        assert [warning["code"] for warning in job.seen()["warnings"]] == ["clash"]


def test_a_second_worker_of_the_same_name_does_not_erase_the_first(fork):
    job = fork.sign_on(fork.twa().until("working"), 10.8)
    again = {"worker": "welders", "track": "Main"}
    assert refusal(job.attempt("sign_on", **again, km=fork.km(10.8))) == (422, "GEN.18")
    job.take("report_clear")
    assert refusal(job.attempt("sign_on", **again, km=fork.km(10.75))) == (422, "GEN.18")
    assert are_clear(fork.sign_on(job, 10.8)) == [False]


def test_the_hand_back_checks_name_the_track_the_people_and_the_other_authority(fork):
    other = fork.toa((30, 32), (31, 31.2)).until("working")
    job = fork.sign_on(fork.twa().until("working"), 10.8).take("report_clear")
    checks = job.checks("hand_back")
    assert "Main" in checks["track_safe"]
    assert "including Welders" in checks["workers_clear"]
    assert f"not {other.number}" in checks["right_authority"]
    assert refusal(job.attempt("hand_back", checks={"right_authority": None, "old": True})) == (
        422,
        "GEN.35",
    )


@pytest.mark.parametrize(
    ("said", "stands"),
    [
        *((words, False) for words in ("Nil", "No restrictions.", "n/a", "There are none")),
        *((words, True) for words in ("No trains over 40 km/h", "None for up trains", "40")),
    ],
)
def test_words_that_mean_none_leave_no_restriction(job, said, stands):
    job.until("issued").take("hand_back", restrictions=said)
    assert bool(job.seen()["restrictions"]) == stands, "GEN.37"


def test_the_worker_alarms_one_that_an_earlier_release_left_unprotected(fork):
    job = fork.twa().until("working")
    stored = Authority.objects.get(number=job.number)
    # As if its plan had never protected the approach.
    Authority.objects.update(plan={**stored.plan, "approaches": []})
    Outbox.objects.create(authority=stored, due=timezone.now())
    sweep()
    assert not is_green(job)
    assert "Nothing stops traffic that comes from Main" in reasons(job)
    assert [one.kind for one in heard_by(User.objects.get(username="signaller"))] == ["exposed"]


def test_a_replacement_hands_back_the_track_that_it_does_not_cover(fork):
    old = fork.toa((30, 40), (35, 35.2)).until("working")
    new = fork.toa((37, 45), (42, 42.2), replaces=old.number).until("acknowledged")
    assert refusal(new.attempt("issue")) == (422, "GEN.35")
    left = fork.spans(30, 37)[0]
    assert f"{left['from_km']} to {left['to_km']}" in new.checks("hand_back_uncovered")["all_clear"]
    new.take("hand_back_uncovered")
    old.through("authorise_movement end_movement")
    assert refusal(new.attempt("issue")) == (422, "GEN.35")
    new.take("hand_back_uncovered", restrictions="20 km/h").take("issue")
    assert [(r["text"], r["stretches"]) for r in old.seen()["restrictions"]] == [
        ("20 km/h", [left])
    ]


@WITH_HANDSIGNALLERS
def test_a_restriction_reaches_each_movement_over_it(fork, procedure):
    fork.twa().until("working").take("hand_back", restrictions="10 km/h").take("fulfil")
    job = fork.twa(procedure).until("working")
    assert "10 km/h" in job.checks("begin_transit")["restrictions"]
    assert refusal(job.attempt("begin_transit", movement="special", speed=11)) == (422, "GEN.37")
    job.take("begin_transit", movement="special", speed=10)
    assert "10 km/h" in job.seen()["cards"][0]["reminders"][0]


@WITH_HANDSIGNALLERS
def test_the_inner_and_outer_keep_their_distance_as_placed(fork, procedure):
    job = fork.twa(procedure, (20, 20.2)).until("issued" if procedure == "npr702" else "confirmed")
    inner, outer = (job.placement(f"{post}_handsignaller") for post in ("inner", "outer"))
    accepted(job.try_placing(outer, seen=fork.km(16.9)))
    response = job.try_placing(inner, seen=fork.km(19.399))
    assert refusal(response) == (422, "GEN.39")
    assert f"at {fork.km(19.4)} km" in response.json()["detail"]
    accepted(job.try_placing(inner, seen=fork.km(19.4)))


def test_help_comes_from_the_side_that_the_crew_was_told_and_is_another_train(fork):
    other_way = "decreasing" if fork.way == "increasing" else "increasing"
    report = fork.report(39, 39.2).take("secure", assistance_direction=other_way).take("protect")
    assert refusal(report.attempt("advise_assistance")) == (422, "NPR720.W6")
    report.take("secure", assistance_direction=fork.way)
    assert refusal(report.attempt("advise_assistance", assisting_traffic="7k40")) == (
        422,
        "NPR720.W6",
    )
    report.take("advise_assistance")


def test_a_reports_length_may_come_with_its_unit(db):
    assert accepted(try_reporting(Valley().staffed(), length_m="2400 m"))["length_m"] == 2400


class FastAndSlow(Line):
    sheet = """kind,name,track,km,to_km,direction,type,line,controlled_by
track,Fast,,0,60,increasing,,Coast,
track,Slow,,0,60,increasing,,Coast,
panel,West,,0,50,,,Coast,Central
panel,East,,50,60,,,Coast,Outer
signal,F10,Fast,10,,increasing,controlled,,
signal,F12,Fast,12,,increasing,controlled,,
signal,L10,Slow,10,,increasing,controlled,,
signal,L12,Slow,12,,increasing,controlled,,
"""


def test_a_transit_on_one_line_does_not_open_the_line_beside_it(db):
    both = stretch("Fast", "10.7", "10.9") + stretch("Slow", "10.7", "10.9")
    twa = FastAndSlow().staffed().job(between=("F10", "F12"), worksites=both).until("working")
    assert refusal(twa.attempt("begin_transit", track="Loop"))[0] == 422
    cards = str(twa.take("begin_transit", track="Slow").seen()["cards"])
    assert ("L10 cleared" in cards, "F10 cleared" in cards) == (True, False)
