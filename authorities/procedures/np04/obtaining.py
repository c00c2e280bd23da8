"""NP04.W3 to W8: agree the location, read back the TA2, block the track, and issue."""

from dataclasses import replace

from authorities.exceptions import ConflictError, RefusedError
from authorities.models import Authority
from authorities.procedures.np04.coverage import (
    amended_checks,
    notice_checks,
    notice_of,
    require_covered,
)
from authorities.procedures.shared.ending import has_blocking_left
from authorities.procedures.shared.several_desks import record_authorisation, require_assured
from authorities.progress import ObtainingStage
from authorities.rules import assurances
from authorities.rules.blocking import (
    ask_others_to_block,
    block,
    checks_to_block,
    checks_to_unblock,
    require_blocked_by_all,
    unblock,
)
from authorities.rules.granting import commit, detail_checks, put_in_force, times_in_words
from authorities.rules.locations import LANDMARK, require_landmark
from authorities.rules.replacing import require_replaceable
from authorities.rules.timing import early_checks, is_still_wanted, require_not_ended
from authorities.states import State
from authorities.workflow.checks import Check, require_read_back, wrong_read_back
from authorities.workflow.fields import Field, Kilometre
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.stages import Stage, StageKey
from authorities.workflow.steps import SharedSteps, step
from network.assets import Span
from network.text import spoken

OWN_LANDMARK = replace(LANDMARK, required=True)
# NP04 blocks the track itself, so these are asked whether or not a signal protects it.
BLOCKED_AGAIN = Check("blocked", "Blocking is on again against every entry to the limits.")
UNBLOCKED = Check("unblocked", "The blocking that only this authority needed is off.")


class _ObtainingKey(StageKey):
    def refusal(self, authority: Authority, rule: str) -> ConflictError:
        first = "dictate" if authority.state == State.ACKNOWLEDGED else "request_blocking"
        return ConflictError(
            rule, f"The next step for {authority} is {self.get(authority) or first}."
        )


OBTAINING = _ObtainingKey(
    "The TA2, and then the blocking",
    ("stage",),
    ObtainingStage,
    note="Each stage is named for the step that comes next. `read_back` is taken until every "
    "worksite has been read back.",
)


def _confirming_checks(twa: Authority, command: Command) -> list[Check]:
    checks = [*notice_checks(twa, command), *detail_checks(twa, command)]
    return [*checks, assurances.NOTHING_APPROACHING]


def _blocking_checks(twa: Authority, command: Command) -> list[Check]:
    return [
        Check("nothing_nearby", "No rail traffic is nearby."),
        Check("blocked", "Blocking is on against every entry to the limits."),
        *checks_to_block(twa, command),
        Check("may_place", f"{twa.holder} may place protection."),
    ]


def _require_same_landmark(twa: Authority, found: str) -> None:
    theirs = require_landmark(twa.railway, twa.worksites, twa.details["landmark"])
    if spoken(found) not in (spoken(theirs.name), spoken(theirs.full_name)):
        message = (
            f"You found {found}, and the officer named something else. Confer until you are "
            "both sure of the same place."
        )
        raise RefusedError("NP04.W3", message, "landmark")


def _worksites_read(twa: Authority, command: Command) -> list[int]:
    """The index of the worksite that was read back, or of each in a stretch that was read whole."""
    require_read_back("number", command["number"], twa.number)
    said = Span.between(command["track"], command["from_km"], command["to_km"])
    on_track = [
        s for s in (*twa.worksites, *twa.stretches) if spoken(s.track) == spoken(said.track)
    ]
    if not on_track:
        raise wrong_read_back("track", said.track)
    if not any((s.from_m, s.to_m) == (said.from_m, said.to_m) for s in on_track):
        raise wrong_read_back("from_km", str(said))
    return [
        number
        for number, site in enumerate(twa.worksites)
        if site in on_track and said.from_m <= site.from_m and site.to_m <= said.to_m
    ]


def _was_left_blocked(twa: Authority) -> None:
    if not (has_blocking_left(twa) or OBTAINING.get(twa) is ObtainingStage.CONFIRM_BLOCKING):
        raise ConflictError("GEN.14", f"No blocking is on record for {twa}.")


