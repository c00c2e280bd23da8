"""The routes of the public contract."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any

from django.db.models import QuerySet
from django_filters.utils import translate_validation
from rest_framework.exceptions import NotFound
from rest_framework.pagination import CursorPagination
from rest_framework.permissions import IsAuthenticated
from rest_framework.renderers import JSONRenderer
from rest_framework.request import Request
from rest_framework.response import Response
from rest_framework.views import APIView

from authorities.alarms.desk_alarms import heard_by
from authorities.api import schema
from authorities.api.problems import PROBLEM, problem_response
from authorities.api.requests import order_of, read_body, user_of
from authorities.commands.acknowledge_alarm import acknowledge_alarm, alarm_document
from authorities.commands.desk_handover import (
    desk_document,
    desks_seen_by,
    find_desk,
    take_desk_step,
)
from authorities.commands.late_entry import enter_from_paper
from authorities.commands.steps import request_authority, take_step
from authorities.exceptions import MalformedError
from authorities.filters import AuthorityFilter
from authorities.models import Authority, procedure_for
from authorities.presenters.documents import authority_document, entry_document, summary_document
from authorities.queries.live_cache import use_cache
from authorities.queries.lookups import find_authority, find_network, share_networks
from authorities.rules.planning import plan_on
from authorities.rules.voice_relay import code_of, may_see_code
from authorities.states import LIVE
from authorities.workflow.idempotency import Reply
from network.models import Version
from people.models import Scope, User
from protection.checker import UnreadablePlanError, verdict_document
from records.ledger import entries_of


class AsciiJson(JSONRenderer):
    """JSON with non-ASCII escaped.

    An error may quote a lone surrogate, which UTF-8 cannot encode.
    """

    ensure_ascii = True


class ProblemJson(AsciiJson):
    media_type = PROBLEM


class Route(APIView):
    renderer_classes = [AsciiJson, ProblemJson]
    # Operating notices are served by the same views, under their own routes.
    is_notice = False
    scope = Scope.STEPS


def paged(
    request: Request, found: QuerySet[Any], ordering: str, documents: Callable[[list[Any]], Any]
) -> Response:
    pages = CursorPagination()
    pages.ordering, pages.page_size, pages.max_page_size = ordering, 100, 500
    pages.page_size_query_param = "limit"
    page = pages.paginate_queryset(found, request) or []
    return Response({"results": list(documents(page)), "next": pages.get_next_link()})


def _summaries(user: User, page: list[Authority]) -> Iterator[dict[str, Any]]:
    for authority in share_networks(page):
        use_cache(authority.network)
        yield summary_document(authority, user)


def _respond(request: Request, reply: Reply) -> Response:
    """Turn a reply into a response.

    The holder's release code is added only here, so that no reply stored for idempotency contains
    it.
    """
    if reply.is_refusal:
        return problem_response(reply.body)
    body = reply.body
    is_live = body.get("state") in LIVE and procedure_for(body["procedure"]).is_booking
    if is_live and may_see_code(user_of(request).username, body["holder"], body["progress"]):
        body = {**body, "release_code": code_of(body["number"], body["progress"]["code_serial"])}
    return Response(body, status=reply.status, headers={"ETag": f'"{body["version"]}"'})


def plain_response(reply: Reply) -> Response:
    """For an answer that is no authority or desk, and so has no version."""
    return problem_response(reply.body) if reply.is_refusal else Response(reply.body, reply.status)


def _plan_and_its_network(request: Request) -> tuple[dict[str, Any], Version]:
    said = read_body(request)
    if not isinstance(said, dict):
        raise MalformedError(None, "The body must be a JSON object.")
    return said, find_network(user_of(request), said.pop("network", None)).version_in_force()


class Plans(Route):
    scope = Scope.READ

    @schema.plan
    def post(self, request: Request) -> Response:
        """Work out the protection for a request. Nothing is stored."""
        said, version = _plan_and_its_network(request)
        return Response(plan_on(version, said))


class PlanChecks(Route):
    scope = Scope.READ

    @schema.check_plan
    def post(self, request: Request) -> Response:
        """Say which rules a plan made elsewhere breaks, and where. Nothing is stored."""
        said, version = _plan_and_its_network(request)
        try:
            return Response(verdict_document(version.railway, said))
        except UnreadablePlanError as error:
            raise MalformedError(None, error.message) from None


class Authorities(Route):
    @schema.list_authorities
    def get(self, request: Request) -> Response:
        """The authorities, or the operating notices, on your networks, newest first."""
        seen = Authority.objects.seen_by(user_of(request)).prefetch_related("alarms")
        seen = seen.notices() if self.is_notice else seen.without_notices()
        filters = AuthorityFilter(request.query_params, seen)
        if not filters.is_valid():
            raise translate_validation(filters.errors)
        return paged(request, filters.qs, "-id", partial(_summaries, user_of(request)))

    @schema.request_authority
    def post(self, request: Request) -> Response:
        """Request an authority, report an obstruction, or draft a notice."""
        reply = request_authority(order_of(request), is_notice=self.is_notice)
        response = _respond(request, reply)
        if not reply.is_refusal:
            response["Location"] = f"{request.path}{reply.body['number']}/"
        return response


class OneAuthority(Route):
    @schema.get_authority
    def get(self, request: Request, number: str) -> Response:
        """One authority or notice in full, with the steps that you may take on it now."""
        user = user_of(request)
        return _respond(request, Reply(200, authority_document(find_authority(user, number), user)))


class Commands(Route):
    @schema.take_step
    def post(self, request: Request, number: str, name: str) -> Response:
        """Take a step. The authority's `actions` give each step's fields and checks."""
        return _respond(request, take_step(number, name, order_of(request)))


class Record(Route):
    @schema.get_record
    def get(self, request: Request, number: str) -> Response:
        """Every step and refusal, in order."""
        entries = entries_of(find_authority(user_of(request), number).number)
        return paged(request, entries, "sequence", lambda page: map(entry_document, page))


class LateEntries(Route):
    @schema.enter_from_paper
    def post(self, request: Request) -> Response:
        """Enter an authority that began on paper, in an outage."""
        return _respond(request, enter_from_paper(order_of(request)))


class Desks(Route):
    @schema.list_desks
    def get(self, request: Request) -> Response:
        """The panels and control areas of your networks."""
        user = user_of(request)
        return paged(
            request, desks_seen_by(user), "id", lambda page: (desk_document(d, user) for d in page)
        )


class OneDesk(Route):
    @schema.get_desk
    def get(self, request: Request, id: int) -> Response:
        """Who holds a desk, and what you may do to it now."""
        user = user_of(request)
        return _respond(request, Reply(200, desk_document(find_desk(user, id), user)))


class DeskCommands(Route):
    @schema.take_desk_step
    def post(self, request: Request, id: int, name: str) -> Response:
        """Offer, accept or give a desk."""
        return _respond(request, take_desk_step(id, name, order_of(request)))


class Alarms(Route):
    @schema.list_alarms
    def get(self, request: Request) -> Response:
        """The alarms that are sounding at your desks."""
        found = heard_by(user_of(request)).select_related("network", "authority")
        return paged(request, found, "id", lambda page: map(alarm_document, page))


class AlarmAcknowledgements(Route):
    @schema.acknowledge_alarm
    def post(self, request: Request, id: int) -> Response:
        """Acknowledge an alarm. This does not clear its cause from the authority."""
        return plain_response(acknowledge_alarm(id, order_of(request)))


class Nowhere(Route):
    schema = None
    permission_classes = [IsAuthenticated]

    def initial(self, request: Request, *args: Any, **kwargs: Any) -> None:
        super().initial(request, *args, **kwargs)
        raise NotFound("There is no such route. /api/v1/schema/ lists them.")
