"""What must hold before any authority lets traffic move: joint holders, and open reports."""

from authorities.exceptions import RefusedError
from authorities.models import Authority
from authorities.progress import LiftStage
from authorities.queries.lookups import lock_authority
from authorities.queries.neighbours import ground_of, open_reports, sharing_with
from authorities.states import State
from authorities.workflow.effects import changing
from authorities.workflow.orders import Command
from network.assets import WAYS, Direction, overlap
from network.reach import lies_ahead
from network.text import spoken

# How far a report on another track, reached through points or a join, still counts as ahead.
ONWARD_M = 10_000


def require_way_clear(authority: Authority, traffic: str, direction: str | None) -> None:
    """Refuse a movement that an open report, a train being followed or shared track forbids.

    With no `direction`, the traffic may run either way.
    """
    for report in open_reports(authority):
        ways = [Direction(direction)] if direction else WAYS
        if not _is_for(report, traffic) and any(_is_toward(authority, w, report) for w in ways):
            message = (
                f"{report} is open: {report.details['work']} at "
                f"{'; '.join(map(str, report.stretches))}. Only its assisting traffic may move "
                "toward it until the line is reported clear."
            )
            raise RefusedError("NPR720.W1", message)
    require_train_past(authority)
    if cleared := [other for other in cleared_by(authority) if spoken(other) != spoken(traffic)]:
        message = f"You have cleared {cleared[0]} through this track. Wait until it has passed."
        raise RefusedError("GEN.12", message)
    clearance = authority.progress.get("clearance")
    given = (
        clearance["given"] if clearance and spoken(clearance["traffic"]) == spoken(traffic) else []
    )
    if missing := [other for other in sharing_with(authority) if other.number not in given]:
        holders = " and ".join(f"{other.holder} ({other})" for other in missing)
        message = f"This track is shared. {traffic} needs the clearance of {holders}. Ask for it."
        raise RefusedError("GEN.12", message)


def end_clearance(authority: Authority, command: Command) -> None:
    """End a clearance, which is for one movement. Its givers are told, and may go back to work."""
    clearance = authority.progress.pop("clearance", None)
    for sharer in sharing_with(authority):
        if clearance and sharer.number in clearance["given"]:
            other = lock_authority(sharer.pk)
            title = f"The clearance for {clearance['traffic']}, given to {authority}, has ended"
            if standing := cleared_by(other, but=authority):
                title += f". Workers stay clear for {' and '.join(standing)}"
            with changing(other, "end_clearance", title, "GEN.12", command):
                # If it has its own movement open, its workers stay clear until that ends.
                if other.state != State.TRANSIT:
                    send_workers_back(other, released_by=authority)


def send_workers_back(authority: Authority, released_by: Authority | None = None) -> None:
    """Mark every worker as back on the track, until each is reported clear again (GEN.18).

    This does nothing while the holder's clearance stands for any movement, since work may not go
    on.
    """
    if authority.progress["workers"] and not cleared_by(authority, but=released_by):
        for worker in authority.progress["workers"]:
            worker["is_clear"] = False


def cleared_by(authority: Authority, but: Authority | None = None) -> list[str]:
    """The traffic that this authority's holder has cleared through another's track."""
    others = (other for other in sharing_with(authority) if other != but)
    clearances = (other.progress.get("clearance") for other in others)
    return [one["traffic"] for one in clearances if one and authority.number in one["given"]]


def require_safe_to_go_on(authority: Authority) -> None:
    """Refuse to send anyone on to the track while blocking is being lifted or traffic may come."""
    if authority.progress.get("lift") in (LiftStage.AGREED, LiftStage.LIFTED):
        raise RefusedError("GEN.15", "Blocking is being lifted. Wait until it is back on.")
    if traffic := cleared_by(authority):
        message = f"You have cleared {traffic[0]} through this track. Wait until it has passed."
        raise RefusedError("GEN.12", message)
    if moving := [other for other in sharing_with(authority) if other.state == State.TRANSIT]:
        message = f"{moving[0]} has traffic moving on this track. Wait until it has passed."
        raise RefusedError("GEN.12", message)
    require_train_past(authority)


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
    return spoken(traffic) in (report.traffic, advice and spoken(advice["traffic"]))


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
