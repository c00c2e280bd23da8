"""A file's content decides how it is read."""

import pytest

from network import importers, table
from network.formats import read_network_file
from tests.network.sheets import EVERY_KIND


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize(
    ("text", "reader"),
    [
        ('<?xml version="1.0"?><railml/>', "read_railml"),
        ("\n <railML version='3.2'/>", "read_railml"),
        ('\n{\n "version": "3.4.12"}', "read_railjson"),
    ],
)
def test_xml_and_json_go_to_their_importers(monkeypatch, text, reader, encoding):
    monkeypatch.setattr(importers, reader, lambda data: (reader, data))
    assert read_network_file(text.encode(encoding)) == (reader, text.encode(encoding))


@pytest.mark.parametrize("title", ["<Draft>", "[Draft] Vale line", "{Vale}"])
def test_a_title_in_brackets_does_not_hide_a_sheet(title):
    sheet = read_network_file(f"{title}\n{EVERY_KIND}".encode())
    assert (sheet.findings.errors, sheet.counts["track"]) == ([], 3)


def test_the_size_limit_holds_for_every_format(monkeypatch):
    monkeypatch.setattr(table, "MAX_BYTES", 5)
    (error,) = read_network_file(b"<railml/>").findings.errors
    assert "larger than the limit" in error.message
