"""GEN.5: every attempt at a step becomes a record entry, taken or refused."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime
from importlib.metadata import version
from typing import Any

from authorities.exceptions import RefusedError
from authorities.workflow.checks import Check
from authorities.workflow.orders import StepRequest
from authorities.workflow.parties import Standing
from network.models import Network, Version
from records.ledger import append
from records.models import Outcome

RELEASE = version("fourfoot")
WITHHELD = "(withheld)"
_CODES_NAME = re.compile(r"release.?code", re.IGNORECASE)
_CODE_IN_TEXT = re.compile(rf"({_CODES_NAME.pattern}\W{{0,20}})\d[\d ]*", re.IGNORECASE)


@dataclass
class Attempt:
    """The record entry being built for one attempt at a step.

    It is filled in as the step goes, so that a refusal records all that was known by then.
    """

    order: StepRequest
    command: str
    network: Network
    network_version: Version
    at: datetime
    title: str = ""
    rulebook: str = ""
    rule: str = ""
    standing: Standing | None = None
    checks: Sequence[Check] = ()
    # Only where they apply: relayed_for, flagged, endorsement, described.
    notes: dict[str, Any] = field(default_factory=dict)

    def step(self, rule: str, title: str, standing: Standing) -> None:
        self.rule, self.title, self.standing = rule, title, standing

    def accept(self, chain: str, changes: dict[str, Any]) -> None:
        self._append(chain, Outcome.ACCEPTED, rule=self.rule, changes=changes)

    def refuse(self, chain: str, refusal: RefusedError) -> None:
        status = refusal.status.value
        self._append(chain, Outcome.REFUSED, rule=refusal.rule, status=status, why=refusal.message)

    def _append(self, chain: str, outcome: Outcome, **more: Any) -> None:
        order, user = self.order, self.order.user
        standing = self.standing or Standing(" ".join(sorted(user.roles[self.network.name])))
        detail = {
            "title": self.title,
            "name": str(user),
            "role": standing.role,
            "desk": standing.desk,
            "device": order.device[:300],
            "device_time": order.device_time[:60],
            "said": _without_release_code(order.data),
            "checks": [{"id": check.id, "text": check.text} for check in self.checks],
            "rulebook": self.rulebook,
            "release": RELEASE,
            "network_version": self.network_version.number,
            **({} if order.answering_ms is None else {"answering_ms": order.answering_ms}),
            **self.notes,
            **more,
        }
        append(chain, self.command, detail, at=self.at, actor=user.username, outcome=outcome)


def _without_release_code(said: Any) -> Any:
    """Redact the release code, because everyone on the network can read the record.

    The code is the holder's alone. It is found by its field name: finding it by its value would
    show which of many guesses was right.
    """
    if isinstance(said, dict):
        return {
            name: WITHHELD if _CODES_NAME.fullmatch(name) else _without_release_code(value)
            for name, value in said.items()
        }
    if isinstance(said, list):
        return [_without_release_code(one) for one in said]
    # A body that could not be read is kept as text.
    return _CODE_IN_TEXT.sub(rf"\1{WITHHELD}", said) if isinstance(said, str) else said
