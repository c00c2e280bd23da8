"""NPR701.W2 to W7: block every entry, give and read back the assurances, and issue the TOA."""

from collections.abc import Iterator
from dataclasses import replace

from authorities.models import Authority
from authorities.procedures.npr701 import half_staffs
from authorities.procedures.npr701.joint import (
    THE_LAST_TRAFFIC,
    joint_checks,
    locate_last_traffic,
)
from authorities.procedures.shared.several_desks import require_assured
from authorities.rules import assurances
from authorities.rules.blocking import ask_others_to_block, block
from authorities.rules.granting import authorised_check, commit, detail_checks, put_in_force
from authorities.rules.replacing import require_replaceable
from authorities.rules.timing import early_checks, is_still_wanted, require_not_ended
from authorities.states import State
from authorities.workflow.checks import Check
from authorities.workflow.fields import Field
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party, require_not_the_authoriser
from authorities.workflow.steps import SharedSteps, Subject, step

CLOSED_BY = Field(
    "entries_closed_by", "How each entry with no signal is closed", required=False, limit=1000
)
DEPARTURE = Field("departure", "When the stabled traffic is due to leave, if known", required=False)
DEPARTS = "Stabled traffic departs"


def _has_open_entry(toa: Authority) -> bool:
    return any(entry["placement"] is None for entry in toa.plan["entries"])


def vehicles_in_words(toa: Authority) -> list[str]:
    return [f"{v['id']}, with km {v['direction']}" for v in toa.details["vehicles"] or []]


def _confirming(toa: Authority) -> Iterator[Subject]:
    closed_by = replace(CLOSED_BY, is_always_asked=True) if _has_open_entry(toa) else None
    departure = DEPARTURE if toa.plan_request.get("stabled") else None
    yield Subject(asks={CLOSED_BY.name: closed_by, DEPARTURE.name: departure})


def limits_checks(toa: Authority, command: Command) -> list[Check]:
    checks = [Check("toa_limits", f"The TOA's limits are {'; '.join(map(str, toa.held))}.")]
    if names := toa.details["access_points"]:
        checks.append(Check("access_points", f"The access points are: {', '.join(names)}."))
    if vehicles := vehicles_in_words(toa):
        checks.append(Check("vehicles", f"The track vehicles are: {'; '.join(vehicles)}."))
    return checks


def _confirming_checks(toa: Authority, command: Command) -> list[Check]:
    checks = [*detail_checks(toa, command), *limits_checks(toa, command)]
    checks += [
        Check(f"entry_{e['id']}", f"This entry is blocked. {e['text']}")
        for e in toa.plan["entries"]
    ]
    if _has_open_entry(toa):
        text = "Blocking facilities close each entry with no signal, unless I have said what does."
        checks.append(Check("open_entries", text, rule="NPR701.P2"))
    return [*checks, *joint_checks(toa), assurances.NOTHING_APPROACHING]


def _advising_checks(toa: Authority, command: Command) -> list[Check]:
    last = toa.progress["assurance"]
    return [
        authorised_check(toa),
        Check("blocked", "Blocking is on at every entry, and the track is protected."),
        Check(
            "last_traffic", f"The last traffic is {last['last_traffic']}, at {last['location']}."
        ),
        assurances.NOTHING_APPROACHING,
    ]


def _acknowledging_checks(toa: Authority, command: Command) -> list[Check]:
    entries = [
        Check(f"entry_{e['id']}", f"This entry is protected. {e['text']}")
        for e in toa.plan["entries"]
    ]
    departs = toa.progress["told"].get(DEPARTS)
    told = Check(
        "departure", f"I was told when the stabled traffic departs: {departs}.", rule="NPR701.J3"
    )
    return [*entries, *([told] if departs else []), *assurances.read_back_checks(toa, command)]


class Obtaining(SharedSteps):
    @step(
        "NPR701.W2",
        "Confirm the request",
        by=Party.ANY_DESK,
        source=State.REQUESTED,
        target=State.CONFIRMED,
        fields=[*THE_LAST_TRAFFIC, CLOSED_BY, DEPARTURE],
        checks=_confirming_checks,
        subjects=_confirming,
        due=is_still_wanted,
        locks_track=True,
    )
    def confirm(self, command: Command) -> None:
        commit(self, command)
        locate_last_traffic(self, command)
        closed_by = command[CLOSED_BY.name] or (
            "Blocking facilities" if _has_open_entry(self) else ""
        )
        told = {"Entries with no signal closed by": closed_by, DEPARTS: command["departure"]}
        self.progress["told"] = {label: text for label, text in told.items() if text}
        # The Signaller has answered for every entry. Each other panel confirms its own as well.
        block(self)
        ask_others_to_block(self)

    @step(
        "NPR701.W5",
        "Give the officer your assurances",
        by=Party.DESK,
        source=State.AUTHORISED,
        target=State.ADVISED,
        fields=[half_staffs.HALF_STAFFS],
        checks=_advising_checks,
        subjects=half_staffs.allowing,
    )
    def advise(self, command: Command) -> None:
        """This step's checks renew the assurance, so its time to go stale restarts now (GEN.17)."""
        half_staffs.allow(self, command["half_staffs"] or [])
        assurance = self.progress["assurance"]
        assurance["by"], assurance["panel"] = command.user.username, command.desk
        assurance["at"], assurance["is_read_back"] = command.at.isoformat(), False

    @step(
        "NPR701.W6",
        "Read back the Signaller's assurances",
        by=Party.HOLDER,
        source=State.ADVISED,
        target=State.ACKNOWLEDGED,
        fields=[assurances.READ_BACK],
        checks=_acknowledging_checks,
    )
    def acknowledge(self, command: Command) -> None:
        assurances.read_back_assurance(self, command)

    @step(
        "NPR701.W7",
        "Issue",
        by=Party.DESK,
        source=State.ACKNOWLEDGED,
        target=State.ISSUED,
        checks=lambda toa, command: [
            Check("confirmed", "The officer has confirmed each of my assurances."),
            *early_checks(toa),
        ],
        permission=require_not_the_authoriser,
        prerequisites=[
            require_not_ended,
            assurances.require_fresh_assurance,
            require_assured,
            require_replaceable,
        ],
        locks_track=True,
    )
    def issue(self, command: Command) -> None:
        half_staffs.keep_from_the_replaced(self)
        put_in_force(self, command)
