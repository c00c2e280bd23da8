"""NPR701.J1 to J5: what else may be in a TOA's limits when the Signaller gives an assurance."""

from dataclasses import replace

from django.utils import timezone

from authorities.exceptions import ConflictError, MalformedError, RefusedError
from authorities.models import Authority
from authorities.procedures.shared.reconfirming import Reconfirming
from authorities.queries.neighbours import open_reports, sharing_with
from authorities.rules import assurances
from authorities.rules.granting import rule_for_sharing_with
from authorities.rules.locations import find_bound, require_on_track
from authorities.states import AWAITING_ISSUE, State
from authorities.workflow.checks import Check, require_read_back
from authorities.workflow.fields import Kilometre
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.steps import step
from network.assets import Direction, overlap
from network.kilometres import format_km
from network.reach import lies_ahead
from network.text import spoken

MOVING_AWAY = "moving_away"
STATUS = replace(
    assurances.STATUS,
    choices=(
        *assurances.STATUS.choices,
        (MOVING_AWAY, "It is moving away, and nobody starts until it is past"),
    ),
)
THE_LAST_TRAFFIC = (assurances.LAST_TRAFFIC, *assurances.WHERE_IT_IS, STATUS)


def _reports_inside(toa: Authority) -> list[Authority]:
    return [report for report in open_reports(toa) if overlap(report.stretches, toa.relied)]


def _restraining_checks(toa: Authority) -> list[Check]:
    return [
        Check(
            f"restrained_{report.pk}",
            f"What {report} reports is restrained, and moves only on the holder's authority.",
            rule="NPR701.J2",
        )
        for report in _reports_inside(toa)
    ]


def joint_checks(toa: Authority) -> list[Check]:
    checks = _restraining_checks(toa)
    if toa.plan_request.get("stabled"):
        text = "The officer will protect the stabled traffic, and knows any departure time."
        checks.append(Check("stabled", text, rule="NPR701.J3"))
    for other in sharing_with(toa) if toa.details["vehicles"] else []:
        text = f"The protection of {other} is placed for the way that the track vehicles travel."
        rule = rule_for_sharing_with(other)
        checks.append(Check(f"facing_{other.pk}", text, rule=rule))
    return checks


def locate_last_traffic(toa: Authority, command: Command, *, is_repeat: bool = False) -> None:
    disabled = [report.traffic for report in _reports_inside(toa)]
    if spoken(command["last_traffic"]) in disabled:
        # The Signaller has just answered that it is restrained, and it cannot be moving away.
        command = replace(command, values=command.values | {STATUS.name: "restrained"})
    assurances.give_assurance(toa, command, "NPR701.W2", is_repeat=is_repeat)
    if command[STATUS.name] == MOVING_AWAY:
        _require_followable(toa, command)
        toa.progress["following"] = command["last_traffic"]


def _way_of(toa: Authority) -> Direction:
    return toa.railway.track(toa.held[0].track).direction


def _require_followable(toa: Authority, command: Command) -> None:
    """Refuse a TOA behind a departing train unless that train can be shown to be past.

    A kilometre shows this only where all traffic runs one way.
    """
    ways = {toa.railway.track(span.track).direction for span in toa.held}
    if len(ways) > 1 or Direction.BOTH in ways or toa.plan_request.get("both_directions"):
        message = "Traffic can run both ways in these limits. Take this step once it has left."
        raise RefusedError("NPR701.J1", message, STATUS.name)
    if not toa.details["between"]:
        message = "To follow a train, the request names two signals. Ask for a new one that does."
        raise RefusedError("NPR701.J1", message, STATUS.name)
    if (m := command["last_traffic_km"]) is not None:
        track, way = _track_of(toa, command), _way_of(toa)
        if not any(
            span.contains(track, m) or lies_ahead(toa.railway, span, way, track, m)
            for span in toa.held
        ):
            message = "It has not entered the limits, so it is approaching. Wait until it has."
            raise RefusedError("NPR701.J1", message, "last_traffic_km")


def _track_of(toa: Authority, command: Command) -> str:
    return command["last_traffic_track"] or assurances.only_track(toa, command.rule)


def _require_past_both_signals(toa: Authority, track: str, m: int) -> None:
    require_on_track(toa.railway, track, m, "last_traffic_km")
    railway, places, way = toa.railway, assurances.where_people_go(toa), _way_of(toa)
    beside = [other.name for span in places for other in railway.beside(span)]
    for name in toa.details["between"]:
        bound = find_bound(railway, places, name)
        # A signal on the next track over marks the same kilometre of this one.
        spot = replace(bound.span, track=places[0].track) if bound.track in beside else bound.span
        if spot.contains(track, m) or not lies_ahead(railway, spot, way, track, m):
            message = f"At {track} {format_km(m)} km it is not past {name}. Report it once it is."
            raise RefusedError("NPR701.J1", message, "last_traffic_km")


def _is_following(toa: Authority) -> None:
    if "following" not in toa.progress:
        raise ConflictError("NPR701.J1", f"{toa} is not waiting for a train to pass.")


class OtherTraffic(Reconfirming):
    @step(
        "GEN.17",
        "Give the assurance again",
        by=Party.ANY_DESK,
        source=AWAITING_ISSUE,
        fields=[*THE_LAST_TRAFFIC, replace(assurances.RUNNING_INFORMATION, required=False)],
        checks=lambda toa, command: [*_restraining_checks(toa), assurances.NOTHING_APPROACHING],
        due=lambda toa: assurances.why_stale(toa, timezone.now()) is not None,
    )
    def reconfirm(self, command: Command) -> None:
        """Unlike under a TWA, the last traffic may still be disabled, or still moving away."""
        locate_last_traffic(self, command, is_repeat=True)

    @step(
        "NPR701.J1",
        "Report the train past the worksites",
        by=Party.ANY_DESK,
        source=(*AWAITING_ISSUE, State.ISSUED),
        fields=[
            assurances.READ_BACK,
            Kilometre("last_traffic_km", "Where its rear is now (km)", required=False),
            *assurances.WHERE_IT_IS[1:],
        ],
        checks=[Check("complete", "It has passed complete, and will not set back.")],
        conditions=[_is_following],
    )
    def report_passed(self, command: Command) -> None:
        require_read_back("last_traffic", command["last_traffic"], self.progress.pop("following"))
        m = command["last_traffic_km"]
        if (m is None) == (command["last_traffic_place"] is None):
            message = "Give the kilometre of its rear, or the place where it left the track: one."
            raise MalformedError("NPR701.J1", message, "last_traffic_km")
        if m is not None:
            _require_past_both_signals(self, _track_of(self, command), m)
