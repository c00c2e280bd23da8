"""What every page is given."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest

from authorities.pages.titles import role_titles
from authorities.procedures import Npr720
from fourfoot.demo.cast import CAST, WORKSITE_TO_TRY
from network.staffing import DESK_OF_ROLE
from people.models import User
from people.roles import Role


def page(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    person = user if isinstance(user, User) else None
    roles = {role for held in person.roles.values() for role in held} if person else set()
    return {
        "person": person,
        "role_names": ", ".join(sorted(role_titles(person))) if person else "",
        "is_officer": Role.PROTECTION_OFFICER in roles,
        "is_field": bool(roles & {Role.PROTECTION_OFFICER, Role.CREW, Role.HANDSIGNALLER}),
        "can_report": bool(roles.intersection(Npr720.holder_roles)),
        "has_desks": bool(roles & {*DESK_OF_ROLE, Role.SUPERVISOR}),
        "demo": {"cast": CAST, "worksite": WORKSITE_TO_TRY} if settings.DEMO else None,
    }
