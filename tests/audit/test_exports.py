"""Spreadsheets and evidence packs, ordered on the page and made by the worker."""

import csv
import io
import json
import re
from datetime import timedelta
from zipfile import ZipFile

import pytest
from django.utils import timezone
from openpyxl import load_workbook
from openpyxl.utils.escape import unescape

from audit import evidence, exports, spreadsheets
from authorities import tasks
from authorities.models import Export
from network.names import read_name
from people.models import User
from records.ledger import entries_of
from records.sealing import rotate, seal
from tests.support.forcing import force
from tests.support.pages import signed_in
from tests.support.pdfs import text_of
from tests.support.verifying import verify


def order(kind, **query):
    return signed_in("auditor").post("/audit/", {"as": kind}, query_params=query)


def made(kind, **query):
    client, address = signed_in("auditor"), order(kind, **query).url
    assert "Waiting for the worker" in client.get(address).text
    assert client.get(f"{address}download/").status_code == 404
    tasks.work_on_extracts()
    assert "Download" in client.get(address).text
    assert signed_in("signaller").get(f"{address}download/").status_code == 404
    return b"".join(client.get(f"{address}download/").streaming_content)


@pytest.mark.parametrize("name", ["=1+1", "@SUM(A1)", "a;=1", "_x0041_", "1-Mar", "Zoë"])
def test_a_name_stays_text_in_a_spreadsheet(line, name):
    User.objects.filter(username="officer").update(full_name=name)
    job = line.job()
    job.attempt("cancel", odd="line\nbreak\x07")
    rows = list(csv.DictReader(io.StringIO(made("csv", number=job.number).decode("utf-8-sig"))))
    assert [read_name(row["name"]) for row in rows] == [name] * 2
    assert not any(re.search("(^|;)[=+@-]", cell) for row in rows for cell in row.values())
    assert rows[0]["hash"] == entries_of(job.number)[0].hash
    sheet = load_workbook(io.BytesIO(made("xlsx", number=job.number))).active
    assert {cell.data_type for row in sheet for cell in row if cell.value} == {"s"}
    assert unescape(sheet["G2"].value) == name
    assert "line\\u000abreak\\u0007" in sheet["M3"].value


def test_an_export_is_an_entry_and_shows_its_progress(line, job, monkeypatch):
    monkeypatch.setattr(exports, "AT_ONCE", 2)
    job.until("issued")
    assert len(made("csv", number=job.number).splitlines()) == 6
    assert Export.objects.values_list("done", "total").get() == (4, 5)
    entry = entries_of(line.network.chain).filter(command="export").get()
    assert (entry.actor, entry.detail["said"]["number"]) == ("auditor", job.number)
    path = Export.objects.get().path
    exports.clear_old(timezone.now() + timedelta(days=8))
    assert (path.exists(), Export.objects.count()) == (False, 0)


def test_what_is_past_a_limit_is_refused_at_once(line, job, monkeypatch):
    monkeypatch.setattr(spreadsheets, "MOST_XLSX_ROWS", 3)
    monkeypatch.setattr(evidence, "MOST_AUTHORITIES", 0)
    assert "XLSX takes 3 entries" in order("xlsx").text
    assert "a pack takes 0" in order("pack", number=job.number).text
    assert "needs an authority" in order("pack").text
    assert "No authority matches" in order("pack", number="X").text
    assert [order("csv", text=n).status_code for n in (1, 1, 2, 3, 4)] == [302] * 4 + [422]


def test_one_that_keeps_killing_the_worker_is_given_up(line):
    address = order("csv").url
    Export.objects.update(tries=exports.MOST_TRIES)
    tasks.work_on_extracts()
    assert "The worker stopped each time" in signed_in("auditor").get(address).text


def files_in(data):
    with ZipFile(io.BytesIO(data)) as pack:
        return {name: pack.read(name) for name in pack.namelist()}


def check(files, folder, *arguments):
    with ZipFile(folder / "pack.zip", "w") as pack:
        for name, data in files.items():
            pack.writestr(name, data)
    return verify(folder / "pack.zip", *arguments)


def test_a_pack_verifies_and_shows_whatever_is_done_to_it(job, tmp_path):
    job.until("working").take("begin_transit", movement="special", speed=25).take("end_transit")
    old = seal().last.key
    new = rotate()
    files, form = files_in(made("pack", number=job.number)), f"forms/{job.number}.pdf"
    assert job.number in text_of(files[form])
    assert "Do not exceed 25 km/h" in text_of(files[f"forms/{job.number}-warning-9.pdf"])
    assert [check(files, tmp_path, "--key", key)[0] for key in (old, new, "0" * 64)] == [0, 0, 1]
    lines = files["entries.jsonl"].splitlines(keepends=True)
    moved = json.dumps({**json.loads(lines[0]), "leaf": 0}).encode() + b"\n"
    signed = files["checkpoints.jsonl"]
    for change, why in [
        ({form: b"%PDF"}, f"{form} was changed"),
        ({"note.txt": b""}, "note.txt was added"),
        ({"entries.jsonl": b"".join(lines).replace(b"4M23", b"4M24")}, "entry 2: it was changed"),
        ({"entries.jsonl": b"".join(lines[:9])}, "entry 10: it is missing"),
        ({"entries.jsonl": b"".join([moved, *lines[1:]])}, "entry 1: it is not in the tree"),
        ({"checkpoints.jsonl": signed.replace(b'"size":', b'"size":1')}, "signature"),
        ({"checkpoints.jsonl": signed.splitlines()[0]}, "closes the pack is missing"),
    ]:
        status, said = check(files | change, tmp_path)
        assert (status, why in said) == (1, True), said
    assert "is missing from" in check({k: v for k, v in files.items() if k != form}, tmp_path)[1]
    assert check({"a": b""}, tmp_path)[0] == 2
    (tmp_path / "cut.zip").write_bytes(Export.objects.get().path.read_bytes()[:-40])
    assert verify(tmp_path / "cut.zip")[0] == 2


def test_a_pack_for_a_time_and_a_place_has_who_was_there(line, job, tmp_path):
    line.job("Down", "18.7", "18.9", ["D18", "D49"])
    beside = line.job("Up", "10.7", "10.9", ["U11", "U9"])
    today = timezone.now().astimezone(line.network.zone).date()
    when = {"since_date": today - timedelta(days=1), "until_date": today + timedelta(days=1)}
    files = files_in(made("pack", from_km="10", to_km="11", **when))
    forms = [name for name in files if name.startswith("forms/")]
    assert forms == [f"forms/{one.number}.pdf" for one in (job, beside)]
    assert b'"appoint"' in files["entries.jsonl"]
    assert check(files, tmp_path)[0] == 0
    assert order("pack", since_date="2020-01-01", until_date="2020-01-02").status_code == 422


def test_no_pack_is_signed_over_a_broken_record(job):
    job.take("confirm")
    address = order("pack", number=job.number).url
    force("DELETE FROM records_entry WHERE chain = %s AND sequence = 2", job.number)
    tasks.work_on_extracts()
    assert "entry 2: it is missing" in signed_in("auditor").get(address).text
