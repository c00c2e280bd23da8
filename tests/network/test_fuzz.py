"""Seeded damage to good files ends only in a network or in clear errors."""

import io
import random
import zipfile

import pytest

from network.export import as_csv, as_xlsx, template
from network.formats import read_network_file
from network.railway import Railway
from tests.network.request_files import LAYOUTS, answers

SPLINTERS = [
    *(bytes([byte]) for byte in b"\x00\xff\xe9\r\n\t,;\"'-+.09<>{}[]\\="),
    *(b"", b"", b"Up", b"1e999", b"nan", b"9" * 30, b"\xef\xbb\xbf", b"sep=;\n", b"&amp;"),
]
SEEDS = range(3)


def damaged(rng, data):
    for _ in range(rng.randint(1, 3)):
        at = rng.randrange(len(data) + 1)
        data = data[:at] + rng.choice(SPLINTERS) + data[at + rng.choice((0, 1, 1, 2, 20)) :]
    return data


def damaged_inside(rng, data):
    """A sound archive, so that the damage gets past its checksums."""
    file = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(data)) as source, zipfile.ZipFile(file, "w") as target:
        chosen = rng.choice([*source.namelist(), *["xl/worksheets/sheet1.xml"] * 10])
        for name in source.namelist():
            content = source.read(name)
            target.writestr(name, damaged(rng, content) if name == chosen else content)
    return file.getvalue()


def assert_network_or_errors(data):
    sheet = read_network_file(data)
    for finding in (*sheet.findings.errors, *sheet.findings.warnings):
        assert finding.kind
        assert 10 < len(str(finding).encode()) < 600
    if not sheet.findings.errors:
        assert Railway("Fuzz", sheet.assets).tracks
        again = read_network_file(as_csv(sheet.assets))
        assert (again.findings.errors, set(again.assets)) == ([], set(sheet.assets))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_a_damaged_text_sheet(seed, encoding):
    rng, data = random.Random(seed), as_csv(template()).decode("utf-8-sig").encode(encoding)
    for _ in range(100):
        assert_network_or_errors(damaged(rng, data))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("damage", [damaged, damaged_inside])
def test_a_damaged_workbook(seed, damage):
    rng, data = random.Random(seed), as_xlsx(template())
    for _ in range(25):
        assert_network_or_errors(damage(rng, data))


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
def test_damaged_requests(seed, encoding):
    rng = random.Random(seed)
    for text in [*LAYOUTS.values()] * 30:
        found = answers(damaged(rng, text.encode(encoding)))
        assert found
        assert all(isinstance(one, dict) or one.startswith("Line ") for one in found)
