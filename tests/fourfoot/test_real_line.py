"""The documented commands, a real server and a real line, from the import to the audit."""

import time
from datetime import UTC, datetime, timedelta

import pytest

from fourfoot.runtime.locks import wait_for
from tests.serving import PATIENCE, connect, fourfoot, serving
from tests.shared import shared_file
from tests.support.served_line import ServedLine


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return tmp_path_factory.mktemp("data")


@pytest.fixture(scope="module")
def line(data):
    sheet = shared_file("data/sncf-930000.csv")
    naming = ("--name", "930000", "--procedures", "npr702", "--timezone", "Europe/Paris")
    assert fourfoot("network", "import", sheet, *naming, data=data).returncode == 0
    with serving(data) as served:
        yield ServedLine(served.url, data, "930000")


def test_a_whole_life_on_the_real_line_verifies_until_a_superuser_changes_it(line, data, tmp_path):
    job = line.job("V1", "42.400", "42.600", ["C129997", "S130001"])
    job.take("confirm", last_traffic_km="44+000").until("working")
    job.take("begin_transit").take("end_transit")
    job.take("request_suspension").take("suspend").take("acknowledge_suspension")
    job.take("request_reinstatement").take("reinstate", last_traffic_km="45").until("working")
    job.take("hand_over").take("accept_handover").take("endorse_handover")
    assert job.attempt("hand_back").status_code == 403
    assert job.take("hand_back", "relief").take("fulfil").state == "fulfilled"

    assert fourfoot("verify", data=data).returncode == 0
    assert fourfoot("export", "--out", tmp_path / "out", data=data).returncode == 0
    assert fourfoot("verify", tmp_path / "out").returncode == 0
    with connect(data) as superuser:
        superuser.execute("SET session_replication_role = replica")
        change = "UPDATE records_entry SET actor = 'relief' WHERE chain = %s AND sequence = 3"
        superuser.execute(change, [job.number])
    verified = fourfoot("verify", data=data)
    assert verified.returncode == 1
    assert f"{job.number} entry 3: it was changed" in verified.stderr


def test_celery_raises_the_overdue_alarm(line):
    ends = (datetime.now(UTC) + timedelta(seconds=12)).isoformat()
    job = line.job("V1", "51.400", "51.500", ["C130170", "S130187"], ends=ends).take("confirm")

    def is_overdue():
        time.sleep(0.5)
        return [alarm["kind"] for alarm in job.seen("signaller")["alarms"]] == ["overdue"]

    wait_for(is_overdue, PATIENCE)
    assert (job.state, job.record[-1]["command"]) == ("confirmed", "alarm_overdue")
