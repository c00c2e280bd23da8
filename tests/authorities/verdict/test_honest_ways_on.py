"""GEN.38: whatever has happened, the truth can be entered and the job can go on."""

from datetime import timedelta
from urllib.parse import urlencode

import pytest
from django.urls import reverse
from django.utils import timezone

from authorities.commands import worker_sign_on
from authorities.forms.times import as_typed
from authorities.models import Authority
from people.roles import Role
from tests.support.fork import TWAS, are_clear, is_green
from tests.support.line import accepted, assert_record_sound, refusal
from tests.support.pages import signed_in
from tests.support.valley import Valley

REDUCED = {"accepted_warnings": ["reduced_distance"]}
EVERY = [*TWAS, "npr701"]


def job_under(fork, procedure, site=(10.7, 10.9), **more):
    limits = (site[0] - 0.6, site[1] + 0.6)
    return (
        fork.toa(limits, site, **more)
        if procedure == "npr701"
        else fork.twa(procedure, site, **more)
    )


def spare_codes(who):
    return signed_in(who).get("/account/").context["spare_codes"]


@pytest.mark.parametrize("procedure", EVERY)
def test_a_holder_who_never_saw_the_release_code_uses_a_spare_one(fork, procedure):
    first, *others = spare_codes("officer")
    job = job_under(fork, procedure).until("working")
    assert refusal(job.relay("hand_back", release_code=spare_codes("relief")[0])) == (422, "GEN.9")
    accepted(job.relay("hand_over", release_code=first))
    assert spare_codes("officer")[:4] == others
    elsewhere = fork.twa(site=(40.7, 40.9)).until("working")
    assert refusal(elsewhere.relay("hand_back", release_code=first)) == (422, "GEN.9")
    assert accepted(job.relay("hand_back", release_code=first))["state"] == "handed_back"


def test_with_no_spare_code_a_supervisor_reads_them_a_new_one(fork):
    fork.add("supervisor", Role.SUPERVISOR)
    job = fork.twa().until("working")
    assert "release_code" not in job.seen("supervisor")
    code = job.take("renew_release_code").seen("supervisor")["release_code"]
    assert "release_code" not in job.seen("signaller")
    assert code in signed_in("supervisor").get(f"/authorities/{job.number}/").text
    job.through("hand_over accept_handover endorse_handover")
    assert "release_code" not in job.seen("supervisor")


def test_a_workgroups_officer_joins_and_releases_their_lock_by_voice(fork):
    job = fork.twa("np04").until("working")
    page = signed_in("signaller").get(f"/authorities/{job.number}/", {"relayed_for": "relief"})
    assert "relief: Ask to join" in page.text
    place = {"track": "Main", "km": fork.km(10.8), "lock": "L2", "relayed_for": "relief"}
    accepted(job.send("join_workgroup", place, "signaller"))
    job.take("admit_workgroup")
    said = job.body("release_lock", "relief", relayed_for="relief")
    accepted(
        job.send("release_lock", said | {"release_code": spare_codes("relief")[0]}, "signaller")
    )


@pytest.mark.parametrize("placed", [0, 1, "all"])
def test_under_anpr_702_a_train_is_passed_while_the_protection_is_going_out(fork, placed):
    job = fork.twa("anpr702", (20, 20.2)).until("protected" if placed == "all" else "confirmed")
    if placed == 1:
        accepted(job.try_placing(job.placement("outer_handsignaller")))
    was = job.state
    job.take("begin_transit")
    assert ("track_signals_back" in job.checks("end_transit")) == bool(placed)
    assert job.take("end_transit").state == was
    assert not is_green(job)


def test_a_reinstated_anpr_702_authority_is_protected_before_it_is_issued(fork):
    job = fork.sign_on(fork.twa("anpr702").until("working"), 10.8).take("report_clear")
    job.through("suspend acknowledge_suspension request_reinstatement reinstate")
    assert (job.state, refusal(job.attempt("issue"))) == ("confirmed", (409, "ANPR702.W5"))
    assert are_clear(job.through("begin_transit end_transit")) == [True]
    assert is_green(job.until("working"))


@pytest.mark.parametrize("procedure", ["npr702", "anpr702"])
def test_the_outer_passes_a_following_train_and_the_inner_holds_it(fork, procedure):
    job = fork.twa(procedure, (15, 15.2)).until("working").take("begin_transit")
    outer, inner = (job.placement(f"{post}_handsignaller")["id"] for post in ("outer", "inner"))
    for name in ("announce_following", "end_transit"):
        cards = {card["placement"]: str(card["steps"]) for card in job.take(name).seen()["cards"]}
        assert "4M25. Pass it" in cards[outer]
        assert "4M25. Let it go no further" in cards[inner]


