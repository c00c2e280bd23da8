"""What must hold before any authority lets traffic move: neighbours, and open reports."""

from collections.abc import Callable
from functools import partial
from itertools import product

from authorities.exceptions import RefusedError
from authorities.models import Authority, Restriction
from authorities.progress import LiftStage, OpenMovement
from authorities.queries.lookups import lock_authority
from authorities.queries.neighbours import (
    bearing_on,
    emergencies_at,
    ground_of,
    live_on,
    on_the_path_of,
    open_reports,
)
from authorities.rules.paper_claims import claims_on
from authorities.rules.placing import require_all_placed
from authorities.rules.restrictions import on_the_path, standing_on
from authorities.rules.traffic_inside import others_traffic_checks
from authorities.states import HOLDING_TRACK, IN_FORCE, State
from authorities.workflow.checks import Check
from authorities.workflow.effects import changing
from authorities.workflow.orders import Command
from network.assets import WAYS, Asset, Direction, SignalType, Span, outside, overlap
from network.reach import lies_ahead, up_to_signals
from network.text import spoken

# How far a report on another track, reached through points or a join, still counts as ahead.
ONWARD_M = 10_000


def require_way_clear(
    authority: Authority, traffic: str, direction: str | None, *, stays_inside: bool = False
) -> None:
    """Refuse a movement that an open report, other traffic or a neighbour forbids.

    With no `direction`, the traffic may run either way.
    """
    if report := report_in_the_way(authority, traffic, direction, stays_inside=stays_inside):
        message = (
            f"{report} is open: {report.details['work']} at "
            f"{'; '.join(map(str, report.stretches))}. Only its assisting traffic may move "
            "toward it until the line is reported clear."
        )
        raise RefusedError("NPR720.W1", message)
    old = authority.replaces
    if old and old.state in (*IN_FORCE, State.TRANSIT):
        message = f"{old} stands until {authority} is issued. Pass the traffic under that one."
        raise RefusedError("GEN.24", message)
    require_train_past(authority)
    coming = cleared_by(authority) + _open(authority, with_following=False)
    if others := [other for other in coming if spoken(other) != spoken(traffic)]:
        message = f"You have cleared {others[0]} through this track. Wait until it has passed."
        raise RefusedError("GEN.12", message)
    require_cleared(authority, traffic, direction)


def require_cleared(authority: Authority, traffic: str, direction: str | None = None) -> None:
    """GEN.31: by the holder of each authority that relies on any of the movement's path."""
    clearance = authority.progress.get("clearance")
    given = (
        clearance["given"] if clearance and spoken(clearance["traffic"]) == spoken(traffic) else []
    )
    if (
        clearance
        and given
        and direction not in (None, way := clearance.get("direction", direction))
    ):
        message = f"{traffic} was cleared to run with km {way}. Withdraw that, and ask again."
        raise RefusedError("GEN.32", message, "direction")
    if missing := [other for other in on_the_path_of(authority) if other.number not in given]:
        holders = " and ".join(f"{other.holder} ({other})" for other in missing)
        needs = f"{traffic} needs the clearance of {holders}. Ask for it."
        if authority.is_report:
            raise RefusedError("GEN.32", f"People are on its path. {needs}")
        if any(overlap(other.held, authority.held) for other in missing):
            raise RefusedError("GEN.12", f"This track is shared. {needs}")
        raise RefusedError("GEN.31", f"Others rely on this track for their protection. {needs}")


def report_in_the_way(
    authority: Authority, traffic: str, direction: str | None, *, stays_inside: bool = False
) -> Authority | None:
    """GEN.34: an open report that lies in the movement's path, or that is off the map.

    Traffic that leaves the held track runs on to the next signal that can stop it.
    """
    for report in open_reports(authority):
        can_stop = partial(_can_stop, is_a_train=report.details["cause"] == "disabled")
        path = authority.path if stays_inside else _running_on(authority, direction, can_stop)
        is_on_it = not report.stretches or overlap(report.stretches, path)
        if is_on_it and not _is_for(report, traffic):
            return report
    return None


def closure_in_the_way(
    authority: Authority, traffic: str, direction: str | None
) -> Restriction | None:
    """GEN.37: no ordinary train runs on to closed track. Traffic that is for a report may."""
    closures = [one for one in standing_on(authority.network) if one.is_closure]
    if not closures or any(_is_for(report, traffic) for report in open_reports(authority)):
        return None
    path = _running_on(authority, direction, partial(_can_stop, is_a_train=False))
    return next((one for one in closures if overlap(one.spans, path)), None)


