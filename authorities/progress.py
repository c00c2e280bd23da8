"""What an authority remembers between steps, besides its state. Stored as JSON."""

from typing import NotRequired, TypedDict


class Assurance(TypedDict):
    """The desk's word about the last traffic, and that nothing is approaching."""

    last_traffic: str
    location: str
    running_information: str
    by: str
    panel: str
    at: str
    is_repeat: bool
    is_read_back: bool
    # When its giver last left the panel. Coming back does not make it fresh again.
    relieved_at: NotRequired[str]


class Authorisation(TypedDict):
    by: str
    name: str
    location: str
    at: str


class Nomination(TypedDict):
    coordinating_area: str
    issuing_panel: str
    # Who named them, by control area.
    by: dict[str, str]


class Placed(TypedDict):
    km: str
    by: str
    held_by: str
    lock: str
    # It stayed on from the authority that this one replaced.
    is_carried: bool


class Transit(TypedDict):
    """Traffic that Handsignallers are passing through."""

    traffic: str
    direction: str
    movement: str
    speed: int | None
    was: str


class OwnMovement(TypedDict):
    """Traffic that belongs to the work, moving into, out of or inside its limits."""

    traffic: str
    way: str
    stage: str
    was: str
    note: NotRequired[str]
    stop_km: NotRequired[str]


class Clearance(TypedDict):
    traffic: str
    # The numbers of the authorities whose holders have cleared it.
    given: list[str]


class Worker(TypedDict):
    name: str
    track: str
    km: str
    is_clear: bool


class Briefing(TypedDict):
    safe_place: str
    by: str
    at: str


class Workgroup(TypedDict):
    officer: str
    name: str
    lock: str
    track: str
    km: str
    # In turn: asked, locked on, released.
    stage: str


class HandoverOffer(TypedDict):
    to: str
    contact: str
    is_accepted: bool


class Alteration(TypedDict):
    # Each field's old value and its new one.
    changes: dict[str, list[str]]
    by: str
    at: str
    # In turn: given, repeated, confirmed.
    stage: str


class Extension(TypedDict):
    ends: str
    # In turn: requested, referred, authorised, acknowledged.
    stage: str
    controller: str
    noted_by: list[str]
    # The one already granted, which stands if this is refused.
    earlier: NotRequired["Extension"]


class Emergency(TypedDict):
    what: str
    by: str
    at: str
    acknowledged: list[str]


class StoppingPoint(TypedDict):
    """Where associated traffic was told to stop, and the officer whose workgroup it belongs to."""

    track: str
    km: str
    owner: str


class Advice(TypedDict):
    traffic: str
    track: str
    direction: str
    pilot_km: str | None


class LateEntry(TypedDict):
    paper: str
    what: str
    happened: str
    entered: str
    by: str


class Progress(TypedDict):
    field_side: list[str]
    control_side: list[str]
    placed: dict[str, Placed]
    workers: list[Worker]
    # Goes up whenever the release code must change.
    code_serial: int
    assurance: NotRequired[Assurance]
    # Who has answered for each panel, and who has agreed for each authority already there.
    assured: NotRequired[dict[str, str]]
    agreed: NotRequired[dict[str, str]]
    briefing: NotRequired[Briefing]
    nomination: NotRequired[Nomination]
    authorisation: NotRequired[Authorisation]
    transit: NotRequired[Transit]
    movement: NotRequired[OwnMovement]
    clearance: NotRequired[Clearance]
    handover: NotRequired[HandoverOffer]
    alterations: NotRequired[list[Alteration]]
    emergency: NotRequired[Emergency]
    # In turn: requested, given, acknowledged, reinstatement_requested.
    suspension: NotRequired[str]
    suspended_for: NotRequired[str]
    # In turn: requested, agreed, lifted.
    lift: NotRequired[str]
    restrictions: NotRequired[str]
    # Why it was declined or cancelled, or why the holder wants it cancelled.
    ending_reason: NotRequired[str]
    is_noted: NotRequired[bool]
    late: NotRequired[list[LateEntry]]
    # For one that began on paper: when it was issued, and when it ended there if it did.
    on_paper: NotRequired[list[str]]
    # ANPR 702
    running_information: NotRequired[str]
    # NP04
    stage: NotRequired[str]
    unread: NotRequired[list[int]]
    workgroups: NotRequired[list[Workgroup]]
    inside: NotRequired[list[str]]
    stopping_points: NotRequired[dict[str, StoppingPoint]]
    amendment: NotRequired[int]
    drafted_at: NotRequired[str]
    short_notice_reason: NotRequired[str]
    # NPR 701. Each half-staff is allowed, then taken.
    half_staffs: NotRequired[dict[str, str]]
    following: NotRequired[str]
    told: NotRequired[dict[str, str]]
    extension: NotRequired[Extension]
    # NPR 720
    is_secured: NotRequired[bool]
    clipped: NotRequired[list[str]]
    advice: NotRequired[Advice]
    is_admitted: NotRequired[bool]
    no_plan: NotRequired[str]


def no_progress() -> Progress:
    return {"field_side": [], "control_side": [], "placed": {}, "workers": [], "code_serial": 0}
