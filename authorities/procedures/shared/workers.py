"""GEN.18: who is signed on, and whether each has been reported clear."""

from collections.abc import Iterator

from authorities.exceptions import ConflictError, RefusedError
from authorities.models import Authority
from authorities.progress import Worker
from authorities.rules.blocking import require_blocked_by_all
from authorities.rules.locations import LANDMARK, require_landmark, require_on_track
from authorities.rules.movements import require_safe_to_go_on, require_still_protected
from authorities.states import IN_FORCE, OPEN_TO_TRAFFIC, WITH_THE_HOLDER, State
from authorities.workflow.checks import Check
from authorities.workflow.fields import Field, Kilometre
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.steps import SharedSteps, Subject, never, once_placing, step
from network.assets import Span
from network.kilometres import format_km
from network.text import spoken

MOST_WORKERS = 200
WORKER = Field("worker", "Worker or workgroup", limit=100)
SAFE_PLACE = Field("safe_place", "Where the safe place is", limit=500)
LOCATION = (Field("track", "Track that they will work on"), Kilometre("km", "Kilometre"), LANDMARK)


def require_inside(authority: Authority, command: Command) -> str:
    """Require that track, kilometre and landmark agree and lie in a worksite. Returns the km."""
    track, m = command["track"], command["km"]
    require_on_track(authority.railway, track, m, "km")
    if command["landmark"]:
        require_landmark(authority.railway, [Span(track, m, m)], command["landmark"])
    if not any(span.contains(track, m) for span in authority.worksites):
        message = (
            f"{track} {format_km(m)} km is outside the worksite, {authority.where}. Nobody is "
            "protected there: they need an authority that covers it."
        )
        raise RefusedError("GEN.18", message, "km")
    return format_km(m)


def _on_track(authority: Authority) -> Iterator[Subject]:
    for worker in authority.progress["workers"]:
        if not worker["is_clear"]:
            yield Subject({"worker": worker["name"]}, f"Report {worker['name']} clear")


def _signed_on(authority: Authority) -> Iterator[Subject]:
    for worker in authority.progress["workers"]:
        yield Subject({"worker": worker["name"]}, f"Sign {worker['name']} off")


def _others(authority: Authority, name: str) -> list[Worker]:
    return [w for w in authority.progress["workers"] if spoken(w["name"]) != spoken(name)]


def signed_on_as(authority: Authority, name: str) -> Worker | None:
    return next(
        (w for w in authority.progress["workers"] if spoken(w["name"]) == spoken(name)), None
    )


def _answer_asking(authority: Authority, name: str) -> None:
    authority.workers_asking.filter(spoken_name=spoken(name)).delete()


def _find(authority: Authority, name: str) -> Worker:
    if worker := signed_on_as(authority, name):
        return worker
    raise RefusedError("GEN.18", f"{name} is not signed on to {authority}.", "worker")


class Workers(SharedSteps):
    @step(
        "GEN.18",
        "Sign a worker on",
        by=Party.HOLDER,
        source=IN_FORCE,
        fields=[WORKER, *LOCATION],
        prerequisites=[require_safe_to_go_on, require_blocked_by_all, require_still_protected],
        checks=[Check("briefed", "They know the limits, the protection and their safe place.")],
        due=never,
    )
    def sign_on(self, command: Command) -> None:
        km = require_inside(self, command)
        first = signed_on_as(self, command["worker"])
        # One who was reported clear may go back to the same place. Anyone else would erase them.
        if first and not (
            first["is_clear"] and (first["track"], first["km"]) == (command["track"], km)
        ):
            message = (
                f"{first['name']} is signed on at {first['track']} {first['km']} km. If this is "
                "someone else, give a fuller name. If they are moving, sign them off first."
            )
            raise RefusedError("GEN.18", message, "worker")
        others = _others(self, command["worker"])
        if len(others) >= MOST_WORKERS:
            message = f"At most {MOST_WORKERS} can sign on. Sign workgroups on by name instead."
            raise RefusedError("GEN.18", message, "worker")
        worker: Worker = {
            "name": command["worker"],
            "track": command["track"],
            "km": km,
            "is_clear": False,
        }
        self.progress["workers"] = [*others, worker]
        _answer_asking(self, command["worker"])

    @step(
        "GEN.18",
        "Report a worker clear",
        by=Party.HOLDER,
        source=WITH_THE_HOLDER,
        fields=[WORKER],
        checks=[Check("clear", "They are in a safe place, with their equipment, and will stay.")],
        subjects=_on_track,
        due=never,
    )
    def report_clear(self, command: Command) -> None:
        worker = _find(self, command["worker"])
        if worker["is_clear"]:
            raise ConflictError("GEN.18", f"{worker['name']} is already reported clear.", "worker")
        worker["is_clear"] = True

    @step(
        "GEN.18",
        "Sign a worker off",
        by=Party.HOLDER,
        source=(*OPEN_TO_TRAFFIC, State.SUSPENDED, State.TRANSIT),
        limit_sources=once_placing,
        fields=[WORKER],
        checks=[Check("left", "They have left with their equipment, and know not to come back.")],
        subjects=_signed_on,
        due=never,
    )
    def sign_off(self, command: Command) -> None:
        self.progress["workers"].remove(_find(self, command["worker"]))
        _answer_asking(self, command["worker"])

    @step(
        "GEN.18",
        "Give the briefing",
        by=Party.HOLDER,
        source=IN_FORCE,
        fields=[SAFE_PLACE],
        checks=[Check("seen", "I have seen that it is clear of every track, with room for all.")],
        due=never,
    )
    def brief(self, command: Command) -> None:
        self.progress["briefing"] = {
            "safe_place": command["safe_place"],
            "by": str(command.user),
            "at": command.at.isoformat(),
        }
