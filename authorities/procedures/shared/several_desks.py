"""Every affected panel gives its assurance, and one controller authorises for every area."""

from collections.abc import Iterator
from dataclasses import replace

from authorities.exceptions import ConflictError, NotYoursError, RefusedError
from authorities.models import Authority
from authorities.procedures.shared.other_panels import answer, blocking_checks
from authorities.progress import BlockingChange
from authorities.rules.blocking import ask_others_to_block
from authorities.rules.granting import protection_check, times_in_words
from authorities.rules.timing import early_checks, require_not_ended
from authorities.states import AWAITING_ISSUE, State
from authorities.workflow.checks import Check
from authorities.workflow.fields import Field
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party, answerers_for
from authorities.workflow.steps import ITS_OWN_RULE, SharedSteps, Subject, rule_of, step
from people.models import User

ISSUING_PANEL = Field("issuing_panel", "Issuing panel", required=False)
COORDINATOR = Field("coordinator", "Coordinating controller", "Their user name, or their area.")


def unassured_panels(authority: Authority) -> list[str]:
    """The affected panels with no current assurance.

    An assurance is personal, so it lapses when the panel changes hands.
    """
    assured = authority.progress.get("assured", {})
    return [
        panel
        for panel in authority.panels
        if assured.get(panel) not in [user.username for user in answerers_for(authority, panel)]
    ]


def yet_to_assure(authority: Authority) -> list[str]:
    return [
        user.username
        for panel in unassured_panels(authority)
        for user in answerers_for(authority, panel)
    ]


def own_unassured(authority: Authority, user: User) -> list[str]:
    return [p for p in unassured_panels(authority) if user in answerers_for(authority, p)]


def require_assured(authority: Authority) -> None:
    if len(authority.panels) > 1 and (panels := unassured_panels(authority)):
        message = (
            f"Every panel that it affects must take part. No assurance from: {', '.join(panels)}."
        )
        raise RefusedError(rule_of(authority, "assure"), message)


def _several_panels(authority: Authority) -> None:
    if len(authority.panels) < 2:
        raise ConflictError(rule_of(authority, "assure"), "Only one panel is affected.")


def _assuring_checks(authority: Authority, command: Command) -> list[Check]:
    panels = " and ".join(own_unassured(authority, command.user))
    asked = blocking_checks(authority, command)
    when = "is on" if asked or authority.is_occupancy else "is on, or will be when it is needed,"
    return [
        Check(
            "blocking", f"On {panels}, blocking {when} against every entry to {authority.where}."
        ),
        Check("no_unsignalled", "I will authorise no unsignalled movement into the limits."),
        *asked,
    ]


class Assuring(SharedSteps):
    @step(
        ITS_OWN_RULE,
        "Give this panel's assurance",
        by=Party.ANY_DESK,
        source=AWAITING_ISSUE,
        checks=_assuring_checks,
        conditions=[_several_panels],
        owed_by=yet_to_assure,
        locks_track=True,
    )
    def assure(self, command: Command) -> None:
        answer(self, command, BlockingChange.ON)
        own = dict.fromkeys(own_unassured(self, command.user), command.user.username)
        self.progress["assured"] = self.progress.get("assured", {}) | own


def _areas_yet_to_nominate(authority: Authority) -> list[str]:
    nomination = authority.progress.get("nomination")
    named = nomination["by"] if nomination else {}
    holders = {area: authority.holder_of_area(area) for area in authority.areas}
    return [area for area, user in holders.items() if not user or named.get(area) != user.username]


def _is_named_by_others_alone(authority: Authority, user: User) -> bool:
    """Whether other controllers have made a nomination, and this person has not.

    A nomination by a controller who has since been relieved does not count.
    """
    waiting, named = _areas_yet_to_nominate(authority), authority.progress["nomination"]["by"]
    names = [name for area, name in named.items() if area not in waiting]
    return bool(names) and user.username not in names


def _several_areas(authority: Authority) -> None:
    if len(authority.areas) < 2:
        raise ConflictError(rule_of(authority, "nominate"), "Only one control area is affected.")


def _require_nominated(authority: Authority) -> None:
    if len(authority.areas) > 1 and (areas := _areas_yet_to_nominate(authority)):
        message = (
            f"The controllers must agree on a coordinator. Not yet named by: {', '.join(areas)}."
        )
        raise RefusedError(rule_of(authority, "nominate"), message)


def require_the_coordinator(authority: Authority, user: User) -> None:
    nomination = authority.progress.get("nomination")
    if nomination and not _areas_yet_to_nominate(authority):
        area = nomination["coordinating_area"]
        if authority.holder_of_area(area) != user:
            message = f"The controller of {area} coordinates, and alone authorises."
            raise NotYoursError(rule_of(authority, "nominate"), message)


