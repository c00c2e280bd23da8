"""NP04.W1: the operating notice that advertises a Track Work Authority."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta

from authorities.checks import Check
from authorities.fields import Count, Field, Moment, Names
from authorities.models import NOTICE, Authority
from authorities.orders import Command
from authorities.parties import Party
from authorities.procedures.shared.alteration import FIXED
from authorities.procedures.shared.booking import WORK
from authorities.procedures.shared.ending import REASON
from authorities.refusals import RefusedError
from authorities.rules.granting import protection_check, times_in_words
from authorities.rules.locations import LANDMARK
from authorities.states import State
from authorities.steps import Subject, never, step
from network.assets import merge_spans
from protection.plan import Item

NOTICE_PERIOD = timedelta(hours=48)
OPEN = (State.DRAFTED, State.APPROVED)
PLANNED = (
    Names("crossings_disabled", "Level crossings to be disabled", "With commas between.", False),
    Field("traffic_planned", "Rail traffic planned inside the limits", required=False, limit=1000),
)
SHORT = Field("short_notice_reason", "Why short notice is accepted", required=False, limit=1000)
AMENDMENT = Count(
    "amendment", "Issue number of the notice that you hold", required=False, limit=9999
)


def require_covered(twa: Authority, issue_held: int | None = None) -> Authority:
    """NP04.W2. Returns the notice."""
    number = twa.details["notice"]
    notice = twa.network.authorities.whole().filter(procedure=NOTICE, number=number.upper()).first()
    if notice is None or notice.state != State.APPROVED:
        raise RefusedError("NP04.W2", f"{number} is not an approved operating notice.", "notice")
    if issue_held not in (None, notice.progress["amendment"]):
        message = f"{notice} is at issue {notice.progress['amendment']}. Read that one first."
        raise RefusedError("NP04.W2", message, "amendment")
    if merge_spans(notice.stretches + twa.worksites) != merge_spans(notice.stretches):
        message = f"{notice} covers {notice.where}, and not all of {twa.where}."
        raise RefusedError("NP04.W2", message, "worksites")
    if twa.starts < notice.starts or twa.ends > notice.ends:
        message = f"{notice} runs from {times_in_words(notice)}. Keep within that, or amend it."
        raise RefusedError("NP04.W2", message, "ends" if twa.ends > notice.ends else "starts")
    return notice


def _is_short(notice: Authority) -> bool:
    return notice.starts - datetime.fromisoformat(notice.progress["drafted_at"]) < NOTICE_PERIOD


def _approving(notice: Authority) -> Iterator[Subject]:
    yield Subject(asks={SHORT.name: replace(SHORT, required=True) if _is_short(notice) else None})


def _approving_checks(notice: Authority, command: Command) -> list[Check]:
    return [
        Check("work", f"{notice.holder} is to do this work: {notice.details['work']}"),
        Check("limits", f"The limits are {notice.where}, from {times_in_words(notice)}."),
        protection_check(notice),
    ]


class OperatingNotice(Authority):
    code = NOTICE
    title = "Operating notice"
    prefix = "ON"
    rulebook = "NP04"
    request_rule = "NP04.W1"
    request_fields = (WORK, *PLANNED, replace(LANDMARK, is_always_asked=False))
    states = (*OPEN, State.CANCELLED)
    is_booking = False
    officer_title = "Track Protection Officer"
    desk_title = controller_title = "Rail Controller"

    class Meta:
        proxy = True

    def check_request(self, command: Command) -> None:
        self._require_known_crossings()
        self.progress["amendment"], self.progress["drafted_at"] = 1, command.at.isoformat()

    def facts(self) -> list[tuple[str, str]]:
        clipped = [p["points"] or "" for p in self.placements if p["item"] == Item.POINTS_CLIP]
        inside = [points["name"] for points in self.plan["points_inside"]]
        short = self.progress.get("short_notice_reason")
        return [
            ("Issue", str(self.progress["amendment"])),
            ("Points secured", ", ".join(clipped) or "None"),
            ("Points that only the officer may release", ", ".join(inside) or "None"),
            (
                "Crossings disabled",
                ", ".join(self.details["crossings_disabled"] or []) or "None given",
            ),
            ("Traffic planned inside", self.details["traffic_planned"] or "None given"),
            *[("Short notice", str(short))] * bool(short),
        ]

    def _require_known_crossings(self) -> None:
        known = [crossing["name"] for crossing in self.plan["level_crossings"]]
        for name in self.details["crossings_disabled"] or []:
            if name not in known:
                message = (
                    f"{name} is not a level crossing here. They are: {', '.join(known) or 'none'}."
                )
                raise RefusedError("NP04.W1", message, "crossings_disabled")

    @step(
        "NP04.W1",
        "Approve the notice",
        by=Party.SAFEWORKING,
        source=State.DRAFTED,
        target=State.APPROVED,
        fields=[SHORT],
        checks=_approving_checks,
        subjects=_approving,
        flag=lambda notice: (
            "Approved at less than 48 hours' notice." if _is_short(notice) else None
        ),
    )
    def approve(self, command: Command) -> None:
        if _is_short(self):
            if not command["short_notice_reason"]:
                message = "The draft came in less than 48 hours before its start. Give a reason."
                raise RefusedError("NP04.W1", message, "short_notice_reason")
            self.progress["short_notice_reason"] = command["short_notice_reason"]

    @step(
        "NP04.W1",
        "Amend the notice",
        by=(Party.HOLDER, Party.SAFEWORKING),
        source=OPEN,
        target=State.DRAFTED,
        fields=[
            replace(WORK, required=False),
            Moment("starts", "Starts", required=False),
            Moment("ends", "Ends", required=False),
            *PLANNED,
            replace(REASON, required=False, is_always_asked=True),
        ],
        fixed=FIXED,
        due=never,
    )
    def amend(self, command: Command) -> None:
        """Each issue is approved afresh."""
        self.starts, self.ends = command["starts"] or self.starts, command["ends"] or self.ends
        if self.ends <= self.starts:
            raise RefusedError("NP04.W1", "The work must end after it starts.", "ends")
        for field in (WORK, *PLANNED):
            if command[field.name] is not None:
                self.details[field.name] = command[field.name]
        self._require_known_crossings()
        self.progress["amendment"] += 1

    @step(
        "GEN.23",
        "Withdraw the notice",
        by=(Party.HOLDER, Party.SAFEWORKING),
        source=OPEN,
        target=State.CANCELLED,
        fields=[REASON],
        due=never,
    )
    def cancel(self, command: Command) -> None:
        self.progress["ending_reason"] = command["reason"]
