"""Build the search index from sealed entries. It reads them in sealing order, so skips none."""

import logging
from contextlib import closing
from datetime import datetime
from itertools import islice
from typing import Any, NamedTuple

from django.db import connection, transaction
from django.db.models import Max

from audit import flags, terms
from authorities.history import spells_in
from authorities.locks import take_turn
from authorities.models import Authority, SearchEntry, SearchSpan
from authorities.states import IN_FORCE, State
from protection.document import spans_of
from records import reading
from records.models import Entry, Unsealed
from records.verifier import Document

AT_ONCE = 2000
_COPY = """
    COPY authorities_trace (leaf, network, chain, at, terms, minutes_asked, minutes_used) FROM STDIN
"""

log = logging.getLogger(__name__)


class About(NamedTuple):
    network: str
    procedure: str
    starts: datetime
    spells: list[list[str]]


def _next_leaf() -> int:
    last: int | None = SearchEntry.objects.aggregate(last=Max("leaf"))["last"]
    return 0 if last is None else last + 1


def not_yet_searchable() -> int:
    return max(reading.leaf_count() - _next_leaf(), 0) + Unsealed.objects.count()


def catch_up(most_batches: int, *, may_wait: bool = False) -> None:
    """Index the entries that were sealed since the last run.

    If another process is indexing, return at once unless `may_wait`.
    """
    for _ in range(most_batches):
        with transaction.atomic():
            if not take_turn("indexing", may_wait=may_wait):
                return
            with closing(reading.sealed(_next_leaf(), reading.leaf_count())) as sealed:
                batch = list(islice(sealed, AT_ONCE))
            if not batch:
                return
            _index(batch)


def _index(batch: list[tuple[int, Document]]) -> None:
    found = Authority.objects.filter(number__in={entry["chain"] for _, entry in batch})
    columns = ("number", "network__name", "procedure", "starts", "spells")
    about = {number: About(*rest) for number, *rest in found.values_list(*columns)}
    known = {(entry["chain"], entry["sequence"]): entry for _, entry in batch}
    rows, ground = [], []
    for leaf, entry in batch:
        chain, own = entry["chain"], about.get(entry["chain"])
        try:
            found_by = _terms(entry, own, known)
            held = spans_of(entry["detail"].get("changes", {}).get("plan", {}).get("held", []))
        except (AttributeError, KeyError, TypeError, ValueError):
            # The entry was tampered with. The verifier reports that, and indexing must go on.
            log.exception("%s entry %s cannot be indexed.", chain, entry["sequence"])
            found_by, held = (set(), None, None), []
        network = own.network if own else chain.removeprefix("network:")[:100]
        rows.append((leaf, network, chain, entry["at"], sorted(found_by[0]), *found_by[1:]))
        ground += [
            SearchSpan(chain=chain, track=s.track, from_m=s.from_m, to_m=s.to_m) for s in held
        ]
    with connection.cursor() as cursor, cursor.copy(_COPY) as copy:
        for row in rows:
            copy.write_row(row)
    SearchSpan.objects.bulk_create(ground)


def _terms(
    entry: Document, about: About | None, known: dict[tuple[str, int], Document]
) -> tuple[set[str], int | None, int | None]:
    """An entry's search terms, then the minutes asked for and used if it is a hand-back."""
    found, asked, used = terms.terms_of(entry), None, None
    looks = list(flags.concerns_of(entry, _changed_at(entry, known) if about else None))
    said, state = entry["detail"].get("said"), entry["detail"].get("changes", {}).get("state")
    code = about.procedure if about else isinstance(said, dict) and said.get("procedure")
    if isinstance(code, str) and code in Authority.PROCEDURES:
        found.update(terms.of_procedure(code))
    if about and state and not entry["command"].startswith("late_"):
        at, spells = datetime.fromisoformat(entry["at"]), list(spells_in(about.spells))
        issued = next((one.since for one in spells if one.state in IN_FORCE), None)
        if issued == at:
            waited = (at - max(spells[0].since, about.starts)).total_seconds() / 60
            looks.append(flags.band_of(flags.MINUTES_TO_ISSUE, waited))
        elif issued and state == State.HANDED_BACK:
            booked = _first_asked(entry["chain"], known)
            asked, used = round(booked / 60), round((at - issued).total_seconds() / 60)
            share = (at - issued).total_seconds() / booked
            looks += ["used", flags.band_of(flags.SHARE_USED, share)]
    return found.union(*map(terms.of_look, looks)), asked, used


def _earlier(chain: str, sequence: int, known: dict[tuple[str, int], Document]) -> dict[str, Any]:
    if entry := known.get((chain, sequence)):
        return entry
    stored = Entry.objects.filter(chain=chain, sequence=sequence).first()
    return stored.document if stored else {"detail": {}}


def _changed_at(entry: Document, known: dict[tuple[str, int], Document]) -> datetime | None:
    if entry["sequence"] == 1 or not flags.has_many_checks(entry):
        return None
    before = _earlier(entry["chain"], entry["sequence"] - 1, known)
    return datetime.fromisoformat(before["at"]) if before["detail"].get("changes") else None


def _first_asked(chain: str, known: dict[tuple[str, int], Document]) -> float:
    """The length of time that was first requested, in seconds, before any extension."""
    first = _earlier(chain, 1, known)["detail"]["changes"]
    starts, ends = (datetime.fromisoformat(first[name]) for name in ("starts", "ends"))
    return (ends - starts).total_seconds()
