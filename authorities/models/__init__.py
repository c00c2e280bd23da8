"""The tables. Only `authorities.commands` writes an authority."""

from authorities.models.auditing import Extract, ExtractKind, Ground, Trace
from authorities.models.authority import NOTICE, REPORT, Authority
from authorities.models.calling import SUPERVISORS, Nudge, Sounding
from authorities.models.delivery import Answer, Outbox, Pulse
from authorities.models.integration import Delivery, Letter, Position, Sending, Webhook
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
    "Delivery",
    "Extract",
    "ExtractKind",
    "Ground",
    "HeldTrack",
    "Letter",
    "Nudge",
    "Outbox",
    "Position",
    "Post",
    "Pulse",
    "Restriction",
    "Sending",
    "Sounding",
    "Trace",
    "Webhook",
    "WorkerAsking",
    "WrongCode",
]
