"""Passing traffic through a worksite that Handsignallers protect."""

from collections.abc import Iterator
from dataclasses import replace

from authorities.exceptions import RefusedError
from authorities.models import Authority
from authorities.procedures.shared.ending import REASON
from authorities.procedures.shared.joint import TRAFFIC
from authorities.procedures.shared.open_movements import FollowingTrains
from authorities.progress import OwnMovement, Transit
from authorities.queries.neighbours import emergencies_at, on_the_path_of
from authorities.rules.hand_back import require_workers_clear, uses_keys
from authorities.rules.movements import (
    close_open_movement,
    closure_in_the_way,
    end_clearance,
    is_being_lifted,
    movement_checks,
    report_in_the_way,
    require_not_closed,
    require_way_clear,
    send_workers_back,
)
from authorities.rules.obstruction_reports import report_from_a_step
from authorities.rules.restrictions import (
    on_the_path,
    require_within_restrictions,
    slower_than,
)
from authorities.rules.traffic_inside import note_inside, note_outside
from authorities.states import IN_FORCE, OPEN_TO_TRAFFIC, State
from authorities.workflow.checks import Check, require_read_back
from authorities.workflow.fields import Field, IntegerField, direction_field
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.steps import ITS_OWN_RULE, Subject, never, once_placing, step
from network.assets import Direction
from network.reach import lies_ahead
from protection.cards import stop_card
from protection.document import PlanDoc, placements_of
from protection.movements import (
    Card,
    Movement,
    MovementRefusedError,
    allowed_movements,
    cards,
    protects_with_automatic,
    require_allowed,
    standing_card,
)
from protection.plan import Item
from protection.verdict import Barrier

MOVEMENTS = {
    "normal": "At normal speed",
    "caution": "At caution",
    "special": "Stop it, and give special conditions",
}
MOVEMENT = Field("movement", "How it is to pass", choices=tuple(MOVEMENTS.items()))
ON_TRACK = Field("track", "The track that it passes on", required=False)
STANDS = Field(
    "stands",
    "Where it is now",
    required=False,
    is_always_asked=True,
    choices=(
        ("outside", "Outside the protection, and not coming through"),
        ("in_worksite", "Disabled inside the protection: report it"),
    ),
)


def passing_under(twa: Authority) -> Authority:
    """Until a replacement is issued, its posts pass what the authority that it replaces passes."""
    old = twa.replaces
    if not (old and old.moving and "transit" in old.progress):
        return twa
    ways = {approach["direction"] for approach in twa.plan["approaches"]}
    return old if old.progress["transit"]["direction"] in ways else twa


def cards_of(authority: Authority) -> list[Card]:
    """What the Handsignallers are told: for the movement that is open, or between movements."""
    if not (isinstance(authority, Transits) and authority.holds_track):
        return []
    plan, passing = authority.plan_as_placed(), passing_under(authority)
    posts = [p for p in placements_of(plan) if Item(p["item"]).is_person]
    if why := why_all_stop(passing):
        return [stop_card(post, why) for post in posts]
    told = [standing_card(post) for post in posts]
    if transit := passing.progress.get("transit"):
        way, movement = transit["direction"], Movement(transit["movement"])
        only = f"These steps are for {transit['traffic']} alone. Stop any other traffic."
        told = _reminded(authority, cards(plan, way, movement, speed=transit["speed"]), only)
        if track := transit.get("track"):
            shut = set(_parallel_tracks(authority, way)) - {track}
            told = [standing_card(c.placement) if c.placement["track"] in shut else c for c in told]
    return [_with_following(authority, plan, card) for card in told]


def _reminded(twa: Authority, told: list[Card], *more: str) -> list[Card]:
    standing = on_the_path(twa)
    first = [f"Tell the Driver of the restrictions: {standing}. (GEN.37)"] if standing else []
    return [replace(card, reminders=(*first, *card.reminders, *more)) for card in told]


