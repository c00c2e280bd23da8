"""Web push, for a step or an alarm that waits on a person.

A push may arrive late, so it only tells them to open Fourfoot and look.
"""

from datetime import datetime, timedelta

from django.db.models import F

from authorities.alarms.desk_alarms import heard_by
from authorities.models import Authority, PushNotification
from authorities.workflow.actions import first_due, offers_to
from people.models import User
from people.web_push import push_to
from records.ledger import entries_of
from records.models import Outcome

MOST_TRIES = 4
PAUSE = timedelta(seconds=20)


def note_who_is_awaited(authority: Authority, now: datetime) -> None:
    on_the_network = User.objects.filter(is_active=True, grants__network=authority.network.name)
    people = list(
        on_the_network.filter(devices__isnull=False).distinct().prefetch_related("grants")
    )
    if not people:
        return
    steps = entries_of(authority.number).filter(outcome=Outcome.ACCEPTED)
    last = steps.values_list("actor", flat=True).last()
    alarmed = authority.soundings.filter(acknowledged=None).exists()
    known = {nudge.user_id: nudge.text for nudge in authority.nudges.all()}
    for user in people:
        alarm = heard_by(user).filter(authority=authority).last() if alarmed else None
        awaited = alarm or first_due(offers_to(user, authority, only_due=True))
        if awaited is None and user.pk in known:
            authority.nudges.filter(user=user).delete()
        elif awaited and awaited.title != known.get(user.pk):
            # Whoever took the last step is looking at the screen already.
            due = None if user.username == last else now
            authority.nudges.update_or_create(
                user=user, defaults={"text": awaited.title, "due": due, "tries": 0}
            )


def send_nudges(now: datetime) -> None:
    for nudge in PushNotification.objects.filter(due__lte=now).select_related("user", "authority"):
        again = now + PAUSE if nudge.tries + 1 < MOST_TRIES else None
        same = PushNotification.objects.filter(pk=nudge.pk, text=nudge.text)
        # Claimed before it is sent, so that no lock is held while a push service is slow.
        if not same.filter(due=nudge.due).update(due=again, tries=F("tries") + 1):
            continue
        authority = nudge.authority
        message = {
            "title": f"{authority} waits for you",
            "body": f"{nudge.text}. Open Fourfoot to see how it stands now.",
            "address": authority.get_absolute_url(),
        }
        if push_to(nudge.user, message):
            same.update(due=None)
