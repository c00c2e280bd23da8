"""Try every command as every role, and compare what succeeds with a table from the rule sheets."""

from copy import copy
from functools import cache
from uuid import uuid4

from django.db import transaction
from django.utils import timezone

from authorities.commands.steps import _choose, take_step
from authorities.exceptions import NotYoursError
from authorities.models import Authority
from authorities.workflow.attempts import Attempt
from authorities.workflow.orders import StepRequest
from authorities.workflow.steps import steps_of
from people.models import User
from people.roles import Role

SAME = None
# No rule sheet has these. test_late_entry.py has their own table.
FROM_PAPER = {"late_entry", "late_ending"}
# These depend on what is placed, and not on the state alone. They are tested with the verdict.
LEFT_OUT = FROM_PAPER | {"report_not_in_place", "relieve_post", "correct_placement"}
# These depend on a second panel, or on traffic inside, and are tested there too.
LEFT_OUT |= {"apply_panel_blocking", "remove_panel_blocking", "report_outside"}


def staff_every_role(line):
    """Roles only ever add, so one bystander stands for all those that can take no step here."""
    own = (Role.CREW, Role.HANDSIGNALLER, Role.SUPERVISOR, Role.SAFEWORKING)
    line.add_all([(role.value, role, None) for role in own if role.value not in line.tokens])
    staffed = {role for user in User.objects.all() for role in user.roles.get(line.name, ())}
    line.add_all([("auditor", role, None) for role in Role if role not in staffed])


def commands_of(procedure):
    return {step.name for step in steps_of(Authority.PROCEDURES[procedure])} - LEFT_OUT


def assert_only_these_moves(job, allowed):
    """`allowed` is {who: {command: the state that it leads to, or SAME}}."""
    # Every step here is rolled back, so one look each is enough.
    job, look = copy(job), cache(job.seen)
    job.seen = lambda who="officer": look(who)
    before, moved, offered = job.seen("auditor"), set(), set()
    assert set(job.usual) >= commands_of(before["procedure"])
    seen = {who: job.seen(who) for who in job.line.tokens}
    authority = Authority.objects.with_related().get(number=job.number)
    usual_body = cache(lambda name: _usual_body(job, name, seen))
    for who, user in User.objects.in_bulk(seen, field_name="username").items():
        actions = {action["name"] for action in seen[who]["actions"]} - LEFT_OUT
        offered |= {(who, name) for name in actions}
        for name in commands_of(before["procedure"]):
            if name not in actions and _is_turned_away(user, authority, name):
                continue
            # Anyone else sends the very words that would work for the right person.
            body = job.body(name, who) if name in actions else usual_body(name)
            # A name that is signed on already would be refused.
            body = body | {"worker": "Newcomer"} if name == "sign_on" else body
            with transaction.atomic():
                order = StepRequest(user, body, uuid4().hex, str(before["version"]))
                reply = take_step(job.number, name, order)
                transaction.set_rollback(True)
            if reply.is_refusal:
                assert reply.status in (403, 409, 422), (who, name, reply.body)
                assert reply.body["rule"]
            else:
                moved.add((who, name, reply.body["state"]))
    expected = {
        (who, name, state or before["state"])
        for who, moves in allowed.items()
        for name, state in moves.items()
    }
    assert moved == expected, moved ^ expected
    wanted = {(who, name) for who, name, _ in expected}
    assert offered == wanted, offered ^ wanted


def _is_turned_away(user, authority, name):
    """Most pairs fall at the command's first gate, which writes nothing and is quick to ask."""
    order, version = StepRequest(user, {}, None), authority.network_version
    attempt = Attempt(order, name, authority.network, version, timezone.now())
    try:
        _choose(attempt, authority, [s for s in steps_of(type(authority)) if s.name == name])
    except NotYoursError:
        return True
    return False


def _usual_body(job, name, seen):
    who, said = job.usual[name]
    is_offered = any(action["name"] == name for action in seen[who]["actions"])
    return job.body(name) if is_offered else said


def moves(*tables, **more):
    merged = {}
    for table in (*tables, more):
        for who, steps in table.items():
            named = dict.fromkeys(steps.split(), SAME) if isinstance(steps, str) else steps
            merged[who] = merged.get(who, {}) | named
    return merged
