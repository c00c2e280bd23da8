"""`fourfoot plan`, from files and through pipes."""

import json
import os
import subprocess
import sys
from xml.etree import ElementTree

import pytest
from click.testing import CliRunner

from fourfoot.cli import main
from network.sheet import write_sheet
from protection.request_lines import MAX_LINE
from tests.protection.builder import MAIN, out, request, signal, site


def line(id_="a", **fields):
    return json.dumps(request(id=id_, **fields), ensure_ascii=False)


@pytest.fixture
def network(tmp_path):
    path = tmp_path / "vale.csv"
    path.write_text(write_sheet([MAIN, signal("Côte", out(700))]), encoding="utf-8")
    return path


@pytest.fixture
def run(network):
    def run(data, *options):
        requests = network.with_name("requests.jsonl")
        requests.write_bytes(data.encode() if isinstance(data, str) else data)
        arguments = ["plan", str(network), "--requests", str(requests), *map(str, options)]
        result = CliRunner().invoke(main, arguments, catch_exceptions=False)
        return result.exit_code, [json.loads(text) for text in result.stdout_bytes.splitlines()]

    return run


def started(network, *options, **settings):
    command = [sys.executable, *options, "-m", "fourfoot", "plan", network, "--requests", "-"]
    pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
    return subprocess.Popen(command, **pipes, **settings)


def test_each_request_is_answered_in_order_and_blank_lines_are_skipped(run):
    status, answers = run(f"\n{line('a')}\n  \n{line(7)}")
    assert status == 0
    assert [(answer["id"], answer["ok"]) for answer in answers] == [("a", True), (7, True)]


def test_a_refusal_makes_exit_1_and_the_other_lines_are_still_planned(run):
    status, (refusal, plan) = run(f"{line('a', worksites=[site(100, 200)])}\n{line('b')}")
    assert (status, plan["ok"]) == (1, True)
    assert "edge of the mapped network" in refusal.pop("message")
    assert refusal == {"id": "a", "ok": False, "rule": "GEN.P7"}


def test_a_readable_line_with_a_bad_field_keeps_its_id(run):
    _, (refusal,) = run(line("a", colour="red"))
    assert (refusal["id"], refusal["rule"]) == ("a", None)


UNREADABLE = {
    "not JSON": b'{"id": "x",}',
    "not a JSON object": b'["x"]',
    "not UTF-8": b'{"id": "C\x81te"}',
    "NaN": b'{"id": NaN}',
    "Infinity": b'{"id": 1e999}',
    "too large": b'{"id": ' + b"9" * 5000 + b"}",
    "surrogate": b'{"id": "\\ud800"}',
    "'id' more than once": b'{"id": "x", "id": "y"}',
    "nested more than": b"[" * 100_000,
    "20 deep": b'{"id": ' + b"[" * 20 + b"]" * 20 + b"}",
    "longer than the limit": b" " * (2 * MAX_LINE + 5) + b"{}",
}


@pytest.mark.parametrize("cause", UNREADABLE)
def test_an_unreadable_line_is_refused_with_no_id_or_rule(run, cause):
    status, (refusal, plan) = run(b"\n" + UNREADABLE[cause] + b"\n" + line().encode())
    assert (status, plan["ok"]) == (1, True)
    assert (refusal["id"], refusal["ok"], refusal["rule"]) == (None, False, None)
    assert refusal["message"].startswith("Line 2 ")
    assert cause in refusal["message"]


def test_a_line_may_be_as_long_as_the_limit_and_no_longer(run):
    _, answers = run("\n".join(line().ljust(MAX_LINE + extra) for extra in (0, 1, -1)))
    assert [answer["ok"] for answer in answers] == [True, False, True]


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_saved_on_windows_is_read(run, encoding):
    status, answers = run(f"{line('é')}\r\n{line('ß')}\r\n".encode(encoding))
    assert (status, [answer["id"] for answer in answers]) == (0, ["é", "ß"])


def test_a_bad_sheet_is_exit_2_and_nothing_is_planned(network, run):
    network.write_text("kind,name\ntrack,Main\n")
    assert run(line()) == (2, [])


