"""NPR720.W1: a report is taken whatever else is wrong, and alerts everyone that it touches."""

import logging
from collections.abc import Mapping
from contextlib import suppress
from datetime import datetime
from typing import Any, cast

from authorities.alarms.desk_alarms import sound_after_step
from authorities.exceptions import MalformedError, RefusedError
from authorities.models import REPORT, Authority, procedure_for
from authorities.queries.lookups import lock_authority
from authorities.rules.blocking import to_block
from authorities.rules.locations import require_on_track
from authorities.rules.movements import end_clearance, is_touched
from authorities.rules.planning import plan_on
from authorities.rules.replacing import carry_over
from authorities.states import LIVE, OPEN_REPORT, State
from authorities.workflow.effects import changes_between, note, snapshot_before
from authorities.workflow.fields import read_fields
from authorities.workflow.orders import Command
from authorities.workflow.parties import take_side
from network.assets import Span, merge_spans
from network.kilometres import parse_km
from network.models import Version
from network.railway import Railway
from network.text import spoken, tidy
from people.models import User
from protection.document import PlanDoc, placements_of, span_doc
from protection.plan import Item
from records.chain import recordable

log = logging.getLogger(__name__)
# How deeply a plan request is nested in a record entry. The stored request is truncated at the same
# depth as the entry's copy, so that replay gives the same value.
DEPTH = 2
LONGEST_NAME = 200


def report(
    version: Version, user: User, at: datetime, plan_request: dict[str, Any], said: dict[str, Any]
) -> tuple[Authority, dict[str, Any]]:
    """Make a report, or add to the open report of the same train.

    Returns the report and its earlier snapshot, which is empty if it is new. The caller holds the
    whole network's lock, so no other report or step runs beside this.
    """
    network, procedure = version.network, procedure_for(REPORT)
    known = {field.name: said.get(field.name) for field in procedure.request_fields}
    values = read_fields(procedure.request_fields, known)
    worksites = plan_request.get("worksites")
    if not isinstance(worksites, list) or not worksites:
        message = "Say where it is: worksites lists each stretch that is or may be foul."
        raise MalformedError("NPR720.W1", message, "worksites")
    traffic = spoken(values["traffic"] or "")
    open_ = network.authorities.filter(traffic=traffic, state__in=OPEN_REPORT)
    if traffic and (first := open_.first()):
        joined = lock_authority(first.pk)
        before = snapshot_before(joined)
        _join(joined, recordable(worksites, DEPTH + 1), values)
        if "advice" not in joined.progress:
            end_clearance(joined, Command(user, at, values))
    else:
        contact = values["contact"] or "no contact given"
        details = {**values, "work": _in_words(values), "contact": contact}
        before, joined = {}, procedure(procedure=REPORT, state=State.REPORTED, details=details)
        joined.network, joined.network_version, joined.holder = network, version, user
        joined.starts, joined.ends, joined.traffic = at, at, traffic
        replan(joined, recordable(plan_request, DEPTH))
        joined.number_and_save(at)
    take_side(joined, user, is_field=True)
    joined.save_at(at)
    _alert(joined, Command(user, at, values))
    return joined, before


def report_from_a_step(authority: Authority, command: Command) -> None:
    """GEN.28: traffic that has failed in a worksite becomes a report."""
    said = {
        "cause": "disabled",
        "traffic": command["traffic"],
        "contact": authority.details["contact"],
    }
    # A TOA's traffic may have failed anywhere in its limits.
    where = authority.held_docs if authority.is_occupancy else authority.plan["worksites"]
    request = {"procedure": REPORT, "worksites": where}
    made, before = report(authority.network_version, command.user, command.at, request, said)
    title, changes = f"Reported from {authority}", changes_between(before, made.snapshot())
    note(made, "report", title, "GEN.28", command, changes=changes, said=said)
    sound_after_step(made, before, command.at)


def correct(report: Authority, command: Command) -> None:
    """GEN.38: put a new place in the stead of one that was reported wrongly."""
    listed, number = list(report.plan_request["worksites"]), command["stretch"]
    if (number or len(listed)) > (len(listed) if number else 1):
        raise RefusedError("GEN.38", f"Say which stretch: 1 to {len(listed)}.", "stretch")
    for end in ("from_km", "to_km"):
        require_on_track(report.railway, command["track"], command[end], end)
    span = Span.between(command["track"], command["from_km"], command["to_km"])
    listed[(number or 1) - 1] = span_doc(span)
    end_clearance(report, command)
    report.be_widened()  # type: ignore[attr-defined]
    replan(report, {"worksites": listed})
    _alert(report, command)


