"""A backup taken under load restores on an empty machine, or on another server, and verifies."""

import os
import re
import stat
import subprocess
import tempfile
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path
from threading import Event

import pytest

from fourfoot.runtime.layout import Layout
from fourfoot.runtime.lease import lease
from tests.serving import connect, fourfoot, serving
from tests.support.line import SHEET, accepted
from tests.support.served_line import ServedLine


def done(*arguments, **more):
    result = fourfoot(*arguments, **more)
    assert result.returncode == 0, result.stderr
    return result.stdout


@pytest.fixture(scope="module")
def taken(tmp_path_factory):
    """The backup, the line, and an authority that was being worked under before it began."""
    folder = tmp_path_factory.mktemp("backup")
    data, file, stop = folder / "data", folder / "backup.zip", Event()
    (folder / "line.csv").write_text(SHEET)
    naming = ("--name", "Coast", "--procedures", "npr702", "--timezone", "UTC")
    done("network", "import", folder / "line.csv", *naming, data=data)
    with serving(data) as served, ThreadPoolExecutor() as pool:
        line = ServedLine(served.url, data, "Coast")
        job = line.job().until("working")
        line.key, line.code = done("key", "show", data=data).strip(), job.seen()["release_code"]
        done("key", "rotate", data=data)

        def keep_busy():
            lives = 0
            while not stop.is_set():
                line.job("Down", "18.7", "18.9", ["D18", "D49"]).take("confirm").take("decline")
                lives += 1
            return lives

        busy = pool.submit(keep_busy)
        try:
            done("backup", "--out", file, data=data)
        finally:
            stop.set()
        assert busy.result() > 1
    return file, line, job


def test_it_restores_with_its_keys_and_work_goes_on(taken, tmp_path):
    file, line, job = taken
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    assert re.search(r"its \d+ entries verify", done("restore", file, data=tmp_path / "new"))
    with serving(tmp_path / "new") as served:
        line.url = served.url
        accepted(job.relay("hand_back", release_code=line.code))
        assert job.take("fulfil").state == "fulfilled"
        done("export", "--out", tmp_path / "record", data=tmp_path / "new")
        with connect(tmp_path / "new") as owner, pytest.raises(Exception, match="is permanent"):
            owner.execute("DELETE FROM records_entry")
        again = fourfoot("restore", file, data=tmp_path / "new")
    assert (again.returncode, "already has tables" in again.stderr) == (1, True)
    done("verify", tmp_path / "record", "--key", line.key)


@pytest.mark.parametrize("damage", ["cut", "flipped", "another file"])
def test_a_damaged_one_changes_nothing(taken, tmp_path, damage):
    whole = bytearray(taken[0].read_bytes())
    whole[len(whole) // 2] ^= damage == "flipped"
    data = {"cut": whole[:-100], "flipped": whole, "another file": b"PK\x05\x06" + bytes(18)}
    (tmp_path / "bad.zip").write_bytes(data[damage])
    result = fourfoot("restore", tmp_path / "bad.zip", data=tmp_path / "new")
    assert (result.returncode, "Traceback" in result.stderr) == (2, False)
    assert not (tmp_path / "new").exists()


def test_it_moves_to_a_server_and_a_backup_there_needs_the_right_keys(taken, tmp_path):
    server = tmp_path / "server"
    server.mkdir()
    with lease(server, durable=False), connect(server) as admin:
        admin.execute("CREATE ROLE keeper LOGIN")
        admin.execute("CREATE DATABASE rail OWNER keeper")
        env = {"DATABASE_URL": f"postgresql://keeper@/rail?host={Layout(server).sockets}"}
        done("restore", taken[0], data=tmp_path / "new", env=env)
        done("backup", "--out", tmp_path / "again.zip", data=tmp_path / "new", env=env)
        keyless = fourfoot("backup", "--out", tmp_path / "keyless.zip", env=env)
    assert (keyless.returncode, "Check --data" in keyless.stderr) == (1, True)
    assert not (tmp_path / "keyless.zip").exists()


@contextmanager
def postgresql_15():
    programs = Path("/usr/lib/postgresql/15/bin")
    if not (programs / "initdb").exists():
        pytest.skip("The system has no PostgreSQL 15.")
    user = "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:
        Path(folder).chmod(0o777)

        def run(program, *arguments):
            command = [programs / program, "-D", f"{folder}/cluster", *arguments]
            subprocess.run(command, check=True, user=user, cwd="/", stdout=subprocess.DEVNULL)

        run("initdb", "-U", "keeper", "-A", "trust", "-E", "UTF8", "--locale=C", "--no-sync")
        run("pg_ctl", "-o", f"-k {folder} -h '' -F", "-l", f"{folder}/log", "start")
        try:
            yield {"DATABASE_URL": f"postgresql://keeper@/postgres?host={folder}"}
        finally:
            run("pg_ctl", "-m", "immediate", "stop")


def test_a_record_moves_up_from_postgresql_15(tmp_path):
    (tmp_path / "line.csv").write_text(SHEET)
    with postgresql_15() as env:
        old = {"data": tmp_path / "old", "env": env}
        naming = ("--name", "Coast", "--procedures", "npr702")
        done("network", "import", tmp_path / "line.csv", *naming, **old)
        done("export", "--out", tmp_path / "before", **old)
        done("backup", "--out", tmp_path / "backup.zip", **old)
    done("restore", tmp_path / "backup.zip", data=tmp_path / "new")
    said = done("verify", "--checkpoint", tmp_path / "before", data=tmp_path / "new")
    assert "2 entries" in said
