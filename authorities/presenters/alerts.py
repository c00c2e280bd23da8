"""Everything that an authority's people must not miss, worked out afresh each time it is shown."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from django.utils import timezone

from authorities.models import AlarmKind, Authority
from authorities.progress import LiftStage
from authorities.queries.live_cache import remembered
from authorities.queries.neighbours import (
    bearing_on,
    clashing_with,
    emergencies_at,
    open_reports,
)
from authorities.rules.exposure import barriers_now, exposures_of, unexpected
from authorities.rules.keeping_clear import what_must_move
from authorities.rules.movements import is_touched
from authorities.states import State
from authorities.times import on_the_clock
from protection.verdict import Exposure


@dataclass(frozen=True)
class Alert:
    kind: str
    rule: str
    # The authority or report that it is about, which may be a neighbour.
    number: str
    title: str
    message: str

    @property
    def is_urgent(self) -> bool:
        return AlarmKind(self.kind).is_urgent if self.kind in AlarmKind else self.kind != "clash"


def alarms_of(authority: Authority) -> list[Alert]:
    return [*_emergencies(authority), *_exposed(authority), *_reports(authority), *_own(authority)]


def clashes_of(authority: Authority) -> list[Alert]:
    return [
        Alert(
            "clash",
            "GEN.13",
            other.number,
            "Clash",
            f"{other}, with {other.holder} ({other.details['contact']}), "
            f"{_claim_of(other, authority)}",
        )
        for other in clashing_with(authority)
    ]


def _claim_of(other: Authority, authority: Authority) -> str:
    same, ends = (
        f"some of the same track as {authority}",
        on_the_clock(other.ends, other.network.zone),
    )
    if other.holds_track and other.ends <= timezone.now():
        return f"still holds {same}. It was due to end at {ends}."
    return f"{'holds' if other.holds_track else 'wants'} {same}, until {ends}."


def too_close_to(authority: Authority) -> list[Alert]:
    return [
        Alert("clash", "GEN.39", other.number, "Track signals must move", words)
        for other, words in what_must_move(authority)
    ]


def reports_touching(authority: Authority) -> list[Authority]:
    return [report for report in open_reports(authority) if _is_touched(authority, report)]


def _is_touched(authority: Authority, report: Authority) -> bool:
    stamp = vars(report).get("stamp")
    work_out = partial(is_touched, authority, report)
    return remembered(authority, stamp, work_out) if stamp else work_out()


def _emergencies(authority: Authority) -> Iterator[Alert]:
    for source in emergencies_at(authority):
        emergency, where = source.progress["emergency"], "; ".join(map(str, source.stretches))
        message = f"{emergency['by']} raised it on {source}, at {where}. {emergency['what']}"
        yield Alert("emergency", "GEN.26", source.number, "Emergency", message.strip())


def exposures_shown(authority: Authority) -> list[Exposure]:
    """`exposures_of`, worked out once for each version of the rows that it depends on."""
    others = bearing_on(authority)
    stamps = [vars(one).get("stamp") for one in others]
    is_replanned = any(one.kind == AlarmKind.PLAN_DIFFERS for one in authority.standing_alarms)
    if is_replanned or not all(stamps):
        return exposures_of(authority, others)
    return remembered(authority, ("exposures", *stamps), lambda: exposures_of(authority, others))


def opened_in(authority: Authority) -> dict[str, str]:
    """GEN.30: by placement id, the traffic that each of its barriers is open for."""
    barriers = barriers_now(authority, bearing_on(authority)) if authority.holds_track else []
    return {one.placement: one.open_for for one in barriers if one.open_for}


def _exposed(authority: Authority) -> Iterator[Alert]:
    if authority.state in (State.WORKING, State.TRANSIT) and (
        found := unexpected(authority, exposures_shown(authority))
    ):
        kind, reasons = AlarmKind.EXPOSED, " ".join(one.reason for one in found)
        yield Alert(kind.value, "GEN.29", authority.number, kind.label, f"{authority}: {reasons}")


def _reports(authority: Authority) -> Iterator[Alert]:
    is_unprotected = authority.is_report and authority.state == State.REPORTED
    touching = reports_touching(authority) if authority.is_booking and authority.is_live else []
    for report in [authority] if is_unprotected else touching:
        where = "; ".join(map(str, report.stretches)) or "a place that is not on the map"
        message = f"{report.details['work']} at {where}, reported as {report}."
        yield Alert("report", "NPR720.W1", report.number, "Line obstructed", message)


def _own(authority: Authority) -> Iterator[Alert]:
    number = authority.number
    if authority.progress.get("lift") == LiftStage.LIFTED:
        message = f"The blocking for {authority} is off. It must go back on."
        yield Alert("blocking_lifted", "GEN.15", number, "Blocking lifted", message)
    if not authority.is_live:
        return
    kinds = {AlarmKind(alarm.kind): alarm for alarm in authority.standing_alarms}
    if AlarmKind.CODE_LOCKED in kinds:
        kind, message = AlarmKind.CODE_LOCKED, f"Five wrong codes were given for {authority}."
        yield Alert(kind.value, "GEN.9", number, kind.label, f"{message} Call a supervisor.")
    if AlarmKind.PLAN_DIFFERS in kinds:
        message = (
            f"A newer version of the network would protect {authority} differently. It keeps its "
            "own plan: check that it is still safe, or replace it."
        )
        kind = AlarmKind.PLAN_DIFFERS
        yield Alert(kind.value, "GEN.P8", number, kind.label, message)
    if AlarmKind.PAPER_CLASH in kinds:
        kind = AlarmKind.PAPER_CLASH
        papers = ", ".join(kinds[kind].papers)
        message = (
            f"Paper form {papers} is live on track that {authority} holds. The desk and both "
            "holders must confer at once."
        )
        yield Alert(kind.value, "GEN.11", number, kind.label, message)
    too_long = kinds.get(AlarmKind.MOVEMENT_OPEN)
    if authority.moving and too_long and too_long.raised >= authority.state_since:
        since = on_the_clock(authority.state_since, authority.network.zone)
        message = f"{authority.moving} has been moving on {authority} since {since}. Locate it."
        kind = AlarmKind.MOVEMENT_OPEN
        yield Alert(kind.value, "GEN.28", number, kind.label, message)
    for kind, tense in ((AlarmKind.OVERDUE, "was"), (AlarmKind.ENDING_SOON, "is")):
        if kind in kinds:
            message = (
                f"{authority} {tense} due to end at "
                f"{on_the_clock(authority.ends, authority.network.zone)}. It does not end by "
                f"itself. {authority.holder}: {authority.details['contact']}."
            )
            yield Alert(kind.value, "GEN.16", number, kind.label, message)
            return