def require_not_closed(authority: Authority, traffic: str, direction: str | None) -> None:
    if closure := closure_in_the_way(authority, traffic, direction):
        raise RefusedError("GEN.37", f"No traffic may pass until this is lifted: {closure}.")


def _running_on(
    authority: Authority, direction: str | None, can_stop: Callable[[Asset, Direction], bool]
) -> list[Span]:
    path = list(authority.path)
    for way, span in product([Direction(direction)] if direction else WAYS, authority.held):
        path += up_to_signals(authority.railway, span, way, can_stop)
    return path


def _can_stop(signal: Asset, way: Direction, *, is_a_train: bool) -> bool:
    # A train puts the automatic signal behind it to STOP. A tree or a landslip may not.
    is_sure = signal.type is SignalType.CONTROLLED or is_a_train
    return is_sure and signal.can_show_stop and signal.direction is way


def movement_checks(authority: Authority) -> list[Check]:
    """What lies on a movement's path, and is known, from restrictions to emergencies."""
    checks = []
    if standing := on_the_path(authority):
        text = f"The Driver or operator is told of the restrictions: {standing}."
        checks.append(Check("restrictions", text, rule="GEN.37"))
    for one in open_reports(authority):
        if overlap(one.stretches, authority.path):
            text = f"The Driver or operator is told of {one}: {one.details['work']} at {one.where}."
            checks.append(Check(f"report_{one.pk}", text, rule="NPR720.W1"))
    for claim in claims_on(authority.network, authority.path):
        text = f"{claim} Its holder has told me that their people are clear."
        checks.append(Check(f"paper_{claim.pk}", text, rule="GEN.40"))
    checks += others_traffic_checks(authority, "It is clear of this movement.")
    for one in emergencies_at(authority):
        text = f"An emergency stands on {one}, at {one.where}. This movement is safe for everyone."
        checks.append(Check(f"emergency_{one.pk}", text, rule="GEN.34"))
    return checks


def learn_of_movements(authority: Authority) -> None:
    """GEN.32: traffic that was let go before this authority took its track is open for it too."""
    for other in bearing_on(authority):
        is_its_pair = authority.replaces_id == other.pk
        if overlap(other.path, authority.relied) and not is_its_pair:
            admitted = other.progress.get("is_admitted") and other.progress.get("advice")
            # A TOA's movement ends only once its traffic has stopped, or left those limits.
            is_within = other.is_occupancy and not outside(authority.held, other.held)
            passing = "" if is_within else other.moving
            let_go = [passing, *_open(other), admitted["traffic"] if admitted else ""]
            for traffic in filter(None, let_go):
                keep_open(authority, traffic)


def end_clearance(authority: Authority, command: Command, *, is_withdrawn: bool = False) -> None:
    """End a clearance, which is for one movement.

    The traffic may not yet have reached those who gave it, so it stays open for each of them until
    they report it past (GEN.32). Only one who withdraws their own clearance has nothing to report.
    """
    clearance = authority.progress.pop("clearance", None)
    if clearance is None:
        return
    givers = Authority.objects.filter(number__in=clearance["given"], state__in=HOLDING_TRACK)
    for pk in givers.order_by("pk").values_list("pk", flat=True):
        other = lock_authority(pk)
        title = f"The clearance for {clearance['traffic']}, given to {authority}, has ended"
        with changing(other, "end_clearance", title, "GEN.12", command):
            if not (is_withdrawn and other.holder_id == command.user.pk):
                keep_open(other, clearance["traffic"])
            elif other.state in IN_FORCE:
                send_workers_back(other, released_by=authority)


def tell_of_moving_off(report: Authority, command: Command) -> None:
    """GEN.32: disabled traffic that stood between someone's signal and their limits has moved."""
    if report.details["cause"] != "disabled":
        return
    traffic = report.details["traffic"] or "The disabled traffic"
    for one in live_on(report.network).relying_on(report.stretches):
        if not overlap(report.stretches, one.held):
            other, title = lock_authority(one.pk), f"{traffic} has moved off, behind its protection"
            with changing(other, "open_movement", title, "GEN.32", command):
                keep_open(other, traffic)


