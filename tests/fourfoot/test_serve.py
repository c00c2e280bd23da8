"""`fourfoot serve`, run for real: starting, stopping, crashing, and what its children may do."""

import http.client
import json
import os
import signal
import socket
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress

import psutil
import psycopg
import pytest
from django.core import signing

from fourfoot.runtime.layout import APP_ROLE, Layout
from fourfoot.runtime.lease import lease, revive
from fourfoot.runtime.locks import is_held, wait_for
from tests.serving import PATIENCE, connect, fourfoot, free_port, opener, serving


def eventually(condition):
    return wait_for(condition, PATIENCE)


def is_running(process):
    try:
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def children(served):
    found = {}
    for process in psutil.Process(served.process.pid).children():
        with suppress(psutil.NoSuchProcess):
            found |= dict.fromkeys({"web", "worker", "beat"} & set(process.cmdline()), process)
    return found


def family(served):
    """Every process under `serve`, once they have all started."""
    assert eventually(lambda: "is ready at" in served.output())
    return psutil.Process(served.process.pid).children(recursive=True)


def kill(processes):
    for process in processes:
        with suppress(psutil.NoSuchProcess):
            process.kill()


def sweep_is_delivered(data):
    with connect(data) as owner:
        (seen,) = owner.execute("SELECT coalesce(max(id), 0) FROM kombu_message").fetchone()
        query = "SELECT FROM kombu_message WHERE id > %s AND NOT visible AND payload ~ 'sweep'"
        return eventually(lambda: owner.execute(query, [seen]).rowcount)


def open_stream(served, data):
    key = (data / "secret-key").read_text().strip()
    ticket = signing.dumps(["topic"], key=key, salt="stream")
    return opener.open(f"{served.url}/stream?ticket={ticket}", timeout=PATIENCE)


def post(served, path, body, headers=None):
    with closing(http.client.HTTPConnection("127.0.0.1", served.port)) as connection:
        connection.request("POST", path, body, headers or {})
        response = connection.getresponse()
        return response.status, response.read()


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return tmp_path_factory.mktemp("data")


