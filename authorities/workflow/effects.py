"""Side effects of one authority's step on another authority, whose record gets an entry too."""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from authorities.alarms.desk_alarms import sound_after_step
from authorities.models import Authority
from authorities.notifications.outbox import announce
from authorities.workflow.orders import Command
from records.ledger import append


def snapshot_before(authority: Authority) -> dict[str, Any]:
    """A deep copy of the snapshot, for comparing after a step.

    A round trip through JSON is several times as quick as `deepcopy`.
    """
    copied: dict[str, Any] = json.loads(json.dumps(authority.snapshot()))
    return copied


def changes_between(before: dict[str, Any], after: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in after.items() if before.get(name) != value}


@contextmanager
def changing(
    other: Authority, name: str, title: str, rule: str, cause: Command, **more: Any
) -> Iterator[None]:
    before = snapshot_before(other)
    yield
    other.version += 1
    other.save_at(cause.at)
    note(other, name, title, rule, cause, changes=changes_between(before, other.snapshot()), **more)
    sound_after_step(other, before, cause.at)


def note(other: Authority, name: str, title: str, rule: str, cause: Command, **more: Any) -> None:
    detail = {"title": title, "rule": rule, "name": str(cause.user), **more}
    append(other.number, name, detail, at=cause.at, actor=cause.user.username)
    announce(other, cause.at)
