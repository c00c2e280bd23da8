"""GEN.5: what an entry holds, and that the entries alone give the authority."""

import pytest

from authorities.models import Authority
from authorities.workflow.replay import replay, replaying
from records.chain import FaultError
from records.ledger import entries_of
from records.reading import check_live


def test_an_entry_says_who_where_on_what_and_all_that_was_said(job):
    body = job.body("confirm")
    device = {"Fourfoot_Device": "Panel PC 2", "Fourfoot_Device_Time": "2031-01-01T00:00:00Z"}
    job.send("confirm", body, **device)
    entry = job.record[-1]
    assert (entry["command"], entry["actor"], entry["outcome"]) == (
        "confirm",
        "signaller",
        "accepted",
    )
    assert (
        entry["detail"].items()
        >= {
            "role": "signaller",
            "desk": "West",
            "device": "Panel PC 2",
            "device_time": "2031-01-01T00:00:00Z",
            "said": body,
            "rulebook": "NPR 702",
            "network_version": 1,
        }.items()
    )
    assert [check["id"] for check in entry["detail"]["checks"]] == list(body["checks"])
    assert entry["previous"] == job.record[-2]["hash"]


def test_a_refusal_is_kept_and_what_the_step_had_begun_is_not(line, job):
    job.attempt("confirm", last_traffic_km="9")
    assert job.record[-1]["detail"]["said"]["last_traffic_km"] == "9"
    assert not line.network.held_track.exists()


def test_replaying_the_entries_gives_the_stored_authority_after_every_step(job):
    life = (
        "confirm acknowledge authorise issue place_all start_work sign_on report_clear "
        "begin_transit end_transit sign_off suspend acknowledge_suspension request_reinstatement "
        "reinstate hand_back hand_over accept_handover endorse_handover fulfil note_fulfilment"
    )
    for name in life.split():
        job.place_all() if name == "place_all" else job.take(name)
        job.attempt("issue", "auditor")
        stored = Authority.objects.get()
        assert replay(entries_of(job.number)) == {**stored.snapshot(), "spells": stored.spells}
        assert list(Authority.objects.snapshots()) == [replay(entries_of(job.number))]


def test_an_authority_changed_behind_its_record_is_found(job):
    job.until("issued")
    Authority.objects.update(state="working")
    with pytest.raises(FaultError, match=f"{job.number} entry 5: .* from its record in: state"):
        check_live(through=replaying)
