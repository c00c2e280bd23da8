"""Play a part in the demonstration: send a step, with each of its checks answered yes."""

from datetime import timedelta
from typing import Any, Self
from uuid import uuid4

from django.utils import timezone

from authorities.commands.steps import request_authority, take_step
from authorities.models import procedure_for
from authorities.presenters.documents import authority_document
from authorities.queries.lookups import find_authority
from authorities.workflow.idempotency import Reply
from authorities.workflow.orders import StepRequest
from fourfoot.demo.cast import Part
from people.models import User

HELD_BY = {"automatic": "maintenance_representative", "key_switch": "key_switch"}


def _user(part: Part) -> User:
    return User.objects.get(username=part.username)


def _order(part: Part, said: dict[str, Any], version: str | None = None) -> StepRequest:
    return StepRequest(_user(part), said, uuid4().hex, version, device="demonstration script")


def _expect(reply: Reply, is_refused: bool = False) -> dict[str, Any]:
    if reply.is_refusal != is_refused:
        raise RuntimeError(f"The demonstration did not go as scripted: {reply.body}")
    return reply.body


class Job:
    """Requests an authority, and then takes steps on it as any of the demonstration's users."""

    def __init__(
        self, officer: Part, procedure: str, work: str, where: tuple[str, str, str], **more: Any
    ) -> None:
        now = timezone.now().replace(second=0, microsecond=0)
        is_notice = procedure_for(procedure).is_notice
        said = {
            "network": officer.line.name,
            "worksites": [dict(zip(("track", "from_km", "to_km"), where, strict=True))],
            "work": work,
            "starts": now.isoformat(),
            "ends": (now + timedelta(hours=8)).isoformat(),
            **({} if is_notice else {"procedure": procedure, "contact": "Radio channel 7"}),
            **more,
        }
        self.officer = officer
        self.first = _expect(request_authority(_order(officer, said), is_notice=is_notice))
        self.number = self.first["number"]

    def seen_by(self, part: Part) -> dict[str, Any]:
        user = _user(part)
        return authority_document(find_authority(user, self.number), user)

    def take(self, part: Part, name: str, *, is_refused: bool = False, **fields: Any) -> Self:
        seen = self.seen_by(part)
        action = next(action for action in seen["actions"] if action["name"] == name)
        checks = {check["id"]: True for check in action["checks"]}
        said = {**action.get("values", {}), **fields, "checks": checks}
        _expect(take_step(self.number, name, _order(part, said, str(seen["version"]))), is_refused)
        return self

    def place_all(self) -> Self:
        for placement in find_authority(_user(self.officer), self.number).placements:
            seen = placement["signal"] or placement["km"]
            held_by = HELD_BY.get(placement["signal_type"] or "")
            self.take(self.officer, "place", seen=seen, by="Demo Handsignaller", held_by=held_by)
        return self
