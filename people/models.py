"""Accounts and what they may do. A network is only a name here."""

import hashlib
import secrets
from datetime import date
from functools import cached_property

from django.contrib.auth.base_user import AbstractBaseUser, BaseUserManager
from django.contrib.auth.validators import UnicodeUsernameValidator
from django.db import models

from database.compiled import Compiled
from people.roles import Role


class User(AbstractBaseUser):
    """There is no superuser: nothing but a grant lets a person do anything."""

    username = models.CharField(max_length=60, unique=True, validators=[UnicodeUsernameValidator()])
    full_name = models.CharField(max_length=100, blank=True)
    is_active = models.BooleanField(default=True)
    is_demo = models.BooleanField(default=False)

    objects = BaseUserManager["User"]()

    USERNAME_FIELD = "username"

    def __str__(self) -> str:
        return self.full_name or self.username

    @cached_property
    def roles(self) -> dict[str, set[Role]]:
        """By network."""
        roles: dict[str, set[Role]] = {}
        for grant in _grants_of(self.pk):
            roles.setdefault(grant.network, set()).add(Role(grant.role))
        return roles

    def networks_as(self, *roles: Role) -> list[str]:
        return sorted(network for network, held in self.roles.items() if held.intersection(roles))

    def is_competent(self, network: str, procedure: str, on: date) -> bool:
        current = self.competencies.exclude(expires__lt=on)
        return current.filter(network=network, procedure=procedure).exists()


class Grant(models.Model):
    user = models.ForeignKey(User, models.PROTECT, related_name="grants")
    network = models.CharField(max_length=100)
    role = models.CharField(max_length=30, choices=Role)

    class Meta:
        constraints = [models.UniqueConstraint("user", "network", "role", name="one_grant")]

    def __str__(self) -> str:
        return f"{self.user}, {self.get_role_display()} on {self.network}"


_grants_of = Compiled(lambda user: Grant.objects.filter(user_id=user))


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


class Token(models.Model):
    """Only a digest is kept, so the database alone signs nobody in."""

    user = models.ForeignKey(User, models.PROTECT, related_name="tokens")
    digest = models.CharField(max_length=64, unique=True)
    created = models.DateTimeField(auto_now_add=True)

    def __str__(self) -> str:
        return f"Token of {self.user}"

    @classmethod
    def issue(cls, user: User) -> str:
        secret = f"ff_{secrets.token_urlsafe(32)}"
        cls.objects.create(user=user, digest=cls.digest_of(secret))
        return secret

    @staticmethod
    def digest_of(secret: str) -> str:
        return hashlib.sha256(secret.encode()).hexdigest()


class Device(models.Model):
    """A browser that has asked for web push. It is forgotten when its session signs out."""

    user = models.ForeignKey(User, models.PROTECT, related_name="devices")
    # A digest, as a token's is.
    session = models.CharField(max_length=64)
    endpoint = models.CharField(max_length=2000, unique=True)
    p256dh = models.CharField(max_length=100)
    auth = models.CharField(max_length=40)

    def __str__(self) -> str:
        return f"Device of {self.user}"


class Guess(models.Model):
    """A sign-in that has not succeeded, counted against one allowance."""

    allowance = models.CharField(max_length=64, db_index=True)
    at = models.DateTimeField(db_index=True)

    class Meta:
        verbose_name_plural = "guesses"

    def __str__(self) -> str:
        return f"Guess at {self.at}"
