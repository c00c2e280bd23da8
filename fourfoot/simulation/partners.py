"""Play every other part in the demonstration, so that one person can learn theirs alone."""

from collections.abc import Iterator
from datetime import timedelta
from random import Random
from uuid import uuid4

from django.utils import timezone

from authorities.commands.steps import request_authority, take_step
from authorities.models import NOTICE, Authority, procedure_for
from authorities.notifications.territory import unfinished
from authorities.states import LIVE
from authorities.workflow.actions import Action, first_due, offers_to
from authorities.workflow.orders import StepRequest
from fourfoot.simulation import asking
from fourfoot.simulation.speech import words_for
from network.models import Network
from people.models import User
from people.roles import Role
from records.ledger import entries_of

MOST_LIVE = 5
WORKS_FOR = timedelta(minutes=2)
DEVICE = "simulated partner"


def take_a_turn(learner: User, rng: Random) -> Iterator[str]:
    """Take at most one step on each authority, and yield a line about each thing done."""
    for network in Network.objects.filter(name__in=list(learner.roles)):
        others = User.objects.filter(is_demo=True, is_active=True, grants__network=network.name)
        partners = list(others.exclude(pk=learner.pk).distinct().order_by("pk"))
        for authority in (
            network.authorities.with_related().filter(unfinished(timezone.now())).order_by("pk")
        ):
            if offer := _next_step(authority, partners):
                said = words_for(offer, rng, [])
                order = StepRequest(offer.user, said, uuid4().hex, str(authority.version), DEVICE)
                if not take_step(authority.number, offer.step.name, order).is_refusal:
                    yield f"{offer.user}: {offer.title}, {authority}"
        if Role.PROTECTION_OFFICER not in learner.roles[network.name]:
            yield from _ask(network, partners, rng)


def _next_step(authority: Authority, partners: list[User]) -> Action | None:
    offers = [one for user in partners for one in offers_to(user, authority) if not one.obstacle]
    is_done = authority.state == "working" and timezone.now() - authority.state_since > WORKS_FOR
    has_failed = _is_refused_often(authority)
    is_wanted = {"hand_back": is_done, "decline": has_failed, "end_emergency": True}
    chosen = next((one for one in offers if is_wanted.get(one.step.name)), None)
    return chosen or (None if has_failed else first_due(offers))


def _is_refused_often(authority: Authority) -> bool:
    """Whether partners' last three tries were refused, so that they should stop trying."""
    last = entries_of(authority.number).reverse().values_list("outcome", "detail")[:3]
    return [(outcome, detail.get("device")) for outcome, detail in last] == [
        ("refused", DEVICE)
    ] * 3


def _ask(network: Network, partners: list[User], rng: Random) -> Iterator[str]:
    officers = [one for one in partners if Role.PROTECTION_OFFICER in one.roles[network.name]]
    version, live = network.version_in_force(), network.authorities.filter(state__in=LIVE)
    procedure = rng.choice([code for code in network.procedures if procedure_for(code).is_booking])
    needs_notice = procedure_for(procedure).needs_notice
    gaps, officer, now = asking.gaps_on(version.railway), rng.choice(officers), timezone.now()
    if live.count() >= MOST_LIVE or live.filter(state="requested").exists():
        return
    said = asking.wording(
        version, NOTICE if needs_notice else procedure, rng.choice(gaps), rng, now
    )
    # A learner should not have to wait an hour to confirm it.
    said = said and said | {"procedure": procedure, "starts": now.isoformat()}
    if said and needs_notice:
        notices = network.authorities.notices().filter(ends__gt=now).exclude(state="cancelled")
        notice = notices.exclude(
            number__in=[one.details.get("notice") or "" for one in network.authorities.all()]
        ).first()
        if notice:
            times = {"starts": notice.starts.isoformat(), "ends": notice.ends.isoformat()}
            landmark = next(
                (near for span, near, _ in gaps if span.overlaps(notice.worksites[0])), None
            )
            warnings = [one["code"] for one in notice.plan["warnings"]]
            own = {
                "worksites": notice.plan["worksites"],
                "landmark": landmark,
                "accepted_warnings": warnings,
            }
            said = (
                asking.under(notice.number, said | times | own)
                if notice.state == "approved" and landmark
                else None
            )
    if said:
        is_notice = needs_notice and "notice" not in said
        reply = request_authority(
            StepRequest(officer, said, uuid4().hex, device=DEVICE), is_notice=is_notice
        )
        if not reply.is_refusal:
            yield f"{officer}: Request, {reply.body['number']}"