def _with_following(twa: Authority, plan: PlanDoc, card: Card) -> Card:
    """GEN.32: the outer passes a following train up to the inner, who holds it for its own turn."""
    post, movements = card.placement, twa.progress.get("open_movements", [])
    trains = [one["traffic"] for one in movements if one.get("direction") == post["facing"]]
    if not trains or Item(post["item"]).is_onward:
        return card
    follows = f"Following: {', '.join(trains)}."
    # Whoever else relies on this track has cleared only the first train.
    if post["item"] != Item.OUTER or on_the_path_of(twa):
        hold = f"{follows} Let it go no further until the Protection Officer passes it."
        return replace(card, steps=(*card.steps, hold))
    outers = _reminded(twa, cards(plan, post["facing"], Movement.CAUTION))
    passing = next(one for one in outers if one.placement == post)
    tell = f"{follows} Pass it in this way, once the line to the inner Handsignaller is clear."
    return replace(passing, steps=(*passing.steps, tell))


def _parallel_tracks(twa: Authority, way: str) -> list[str]:
    """The tracks of the work that traffic runs on this way, unless one of them leads to another."""
    railway, spans = twa.railway, twa.stretches
    running = [span for span in spans if railway.track(span.track).direction.allows(Direction(way))]
    is_one_route = any(
        one.track != other.track
        and lies_ahead(railway, one, Direction(way), other.track, other.from_m)
        for one in running
        for other in running
    )
    return [] if is_one_route else sorted({span.track for span in running})


def why_all_stop(twa: Authority) -> str | None:
    """GEN.34: why every card says STOP, even halfway through a movement's steps."""
    if emergencies_at(twa):
        return "There is an emergency."
    transit = twa.progress.get("transit")
    if transit and (report := report_in_the_way(twa, transit["traffic"], transit["direction"])):
        return f"The line ahead is reported obstructed, at {report.where}."
    if transit and (closure := closure_in_the_way(twa, transit["traffic"], transit["direction"])):
        return f"The line ahead is restricted. {closure}."
    if transit and (slower := slower_than(twa, transit["speed"] or 0, transit["direction"])):
        return f"The speed that was set is too high. {slower}."
    return None


def close_movement(authority: Authority, moving: Transit | OwnMovement, command: Command) -> str:
    """End a movement, and return the state that the authority was in before it.

    Traffic that failed in the worksite is reported.
    """
    require_read_back("traffic", command["traffic"], moving["traffic"])
    close_open_movement(authority, moving["traffic"])
    if moving["was"] in IN_FORCE and not is_being_lifted(authority):
        send_workers_back(authority)
    end_clearance(authority, command)
    stands = command.values.get("stands")
    if stands == "inside":
        note_inside(authority, moving["traffic"])
    elif stands == "outside":
        note_outside(authority, moving["traffic"])
    elif stands == "in_worksite":
        report_from_a_step(authority, command)
    return moving["was"]


def _directions(twa: Authority) -> Iterator[Subject]:
    for way in dict.fromkeys(approach["direction"] for approach in twa.plan["approaches"]):
        choices = tuple((m.value, MOVEMENTS[m]) for m in allowed_movements(twa.plan, way))
        tracks = tuple((track, track) for track in _parallel_tracks(twa, way))
        which = replace(ON_TRACK, choices=tracks, is_always_asked=True) if len(tracks) > 1 else None
        asks = {"movement": replace(MOVEMENT, choices=choices), "track": which}
        yield Subject({"direction": way}, f"Pass traffic that runs with km {way}", asks=asks)


def _beginning_checks(twa: Authority, command: Command) -> list[Check]:
    checks = [
        Check("workers_safe", "Every worker is in their safe place."),
        Check("clear_to_worksite", "The line is clear from the inner Handsignaller to the work."),
        Check("fit", "The line through the worksite is clear, and fit for this traffic."),
    ]
    if any(protects_with_automatic(twa.plan, a["direction"]) for a in twa.plan["approaches"]):
        checks.append(Check("clear_beyond", "The line is clear as far as the next signal beyond."))
    if inside := ", ".join(twa.progress.get("inside", [])):
        text = f"{inside} is inside. It is clear of this movement, or is the traffic that moves."
        checks.append(Check("inside", text, rule="GEN.32"))
    return checks + movement_checks(twa)


