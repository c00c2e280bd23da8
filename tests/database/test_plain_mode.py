"""With the fast paths off, every procedure runs and every page reads just the same."""

import re

import pytest
import time_machine
from django.db import connection
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from database.compiled import Compiled
from tests.support.line import AnprLine, Line, assert_record_sound
from tests.support.ore_line import OreLine
from tests.support.pages import signed_in
from tests.support.reports import reported
from tests.support.valley import Valley

LIVES = {
    "npr702": lambda: Line().staffed().job(),
    "anpr702": lambda: AnprLine().staffed().job(),
    "np04": lambda: OreLine().staffed().job(),
    "npr701": lambda: Valley().staffed().job(),
    "npr720": lambda: reported(Valley().staffed()),
}


@pytest.mark.parametrize("procedure", LIVES)
def test_a_whole_life_needs_none_of_djangos_internals(db, settings, monkeypatch, procedure):
    settings.FAST_QUERIES = False
    monkeypatch.setattr(Compiled, "_written", None)
    monkeypatch.setattr("database.prepared._Preparing", None)
    with CaptureQueriesContext(connection) as queries:
        assert LIVES[procedure]().until("fulfilled").state == "fulfilled"
    assert [one["sql"] for one in queries if "$1" in one["sql"]] == []
    assert_record_sound()


def test_pages_and_answers_are_the_same_in_both_modes(line, job, settings):
    job.until("working").take("sign_on")
    line.job("Down", "12.5", "12.6", ["D12", "D14"]).take("decline")
    pages = [(signed_in(who), to) for who in ("officer", "signaller") for to in _addresses(job)]

    def read(*, is_fast):
        settings.FAST_QUERIES = is_fast
        # Each form has a fresh idempotency key and CSRF token.
        texts = [re.sub(r"\w{32,}", "", client.get(to).text) for client, to in pages]
        assert all(job.number in text for text in texts)
        return texts, job.seen("officer"), job.seen("signaller")

    with time_machine.travel(timezone.now(), tick=False):
        assert read(is_fast=False) == read(is_fast=True)


def _addresses(job):
    return ("/", "/diagram/", "/graph/", f"/authorities/{job.number}/")