def replan(report: Authority, changes: Mapping[str, Any]) -> None:
    """Plan a report again with `changes`, and find its desks.

    If planning fails, the report gets an empty plan that still says where the line is foul.
    """
    railway, request = report.railway, {**(report.plan_request or {}), **changes}
    spans = _on_the_map(railway, request["worksites"])
    plan = _with_the_pilot(report, _best_plan(report, request) or _no_plan(spans))
    if report.plan:
        report.progress["placed"] = carry_over(report, placements_of(plan))
    report.plan_request = request
    report.take_plan(plan)
    panels = {panel for span in spans for panel in railway.panels_over(span)}
    if not panels or len(spans) < len(request["worksites"]):
        # Some of it cannot be placed on a panel, so it goes to every panel.
        panels = set(railway.area_of_panel)
    standing = report.standing_blocks if report.pk else []
    report.panels, report.panel = sorted(panels), report.panel or min(panels)
    report.panels = sorted(panels | {block.panel for block in (*to_block(report), *standing)})
    report.areas = sorted(set(map(report.area_of, report.panels)))
    report.area = report.area_of(report.panel)


def as_reported(report: Authority) -> list[Span]:
    """Each reported stretch that can be parsed, whether or not it is on the map."""
    return _readable(report.plan_request["worksites"])


def _in_words(details: Mapping[str, Any]) -> str:
    is_disabled = details["cause"] == "disabled"
    return (
        f"Disabled traffic {details['traffic'] or ''}".strip() if is_disabled else "An obstruction"
    )


def _best_plan(report: Authority, request: dict[str, Any]) -> PlanDoc | None:
    """Plan the request or, failing that, its worksites alone.

    None if both fail. An option that cannot be met must not cost the crew the protection that can
    be planned.
    """
    bare = {"procedure": REPORT, "worksites": request["worksites"]}
    report.progress.pop("no_plan", None)
    for tried in [request] if request == bare else [request, bare]:
        try:
            return plan_on(report.network_version, tried, for_report=True)
        except RefusedError as refusal:
            why = str(refusal)
        except Exception:
            # Not even a fault in the planner may stop a report.
            log.exception("The planner failed on a report.")
            why = "The planner failed."
        report.progress["no_plan"] = recordable(why)
    return None


def _with_the_pilot(report: Authority, plan: PlanDoc) -> PlanDoc:
    """Move the plan's Qualified Worker to where the written advice says, if the rules allow."""
    advice = report.progress.get("advice")
    if not (advice and advice["pilot_km"]):
        return plan
    for worker in placements_of(plan):
        if worker["item"] == Item.QUALIFIED_WORKER and worker["track"] == advice["track"]:
            move = {"id": worker["id"], "track": worker["track"], "km": advice["pilot_km"]}
            with suppress(RefusedError):
                moved = {**plan["request"], "moves": [move]}
                return plan_on(report.network_version, moved, for_report=True)
    return plan


def _join(report: Authority, worksites: list[Any], values: dict[str, Any]) -> None:
    """Merge a second report of a train into the first.

    If more of the line may be foul, the Signaller's assurance no longer covers it.
    """
    listed, details = report.plan_request["worksites"], report.details
    new = [one for one in worksites if one not in listed]
    known, said = _on_the_map(report.railway, listed), _on_the_map(report.railway, new)
    report.version += 1
    if len(said) < len(new) or merge_spans(known + said) != merge_spans(known):
        replan(report, {"worksites": listed + new})
        report.be_widened()  # type: ignore[attr-defined]
    if values["cause"] == "disabled" and details["cause"] != "disabled":
        details["cause"], details["work"] = "disabled", _in_words(values)
    # The length in a written advice changes only with a new advice.
    if values["length_m"] and "advice" not in report.progress:
        details["length_m"] = values["length_m"]


def _alert(report: Authority, command: Command) -> None:
    live = report.network.authorities.with_related().filter(state__in=LIVE).without_reports()
    for other in live.order_by("pk"):
        if is_touched(other, report):
            title = f"Alerted by {report}: {report.details['work']} at {report.where}"
            note(other, "alert", title, "NPR720.W1", command)


def _readable(worksites: list[Any]) -> list[Span]:
    spans = []
    for said in (one for one in worksites if isinstance(one, dict)):
        with suppress(LookupError, TypeError, ValueError):
            ends = [parse_km(said[end]) for end in ("from_km", "to_km") if end in said]
            spans.append(Span.between(tidy(said["track"], LONGEST_NAME), ends[0], ends[-1]))
    return spans


def _on_the_map(railway: Railway, worksites: list[Any]) -> list[Span]:
    """The parts of the worksites that are on the map. One that overruns a track is cut to fit."""
    return [
        span.within(extent)
        for span in _readable(worksites)
        if span.track in railway.tracks and span.overlaps(extent := railway.extent(span.track))
    ]


def _no_plan(spans: list[Span]) -> PlanDoc:
    docs = [span_doc(span) for span in spans]
    empty: dict[str, Any] = {name: [] for name in PlanDoc.__annotations__}
    where = {"worksites": docs, "stretches": docs, "held": docs}
    return cast(PlanDoc, {**empty, **where, "id": None, "ok": False, "procedure": REPORT})
