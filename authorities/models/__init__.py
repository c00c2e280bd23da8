"""The tables. Only `authorities.commands` writes an authority."""

from authorities.models.alarms import SUPERVISORS, DeskAlarm, PushNotification
from authorities.models.audit import Export, ExportKind, SearchEntry, SearchSpan
from authorities.models.authority import NOTICE, REPORT, Authority, names_a_report, procedure_for
from authorities.models.integration import Email, Position, RetriedMessage, Webhook, WebhookDelivery
from authorities.models.outbox import IdempotencyKey, Outbox, WorkerHeartbeat
from authorities.models.track import (
    Alarm,
    AlarmKind,
    Block,
    HeldTrack,
    OccupancySlot,
    PaperClaim,
    Restriction,
    UsedSpareCode,
    WrongCode,
)
from authorities.models.worksite import Post, SignOnRequest

__all__ = [
    "NOTICE",
    "REPORT",
    "SUPERVISORS",
    "Alarm",
    "AlarmKind",
    "Authority",
    "Block",
    "DeskAlarm",
    "Email",
    "Export",
    "ExportKind",
    "HeldTrack",
    "IdempotencyKey",
    "OccupancySlot",
    "Outbox",
    "PaperClaim",
    "Position",
    "Post",
    "PushNotification",
    "Restriction",
    "RetriedMessage",
    "SearchEntry",
    "SearchSpan",
    "SignOnRequest",
    "UsedSpareCode",
    "Webhook",
    "WebhookDelivery",
    "WorkerHeartbeat",
    "WrongCode",
    "names_a_report",
    "procedure_for",
]
