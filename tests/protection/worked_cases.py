"""The worked cases and the real line, read in place."""

import json
from functools import cache

from network.railway import Railway
from network.sheet import read_sheet
from tests.shared import shared_file


@cache
def shared_railway(name):
    sheet = read_sheet(shared_file(name).read_bytes())
    assert not sheet.findings.errors
    return Railway(name, sheet.assets)


def by_id(name):
    lines = shared_file(name).read_text(encoding="utf-8").splitlines()
    return {line["id"]: line for line in map(json.loads, lines)}
