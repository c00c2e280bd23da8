"""Every NP04 command, in every state, as every role. The tables come from the rule sheets."""

import pytest

from authorities.models import Authority
from people.roles import Role
from tests.support.moves import SAME, assert_only_these_moves, staff_every_role
from tests.support.ore_line import ENTERING, JOINING, LEAVING, SUSPENDING, before


def same(names):
    return dict.fromkeys(names.split(), SAME)


def together(*tables):
    people = {who for table in tables for who in table}
    return {who: {k: v for t in tables for k, v in t.get(who, {}).items()} for who in people}


def may(who, names="", **moves):
    return {who: same(names) | moves}


LIVE = together(
    *(may(who, "raise_emergency") for who in ("officer", "controller", "crew", "handsignaller")),
    # A Network Controller has no step in NP04, but any desk that it affects may call (GEN.26).
    may("area", "raise_emergency"),
    may("supervisor", "take_over renew_release_code"),
)
AT_REST = together(LIVE, may("officer", "hand_over"), may("controller", "alter"))
UNPLACED = together(
    AT_REST,
    may("officer", cancel="cancelled"),
    may("controller", cancel="cancelled", decline="declined"),
)
AGAIN = may("controller", "reconfirm")
PLACING = together(AT_REST, AGAIN, may("officer", cancel="handed_back"))
GIVING_BACK = may("officer", hand_back="handed_back", cancel="handed_back")
IN_FORCE = together(
    AT_REST,
    may("officer", "sign_on brief"),
    may("controller", "request_suspension request_lift announce_traffic"),
    may("relief", "join_workgroup"),
)
ALONE = together(IN_FORCE, may("ganger", "join_workgroup"))
FREE = together(ALONE, GIVING_BACK, may("officer", suspend="suspended"))
JOINED = together(IN_FORCE, may("ganger", "leave_workgroup raise_emergency"))
MOVING = together(LIVE, may("officer", "withdraw_transit"), may("controller", "request_suspension"))
SUSPENDED = together(AT_REST, GIVING_BACK)


def from_the_crew(name):
    return together(MOVING, may("crew", name), may("officer", name))


# How to get there, and then who may do what, and the state that it leads to.
SITUATIONS = {
    "requested": ("requested", UNPLACED, may("controller", confirm="confirmed")),
    "confirmed": ("confirmed", UNPLACED, AGAIN, may("officer", acknowledge="acknowledged")),
    "acknowledged": ("acknowledged", UNPLACED, AGAIN, may("controller", "dictate")),
    "dictated": ("acknowledged dictate", UNPLACED, AGAIN, may("officer", "read_back")),
    "read back": (
        "acknowledged dictate read_back",
        *(UNPLACED, AGAIN, may("controller", authorise="authorised")),
    ),
    "authorised": ("authorised", UNPLACED, AGAIN, may("officer", "request_blocking")),
    "blocking asked for": (
        "authorised request_blocking",
        *(UNPLACED, AGAIN, may("controller", "apply_blocking")),
    ),
    "blocking applied": (
        "authorised request_blocking apply_blocking",
        *(UNPLACED, AGAIN, may("officer", confirm_blocking="blocked")),
    ),
    "blocked": ("blocked", PLACING, may("officer", "place")),
    "protected": ("protected", PLACING, may("controller", issue="issued")),
    "reconfirmed": ("protected reconfirm", PLACING, may("officer", "acknowledge")),
    "issued": ("issued", FREE, may("officer", start_work="working")),
    "working": ("working", FREE),
    "another lock on": (
        f"working {JOINING}",
        *(JOINED, may("ganger", "release_lock"), may("supervisor", "remove_lock")),
    ),
    "that lock released": (
        f"working {JOINING} release_lock",
        *(JOINED, GIVING_BACK, may("officer", suspend="suspended")),
        *(may("ganger", "refit_lock"), may("supervisor", "remove_lock")),
    ),
    "traffic announced": (
        "working announce_traffic",
        *(FREE, may("controller", "withdraw_announcement")),
        may("officer", "withdraw_announcement", prepare_for_traffic="transit"),
    ),
    "transit": (f"working {before('report_arrival')}", from_the_crew("report_arrival")),
    "sign back": (
        f"working {before('reapply_blocking')}",
        *(MOVING, may("controller", reapply_blocking="working")),
    ),
    "traffic inside": (
        f"working {ENTERING}",
        *(ALONE, may("officer", "move_inside", call_to_sign="transit")),
    ),
    "traffic departing": (
        f"working {ENTERING} {before('report_departure', LEAVING)}",
        from_the_crew("report_departure"),
    ),
    "suspended": ("working suspend", SUSPENDED, may("controller", "acknowledge_suspension")),
    "reinstatement asked for": (
        f"working {SUSPENDING} request_reinstatement",
        *(SUSPENDED, may("controller", reinstate="issued")),
    ),
    "handed_back": (
        "handed_back",
        *(AT_REST, may("officer", "cancel")),
        may("controller", fulfil="fulfilled", cancel="cancelled"),
    ),
    "fulfilled": ("fulfilled",),
    "declined": ("requested decline",),
    "cancelled": (
        "authorised request_blocking apply_blocking cancel",
        may("controller", "remove_blocking"),
    ),
}
OPEN = together(
    *(may(who, amend="drafted", cancel="cancelled") for who in ("officer", "safeworking"))
)
NOTICES = {
    "drafted": ("", together(OPEN, may("safeworking", approve="approved"))),
    "approved": ("approve", OPEN),
    "amended": ("approve amend", together(OPEN, may("safeworking", approve="approved"))),
    "cancelled": ("cancel", {}),
}


def test_the_tables_cover_every_state():
    assert set(Authority.PROCEDURES["np04"].states) <= set(SITUATIONS)
    assert set(Authority.PROCEDURES["notice"].states) <= set(NOTICES)


@pytest.mark.parametrize("situation", SITUATIONS)
def test_only_the_rule_sheets_moves_succeed_on_an_authority(line, job, situation):
    route, *tables = SITUATIONS[situation]
    start, _, steps = route.partition(" ")
    line.add("area", Role.NETWORK_CONTROLLER)
    staff_every_role(line)
    job.until(start).through(steps)
    # The usual lock and the usual train may be there already, and would be refused for that.
    fresh = {"join_workgroup": {"lock": "L77"}}
    if situation == "traffic inside":
        fresh["announce_traffic"] = {"traffic": "W77"}
    job.usual = {name: (who, said | fresh.get(name, {})) for name, (who, said) in job.usual.items()}
    assert_only_these_moves(job, together(*tables))


@pytest.mark.parametrize("situation", NOTICES)
def test_only_the_rule_sheets_moves_succeed_on_a_notice(line, situation):
    steps, allowed = NOTICES[situation]
    staff_every_role(line)
    notice = line.notice()
    for name in steps.split():
        notice.take(name)
    assert_only_these_moves(notice, allowed)
