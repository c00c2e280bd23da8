"""The data folder, its secrets, and the lease on the embedded PostgreSQL."""

import os
import pwd
import shutil
import signal
import stat
import subprocess
import sys
import tempfile
from concurrent.futures import ThreadPoolExecutor
from datetime import UTC, datetime
from pathlib import Path

import psutil
import psycopg
import pytest
import time_machine
from django.db import OperationalError, connection

from fourfoot.celery import Scheduler, app
from fourfoot.runtime import account, config, locks
from fourfoot.runtime.errors import StartupError
from fourfoot.runtime.layout import Layout
from fourfoot.runtime.lease import lease, revive
from tests.serving import connect, environment, fourfoot, free_port

MANAGE = (sys.executable, str(Path(__file__).parents[2] / "manage.py"))
NOBODY = 65534
as_root = pytest.mark.skipif(os.geteuid() != 0, reason="only root changes user")


def mode(path):
    return stat.S_IMODE(path.stat().st_mode)


def postmaster(data):
    return psutil.Process(int((Layout(data).cluster / "postmaster.pid").read_text().split()[0]))


@pytest.fixture(scope="module")
def data(tmp_path_factory):
    return tmp_path_factory.mktemp("data")


def test_a_new_data_folder_and_its_secret_are_private(tmp_path, monkeypatch):
    monkeypatch.setenv("FOURFOOT_DATA", str(tmp_path / "new"))
    with ThreadPoolExecutor(8) as pool:
        keys = set(pool.map(lambda _: config.secret_key(), range(8)))
    assert len(keys) == 1
    assert len(keys.pop()) >= 50
    assert mode(tmp_path / "new") == 0o700
    assert {path.name: mode(path) for path in (tmp_path / "new").iterdir()} == {"secret-key": 0o600}


def test_importing_the_settings_starts_nothing(tmp_path):
    command = [sys.executable, "-c", "import fourfoot.settings"]
    subprocess.run(command, env=environment(FOURFOOT_DATA=str(tmp_path)), check=True)
    assert [path.name for path in tmp_path.iterdir()] == ["secret-key"]


def test_named_hosts_are_added_to_loopback(monkeypatch):
    monkeypatch.setenv("FOURFOOT_HOSTS", "desk.example, ,yard.example")
    assert config.allowed_hosts()[-3:] == ["[::1]", "desk.example", "yard.example"]


def test_children_use_the_second_url_where_there_is_one(monkeypatch):
    monkeypatch.setenv("DATABASE_URL", "postgresql://owner@db.example/rail")
    monkeypatch.setenv("FOURFOOT_RESTRICTED", "1")
    assert (config.database()["USER"], config.restricted_role()) == ("owner", None)
    monkeypatch.setenv("FOURFOOT_APP_DATABASE_URL", "postgresql://app@db.example/rail")
    assert (config.database()["USER"], config.restricted_role()) == ("app", "app")


@pytest.mark.parametrize("url", ["nonsense", "mysql://a:hunter2@b/c", "postgres://a:hunter2@b:x/c"])
def test_an_unusable_url_is_explained_without_its_password(url):
    result = fourfoot("serve", "--port", free_port(), env={"DATABASE_URL": url})
    assert result.returncode == 2
    assert "DATABASE_URL must look like" in result.stderr
    assert "hunter2" not in result.stderr


def test_an_absent_server_is_explained(tmp_path):
    url = f"postgresql:///rail?host={tmp_path}"
    result = fourfoot("serve", "--port", free_port(), env={"DATABASE_URL": url})
    assert result.returncode == 2
    assert "Cannot use the database of DATABASE_URL" in result.stderr
    assert "Traceback" not in result.stderr


def test_the_server_is_durable_unicode_and_off_the_network(data):
    names = ("fsync", "server_encoding", "listen_addresses")
    with lease(data), connect(data) as owner:
        assert [owner.execute(f"SHOW {name}").fetchone()[0] for name in names] == ["on", "UTF8", ""]
        assert owner.execute("SELECT upper('é')").fetchone() == ("É",)
        assert postmaster(data).uids().effective != 0


def test_the_last_one_out_stops_the_server(data):
    with lease(data) as server:
        first = postmaster(data)
        with lease(data):
            assert postmaster(data) == first
        assert server.accepts_connections()
    assert not server.is_alive()


def test_many_at_once_leave_nothing_running(data):
    def visit(_):
        with lease(data), connect(data) as owner:
            return owner.execute("SELECT 1").fetchone()

    with ThreadPoolExecutor(6) as pool:
        assert list(pool.map(visit, range(12))) == [(1,)] * 12
    assert not locks.is_held(Layout(data).running_lock)


