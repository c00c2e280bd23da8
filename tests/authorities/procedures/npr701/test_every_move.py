"""Every command, in every state, as every role. The table is written from the rule sheets."""

import pytest

from authorities.models import Authority
from tests.support.moves import SAME, assert_only_these_moves, moves, staff_every_role

ON_IT = ("officer", "signaller", "controller", "crew", "other_crew", "handsignaller")
LIVE = moves(dict.fromkeys(ON_IT, "raise_emergency"), supervisor="take_over renew_release_code")
AT_REST = moves(LIVE, officer="hand_over", signaller="alter", controller="alter")
UNDONE = {"decline": "declined", "cancel": "cancelled"}
REQUESTED = moves(AT_REST, officer={"cancel": "cancelled"}, signaller=UNDONE, controller=UNDONE)
AWAITING = moves(REQUESTED, signaller="reconfirm")
GIVING_BACK = {"hand_back": "handed_back", "cancel": "handed_back"}
HELD = moves(AT_REST, officer=GIVING_BACK | {"brief": SAME}, signaller="request_lift")
IN_FORCE = moves(HELD, officer={"authorise_movement": "transit", "sign_on": SAME})
UNEXTENDED = moves(IN_FORCE, officer="request_extension")
MOVING = {"end_movement": "working", "withdraw_transit": "working", "request_extension": SAME}
REFUSABLE = moves(IN_FORCE, signaller="decline_extension", controller="decline_extension")
# How to get there, and then who may do what, and the state that it leads to.
SITUATIONS = {
    "requested": ("requested", moves(REQUESTED, signaller={"confirm": "confirmed"})),
    "confirmed": ("confirmed", moves(AWAITING, controller={"authorise": "authorised"})),
    "authorised": ("authorised", moves(AWAITING, signaller={"advise": "advised"})),
    "advised": ("advised", moves(AWAITING, officer={"acknowledge": "acknowledged"})),
    "acknowledged": ("acknowledged", moves(AWAITING, signaller={"issue": "issued"})),
    "reconfirmed": ("acknowledged reconfirm", moves(AWAITING, officer="acknowledge")),
    "issued": ("issued", moves(UNEXTENDED, officer="place")),
    "placed": ("issued place_all", moves(UNEXTENDED, officer={"start_work": "working"})),
    "working": ("working", UNEXTENDED),
    "transit": ("working authorise_movement", moves(LIVE, officer=MOVING)),
    "extension asked for": (
        "working request_extension",
        moves(REFUSABLE, signaller="refer_extension"),
    ),
    "extension referred": (
        "working request_extension refer_extension",
        moves(REFUSABLE, controller="authorise_extension"),
    ),
    "extension authorised": (
        "working request_extension refer_extension authorise_extension",
        moves(IN_FORCE, officer="acknowledge_extension"),
    ),
    "handed_back": (
        "handed_back",
        moves(AT_REST, officer="cancel", signaller={"fulfil": "fulfilled", "cancel": "cancelled"}),
    ),
    "cancelled by the holder": (
        "working cancel",
        moves(AT_REST, signaller={"cancel": "cancelled"}),
    ),
    "fulfilled": ("fulfilled", moves(controller="note_fulfilment")),
    "declined": ("confirmed decline", moves(signaller="remove_blocking")),
    "cancelled": ("requested cancel", {}),
}


def test_the_table_covers_every_state():
    assert set(Authority.PROCEDURES["npr701"].states) <= set(SITUATIONS)


@pytest.mark.parametrize("situation", SITUATIONS)
def test_only_the_rule_sheets_moves_succeed(line, job, situation):
    route, allowed = SITUATIONS[situation]
    staff_every_role(line)
    start, _, steps = route.partition(" ")
    job.until(start).through(steps)
    assert_only_these_moves(job, allowed)


def test_while_a_train_is_followed_only_the_desk_can_let_work_begin(line):
    staff_every_role(line)
    toa = line.job(between=["D10", "D12"])
    toa.take("confirm", last_traffic_km="10.3", last_traffic_status="moving_away").until("issued")
    assert_only_these_moves(
        toa, moves(HELD, officer="request_extension", signaller="report_passed")
    )
