"""Every command, in every state, as every role. The table is written from the rule sheets."""

import pytest
from django.db import transaction

from authorities.models import Authority
from authorities.states import State
from authorities.steps import steps_of
from people.roles import Role
from tests.authorities.line import STAFF, USUAL

OTHER_ROLES = [role for role in Role if role not in {role for role, _ in STAFF.values()}]
UNDONE = {"decline": "declined", "cancel": "cancelled"}
DESKS_END_IT = {"signaller": UNDONE, "controller": UNDONE}
SAME = None


def before_placing(**more):
    moves = {"officer": {"cancel": "cancelled", "hand_over": SAME}, **DESKS_END_IT}
    return {who: moves.get(who, {}) | more.get(who, {}) for who in moves | more}


def in_force(**more):
    officer = {
        "begin_transit": "transit",
        "hand_back": "handed_back",
        "suspend": "suspended",
        "cancel": "handed_back",
        "hand_over": SAME,
        "sign_on": SAME,
    }
    asks = {"request_suspension": SAME}
    return {"officer": officer | more, "signaller": asks, "controller": asks}


def suspended(officer=(), signaller=()):
    always = {"hand_back": "handed_back", "cancel": "handed_back", "hand_over": SAME}
    return {"officer": always | dict(officer), "signaller": dict(signaller)}


AGAIN = {"reconfirm": SAME}
WITHDRAW = {"withdraw_handover": SAME}
# How to get there, and then who may do what, and the state that it leads to.
SITUATIONS = {
    "requested": ("requested", before_placing(signaller={"confirm": "confirmed"})),
    "confirmed": (
        "confirmed",
        before_placing(officer={"acknowledge": "acknowledged"}, signaller=AGAIN),
    ),
    "acknowledged": (
        "acknowledged",
        before_placing(controller={"authorise": "authorised"}, signaller=AGAIN),
    ),
    "authorised": ("authorised", before_placing(signaller={"issue": "issued", **AGAIN})),
    "reconfirmed": (
        "authorised reconfirm",
        before_placing(officer={"acknowledge": SAME}, signaller=AGAIN),
    ),
    "issued": ("issued", in_force(place=SAME)),
    "placed": ("issued place_all", in_force(start_work="working")),
    "working": ("working", in_force()),
    "worker on": (
        "working sign_on",
        in_force()
        | {"officer": dict.fromkeys(["hand_over", "sign_on", "report_clear", "sign_off"])},
    ),
    "transit": (
        "working begin_transit",
        in_force() | {"officer": {"end_transit": "working", "withdraw_transit": "working"}},
    ),
    "handover offered": (
        "working hand_over",
        in_force(**WITHDRAW) | {"relief": {"accept_handover": SAME, **WITHDRAW}},
    ),
    "handover accepted": (
        "working hand_over accept_handover",
        in_force(**WITHDRAW)
        | {"relief": WITHDRAW, "signaller": {"endorse_handover": SAME, "request_suspension": SAME}},
    ),
    "suspended": ("working suspend", suspended(signaller={"acknowledge_suspension": SAME})),
    "suspension acknowledged": (
        "working suspend acknowledge_suspension",
        suspended(officer={"request_reinstatement": SAME}),
    ),
    "reinstatement requested": (
        "working suspend acknowledge_suspension request_reinstatement",
        suspended(signaller={"reinstate": "issued"}),
    ),
    "handed_back": (
        "handed_back",
        {
            "officer": {"hand_over": SAME, "cancel": SAME},
            "signaller": {"fulfil": "fulfilled", "cancel": "cancelled"},
        },
    ),
    "cancelled by the holder": (
        "working cancel",
        {"officer": {"hand_over": SAME}, "signaller": {"cancel": "cancelled"}},
    ),
    "fulfilled": ("fulfilled", {"controller": {"note_fulfilment": SAME}}),
    "noted": ("fulfilled note_fulfilment", {}),
    "declined": ("requested decline", {}),
    "cancelled": ("requested cancel", {}),
}


def test_the_table_covers_every_state_and_every_command():
    assert set(State.values) <= set(SITUATIONS)
    assert set(USUAL) == {step.name for step in steps_of(Authority.PROCEDURES["npr702"])}


@pytest.mark.parametrize("situation", SITUATIONS)
def test_only_the_rule_sheets_moves_succeed(line, job, situation):
    route, allowed = SITUATIONS[situation]
    for role in OTHER_ROLES:
        line.add(role.value, role)
    start, *steps = route.split()
    job.until(start)
    for name in steps:
        job.place_all() if name == "place_all" else job.take(name)
    before, moved, offered = job.seen(), set(), set()
    usual = {name: job.body(name) for name in USUAL}
    for who in line.tokens:
        actions = {action["name"] for action in job.seen(who)["actions"]}
        offered |= {(who, name) for name in actions}
        for name in USUAL:
            # Anyone else sends the very words that would work for the right person.
            body = job.body(name, who) if name in actions else usual[name]
            with transaction.atomic():
                response = job.send(name, body, who, If_Match=str(before["version"]))
                transaction.set_rollback(True)
            if response.status_code == 200:
                moved.add((who, name, response.json()["state"]))
            else:
                assert response.status_code in (403, 409, 422), (who, name, response.json())
                assert response.json()["rule"]
    expected = {
        (who, name, state or before["state"])
        for who, moves in allowed.items()
        for name, state in moves.items()
    }
    assert moved == expected
    assert offered == {(who, name) for who, name, _ in expected}
