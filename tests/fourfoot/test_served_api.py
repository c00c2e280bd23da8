"""A real server, met as outside programs meet it: by the manual's example, and by Schemathesis."""

import json
import os
import re
import subprocess
import sys
from pathlib import Path

import pytest

from tests.serving import environment, fourfoot, serving
from tests.support.line import SHEET
from tests.support.served_line import ServedLine

MANUAL = Path(__file__).resolve().parents[2] / "docs/api.md"
CHECKS = (
    "not_a_server_error,status_code_conformance,content_type_conformance,"
    "response_headers_conformance,response_schema_conformance"
)
LOOPBACK_ONLY = {"no_proxy": "127.0.0.1"}


@pytest.fixture(scope="module")
def served(tmp_path_factory):
    folder = tmp_path_factory.mktemp("api")
    (folder / "line.csv").write_text(SHEET)
    naming = (
        "--name",
        "Coast",
        "--procedures",
        "npr702,npr701,np04,anpr702,npr720",
        "--timezone",
        "UTC",
    )
    fourfoot("network", "import", folder / "line.csv", *naming, data=folder / "data")
    with serving(folder / "data", env={"FOURFOOT_REQUESTS_A_MINUTE": "1000000"}) as served:
        served.data, served.line = folder / "data", ServedLine(served.url, folder / "data", "Coast")
        served.job = served.line.job("Down", "18.7", "18.9", ["D18", "D49"]).until("working")
        yield served


def test_the_manuals_example_runs_and_prints_what_the_manual_says(served):
    program, printed = re.search(
        r"```python\n(.*?)```.*?```text\n(.*?)```", MANUAL.read_text(), re.S
    ).groups()
    given = {
        "URL": served.url,
        "OFFICER": served.line.tokens["officer"],
        "SIGNALLER": served.line.tokens["signaller"],
    }
    done = subprocess.run(
        [sys.executable, "-c", program],
        env=environment(**given, **LOOPBACK_ONLY),
        capture_output=True,
        text=True,
    )
    assert (done.stderr, re.sub(r"\d{6}", "000001", done.stdout)) == ("", printed)


@pytest.mark.parametrize(("role", "paths"), [("supervisor", "."), ("train_describer", "positions")])
def test_schemathesis_finds_no_error_and_no_breach_of_the_schema(served, tmp_path, role, paths):
    """As the holder of a live authority, and with real names, to get past the door."""
    line, examples = served.line, os.environ.get("EXAMPLES", "8")
    job = served.job
    adding = ("user", "add", "officer", "--role", role, "--network", "Coast", "--token")
    token = fourfoot(*adding, data=served.data).stdout.splitlines()[-1]
    known = {"path.number": job.number, "body.network": "Coast", "path.id": line.desk("West")["id"]}
    (tmp_path / "schemathesis.toml").write_text(
        "[parameters]\n"
        + "".join(f'"{name}" = {json.dumps(value)}\n' for name, value in known.items())
    )
    command = [
        Path(sys.executable).with_name("schemathesis"),
        "run",
        f"{served.url}/api/v1/schema/",
    ]
    command += [
        "--checks",
        CHECKS,
        "--max-examples",
        examples,
        "--seed",
        "1",
        "--phases",
        "fuzzing",
    ]
    command += [
        "--header",
        f"Authorization: Bearer {token}",
        "--suppress-health-check",
        "all",
    ]
    command += ["--include-path-regex", paths]
    done = subprocess.run(
        command, cwd=tmp_path, env=environment(**LOOPBACK_ONLY), capture_output=True, text=True
    )
    print(done.stdout[-6000:], done.stderr)
    assert done.returncode == 0
    assert role != "supervisor" or any(one["outcome"] == "refused" for one in job.record)
    assert '"level": "error"' not in served.output()
    assert fourfoot("verify", data=served.data).returncode == 0
