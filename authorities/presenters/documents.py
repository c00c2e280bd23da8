"""An authority, and its record, as the API gives them."""

from dataclasses import asdict
from operator import itemgetter
from typing import Any

from django.utils import timezone

from authorities.models import Authority, Restriction
from authorities.presenters.alerts import Alert, alarms_of, clashes_of, too_close_to
from authorities.presenters.verdicts import headline_of
from authorities.procedures.shared.transits import cards_of
from authorities.queries.live_cache import use_cache
from authorities.rules.restrictions import restrictions_on
from authorities.rules.train_describer import is_shown_to, sightings_for
from authorities.rules.voice_relay import relays_for
from authorities.workflow.actions import Action, offers_to
from authorities.workflow.checks import Check
from authorities.workflow.fields import Field
from people.models import User
from records.models import Entry


def verdict_document(authority: Authority, user: User | None) -> dict[str, Any]:
    return headline_of(authority, user, alarms_of(authority)).document


def summary_document(authority: Authority, user: User | None = None) -> dict[str, Any]:
    snapshot, alarms = authority.snapshot(), alarms_of(authority)
    for own in ("details", "plan_request", "plan", "progress", "traffic", "blocking"):
        del snapshot[own]
    return {
        **snapshot,
        **({"ends": None} if authority.is_report else {}),
        "work": authority.details["work"],
        "worksites": authority.plan["worksites"],
        "verdict": headline_of(authority, user, alarms).document,
        "alarms": list(map(asdict, alarms)),
        "warnings": _warnings(clashes_of(authority)),
    }


def _warnings(alerts: list[Alert]) -> list[dict[str, Any]]:
    return [{"code": alert.kind, **asdict(alert)} for alert in alerts]


def authority_document(authority: Authority, user: User) -> dict[str, Any]:
    use_cache(authority.network)
    withheld, summary = authority.withheld_from(user), summary_document(authority, user)
    sightings = sightings_for(authority, timezone.now()) if is_shown_to(user, authority) else None
    return {
        **{name: value for name, value in authority.details.items() if name not in withheld},
        **summary,
        "warnings": summary["warnings"] + _warnings(too_close_to(authority)),
        "plan": authority.plan if authority.plan["ok"] else None,
        "progress": authority.progress,
        "instructions": authority.instructions(),
        "blocks": [
            {name: one[name] for name in ("track", "signal", "panel", "is_lifted")}
            for one in sorted(authority.blocking, key=itemgetter("track", "signal"))
            if not one["off"]
        ],
        "restrictions": [
            restriction_document(one) for one in restrictions_on(authority.network, authority.held)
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
        "trains": sightings and [one.document for one in sightings],
        "actions": [_action(offer) for offer in offers_to(user, authority) if not offer.obstacle],
        "relayable": [_action(offer) for offer in relays_for(user, authority)],
    }


def restriction_document(restriction: Restriction) -> dict[str, Any]:
    times = {name: getattr(restriction, name) for name in ("given", "expires", "lifted")}
    return {
        "id": restriction.pk,
        "authority": restriction.authority and restriction.authority.number,
        **{name: getattr(restriction, name) for name in ("text", "stretches", "speed", "reason")},
        "closed": restriction.is_closure,
        **{name: moment and moment.isoformat() for name, moment in times.items()},
    }


def action_document(name: str, fields: list[Field], checks: list[Check]) -> dict[str, Any]:
    return {
        "name": name,
        "fields": [
            {"name": field.name, "label": field.label, "required": field.required, **field.schema}
            for field in fields
        ],
        "checks": [{"id": c.id, "text": c.text, "allows_na": c.allows_na} for c in checks],
    }


def _action(offer: Action) -> dict[str, Any]:
    return {
        **action_document(offer.step.name, offer.fields, list(offer.checks)),
        "title": offer.title,
        "rule": offer.step.rule,
        **({"values": offer.values} if offer.values else {}),
    }


def entry_document(entry: Entry) -> dict[str, Any]:
    """The entry as it was hashed, with `rule` repeated where a reader looks for it."""
    return {**entry.document, "rule": entry.detail.get("rule")}
