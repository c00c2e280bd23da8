"""Gather an evidence pack: for one authority, or for a time and a place."""

from collections.abc import Callable, Iterator
from datetime import datetime
from typing import IO

from django.db.models import Q
from django.utils import timezone

from audit.past import as_it_stood, begun_by, on_paper_during
from audit.search import Search
from authorities.exceptions import RefusedError
from authorities.models import Authority
from authorities.models.authority import of_notices
from authorities.printing.forms import Printing, form_pdf, has_warning, warning_pdf
from authorities.workflow.replay import Snapshot, play
from network.assets import Span
from network.models import Network
from records.ledger import entries_of, fault_in, one_moment
from records.models import Entry
from records.packs import write_pack
from records.reading import proven
from records.sealing import seal

MOST_AUTHORITIES, MOST_OF_THE_NETWORK = 100, 5000
_READ_ME = """\
Evidence pack from Fourfoot: {about}.
Authorities: {numbers}.

forms/             each one's form, drawn from its entries
entries.jsonl      all their entries, then the network's own from the same time{cut}.
                   Each has a proof that it is in the signed record.
checkpoints.jsonl  the signature over the record and over every file here

To check it: fourfoot verify THIS.zip --key KEY
Get KEY from the railway by another way than this pack. Fourfoot's manual has the format.
"""


def gather(network: Network, search: Search) -> list[Authority]:
    """The authorities that belong in a pack.

    Raises RefusedError if none or too many do. They come from the authorities table, which is
    verified nightly, and not from the search index.
    """
    if search.number:
        found = list(network.authorities.with_related().filter(number=search.number))
    elif search.since and search.until:
        since, until = map(datetime.fromisoformat, (search.since, search.until))
        not_over = Q(ended__gte=since) | Q(ended=None) & ~Q(of_notices(), ends__lt=since)
        near = begun_by(network, until).filter(not_over)
        near = near.filter(plan__held__contains=[{"track": search.track}]) if search.track else near
        found = []
        for one in (*on_paper_during(network, since, until), *near.order_by("pk")[:5001]):
            if not search.has_place or any(_is_at(span, search) for span in one.held):
                found.append(one)
        if near[5000:].exists():
            raise RefusedError(None, "That time has over 5,000 authorities. Shorten it.")
    else:
        raise RefusedError(None, "A pack needs an authority's number, or a time from and to.")
    if not found:
        raise RefusedError(None, "No authority matches, so there is nothing to put in a pack.")
    if len(found) > MOST_AUTHORITIES:
        message = f"{len(found)} authorities match, and a pack takes {MOST_AUTHORITIES}. Narrow it."
        raise RefusedError(None, message)
    return found


def _is_at(span: Span, search: Search) -> bool:
    if search.track not in ("", span.track):
        return False
    if search.from_m is None or search.to_m is None:
        return True
    return span.overlaps(Span(span.track, search.from_m, search.to_m))


def write_evidence(
    out: IO[bytes], network: Network, search: Search, site: str, tell: Callable[[int, int], None]
) -> None:
    found = gather(network, search)
    signer, printing = seal(), Printing(site, timezone.now())
    with one_moment():
        for fault in filter(None, (fault_in(one.number) for one in found)):
            raise RefusedError(None, f"No pack is signed over a broken record. {fault}")
    own = {one: list(proven(entries_of(one.number), signer.tree.size)) for one in found}
    times = [entry.at for some in own.values() for entry, _ in some]
    during = (min(times), max(times)) if search.number else (search.since, search.until)
    around = entries_of(network.chain).filter(at__range=during)
    is_cut = around[MOST_OF_THE_NETWORK:].exists()
    cut = f" (only the first {MOST_OF_THE_NETWORK})" if is_cut else ""
    proofs = [*own.values(), proven(around[:MOST_OF_THE_NETWORK], signer.tree.size)]

    def files() -> Iterator[tuple[str, bytes]]:
        about = search.number or f"{search.since} to {search.until} on {network}"
        numbers = ", ".join(one.number for one in found)
        yield "README.txt", _READ_ME.format(about=about, numbers=numbers, cut=cut).encode()
        for done, (authority, some) in enumerate(own.items()):
            tell(done, len(own))
            yield from _forms(authority, [entry for entry, _ in some], printing)

    lines = (line for some in proofs for _, line in some)
    write_pack(out, lines, {one.number for one in found}, files(), signer.close_pack)


def _forms(
    stored: Authority, entries: list[Entry], printing: Printing
) -> Iterator[tuple[str, bytes]]:
    snapshot: Snapshot = {}
    for entry in entries:
        play(snapshot, entry.document)
        is_passing = entry.detail.get("changes", {}).get("state") == "transit"
        if is_passing and has_warning(then := as_it_stood(stored, snapshot)):
            warning = warning_pdf(then, Printing(printing.site, entry.at))
            yield f"forms/{stored}-warning-{entry.sequence}.pdf", warning
    yield f"forms/{stored}.pdf", form_pdf(as_it_stood(stored, snapshot), entries, printing)
