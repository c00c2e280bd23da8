"""Handover, suspension, cancelling, and what is left behind."""

import pytest

from tests.support.line import accepted, refusal


def test_the_first_officer_holds_it_until_the_desk_endorses(job):
    code = job.until("working").seen()["release_code"]
    job.take("hand_over")
    assert refusal(job.attempt("endorse_handover")) == (409, "GEN.20")
    job.take("accept_handover", contact="Channel 9")
    assert job.seen()["holder"] == "officer"
    assert refusal(job.attempt("hand_back", "relief")) == (403, "GEN.1")
    assert "release_code" not in job.seen("relief")
    seen = job.take("endorse_handover").seen("relief")
    assert (seen["holder"], seen["contact"]) == ("relief", "Channel 9")
    assert seen["release_code"] != code
    assert "release_code" not in job.seen("officer")
    assert refusal(job.attempt("hand_back")) == (403, "GEN.1")
    job.take("hand_back", "relief")


@pytest.mark.parametrize("to", ["officer", "auditor", "nobody"])
def test_a_handover_is_to_another_protection_officer(job, to):
    assert refusal(job.attempt("hand_over", to=to)) == (422, "GEN.20")


def test_blocking_stays_on_until_the_suspension_is_acknowledged_and_the_track_stays_held(line, job):
    assert job.until("working").take("request_suspension").take("suspend").seen()["blocks"]
    assert refusal(job.attempt("request_reinstatement")) == (409, "GEN.22")
    assert not job.take("acknowledge_suspension").seen()["blocks"]
    assert refusal(job.attempt("acknowledge_suspension")) == (409, "GEN.21")
    assert refusal(line.job().attempt("confirm")) == (409, "GEN.11")


def test_after_reinstatement_everything_is_placed_again(job):
    job.until("working").take("suspend").take("acknowledge_suspension").take(
        "request_reinstatement"
    )
    assert refusal(job.attempt("reinstate", last_traffic_km="10.2")) == (422, "GEN.22")
    seen = accepted(job.attempt("reinstate", last_traffic_km="12"))
    assert (seen["state"], len(seen["blocks"])) == ("issued", 1)
    assert refusal(job.attempt("start_work")) == (422, "NPR702.W9")
    job.until("fulfilled")


def test_the_desk_can_withdraw_its_request_for_a_suspension(job):
    assert refusal(job.until("working").attempt("withdraw_suspension")) == (409, "GEN.21")
    job.take("request_suspension").take("withdraw_suspension")
    assert "suspension" not in job.seen()["progress"]


def test_a_network_can_switch_suspension_off(line, job):
    line.network.allows_suspension = False
    line.network.save()
    assert refusal(job.until("working").attempt("suspend")) == (422, "GEN.21")


def test_the_desk_cannot_cancel_alone_once_people_may_be_on_the_track(line, job):
    job.until("issued")
    assert refusal(job.attempt("cancel", "signaller")) == (409, "GEN.23")
    assert refusal(job.attempt("cancel", checks={"workers_clear": False})) == (422, "GEN.3")
    assert job.take("cancel").state == "handed_back"
    assert refusal(job.attempt("fulfil")) == (409, "GEN.23")
    seen = accepted(job.attempt("cancel", "signaller"))
    assert (seen["state"], seen["blocks"]) == ("cancelled", [])
    line.job().take("confirm")


def test_the_network_controller_notes_the_fulfilment_with_its_restrictions(job):
    job.until("working").take("hand_back", restrictions="20 km/h").take("fulfil")
    assert "20 km/h" in job.action("note_fulfilment")["checks"][0]["text"]
    assert refusal(job.take("note_fulfilment").attempt("note_fulfilment")) == (409, "NPR702.W13")


def test_none_is_said_and_not_assumed(job):
    job.until("working")
    assert refusal(job.attempt("hand_back", restrictions=" ")) == (400, "GEN.19")
    assert accepted(job.attempt("hand_back", restrictions="None."))["restrictions"] == []


def test_a_restriction_shows_on_later_authorities_until_a_controller_lifts_it(line, job):
    job.until("working").take("suspend", restrictions="20 km/h").take("hand_back")
    assert any("20 km/h" in check["text"] for check in job.action("fulfil")["checks"])
    job.take("fulfil")
    later, elsewhere = line.job(), line.job("Up", "10.7", "10.9", ["U9", "U11"])
    assert [restriction["text"] for restriction in later.seen()["restrictions"]] == ["20 km/h"]
    assert elsewhere.seen()["restrictions"] == []
    assert refusal(job.attempt("lift_restriction", restriction=10**9)) == (422, "GEN.19")
    job.take("lift_restriction")
    assert later.seen()["restrictions"] == []


@pytest.mark.parametrize(
    "ending",
    [
        [("hand_back", None), ("fulfil", None)],
        [("suspend", None), ("acknowledge_suspension", None)],
        [("cancel", None), ("cancel", "signaller")],
    ],
)
def test_a_block_that_another_authority_needs_stays_on(line, job, ending):
    (giving_up, _), (taking_off, who) = ending
    job.until("working").take(giving_up)
    unblocking = job.body(taking_off, who)
    assert any(id_.startswith("unblocked_") for id_ in unblocking["checks"])
    other = line.job("Down", "12.7", "12.9", ["D12", "D14"], affected_signals=["D10"])
    other.until("issued")
    assert refusal(job.send(taking_off, unblocking, who)) == (422, "GEN.14")
    job.take(taking_off, who)
    assert "D10" in [block["signal"] for block in other.seen()["blocks"]]
