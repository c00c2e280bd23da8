"""The change feed. It follows the order of sealing, in which a late commit can never be skipped."""

from typing import Any

from django.db.models import Max

from authorities.models import SearchEntry
from authorities.presenters.documents import entry_document
from people.models import User
from records.models import Entry, Leaf


def changes_for(user: User, cursor: int, limit: int) -> tuple[list[dict[str, Any]], int]:
    """A page of changes, and the next cursor. A cursor is the index of the next leaf to read."""
    # Read this first. Every leaf up to it has been indexed, and later ones wait for the next call.
    last = SearchEntry.objects.aggregate(last=Max("leaf"))["last"]
    end = 0 if last is None else last + 1
    if cursor > end:
        raise ValueError("That cursor is ahead of the record. Was an older backup restored?")
    own = SearchEntry.objects.filter(network__in=list(user.roles), leaf__gte=cursor, leaf__lt=end)
    networks = dict(own.order_by("leaf").values_list("leaf", "network")[:limit])
    entry_at = dict(Leaf.objects.filter(index__in=networks).values_list("index", "entry_id"))
    entries = Entry.objects.in_bulk(entry_at.values())
    changes = [
        {"network": network, **entry_document(entries[entry_at[leaf]])}
        for leaf, network in networks.items()
    ]
    return changes, max(networks) + 1 if len(networks) == limit else end
