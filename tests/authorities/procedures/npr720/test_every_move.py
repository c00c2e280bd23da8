"""Every command, in every state, as every role. The table is written from the rule sheets."""

import pytest

from authorities.models import Authority
from tests.support.moves import assert_only_these_moves, moves, staff_every_role

CREWS = ("crew", "other_crew")
OPEN = moves(
    dict.fromkeys(("signaller", "controller", "crew", "handsignaller"), "raise_emergency"),
    dict.fromkeys(CREWS, "raise_emergency secure apply_shorting_clip place"),
)
CORRECTING = {who: {"correct_report": "reported"} for who in (*CREWS, "signaller")}
CLEARABLE = moves(OPEN, signaller={"clear": "fulfilled"})
ADVISABLE = moves(CLEARABLE, CORRECTING, signaller={"advise_assistance": "advised"})
SITUATIONS = {
    "reported": (
        "reported",
        moves(OPEN, CORRECTING, signaller={"protect": "protected", "cancel": "cancelled"}),
    ),
    "protected": ("protected", ADVISABLE),
    "advised": ("advised", moves(ADVISABLE, other_crew={"acknowledge_advice": "assisting"})),
    "assisting": ("assisting", moves(ADVISABLE, signaller="admit_assistance")),
    "admitted": ("assisting admit_assistance", moves(CLEARABLE, signaller="restore_blocking")),
    "blocked again": ("assisting admit_assistance restore_blocking", ADVISABLE),
    "fulfilled": ("fulfilled", {}),
    "cancelled": ("reported cancel", {}),
}


def test_the_table_covers_every_state():
    assert set(Authority.PROCEDURES["npr720"].states) <= set(SITUATIONS)


@pytest.mark.parametrize("situation", SITUATIONS)
def test_only_the_rule_sheets_moves_succeed(line, report, situation):
    route, allowed = SITUATIONS[situation]
    staff_every_role(line)
    start, _, steps = route.partition(" ")
    report.until(start).through(steps)
    assert_only_these_moves(report, allowed)
