"""NP04.W1: the operating notice that advertises a Track Work Authority."""

from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta

from authorities.exceptions import ConflictError, RefusedError
from authorities.models import NOTICE, Authority
from authorities.procedures.shared.alteration import FIXED
from authorities.procedures.shared.booking import WORK
from authorities.procedures.shared.ending import REASON
from authorities.rules.granting import protection_check, times_in_words
from authorities.rules.locations import LANDMARK
from authorities.states import HOLDING_TRACK, State
from authorities.workflow.checks import Check
from authorities.workflow.fields import DateTimeField, Field, NameListField
from authorities.workflow.orders import Command
from authorities.workflow.parties import Party
from authorities.workflow.steps import Subject, never, step
from protection.plan import Item

NOTICE_PERIOD = timedelta(hours=48)
OPEN = (State.DRAFTED, State.APPROVED)
PLANNED = (
    NameListField(
        "crossings_disabled", "Level crossings to be disabled", "With commas between.", False
    ),
    Field("traffic_planned", "Rail traffic planned inside the limits", required=False, limit=1000),
)
SHORT = Field("short_notice_reason", "Why short notice is accepted", required=False, limit=1000)


def _is_short(notice: Authority) -> bool:
    return notice.starts - datetime.fromisoformat(notice.progress["drafted_at"]) < NOTICE_PERIOD


def _approving(notice: Authority) -> Iterator[Subject]:
    yield Subject(asks={SHORT.name: replace(SHORT, required=True) if _is_short(notice) else None})


def _approving_checks(notice: Authority, command: Command) -> list[Check]:
    return [
        Check("work", f"{notice.holder} is to do this work: {notice.details['work']}"),
        Check("limits", f"The limits are {notice.where}, from {times_in_words(notice)}."),
        protection_check(notice),
        Check("particulars", " ".join(f"{name}: {said}." for name, said in _particulars(notice))),
    ]


def _particulars(notice: Authority) -> list[tuple[str, str]]:
    clipped = [p["points"] or "" for p in notice.placements if p["item"] == Item.POINTS_CLIP]
    inside = [points["name"] for points in notice.plan["points_inside"]]
    crossings = notice.details["crossings_disabled"] or []
    return [
        ("Points secured", ", ".join(clipped) or "None"),
        ("Points that only the officer may release", ", ".join(inside) or "None"),
        ("Crossings disabled", ", ".join(crossings) or "None given"),
        ("Traffic planned inside", notice.details["traffic_planned"] or "None given"),
    ]


def _holding_track_under(notice: Authority) -> list[Authority]:
    holding = notice.network.authorities.filter(state__in=HOLDING_TRACK)
    return list(holding.filter(details__notice=notice.number))


def _is_not_in_use(notice: Authority) -> None:
    for twa in _holding_track_under(notice):
        message = f"{twa} holds track under {notice}. Withdraw the notice once that has ended."
        raise ConflictError("NP04.W1", message)


def _retime(notice: Authority, command: Command) -> None:
    starts, ends = command["starts"] or notice.starts, command["ends"] or notice.ends
    if ends <= starts:
        raise RefusedError("NP04.W1", "The work must end after it starts.", "ends")
    for twa in _holding_track_under(notice):
        if starts > max(notice.starts, twa.starts) or ends < min(notice.ends, twa.ends):
            message = f"{twa} holds track under it, from {times_in_words(twa)}. Keep those times."
            raise RefusedError("NP04.W1", message, "ends" if ends < notice.ends else "starts")
    if starts < notice.starts:
        # Nobody was told of the earlier hours until now, so their 48 hours run from now.
        notice.progress["drafted_at"] = command.at.isoformat()
    notice.starts, notice.ends = starts, ends


class OperatingNotice(Authority):
    code = NOTICE
    title = "Operating notice"
    prefix = "ON"
    rulebook = "NP04"
    request_rule = "NP04.W1"
    request_fields = (WORK, *PLANNED, replace(LANDMARK, is_always_asked=False))
    states = (*OPEN, State.CANCELLED)
    planned_as = "np04"
    main_sequence = {"approve": "NP04.W1"}
    is_booking, is_notice = False, True
    officer_title = "Track Protection Officer"
    desk_title = controller_title = "Rail Controller"

    class Meta:
        proxy = True

    def check_request(self, command: Command) -> None:
        self._require_known_crossings()
        self.progress["amendment"], self.progress["drafted_at"] = 1, command.at.isoformat()

    def facts(self) -> list[tuple[str, str]]:
        facts = [("Issue", str(self.progress["amendment"])), *_particulars(self)]
        if short := self.progress.get("short_notice_reason"):
            facts.append(("Short notice", short))
        return facts

    def _require_known_crossings(self) -> None:
        known = [crossing["name"] for crossing in self.plan["level_crossings"]]
        for name in self.details["crossings_disabled"] or []:
            if name not in known:
                message = (
                    f"{name} is not a level crossing here. Name only: {', '.join(known) or 'none'}."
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
            DateTimeField("starts", "Starts", required=False),
            DateTimeField("ends", "Ends", required=False),
            *PLANNED,
            replace(REASON, required=False, is_always_asked=True),
        ],
        fixed=FIXED,
        due=never,
        locks_track=True,
    )
    def amend(self, command: Command) -> None:
        """An amendment is a new issue of the notice, and must be approved again."""
        _retime(self, command)
        self.progress.pop("short_notice_reason", None)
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
        conditions=[_is_not_in_use],
        due=never,
        locks_track=True,
    )
    def cancel(self, command: Command) -> None:
        self.progress["ending_reason"] = command["reason"]
