"""E-mail, about operating notices and competencies. Nothing urgent ever goes this way."""

from collections.abc import Iterable
from datetime import datetime
from typing import Any

from django.conf import settings
from django.core.mail import EmailMessage
from django.core.mail.backends.smtp import EmailBackend

from authorities.models import Authority, Email
from authorities.notifications.retries import NotSentError, send_due
from authorities.states import State
from authorities.times import on_the_clock
from network.staffing import people_as
from people.models import User
from people.roles import Role

_TOLD = {
    State.DRAFTED: "waits for approval",
    State.APPROVED: "is approved",
    State.CANCELLED: "is cancelled",
}


def write_to(people: Iterable[User], about: str, subject: str, text: str, now: datetime) -> None:
    addresses = {one.email for one in people if one.email and one.is_active and settings.MAIL}
    said = {"about": about, "subject": subject, "text": text, "made": now, "due": now}
    Email.objects.bulk_create(
        [Email(to=to, **said) for to in sorted(addresses)], ignore_conflicts=True
    )


def tell_of_notice(notice: Authority, before: dict[str, Any], at: datetime) -> None:
    """Queue e-mail about a step on an operating notice, in the step's own transaction.

    Rail Controllers are told only of a notice that is, or was, approved.
    """
    if not notice.is_notice or not settings.MAIL:
        return
    network, zone = notice.network, notice.network.zone
    has_been_approved = State.APPROVED in (notice.state, before.get("state"))
    desk_roles = [Role.RAIL_CONTROLLER] if has_been_approved else []
    people = people_as(network, Role.SAFEWORKING, *desk_roles)
    lines = [
        f"Work: {notice.details['work']}",
        f"Where: {notice.where}, on {network}",
        f"From: {on_the_clock(notice.starts, zone)}",
        f"Until: {on_the_clock(notice.ends, zone)}",
        f"Drafted by: {notice.holder}",
        "",
        f"This is how it stood at {on_the_clock(at, zone)}. It is no authority to be on the track.",
    ]
    if settings.PUBLIC_URL:
        lines.append(settings.PUBLIC_URL + notice.get_absolute_url())
    subject = f"Operating notice {notice} {_TOLD[State(notice.state)]}"
    write_to([notice.holder, *people], f"{notice} {notice.version}", subject, "\n".join(lines), at)


def deliver() -> None:
    if settings.MAIL:
        send_due(Email.objects.all(), _send)


def _send(letter: Email) -> str:
    backend, headers = EmailBackend(**settings.MAIL), {"Auto-Submitted": "auto-generated"}
    try:
        EmailMessage(
            letter.subject, letter.text, to=[letter.to], connection=backend, headers=headers
        ).send()
    except (OSError, ValueError) as error:
        raise NotSentError(ascii(error)) from None
    return "Accepted by the mail server"
