"""The health checks of `fourfoot doctor`. They change nothing, and send no messages."""

import os
import shutil
from collections.abc import Callable, Iterator
from contextlib import suppress
from datetime import timedelta
from enum import Enum
from typing import Any

from django.conf import settings
from django.core import checks
from django.core.mail.backends.smtp import EmailBackend
from django.db import connection
from django.utils import timezone
from kombu.exceptions import KombuError

from audit.verification import witnesses
from authorities.alarms import heartbeat
from authorities.models import Email, WebhookDelivery
from fourfoot.celery import app
from fourfoot.health import why_not_ready
from fourfoot.runtime import config
from network.models import Network
from people.models import User
from people.roles import Role
from people.single_sign_on import provider
from records.chain import UnreadableError
from records.models import Inspection
from records.sealing import keys, newest

LEAST_FREE_BYTES = 2**30
MOST_DRIFT = timedelta(seconds=5)


class Verdict(Enum):
    OK = "ok"
    WARN = "warn"
    FAIL = "FAIL"


Finding = tuple[Verdict, str]


def _unless(is_wrong: object, verdict: Verdict, wrong: str, right: str) -> Finding:
    return (verdict, wrong) if is_wrong else (Verdict.OK, right)


def _ask(sql: str) -> Any:
    with connection.cursor() as cursor:
        cursor.execute(sql)
        return cursor.fetchone()[0]


def _database() -> Iterator[Finding]:
    yield Verdict.OK, f"PostgreSQL {_ask('SHOW server_version')} answers, and is migrated."
    is_lossy = "off" in (_ask("SHOW fsync"), _ask("SHOW synchronous_commit"))
    wrong = "fsync or synchronous_commit is off, so a crash can lose an accepted step."
    yield _unless(is_lossy, Verdict.FAIL, wrong, "Commits are durable.")
    may_rewrite = _ask("SELECT has_table_privilege('records_entry', 'UPDATE')")
    wrong = "The web server would run as the database's owner. Give it a restricted role."
    yield _unless(
        may_rewrite and not config.restricted_role(),
        Verdict.WARN,
        wrong,
        "A restricted role serves.",
    )
    drift = abs(_ask("SELECT clock_timestamp()") - timezone.now())
    wrong = f"This machine's clock and the database's differ by {drift.total_seconds():.0f} s."
    yield _unless(drift > MOST_DRIFT, Verdict.FAIL, wrong, "The clocks agree.")


def _alarms() -> Iterator[Finding]:
    wrong = "Alarms are late: the worker, the scheduler or the broker has stopped."
    yield _unless(heartbeat.is_late(timezone.now()), Verdict.FAIL, wrong, "The worker is sweeping.")


def _broker() -> Iterator[Finding]:
    if not os.environ.get("FOURFOOT_BROKER_URL"):
        return
    try:
        with app.connection_for_write() as broker:
            broker.ensure_connection(max_retries=0, timeout=5)
        yield Verdict.OK, "The broker answers."
    except (KombuError, OSError):
        yield Verdict.FAIL, "The broker of FOURFOOT_BROKER_URL does not answer."


def _disk() -> Iterator[Finding]:
    free = shutil.disk_usage(config.data_folder()).free
    words = f"{free / 2**30:.1f} GB is free in the data folder."
    yield _unless(free < LEAST_FREE_BYTES, Verdict.FAIL, f"Only {words}", words)


def _record() -> Iterator[Finding]:
    last, inspection = newest(), Inspection.objects.order_by("at").last()
    wrong = f"The key that signs the record is not in {keys().folder}."
    yield _unless(
        last and not keys().private(last.next_key),
        Verdict.FAIL,
        wrong,
        "No signing key is missing.",
    )
    if inspection:
        wrong = f"The nightly check failed: {inspection.fault}"
        yield _unless(
            inspection.fault,
            Verdict.FAIL,
            wrong,
            f"The record verified on {inspection.at:%Y-%m-%d}.",
        )
    if not (places := witnesses()):
        yield Verdict.WARN, "Checkpoints are sent nowhere, so a rewritten history could pass."
    for one in places:
        yield _unless(one.trouble, Verdict.FAIL, one.trouble, f"Checkpoints go to a {one.kind}.")


def _security() -> Iterator[Finding]:
    found = [
        one
        for one in checks.run_checks(include_deployment_checks=True)
        if one.level >= checks.WARNING
    ]
    advice = "" if settings.SECURE_SSL_REDIRECT else "Set FOURFOOT_URL to an https address. "
    wrong = f"{advice}check --deploy finds {', '.join(str(one.id) for one in found)}."
    yield _unless(found, Verdict.WARN, wrong, "check --deploy is clean.")
    if User.objects.filter(is_demo=True).exists():
        yield Verdict.WARN, "The demonstration is in this database. Keep a real railway elsewhere."


def _staff() -> Iterator[Finding]:
    for network in Network.objects.order_by("name"):
        staff = User.objects.filter(is_active=True, grants__network=network.name)
        held = set(staff.values_list("grants__role", flat=True))
        lacking = [role.value for role in (Role.ADMINISTRATOR, Role.SUPERVISOR) if role not in held]
        lacking += [f"holder of {desk}" for desk in network.desks.exclude(holder__is_active=True)]
        wrong = f"{network} has no {', no '.join(lacking[:10])}."
        yield _unless(lacking, Verdict.WARN, wrong, f"{network} is staffed.")


def _others() -> Iterator[Finding]:
    if settings.MAIL:
        try:
            with EmailBackend(**settings.MAIL):
                yield Verdict.OK, "The mail server answers."
        except OSError as error:
            yield Verdict.FAIL, f"The mail server cannot be used: {type(error).__name__}."
    if settings.SINGLE_SIGN_ON:
        issuer = None
        with suppress(OSError, ValueError):
            issuer = provider().load_server_metadata().get("issuer")
        wrong = (
            f"The sign-on provider calls itself {issuer}."
            if issuer
            else "The sign-on provider does not answer."
        )
        yield _unless(
            issuer != settings.SINGLE_SIGN_ON["issuer"],
            Verdict.FAIL,
            wrong,
            "The sign-on provider answers.",
        )
    for kind, sent in (
        ("Webhook deliveries", WebhookDelivery.objects.filter(webhook__is_active=True)),
        ("E-mails", Email.objects.all()),
    ):
        if failed := sent.filter(sent=None).exclude(log=[]).count():
            yield Verdict.WARN, f"{kind} that have failed: {failed}."


_PARTS: tuple[Callable[[], Iterator[Finding]], ...] = (
    _database,
    _alarms,
    _broker,
    _disk,
    _record,
    _security,
    _staff,
    _others,
)


def findings(*, only_alarms: bool = False) -> Iterator[Finding]:
    if why := why_not_ready():
        yield Verdict.FAIL, why
        return
    for part in (_alarms,) if only_alarms else _PARTS:
        try:
            yield from part()
        except UnreadableError as error:
            yield Verdict.FAIL, str(error)
