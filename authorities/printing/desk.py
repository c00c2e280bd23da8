"""What a desk prints: every live authority, for an outage, and the log of a shift."""

from collections.abc import Callable
from datetime import datetime
from urllib.parse import urljoin

from django.utils import timezone

from authorities.models import Authority
from authorities.notifications.territory import Territory, unfinished
from authorities.presenters.entries import sentence_of
from authorities.printing.forms import Printing, write_form
from authorities.printing.layout import Paper
from authorities.rules.restrictions import standing_on
from authorities.states import LIVE, State
from authorities.times import on_the_clock
from records.ledger import entries_of, one_moment
from records.models import Entry

_LISTED = {"Authority": 17, "State": 14, "Worksite": 27, "Holder": 23, "Ends": 19}


def _begin(paper: Paper, title: str, territory: Territory, printing: Printing) -> None:
    network = territory.network
    desks = ", ".join(dict.fromkeys(name for _, name in territory.desks)) or "Every desk"
    url = urljoin(printing.site, f"networks/{network.pk}/record/")
    about = f"{network}. Printed by {territory.user}."
    paper.begin(title, desks, about, on_the_clock(printing.now, network.zone), url)


def _write_standing(paper: Paper, territory: Territory, found: list[Authority]) -> None:
    paper.heading("Live now")
    rows = [
        (
            one.number,
            f"{State(one.state).label} {one.moving}",
            one.where,
            f"{one.holder}, contact {one.details['contact']}",
            on_the_clock(one.ends, one.network.zone) if one.is_booking else "",
        )
        for one in found
        if one.is_live
    ]
    paper.grid(_LISTED, rows)
    paper.heading("Blocking")
    blocks = [
        (
            block["signal"] or "The section",
            block["track"],
            one.number,
            "LIFTED" if block["is_lifted"] else "On",
        )
        for one in found
        for block in one.blocking
        if not block["off"]
    ]
    paper.grid({"Signal": 1, "Track": 1, "For": 1, "Blocking": 1}, sorted(blocks))
    paper.heading("Restrictions")
    restrictions = [(one, one.authority or "The desk") for one in standing_on(territory.network)]
    paper.grid({"Restriction": 3, "From": 1}, restrictions)


def to_print(territory: Territory) -> list[Authority]:
    return list(territory.authorities.filter(unfinished(timezone.now())).order_by("pk"))


def live_pdf(
    territory: Territory, printing: Printing, tell: Callable[[int, int], None] = lambda *_: None
) -> bytes:
    """Every live authority in one PDF. `tell(done, total)` is called to report progress."""
    with one_moment():
        found = to_print(territory)
        live = [(one, list(entries_of(one.number))) for one in found if one.state in LIVE]
    paper = Paper(f"Live authorities, {territory.network}")
    _begin(paper, "Live authorities", territory, printing)
    _write_standing(paper, territory, found)
    paper.heading("Begun on paper")
    by_hand = {"Paper number": 14, "Holder, contact": 22, "Worksite": 25, "Issued": 13, "Due": 13}
    paper.grid({**by_hand, "Ended": 13}, [], by_hand=6)
    paper.end("this list")
    for done, (authority, entries) in enumerate(live):
        tell(done, len(live))
        write_form(paper, authority, entries, printing)
    return bytes(paper.output())


def shift_entries(territory: Territory, since: datetime, until: datetime) -> list[Entry]:
    """A shift's entries: all on the desk's authorities, and the desk's own on the network's
    chain."""
    network, names = territory.network, [name for _, name in territory.desks]
    shift = Entry.objects.filter(at__gte=since, at__lt=until)
    # Work on an authority can go on long before its time, and long after it has ended.
    touched = territory.authorities.filter(number__in=shift.values("chain"))
    numbers = touched.values_list("number", flat=True)
    return [
        entry
        for entry in shift.filter(chain__in=[network.chain, *numbers]).order_by("at")
        if entry.chain != network.chain or not names or entry.detail.get("desk") in names
    ]


def shift_log_pdf(
    territory: Territory,
    since: datetime,
    until: datetime,
    printing: Printing,
    tell: Callable[[int, int], None] = lambda *_: None,
) -> bytes:
    zone = territory.network.zone
    paper = Paper(f"Shift log, {territory.network}")
    _begin(paper, "Shift log", territory, printing)
    paper.say(f"From {on_the_clock(since, zone)} to {on_the_clock(until, zone)}", is_bold=True)
    paper.heading("What was recorded")
    entries = shift_entries(territory, since, until)
    tell(0, len(entries))
    rows = [
        (
            f"{entry.at.astimezone(zone):%H:%M:%S}",
            "Desk" if entry.chain == territory.network.chain else entry.chain,
            sentence_of(entry, zone, is_brief=True),
        )
        for entry in entries
    ]
    paper.grid({"Time": 10, "Authority": 15, "What happened": 75}, rows)
    _write_standing(paper, territory, to_print(territory))
    paper.heading("Signed")
    paper.grid({"Name": 2, "Time": 1, "Signature": 2}, [], by_hand=2)
    paper.end("the log")
    return bytes(paper.output())
