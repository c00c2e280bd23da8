"""Lists of competencies that expire soon, and e-mail reminders about them."""

from datetime import date, datetime, timedelta
from typing import Any

from django.db.models import QuerySet

from authorities.notifications.email import write_to
from network.models import Network
from network.staffing import people_as
from people.models import Competency, User
from people.roles import Role
from protection.procedures import RULES

# Days before a competency's last day on which a reminder is sent. -1 is the day after it.
DAYS_BEFORE = (30, 7, -1)


def running_out(network: Network, now: datetime) -> QuerySet[Competency]:
    """Competencies whose last day is within 30 days of today, before or after."""
    today, days = network.day_at(now), timedelta(days=DAYS_BEFORE[0])
    soon = Competency.objects.filter(
        network=network.name, expires__range=(today - days, today + days)
    )
    staff = soon.filter(user__is_active=True, user__grants__network=network.name).distinct()
    return staff.select_related("user").order_by("expires", "pk")


def standing_of(one: Competency, network: Network, now: datetime) -> dict[str, Any]:
    """The context for people/expiry.html."""
    left = (one.expires - network.day_at(now)).days if one.expires else None
    return {
        "user": one.user,
        "network": network,
        "procedure": one.procedure,
        "title": RULES[one.procedure].title,
        "expires": one.expires,
        "left": left,
        "is_soon": left is not None and left <= DAYS_BEFORE[0],
    }


def competencies_of(person: User, networks: list[Network], now: datetime) -> list[dict[str, Any]]:
    return [
        standing_of(one, network, now)
        for network in networks
        for one in person.competencies.filter(network=network.name).order_by("procedure")
    ]


def remind(now: datetime) -> None:
    for network in Network.objects.all():
        administrators = people_as(network, Role.ADMINISTRATOR)
        for one in running_out(network, now):
            left = ((one.expires or date.max) - network.day_at(now)).days
            stage = min(days for days in DAYS_BEFORE if left <= days)
            tense = "ended" if left < 0 else "ends"
            title = RULES[one.procedure].title
            subject = f"{one.user}: the competency for {title} {tense} on {one.expires}"
            text = (
                f"After that day, {one.user} cannot request, be issued or take over such an "
                f"authority on {network} (GEN.8)."
            )
            about = f"competency {one.pk} {one.expires} {stage}"
            write_to([one.user, *administrators], about, subject, text, now)
