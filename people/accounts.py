"""Open an account, or find the one that a name already has."""

from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.contrib.auth.tokens import PasswordResetTokenGenerator
from django.core.exceptions import ValidationError
from django.urls import reverse

from people.models import User


class _Links(PasswordResetTokenGenerator):
    def _make_hash_value(self, user: Any, timestamp: int) -> str:
        """It also dies when the person joins a network, which its maker may not administer."""
        return f"{super()._make_hash_value(user, timestamp)}{sorted(user.roles)}{user.is_active}"


password_links = _Links()


def password_link(user: User) -> str:
    """A path. It works once, and until the person next signs in."""
    return reverse("choose-password", args=[user.pk, password_links.make_token(user)])


def open_account(username: str, full_name: str | None, password: str | None) -> User:
    """Raises ValidationError. An account that exists keeps whatever is not given."""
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
