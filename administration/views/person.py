"""One person, as an administrator of one of their networks sees them."""

from collections.abc import Iterator
from functools import partial
from typing import Any

from django.http import HttpRequest, HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone

from administration import accounts, staff
from administration.forms import CompetencyForm, DeskForm, ParticularsForm, RoleForm, TokenForm
from administration.reminders import competencies_of
from administration.views.account import current_tokens, revoke_actions
from administration.views.actions import FormAction, Shown, just, render_forms
from administration.views.base import for_administrators, frame
from administration.views.people import particulars_in
from network.models import Network
from network.staffing import DESK_OF_ROLE
from people.models import Scope, User
from people.roles import Role


def _on_the_network(admin: User, person: User, network: Network) -> Iterator[FormAction]:
    them, held = (admin, person, network), person.roles.get(network.name, set())
    yield FormAction(
        "role", "Give a role", lambda v: staff.give_role(*them, Role(v["role"])), RoleForm
    )
    for role in held:
        yield FormAction(f"take {role}", "Take away", just(staff.take_role, *them, role))
    if held:
        yield FormAction(
            "competency",
            "Give or renew a competency",
            lambda values: staff.set_competency(*them, values["procedure"], values["expires"]),
            partial(CompetencyForm, network),
        )
    for one in person.competencies.filter(network=network.name):
        withdraw = just(staff.withdraw_competency, *them, one.procedure)
        yield FormAction(f"withdraw {one.procedure}", "Withdraw", withdraw)
    kinds = [DESK_OF_ROLE[role] for role in held if role in DESK_OF_ROLE]
    if vacant := [desk.name for desk in network.desks.filter(holder=None, kind__in=kinds)]:
        yield FormAction(
            "desk",
            "Give a vacant desk",
            lambda v: staff.give_desk(*them, v["desk"]),
            partial(DeskForm, vacant),
        )


def _of_the_account(request: HttpRequest, admin: User, person: User) -> Iterator[FormAction]:
    def link(values: dict[str, Any]) -> Shown:
        address = request.build_absolute_uri(accounts.new_password_link(admin, person))
        return Shown(f"Give it only to {person}. It works once, for three days.", address)

    def token(values: dict[str, Any]) -> Shown:
        secret = accounts.issue_token(
            admin, person, [Scope.POSITIONS], values["days"], values["token"]
        )
        return Shown("It can only post train positions.", secret)

    fresh = partial(FormAction, needs_fresh_sign_in=True)
    yield fresh(
        "particulars",
        "Change the particulars",
        lambda values: accounts.set_particulars(admin, person, values),
        partial(ParticularsForm, initial=particulars_in(vars(person))),
    )
    yield from revoke_actions(admin, person)
    if person == admin:
        return
    title = "Deactivate" if person.is_active else "Reactivate"
    yield FormAction(
        title.lower(),
        title,
        just(accounts.set_active, admin, person, is_active=not person.is_active),
    )
    if person.is_active:
        yield fresh("link", "Make a link that sets their password", link)
    if person.factor_salt:
        yield fresh(
            "factor",
            "Remove their second factor",
            just(accounts.remove_second_factor, admin, person),
        )
    if person.is_active and person.networks_as(Role.TRAIN_DESCRIBER):
        yield fresh("token", "Make a token for the train describer", token, TokenForm)


@for_administrators
def person_page(request: HttpRequest, admin: User, network: Network, pk: int) -> HttpResponse:
    person = get_object_or_404(accounts.people_under(admin), pk=pk)
    is_ours = accounts.runs_all_of(admin, person)
    actions = [
        *(_on_the_network(admin, person, network) if person != admin else ()),
        *(_of_the_account(request, admin, person) if is_ours else ()),
    ]

    def context() -> dict[str, Any]:
        return frame(
            admin,
            network,
            shown_person=person,
            is_ours=is_ours,
            roles=sorted(person.roles.get(network.name, ())),
            competencies=competencies_of(person, [network], timezone.now()),
            held=accounts.held_by(person, network),
            tokens=current_tokens(person) if is_ours else [],
        )

    return render_forms(request, "administration/person.html", actions, context)