def _issuing_panel(authority: Authority, command: Command) -> str:
    if command["issuing_panel"] not in authority.panels:
        message = f"Name the issuing panel: {' or '.join(authority.panels)}."
        raise RefusedError(command.rule, message, "issuing_panel")
    return str(command["issuing_panel"])


def _panel_choice(authority: Authority) -> Field:
    return replace(ISSUING_PANEL, required=True, choices=tuple((p, p) for p in authority.panels))


def _nominating(authority: Authority) -> Iterator[Subject]:
    holders = ((area, authority.holder_of_area(area)) for area in authority.areas)
    choices = tuple((user.username, f"{user}, at {area}") for area, user in holders if user)
    coordinator = replace(COORDINATOR, choices=choices)
    yield Subject(asks={"coordinator": coordinator, "issuing_panel": _panel_choice(authority)})


def _authorising(authority: Authority) -> Iterator[Subject]:
    is_open = len(authority.panels) > 1 and "nomination" not in authority.progress
    yield Subject(asks={"issuing_panel": _panel_choice(authority) if is_open else None})


def _authorising_checks(authority: Authority, command: Command) -> list[Check]:
    return [
        Check("officer", f"{authority.holder} is to do this work: {authority.details['work']}"),
        Check("limits", f"The worksite is {authority.where}, from {times_in_words(authority)}."),
        protection_check(authority),
        *early_checks(authority),
    ]


def record_authorisation(authority: Authority, command: Command) -> None:
    user, at = command.user, command.at.isoformat()
    authority.progress["authorisation"] = {
        "by": user.username,
        "name": str(user),
        "location": command.desk,
        "at": at,
    }


class Authorising(Assuring):
    @step(
        ITS_OWN_RULE,
        "Name the coordinator",
        by=Party.CONTROLLER,
        source=(State.CONFIRMED, State.ACKNOWLEDGED),
        fields=[COORDINATOR, replace(ISSUING_PANEL, required=True)],
        checks=[Check("conferred", "I have conferred with each other affected controller.")],
        subjects=_nominating,
        conditions=[_several_areas],
        due=lambda authority: bool(_areas_yet_to_nominate(authority)),
    )
    def nominate(self, command: Command) -> None:
        """Only a controller who has already nominated can change the choice.

        The others must then nominate again.
        """
        holders = {area: user for area in self.areas if (user := self.holder_of_area(area))}
        named = command["coordinator"]
        area = next((a for a, user in holders.items() if named in (a, user.username)), None)
        if area is None:
            message = f"{named} does not hold one of the affected areas: {', '.join(self.areas)}."
            raise RefusedError(command.rule, message, "coordinator")
        choice = {"coordinating_area": area, "issuing_panel": _issuing_panel(self, command)}
        so_far, me = self.progress.get("nomination"), command.user.username
        by = {a: me for a, user in holders.items() if user == command.user}
        if so_far and {**so_far, **choice} == so_far:
            by |= {a: name for a, name in so_far["by"].items() if a not in by}
        elif so_far and _is_named_by_others_alone(self, command.user):
            message = (
                f"Another controller named {so_far['coordinating_area']}, with "
                f"{so_far['issuing_panel']} issuing. Confer: all must name the same."
            )
            raise RefusedError(command.rule, message, "coordinator")
        self.progress["nomination"] = {**choice, "by": by}  # type: ignore[typeddict-item]

    @step(
        ITS_OWN_RULE,
        "Authorise",
        by=Party.CONTROLLER,
        source=(State.CONFIRMED, State.ACKNOWLEDGED),
        target=State.AUTHORISED,
        fields=[ISSUING_PANEL],
        checks=_authorising_checks,
        subjects=_authorising,
        permission=require_the_coordinator,
        prerequisites=[require_not_ended, require_assured, _require_nominated],
    )
    def authorise(self, command: Command) -> None:
        nomination = self.progress.get("nomination")
        if nomination and command["issuing_panel"] not in (None, nomination["issuing_panel"]):
            message = f"The controllers agreed that {nomination['issuing_panel']} issues."
            raise RefusedError(command.rule, message, "issuing_panel")
        if nomination:
            self.panel = nomination["issuing_panel"]
        elif command["issuing_panel"] or len(self.panels) > 1:
            self.panel = _issuing_panel(self, command)
        self.area = command.desk
        record_authorisation(self, command)
        if not self.is_occupancy:
            ask_others_to_block(self)
