"""Nobody is left green, and no card passes a train, when a job does not go as it began."""

import pytest
from django.utils import timezone

from authorities.alarms.desk_alarms import heard_by
from authorities.commands.network_import import import_network
from people.models import User
from people.roles import Role
from tests.support.fork import are_clear, is_green, reasons
from tests.support.line import Line, accepted, assets_of, refusal
from tests.support.reports import reported

SUSPENDING = "request_suspension suspend acknowledge_suspension"


def all_stop(job):
    return {card["steps"][0][:4] for card in job.seen()["cards"]} == {"STOP"}


def gang_standing_clear(fork, at=18):
    toa = fork.toa((11.5, 20), (at, at + 0.2), who="relief").until("working")
    return fork.sign_on(toa, at + 0.1).take("report_clear")


def report_obstruction(fork, start, end, **more):
    said = {"network": fork.name, "procedure": "npr720", "cause": "obstruction", **more}
    said["worksites"] = fork.spans(start, end)
    return accepted(fork.post("crew", "authorities/", said))["number"]


def test_withdrawing_a_clearance_does_not_call_back_traffic_that_was_let_in(fork):
    toa = fork.toa((31, 38), (37, 37.2)).until("working")
    fork.sign_on(toa, 37.1).take("report_clear")
    report = fork.report(39, 39.2).until("assisting")
    report.through("clear_movement admit_assistance withdraw_clearance restore_blocking")
    assert not is_green(toa)
    assert are_clear(toa) == [True]


@pytest.mark.parametrize("procedure", ["npr702", "np04"])
def test_a_holder_gets_back_to_work_while_the_neighbour_is_suspended(fork, procedure):
    toa, twa = gang_standing_clear(fork), fork.twa(procedure).until("working")
    twa.take("clear_movement", traffic="OR9").through(SUSPENDING)
    twa.take("withdraw_clearance", "relief")
    assert not is_green(toa)
    assert is_green(toa.take("report_movement_ended", traffic="OR9"))


def test_a_clearance_outlasts_the_replacement_of_its_authority(fork):
    toa, twa = gang_standing_clear(fork), fork.twa("np04", (10.3, 10.9)).until("working")
    twa.take("clear_movement", traffic="OR9").through(SUSPENDING)
    new = fork.twa("np04", (10.3, 11.0), replaces=twa.number)
    new.take("confirm", last_traffic="OR9", last_traffic_km=fork.km(11.3))
    new.take("acknowledge", last_traffic="OR9").until("issued")
    assert "OR9" in reasons(toa)


def test_an_emergency_among_those_who_cleared_a_train_stops_it(fork):
    toa = gang_standing_clear(fork, 11.6)
    twa = fork.twa().until("working").take("clear_movement").take("begin_transit")
    assert not all_stop(twa)
    toa.take("raise_emergency")
    assert all_stop(twa)


def test_an_emergency_on_a_replacement_stops_the_work_that_it_is_to_replace(fork):
    old = fork.twa().until("working")
    new = fork.twa(site=(10.7, 11), replaces=old.number).until("confirmed")
    new.take("raise_emergency", "signaller")
    assert not is_green(old)


def test_ending_an_authority_does_not_end_its_emergency_for_a_neighbour(fork):
    toa = fork.toa((10, 12), (11.6, 11.7), who="relief").until("working")
    twa = fork.twa().take("agree_joint").until("working").take("raise_emergency")
    assert refusal(twa.until("handed_back").attempt("fulfil")) == (422, "GEN.34")
    assert not is_green(toa)


def test_admitting_help_names_each_report_and_emergency_on_its_path(fork):
    toa = fork.toa((31, 38), (37, 37.2)).until("working")
    report = fork.report(39, 39.2).until("assisting").take("clear_movement")
    second = report_obstruction(fork, 34, 34.1)
    toa.take("raise_emergency")
    checks = str(report.checks("admit_assistance"))
    assert f"told of {second}" in checks
    assert f"emergency stands on {toa.number}" in checks


