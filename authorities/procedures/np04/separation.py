"""NP04.W18: where associated traffic may stand, and how far it keeps from other workgroups."""

from collections.abc import Iterator

from authorities.exceptions import RefusedError
from authorities.models import Authority
from authorities.progress import StoppingPoint
from authorities.rules.workgroups import LOCKED_ON, admitted
from authorities.workflow.checks import Check
from authorities.workflow.fields import Field, Kilometre
from authorities.workflow.orders import Command
from network.assets import Span
from network.kilometres import format_km, parse_km
from protection.plan import Item

SEPARATION_M = 100
STOP_KM = Kilometre("km", "Stopping point (km)")
STOP_TRACK = Field("track", "On which track", required=False)
OWNER = Field(
    "workgroup", "If it is another workgroup's, their officer's user name", required=False
)


def separation_checks(twa: Authority, command: Command) -> list[Check]:
    text = "Each workgroup that it does not belong to has its own protection out."
    return [Check("separated", text, allows_na=not admitted(twa), rule="NP04.W18")]


def traffic_in_words(twa: Authority) -> Iterator[str]:
    for traffic in twa.progress.get("inside", []):
        stop = twa.progress.get("stopping_points", {}).get(traffic)
        yield f"{traffic} at {stop['track']} {stop['km']} km" if stop else traffic


def stopping_point(twa: Authority, command: Command, owner: str | None) -> StoppingPoint:
    """Read a stopping point. It must be inside the Stop Signs and away from other workgroups."""
    track, m = command["track"] or _only_track(twa), command["km"]
    if not _is_inside_the_signs(twa, track, m):
        message = f"{track} {format_km(m)} km is not inside the Stop Signs. Name a point that is."
        raise RefusedError("NP04.W15", message, "km")
    officers = [twa.holder.username, *(group["officer"] for group in admitted(twa))]
    if owner and owner not in officers:
        message = f"{owner} has no workgroup here. Name one of: {', '.join(officers)}."
        raise RefusedError("NP04.W18", message, "workgroup")
    stop: StoppingPoint = {"track": track, "km": format_km(m), "owner": owner or officers[0]}
    for officer, name, spot in _workgroups(twa):
        if officer != stop["owner"]:
            _require_apart(twa, _spot(track, stop["km"]), spot, name, "Stop it further away.")
    return stop


def owner_of(twa: Authority, stop: StoppingPoint) -> str:
    """The officer whom the traffic belongs to: the holder, if its own has left or been relieved."""
    is_there = any(group["officer"] == stop["owner"] for group in admitted(twa))
    return stop["owner"] if is_there else twa.holder.username


def require_away_from_traffic(twa: Authority, officer: str, track: str, km: str) -> None:
    """Refuse to let people work within `SEPARATION_M` of another workgroup's traffic."""
    for traffic, stop in twa.progress.get("stopping_points", {}).items():
        if owner_of(twa, stop) != officer:
            advice = f"Work further off, or have {traffic} moved first."
            _require_apart(twa, _spot(stop["track"], stop["km"]), _spot(track, km), traffic, advice)


def require_worker_away(twa: Authority, command: Command) -> None:
    require_away_from_traffic(twa, twa.holder.username, command["track"], format_km(command["km"]))


def require_run_apart(twa: Authority, start: StoppingPoint, stop: StoppingPoint) -> None:
    """Keep the whole run, and not only its end, away from other workgroups that are at work.

    A workgroup whose lock is on may be on the track.
    """
    run = Span.between(stop["track"], parse_km(start["km"]), parse_km(stop["km"]))
    for officer, name, spot in _workgroups(twa, is_at_work=True):
        if officer != stop["owner"]:
            _require_apart(twa, run, spot, name, "They must report clear before it passes them.")


def _workgroups(twa: Authority, *, is_at_work: bool = False) -> Iterator[tuple[str, str, Span]]:
    """Each workgroup's officer, name and place. The holder's is wherever its workers signed on."""
    for group in admitted(twa):
        if group["km"] and (not is_at_work or group["stage"] == LOCKED_ON):
            name = f"the workgroup of {group['name']}"
            yield group["officer"], name, _spot(group["track"], group["km"])
    for worker in twa.progress["workers"]:
        if not (is_at_work and worker["is_clear"]):
            yield twa.holder.username, worker["name"], _spot(worker["track"], worker["km"])


def _require_apart(twa: Authority, traffic: Span, people: Span, name: str, advice: str) -> None:
    # Measured along the rails, since kilometres may jump at a join.
    if any(map(people.overlaps, twa.railway.around(traffic, SEPARATION_M - 1))):
        message = f"That is less than {SEPARATION_M} m from {name}. {advice}"
        raise RefusedError("NP04.W18", message, "km")


def _is_inside_the_signs(twa: Authority, track: str, m: int) -> bool:
    """Whether a spot is on held track, and either in the work or between it and a Stop Sign.

    "Between" means no further from the sign or from the work than they are from each other.
    """
    railway, inside = twa.railway, list(twa.stretches)
    for sign in (p for p in twa.placements if p["item"] == Item.STOP_SIGN):
        reach_m = sign["distance_m"] or 0
        if any(
            s.contains(track, m) for s in railway.around(_spot(sign["track"], sign["km"]), reach_m)
        ):
            inside += [s for work in twa.stretches for s in railway.around(work, reach_m - 1)]
    return all(any(span.contains(track, m) for span in spans) for spans in (inside, twa.held))


def _only_track(twa: Authority) -> str:
    tracks = sorted({span.track for span in twa.stretches})
    if len(tracks) > 1:
        message = f"The work is on {' and '.join(tracks)}. Say which track it stops on."
        raise RefusedError("NP04.W15", message, "track")
    return tracks[0]


def _spot(track: str, km: str) -> Span:
    return Span(track, parse_km(km), parse_km(km))
