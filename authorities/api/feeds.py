"""Routes for other systems: the change feed, the map, and train positions."""

import re

from django.utils import timezone
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.utils.urls import replace_query_param

from authorities.api import schema
from authorities.api.requests import order_of, user_of
from authorities.api.views import AsciiJson, ProblemJson, Route, plain_response
from authorities.exceptions import ConflictError, MalformedError
from authorities.integration.change_feed import changes_for
from authorities.integration.geojson import live_map
from authorities.integration.positions import post_positions
from network.models import Network
from people.models import Scope


def _whole(request: Request, name: str, default: int, least: int, most: int) -> int:
    typed = request.query_params.get(name, str(default))
    if not (re.fullmatch("[0-9]{1,18}", typed) and least <= int(typed) <= most):
        raise MalformedError(None, f"{name} must be a whole number from {least} to {most}.")
    return int(typed)


class Changes(Route):
    @schema.list_changes
    def get(self, request: Request) -> Response:
        """Every entry on your networks, once each. Keep `cursor`, and ask again with it."""
        cursor, limit = (
            _whole(request, "cursor", 0, 0, 10**17),
            _whole(request, "limit", 100, 1, 500),
        )
        try:
            changes, cursor = changes_for(user_of(request), cursor, limit)
        except ValueError as error:
            raise ConflictError(None, str(error)) from None
        following = replace_query_param(request.build_absolute_uri(), "cursor", cursor)
        more = following if len(changes) == limit else None
        return Response({"results": changes, "cursor": str(cursor), "next": more})


class GeoJson(AsciiJson):
    media_type = schema.GEOJSON


class LiveMap(Route):
    renderer_classes = [GeoJson, AsciiJson, ProblemJson]

    @schema.get_map
    def get(self, request: Request) -> Response:
        """The track that each live authority and open report is on."""
        networks = Network.objects.filter(name__in=list(user_of(request).roles)).order_by("name")
        return Response(live_map(networks, timezone.now()))


class Positions(Route):
    scope = Scope.POSITIONS

    @schema.post_positions
    def post(self, request: Request) -> Response:
        """Post train positions. Desks see them as advice, and must still answer every check."""
        return plain_response(post_positions(order_of(request)))
