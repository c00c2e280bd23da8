"""Each procedure's steps and rules, written out again for the simulation's model.

Nothing is imported from the product, so that a mistake there is not repeated here.
"""

from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple


class Row(NamedTuple):
    """One step: who may take it, from which states, and the state that it leads to."""

    # Parties as `World.parts_of` names them, or roles, with spaces between.
    by: str
    sources: str
    # Empty for no change, and "back" for the state that the movement began in.
    target: str = ""


TOA, REPORT, NOTICE = "npr701", "npr720", "notice"
ENDED = ("fulfilled", "declined", "cancelled")
IN_FORCE = "issued working"
_PASSING = {
    "begin_transit": Row("holder", IN_FORCE, "transit"),
    "end_transit": Row("holder", "transit", "back"),
    "withdraw_transit": Row("holder", "transit", "back"),
}
_SUSPENDING = {
    "request_suspension": Row("panel controller", f"{IN_FORCE} transit"),
    "withdraw_suspension": Row("panel controller", f"{IN_FORCE} transit"),
    "suspend": Row("holder", IN_FORCE, "suspended"),
    "acknowledge_suspension": Row("issuer", "suspended"),
    "request_reinstatement": Row("holder", "suspended"),
    "reinstate": Row("issuer", "suspended", "issued"),
}
_HELD, _THERE = f"{IN_FORCE} transit", f"{IN_FORCE} suspended transit"
_PLACING = f"confirmed protected {IN_FORCE}"
_EXTENDING = {
    "request_extension": Row("holder", _HELD),
    "refer_extension": Row("issuer", _HELD),
    "authorise_extension": Row("controller", _HELD),
    "decline_extension": Row("issuer controller", _HELD),
    "acknowledge_extension": Row("holder", _HELD),
}
_WORKGROUPS = {
    "join_workgroup": Row("another", IN_FORCE),
    "admit_workgroup": Row("holder", IN_FORCE),
    "refuse_workgroup": Row("holder", _THERE),
    "release_lock": Row("workgroup", _THERE),
    "refit_lock": Row("workgroup", IN_FORCE),
    "leave_workgroup": Row("workgroup", _THERE),
    "remove_lock": Row("supervisor", _THERE),
}
_ASSOCIATED_TRAFFIC = {
    "announce_traffic": Row("issuer", IN_FORCE),
    "withdraw_announcement": Row("holder issuer", f"{IN_FORCE} suspended"),
    "prepare_for_traffic": Row("holder", IN_FORCE, "transit"),
    "call_to_sign": Row("holder", IN_FORCE, "transit"),
    "move_inside": Row("holder", IN_FORCE),
    "give_proceed_authority": Row("issuer", "transit"),
    **dict.fromkeys(
        ("report_arrival", "read_back_stop", "report_departure"), Row("crew holder", "transit")
    ),
    **dict.fromkeys(
        (
            "lower_sign",
            "authorise_entry",
            "report_in_clear",
            "report_ready_to_depart",
            "report_left",
            "replace_sign",
            "withdraw_transit",
        ),
        Row("holder", "transit"),
    ),
    "reapply_blocking": Row("issuer", "transit", "back"),
}
_OPEN = "reported protected advised assisting"


@dataclass(frozen=True)
class ProcedureSheet:
    """What the model knows of one procedure. States are listed in a string, with spaces between."""

    # Its steps, besides those that every booking has.
    own_steps: dict[str, Row]
    # The states between the request and the issue.
    before_issue: str = ""
    # The states in which nobody may yet be on the track.
    before_placing: str = ""
    # The state from which the officer reads the assurance back. Empty if there is no read-back.
    read_back_from: str = ""
    # How often simulated officers ask for it, relative to the others.
    weight: int = 0
    is_report: bool = False
    is_occupancy: bool = False
    # For an operating notice, the procedure that is then requested under it.
    notice_for: str = ""
    needs_notice: bool = False
    # Locked Stop Signs close the track, with workgroups' locks and staged movements through them.
    has_stop_signs: bool = False
    # The holder of either a panel or its control area can take every desk step.
    has_merged_desks: bool = False
    # The panel's holder takes the controller's steps too.
    panel_is_controller: bool = False

    @property
    def is_notice(self) -> bool:
        return bool(self.notice_for)

    @property
    def is_booking(self) -> bool:
        return not (self.is_report or self.is_notice)

    @cached_property
    def steps(self) -> dict[str, Row]:
        return (_of_every_booking(self) if self.is_booking else {}) | self.own_steps


