"""The desk's assurance about the last traffic: giving it, reading it back, and going stale."""

from datetime import datetime, timedelta

from django.utils import timezone

from authorities.exceptions import ConflictError, MalformedError, RefusedError
from authorities.models import Authority
from authorities.rules.locations import require_on_track
from authorities.workflow.checks import Check, require_read_back
from authorities.workflow.fields import Field, Kilometre
from authorities.workflow.orders import Command
from network.assets import LANDMARKS, Direction, Span, overlap
from network.kilometres import format_km
from network.reach import lies_ahead

LAST_TRAFFIC = Field("last_traffic", "Last rail traffic to enter", hint="Its number.", limit=40)
READ_BACK = Field("last_traffic", "Read back the last traffic's number", limit=40)
WHERE_IT_IS = (
    Kilometre("last_traffic_km", "Where it is now (km)", required=False),
    Field("last_traffic_track", "On which track", required=False),
    Field("last_traffic_place", "Or, if it has left the track, where it is", required=False),
)
STATUS = Field(
    "last_traffic_status",
    "If it has not passed the worksite, why it cannot reach it",
    required=False,
    choices=(
        ("restrained", "It is restrained"),
        ("stabled", "It is stabled"),
        ("part_of_the_work", "It is part of the work"),
    ),
)
THE_LAST_TRAFFIC = (LAST_TRAFFIC, *WHERE_IT_IS, STATUS)
RUNNING_INFORMATION = Field(
    "running_information",
    "Train running information",
    hint="Traffic planned through the worksite. It is shown as a guide only.",
    limit=1000,
)
NOTHING_APPROACHING = Check(
    "nothing_approaching",
    "No rail traffic is approaching the worksite. Any that stands inside its protection is "
    "restrained, stabled or part of the work.",
)


def give_assurance(
    authority: Authority, command: Command, rule: str, *, is_repeat: bool = False
) -> None:
    """Record a new assurance. The old running information is dropped, or it would look current."""
    authority.progress["assurance"] = {
        "last_traffic": command["last_traffic"],
        "location": _locate(authority, command, rule),
        "running_information": command.values.get("running_information") or "",
        "by": command.user.username,
        "panel": command.desk,
        "at": command.at.isoformat(),
        "is_repeat": is_repeat,
        "is_read_back": False,
    }
    m, status = command["last_traffic_km"], command["last_traffic_status"]
    if m is None:
        return
    track = command["last_traffic_track"] or only_track(authority, rule)
    spot = [Span(track, m, m)]
    if status == "part_of_the_work" and overlap(spot, authority.held):
        authority.progress.setdefault("already_inside", []).append(command["last_traffic"])
    is_two_way = authority.railway.track(track).direction is Direction.BOTH
    if is_two_way and not status and overlap(spot, authority.relied):
        authority.progress["assurance"]["is_near"] = True


def last_traffic_checks(authority: Authority) -> list[Check]:
    """On a two-way track, traffic that was moving away may have stopped, and could come back."""
    assurance = authority.progress.get("assurance")
    if not (assurance and assurance.get("is_near")):
        return []
    seen = f"{assurance['last_traffic']} was inside the protection, at {assurance['location']}."
    return [Check("last_traffic_gone", f"{seen} I know that it has left.", rule="GEN.32")]


def read_back_assurance(authority: Authority, command: Command) -> None:
    assurance = authority.progress["assurance"]
    require_read_back("last_traffic", command["last_traffic"], assurance["last_traffic"])
    assurance["is_read_back"] = True


def awaits_read_back(authority: Authority) -> None:
    assurance = authority.progress["assurance"]
    if assurance["is_read_back"] or not assurance["is_repeat"]:
        raise ConflictError("GEN.17", "No assurance has been given again, so none is read back.")


