"""Create or update an account, and make links for choosing a password."""

from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.core.exceptions import ValidationError
from django.urls import reverse

from people.models import User


class _Links(PasswordResetTokenGenerator):
    def _make_hash_value(self, user: Any, timestamp: int) -> str:
        """Also void the link if the person's networks change, or they are deactivated.

        Otherwise whoever made it could get into a network that they do not administer.
        """
        return f"{super()._make_hash_value(user, timestamp)}{sorted(user.roles)}{user.is_active}"


password_links = _Links()


def password_link(user: User) -> str:
    """The path of a link for choosing a password. It lapses once used, or at the next sign-in."""
    return reverse("choose-password", args=[user.pk, password_links.make_token(user)])


def open_account(username: str, full_name: str | None, password: str | None) -> User:
    """Create an account, or update the given values of one that exists. Raises ValidationError."""
    username = User.normalize_username(username)
    User._meta.get_field("username").clean(username, None)
    user = User.objects.filter(username__iexact=username).first()
    if user is None:
        user = User(username=username)
        user.set_unusable_password()
    elif user.is_demo:
        raise ValidationError(f"{username} is a demonstration account, which anyone can use.")
    elif user.username != username:
        raise ValidationError(f"{user.username} exists, and the two could be taken for each other.")
    if full_name:
        user.full_name = full_name
    if password is not None:
        validate_password(password, user)
        user.set_password(password)
    user.save()
    return user