@pytest.mark.parametrize(("name", "cause"), [("absent", "No such file"), (".", "Is a directory")])
def test_requests_that_cannot_be_opened_are_exit_2(network, name, cause):
    arguments = ["plan", str(network), "--requests", str(network.parent / name)]
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


def test_output_is_utf_8_in_any_locale_and_django_is_never_loaded(network):
    ascii_only = {**os.environ, "LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONIOENCODING": "ascii"}
    with started(network, "-X", "importtime", env=ascii_only) as process:
        answer, imports = process.communicate(line("é").encode())
    assert process.returncode == 0
    assert '"id": "é"'.encode() in answer
    assert b"protection.planner" in imports
    assert b"django" not in imports


def test_answers_stream_and_a_reader_that_leaves_ends_the_run_quietly(network):
    with started(network, bufsize=0) as process:
        process.stdin.write(f"{line()}\n".encode())
        assert json.loads(process.stdout.readline())["ok"]
        process.stdout.close()
        process.stdin.write(f"{line()}\n".encode())
        assert process.stderr.read() == b""
    assert process.returncode == 141


def test_the_planners_own_output_passes_the_check(run):
    _, plans = run(f"{line('a')}\n{line('b', procedure='np04')}")
    status, verdicts = run("\n".join(map(json.dumps, plans)), "--check")
    assert status == 0
    assert verdicts == [{"id": id_, "ok": True, "breaches": []} for id_ in "ab"]


def test_a_breach_makes_exit_1_and_the_other_lines_are_still_checked(run):
    _, (plan,) = run(line())
    bare = line("bare", plan={"approaches": []})
    status, (breach, good) = run(f"{bare}\n{json.dumps(plan)}", "--check")
    assert (status, good["ok"]) == (1, True)
    assert (breach["id"], breach["ok"], breach["rule"]) == ("bare", False, "GEN.P1")
    assert breach["breaches"][0]["km"] == "9.500"


@pytest.mark.parametrize(
    ("text", "id_", "cause"),
    [
        ("{", None, "not JSON"),
        (line("a"), "a", "plan.approaches"),
        ('{"id": "a", "ok": false, "rule": "GEN.P7"}', "a", "refusal"),
    ],
)
def test_a_line_with_no_plan_in_it_fails_the_check(run, text, id_, cause):
    status, (verdict,) = run(text, "--check")
    assert (status, verdict["id"], verdict["ok"], verdict["rule"]) == (1, id_, False, None)
    assert cause in verdict["message"]


def test_each_good_plan_is_drawn_under_a_safe_name_of_its_own(run, tmp_path):
    ids = ["a", "A", "a-line-2", "../../up", None, "é", 7, "x" * 300]
    refused = line("refused", worksites=[site(100, 200)])
    status, _ = run("\n".join([*map(line, ids), refused]), "--svg", tmp_path / "new" / "out")
    drawn = sorted(tmp_path.rglob("*.svg"))
    assert (status, {path.parent for path in drawn}) == (1, {tmp_path / "new" / "out"})
    names = {"a", "A-line-2", "a-line-2-line-3", "up", "line-5", "line-6", "7", "x" * 80}
    assert {path.stem for path in drawn} == names
    assert ElementTree.parse(drawn[0]).getroot().tag == "{http://www.w3.org/2000/svg}svg"


def test_a_drawing_replaces_a_link_and_leaves_its_target_alone(run, network, tmp_path):
    sheet, drawing = network.read_bytes(), tmp_path / "a.svg"
    drawing.symlink_to(network)
    assert run(line("a"), "--svg", tmp_path)[0] == 0
    assert (network.read_bytes(), drawing.is_symlink()) == (sheet, False)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        (["--svg", "vale.csv"], "Cannot make the folder vale.csv"),
        (["--svg", "."], "Cannot write a.svg"),
        (["--svg", "out", "--check"], "cannot go with --check"),
    ],
)
def test_a_drawing_that_cannot_be_written_is_exit_2(network, monkeypatch, options, cause):
    monkeypatch.chdir(network.parent)
    network.with_name("a.svg").mkdir()
    network.with_name("asked").write_text(line("a"))
    arguments = ["plan", "vale.csv", "--requests", "asked", *options]
    result = CliRunner().invoke(main, arguments, catch_exceptions=False)
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr
