"""The template context that every page gets."""

from typing import Any

from django.conf import settings
from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone

from authorities.alarms import heartbeat
from authorities.models import REPORT, procedure_for
from authorities.views.alarms import strip_for
from authorities.views.base import live, networks_of
from authorities.views.titles import role_titles
from fourfoot.demo.cast import CAST, WORKSITE_TO_TRY
from network.staffing import DESK_OF_ROLE
from people.models import User
from people.roles import AUDITING, IN_THE_FIELD, Role


def page(request: HttpRequest) -> dict[str, Any]:
    user = getattr(request, "user", None)
    person = user if isinstance(user, User) else None
    roles = {role for held in person.roles.values() for role in held} if person else set()
    has_desks = bool(roles & {*DESK_OF_ROLE, Role.SUPERVISOR})
    networks = networks_of(person) if person else []
    return {
        # By default a desk's page keeps only its alarms live. A view can override this.
        "live": live(request, networks, reverse("alarms"), ()) if has_desks else None,
        "sounding": strip_for(person) if person and has_desks else [],
        "are_alarms_late": bool(roles - IN_THE_FIELD) and heartbeat.is_late(timezone.now()),
        "has_a_screen": bool(roles - IN_THE_FIELD),
        "person": person,
        "role_names": ", ".join(sorted(role_titles(person, networks))) if person else "",
        "is_officer": Role.PROTECTION_OFFICER in roles,
        "is_field": bool(roles & IN_THE_FIELD),
        "can_report": bool(roles.intersection(procedure_for(REPORT).holder_roles)),
        "may_audit": bool(roles & AUDITING),
        "administers": Role.ADMINISTRATOR in roles,
        "works_a_desk": bool(roles & DESK_OF_ROLE.keys()),
        "has_desks": has_desks,
        "demo": {"cast": CAST, "worksite": WORKSITE_TO_TRY} if settings.DEMO else None,
    }
