"""Accounts and what they may do. A network is only a name here."""

import hashlib
import secrets
from collections.abc import Iterable
from datetime import date, timedelta

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.contrib.postgres.fields import ArrayField
from django.db import models
from django.utils import timezone
from django.utils.functional import cached_property

from people.roles import Role


def roles_in(grants: Iterable[tuple[str, str]]) -> dict[str, set[Role]]:
    roles: dict[str, set[Role]] = {}
    for network, role in grants:
        roles.setdefault(network, set()).add(Role(role))
    return roles


class User(AbstractBaseUser):
    """An account. There is no superuser: every permission comes from a `Grant`."""

    username = models.CharField(max_length=60, unique=True, validators=[UnicodeUsernameValidator()])
    full_name = models.CharField(max_length=100, blank=True)
    is_active = models.BooleanField(default=True)
    is_demo = models.BooleanField(default=False)
    email = models.EmailField(blank=True)
    # What the single sign-on provider calls them.
    sso_name = models.CharField(max_length=255, blank=True)
    # Their authenticator's secret is derived from this salt and SECRET_KEY. Empty if they have no
    # second factor.
    factor_salt = models.CharField(max_length=32, blank=True)
    # The time step of the last code that was accepted, so that none is accepted twice.
    factor_step = models.BigIntegerField(default=0)

    objects = BaseUserManager["User"]()

    USERNAME_FIELD = "username"

    class Meta:
        constraints = [
            models.UniqueConstraint(
                "sso_name", condition=~models.Q(sso_name=""), name="one_sso_name"
            )
        ]

    def __str__(self) -> str:
        return self.full_name or self.username

    @cached_property
    def roles(self) -> dict[str, set[Role]]:
        """The person's roles, by network name."""
        return roles_in(Grant.objects.filter(user_id=self.pk).values_list("network", "role"))

    def networks_as(self, *roles: Role) -> list[str]:
        return sorted(network for network, held in self.roles.items() if held.intersection(roles))

    def is_competent(self, network: str, procedure: str, on: date) -> bool:
        held = Competency.objects.filter(user_id=self.pk, network=network, procedure=procedure)
        return any(one.expires is None or on <= one.expires for one in held)


class Grant(models.Model):
    user = models.ForeignKey(User, models.PROTECT, related_name="grants")
    network = models.CharField(max_length=100)
    role = models.CharField(max_length=30, choices=Role)

    class Meta:
        constraints = [models.UniqueConstraint("user", "network", "role", name="one_grant")]

    def __str__(self) -> str:
        return f"{self.user}, {self.get_role_display()} on {self.network}"


class Competency(models.Model):
    user = models.ForeignKey(User, models.PROTECT, related_name="competencies")
    network = models.CharField(max_length=100)
    procedure = models.CharField(max_length=20)
    expires = models.DateField(null=True, blank=True, help_text="The last day that it is current.")

    class Meta:
        constraints = [
            models.UniqueConstraint("user", "network", "procedure", name="one_competency")
        ]

    def __str__(self) -> str:
        return f"{self.user}, {self.procedure} on {self.network}"


class Scope(models.TextChoices):
    READ = "read", "Read, and work out plans"
    STEPS = "steps", "Take steps"
    POSITIONS = "positions", "Post train positions"
    CALENDAR = "calendar", "Show the calendar"


class Token(models.Model):
    """An API token. Only its digest is stored, so a copy of the database signs nobody in."""

    MOST_DAYS = 365

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    digest = models.CharField(max_length=64, unique=True)
    created = models.DateTimeField(auto_now_add=True)
    name = models.CharField(max_length=100)
    scopes = ArrayField(models.CharField(max_length=10, choices=Scope))
    # Empty for every network on which its owner has a role.
    network = models.CharField(max_length=100, blank=True)
    expires = models.DateTimeField()
    revoked = models.DateTimeField(null=True)

    def __str__(self) -> str:
        return self.name

    @property
    def is_current(self) -> bool:
        return self.revoked is None and timezone.now() < self.expires

    @classmethod
    def issue(
        cls,
        user: User,
        scopes: Iterable[Scope] = (Scope.READ, Scope.STEPS),
        days: int = MOST_DAYS,
        name: str = "From the command line",
        network: str = "",
    ) -> str:
        secret, expires = f"ff_{secrets.token_urlsafe(32)}", timezone.now() + timedelta(days=days)
        about = {"name": name, "network": network, "scopes": [scope.value for scope in scopes]}
        cls.objects.create(user=user, digest=cls.digest_of(secret), expires=expires, **about)
        return secret

    @staticmethod
    def digest_of(secret: str) -> str:
        return hashlib.sha256(secret.encode()).hexdigest()


class Device(models.Model):
    """A browser that has asked for web push. It is forgotten when its session signs out."""

    user = models.ForeignKey(User, models.PROTECT, related_name="devices")
    # A digest of the session key, made as a token's is.
    session = models.CharField(max_length=64)
    endpoint = models.CharField(max_length=2000, unique=True)
    p256dh = models.CharField(max_length=100)
    auth = models.CharField(max_length=40)

    def __str__(self) -> str:
        return f"Device of {self.user}"


class LoginAttempt(models.Model):
    """A sign-in that has not succeeded, counted against one rate limit (see `login_throttle`)."""

    allowance = models.CharField(max_length=64, db_index=True)
    at = models.DateTimeField(db_index=True)

    class Meta:
        db_table = "people_guess"

    def __str__(self) -> str:
        return f"Guess at {self.at}"