def read_back_checks(authority: Authority, command: Command) -> list[Check]:
    assurance = authority.progress["assurance"]
    guide = Check("running_information", "I have the running information, and it is only a guide.")
    return [
        *([guide] if assurance["running_information"] else []),
        Check("last_traffic", f"I was told that the last traffic is at {assurance['location']}."),
        Check("nothing_approaching", "I was told that nothing is approaching the worksite."),
    ]


def goes_stale_at(authority: Authority) -> datetime:
    given = datetime.fromisoformat(authority.progress["assurance"]["at"])
    return given + timedelta(minutes=authority.network.assurance_minutes)


def why_stale(authority: Authority, now: datetime) -> str | None:
    assurance = authority.progress["assurance"]
    signaller = authority.holder_of_panel(assurance["panel"])
    was_relieved = assurance.get("relieved_at", "") >= assurance["at"]
    if was_relieved or signaller is None or signaller.username != assurance["by"]:
        return "the panel has changed hands since"
    if now > goes_stale_at(authority):
        return f"it is more than {authority.network.assurance_minutes} minutes old"
    return None


def require_fresh_assurance(authority: Authority) -> None:
    """GEN.17: the assurance must not be stale, and must have been read back."""
    if why := why_stale(authority, timezone.now()):
        message = f"The assurance that nothing is approaching is stale: {why}. Reconfirm it."
        raise RefusedError("GEN.17", message)
    if not authority.progress["assurance"]["is_read_back"]:
        message = f"The {authority.officer_title} has yet to read the latest assurance back."
        raise RefusedError("GEN.17", message)


def _locate(authority: Authority, command: Command, rule: str) -> str:
    m, place, status = (command[f"last_traffic_{part}"] for part in ("km", "place", "status"))
    if (m is None) == (place is None):
        message = "Give the last traffic's kilometre, or the place where it left the track: one."
        raise MalformedError(rule, message, "last_traffic_km")
    if m is not None:
        track = command["last_traffic_track"] or only_track(authority, rule)
        advice = "If it has left the track, give the place instead."
        require_on_track(authority.railway, track, m, "last_traffic_km", advice)
        if not status:
            _require_past(authority, command["last_traffic"], track, m, rule)
        place = f"{track} {format_km(m)} km"
    return f"{place} ({status.replace('_', ' ')})" if status else str(place)


def only_track(authority: Authority, rule: str) -> str:
    tracks = sorted({span.track for span in authority.stretches})
    if len(tracks) > 1:
        message = f"The work is on {' and '.join(tracks)}. Say which track the last traffic is on."
        raise RefusedError(rule, message, "last_traffic_track")
    return tracks[0]


def where_people_go(authority: Authority) -> list[Span]:
    """The worksites and the access points, or else all of a TOA's limits."""
    names = authority.details.get("access_points") or []
    spots = [point.span for name in names for point in authority.railway.named(name, *LANDMARKS)]
    spots = [spot for spot in spots if any(map(spot.overlaps, authority.held))]
    return (authority.stretches if authority.plan["worksites"] else []) + spots or authority.held


def _require_past(authority: Authority, traffic: str, track: str, m: int, rule: str) -> None:
    stretches = where_people_go(authority)
    on_its_track = [span for span in stretches if span.track == track]
    passed = [has_passed(authority, span, track, m) for span in on_its_track or stretches]
    if not (all(passed) if on_its_track else any(passed)):
        message = (
            f"{traffic} was last seen at {track} {format_km(m)} km, which is not past the worksite "
            f"at {(on_its_track or stretches)[0]}. Take this step once it has passed."
        )
        raise RefusedError(rule, message, "last_traffic_km")


def has_passed(authority: Authority, span: Span, track: str, m: int) -> bool:
    """Whether traffic at this spot is past `span`.

    On a two-way track, a kilometre shows only that it is outside `span`, and that is accepted.
    """
    way = authority.railway.track(span.track).direction
    if span.contains(track, m):
        return False
    return way is Direction.BOTH or lies_ahead(authority.railway, span, way, track, m)
