"""The services of docker-compose.yml as plain processes on loopback, from that file's own words."""

import json
import os
import re
import secrets
import shutil
import signal
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import pytest
import yaml

from fourfoot.runtime.locks import wait_for
from tests.serving import COMMAND, PATIENCE, environment, free_port

CHECKOUT = Path(__file__).resolve().parents[2]
COMPOSE = CHECKOUT / "docker-compose.yml"


def system_postgresql():
    found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb"))
    if not (found and shutil.which("redis-server") and shutil.which("caddy")):
        pytest.skip("This needs the system's postgresql, redis-server and caddy.")
    return found[-1].parent


class Stack:
    def __init__(self, folder, more):
        self.folder, self.more, self.programs, self.running = folder, more, system_postgresql(), {}
        self.ports = {
            name: free_port() for name in ("postgres", "redis", "web-1", "web-2", "proxy")
        }
        self.url = f"https://localhost:{self.ports['proxy']}"
        self.given = {
            f"{name}_PASSWORD": secrets.token_hex(12)
            for name in ("POSTGRES", "KEEPER", "RUNNER", "REDIS")
        }
        self.given |= {"SITE": self.url.removeprefix("https://"), "TLS": "internal"}
        text = re.sub(r"\$\{(\w+):[^}]*\}", lambda found: self.given[found[1]], COMPOSE.read_text())
        self.services = yaml.safe_load(self._on_loopback(text))["services"]
        self.authority = folder / "caddy/pki/authorities/local/root.crt"

    def _on_loopback(self, text):
        return re.sub(
            r"\b(postgres|redis|web-\d):\d{4}\b", lambda f: f"127.0.0.1:{self.ports[f[1]]}", text
        )

    def _words(self, name, words):
        own = [re.sub(r"\b(8000|6379|5432)\b", str(self.ports.get(name)), word) for word in words]
        own = ["127.0.0.1" if word == "0.0.0.0" else word for word in own]
        programs = {
            "fourfoot": COMMAND,
            "python": [sys.executable],
            "pg_isready": [self.programs / "pg_isready"],
        }
        return [*programs.get(own[0], own[:1]), *own[1:]]

    def _environment(self, name):
        own = self.services[name]["environment"] | {"FOURFOOT_PROXIES": "127.0.0.1/32"}
        homes = {"XDG_DATA_HOME": str(self.folder), "XDG_CONFIG_HOME": str(self.folder)}
        return environment(FOURFOOT_DATA=str(self.folder / "data"), **own, **homes, **self.more)

    def run(self, name, *words, stdin=""):
        """As `docker compose run NAME WORDS` would."""
        command = self._words(name, words or self.services[name]["command"])
        env = self._environment(name)
        return subprocess.run(
            command, env=env, input=stdin, capture_output=True, text=True, timeout=PATIENCE
        )

    def is_healthy(self, name):
        return self.run(name, *self.services[name]["healthcheck"]["test"][1:]).returncode == 0

    def start(self, name, command=None, **how):
        command = command or self._words(name, self.services[name]["command"])
        command += ["--bind", "127.0.0.1"] * (name == "redis")
        with (self.folder / f"{name}.log").open("ab") as log:
            self.running[name] = subprocess.Popen(
                command,
                env=self._environment(name),
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd="/",
                **how,
            )

    def await_health(self, *names):
        for name in names:
            assert wait_for(partial(self._is_healthy_soon, name), PATIENCE), self.log(name)

    def _is_healthy_soon(self, name):
        # Each look starts a process, and would slow the service that it is waiting for.
        time.sleep(0.5)
        return self.is_healthy(name)

    def stop(self, name):
        process = self.running.pop(name)
        process.send_signal(signal.SIGINT if name == "postgres" else signal.SIGTERM)
        try:
            return process.wait(PATIENCE)
        finally:
            process.kill()

    def log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def start_postgresql(self, home):
        """What its image does at a first start."""
        user = "nobody" if os.geteuid() == 0 else None
        (home / "password").write_text(self.given["POSTGRES_PASSWORD"])
        making = [
            "-U",
            "postgres",
            "-A",
            "scram-sha-256",
            "--pwfile",
            home / "password",
            "--no-sync",
            "--locale=C",
        ]
        subprocess.run(
            [self.programs / "initdb", "-D", home / "cluster", *making],
            check=True,
            user=user,
            cwd="/",
            stdout=subprocess.DEVNULL,
        )
        listening = ["-h", "127.0.0.1", "-p", str(self.ports["postgres"]), "-k", ""]
        self.start(
            "postgres", [self.programs / "postgres", "-D", home / "cluster", *listening], user=user
        )
        self.await_health("postgres")
        server = f"postgresql://postgres:{self.given['POSTGRES_PASSWORD']}@127.0.0.1:{self.ports['postgres']}"
        script = [
            self.programs / "psql",
            server,
            "-v",
            "ON_ERROR_STOP=1",
            "-f",
            CHECKOUT / "deploy/roles.sql",
        ]
        subprocess.run(
            script, env=self._environment("postgres"), check=True, stdout=subprocess.DEVNULL
        )

    def start_proxy(self):
        adapted = self.run(
            "proxy", "caddy", "adapt", "--config", str(CHECKOUT / "deploy/Caddyfile")
        )
        config = json.loads(self._on_loopback(adapted.stdout))
        for server in config["apps"]["http"]["servers"].values():
            server["listen"] = [f"127.0.0.1:{self.ports['proxy']}"]
            server["automatic_https"] = {"disable_redirects": True}
        (self.folder / "caddy.json").write_text(json.dumps(config))
        self.start("proxy", ["caddy", "run", "--config", self.folder / "caddy.json"])
        assert wait_for(lambda: "certificate obtained" in self.log("proxy"), PATIENCE), self.log(
            "proxy"
        )


@contextmanager
def composed(folder, **more):
    stack = Stack(folder, more)
    with tempfile.TemporaryDirectory() as home:
        Path(home).chmod(0o777)
        try:
            stack.start("redis")
            stack.start_postgresql(Path(home))
            stack.await_health("redis")
            early = stack.run("web-1")
            assert (early.returncode, "fourfoot migrate" in early.stderr) == (1, True), early.stderr
            assert (migrated := stack.run("migrate")).returncode == 0, migrated.stderr
            for name in ("web-1", "web-2", "worker", "scheduler"):
                stack.start(name)
            stack.await_health("web-1", "web-2")
            stack.start_proxy()
            yield stack
        finally:
            for name in reversed(list(stack.running)):
                stack.stop(name)
