"""Find entries of one network, newest first."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime

from django.db.models import F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce, Collate
from django.db.models.lookups import Exact
from django.utils.functional import cached_property

from audit import terms
from authorities.models import Authority, SearchEntry, SearchSpan
from records.models import Entry, Leaf

PAGE = 50
# The sizes of the windows of newest entries that `Search.page` scans before it uses the term index.
LATEST = (3000, 20_000)
FEW_AUTHORITIES = 2000


@dataclass(frozen=True)
class Search:
    """An auditor's filters. Times are ISO 8601 text, so that it can be stored as JSON."""

    network: str
    number: str = ""
    person: str = ""
    track: str = ""
    from_m: int | None = None
    to_m: int | None = None
    since: str = ""
    until: str = ""
    procedure: str = ""
    state: str = ""
    train: str = ""
    text: str = ""
    look: str = ""

    @property
    def has_place(self) -> bool:
        return bool(self.track) or self.from_m is not None

    @property
    def in_its_time(self) -> QuerySet[SearchEntry]:
        found = SearchEntry.objects.filter(network=self.network)
        found = found.filter(at__gte=datetime.fromisoformat(self.since)) if self.since else found
        return found.filter(at__lt=datetime.fromisoformat(self.until)) if self.until else found

    def narrow(self, found: QuerySet[SearchEntry]) -> QuerySet[SearchEntry]:
        ways = (
            (terms.of_text, self.text),
            (terms.of_person, self.person),
            (terms.of_train, self.train),
            (terms.of_procedure, self.procedure),
            (terms.of_look, self.look),
        )
        # A filter with no words in it, such as "?!", must match nothing and not everything.
        wanted = [term for of, typed in ways if typed for term in of(typed) or [""]]
        found = found.filter(terms__contains=wanted) if wanted else found
        found = found.filter(chain=self.number) if self.number else found
        found = found.filter(self._in_its_state) if self.state else found
        if self.has_place:
            ground = (
                SearchSpan.objects.filter(track=self.track)
                if self.track
                else SearchSpan.objects.all()
            )
            if self.from_m is not None:
                ground = ground.filter(from_m__lte=self.to_m, to_m__gte=self.from_m)
            found = found.filter(chain__in=ground.values("chain"))
        return found

    @cached_property
    def _in_its_state(self) -> Q:
        """A filter for entries whose authority is now in the chosen state.

        If few authorities are, it lists their numbers. Otherwise it uses a subquery for each entry.
        """
        same = Authority.objects.filter(network__name=self.network, state=self.state)
        numbers = list(same.values_list("number", flat=True)[: FEW_AUTHORITIES + 1])
        if len(numbers) <= FEW_AUTHORITIES:
            return Q(chain__in=numbers)
        own = Authority.objects.filter(number=Collate(OuterRef("chain"), "default"))
        return Q(Exact(Subquery(own.values("state")), self.state))

    @property
    def found(self) -> QuerySet[SearchEntry]:
        return self.narrow(self.in_its_time)

    def page(self, before: int | None = None) -> list[int]:
        """The leaf indexes of one page of results, plus one more if there is a next page.

        `before` is the last leaf of the previous page. PostgreSQL often misjudges how common a set
        of terms is, and then scans the whole record by time. So this scans only the newest entries,
        which fills a page for a common search. A search that it does not fill is rare enough to
        fetch by the term index and sort.
        """
        within = self.in_its_time
        if last := before is not None and SearchEntry.objects.filter(leaf=before).first():
            within = within.filter(Q(at__lt=last.at) | Q(leaf__lt=last.leaf), at__lte=last.at)
        leaves: list[int] = []
        for latest in LATEST:
            edge = within.order_by("-at").values_list("at", flat=True)[latest:].first()
            leaves += self._first(within.filter(at__gte=edge) if edge else within, F("at"))
            if edge is None or len(leaves) > PAGE:
                return leaves[: PAGE + 1]
            within = within.filter(at__lt=edge)
        # Sorting by an expression stops PostgreSQL from scanning the index on time.
        return (leaves + self._first(within, Coalesce("at", "at")))[: PAGE + 1]

    def _first(self, within: QuerySet[SearchEntry], time: F | Coalesce) -> list[int]:
        found = self.narrow(within).order_by(time.desc(), "-leaf")
        return list(found.values_list("leaf", flat=True)[: PAGE + 1])


def entries_at(leaves: list[int]) -> Iterator[Entry]:
    """The record's entries at these leaf indexes, in the order given."""
    ids = dict(Leaf.objects.filter(index__in=leaves).values_list("index", "entry_id"))
    entries = Entry.objects.in_bulk(ids.values())
    return (entries[ids[leaf]] for leaf in leaves if ids.get(leaf) in entries)
