"""E-mail, to a mail server on loopback."""

from datetime import UTC, timedelta
from itertools import pairwise

import pytest
import time_machine
from django.db.models import F, Value
from django.db.models.functions import Concat
from django.utils import timezone

from authorities.tasks import deliver, keep_house
from people.models import Competency, User
from people.roles import Role
from tests.support.ore_line import OreLine
from tests.support.receiving import mail_receiver


@pytest.fixture
def box(settings):
    with mail_receiver() as box:
        settings.MAIL = {"host": "127.0.0.1", "port": box.port, "timeout": 10}
        settings.DEFAULT_FROM_EMAIL = "fourfoot@example.org"
        yield box


def give_addresses():
    User.objects.update(email=Concat(F("username"), Value("@example.org")))


def told(box):
    deliver()
    found = {(one["To"].split("@")[0], str(one["Subject"])) for one in box.received}
    assert len(found) == len(box.received)
    box.received.clear()
    return found


def test_a_competency_is_recalled_at_30_days_at_7_and_once_it_has_ended(box, line):
    line.add("admin", Role.ADMINISTRATOR)
    give_addresses()
    noon = timezone.now().astimezone(line.network.zone).replace(hour=12)
    last_day = (noon + timedelta(days=32)).date()
    Competency.objects.filter(user__username="officer").update(expires=last_day)
    heard = {}
    with time_machine.travel(noon.astimezone(UTC)) as clock:
        for day in range(70):
            keep_house()
            if letters := told(box):
                heard[day] = letters
            clock.shift(timedelta(days=1))
    assert [later - first for first, later in pairwise(heard)] == [23, 8]
    first, _, last = heard.values()
    assert first == {
        (who, f"officer: the competency for NPR 702 ends on {last_day}")
        for who in ("officer", "admin")
    }
    assert all("ended on" in subject for _, subject in last)


def test_a_refused_letter_is_sent_later(box, line):
    give_addresses()
    Competency.objects.filter(user__username="officer").update(expires=timezone.now().date())
    keep_house()
    box.answer = "451 Not now"
    assert told(box) == set()
    box.answer = "250 OK"
    with time_machine.travel(timezone.now() + timedelta(seconds=6)):
        assert len(told(box)) == 1


def test_a_notice_goes_to_safeworking_and_once_approved_to_the_desks(box, db):
    line = OreLine("Ore").staffed()
    give_addresses()
    notice = line.notice(work="Rail\r\nBcc: other@example.org")
    subject = f"Operating notice {notice.number}"
    assert told(box) == {
        (who, f"{subject} waits for approval") for who in ("officer", "safeworking")
    }
    notice.take("approve")
    deliver()
    assert "Work: Rail Bcc: other@example.org" in box.received[0].get_content()
    assert box.received[0]["Bcc"] is None
    everyone = ("officer", "safeworking", "controller", "coastal")
    assert told(box) == {(who, f"{subject} is approved") for who in everyone}