def _of_every_booking(sheet: ProcedureSheet) -> dict[str, Row]:
    waiting = sheet.before_issue
    at_rest = f"requested {waiting} {IN_FORCE} suspended handed_back"
    assuring = {"reconfirm": Row("panel", waiting), "acknowledge": Row("holder", waiting)}
    return {
        "confirm": Row("panel", "requested", "confirmed"),
        "start_work": Row("holder", "issued", "working"),
        "hand_back": Row("holder", f"{IN_FORCE} suspended", "handed_back"),
        "fulfil": Row("issuer", "handed_back", "fulfilled"),
        "decline": Row("panel controller", sheet.before_placing, "declined"),
        "cancel": Row("holder panel controller", at_rest, "cancelled"),
        "agree_joint": Row("sharer", "requested"),
        "request_clearance": Row("holder", IN_FORCE),
        "clear_movement": Row("sharer", IN_FORCE),
        "withdraw_clearance": Row("holder sharer", f"{IN_FORCE} suspended"),
        "alter": Row("panel controller", at_rest),
        "acknowledge_alteration": Row("holder", at_rest),
        "confirm_alteration": Row("panel controller", at_rest),
        "raise_emergency": Row("holder relief workgroup sharer crew desk", f"{at_rest} transit"),
        "acknowledge_emergency": Row("desk", f"{at_rest} transit {' '.join(ENDED)}"),
        "end_emergency": Row("desk", f"{at_rest} transit {' '.join(ENDED)}"),
        "report_movement_ended": Row(
            "holder", f"{waiting} {IN_FORCE} suspended transit handed_back"
        ),
        "renew_release_code": Row("supervisor", f"{at_rest} transit"),
        "hand_over": Row("holder", at_rest),
        "withdraw_handover": Row("holder relief", at_rest),
        "accept_handover": Row("relief", at_rest),
        "endorse_handover": Row("issuer", at_rest),
        "take_over": Row("supervisor", f"{at_rest} transit"),
        "request_lift": Row("issuer", IN_FORCE),
        "agree_lift": Row("holder", IN_FORCE),
        "withdraw_lift": Row("holder issuer", IN_FORCE),
        "lift_blocking": Row("issuer", IN_FORCE),
        "restore_blocking": Row("issuer", f"{IN_FORCE} transit suspended handed_back"),
        "sign_on": Row("holder", IN_FORCE),
        "report_clear": Row("holder", f"{IN_FORCE} suspended"),
        "sign_off": Row("holder", f"{IN_FORCE} suspended transit"),
        "brief": Row("holder", IN_FORCE),
        **(assuring if sheet.read_back_from else {}),
    }


