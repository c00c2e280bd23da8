"""The routes of the public contract."""

from typing import Any

from django.db.models import QuerySet
from django_filters.utils import translate_validation
from rest_framework.exceptions import NotFound
from rest_framework.pagination import CursorPagination
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from authorities.api import schema
from authorities.api.problems import PROBLEM, problem_response
from authorities.api.requests import order_of, read_body, user_of
from authorities.commands import Reply, request_authority, take_step
from authorities.documents import authority_document, entry_document, summary_document
from authorities.filters import AuthorityFilter
from authorities.lookups import find_authority, find_network
from authorities.models import Authority
from authorities.planning import plan_on
from authorities.refusals import MalformedError
from authorities.rules.release_codes import release_code
from records.ledger import entries_of


class AsciiJson(JSONRenderer):
    """An error may quote half a surrogate pair, which only an escape can carry."""

    ensure_ascii = True


class ProblemJson(AsciiJson):
    media_type = PROBLEM


class Route(APIView):
    renderer_classes = [AsciiJson, ProblemJson]


def _paged(request: Request, found: QuerySet[Any], ordering: str, document: Any) -> Response:
    pages = CursorPagination()
    pages.ordering, pages.page_size, pages.max_page_size = ordering, 100, 500
    pages.page_size_query_param = "limit"
    page = pages.paginate_queryset(found, request) or []
    return Response({"results": [document(row) for row in page], "next": pages.get_next_link()})


def _with_etag(document: dict[str, Any], status: int = 200) -> Response:
    return Response(document, status=status, headers={"ETag": f'"{document["version"]}"'})


def _respond(reply: Reply) -> Response:
    return (
        problem_response(reply.body) if reply.is_refusal else _with_etag(reply.body, reply.status)
    )


class Plans(Route):
    @schema.plan
    def post(self, request: Request) -> Response:
        """Work out the protection for a request. Nothing is stored."""
        said = read_body(request)
        if not isinstance(said, dict):
            raise MalformedError(None, "The body must be a JSON object.")
        network = find_network(user_of(request), said.pop("network", None))
        return Response(plan_on(network.version_in_force(), said))


class Authorities(Route):
    @schema.list_authorities
    def get(self, request: Request) -> Response:
        """The authorities on your networks, newest first."""
        seen = Authority.objects.seen_by(user_of(request)).prefetch_related("alarms")
        filters = AuthorityFilter(request.query_params, seen)
        if not filters.is_valid():
            raise translate_validation(filters.errors)
        return _paged(request, filters.qs, "-id", summary_document)

    @schema.request_authority
    def post(self, request: Request) -> Response:
        """Request an authority."""
        response = _respond(reply := request_authority(order_of(request)))
        if not reply.is_refusal:
            response["Location"] = f"{request.path}{reply.body['number']}/"
        return response


class OneAuthority(Route):
    @schema.get_authority
    def get(self, request: Request, number: str) -> Response:
        """An authority, and what you may do to it now."""
        user = user_of(request)
        authority = find_authority(user, number)
        document = authority_document(authority, user)
        if code := release_code(authority, user):
            document["release_code"] = code
        return _with_etag(document)


class Commands(Route):
    @schema.take_step
    def post(self, request: Request, number: str, name: str) -> Response:
        """Take a step. The authority's `actions` give its fields and checks."""
        return _respond(take_step(number, name, order_of(request)))


class Record(Route):
    @schema.get_record
    def get(self, request: Request, number: str) -> Response:
        """Every step and refusal, in order."""
        authority = find_authority(user_of(request), number)
        return _paged(request, entries_of(authority.number), "sequence", entry_document)


class Nowhere(Route):
    schema = None

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        raise NotFound("There is no such route. /api/v1/schema/ lists them.")
