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
# How many of the newest entries are read through, in turn, before the indexes are asked.
LATEST = (3000, 20_000)
FEW_AUTHORITIES = 2000


@dataclass(frozen=True)
class Search:
    """Times are ISO 8601, so that it can be stored as JSON for the worker."""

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
        # What has no word in it must find nothing, and not everything.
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
        """A few are listed. Where most have that state, each entry's own is looked up."""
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
        """Up to one more leaf than a page has. `before` is the last leaf of the page before.

        PostgreSQL guesses how common a mixture of terms is, and a wrong guess reads the whole
        record in order of time. So the choice is made here: what is common fills a page from the
        latest entries, and what does not is rare enough to fetch by its terms and sort.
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
        # By an expression, so that no index offers this order.
        return (leaves + self._first(within, Coalesce("at", "at")))[: PAGE + 1]

    def _first(self, within: QuerySet[SearchEntry], time: F | Coalesce) -> list[int]:
        found = self.narrow(within).order_by(time.desc(), "-leaf")
        return list(found.values_list("leaf", flat=True)[: PAGE + 1])


def entries_at(leaves: list[int]) -> Iterator[Entry]:
    """In the same order, from the record itself."""
    ids = dict(Leaf.objects.filter(index__in=leaves).values_list("index", "entry_id"))
    entries = Entry.objects.in_bulk(ids.values())
    return (entries[ids[leaf]] for leaf in leaves if ids.get(leaf) in entries)
