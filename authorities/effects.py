"""What one authority's step does to another. It goes into that one's record too."""

from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from typing import Any

from authorities.models import Authority
from authorities.orders import Command
from authorities.outbox import announce
from authorities.soundings import sound_after_step
from database.compiled import Compiled
from records.ledger import append

_lock = Compiled(
    lambda pk: Authority.objects.select_for_update(no_key=True).only("procedure").filter(pk=pk)
)
_whole = Compiled(lambda pk: Authority.objects.whole().filter(pk=pk))


def changes_between(before: dict[str, Any], after: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in after.items() if before.get(name) != value}


def lock_another(pk: int) -> Authority:
    """To lock a second one, first hold the track that they share, or each may wait on the other."""
    # Locked first and read afresh, since a join under FOR UPDATE can lose a row that changed.
    _lock(pk)
    return _whole(pk)[0]


@contextmanager
def changing(
    other: Authority, name: str, title: str, rule: str, cause: Command, **more: Any
) -> Iterator[None]:
    before = deepcopy(other.snapshot())
    yield
    other.version += 1
    other.save_at(cause.at)
    note(other, name, title, rule, cause, changes=changes_between(before, other.snapshot()), **more)
    sound_after_step(other, before, cause.at)


def note(other: Authority, name: str, title: str, rule: str, cause: Command, **more: Any) -> None:
    detail = {"title": title, "rule": rule, "name": str(cause.user), **more}
    append(other.number, name, detail, at=cause.at, actor=cause.user.username)
    announce(other, cause.at)
