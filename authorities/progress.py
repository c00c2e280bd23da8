"""What an authority remembers between steps, besides its state. It is stored as one JSON object.

Its keys and values are in the hashed record and in the API, so none may ever be renamed.
"""

from enum import StrEnum, auto
from typing import NotRequired, TypedDict


class LiftStage(StrEnum):
    REQUESTED = auto()
    AGREED = auto()
    LIFTED = auto()


class BlockingChange(StrEnum):
    ON = auto()
    LIFTED = auto()
    OFF = auto()


class SuspensionStage(StrEnum):
    REQUESTED = auto()
    GIVEN = auto()
    ACKNOWLEDGED = auto()
    REINSTATEMENT_REQUESTED = auto()


class AlterationStage(StrEnum):
    GIVEN = auto()
    REPEATED = auto()
    CONFIRMED = auto()


class ExtensionStage(StrEnum):
    REQUESTED = auto()
    REFERRED = auto()
    AUTHORISED = auto()
    ACKNOWLEDGED = auto()


class ObtainingStage(StrEnum):
    """NP04's TA2 and blocking. Each stage is named for the step that comes next."""

    READ_BACK = auto()
    AUTHORISE = auto()
    APPLY_BLOCKING = auto()
    CONFIRM_BLOCKING = auto()


class MovementStage(StrEnum):
    """NP04's associated traffic. Each stage is named for the step that comes next."""

    PREPARE_FOR_TRAFFIC = auto()
    GIVE_PROCEED_AUTHORITY = auto()
    REPORT_ARRIVAL = auto()
    LOWER_SIGN = auto()
    AUTHORISE_ENTRY = auto()
    READ_BACK_STOP = auto()
    REPORT_IN_CLEAR = auto()
    REPORT_READY_TO_DEPART = auto()
    REPORT_DEPARTURE = auto()
    REPORT_LEFT = auto()
    REPLACE_SIGN = auto()
    REAPPLY_BLOCKING = auto()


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
    # Set if it was inside the protection on a two-way track, with nothing said to be holding it.
    is_near: NotRequired[bool]
    # An earlier release set this in place of `already_inside`.
    is_inside: NotRequired[bool]


class BlockingAsked(TypedDict):
    """A change to one block, which its own panel has yet to make."""

    track: str
    signal: str
    panel: str
    change: str  # BlockingChange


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
    # Whether it stayed in place from the authority that this one replaced.
    is_carried: bool


class Transit(TypedDict):
    """Traffic that Handsignallers are passing through."""

    traffic: str
    direction: str
    movement: str
    speed: int | None
    was: str
    track: NotRequired[str]


class OwnMovement(TypedDict):
    """Traffic that belongs to the work, moving into, out of or inside its limits."""

    traffic: str
    way: str
    stage: str  # MovementStage under NP04, and always "moving" in a TOA.
    was: str
    note: NotRequired[str]
    stop_km: NotRequired[str]


class OpenMovement(TypedDict):
    """Traffic that may still reach the people, though no movement of their own is passing it."""

    traffic: str
    # Whether it was announced as following, and so is still to be passed through.
    is_following: bool
    # The way that a following train runs.
    direction: NotRequired[str]


class Uncovered(TypedDict):
    """The holder's hand-back of the track that a replacement does not cover."""

    restrictions: str
    # The old authority's version then. Any later step on it means that this is asked again.
    version: int


class Clearance(TypedDict):
    traffic: str
    # The numbers of the authorities whose holders have cleared it.
    given: list[str]
    # Without it, the traffic was cleared to run either way.
    direction: NotRequired[str]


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
    # Both are empty for a holder who handed over with nobody signed on.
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
    stage: str  # AlterationStage


class Extension(TypedDict):
    ends: str
    stage: str  # ExtensionStage
    controller: str
    noted_by: list[str]
    # The extension granted before this one. It still applies if this one is refused.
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


class _Obtaining(TypedDict, total=False):
    assurance: Assurance
    # Traffic that is part of the work and stands on the held track. It is `inside` from the issue.
    already_inside: list[str]
    # For each panel, the user name of whoever gave its assurance.
    assured: dict[str, str]
    nomination: Nomination
    authorisation: Authorisation
    blocking_asked: list[BlockingAsked]
    # By full name: the panel that a later version of the network has given each signal to.
    signals_moved: dict[str, str]


class _Working(TypedDict, total=False):
    briefing: Briefing
    # Why work was started with the tablet far from the worksite.
    started_away: str
    transit: Transit
    movement: OwnMovement
    open_movements: list[OpenMovement]
    emergency: Emergency
    inside: list[str]


class _Sharing(TypedDict, total=False):
    # For each authority already on the track, the user name of the holder who agreed to share.
    agreed: dict[str, str]
    clearance: Clearance


class _ChangingCourse(TypedDict, total=False):
    handover: HandoverOffer
    # The supervisor who last had the release code changed, with the `code_serial` that it got.
    code_renewed_by: dict[str, int]
    alterations: list[Alteration]
    suspension: str  # SuspensionStage
    suspended_for: str
    uncovered: Uncovered
    lift: str  # LiftStage


class _Ending(TypedDict, total=False):
    restrictions: str
    # Why it was declined or cancelled, or why the holder wants it cancelled.
    ending_reason: str
    is_noted: bool
    # The control areas that have noted the fulfilment.
    noted_by: list[str]


class _FromPaper(TypedDict, total=False):
    late: list[LateEntry]
    # For one that began on paper: when it was issued, and when it ended there if it did.
    on_paper: list[str]


class _Anpr702(TypedDict, total=False):
    running_information: str


class _Np04(TypedDict, total=False):
    stage: str  # ObtainingStage
    # The index of each worksite that has yet to be read back.
    unread: list[int]
    workgroups: list[Workgroup]
    # By user name: why each officer's workgroup was turned away.
    turned_away: dict[str, str]
    stopping_points: dict[str, StoppingPoint]
    amendment: int
    drafted_at: str
    short_notice_reason: str


class _Npr701(TypedDict, total=False):
    # By name: "allowed", then "taken", and "passed on" if another TOA still needed it.
    half_staffs: dict[str, str]
    # The train that the TOA follows, until it is reported past the worksites.
    following: str
    told: dict[str, str]
    extension: Extension


class _Npr720(TypedDict, total=False):
    is_secured: bool
    # The user name of whoever secured it, and so is its own crew.
    secured_by: str
    # The direction in which the crew was told that help would run.
    crew_expects: str
    clipped: list[str]
    advice: Advice
    is_admitted: bool
    no_plan: str


class Progress(
    _Obtaining,
    _Working,
    _Sharing,
    _ChangingCourse,
    _Ending,
    _FromPaper,
    _Anpr702,
    _Np04,
    _Npr701,
    _Npr720,
):
    """Every authority has the members below. The inherited ones appear when a step sets them."""

    # The user names of those who have acted in the field, and at a desk (GEN.2).
    field_side: list[str]
    control_side: list[str]
    placed: dict[str, Placed]
    workers: list[Worker]
    # Goes up whenever the release code must change.
    code_serial: int


def no_progress() -> Progress:
    return {"field_side": [], "control_side": [], "placed": {}, "workers": [], "code_serial": 0}
