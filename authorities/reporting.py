"""NPR720.W1: a report is taken whatever else is wrong, and alerts everyone that it touches."""

from collections.abc import Mapping
from contextlib import suppress
from copy import deepcopy
from datetime import datetime
from typing import Any, cast

from authorities.effects import changes_between, lock_another, note
from authorities.fields import read_fields
from authorities.locks import lock_tracks, lock_traffic
from authorities.models import REPORT, Authority
from authorities.orders import Command
from authorities.parties import take_side
from authorities.planning import plan_on
from authorities.refusals import MalformedError, RefusedError
from authorities.rules.blocking import to_block
from authorities.rules.movements import is_touched
from authorities.rules.replacing import carry_over
from authorities.states import LIVE, OPEN_REPORT, State
from network.assets import Span, merge_spans
from network.kilometres import parse_km
from network.models import Version
from network.railway import Railway
from network.text import spoken
from people.models import User
from protection.document import PlanDoc, placements_of, span_doc
from records.chain import recordable


def report(
    version: Version, user: User, at: datetime, plan_request: dict[str, Any], said: dict[str, Any]
) -> tuple[Authority, dict[str, Any]]:
    """Returns it with what it was before: a second report of one train joins the first."""
    network, procedure = version.network, Authority.PROCEDURES[REPORT]
    known = {field.name: said.get(field.name) for field in procedure.request_fields}
    values = read_fields(procedure.request_fields, known)
    worksites = plan_request.get("worksites")
    if not isinstance(worksites, list) or not worksites:
        message = "Say where it is: worksites lists each stretch that is or may be foul."
        raise MalformedError("NPR720.W1", message, "worksites")
    lock_tracks(network.name, [span.track for span in _on_the_map(version.railway, worksites)])
    traffic, first = spoken(values["traffic"] or ""), None
    if traffic:
        lock_traffic(network.name, traffic)
        first = network.authorities.filter(traffic=traffic, state__in=OPEN_REPORT).first()
    if first and (joined := lock_another(first.pk)).is_live:
        before = deepcopy(joined.snapshot())
        _join(joined, recordable(worksites), values)
    else:
        what = f"Disabled traffic {values['traffic'] or ''}".strip()
        work = what if values["cause"] == "disabled" else "An obstruction"
        details = {**values, "work": work, "contact": values["contact"] or "no contact given"}
        before, joined = {}, procedure(procedure=REPORT, state=State.REPORTED, details=details)
        joined.network, joined.network_version, joined.holder = network, version, user
        joined.starts, joined.ends, joined.traffic = at, at, traffic
        replan(joined, recordable(plan_request))
        joined.number_and_save()
    take_side(joined, user, is_field=True)
    joined.save()
    _alert(joined, Command(user, at, values))
    return joined, before


def report_from_a_step(authority: Authority, command: Command) -> None:
    """GEN.28: traffic that has failed in a worksite becomes a report."""
    said = {
        "cause": "disabled",
        "traffic": command["traffic"],
        "contact": authority.details["contact"],
    }
    request = {"procedure": REPORT, "worksites": authority.plan["worksites"] or authority.held_docs}
    made, before = report(authority.network_version, command.user, command.at, request, said)
    title, changes = f"Reported from {authority}", changes_between(before, made.snapshot())
    note(made, "report", title, "GEN.28", command, changes=changes, said=said)


def replan(report: Authority, changes: Mapping[str, Any]) -> None:
    """With no plan to be had, it keeps an empty one that still says where the line is foul."""
    railway, request = report.railway, {**(report.plan_request or {}), **changes}
    spans = _on_the_map(railway, request["worksites"])
    report.progress.pop("no_plan", None)
    try:
        plan = plan_on(report.network_version, request)
    except RefusedError as refusal:
        plan, report.progress["no_plan"] = _no_plan(spans), recordable(str(refusal))
    if report.plan:
        report.progress["placed"] = carry_over(report, placements_of(plan))
    report.plan_request, report.plan = request, plan
    report.held_docs, report.stretch_docs = plan["held"], plan["stretches"]
    panels = {panel for span in spans for panel in railway.panels_over(span)}
    if not panels or len(spans) < len(request["worksites"]):
        # Nobody knows whose it is, so it is everybody's.
        panels = set(railway.area_of_panel)
    report.panels, report.panel = sorted(panels), report.panel or min(panels)
    report.panels = sorted(panels | {block.panel for block in to_block(report)})
    report.areas = sorted({railway.area_of_panel[panel] for panel in report.panels})
    report.area = railway.area_of_panel[report.panel]


def _join(report: Authority, worksites: list[Any], values: dict[str, Any]) -> None:
    """If more of the line may be foul, the Signaller's assurance no longer covers it."""
    known, said = report.stretches, _on_the_map(report.railway, worksites)
    report.version += 1
    report.details["length_m"] = values["length_m"] or report.details["length_m"]
    if len(said) < len(worksites) or merge_spans(known + said) != merge_spans(known):
        listed = report.plan_request["worksites"]
        replan(report, {"worksites": listed + [one for one in worksites if one not in listed]})
        report.be_widened()  # type: ignore[attr-defined]


def _alert(report: Authority, command: Command) -> None:
    live = report.network.authorities.whole().filter(state__in=LIVE).exclude(procedure=REPORT)
    for other in live.order_by("pk"):
        if is_touched(other, report):
            title = f"Alerted by {report}: {report.details['work']} at {report.where}"
            note(other, "alert", title, "NPR720.W1", command)


def _on_the_map(railway: Railway, worksites: list[Any]) -> list[Span]:
    """As much of each as can be found. What runs off the end of a track is cut to fit."""
    spans = []
    for said in worksites:
        with suppress(LookupError, TypeError, ValueError):
            span = Span.between(said["track"], parse_km(said["from_km"]), parse_km(said["to_km"]))
            if span.overlaps(extent := railway.extent(span.track)):
                spans.append(span.within(extent))
    return spans


def _no_plan(spans: list[Span]) -> PlanDoc:
    docs = [span_doc(span) for span in spans]
    empty: dict[str, Any] = {name: [] for name in PlanDoc.__annotations__}
    where = {"worksites": docs, "stretches": docs, "held": docs}
    return cast(PlanDoc, {**empty, **where, "id": None, "ok": False, "procedure": REPORT})
