"""Changes to accounts. Only an administrator of all of a person's networks may make them."""

from collections.abc import Sequence
from typing import Any

from django.core.exceptions import ValidationError
from django.db.models import QuerySet
from django.utils import timezone

from audit.signals import note_on
from authorities.alarms.desk_alarms import THE_SUPERVISORS, sound_at
from authorities.exceptions import MalformedError, NotYoursError
from authorities.locks import lock_network
from authorities.models import Authority, DeskAlarm
from authorities.notifications import topics
from authorities.notifications.outbox import wake
from authorities.states import LIVE
from network.models import Network
from people.accounts import open_account, password_link
from people.models import Scope, Token, User
from people.roles import Role

ALARM = "deactivated"


def people_under(admin: User) -> QuerySet[User]:
    return User.objects.filter(grants__network__in=admin.networks_as(Role.ADMINISTRATOR)).distinct()


def runs_all_of(admin: User, person: User) -> bool:
    return person.roles.keys() <= set(admin.networks_as(Role.ADMINISTRATOR))


def require_another(admin: User, person: User) -> None:
    if person == admin:
        raise NotYoursError(None, "Another administrator must make this change to your account.")


def require_all_of(admin: User, person: User) -> None:
    if not runs_all_of(admin, person):
        message = f"{person} also works on a network that you do not administer."
        raise NotYoursError(None, f"{message} An administrator of all of them must do this.")


def require_real(person: User) -> None:
    if person.is_demo:
        raise NotYoursError(None, "A demonstration account cannot be changed in this way.")


def note_account(by: User | None, person: User, command: str, title: str, **said: Any) -> None:
    note_on(person.roles, command, title, by, said={"person": person.username, **said})


def add_person(username: str) -> User:
    """Open an account. It has no role yet, so the caller must give it one."""
    if User.objects.filter(username__iexact=User.normalize_username(username)).exists():
        raise MalformedError(None, f"The user name {username} is taken.", "username")
    try:
        return open_account(username, None, None)
    except ValidationError as error:
        raise MalformedError(None, " ".join(error.messages), "username") from None


def set_particulars(admin: User, person: User, values: dict[str, str]) -> None:
    changed = {name: value for name, value in values.items() if getattr(person, name) != value}
    if not changed:
        return
    require_all_of(admin, person)
    require_real(person)
    if changed.get("sso_name") and User.objects.filter(sso_name=changed["sso_name"]).exists():
        raise MalformedError(None, "Another account has that single sign-on name.", "sso_name")
    vars(person).update(changed)
    person.save(update_fields=list(changed))
    # The record is permanent and the whole network can read it, so private values stay out.
    said = {name: value if name == "full_name" else "(changed)" for name, value in changed.items()}
    note_account(admin, person, "change_account", "Change an account", **said)


def new_password_link(by: User | None, person: User) -> str:
    require_real(person)
    note_account(by, person, "password_link", "Make a link that sets a password")
    return password_link(person)


def set_password(person: User, password: str) -> None:
    """Store a password that has been validated already."""
    person.set_password(password)
    person.save(update_fields=["password"])
    note_account(person, person, "set_password", "Set a password")


def remove_second_factor(by: User | None, person: User) -> None:
    person.factor_salt = ""
    person.save(update_fields=["factor_salt"])
    note_account(by, person, "remove_second_factor", "Remove a second factor")


def issue_token(
    by: User | None, person: User, scopes: Sequence[Scope], days: int, name: str, network: str = ""
) -> str:
    said = {"token": name, "scopes": [scope.value for scope in scopes], "days": days}
    note_account(by, person, "issue_token", "Issue a token", **said)
    return Token.issue(person, scopes, days, name, network)


def revoke_tokens(by: User | None, person: User, tokens: QuerySet[Token]) -> None:
    standing = tokens.filter(revoked=None)
    if names := [token.name for token in standing]:
        standing.update(revoked=timezone.now())
        note_account(by, person, "revoke_token", "Revoke a token", tokens=names)


def held_by(person: User, network: Network) -> list[Any]:
    """Their desks, and the live authorities that they hold or have a workgroup on."""
    live = network.authorities.with_related().filter(state__in=LIVE)
    joined = live.filter(progress__workgroups__contains=[{"officer": person.username}])
    return [*network.desks.filter(holder=person), *(live.filter(holder=person) | joined)]


def set_active(admin: User, person: User, *, is_active: bool) -> None:
    """Deactivate or reactivate an account.

    Deactivating works at once, whatever the person holds, since a tablet may have been stolen.
    Reactivating does not restore their tokens.
    """
    require_another(admin, person)
    require_all_of(admin, person)
    require_real(person)
    networks = list(Network.objects.filter(name__in=list(person.roles)).order_by("name"))
    for network in networks:
        lock_network(network.name)
    person.is_active = is_active
    person.save(update_fields=["is_active"])
    if is_active:
        note_account(admin, person, "reactivate", "Reactivate an account")
        return
    # Sessions are tied to the password, so clearing it ends them even after a reactivation.
    person.set_unusable_password()
    person.save(update_fields=["password"])
    person.devices.all().delete()
    revoke_tokens(admin, person, person.tokens.all())
    note_account(admin, person, "deactivate", "Deactivate an account")
    wake([topics.of_person(person.username)])
    for network in networks:
        if held := held_by(person, network):
            _raise_alarm(admin, person, network, held)


def _raise_alarm(admin: User, person: User, network: Network, held: list[Any]) -> None:
    now, title = timezone.now(), "A holder is deactivated"
    message = (
        f"{person} can no longer sign in, and holds {', '.join(map(str, held))}. A supervisor "
        "must give each to someone else."
    )
    desks = [
        desk
        for one in held
        for desk in (topics.desks_of(one) if isinstance(one, Authority) else [(one.kind, one.name)])
    ]
    alarm = DeskAlarm(
        network=network, kind=ALARM, rule="GEN.25", title=title, message=message, raised=now
    )
    sound_at(alarm, [*desks, THE_SUPERVISORS], now)
    note_on([network.name], f"alarm_{ALARM}", f"Alarm: {title.lower()}", admin, flagged=message)
