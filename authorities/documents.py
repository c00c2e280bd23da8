"""An authority, and its record, as the API gives them."""

from typing import Any

from authorities.alarms import standing_alarm
from authorities.models import Authority
from authorities.offers import Offer, offers_to
from authorities.rules.restrictions import restrictions_on
from authorities.rules.transits import cards_of
from people.models import User
from records.models import Entry


def summary_document(authority: Authority) -> dict[str, Any]:
    snapshot, alarm = authority.snapshot(), standing_alarm(authority)
    for bulky in ("details", "plan_request", "plan", "progress"):
        del snapshot[bulky]
    return {
        **snapshot,
        "work": authority.details["work"],
        "worksites": authority.plan["worksites"],
        "alarms": [{"kind": alarm.kind, "rule": "GEN.16", "raised": alarm.raised.isoformat()}]
        if alarm
        else [],
    }


def authority_document(authority: Authority, user: User) -> dict[str, Any]:
    return {
        **authority.details,
        **summary_document(authority),
        "plan": authority.plan,
        "progress": authority.progress,
        "blocks": [{"track": b.track, "signal": b.signal} for b in authority.blocks.all()],
        "restrictions": [
            {"id": r.pk, "authority": r.authority.number, "text": r.text, "stretches": r.stretches}
            for r in restrictions_on(authority.network, authority.held)
        ],
        "cards": [
            {
                "placement": card.placement["id"],
                "rule": card.rule,
                "steps": list(card.steps),
                "reminders": list(card.reminders),
            }
            for card in cards_of(authority)
        ],
        "actions": [_action(offer) for offer in offers_to(user, authority) if not offer.obstacle],
    }


def _action(offer: Offer) -> dict[str, Any]:
    fields = (offer.subject.asks.get(field.name) or field for field in offer.step.fields)
    return {
        "name": offer.step.name,
        "title": offer.title,
        "rule": offer.step.rule,
        "fields": [
            {"name": field.name, "label": field.label, "required": field.required, **field.schema}
            for field in fields
        ],
        "checks": [
            {"id": check.id, "text": check.text, "allows_na": check.allows_na}
            for check in offer.checks
        ],
        **({"values": dict(offer.subject.values)} if offer.subject.values else {}),
    }


def entry_document(entry: Entry) -> dict[str, Any]:
    """The entry as it was hashed, with `rule` repeated where a reader looks for it."""
    return {**entry.document, "rule": entry.detail.get("rule")}