def keep_open(authority: Authority, traffic: str, *, is_following: bool = False) -> None:
    close_open_movement(authority, traffic)
    kept: OpenMovement = {"traffic": traffic, "is_following": is_following}
    authority.progress.setdefault("open_movements", []).append(kept)


def close_open_movement(authority: Authority, traffic: str) -> bool:
    """Returns whether that traffic's movement was open."""
    before = authority.progress.pop("open_movements", [])
    if left := [one for one in before if spoken(one["traffic"]) != spoken(traffic)]:
        authority.progress["open_movements"] = left
    return left != before


def _open(authority: Authority, *, with_following: bool = True) -> list[str]:
    movements = authority.progress.get("open_movements", [])
    return [one["traffic"] for one in movements if with_following or not one["is_following"]]


def still_to_come(authority: Authority) -> list[str]:
    """The traffic that its holder has cleared, or has yet to report past or stopped."""
    return list(dict.fromkeys(_open(authority) + cleared_by(authority)))


def send_workers_back(authority: Authority, released_by: Authority | None = None) -> None:
    """Mark every worker as back on the track, until each is reported clear again (GEN.18).

    This does nothing while any movement is still open for the holder, since work may not go on.
    """
    workers = authority.progress["workers"]
    if workers and not (_open(authority) or cleared_by(authority, but=released_by)):
        for worker in workers:
            worker["is_clear"] = False


def cleared_by(authority: Authority, but: Authority | None = None) -> list[str]:
    """The traffic that this authority's holder has cleared, while each clearance stands."""
    others = (other for other in bearing_on(authority) if other != but)
    clearances = (other.progress.get("clearance") for other in others)
    return [one["traffic"] for one in clearances if one and authority.number in one["given"]]


def is_being_lifted(authority: Authority) -> bool:
    return authority.progress.get("lift") in (LiftStage.AGREED, LiftStage.LIFTED)


def require_safe_to_go_on(authority: Authority) -> None:
    """Refuse to send anyone on to the track while blocking is being lifted or traffic may come."""
    if is_being_lifted(authority):
        raise RefusedError("GEN.15", "Blocking is being lifted. Wait until it is back on.")
    if traffic := cleared_by(authority):
        message = f"You have cleared {traffic[0]} through this track. Wait until it has passed."
        raise RefusedError("GEN.12", message)
    for other in bearing_on(authority):
        if other.moving and overlap(other.path, authority.relied):
            message = f"{other} has traffic moving on this track. Wait until it has passed."
            raise RefusedError("GEN.12", message)
    if traffic := _open(authority):
        raise RefusedError("GEN.32", f"{traffic[0]} may still come. Report it past or stopped.")
    require_train_past(authority)


def require_still_protected(authority: Authority) -> None:
    """Once work has started, nobody joins it while any of its protection is out of place."""
    if authority.state == State.WORKING:
        require_all_placed(authority, "GEN.29")


def require_train_past(authority: Authority) -> None:
    if following := authority.progress.get("following"):
        message = f"{following} is not yet reported past the worksites. Nobody starts until it is."
        raise RefusedError("NPR701.J1", message)


def is_touched(authority: Authority, report: Authority) -> bool:
    """Whether a report is on an authority's track, beside it, or ahead of its traffic.

    A report that is off the map touches every authority.
    """
    ways = {Direction(approach["direction"]) for approach in authority.plan["approaches"]}
    return (
        not report.stretches
        or overlap(report.stretches, ground_of(authority))
        or any(_is_toward(authority, way, report) for way in ways)
    )


def _is_for(report: Authority, traffic: str) -> bool:
    advice = report.progress.get("advice")
    # A Driver who reports an obstruction gives their own number, and must not run into it.
    disabled = report.details["cause"] == "disabled" and report.traffic
    return bool(traffic) and spoken(traffic) in (disabled, advice and spoken(advice["traffic"]))


def _is_toward(authority: Authority, way: Direction, report: Authority) -> bool:
    railway, fouled = authority.railway, report.stretches
    if not fouled or overlap(fouled, authority.held):
        return True
    return any(
        spot.track in railway.tracks
        and (spot.track == span.track or overlap([spot], railway.around(span, ONWARD_M)))
        and lies_ahead(railway, span, way, spot.track, spot.end_toward(way))
        for span in authority.stretches
        for spot in fouled
    )
