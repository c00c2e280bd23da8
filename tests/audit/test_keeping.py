"""What the worker does for the record, and what else goes into it."""

import json
from datetime import UTC, datetime, timedelta
from http.server import BaseHTTPRequestHandler, HTTPServer
from ipaddress import ip_network
from threading import Thread

import pytest
import time_machine
from django.test import Client
from django.utils import timezone

from audit import verification
from authorities import tasks
from authorities.alarms.desk_alarms import heard_by
from people.models import User
from people.roles import Role
from records.exports import earlier_in
from records.ledger import entries_of
from records.models import Inspection, Seal
from records.sealing import seal
from tests.support.forcing import force
from tests.support.pages import signed_in


def titles_heard_by(name):
    return [alarm.title for alarm in heard_by(User.objects.get(username=name))]


def test_the_record_is_verified_once_a_night_and_a_fault_raises_an_alarm(line, job):
    line.add("supervisor", Role.SUPERVISOR)
    # 01:00 in Sydney.
    with time_machine.travel(datetime(2040, 6, 1, 15, tzinfo=UTC)) as clock:
        tasks.seal_and_index()
        counts = []
        for hours in (0, 1.1, 1, 12):
            clock.shift(timedelta(hours=hours))
            tasks.nightly()
            counts.append(Inspection.objects.count())
        assert (counts, titles_heard_by("supervisor")) == ([0, 1, 1, 1], [])
        assert "The whole record verified" in signed_in("auditor").get("/audit/").text
        force("UPDATE authorities_authority SET state = 'issued'")
        clock.shift(timedelta(hours=12))
        tasks.nightly()
        assert job.number in Inspection.objects.last().fault
        for who in ("supervisor", "controller"):
            assert titles_heard_by(who) == ["The record does not verify"]
        assert "did not verify" in signed_in("auditor").get("/audit/").text


def test_a_record_that_cannot_be_sealed_raises_one_alarm(line):
    tasks.seal_and_index()
    force("DELETE FROM records_seal")
    tasks.seal_and_index()
    tasks.seal_and_index()
    assert titles_heard_by("controller") == ["The record cannot be sealed"]
    text = signed_in("auditor").get("/audit/").text
    assert "Sealing is late" in text
    assert "not yet searchable" in text


def test_checkpoints_reach_a_folder_once_it_is_there(job, settings, tmp_path):
    settings.CHECKPOINT_FOLDER = folder = tmp_path / "witness"
    seal()
    tasks.send_checkpoints()
    assert "not reaching the folder" in signed_in("auditor").get("/audit/").text
    folder.mkdir()
    for step in ("confirm", "acknowledge"):
        job.take(step)
        seal()
        tasks.send_checkpoints()
    assert [one.number for one in earlier_in([folder])] == [1, 2, 3, 4]
    assert verification.verify_live(earlier=earlier_in([folder])).last.number == 4


@pytest.fixture
def webhook(settings):
    class Hook(BaseHTTPRequestHandler):
        statuses, bodies = [500, 204], []

        def do_POST(self):
            self.bodies.append(self.rfile.read(int(self.headers["Content-Length"])))
            self.send_response(self.statuses.pop(0))
            self.end_headers()

    with HTTPServer(("127.0.0.1", 0), Hook) as server:
        Thread(target=server.serve_forever, args=[0.01]).start()
        settings.CHECKPOINT_WEBHOOK = f"http://127.0.0.1:{server.server_port}/"
        yield Hook.bodies
        server.shutdown()


def test_checkpoints_reach_a_webhook_that_a_setting_allows(line, webhook, settings):
    seal()
    tasks.send_checkpoints()
    assert (webhook, "cannot be reached" in verification.witnesses()[0].trouble) == ([], True)
    settings.PRIVATE_NETWORKS = [ip_network("127.0.0.1")]
    troubles = []
    for _ in range(3):
        tasks.send_checkpoints()
        troubles.append(verification.witnesses()[0].trouble)
    assert troubles == ["The webhook answered 500.", "", ""]
    assert list(map(json.loads, webhook)) == [Seal.objects.get().document] * 2


def test_people_desks_and_versions_are_entries_too(line):
    user = line.add("night", Role.SIGNALLER)
    user.set_password("long enough")
    user.save()
    line.relieve("West", "night")
    client, started = Client(), timezone.now()
    for name, password in (("nobody", "x"), ("night", "wrong"), ("night", "long enough")):
        client.post("/sign-in/", {"username": name, "password": password})
    client.post("/sign-out/")
    entries = entries_of(line.network.chain)
    assert list(entries.filter(at__gte=started).values_list("command", "outcome", "actor")) == [
        ("sign_in", "refused", "night"),
        ("sign_in", "accepted", "night"),
        ("sign_out", "accepted", "night"),
    ]
    commands = set(entries.values_list("command", flat=True))
    assert commands >= {"import_network", "appoint", "give_competencies", "desk_accept_handover"}
    assert "long enough" not in str(list(entries.values_list("detail")))
