"""What an authority remembers between steps, besides its state. Stored as JSON."""

from typing import NotRequired, TypedDict


class Assurance(TypedDict):
    """The Signaller's word about the last traffic, and that nothing is approaching."""

    last_traffic: str
    location: str
    running_information: str
    by: str
    at: str
    is_read_back: bool


class Authorisation(TypedDict):
    by: str
    name: str
    location: str


class Placed(TypedDict):
    km: str
    by: str
    held_by: str


class Transit(TypedDict):
    traffic: str
    direction: str
    movement: str
    speed: int | None
    was: str


class Worker(TypedDict):
    name: str
    location: str
    is_clear: bool


class HandoverOffer(TypedDict):
    to: str
    contact: str
    is_accepted: bool


class Progress(TypedDict):
    field_side: list[str]
    control_side: list[str]
    placed: dict[str, Placed]
    workers: list[Worker]
    handovers: int
    assurance: NotRequired[Assurance]
    authorisation: NotRequired[Authorisation]
    transit: NotRequired[Transit]
    handover: NotRequired[HandoverOffer]
    # In turn: requested, given, acknowledged, reinstatement_requested.
    suspension: NotRequired[str]
    restrictions: NotRequired[str]
    # Why it was declined or cancelled, or why the holder wants it cancelled.
    ending_reason: NotRequired[str]
    is_noted: NotRequired[bool]


def no_progress() -> Progress:
    return {"field_side": [], "control_side": [], "placed": {}, "workers": [], "handovers": 0}