class TestWhileServing:
    @pytest.fixture(scope="class")
    @classmethod
    def served(cls, data):
        with serving(data, env={"FOURFOOT_DEMO": "1"}) as served:
            family(served)
            yield served

    def test_it_prints_its_address_and_runs_celery_without_complaint(self, served, data):
        assert sweep_is_delivered(data)
        link = fourfoot("first-start", data=data).stdout.strip()
        assert served.output().splitlines() == [
            f"Data folder: {data}",
            f"Nobody has an account yet. Begin at {served.url}/{link.split('/', 3)[3]}",
            f"Fourfoot is ready at {served.url}/ (Ctrl-C stops it)",
        ]

    def test_only_the_option_turns_the_demo_on(self, served):
        assert "FOURFOOT_DEMO" not in children(served)["web"].environ()

    def test_a_second_serve_on_the_folder_is_refused(self, served, data):
        result = fourfoot("serve", "--port", free_port(), data=data)
        assert result.returncode == 1
        assert f"already serving {data} at {served.url}" in result.stderr

    def test_another_fourfoot_cannot_share_the_port(self, served):
        result = fourfoot("serve", "--port", served.port)
        assert result.returncode == 1
        assert f"Port {served.port} is already in use" in result.stderr

    def test_a_command_uses_its_database_and_leaves_it_running(self, served, data):
        with connect(data) as owner:
            assert fourfoot("verify", data=data).returncode == 0
            assert owner.execute("SELECT 1").fetchone() == (1,)

    def test_its_children_connect_as_the_restricted_role(self, served, data):
        roles = (
            "SELECT DISTINCT usename, usesuper FROM pg_stat_activity JOIN pg_user USING (usename)"
            " WHERE backend_type = 'client backend' AND datname = current_database()"
            " AND pid <> pg_backend_pid()"
        )
        with connect(data) as owner:
            assert eventually(lambda: owner.execute(roles).fetchall() == [(APP_ROLE, False)])

    def test_delivered_messages_are_pruned(self, served, data):
        ask = (sys.executable, "-m", "celery", "--app=fourfoot.celery", "call")
        delivered = "SELECT min(id) FROM kombu_message WHERE NOT visible"
        with connect(data) as owner:
            assert eventually(lambda: owner.execute(delivered).fetchone() != (None,))
            oldest = owner.execute(delivered).fetchone()
            assert fourfoot("fourfoot.celery.prune", data=data, command=ask).returncode == 0
            assert eventually(lambda: owner.execute(delivered).fetchone() != oldest)

    @pytest.mark.parametrize(
        "statement",
        [
            "UPDATE records_entry SET actor = ''",
            "DELETE FROM records_entry",
            "TRUNCATE records_entry",
            "ALTER TABLE records_entry DISABLE TRIGGER USER",
            "SET session_replication_role = replica",
            "DELETE FROM records_chain",
            "UPDATE network_version SET id = id",
            "TRUNCATE django_session",
            "CREATE TABLE extra ()",
        ],
    )
    def test_the_restricted_role_cannot_rewrite_history(self, served, data, statement):
        refused = pytest.raises(psycopg.errors.InsufficientPrivilege, match=r"denied|must be owner")
        with connect(data, APP_ROLE) as app, refused:
            app.execute(statement)

    @pytest.mark.parametrize("chunked", [False, True])
    def test_an_oversize_body_is_413(self, served, chunked):
        body = b"x" * (64 * 1024 + 1)
        status, answer = post(served, "/api/v1/plans/", iter([body]) if chunked else body)
        assert (status, json.loads(answer)["status"]) == (413, 413)

    def test_a_chunked_body_reaches_django(self, served):
        token = "a" * 32
        headers = {
            "Content-Type": "application/x-www-form-urlencoded",
            "Cookie": f"csrftoken={token}",
        }
        # It gets past the CSRF check, to 405, only if the token in the body was read.
        chunks = [b"csrfmiddlewaretoken=", token.encode()]
        assert post(served, "/healthz", iter(chunks), headers)[0] == 405
        assert post(served, "/healthz", iter(chunks[:1]), headers)[0] == 403

    def test_open_streams_hold_no_thread_and_no_connection(self, served, data):
        streams = [open_stream(served, data) for _ in range(150)]
        assert served.is_healthy()
        assert all(b"event: alive\n" in stream for stream in streams)
        with connect(data) as owner:
            listeners = "SELECT FROM pg_stat_activity WHERE application_name = 'fourfoot stream'"
            assert owner.execute(listeners).rowcount == 1
        for stream in streams:
            stream.close()

    def test_dead_children_are_restarted(self, served, data):
        before = children(served)
        kill(before.values())
        assert eventually(lambda: len(set(children(served).values()) - set(before.values())) == 3)
        assert eventually(served.is_healthy)
        assert sweep_is_delivered(data)

    def test_everything_outlives_a_database_crash(self, served, data):
        before = children(served)
        pid = int((Layout(data).cluster / "postmaster.pid").read_text().split()[0])
        kill([psutil.Process(pid)])
        assert eventually(lambda: "PostgreSQL does not answer" in served.output())
        assert eventually(served.is_healthy)
        assert sweep_is_delivered(data)
        assert children(served)["web"] == before["web"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_everything_even_with_a_stream_open(data, number):
    with serving(data) as served, open_stream(served, data) as stream:
        processes = family(served)
        os.killpg(served.process.pid, number)
        assert served.process.wait(PATIENCE) == 0
        # A stream that was cut off, and not ended, would raise here.
        assert b"event: changed" in stream.read()
        assert [process for process in processes if is_running(process)] == []
        assert "Traceback" not in served.output()
    assert not (Layout(data).cluster / "postmaster.pid").exists()


@pytest.mark.parametrize("victims", ["serve", "serve with a frozen child", "everything"])
def test_nothing_is_lost_to_kill_9(data, victims):
    with serving(data) as first:
        processes, helpers = family(first), children(first)
        with connect(data) as owner:
            owner.execute("CREATE TABLE IF NOT EXISTS kept (what text)")
            owner.execute("INSERT INTO kept VALUES (%s)", [victims])
        if victims == "serve with a frozen child":
            helpers["web"].suspend()
        first.process.kill()
        if victims == "everything":
            kill(processes)
        if victims == "serve":
            assert eventually(lambda: not any(map(is_running, helpers.values())))
    with serving(data, port=first.port), connect(data) as owner:
        assert (victims,) in owner.execute("SELECT what FROM kept").fetchall()
    assert [process for process in processes if is_running(process)] == []


def test_a_busy_port_is_explained_before_anything_starts(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as other:
        port = other.getsockname()[1]
        result = fourfoot("serve", "--port", port, data=tmp_path)
    assert result.returncode == 1
    assert f"Port {port} is already in use" in result.stderr
    assert "--port" in result.stderr
    assert not Layout(tmp_path).home.exists()


def test_commands_race_to_a_new_folder_without_serve(tmp_path):
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda _: fourfoot("verify", data=tmp_path), range(3)))
    assert [(result.returncode, result.stderr) for result in results] == [(0, "")] * 3
    assert not is_held(Layout(tmp_path).running_lock)


def test_another_server_can_be_used_with_the_same_split_of_roles(data, tmp_path):
    with lease(data), connect(data) as admin:
        admin.execute("CREATE ROLE keeper LOGIN")
        admin.execute("CREATE ROLE runner LOGIN")
        admin.execute("CREATE DATABASE rail OWNER keeper")
        address = f"/rail?host={Layout(data).sockets}"
        urls = {
            "DATABASE_URL": f"postgresql://keeper@{address}",
            "FOURFOOT_APP_DATABASE_URL": f"postgresql://runner@{address}",
        }
        with serving(tmp_path, env=urls):
            users = admin.execute("SELECT usename FROM pg_stat_activity WHERE datname = 'rail'")
            assert ("runner",) in users.fetchall()
            with psycopg.connect(urls["FOURFOOT_APP_DATABASE_URL"]) as app:
                may = "SELECT has_table_privilege('records_entry', %s)"
                assert app.execute(may, ["INSERT"]).fetchone() == (True,)
                assert app.execute(may, ["UPDATE, DELETE, TRUNCATE"]).fetchone() == (False,)
    assert not Layout(tmp_path).home.exists()


def test_celery_and_the_web_server_outlast_an_outage_of_another_server(data, tmp_path):
    url = f"postgresql://fourfoot@/fourfoot?host={Layout(data).sockets}"
    with lease(data) as server, serving(tmp_path, env={"DATABASE_URL": url}) as served:
        assert sweep_is_delivered(data)
        before = children(served)
        server.stop()
        assert not served.is_healthy()
        assert eventually(lambda: "Skipped one authorities.tasks.sweep" in served.output())
        revive(server)
        assert sweep_is_delivered(data)
        assert served.is_healthy()
        assert children(served) == before
        assert served.output().count("Connection to broker lost") <= 2
