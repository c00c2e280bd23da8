"""Set-up is reused only where a test could not tell."""

import pytest
import time_machine
from django.db import connection, transaction
from django.test.utils import CaptureQueriesContext
from django.utils import timezone

from authorities.commands import steps
from authorities.models import Authority
from tests.support.line import Line, assert_record_sound


def build_and_undo():
    """Numbers are never given out twice, so the same one means that it was reused."""
    with transaction.atomic():
        job = Line().staffed().job().until("confirmed")
        assert Authority.objects.get().state == "confirmed"
        assert job.take("acknowledge").state == "acknowledged"
        assert_record_sound()
        transaction.set_rollback(True)
    return job.number


def test_the_same_set_up_is_worked_once(db, request):
    assert (build_and_undo() == build_and_undo()) != request.config.getoption("afresh")


def test_it_is_worked_again_on_other_rows(line):
    assert line.job().number != line.job().number


@pytest.mark.afresh
def test_a_test_can_ask_for_its_own(db):
    assert build_and_undo() != build_and_undo()


def test_it_is_worked_again_once_anything_differs(db, monkeypatch, settings):
    first = build_and_undo()
    with time_machine.travel(timezone.now()):
        assert build_and_undo() != first
    with CaptureQueriesContext(connection):
        assert build_and_undo() != first
    monkeypatch.setattr(steps, "require_current", lambda *_, **__: None)
    assert build_and_undo() != first
    monkeypatch.undo()
    settings.REQUESTS_A_MINUTE = 1000
    assert build_and_undo() != first
