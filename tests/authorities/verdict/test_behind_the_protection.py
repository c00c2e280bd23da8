"""Traffic that has come past a barrier, or round one, is not forgotten."""

import pytest

from authorities.commands.network_import import import_network
from tests.support.fork import TWAS, is_green, reasons
from tests.support.line import Line, accepted, assets_of, refusal


def test_a_train_is_passed_under_the_old_authority_until_its_replacement_is_issued(fork):
    old = fork.twa("anpr702", (20, 20.2)).until("working")
    new = fork.twa("anpr702", (20, 20.4), replaces=old.number).until("protected")
    assert refusal(new.attempt("begin_transit")) == (422, "GEN.24")
    old.take("begin_transit")
    assert new.seen()["cards"] == old.seen()["cards"]
    assert "for 4M23 alone" in str(new.seen()["cards"])


def test_an_authority_that_is_issued_while_its_replacement_passes_a_train_waits(fork):
    old = fork.twa("anpr702", (20, 20.2)).until("protected")
    fork.twa("anpr702", (20, 20.4), replaces=old.number).until("confirmed").take("begin_transit")
    assert refusal(old.take("issue").attempt("start_work")) == (422, "GEN.12")


@pytest.mark.parametrize("procedure", ["anpr702", "np04"])
def test_dropping_a_replacement_does_not_say_that_the_first_gang_has_left(fork, procedure):
    old = fork.twa(procedure, (20, 20.2)).until("working")
    checks = (
        fork.twa(procedure, (20, 20.4), replaces=old.number).until("protected").checks("cancel")
    )
    for id_ in ("workers_clear", "equipment_clear", "track_safe"):
        assert f"apart from the work under {old.number}" in checks[id_]


def test_a_train_that_failed_behind_a_toas_signal_is_restrained_and_then_awaited(fork):
    report = fork.report(14, 14.2).until("protected")
    toa = fork.toa((15, 19), (17, 17.2))
    assert f"What {report.number} reports is restrained" in str(toa.checks("confirm"))
    assert is_green(toa.until("working"))
    report.take("clear")
    assert "7K40 is not yet reported past" in reasons(toa)


def test_a_vehicle_that_may_leave_its_toa_is_open_for_one_confirmed_beyond_it(fork):
    first = fork.toa((13, 15), (14, 14.1)).until("working").take("authorise_movement")
    later = fork.toa((17, 19), (18, 18.1), who="relief").until("issued")
    first.take("end_movement", stands="outside")
    assert "4M23" in reasons(later)


def test_last_traffic_inside_the_protection_on_a_two_way_track_must_be_seen_to_leave(db):
    job = (
        Line()
        .staffed()
        .job("Single", "10.7", "10.9", ("S10", "S12"), accepted_warnings=["no_clearance_signal"])
    )
    job.take("confirm", last_traffic_km="11.1").until("issued").place_all()
    (check,) = (c for c in job.action("start_work")["checks"] if c["id"] == "last_traffic_gone")
    assert "4M21 was inside the protection, at Single 11.100 km" in check["text"]


def test_a_new_way_into_a_toas_limits_ends_the_green_though_its_markers_stand(fork):
    toa = fork.toa((15, 19), (17, 17.2)).until("working")
    ends = ",".join(sorted((fork.km(4), fork.km(14)), key=float))
    spur = [
        f"track,Spur,,{ends},{fork.way}",
        f"points,P2,Spur,{fork.km(14)},{fork.km(14)},{fork.way},,Main",
    ]
    import_network("Fork", assets_of(fork.sheet_of(fork.rows() + spur)), fork.procedures, "UTC")
    assert "Nothing stops traffic that comes from Spur" in reasons(toa)


@pytest.mark.parametrize("procedure", ["npr702", "anpr702"])
def test_a_closure_short_of_the_next_signal_stops_a_transit(fork, procedure):
    job = fork.twa(procedure).until("working").take("begin_transit")
    closing = {"network": "Fork", "closed": True}
    accepted(fork.post("signaller", "restrictions/", closing | fork.spans(12.1, 12.2)[0]))
    assert "STOP" not in {card["steps"][0][:4] for card in job.seen()["cards"]}
    accepted(fork.post("signaller", "restrictions/", closing | fork.spans(11.5, 11.6)[0]))
    assert {card["steps"][0][:4] for card in job.seen()["cards"]} == {"STOP"}
    assert refusal(job.take("withdraw_transit").attempt("begin_transit")) == (422, "GEN.37")


@pytest.mark.parametrize("procedure", TWAS)
def test_a_relief_is_told_of_traffic_that_may_still_come(fork, procedure):
    toa = fork.toa((11.5, 20), (18, 18.2), who="relief").until("working")
    fork.twa(procedure).until("working").take("clear_movement")
    toa.take("hand_over", to="ganger")
    assert "may still come: 4M23" in toa.checks("accept_handover", "ganger")["movements"]


def test_a_toa_is_handed_back_with_the_traffic_that_was_stabled_there(fork):
    toa = fork.toa((10, 14), (10.7, 10.9), stabled=fork.spans(13, 13.2)).until("working")
    assert "except what was restrained or stabled" in toa.checks("hand_back")["traffic_clear"]
