"""The steps from the first placement to the fulfilment. Each procedure sets their rule ids."""

from authorities.exceptions import ConflictError
from authorities.models import Authority
from authorities.procedures.shared.ending import require_not_cancelled
from authorities.rules.assurances import last_traffic_checks
from authorities.rules.barriers import staying_checks
from authorities.rules.blocking import require_blocked_by_all
from authorities.rules.exposure import alarm_if_exposed
from authorities.rules.hand_back import (
    end,
    giving_back_checks,
    require_workers_clear,
    take_up_protection,
    taking_back_checks,
)
from authorities.rules.keeping_clear import require_no_track_signals_by
from authorities.rules.locations import AWAY, WHY_AWAY, require_near_or_reason
from authorities.rules.movements import require_safe_to_go_on, send_workers_back
from authorities.rules.placing import (
    PLACING,
    placing_checks,
    record_placement,
    require_all_placed,
    to_place,
)
from authorities.rules.restrictions import RESTRICTIONS, give_restrictions, restrictions_in_words
from authorities.rules.timing import early_checks, require_not_ended
from authorities.rules.traffic_inside import require_nothing_inside
from authorities.states import WITH_THE_HOLDER, State
from authorities.workflow.checks import Check
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.steps import ITS_OWN_RULE, SharedSteps, never, rule_of, step

# Protection goes out once it is issued, and goes back later if it is ever out of place.
PLACING_STATES = (State.ISSUED, State.WORKING, State.TRANSIT)
PLACED_RIGHT = Check(
    "protection_right", "I have made sure that all protection is placed correctly."
)


def _has_something_to_place(authority: Authority) -> None:
    if (
        authority.state in (State.PROTECTED, State.WORKING, State.TRANSIT)
        and not authority.unplaced
    ):
        raise ConflictError(rule_of(authority, "place"), "All of the protection is in place.")


def _starting_checks(authority: Authority, command: Command) -> list[Check]:
    checks = [PLACED_RIGHT, *early_checks(authority), *last_traffic_checks(authority)]
    for number, track in enumerate(authority.plan["open_tracks"], start=1):
        text = f"{track} stays open. Workers are protected from it, or out of its reach (GEN.27)."
        checks.append(Check(f"open_track_{number}", text))
    if any(warning["rule"] == "GEN.P6" for warning in authority.plan["warnings"]):
        text = (
            "Each dead end was seen to be empty, or what stands on it is secured and protected. "
            "Nothing will be let in there to reverse toward the work."
        )
        checks.append(Check("dead_end", text))
    if authority.replaces:
        checks += staying_checks(authority.replaces)
        text = "Whatever only the authority that this replaced needed has been taken up."
        checks.append(Check("old_protection", text, allows_na=True))
    return checks


class Working(SharedSteps):
    @step(
        ITS_OWN_RULE,
        "Place protection",
        by=Party.HOLDER,
        source=(State.CONFIRMED, State.BLOCKED, State.PROTECTED, *PLACING_STATES),
        fields=PLACING,
        checks=placing_checks,
        subjects=to_place,
        conditions=[_has_something_to_place],
        prerequisites=[require_safe_to_go_on],
    )
    def place(self, command: Command) -> None:
        record_placement(self, command)
        if command.source in (State.WORKING, State.TRANSIT):
            alarm_if_exposed(self, command.at)

    @step(
        ITS_OWN_RULE,
        "Start work",
        by=Party.HOLDER,
        source=State.ISSUED,
        target=State.WORKING,
        fields=[AWAY, WHY_AWAY],
        checks=_starting_checks,
        flag=lambda one: (
            "It was started from far away." if "started_away" in one.progress else None
        ),
        prerequisites=[
            require_not_ended,
            require_safe_to_go_on,
            require_blocked_by_all,
            require_no_track_signals_by,
            lambda a: require_all_placed(a, rule_of(a, "start_work")),
        ],
    )
    def start_work(self, command: Command) -> None:
        require_near_or_reason(command[AWAY.name], command[WHY_AWAY.name])
        self.progress.pop("started_away", None)
        if why := command[WHY_AWAY.name]:
            self.progress["started_away"] = why
        send_workers_back(self)

    @step(
        ITS_OWN_RULE,
        "Hand back",
        by=Party.HOLDER,
        source=WITH_THE_HOLDER,
        target=State.HANDED_BACK,
        fields=[RESTRICTIONS],
        checks=giving_back_checks,
        prerequisites=[require_workers_clear, require_nothing_inside],
        due=never,
        locks_track=True,
        gives_up_protection=True,
    )
    def hand_back(self, command: Command) -> None:
        give_restrictions(self, command["restrictions"], command.at)
        take_up_protection(self, command)

    @step(
        ITS_OWN_RULE,
        "Fulfil",
        by=Party.DESK,
        source=State.HANDED_BACK,
        target=State.FULFILLED,
        checks=taking_back_checks,
        conditions=[require_not_cancelled],
        locks_track=True,
    )
    def fulfil(self, command: Command) -> None:
        end(self, is_unblocked=True, by=command.user)
        if self.desk_roles != self.controller_roles:
            self.progress["is_noted"] = False


class PlacingFirst(SharedSteps):
    """The extra step for a procedure in which protection is placed before the issue."""

    @step(
        ITS_OWN_RULE,
        "Report the protection in place",
        by=Party.HOLDER,
        source=(State.CONFIRMED, State.BLOCKED),
        target=State.PROTECTED,
        checks=[PLACED_RIGHT],
        prerequisites=[lambda a: require_all_placed(a, rule_of(a, "report_protected"))],
    )
    def report_protected(self, command: Command) -> None:
        pass


def _areas_to_note(authority: Authority) -> list[str]:
    noted = authority.progress.get("noted_by", [])
    return (
        [] if authority.progress.get("is_noted") else [a for a in authority.areas if a not in noted]
    )


def _yet_to_note(authority: Authority) -> list[str]:
    holders = map(authority.holder_of_area, _areas_to_note(authority))
    return [holder.username for holder in holders if holder]


def _noting_checks(authority: Authority, command: Command) -> list[Check]:
    text = f"It is fulfilled. Restrictions: {restrictions_in_words(authority)}."
    return [Check("restrictions", text)]


class Noting(SharedSteps):
    """The extra step for a procedure in which a Network Controller is told of the fulfilment."""

    @step(
        ITS_OWN_RULE,
        "Note the fulfilment",
        by=Party.CONTROLLER,
        source=State.FULFILLED,
        checks=_noting_checks,
        owed_by=_yet_to_note,
    )
    def note_fulfilment(self, command: Command) -> None:
        own = [area for area in _areas_to_note(self) if self.holder_of_area(area) == command.user]
        self.progress.setdefault("noted_by", []).extend(own)
        self.progress["is_noted"] = not _areas_to_note(self)
