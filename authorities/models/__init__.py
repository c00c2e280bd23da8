"""The tables. Only `authorities.commands` writes an authority."""

from authorities.models.auditing import Extract, ExtractKind, Ground, Trace
from authorities.models.authority import NOTICE, REPORT, Authority
from authorities.models.calling import SUPERVISORS, Nudge, Sounding
from authorities.models.delivery import Answer, Outbox, Pulse
from authorities.models.standing import (
    Alarm,
    AlarmKind,
    Berth,
    Block,
    HeldTrack,
    Restriction,
    WrongCode,
)
from authorities.models.worksite import Post, WorkerAsking

__all__ = [
    "NOTICE",
    "REPORT",
    "SUPERVISORS",
    "Alarm",
    "AlarmKind",
    "Answer",
    "Authority",
    "Berth",
    "Block",
    "Extract",
    "ExtractKind",
    "Ground",
    "HeldTrack",
    "Nudge",
    "Outbox",
    "Post",
    "Pulse",
    "Restriction",
    "Sounding",
    "Trace",
    "WorkerAsking",
    "WrongCode",
]