def test_the_outer_holds_a_following_train_that_a_neighbour_has_not_cleared(fork):
    fork.toa((18, 22), (20, 20.2), who="relief").until("working")
    job = fork.twa(site=(15, 15.2)).until("working")
    job.through("clear_movement begin_transit announce_following")
    assert "Pass it" not in str(job.seen()["cards"])


@pytest.mark.parametrize("procedure", ["npr702", "anpr702", "npr701"])
def test_a_wrong_kilometre_is_put_right_beside_the_first_entry(fork, procedure):
    job = job_under(fork, procedure, (13.5, 13.7), **REDUCED).until("working")
    item = "worksite_marker" if procedure == "npr701" else "inner_handsignaller"
    id_ = next(
        p["id"] for p in job.placements().values() if (p["item"], p["facing"]) == (item, fork.way)
    )
    outside = job.attempt("correct_placement", placement=id_, seen=fork.km(13.2))
    assert refusal(outside) == (422, "GEN.38")
    job.take("correct_placement", placement=id_, seen=fork.km(12.9))
    assert (job.seen()["progress"]["placed"][id_]["km"], is_green(job)) == (fork.km(12.9), True)


def test_a_report_with_a_wrong_place_gets_a_plan_and_is_protected_afresh(fork):
    report = fork.report(111, 111.2)
    assert "{" not in str(Authority.objects.get(number=report.number).facts())
    work = fork.twa().until("working")
    report.take("protect").take("correct_report", **fork.spans(11, 11.2)[0])
    assert (report.state, bool(report.seen()["plan"])) == ("reported", True)
    assert report.take("protect").blocks() == {"S10": True}
    assert refusal(work.attempt("begin_transit")) == (422, "NPR720.W1")
    wrong = report.attempt("correct_report", stretch=2, **fork.spans(11, 11.2)[0])
    assert wrong.status_code == 422
    assert_record_sound()


def test_the_disabled_trains_own_crew_does_not_read_back_the_advice(fork):
    report = fork.report(39, 39.2).until("advised")
    assert refusal(report.attempt("acknowledge_advice", "crew")) == (403, "NPR720.W7")
    report.take("secure", "other_crew")
    assert refusal(report.attempt("acknowledge_advice")) == (403, "NPR720.W7")
    report.take("acknowledge_advice", "crew")


def test_help_that_a_toa_has_cleared_is_told_how_it_passes_the_shared_signal(fork):
    fork.toa((31, 38), (37, 37.2)).until("working")
    report = fork.report(39, 39.2).until("assisting").take("clear_movement")
    assert "Only 0L01 is cleared to pass it" in str(report.checks("admit_assistance"))


@pytest.mark.parametrize("procedure", ["npr702", "npr701"])
def test_each_leg_of_a_junction_names_its_own_signals(fork, procedure):
    legs = {"worksites": fork.spans(60, 60.3) + fork.spans(60, 60.2, "Branch")}
    legs |= {"limits": legs["worksites"]} if procedure == "npr701" else {}
    said = fork.wording(procedure=procedure, **legs, designation="Level 3")
    said["accepted_warnings"] = ["worksites_merged"]

    def asked(*names):
        return fork.post("officer", "authorities/", {**said, "between": names})

    assert refusal(asked("S50", "S70"))[0] == 422
    assert refusal(asked("S50", "S70", "B70", "S5", "S10"))[0] == 400
    assert accepted(asked("S50", "S70", "B70"))["designation"] == "Level 3"


def test_the_desk_confirms_the_officers_designation(fork):
    assert "(Level 3)" in fork.twa(designation="Level 3").checks("confirm")["officer"]


def test_anpr_702_points_may_be_isolated_in_place_of_being_clipped(fork):
    job = fork.twa("anpr702", (60.3, 60.5), track="Branch", clipped_points=["P1"])
    clip = job.until("confirmed").placement("points_clip")
    assert "or disabled or isolated" in str(job.action("place", placement=clip["id"]))
    made = accepted(job.try_placing(clip, secured_by="isolated"))["progress"]["placed"]
    assert made[clip["id"]]["held_by"] == "isolated"


@pytest.mark.parametrize("procedure", EVERY)
def test_a_worker_who_is_left_signed_on_gets_an_entry_and_is_told(fork, procedure):
    job = fork.sign_on(job_under(fork, procedure).until("working"), 10.8)
    job.through("report_clear hand_back")
    assert [e["detail"]["said"] for e in job.record if e["command"] == "sign_off"] == [
        {"worker": "Welders"}
    ]
    stored = Authority.objects.get(number=job.number)
    own = {"name": "Welders", "own": worker_sign_on.secret_of_worker(stored, "Welders")}
    link = reverse("sign-on", args=[job.number, worker_sign_on.secret_of(stored)])
    phone = signed_in("crew").get(link, own).text
    assert ("is signed off" in phone, "Ask again" in phone) == (True, False)


