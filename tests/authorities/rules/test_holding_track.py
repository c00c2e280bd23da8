"""GEN.10 and GEN.11: the rule, the constraint behind it, and new network versions."""

from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
from django.db import IntegrityError, connection, transaction

from authorities.commands.network_import import import_network
from authorities.exceptions import ConflictError
from authorities.models import Authority, HeldTrack
from authorities.rules import holding
from tests.support.line import SHEET, Line, assets_of, refusal

CROWD = 20


def test_a_twa_holds_its_worksite_and_its_approach_from_the_confirmation(line, job):
    second = line.job()
    assert not HeldTrack.objects.exists()
    job.take("confirm")
    assert [str(held) for held in HeldTrack.objects.all()] == ["Down 10.000 to 10.900 km"]
    response = second.attempt("confirm")
    assert refusal(response) == (409, "GEN.11")
    assert job.number in response.json()["detail"]
    job.until("handed_back")
    assert refusal(second.attempt("confirm")) == (409, "GEN.11")
    job.take("fulfil")
    second.take("confirm")


@pytest.mark.parametrize(("to_km", "status"), [("11.999", 200), ("12.000", 409)])
def test_one_shared_metre_is_a_clash(line, to_km, status):
    line.job("Down", "12.7", "12.9", ["D12", "D14"]).take("confirm")
    assert line.job("Down", "10.7", to_km, ["D10", "D14"]).attempt("confirm").status_code == status


@pytest.mark.parametrize("ending", ["decline", "cancel"])
def test_ending_early_frees_the_track(line, job, ending):
    job.take("confirm").take(ending)
    line.job().take("confirm")


def test_the_constraint_has_room_for_joint_occupancy_and_nothing_more(line):
    def hold(berth, is_joint):
        authority = Authority.objects.get(number=line.job().number)
        where = {
            "network": line.network,
            "track": "Down",
            "metres": (0, 10),
            "lineage": authority.pk,
        }
        with transaction.atomic():
            authority.held_track.create(berth=berth, is_joint=is_joint, **where)

    hold("twa", False)
    for berth, is_joint in [("twa", True), ("toa_1", False), ("toa_3", True)]:
        with pytest.raises(IntegrityError):
            hold(berth, is_joint)
    hold("toa_1", True)
    hold("toa_2", True)
    with pytest.raises(IntegrityError):
        hold("toa_2", True)


def all_at_once(sends):
    start = Barrier(len(sends))

    def send(one):
        try:
            start.wait()
            return one().status_code
        finally:
            connection.close()

    with ThreadPoolExecutor(len(sends)) as threads:
        return sorted(threads.map(send, sends))


def confirm_a_crowd():
    line = Line().staffed()
    jobs = [line.job(to_km=f"10.{800 + n}") for n in range(CROWD)]
    bodies = {job: job.body("confirm") for job in jobs}
    return all_at_once([lambda j=j: j.send("confirm", bodies[j], If_Match="1") for j in jobs])


@pytest.mark.parametrize("is_checked", [True, False], ids=["with the check", "constraint alone"])
def test_twenty_clashing_confirmations_leave_one_holder(transactional_db, monkeypatch, is_checked):
    if not is_checked:
        monkeypatch.setattr(holding, "require_track_free", lambda authority: None)
    assert confirm_a_crowd() == [200] + [409] * (CROWD - 1)
    assert Authority.objects.filter(state="confirmed").count() == HeldTrack.objects.count() == 1


@pytest.fixture
def no_constraints(transactional_db):
    with connection.schema_editor() as editor:
        for constraint in HeldTrack._meta.constraints:
            editor.remove_constraint(HeldTrack, constraint)
    yield
    HeldTrack.objects.all().delete()
    with connection.schema_editor() as editor:
        for constraint in HeldTrack._meta.constraints:
            editor.add_constraint(HeldTrack, constraint)


def test_the_check_and_its_locks_alone_leave_one_holder(no_constraints):
    assert confirm_a_crowd().count(200) == 1


def test_with_neither_barrier_the_same_race_leaves_many(no_constraints, monkeypatch):
    monkeypatch.setattr(holding, "require_track_free", lambda authority: None)
    assert confirm_a_crowd().count(200) == CROWD


def test_one_step_sent_many_times_at_once_is_taken_once(transactional_db):
    job = Line().staffed().job()
    body = job.body("confirm")
    same_key = [lambda: job.send("confirm", body, If_Match="1", Idempotency_Key="k")] * 8
    assert all_at_once(same_key) == [200] * 8
    body = job.body("acknowledge")
    assert (
        all_at_once([lambda: job.send("acknowledge", body, If_Match="2")] * 8) == [200] + [412] * 7
    )
    assert [e["command"] for e in job.record if e["outcome"] == "accepted"] == [
        "request",
        "confirm",
        "acknowledge",
    ]


def reimport(old, new):
    return import_network("Coast", assets_of(SHEET.replace(old, new)), ["npr702"], "UTC")


@pytest.mark.parametrize(
    ("old", "new"), [("Down", "Down Main"), ("D10,Down,10,", "D10,Down,9.9,"), ("West", "Western")]
)
def test_a_new_version_cannot_pull_track_from_under_an_authority(line, job, old, new):
    job.take("confirm")
    with pytest.raises(ConflictError, match=job.number):
        reimport(old, new)
    assert line.network.versions.count() == 1


def test_an_authority_keeps_its_version_and_its_track_across_an_import(line, job):
    job.take("confirm")
    assert reimport("Mill Road", "Mill Lane").number == 2
    assert refusal(line.job().attempt("confirm")) == (409, "GEN.11")
    assert job.until("fulfilled").seen()["network_version"] == 1


def test_a_request_whose_protection_a_new_version_changes_is_not_confirmed(job):
    reimport("D10,Down,10,", "D10,Down,9.9,")
    assert refusal(job.attempt("confirm")) == (422, "GEN.P8")
