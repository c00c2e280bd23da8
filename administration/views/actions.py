"""Pages with several forms. The POST field `action` says which one was sent."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any
from urllib.parse import urlencode

from django.db import IntegrityError, transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.template.response import TemplateResponse

from administration.forms import Form
from authorities.exceptions import ConflictError, NotYoursError, RefusedError
from authorities.views.base import person_of
from people.signing_in import FRESH_SECONDS, is_fresh

_DONE = "done"


@dataclass(frozen=True)
class Shown:
    """A secret, such as a new token, that is shown in this response and never again."""

    words: str
    secret: str


@dataclass(frozen=True)
class FormAction:
    """A form, its button's title, and the function that is given its cleaned data."""

    name: str
    title: str
    save: Callable[[dict[str, Any]], Shown | None]
    form_class: Callable[..., Form] = Form
    # Set where the action could let someone in later, so an unattended screen is not enough.
    needs_fresh_sign_in: bool = False


def just(act: Callable[..., None], *given: Any, **named: Any) -> Callable[[dict[str, Any]], None]:
    """Make a `save` for a form with no fields."""
    return lambda values: act(*given, **named)


def render_forms(
    request: HttpRequest,
    template: str,
    actions: Iterable[FormAction],
    context: Mapping[str, Any] | Callable[[], Mapping[str, Any]],
    success_url: Callable[[], str] | None = None,
) -> HttpResponse:
    """Save the form that was posted, if any, and redirect. Otherwise render the page.

    The template gets `forms`, by action name. A callable context is read after the save.
    """
    named, posted = {one.name: one for one in actions}, request.POST.get("action", "")
    action, refused, refusal, shown = named.get(posted), None, None, None
    needs_sign_in = bool(action and action.needs_fresh_sign_in) and not (
        is_fresh(request) or person_of(request).is_demo
    )
    if request.method == "POST":
        form = (action.form_class if action else Form)(request.POST, request.FILES)
        try:
            if (shown := _save(action, form, needs_sign_in)) is None:
                done = urlencode({**request.GET.dict(), _DONE: posted})
                return redirect(success_url() if success_url else f"{request.path}?{done}")
        except RefusedError as error:
            form.show_errors(error.errors)
            refused, refusal = action, error.problem
    forms = {
        name: {
            "name": name,
            "title": one.title,
            "fields": list(form if one is refused else one.form_class()),
            "is_refused": one is refused,
        }
        for name, one in named.items()
    }
    context = {
        **(context() if callable(context) else context),
        "forms": forms,
        "refusal": refusal,
        "shown": shown,
        "is_done": request.method != "POST" and _DONE in request.GET,
        "needs_sign_in": needs_sign_in,
    }
    status = refusal["status"] if refusal else 200
    return TemplateResponse(request, template, context, status=status)


def _save(action: FormAction | None, form: Form, needs_sign_in: bool) -> Shown | None:
    if action is None:
        raise ConflictError(None, "That cannot be done here now. Look again, then decide.")
    if needs_sign_in:
        minutes = FRESH_SECONDS // 60
        raise NotYoursError(None, f"This is done only within {minutes} minutes of signing in.")
    try:
        with transaction.atomic():
            return action.save(form.validated())
    except IntegrityError:
        raise ConflictError(None, "Someone else has just changed this. Look again.") from None