PROCEDURES = {
    "npr702": ProcedureSheet(
        before_issue="confirmed acknowledged authorised",
        before_placing="requested confirmed acknowledged authorised",
        read_back_from="confirmed",
        weight=2,
        own_steps={
            "authorise": Row("controller", "acknowledged", "authorised"),
            "issue": Row("issuer", "authorised", "issued"),
            "place": Row("holder", _HELD),
            "note_fulfilment": Row("controller", "fulfilled"),
            **_PASSING,
            **_SUSPENDING,
        },
    ),
    "anpr702": ProcedureSheet(
        before_issue="confirmed protected",
        before_placing="requested",
        weight=1,
        has_merged_desks=True,
        own_steps={
            "place": Row("holder", f"confirmed protected {_HELD}"),
            "report_protected": Row("holder", "confirmed", "protected"),
            "issue": Row("issuer", "protected", "issued"),
            **_PASSING,
            **_SUSPENDING,
            "begin_transit": Row("holder", _PLACING, "transit"),
            "request_clearance": Row("holder", _PLACING),
            "clear_movement": Row("sharer", _PLACING),
            "withdraw_clearance": Row("holder sharer", f"{_PLACING} suspended"),
            "sign_off": Row("holder", f"{_PLACING} suspended transit"),
            "reinstate": Row("issuer", "suspended", "confirmed"),
        },
    ),
    "np04": ProcedureSheet(
        before_issue="confirmed acknowledged authorised blocked protected",
        before_placing="requested confirmed acknowledged authorised",
        read_back_from="confirmed",
        needs_notice=True,
        has_stop_signs=True,
        panel_is_controller=True,
        own_steps={
            "dictate": Row("issuer", "acknowledged"),
            "read_back": Row("holder", "acknowledged"),
            "authorise": Row("issuer", "acknowledged", "authorised"),
            "request_blocking": Row("holder", "authorised"),
            "apply_blocking": Row("issuer", "authorised"),
            "confirm_blocking": Row("holder", "authorised", "blocked"),
            "place": Row("holder", f"blocked protected {_HELD}"),
            "report_protected": Row("holder", "blocked", "protected"),
            "issue": Row("issuer", "protected", "issued"),
            "sign_off": Row("holder", f"protected {_THERE}"),
            **_WORKGROUPS,
            **_ASSOCIATED_TRAFFIC,
            **_SUSPENDING,
        },
    ),
    TOA: ProcedureSheet(
        before_issue="confirmed authorised advised acknowledged",
        before_placing="requested confirmed authorised advised acknowledged",
        read_back_from="advised",
        weight=2,
        is_occupancy=True,
        own_steps={
            "authorise": Row("controller", "confirmed", "authorised"),
            "advise": Row("issuer", "authorised", "advised"),
            "issue": Row("issuer", "acknowledged", "issued"),
            "place": Row("holder", _HELD),
            "note_fulfilment": Row("controller", "fulfilled"),
            "authorise_movement": Row("holder", IN_FORCE, "transit"),
            "end_movement": Row("holder", "transit", "back"),
            "withdraw_transit": Row("holder", "transit", "back"),
            **_EXTENDING,
        },
    ),
    REPORT: ProcedureSheet(
        is_report=True,
        own_steps={
            "secure": Row("crew", _OPEN),
            "apply_shorting_clip": Row("crew", _OPEN),
            "place": Row("crew", _OPEN),
            "protect": Row("panel", "reported", "protected"),
            "advise_assistance": Row("panel", "protected advised assisting", "advised"),
            "acknowledge_advice": Row("crew", "advised", "assisting"),
            "admit_assistance": Row("panel", "assisting"),
            "restore_blocking": Row("panel", "assisting"),
            "clear": Row("panel", "protected advised assisting", "fulfilled"),
            "cancel": Row("panel", "reported", "cancelled"),
        },
    ),
    NOTICE: ProcedureSheet(
        weight=2,
        notice_for="np04",
        own_steps={
            "approve": Row("safeworking", "drafted", "approved"),
            "cancel": Row("holder safeworking", "drafted approved", "cancelled"),
        },
    ),
}


class UnknownProcedureError(LookupError):
    """The simulation has no sheet for a procedure."""


def sheet_for(procedure: str) -> ProcedureSheet:
    if procedure not in PROCEDURES:
        raise UnknownProcedureError(
            f"The simulation has no sheet for {procedure!r}, only for {', '.join(PROCEDURES)}. "
            "Add one to PROCEDURES in fourfoot/simulation/sheets.py."
        )
    return PROCEDURES[procedure]