class Obtaining(SharedSteps):
    @step(
        "NP04.W3",
        "Confirm the request",
        by=Party.ANY_DESK,
        source=State.REQUESTED,
        target=State.CONFIRMED,
        fields=[
            replace(OWN_LANDMARK, hint="Find it yourself, on your own diagram."),
            *assurances.THE_LAST_TRAFFIC,
            assurances.RUNNING_INFORMATION,
        ],
        checks=_confirming_checks,
        prerequisites=[require_covered],
        due=is_still_wanted,
        locks_track=True,
    )
    def confirm(self, command: Command) -> None:
        _require_same_landmark(self, command["landmark"])
        commit(self, command)
        assurances.give_assurance(self, command, "NP04.W3")
        self.progress["amendment"] = notice_of(self).progress["amendment"]

    @step(
        "NP04.W4",
        "Read back the Rail Controller's assurance",
        by=Party.HOLDER,
        source=State.CONFIRMED,
        target=State.ACKNOWLEDGED,
        fields=[assurances.READ_BACK],
        checks=lambda twa, command: [
            *notice_checks(twa, command),
            *assurances.read_back_checks(twa, command),
        ],
        prerequisites=[require_covered],
    )
    def acknowledge(self, command: Command) -> None:
        assurances.read_back_assurance(self, command)

    @step(
        "NP04.W5",
        "Dictate the TA2",
        by=Party.DESK,
        source=State.ACKNOWLEDGED,
        checks=lambda twa, command: [
            Check("form", f"The TA2 reads: {twa}, {twa.where}, {times_in_words(twa)}.")
        ],
        stage=Stage(OBTAINING, None, ObtainingStage.READ_BACK),
    )
    def dictate(self, command: Command) -> None:
        self.progress["unread"] = list(range(len(self.worksites)))

    @step(
        "NP04.W5",
        "Read back the TA2",
        by=Party.HOLDER,
        source=State.ACKNOWLEDGED,
        fields=[
            Field("number", "Number of the authority", limit=20),
            Field("track", "Track"),
            Kilometre("from_km", "From km"),
            Kilometre("to_km", "To km"),
        ],
        stage=Stage(
            OBTAINING,
            ObtainingStage.READ_BACK,
            (ObtainingStage.READ_BACK, ObtainingStage.AUTHORISE),
        ),
    )
    def read_back(self, command: Command) -> None:
        read, unread = _worksites_read(self, command), self.progress["unread"]
        left = [number for number in unread if number not in read]
        if left == unread:
            message = "That worksite has been read back. Read back the next one on the TA2."
            raise RefusedError("NP04.W5", message, "from_km")
        self.progress["unread"] = left
        if not left:
            OBTAINING.set(self, ObtainingStage.AUTHORISE)

    @step(
        "NP04.W5",
        "Authorise",
        by=Party.DESK,
        source=State.ACKNOWLEDGED,
        target=State.AUTHORISED,
        checks=lambda twa, command: [
            Check("correct", "The TA2 was read back, and agrees with the control diagram."),
            *early_checks(twa),
        ],
        prerequisites=[require_not_ended],
        stage=Stage(OBTAINING, ObtainingStage.AUTHORISE, None),
    )
    def authorise(self, command: Command) -> None:
        del self.progress["unread"]
        record_authorisation(self, command)

    @step(
        "NP04.W6",
        "Ask for blocking",
        by=Party.HOLDER,
        source=State.AUTHORISED,
        stage=Stage(OBTAINING, None, ObtainingStage.APPLY_BLOCKING),
    )
    def request_blocking(self, command: Command) -> None:
        ask_others_to_block(self)

    @step(
        "NP04.W6",
        "Apply blocking",
        by=Party.DESK,
        source=State.AUTHORISED,
        checks=_blocking_checks,
        stage=Stage(OBTAINING, ObtainingStage.APPLY_BLOCKING, ObtainingStage.CONFIRM_BLOCKING),
        prerequisites=[require_assured, require_blocked_by_all],
        locks_track=True,
    )
    def apply_blocking(self, command: Command) -> None:
        block(self, by=command.user)

    @step(
        "NP04.W6",
        "Confirm the blocking",
        by=Party.HOLDER,
        source=State.AUTHORISED,
        target=State.BLOCKED,
        checks=[
            Check("blocked", "I was told that blocking is on, and that I may place protection.")
        ],
        stage=Stage(OBTAINING, ObtainingStage.CONFIRM_BLOCKING, None),
    )
    def confirm_blocking(self, command: Command) -> None:
        pass

    @step(
        "NP04.W8",
        "Issue",
        by=Party.DESK,
        source=State.PROTECTED,
        target=State.ISSUED,
        checks=lambda twa, command: [
            *amended_checks(twa, command),
            *early_checks(twa),
            Check("protected", "The officer has told me that all protection is placed."),
        ],
        prerequisites=[
            *(require_not_ended, require_covered, assurances.require_fresh_assurance),
            *(require_assured, require_blocked_by_all, require_replaceable),
        ],
        locks_track=True,
    )
    def issue(self, command: Command) -> None:
        put_in_force(self, command)

    @step(
        "GEN.14",
        "Take the blocking off",
        by=Party.DESK,
        source=(State.DECLINED, State.CANCELLED),
        checks=lambda twa, command: [*checks_to_unblock(twa, command), UNBLOCKED],
        conditions=[_was_left_blocked],
        locks_track=True,
    )
    def remove_blocking(self, command: Command) -> None:
        """Overrides the shared step: an earlier release kept no block for a section."""
        unblock(self, command.user)
        OBTAINING.set(self, None)
