"""Traffic inside a TOA moves only on its holder's word: vehicles, work trains, disabled traffic."""

from dataclasses import replace

from authorities.exceptions import RefusedError
from authorities.models import Authority
from authorities.procedures.shared.ending import REASON
from authorities.procedures.shared.joint import TRAFFIC
from authorities.procedures.shared.open_movements import TrafficInside
from authorities.procedures.shared.transits import STANDS, close_movement
from authorities.queries.neighbours import open_reports, sharing_with
from authorities.rules.granting import require_faced, rule_for_sharing_with
from authorities.rules.hand_back import require_workers_clear
from authorities.rules.movements import (
    movement_checks,
    require_train_past,
    require_way_clear,
)
from authorities.states import IN_FORCE, State
from authorities.workflow.checks import Check, require_read_back
from authorities.workflow.fields import Kilometre, direction_field
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.steps import never, step
from network.assets import Direction
from network.kilometres import format_km
from network.text import spoken
from protection.plan import Item
from protection.verdict import Barrier

STOP_KM = Kilometre("km", "Stopping point (km)", required=False, is_always_asked=True)
READ_BACK = replace(STOP_KM, name="read_back_km", label="The stopping point, as it was read back")
WHERE_IT_IS = (("inside", "Stopped inside the limits"), ("outside", "Out of the limits"))
PROTECTION_BACK = Check("protection_back", "Any protection that was lifted for it is back.")


def _require_as_agreed(toa: Authority, traffic: str, way: str) -> None:
    """On shared track, refuse to move a vehicle against the direction given in the request.

    The other authorities are protected only for that direction. Traffic that the request did not
    list may run only a way that they are protected from.
    """
    for vehicle in toa.details["vehicles"] or []:
        is_turned = spoken(vehicle["id"]) == spoken(traffic) and vehicle["direction"] != way
        for other in sharing_with(toa) if is_turned else []:
            message = (
                f"{other} shares this track, and agreed to {traffic} running with km "
                f"{vehicle['direction']}. To turn it, ask for a TOA that replaces this one."
            )
            raise RefusedError(rule_for_sharing_with(other), message, "direction")
    # Disabled traffic must be got out whichever way it can go.
    if spoken(traffic) not in (report.traffic for report in open_reports(toa)):
        for other in sharing_with(toa):
            require_faced(other, toa, traffic, Direction(way), rule_for_sharing_with(other))
        _require_way_known(toa, traffic, Direction(way))


def _require_way_known(toa: Authority, traffic: str, way: Direction) -> None:
    """GEN.32: nobody clears a wrong-way movement without knowing that it is one."""
    is_listed = any(spoken(one["id"]) == spoken(traffic) for one in toa.details["vehicles"] or [])
    is_usual = all(toa.railway.track(span.track).direction.allows(way) for span in toa.held)
    clearance = toa.progress.get("clearance")
    if clearance and "direction" not in clearance and not (is_listed or is_usual):
        message = (
            f"{traffic} is not on the request, and would run the wrong way. Withdraw the "
            "clearance, and ask again with its direction."
        )
        raise RefusedError("GEN.32", message, "direction")


def _stopping_point(toa: Authority, command: Command) -> str | None:
    """GEN.32: it is in the limits, and is read back. With none, traffic may run to their end."""
    if (m := command["km"]) is None:
        return None
    if not any(span.from_m <= m <= span.to_m for span in toa.held):
        message = f"{format_km(m)} km is outside the limits: {'; '.join(map(str, toa.held))}."
        raise RefusedError("GEN.32", message, "km")
    if (heard := command[READ_BACK.name]) is None:
        raise RefusedError("GEN.32", "Have the stopping point read back.", READ_BACK.name)
    require_read_back(READ_BACK.name, format_km(heard), format_km(m))
    return format_km(m)


class MovementsInside(TrafficInside):
    def opens(self, barrier: Barrier) -> bool:
        """Nobody says which markers are lifted for it, so each is taken to be."""
        return barrier.key[0] == Item.WORKSITE_MARKER

    @step(
        "NPR701.J2",
        "Authorise a movement inside the limits",
        by=Party.HOLDER,
        source=IN_FORCE,
        target=State.TRANSIT,
        fields=[TRAFFIC, direction_field("direction", "Direction"), STOP_KM, READ_BACK],
        checks=lambda toa, command: [
            *movement_checks(toa),
            Check("workers_safe", "Every worker is in a safe place."),
            Check("fit", "The track that it will use is clear, and fit for it."),
        ],
        prerequisites=[require_train_past, require_workers_clear],
        due=never,
        locks_track=True,
        gives_up_protection=True,
    )
    def authorise_movement(self, command: Command) -> None:
        traffic, way = command["traffic"], command["direction"]
        _require_as_agreed(self, traffic, way)
        require_way_clear(self, traffic, way, stays_inside=True)
        self.progress["movement"] = {
            "traffic": traffic,
            "way": way,
            "stage": "moving",
            "was": command.source,
        }
        if stop_km := _stopping_point(self, command):
            self.progress["movement"]["stop_km"] = stop_km

    @step(
        "NPR701.J2",
        "Report the movement complete",
        by=Party.HOLDER,
        source=State.TRANSIT,
        target=IN_FORCE,
        fields=[TRAFFIC, replace(STANDS, choices=WHERE_IT_IS)],
        checks=[Check("stopped", "It has stopped and is secured, or has left."), PROTECTION_BACK],
        locks_track=True,
    )
    def end_movement(self, command: Command) -> str:
        return close_movement(self, self.progress.pop("movement"), command)

    @step(
        "GEN.28",
        "Withdraw the movement",
        by=Party.HOLDER,
        source=State.TRANSIT,
        target=IN_FORCE,
        fields=[TRAFFIC, REASON, replace(STANDS, choices=(*WHERE_IT_IS, STANDS.choices[-1]))],
        checks=[Check("located", "I know where it is, and it will not move."), PROTECTION_BACK],
        due=never,
        locks_track=True,
    )
    def withdraw_transit(self, command: Command) -> str:
        return close_movement(self, self.progress.pop("movement"), command)
