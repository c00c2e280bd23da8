"""Everything that an authority's people must not miss, worked out afresh each time it is shown."""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import partial

from authorities.models import AlarmKind, Authority
from authorities.progress import LiftStage
from authorities.queries.live_cache import remembered
from authorities.queries.neighbours import (
    clashing_with,
    ground_of,
    live_on,
    open_reports,
    others_of,
)
from authorities.rules.movements import is_touched
from authorities.states import State
from authorities.times import on_the_clock
from network.assets import overlap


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
    return [*_emergencies(authority), *_reports(authority), *_own(authority)]


def clashes_of(authority: Authority) -> list[Alert]:
    return [
        Alert(
            "clash",
            "GEN.13",
            other.number,
            "Clash",
            f"{other}, with {other.holder} ({other.details['contact']}), wants some of the same "
            f"track as {authority}, until {on_the_clock(other.ends, authority.network.zone)}.",
        )
        for other in clashing_with(authority)
    ]


def reports_touching(authority: Authority) -> list[Authority]:
    return [report for report in open_reports(authority) if _is_touched(authority, report)]


def _is_touched(authority: Authority, report: Authority) -> bool:
    stamp = vars(report).get("stamp")
    work_out = partial(is_touched, authority, report)
    return remembered(authority, stamp, work_out) if stamp else work_out()


def _emergencies(authority: Authority) -> Iterator[Alert]:
    raised = others_of(authority, live_on(authority.network).in_emergency)
    near = [o for o in raised if authority.is_live and overlap(o.held, ground_of(authority))]
    for source in (authority, *near):
        if emergency := source.progress.get("emergency"):
            where = "; ".join(map(str, source.stretches))
            message = f"{emergency['by']} raised it on {source}, at {where}. {emergency['what']}"
            yield Alert("emergency", "GEN.26", source.number, "Emergency", message.strip())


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
    kinds = {AlarmKind(alarm.kind): alarm.raised for alarm in authority.standing_alarms}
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
        papers = ", ".join(authority.alarms.get(kind=kind).papers)
        message = (
            f"Paper form {papers} is live on track that {authority} holds. The desk and both "
            "holders must confer at once."
        )
        yield Alert(kind.value, "GEN.11", number, kind.label, message)
    raised = kinds.get(AlarmKind.MOVEMENT_OPEN)
    if authority.moving and raised and raised >= authority.state_since:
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
