"""The tables. Only `authorities.commands` writes an authority."""

from authorities.models.authority import NOTICE, REPORT, Authority
from authorities.models.delivery import Answer, Outbox
from authorities.models.standing import (
    Alarm,
    AlarmKind,
    Berth,
    Block,
    HeldTrack,
    Restriction,
    WrongCode,
)

__all__ = [
    "NOTICE",
    "REPORT",
    "Alarm",
    "AlarmKind",
    "Answer",
    "Authority",
    "Berth",
    "Block",
    "HeldTrack",
    "Outbox",
    "Restriction",
    "WrongCode",
]
