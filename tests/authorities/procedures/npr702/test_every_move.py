"""Every command, in every state, as every role. The tables are written from the rule sheets."""

import pytest

from authorities.models import Authority
from tests.support.line import STAFF, AnprLine, Line
from tests.support.moves import SAME, assert_only_these_moves, staff_every_role


def same(names):
    return dict.fromkeys(names.split(), SAME)


def together(*tables):
    moves = {}
    for table in tables:
        for who, own in table.items():
            moves[who] = moves.get(who, {}) | own
    return moves


def officer(names="", **moves):
    return {"officer": same(names) | moves}


def signaller(names="", **moves):
    return {"signaller": same(names) | moves}


def controller(names="", **moves):
    return {"controller": same(names) | moves}


def desks(names="", **moves):
    return signaller(names, **moves) | controller(names, **moves)


# What general.md gives every procedure.
LIVE = together(
    {who: same("raise_emergency") for who in ("officer", "crew", "handsignaller")},
    desks("raise_emergency"),
    {"supervisor": same("take_over renew_release_code")},
)
AT_REST = together(LIVE, officer("hand_over"), desks("alter"))
BEFORE_PLACING = together(
    AT_REST, officer(cancel="cancelled"), desks(decline="declined", cancel="cancelled")
)
ONCE_PLACING = together(AT_REST, officer(cancel="handed_back"))
SUSPENDED = together(ONCE_PLACING, officer(hand_back="handed_back"))
IN_FORCE = together(
    SUSPENDED,
    officer("sign_on brief", begin_transit="transit", suspend="suspended"),
    desks("request_suspension"),
)


def from_the_issue(desk, reinstated="issued"):
    """`desk` is whoever issues: the Signaller alone, or either Network Control Officer."""
    working = together(IN_FORCE, desk("request_lift"))
    staying = together(AT_REST, desks("request_suspension"), desk("request_lift"))
    lifted = together(IN_FORCE, desk("restore_blocking"))
    del lifted["officer"]["sign_on"]
    suspended = "working suspend acknowledge_suspension"
    return {
        "working": ("working", working),
        "worker on": (
            "working sign_on",
            together(staying, officer("sign_on brief report_clear sign_off")),
        ),
        "blocking lifted": ("working request_lift agree_lift lift_blocking", lifted),
        "transit": (
            "working begin_transit",
            together(
                LIVE,
                officer("announce_following", end_transit="working", withdraw_transit="working"),
                desk("announce_following"),
                desks("request_suspension"),
            ),
        ),
        "handover accepted, alteration given, emergency raised": (
            "working hand_over accept_handover alter raise_emergency",
            together(
                working,
                officer("withdraw_handover acknowledge_alteration"),
                {"relief": same("withdraw_handover raise_emergency")},
                desk("endorse_handover"),
                desks("acknowledge_emergency"),
            ),
        ),
        "suspended": ("working suspend", together(SUSPENDED, desk("acknowledge_suspension"))),
        "reinstatement requested": (
            f"{suspended} request_reinstatement",
            together(SUSPENDED, desk(reinstate=reinstated)),
        ),
        "handed_back": (
            "handed_back",
            together(ONCE_PLACING, desk(fulfil="fulfilled", cancel="cancelled")),
        ),
        "cancelled by the holder": ("issued cancel", together(AT_REST, desk(cancel="cancelled"))),
        "declined": ("requested decline", {}),
        "cancelled": ("requested cancel", {}),
    }


# How to get there, and then who may do what, and the state that it leads to.
AWAITING_ISSUE = together(BEFORE_PLACING, signaller("reconfirm"))
NPR702 = {
    "requested": ("requested", together(BEFORE_PLACING, signaller(confirm="confirmed"))),
    "confirmed": ("confirmed", together(AWAITING_ISSUE, officer(acknowledge="acknowledged"))),
    "acknowledged": ("acknowledged", together(AWAITING_ISSUE, controller(authorise="authorised"))),
    "authorised": ("authorised", together(AWAITING_ISSUE, signaller(issue="issued"))),
    "reconfirmed": ("authorised reconfirm", together(AWAITING_ISSUE, officer("acknowledge"))),
    "issued": ("issued", together(IN_FORCE, signaller("request_lift"), officer("place"))),
    "fulfilled": ("fulfilled", controller("note_fulfilment")),
    **from_the_issue(signaller),
}
PLACING = together(ONCE_PLACING, officer(begin_transit="transit"))
ANPR702 = {
    "requested": ("requested", together(BEFORE_PLACING, desks(confirm="confirmed"))),
    "confirmed": ("confirmed", together(PLACING, officer("place"))),
    "placed": (
        "confirmed place_all",
        together(PLACING, officer(report_protected="protected")),
    ),
    "protected": ("protected", together(PLACING, desks(issue="issued"))),
    "issued": ("issued", together(IN_FORCE, desks("request_lift"), officer(start_work="working"))),
    "fulfilled": ("fulfilled", {}),
    **from_the_issue(desks, "confirmed"),
}
TABLES = {"npr702": (Line, NPR702), "anpr702": (AnprLine, ANPR702)}


@pytest.mark.parametrize("procedure", TABLES)
def test_the_table_covers_every_state(procedure):
    assert set(Authority.PROCEDURES[procedure].states) <= set(TABLES[procedure][1])


@pytest.mark.parametrize(
    ("procedure", "situation"), [(p, name) for p, (_, table) in TABLES.items() for name in table]
)
def test_only_the_rule_sheets_moves_succeed(db, procedure, situation):
    line_class, table = TABLES[procedure]
    line, (route, allowed) = line_class(), table[situation]
    line.staff = {name: post for name, post in STAFF.items() if name != "outer_controller"}
    staff_every_role(line.staffed())
    start, _, steps = route.partition(" ")
    assert_only_these_moves(line.job().until(start).through(steps), allowed)
