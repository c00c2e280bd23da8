"""The routes for restrictions (GEN.37)."""

from django.utils import timezone
from rest_framework.request import Request
from rest_framework.response import Response

from authorities.api import schema
from authorities.api.requests import order_of, user_of
from authorities.api.views import Route, paged, plain_response
from authorities.commands.restrictions import (
    enter_restriction,
    lift_restriction,
)
from authorities.models import Restriction
from authorities.presenters.documents import restriction_document
from authorities.queries.lookups import find_network
from authorities.rules.restrictions import in_force


class Restrictions(Route):
    @schema.list_restrictions
    def get(self, request: Request) -> Response:
        """The restrictions that stand on your networks, or on the one that `network` names."""
        user, name = user_of(request), request.query_params.get("network")
        names = [find_network(user, name).name] if name else list(user.roles)
        found = Restriction.objects.filter(in_force(timezone.now()), network__name__in=names)
        return paged(
            request,
            found.select_related("network", "authority"),
            "id",
            lambda page: ({"network": r.network.name, **restriction_document(r)} for r in page),
        )

    @schema.enter_restriction
    def post(self, request: Request) -> Response:
        """Enter a speed restriction or a closure, as a desk or as the track's last holder."""
        return plain_response(enter_restriction(order_of(request)))


class RestrictionLifts(Route):
    @schema.lift_restriction
    def post(self, request: Request, id: int) -> Response:
        """Lift a restriction, as the controller of its track. Its one check is `fit`."""
        return plain_response(lift_restriction(id, order_of(request)))
