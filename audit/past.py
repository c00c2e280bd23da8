"""The railway as the record says that it stood at an earlier moment."""

from collections import defaultdict
from collections.abc import Iterator
from copy import copy
from datetime import datetime
from typing import Any

from django.db.models import BooleanField, Q
from django.db.models.expressions import RawSQL

from authorities.history import stamp
from authorities.models import Alarm, AlarmKind, Authority, PaperClaim, Restriction, procedure_for
from authorities.models.authority import AuthorityQuerySet
from authorities.presenters.alerts import alarms_of
from authorities.presenters.verdicts import Headline, headline_of
from authorities.queries.live import LiveThen
from authorities.workflow.replay import Snapshot, replay
from network.assets import overlap
from network.models import Network, Version
from people.models import User
from records.models import Entry, Outcome

_STILL_BLOCKED = "jsonb_path_exists(blocking, '$[*] ? (@.off == null || @.off > $at)', %s::jsonb)"
_TAKING_A_DESK = ("appoint", "desk_accept_handover", "desk_take_over")


def as_it_stood(stored: Authority, snapshot: Snapshot) -> Authority:
    """Build an authority from a replayed snapshot, for display only. Never save it."""
    values: dict[str, Any] = {**snapshot, "pk": stored.pk, "network": stored.network}
    values |= {name: datetime.fromisoformat(snapshot[name]) for name in ("starts", "ends")}
    holder, version = stored.holder, stored.network_version
    if holder.username != snapshot["holder"]:
        holder = User.objects.get(username=snapshot["holder"])
    if version.number != snapshot["network_version"]:
        version = stored.network.versions.defer("sheet").get(number=snapshot["network_version"])
    values |= {"holder": holder, "network_version": version, "replaces_id": stored.replaces_id}
    return procedure_for(snapshot["procedure"])(**values)


def begun_by(network: Network, at: datetime) -> AuthorityQuerySet:
    return network.authorities.with_related().filter(spells__0__1__lte=stamp(at))


def standing_at(network: Network, at: datetime) -> list[Authority]:
    """The authorities that were live at that moment, or had ended with blocking still on."""
    is_blocked = RawSQL(_STILL_BLOCKED, [f'{{"at": "{stamp(at)}"}}'], BooleanField())
    # A fulfilment leaves blocking on only at a second panel.
    left_on = (Q(state__in=("declined", "cancelled")) | Q(panels__len__gt=1)) & Q(is_blocked)
    found = begun_by(network, at).without_notices()
    stored = list(found.filter(Q(ended=None) | Q(ended__gt=at) | left_on).order_by("pk"))
    entries = defaultdict(list)
    earlier = Entry.objects.filter(chain__in=[one.number for one in stored], at__lte=at)
    for entry in earlier.filter(outcome=Outcome.ACCEPTED).order_by("sequence"):
        entries[entry.chain].append(entry)
    stood = (as_it_stood(one, replay(entries[one.number])) for one in stored if entries[one.number])
    standing = [one for one in stood if one.is_live or one.is_blocked]
    # A copy, so that each finds the neighbours of that moment, and nothing else does.
    then = copy(network)
    vars(then)["live"] = LiveThen(then, standing, version_at(network, at).railway)
    claims = list(network.paper_claims.filter(made__lte=at).exclude(entered__lte=at))
    for one in standing:
        one.network = then
        vars(one)["listed_alarms"] = list(_alarms_on(one, entries[one.number], claims))
    return standing


def _alarms_on(stood: Authority, entries: list[Entry], claims: list[PaperClaim]) -> Iterator[Alarm]:
    """The stored alarms that bear on a verdict. Their rows are not kept once they have ended."""
    if any(entry.command == f"alarm_{AlarmKind.PLAN_DIFFERS}" for entry in entries):
        yield Alarm(kind=AlarmKind.PLAN_DIFFERS)
    papers = [claim.paper for claim in claims if overlap(claim.spans, stood.held)]
    if papers and stood.holds_track:
        yield Alarm(kind=AlarmKind.PAPER_CLASH, papers=papers)


def verdict_at(stood: Authority, at: datetime) -> Headline:
    """For one that `standing_at` gave. It is addressed to nobody, and so permits nothing."""
    return headline_of(stood, None, alarms_of(stood), at=at)


def on_paper_during(network: Network, since: datetime, until: datetime) -> list[Authority]:
    """The authorities that ran on paper in that period, and were entered only afterwards."""
    later = network.authorities.with_related().filter(Q(ended=None) | Q(ended__gte=since))
    found = later.filter(starts__lte=until, spells__0__1__gt=stamp(until))
    return [
        one
        for one in found.filter(progress__has_key="on_paper")
        if all(end >= stamp(since) for end in one.progress["on_paper"][1:])
    ]


def version_at(network: Network, at: datetime) -> Version:
    versions = network.versions.defer("sheet").order_by("number")
    return versions.filter(imported__lte=at).last() or versions[0]


def restrictions_at(network: Network, at: datetime) -> list[Restriction]:
    given = Restriction.objects.filter(network=network, given__lte=at).exclude(expires__lte=at)
    return list(given.filter(Q(lifted=None) | Q(lifted__gt=at)).select_related("authority"))


def desks_at(network: Network, at: datetime) -> dict[str, str]:
    """The user name of each desk's holder at that moment. Vacant desks are left out."""
    holders: dict[str, str] = {}
    taken = Entry.objects.filter(chain=network.chain, command__in=_TAKING_A_DESK, at__lte=at)
    for entry in taken.filter(outcome=Outcome.ACCEPTED).order_by("sequence"):
        detail = entry.detail
        if entry.command == "appoint":
            holders |= dict.fromkeys(detail["said"]["desks"], detail["said"]["person"])
        else:
            holders[detail["title"].partition(": ")[2]] = detail["changes"]["holder"]
    return holders
