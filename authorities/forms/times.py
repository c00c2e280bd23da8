"""GEN.6: a date and a 24-hour time as typed. A repeated or skipped hour is asked about."""

import re
from dataclasses import dataclass, replace
from datetime import date, datetime, time
from zoneinfo import ZoneInfo

from authorities.forms.questions import FormData, Question
from authorities.times import on_the_clock, readings
from authorities.workflow.fields import FIRST_YEAR, LAST_YEAR, Field


@dataclass(frozen=True)
class TypedTime:
    questions: list[Question]
    moment: datetime | None = None


def ask_time(sheet: FormData, asked: Field, zone: ZoneInfo) -> TypedTime:
    name, label, is_optional = asked.name, asked.label, not asked.required
    day = sheet.ask(f"{name}_date", f"{label}: date", type="date", is_optional=is_optional)
    clock = sheet.ask(name, f"{label}: time", hint=f"24-hour, in {zone}", is_optional=is_optional)
    if not sheet.is_sent or (is_optional and not day.value + clock.value):
        return TypedTime([day, clock])
    on, at = read_date(day.value), _time(clock.value)
    if on is None:
        day = replace(day, error=f"{label}: give the date.")
    if at is None:
        clock = replace(clock, error=f"{label}: give the time on the 24-hour clock, such as 21:30.")
    if on is None or at is None:
        return TypedTime([day, clock])
    moments = readings(datetime.combine(on, at), zone)
    if not moments:
        error = f"{label}: clocks skip {at:%H:%M} on that day. Give a time that exists. (GEN.6)"
        return TypedTime([day, replace(clock, error=error)])
    if len(moments) == 1:
        return TypedTime([day, clock], moments[0])
    choices = tuple(
        (moment.isoformat(), f"The {which}: {on_the_clock(moment, zone)}")
        for moment, which in zip(moments, ("first", "second"), strict=True)
    )
    which = sheet.ask(f"{name}_which", f"{label}: which {at:%H:%M}?", choices=choices)
    if which.value in dict(choices):
        return TypedTime([day, clock, which], datetime.fromisoformat(which.value))
    error = f"{label}: clocks show {at:%H:%M} twice on that day. Say which you mean. (GEN.6)"
    return TypedTime([day, clock, replace(which, error=error)])


def as_typed(name: str, moment: datetime, zone: ZoneInfo) -> dict[str, str]:
    local = moment.astimezone(zone)
    return {f"{name}_date": local.date().isoformat(), name: f"{local:%H:%M}"}


def read_date(typed: str) -> date | None:
    try:
        day = date.fromisoformat(typed.strip())
    except ValueError:
        return None
    return day if FIRST_YEAR <= day.year <= LAST_YEAR else None


def _time(typed: str) -> time | None:
    match = re.fullmatch(r"([01]?[0-9]|2[0-3])[:.]?([0-5][0-9])", typed.strip())
    return time(int(match[1]), int(match[2])) if match else None
