"""GEN.18: who is signed on, and whether each has been reported clear."""

from collections.abc import Iterator

from authorities.checks import Check
from authorities.fields import Field, Kilometre
from authorities.models import Authority
from authorities.orders import Command
from authorities.parties import Party
from authorities.progress import Worker
from authorities.refusals import RefusedError
from authorities.rules.locations import require_landmark, require_on_track
from authorities.states import IN_FORCE, WITH_THE_HOLDER, State
from authorities.steps import SharedSteps, Subject, never, step
from network.assets import Span
from network.kilometres import format_km
from network.text import spoken

MOST_WORKERS = 200
WORKER = Field("worker", "Worker or workgroup", limit=100)


def require_workers_clear(authority: Authority) -> None:
    if names := [w["name"] for w in authority.progress["workers"] if not w["is_clear"]]:
        message = f"Signed on and not reported clear: {', '.join(names)}. Report each clear first."
        raise RefusedError("GEN.18", message)


def send_workers_back(authority: Authority) -> None:
    """Once work may go on, nobody is taken to be clear until reported so again."""
    for worker in authority.progress["workers"]:
        worker["is_clear"] = False


def _on_track(authority: Authority) -> Iterator[Subject]:
    for worker in authority.progress["workers"]:
        if not worker["is_clear"]:
            yield Subject({"worker": worker["name"]}, f"Report {worker['name']} clear")


def _signed_on(authority: Authority) -> Iterator[Subject]:
    for worker in authority.progress["workers"]:
        yield Subject({"worker": worker["name"]}, f"Sign {worker['name']} off")


def _others(authority: Authority, name: str) -> list[Worker]:
    return [w for w in authority.progress["workers"] if spoken(w["name"]) != spoken(name)]


def _find(authority: Authority, name: str) -> Worker:
    for worker in authority.progress["workers"]:
        if spoken(worker["name"]) == spoken(name):
            return worker
    raise RefusedError("GEN.18", f"{name} is not signed on to {authority}.", "worker")


class Workers(SharedSteps):
    @step(
        "GEN.18",
        "Sign a worker on",
        by=Party.HOLDER,
        source=IN_FORCE,
        fields=[
            WORKER,
            Field("track", "Track that they will work on"),
            Kilometre("km", "Kilometre"),
            Field("landmark", "Nearest landmark on that track", required=False),
        ],
        checks=[Check("briefed", "They know the limits, the protection and their safe place.")],
        due=never,
    )
    def sign_on(self, command: Command) -> None:
        track, m = command["track"], command["km"]
        require_on_track(self.railway, track, m, "km")
        if command["landmark"]:
            require_landmark(self.railway, [Span(track, m, m)], command["landmark"])
        location = f"{track} {format_km(m)} km"
        if not any(span.contains(track, m) for span in self.worksites):
            message = f"{location} is outside the worksite, {self.where}. They are not protected."
            raise RefusedError("GEN.18", message, "km")
        others = _others(self, command["worker"])
        if len(others) >= MOST_WORKERS:
            message = f"At most {MOST_WORKERS} can sign on. Sign workgroups on by name instead."
            raise RefusedError("GEN.18", message, "worker")
        worker: Worker = {"name": command["worker"], "location": location, "is_clear": False}
        self.progress["workers"] = [*others, worker]

    @step(
        "GEN.18",
        "Report a worker clear",
        by=Party.HOLDER,
        source=IN_FORCE,
        fields=[WORKER],
        checks=[Check("clear", "They are in a safe place, with their equipment, and will stay.")],
        subjects=_on_track,
        due=never,
    )
    def report_clear(self, command: Command) -> None:
        _find(self, command["worker"])["is_clear"] = True

    @step(
        "GEN.18",
        "Sign a worker off",
        by=Party.HOLDER,
        source=(*WITH_THE_HOLDER, State.TRANSIT),
        fields=[WORKER],
        checks=[Check("left", "They have left with their equipment, and know not to come back.")],
        subjects=_signed_on,
        due=never,
    )
    def sign_off(self, command: Command) -> None:
        self.progress["workers"].remove(_find(self, command["worker"]))
