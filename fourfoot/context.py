"""What every page is given."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest

from fourfoot.demo.cast import CAST, WORKSITE_TO_TRY
from people.models import User
from people.roles import Role


def page(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    person = user if isinstance(user, User) else None
    roles = {role for held in person.roles.values() for role in held} if person else set()
    return {
        "person": person,
        "role_names": ", ".join(sorted(role.label for role in roles)),
        "is_officer": Role.PROTECTION_OFFICER in roles,
        "demo": {"cast": CAST, "worksite": WORKSITE_TO_TRY} if settings.DEMO else None,
    }