# Columns of that table, by procedure.
SHEETS = {code: sheet.steps for code, sheet in PROCEDURES.items()}
BEFORE_ISSUE = {code: one.before_issue for code, one in PROCEDURES.items() if one.is_booking}
BEFORE_PLACING = {code: one.before_placing for code, one in PROCEDURES.items() if one.is_booking}
# NP04.W5 and W6: each needs the one before it.
NP04_ORDER = (
    "dictate",
    "read_back",
    "authorise",
    "request_blocking",
    "apply_blocking",
    "confirm_blocking",
)
OPENING_A_MOVEMENT = ("begin_transit", "authorise_movement", "prepare_for_traffic", "call_to_sign")
# NP04.W15 and W16: the step that opens each kind of movement, and the steps that then follow.
_CLOSING = "replace_sign reapply_blocking"
STAGES = {
    "announce_traffic": "prepare_for_traffic give_proceed_authority report_arrival lower_sign "
    f"authorise_entry read_back_stop report_in_clear {_CLOSING}",
    "call_to_sign": "lower_sign report_ready_to_depart give_proceed_authority report_departure "
    f"report_left {_CLOSING}",
}
A_STAGE = {name for names in STAGES.values() for name in names.split()}


class Turn(NamedTuple):
    """One step of an exchange: its rule, the stages that it may follow, and the stage after it."""

    rule: str
    after: tuple[str, ...]
    leaves: str


SUSPENSION, LIFT, ALTERATION, EXTENSION, HANDOVER = (
    "GEN.21",
    "GEN.15",
    "GEN.24",
    "NPR701.W9",
    "GEN.20",
)
TURNS = {
    "request_suspension": Turn(SUSPENSION, ("",), "requested"),
    "withdraw_suspension": Turn(SUSPENSION, ("requested",), ""),
    "suspend": Turn(SUSPENSION, ("", "requested"), "given"),
    "acknowledge_suspension": Turn(SUSPENSION, ("given",), "acknowledged"),
    "request_reinstatement": Turn(SUSPENSION, ("acknowledged",), "asked back"),
    "reinstate": Turn(SUSPENSION, ("asked back",), ""),
    "request_lift": Turn(LIFT, ("",), "requested"),
    "agree_lift": Turn(LIFT, ("requested",), "agreed"),
    "withdraw_lift": Turn(LIFT, ("requested", "agreed"), ""),
    "lift_blocking": Turn(LIFT, ("agreed",), "lifted"),
    "restore_blocking": Turn(LIFT, ("lifted",), ""),
    "alter": Turn(ALTERATION, ("", "given", "repeated"), "given"),
    "acknowledge_alteration": Turn(ALTERATION, ("given",), "repeated"),
    "confirm_alteration": Turn(ALTERATION, ("repeated",), ""),
    "request_extension": Turn(EXTENSION, ("",), "requested"),
    "refer_extension": Turn(EXTENSION, ("requested",), "referred"),
    "authorise_extension": Turn(EXTENSION, ("referred",), "authorised"),
    "decline_extension": Turn(EXTENSION, ("requested", "referred"), ""),
    "acknowledge_extension": Turn(EXTENSION, ("authorised",), ""),
    "hand_over": Turn(HANDOVER, ("", "offered", "accepted"), "offered"),
    "withdraw_handover": Turn(HANDOVER, ("offered", "accepted"), ""),
    "accept_handover": Turn(HANDOVER, ("offered",), "accepted"),
    "endorse_handover": Turn(HANDOVER, ("accepted",), ""),
}
# NP04.W12: the stages of a workgroup that each step may follow, and the one that it leaves.
LOCKS = {
    "join_workgroup": Turn("NP04.W12", ("",), "asked"),
    "admit_workgroup": Turn("NP04.W12", ("asked",), "locked on"),
    "refuse_workgroup": Turn("NP04.W12", ("asked",), ""),
    "release_lock": Turn("NP04.W12", ("locked on",), "released"),
    "refit_lock": Turn("NP04.W12", ("released",), "locked on"),
    "leave_workgroup": Turn("NP04.W12", ("asked", "locked on", "released"), ""),
    "remove_lock": Turn("GEN.25", ("locked on", "released"), ""),
}
GIVING_UP = ("hand_back", "suspend", "cancel")
