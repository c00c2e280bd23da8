"""The rule sheets' tables, written out again for the model. It shares nothing with the product."""

from typing import NamedTuple


class Row(NamedTuple):
    # Any of: holder, relief, sharer, issuer, panel, controller, crew, supervisor, safeworking.
    by: str
    sources: str
    # Empty for no change, and "back" for the state that the movement began in.
    target: str = ""


TOA, REPORT, NOTICE = "npr701", "npr720", "notice"
ENDED = ("fulfilled", "declined", "cancelled")
IN_FORCE = "issued working"
# From the request to the issue, and then the states in which nobody may yet be on the track.
BEFORE_ISSUE = {
    "npr702": "confirmed acknowledged authorised",
    "anpr702": "confirmed protected",
    "np04": "confirmed acknowledged authorised blocked protected",
    TOA: "confirmed authorised advised acknowledged",
}
BEFORE_PLACING = {
    "npr702": "requested confirmed acknowledged authorised",
    "anpr702": "requested",
    "np04": "requested confirmed acknowledged authorised",
    TOA: "requested confirmed authorised advised acknowledged",
}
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
_OWN = {
    "npr702": {
        "authorise": Row("controller", "acknowledged", "authorised"),
        "issue": Row("issuer", "authorised", "issued"),
        "place": Row("holder", "issued"),
        "note_fulfilment": Row("controller", "fulfilled"),
        **_PASSING,
        **_SUSPENDING,
    },
    "anpr702": {
        "place": Row("holder", "confirmed issued"),
        "report_protected": Row("holder", "confirmed", "protected"),
        "issue": Row("issuer", "protected", "issued"),
        **_PASSING,
        **_SUSPENDING,
    },
    "np04": {
        "dictate": Row("issuer", "acknowledged"),
        "read_back": Row("holder", "acknowledged"),
        "authorise": Row("issuer", "acknowledged", "authorised"),
        "request_blocking": Row("holder", "authorised"),
        "apply_blocking": Row("issuer", "authorised"),
        "confirm_blocking": Row("holder", "authorised", "blocked"),
        "place": Row("holder", "blocked issued"),
        "report_protected": Row("holder", "blocked", "protected"),
        "issue": Row("issuer", "protected", "issued"),
        "prepare_for_traffic": Row("holder", IN_FORCE, "transit"),
        "call_to_sign": Row("holder", IN_FORCE, "transit"),
        "reapply_blocking": Row("issuer", "transit", "back"),
        **_SUSPENDING,
    },
    TOA: {
        "authorise": Row("controller", "confirmed", "authorised"),
        "advise": Row("issuer", "authorised", "advised"),
        "issue": Row("issuer", "acknowledged", "issued"),
        "place": Row("holder", "issued"),
        "note_fulfilment": Row("controller", "fulfilled"),
        "authorise_movement": Row("holder", IN_FORCE, "transit"),
        "end_movement": Row("holder", "transit", "back"),
        "withdraw_transit": Row("holder", "transit", "back"),
    },
}


def _of_a_booking(procedure: str) -> dict[str, Row]:
    waiting = BEFORE_ISSUE[procedure]
    at_rest = f"requested {waiting} {IN_FORCE} suspended handed_back"
    assuring = {"reconfirm": Row("panel", waiting), "acknowledge": Row("holder", waiting)}
    return {
        "confirm": Row("panel", "requested", "confirmed"),
        "start_work": Row("holder", "issued", "working"),
        "hand_back": Row("holder", f"{IN_FORCE} suspended", "handed_back"),
        "fulfil": Row("issuer", "handed_back", "fulfilled"),
        "decline": Row("panel controller", BEFORE_PLACING[procedure], "declined"),
        "cancel": Row("holder panel controller", at_rest, "cancelled"),
        "agree_joint": Row("sharer", "requested"),
        "request_clearance": Row("holder", IN_FORCE),
        "clear_movement": Row("sharer", IN_FORCE),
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
        **({} if procedure == "anpr702" else assuring),
        **_OWN[procedure],
    }


_OPEN = "reported protected advised assisting"
SHEETS = {procedure: _of_a_booking(procedure) for procedure in _OWN} | {
    REPORT: {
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
    NOTICE: {
        "approve": Row("safeworking", "drafted", "approved"),
        "cancel": Row("holder safeworking", "drafted approved", "cancelled"),
    },
}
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
# Each step, with the stages that it may follow and the stage that it leaves.
SUSPENSION = {
    "request_suspension": ([""], "requested"),
    "withdraw_suspension": (["requested"], ""),
    "suspend": (["", "requested"], "given"),
    "acknowledge_suspension": (["given"], "acknowledged"),
    "request_reinstatement": (["acknowledged"], "asked back"),
    "reinstate": (["asked back"], ""),
}
LIFT = {
    "request_lift": ([""], "requested"),
    "agree_lift": (["requested"], "agreed"),
    "withdraw_lift": (["requested", "agreed"], ""),
    "lift_blocking": (["agreed"], "lifted"),
    "restore_blocking": (["lifted"], ""),
}
GIVING_UP = ("hand_back", "suspend", "cancel")