def test_a_half_staff_that_a_joint_toa_needs_is_passed_on(db):
    line, limits = Valley().staffed(), ("10", "14")
    first = line.job("Branch", "11.2", "11.3", limits).until("authorised")
    first.take("advise", half_staffs=["Ridge"]).until("issued").take("take_half_staff")
    second = line.job("Branch", "12.6", "12.7", limits, who="relief")
    second.take("agree_joint").until("working")
    assert "Ridge STAYS out" in str(first.until("working").checks("hand_back"))
    assert "half_staffs" not in first.take("hand_back").checks("fulfil")
    assert "is back: Ridge" in second.checks("hand_back")["half_staffs"]


def test_a_live_paper_authority_claims_all_its_track_until_it_is_entered(fork):
    clashing = fork.twa(site=(10.7, 10.9)).until("confirmed")
    paper = fork.wording(procedure="npr701", paper="17", officer="relief", stands="live")
    paper |= {"limits": fork.spans(10, 25)}
    assert refusal(fork.post("signaller", "late-entries/", paper))[0] == 409
    clashing.take("decline")
    for procedure in EVERY:
        job = job_under(fork, procedure, (20, 20.2))
        assert refusal(job.attempt("confirm")) == (409, "GEN.40")
    assert "Paper form 17" in signed_in("signaller").get("/").text
    paper |= {"stands": "fulfilled", "happened": timezone.now().isoformat(), "restrictions": "nil"}
    paper["checks"] = dict.fromkeys(("limits", "all_clear", "unblocked"), True)
    accepted(fork.post("signaller", "late-entries/", paper))
    assert is_green(job.until("working"))


def test_a_report_near_the_edge_of_the_map_keeps_what_fits(fork):
    plan = fork.report(2, 2.2).seen()["plan"]
    assert [p["km"] for p in plan["approaches"][0]["placements"]] == [fork.km(1.5)]
    assert [warning["code"] for warning in plan["warnings"]] == ["past_map_edge"]


def test_a_card_and_the_drawing_give_the_place_where_it_really_stands(fork):
    job = fork.twa(site=(13.5, 13.7), **REDUCED).until("working")
    job.take(
        "correct_placement",
        placement=job.placement("inner_handsignaller")["id"],
        seen=fork.km(12.9),
    )
    assert f"Main {fork.km(12.9)} km" in job.seen()["cards"][-1]["steps"][0]
    (drawing,) = signed_in("officer").get(f"/authorities/{job.number}/").context["drawings"]
    assert ("600 m out" in drawing, "OPEN" in drawing) == (True, False)
    job.take("begin_transit")
    assert "OPEN" in signed_in("officer").get(f"/authorities/{job.number}/").context["drawings"][0]


def test_help_is_not_let_in_if_the_crew_has_since_been_told_the_other_side(fork):
    report = fork.report(39, 39.2).until("assisting")
    back = "decreasing" if fork.way == "increasing" else "increasing"
    report.take("secure", assistance_direction=back)
    assert refusal(report.attempt("admit_assistance")) == (422, "NPR720.W6")
    assert "not as the crew was first told" in report.seen("crew")["instructions"][0]
    report.take("secure", assistance_direction=fork.way).take("admit_assistance")
    second = fork.report(35, 35.2, traffic="8K10")
    assert f"0L01, for which {report.number}" in str(second.checks("protect"))


def test_a_desk_takes_a_request_by_voice_at_its_page(fork):
    desk, site = signed_in("signaller"), fork.spans(10.7, 10.9)[0]
    address = f"/request/?{urlencode({'on': f'anpr702:{fork.network.pk}', 'plan': 1, **site})}"
    form = desk.get(address).context
    said = {question.name: question.value for question in form["questions"]}
    said |= as_typed("ends", timezone.now() + timedelta(hours=2), fork.network.zone)
    said |= {"relayed_for": "officer", "work": "Welding", "contact": "Radio", "location": "Gate"}
    answer = desk.post(address, said | {"seen": form["seen"], "key": "k", "landmark": "S10"})
    assert answer.status_code == 302
    assert Authority.objects.get().holder.username == "officer"


def test_a_desk_gets_a_status_and_no_order(fork):
    job = fork.twa().until("working").take("begin_transit")
    assert job.seen("signaller")["verdict"]["text"] == "Traffic passing"


def test_nothing_is_placed_twice_once_all_of_the_protection_is_out(fork):
    job = fork.twa().until("working")
    again = job.try_placing(job.placement("signal_at_stop"))
    assert "All of the protection is in place" in again.json()["detail"]