def _restored_checks(twa: Authority) -> list[Check]:
    # Traffic can be passed before any protection is out, and there is then none to put back.
    placed = [p for p in twa.placements if p["id"] in twa.progress["placed"]]
    checks = []
    if any(p["track_signals"] for p in placed):
        text = "The railway track signals that were placed are back on."
        checks.append(Check("track_signals_back", text))
    if placed and uses_keys(twa):
        checks.append(Check("key_out", "Each key that was used came out again straight away."))
        checks.append(Check("at_stop", "Each key switch signal shows STOP."))
    return checks


def _ending_checks(twa: Authority, command: Command) -> list[Check]:
    is_watched = any(p["item"] == Item.CLEARANCE_HANDSIGNALLER for p in twa.placements)
    who = "The clearance Handsignaller reports that it" if is_watched else "It"
    return [Check("passed", f"{who} has passed complete."), *_restored_checks(twa)]


def _withdrawing_checks(twa: Authority, command: Command) -> list[Check]:
    located = (
        "I know where it is. The inner Handsignaller is between it and the work, unless I have "
        "said that it is disabled. It has no authority to move."
    )
    return [Check("located", located), *_restored_checks(twa)]


class Transits(FollowingTrains):
    speed_rule: str

    def opens(self, barrier: Barrier) -> bool:
        return not barrier.points and barrier.facing == self.progress["transit"]["direction"]

    @step(
        ITS_OWN_RULE,
        "Pass traffic through",
        by=Party.HOLDER,
        source=OPEN_TO_TRAFFIC,
        limit_sources=once_placing,
        target=State.TRANSIT,
        fields=[
            TRAFFIC,
            direction_field("direction", "Direction"),
            ON_TRACK,
            MOVEMENT,
            IntegerField(
                "speed", "Top speed (km/h)", "Only for special conditions.", False, limit=350
            ),
        ],
        checks=_beginning_checks,
        subjects=_directions,
        prerequisites=[require_workers_clear],
        due=never,
        locks_track=True,
        gives_up_protection=True,
    )
    def begin_transit(self, command: Command) -> None:
        movement = Movement(command["movement"])
        require_way_clear(self, command["traffic"], command["direction"])
        # With the way clear, a report can lie ahead only of the traffic that is going to it.
        if movement is Movement.NORMAL and (
            report := report_in_the_way(self, "", command["direction"])
        ):
            message = f"{report} lies ahead, at {report.where}. It may not pass at normal speed."
            raise RefusedError("NPR720.W7", message, "movement")
        try:
            require_allowed(self.plan, command["direction"], movement)
        except MovementRefusedError as refusal:
            raise RefusedError(refusal.rule, refusal.message, "movement") from None
        if movement is Movement.SPECIAL and not command["speed"]:
            raise RefusedError(self.speed_rule, "Special conditions need a top speed.", "speed")
        if movement is not Movement.SPECIAL and command["speed"]:
            message = "The Driver is told a speed only under special conditions. Choose those."
            raise RefusedError(self.speed_rule, message, "speed")
        require_within_restrictions(self, command["speed"] or 0, command["direction"])
        require_not_closed(self, command["traffic"], command["direction"])
        self.progress["transit"] = {
            "traffic": command["traffic"],
            "direction": command["direction"],
            "movement": movement.value,
            "speed": command["speed"],
            "was": command.source,
        }
        if track := command["track"]:
            if track not in (span.track for span in self.stretches):
                message = f"The work is not on {track}. Name one of its tracks: {self.where}."
                raise RefusedError(command.rule, message, "track")
            self.progress["transit"]["track"] = track

    @step(
        ITS_OWN_RULE,
        "Report that it has passed",
        by=Party.HOLDER,
        source=State.TRANSIT,
        target=OPEN_TO_TRAFFIC,
        fields=[replace(TRAFFIC, label="Read back the number of the traffic that passed")],
        checks=_ending_checks,
        locks_track=True,
    )
    def end_transit(self, command: Command) -> str:
        note_outside(self, command["traffic"])
        return close_movement(self, self.progress.pop("transit"), command)

    @step(
        "GEN.28",
        "Withdraw the movement",
        by=Party.HOLDER,
        source=State.TRANSIT,
        target=OPEN_TO_TRAFFIC,
        fields=[TRAFFIC, REASON, STANDS],
        checks=_withdrawing_checks,
        due=never,
        locks_track=True,
    )
    def withdraw_transit(self, command: Command) -> str:
        return close_movement(self, self.progress.pop("transit"), command)