def test_an_automatic_signal_is_not_trusted_to_protect_an_obstruction(db):
    line = Line().staffed()
    line.add("crew", Role.CREW)
    twa = line.job("Down", "12.7", "12.9", ("D12", "D14")).until("working")
    reported(line, "Down", "14.3", "14.4", cause="obstruction", traffic=None, length_m=None)
    assert refusal(twa.attempt("begin_transit")) == (422, "NPR720.W1")


def test_the_driver_who_reports_an_obstruction_is_stopped_for_it_too(fork):
    twa = fork.twa().until("working").take("begin_transit")
    report_obstruction(fork, 11.4, 11.5, traffic="4M23")
    assert all_stop(twa)


def test_help_is_not_passed_toward_a_disabled_train_at_normal_speed(fork):
    twa = fork.twa().until("working")
    fork.report(11.4, 11.6).until("advised")
    fast = twa.attempt("begin_transit", traffic="0L01", movement="normal")
    assert refusal(fast) == (422, "NPR720.W7")
    twa.take("begin_transit", traffic="0L01", movement="caution")


def test_an_ending_from_paper_takes_a_shared_clip_out_of_place(fork):
    clipped = {"track": "Branch", "clipped_points": ["P1"]}
    first = fork.toa((60.1, 62), (61, 61.2), **clipped).until("working")
    second = fork.toa((62.1, 65), (63, 63.2), who="relief", **clipped).until("working")
    paper = {"paper": "17", "happened": timezone.now().isoformat(), "ending": "fulfilled"}
    paper |= {"restrictions": "none", "release_code": first.seen()["release_code"]}
    first.usual = first.usual | {"late_ending": ("signaller", paper)}
    first.take("late_ending")
    assert not is_green(second)


def test_an_empty_post_is_empty_for_the_replacement_too(fork):
    old = fork.twa("anpr702", (20, 20.2)).until("working")
    new = fork.twa("anpr702", (20, 20.4), replaces=old.number).until("protected")
    before = len(new.seen()["progress"]["placed"])
    old.take("report_not_in_place", placement=old.placement("inner_handsignaller")["id"])
    assert len(new.seen()["progress"]["placed"]) == before - 1


def test_an_authority_confirmed_during_a_transit_waits_for_that_train(fork):
    twa = fork.twa().until("working").take("begin_transit")
    toa = fork.toa((11.5, 20), (18, 18.2), who="relief").until("issued")
    twa.take("end_transit")
    assert "4M23" in reasons(toa)
    assert is_green(toa.take("report_movement_ended", traffic="4M23").until("working"))


def test_an_authority_confirmed_during_a_move_inside_waits_for_it(fork):
    twa = fork.twa("np04", (10.3, 11.9)).until("working").bring_in(fork.km(10.4))
    twa.take("move_inside", km=fork.km(11.85))
    toa = fork.toa((10, 12), (11.2, 11.3), who="relief").take("agree_joint", "officer")
    assert "not yet reported past" in reasons(toa.until("issued"))


def test_an_authority_confirmed_after_help_went_in_waits_for_it(fork):
    fork.report(39, 39.2).until("assisting").through("admit_assistance restore_blocking")
    assert "0L01" in reasons(fork.toa((31, 38), (37, 37.2)).until("issued"))


def test_a_panel_that_is_given_a_blocked_signal_is_told(db):
    line = Line().staffed()
    twa = line.job().until("working")
    sheet = line.sheet.replace("West,,0,50,", "West,,0,5,").replace("East,,50,", "East,,5,")
    import_network(line.name, assets_of(sheet), line.procedures, "UTC")
    (alarm,) = heard_by(User.objects.get(username="east_signaller"))
    assert (alarm.rule, "D10" in alarm.message, alarm.authority.number) == (
        "GEN.40",
        True,
        twa.number,
    )
