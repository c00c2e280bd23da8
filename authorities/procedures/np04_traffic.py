"""NP04.W15, W16 and W18: traffic that belongs to the work enters and leaves, stage by stage."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

from authorities.checks import Check, require_read_back
from authorities.fields import Field, Kilometre
from authorities.models import Authority
from authorities.orders import Command
from authorities.parties import Party
from authorities.procedures.np04_workgroups import (
    LOCKED_ON,
    RELEASED,
    groups_at,
    require_no_other_lock,
)
from authorities.procedures.shared import transits
from authorities.procedures.shared.ending import REASON
from authorities.procedures.shared.joint import TRAFFIC
from authorities.procedures.shared.lifting import restoring_checks
from authorities.refusals import ConflictError, RefusedError
from authorities.reporting import report_from_a_step
from authorities.rules.assurances import only_track
from authorities.rules.blocking import block, checks_to_unblock, lift
from authorities.rules.giving_back import require_workers_clear
from authorities.rules.movements import end_clearance, require_way_clear, send_workers_back
from authorities.states import IN_FORCE, State
from authorities.steps import Method, SharedSteps, Subject, never, step
from network.kilometres import format_km, parse_km
from network.text import spoken
from protection.plan import Item

SEPARATION_M = 100
# The steps of each way, in order. A movement's stage is the step that it waits for.
STAGES = {
    "in": (
        *("prepare_for_traffic", "give_proceed_authority", "report_arrival", "lower_sign"),
        *(
            "authorise_entry",
            "read_back_stop",
            "report_in_clear",
            "replace_sign",
            "reapply_blocking",
        ),
    ),
    "out": (
        *("lower_sign", "report_ready_to_depart", "give_proceed_authority", "report_departure"),
        *("report_left", "replace_sign", "reapply_blocking"),
    ),
}
RULES = {"in": "NP04.W15", "out": "NP04.W16"}
# The crew's words reach Fourfoot from their own device, or by radio through the holder.
CREW = (Party.CREW, Party.HOLDER)
STOP_KM = Kilometre("km", "Stopping point (km)")
STANDS = replace(
    transits.STANDS,
    choices=(*transits.STANDS.choices, ("inside", "Inside the limits, and in order")),
)
SAFE = Check("workers_safe", "Workers and equipment are in a safe place for this movement.")


def require_nothing_inside(twa: Authority) -> None:
    if inside := twa.progress.get("inside"):
        message = f"Still inside the limits: {', '.join(inside)}. It must leave first."
        raise RefusedError("NP04.W16", message)


def _waits_for(stage: str) -> Callable[[Authority], None]:
    def require_stage(twa: Authority) -> None:
        movement = twa.progress.get("movement")
        if not movement:
            raise ConflictError("NP04.W15", "No associated traffic has been announced.")
        if movement["stage"] != stage:
            message = f"The next step for {movement['traffic']} is {movement['stage']}."
            raise ConflictError(RULES[movement["way"]], message)

    return require_stage


def _go_on(twa: Authority) -> None:
    movement = twa.progress["movement"]
    stages = STAGES[movement["way"]]
    movement["stage"] = stages[stages.index(movement["stage"]) + 1]


def _inside(twa: Authority) -> Iterator[Subject]:
    for traffic in twa.progress.get("inside", []):
        yield Subject({"traffic": traffic}, f"Bring {traffic} up to the Stop Sign, to leave")


def _without(twa: Authority, traffic: str) -> list[str]:
    return [one for one in twa.progress.get("inside", []) if spoken(one) != spoken(traffic)]


def _require_stopping_point(twa: Authority, command: Command) -> None:
    track, m = command["track"] or only_track(twa, "NP04.W15"), command["km"]
    signs = [p["distance_m"] or 0 for p in twa.placements if p["item"] == Item.STOP_SIGN]
    near = (
        one for span in twa.stretches for one in twa.railway.around(span, max(signs, default=0))
    )
    if not all(any(span.contains(track, m) for span in spans) for spans in (near, twa.held)):
        message = f"{track} {format_km(m)} km is not inside the Stop Signs."
        raise RefusedError("NP04.W15", message, "km")
    owner = command["workgroup"] or twa.holder.username
    others = [
        (g["name"], g["track"], g["km"])
        for g in groups_at(twa, LOCKED_ON, RELEASED)
        if g["officer"] != owner
    ]
    if owner != twa.holder.username:
        others += [(w["name"], w["track"], w["km"]) for w in twa.progress["workers"]]
    for name, on, km in others:
        if on == track and (gap_m := abs(parse_km(km) - m)) < SEPARATION_M:
            message = (
                f"That is {gap_m} m from the workgroup of {name}. Stop it at least 100 m away."
            )
            raise RefusedError("NP04.W18", message, "km")


def _proceeding_checks(twa: Authority, command: Command) -> list[Check]:
    movement = twa.progress["movement"]
    where = "as far as the Stop Sign" if movement["way"] == "in" else "to leave the limits"
    given = Check("proceed", f"{movement['traffic']} has a proceed authority {where}.")
    return [*checks_to_unblock(twa, command), given]


def _stage(
    rule: str, title: str, name: str, by: Party | tuple[Party, ...], **more: Any
) -> Callable[[Method], Method]:
    return step(rule, title, by=by, source=State.TRANSIT, when=[_waits_for(name)], **more)


class AssociatedTraffic(SharedSteps):
    @step(
        "NP04.W15",
        "Announce associated traffic",
        by=Party.DESK,
        source=IN_FORCE,
        fields=[TRAFFIC, Field("arrival", "When it should arrive")],
        due=never,
    )
    def announce_traffic(self, command: Command) -> None:
        if _without(self, command["traffic"]) != self.progress.get("inside", []):
            raise RefusedError("NP04.W15", f"{command['traffic']} is already inside.", "traffic")
        self.progress["movement"] = {
            "traffic": command["traffic"],
            "way": "in",
            "stage": STAGES["in"][0],
            "was": "",
            "note": f"Expected: {command['arrival']}",
        }

    @step(
        "NP04.W15",
        "Make ready for the traffic",
        by=Party.HOLDER,
        source=IN_FORCE,
        target=State.TRANSIT,
        checks=[
            Check("told", "Every worker and workgroup knows of the movement."),
            Check("track_safe", "The track is safe for it."),
            Check("lift", "Everyone is in a safe place, and the blocking may be lifted for it."),
        ],
        when=[_waits_for("prepare_for_traffic")],
        needs=[require_workers_clear, require_no_other_lock],
        locks_track=True,
        gives_up_protection=True,
    )
    def prepare_for_traffic(self, command: Command) -> None:
        require_way_clear(self, self.progress["movement"]["traffic"], None)
        self.progress["movement"]["was"] = command.source
        _go_on(self)

    @_stage(
        "NP04.W15",
        "Give the proceed authority",
        "give_proceed_authority",
        Party.DESK,
        checks=_proceeding_checks,
        locks_track=True,
    )
    def give_proceed_authority(self, command: Command) -> None:
        lift(self)
        _go_on(self)

    @_stage("NP04.W15", "Report it at the Stop Sign", "report_arrival", CREW, fields=[TRAFFIC])
    def report_arrival(self, command: Command) -> None:
        require_read_back("traffic", command["traffic"], self.progress["movement"]["traffic"])
        _go_on(self)

    @_stage(
        "NP04.W15",
        "Take the Stop Sign down",
        "lower_sign",
        Party.HOLDER,
        checks=[SAFE, Check("sign_off", "It has stopped at the sign, and the sign is off.")],
        needs=[require_no_other_lock],
        gives_up_protection=True,
    )
    def lower_sign(self, command: Command) -> None:
        _go_on(self)

    @_stage(
        "NP04.W15",
        "Authorise it to enter",
        "authorise_entry",
        Party.HOLDER,
        fields=[
            STOP_KM,
            Field("track", "On which track", required=False),
            Field("how", "How", choices=(("piloted", "Piloted"), ("voice", "On my word"))),
            Field(
                "workgroup",
                "If it is another workgroup's, their officer's user name",
                required=False,
            ),
        ],
        checks=[
            Check("told", "I have told the crew that workers are safe and the track is ready."),
            Check("separated", "Each other workgroup has its own protection out.", allows_na=True),
        ],
    )
    def authorise_entry(self, command: Command) -> None:
        _require_stopping_point(self, command)
        self.progress["movement"]["stop_km"] = format_km(command["km"])
        _go_on(self)

    @_stage("NP04.W15", "Read back the stopping point", "read_back_stop", CREW, fields=[STOP_KM])
    def read_back_stop(self, command: Command) -> None:
        require_read_back("km", format_km(command["km"]), self.progress["movement"]["stop_km"])
        _go_on(self)

    @_stage(
        "NP04.W15",
        "Report it in clear",
        "report_in_clear",
        Party.HOLDER,
        checks=[Check("in_clear", "It is in clear and intact, inside the limits.")],
    )
    def report_in_clear(self, command: Command) -> None:
        self.progress.setdefault("inside", []).append(self.progress["movement"]["traffic"])
        _go_on(self)

    @_stage(
        "NP04.W15",
        "Put the Stop Sign back",
        "replace_sign",
        Party.HOLDER,
        checks=[Check("sign_on", "All protection is back as the plan has it, and locked.")],
    )
    def replace_sign(self, command: Command) -> None:
        _go_on(self)

    @_stage(
        "NP04.W15",
        "Put the blocking back",
        "reapply_blocking",
        Party.DESK,
        target=IN_FORCE,
        checks=lambda twa, command: [
            *restoring_checks(twa, command),
            Check("cancelled", "No proceed authority into the limits stands."),
        ],
        locks_track=True,
    )
    def reapply_blocking(self, command: Command) -> str:
        block(self)
        send_workers_back(self)
        end_clearance(self, command)
        return self.progress.pop("movement")["was"]

    @step(
        "NP04.W16",
        "Bring it up to the Stop Sign",
        by=Party.HOLDER,
        source=IN_FORCE,
        target=State.TRANSIT,
        fields=[TRAFFIC],
        checks=[SAFE, Check("authorised", "I have told the crew to come up to the sign and stop.")],
        subjects=_inside,
        needs=[require_workers_clear, require_no_other_lock],
        due=never,
        locks_track=True,
        gives_up_protection=True,
    )
    def call_to_sign(self, command: Command) -> None:
        traffic = command["traffic"]
        if _without(self, traffic) == self.progress.get("inside", []):
            raise RefusedError("NP04.W16", f"{traffic} is not inside the limits.", "traffic")
        require_way_clear(self, traffic, None)
        stage, was = STAGES["out"][0], command.source
        self.progress["movement"] = {"traffic": traffic, "way": "out", "stage": stage, "was": was}

    @_stage(
        "NP04.W16",
        "Tell the controller that it may depart",
        "report_ready_to_depart",
        Party.HOLDER,
        checks=[Check("lift", "It is ready to depart, and the blocking may be lifted for it.")],
    )
    def report_ready_to_depart(self, command: Command) -> None:
        _go_on(self)

    @_stage(
        "NP04.W16",
        "Report it clear of the worksite",
        "report_departure",
        CREW,
        fields=[TRAFFIC],
        checks=[Check("proceed", "The crew confirmed the proceed authority before moving.")],
    )
    def report_departure(self, command: Command) -> None:
        require_read_back("traffic", command["traffic"], self.progress["movement"]["traffic"])
        _go_on(self)

    @_stage(
        "NP04.W16",
        "Tell the controller that it has left",
        "report_left",
        Party.HOLDER,
        checks=[Check("left", "It has left the limits complete.")],
    )
    def report_left(self, command: Command) -> None:
        self.progress["inside"] = _without(self, self.progress["movement"]["traffic"])
        _go_on(self)

    @step(
        "GEN.28",
        "Withdraw the movement",
        by=Party.HOLDER,
        source=State.TRANSIT,
        fields=[TRAFFIC, REASON, STANDS],
        checks=[Check("located", "I know where it is, and it is as I have said above.")],
        due=never,
        locks_track=True,
    )
    def withdraw_transit(self, command: Command) -> None:
        """The sign and the blocking then go back by their own steps."""
        movement = self.progress["movement"]
        require_read_back("traffic", command["traffic"], movement["traffic"])
        # Left unsaid, it is where it was last recorded.
        if stands := command["stands"]:
            inside = [movement["traffic"]] * (stands != "outside")
            self.progress["inside"] = _without(self, movement["traffic"]) + inside
        if stands == "in_worksite":
            report_from_a_step(self, command)
        movement["stage"] = "replace_sign"
