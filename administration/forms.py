"""Small forms that change something other than an authority. One page may have several."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any
from urllib.parse import urlencode

from django.db import IntegrityError, transaction
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render

from authorities.exceptions import ConflictError, NotYoursError, RefusedError
from authorities.forms.questions import FormData, Question
from authorities.views.base import person_of
from authorities.workflow.fields import Field, read_fields
from people.signing_in import FRESH_SECONDS, is_fresh

_DONE = "done"


class Password(Field):
    def read(self, value: Any) -> str:
        """Exactly as it was typed, spaces and all."""
        if len(value) > self.limit or not value.isprintable():
            raise ValueError(f"It must be at most {self.limit} printable characters.")
        return str(value)


@dataclass(frozen=True)
class Shown:
    """A secret that is on this answer, and is never shown again."""

    words: str
    secret: str


@dataclass(frozen=True)
class Change:
    name: str
    title: str
    make: Callable[[dict[str, Any]], Shown | None]
    fields: Sequence[Field] = ()
    standing: Mapping[str, str] = field(default_factory=dict)
    # It could let someone in later, so a screen that was left open must not be enough.
    needs_fresh_sign_in: bool = False


def just(act: Callable[..., None], *given: Any, **named: Any) -> Callable[[dict[str, Any]], None]:
    """For a button with no fields."""
    return lambda values: act(*given, **named)


def _needs_sign_in(request: HttpRequest, change: Change) -> bool:
    return change.needs_fresh_sign_in and not (is_fresh(request) or person_of(request).is_demo)


def _make(request: HttpRequest, change: Change | None) -> Shown | None:
    if change is None:
        raise ConflictError(None, "That cannot be done here now. Look again, then decide.")
    if _needs_sign_in(request, change):
        minutes = FRESH_SECONDS // 60
        raise NotYoursError(None, f"This is done only within {minutes} minutes of signing in.")
    said = {one.name: one.from_form(request.POST.get(one.name, "")) for one in change.fields}
    try:
        with transaction.atomic():
            return change.make(read_fields(change.fields, said))
    except IntegrityError:
        raise ConflictError(None, "Someone else has just changed this. Look again.") from None


def page_with(
    request: HttpRequest,
    template: str,
    changes: Iterable[Change],
    context: Mapping[str, Any] | Callable[[], Mapping[str, Any]],
    then: Callable[[], str] | None = None,
) -> HttpResponse:
    """The template gets `forms`, by name. A callable context is read after the change is made."""
    named, refusal, shown = {change.name: change for change in changes}, None, None
    posted = request.POST.get("action", "")
    if request.method == "POST":
        try:
            if (shown := _make(request, named.get(posted))) is None:
                done = urlencode({**request.GET.dict(), _DONE: posted})
                return redirect(then() if then else f"{request.path}?{done}")
        except RefusedError as error:
            refusal = error.problem
    forms = {}
    for name, change in named.items():
        is_refused = refusal and name == posted
        sheet = (
            FormData(request.POST, refusal.get("errors", {}))
            if refusal and is_refused
            else FormData(change.standing)
        )
        questions = [_ask(sheet, one) for one in change.fields]
        forms[name] = {
            "name": name,
            "title": change.title,
            "questions": questions,
            "is_refused": is_refused,
        }
    more = {
        "forms": forms,
        "refusal": refusal,
        "shown": shown,
        "is_done": request.method != "POST" and _DONE in request.GET,
        "needs_sign_in": posted in named and _needs_sign_in(request, named[posted]),
    }
    context = context() if callable(context) else context
    return render(
        request, template, {**context, **more}, status=refusal["status"] if refusal else 200
    )


def _ask(sheet: FormData, asked: Field) -> Question:
    more = {"hint": asked.hint, "is_optional": not asked.required, "choices": asked.choices}
    question = sheet.ask(asked.name, asked.label, **more)
    return replace(question, type="password", value="") if isinstance(asked, Password) else question