def test_a_command_that_is_terminated_still_stops_the_server(data):
    command = [*MANAGE, "shell", "--verbosity=0", "-c", "print('up', flush=True); input()"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, env=environment(FOURFOOT_DATA=str(data)), **pipes) as process:
        assert process.stdout.readline() == b"up\n"
        process.terminate()
        assert process.wait() == 128 + signal.SIGTERM
    assert not locks.is_held(Layout(data).running_lock)


def test_a_frozen_backend_of_a_killed_server_is_cleared(data):
    with lease(data) as server, connect(data) as owner:
        owner.execute("CREATE TABLE kept AS SELECT 'committed' AS what")
        backend = psutil.Process(owner.info.backend_pid)
        backend.suspend()
        postmaster(data).send_signal(signal.SIGKILL)
        assert locks.wait_for(lambda: not server.accepts_connections(), 60)
        revive(server)
        with connect(data) as again:
            assert again.execute("SELECT what FROM kept").fetchall() == [("committed",)]
        with pytest.raises(psycopg.OperationalError):
            owner.execute("SELECT 1")


def test_a_stale_pid_file_that_names_a_live_process_is_ignored(data):
    with lease(data):
        pid_file = Layout(data).cluster / "postmaster.pid"
        rest = pid_file.read_text().split("\n", 1)[1]
    with subprocess.Popen(["cat"], stdin=subprocess.PIPE) as bystander:
        pid_file.write_text(f"{bystander.pid}\n{rest}")
        with lease(data) as server:
            assert server.accepts_connections()
        assert bystander.poll() is None


def test_no_folder_that_was_there_already_is_changed(tmp_path):
    # Too long for a socket, too, and with characters that mean something to libpq.
    data = tmp_path / "private" / ("a café, 'quoted' " + "x" * 100)
    data.mkdir(parents=True)
    data.chmod(0o750)
    data.parent.chmod(0o700)
    folders = [data, *data.parents, *Path(sys.executable).resolve().parents]

    def state():
        return [(mode(folder), folder.stat().st_uid) for folder in folders]

    before, sockets = state(), Layout(data).sockets
    with lease(data, durable=False) as server:
        assert server.accepts_connections()
        assert mode(sockets.parent) == 0o700
    assert state() == before
    assert not sockets.parent.exists()


def test_a_socket_folder_that_others_can_enter_is_refused(tmp_path):
    guard = Layout(tmp_path).sockets.parent
    guard.mkdir()
    guard.chmod(0o755)
    with pytest.raises(StartupError, match="mode 0700"), lease(tmp_path):
        pass


def test_a_user_with_no_name_is_told_what_to_do(tmp_path, monkeypatch):
    monkeypatch.setattr(pwd, "getpwuid", {}.__getitem__)
    with pytest.raises(StartupError, match="useradd"), lease(tmp_path):
        pass


@as_root
def test_root_without_setpriv_is_told_what_to_do(tmp_path, monkeypatch):
    monkeypatch.setattr(shutil, "which", lambda *args, **options: None)
    with pytest.raises(StartupError, match="ordinary user"), lease(tmp_path):
        pass


@as_root
def test_root_falls_back_to_the_capability_that_containers_keep(data):
    narrowed = ("setpriv", "--bounding-set=-dac_read_search", *MANAGE)
    result = fourfoot("dbshell", "--", "-Atc", "SELECT 6 * 7", data=data, command=narrowed)
    assert (result.stdout, result.stderr) == ("42\n", "")


@as_root
def test_an_ordinary_user_can_run_the_database():
    # Root's Python may be closed to other users, so this one may read it and no more.
    with tempfile.TemporaryDirectory() as name:
        data = Path(name)
        os.chown(data, NOBODY, NOBODY)
        command = (*account.for_cluster(data, Path(sys.executable)).prefix, *MANAGE)
        result = fourfoot("dbshell", "--", "-Atc", "SELECT 6 * 7", data=data, command=command)
        assert (result.stdout, result.stderr) == ("42\n", "")
        assert {path.stat().st_uid for path in data.rglob("*")} == {NOBODY}


@pytest.mark.django_db
def test_healthz_follows_the_database(client):
    def unreachable(*args):
        raise OperationalError

    assert client.get("/healthz").status_code == 200
    with connection.execute_wrapper(unreachable):
        assert client.get("/healthz").status_code == 503


def test_the_scheduler_goes_on_after_the_clock_is_set_back(monkeypatch):
    asked = []
    monkeypatch.setattr(Scheduler, "apply_entry", lambda self, entry, **_: asked.append(entry.name))
    with time_machine.travel(datetime.now(UTC), tick=False) as clock:
        scheduler = Scheduler(app)
        scheduler.tick()
        for seconds in (-3600, 4):
            clock.shift(seconds)
            for _ in scheduler.schedule:
                scheduler.tick()
    assert "authorities.tasks.sweep" in asked
