"""Released names that Fourfoot itself no longer uses. `compatibility.renamed` points here.

New code should use `administration.forms` and `administration.views.actions`.
"""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

from django.contrib.auth.password_validation import validate_password
from django.core.exceptions import ValidationError
from django.forms import BoundField
from django.http import HttpRequest, HttpResponse
from django.template.response import TemplateResponse

from administration import accounts, fields
from administration.forms import Form, NewNetworkForm
from administration.views.account import revoke_actions
from administration.views.actions import FormAction, Shown, just, render_forms
from authorities.exceptions import MalformedError
from authorities.forms.questions import Question
from authorities.workflow.fields import Field, read_fields
from network.models import Network
from people.models import User
from protection.procedures import RULES

__all__ = ["Change", "Password", "Shown", "just", "page_with"]


def _read_with(form_field: fields.TextField, value: str) -> str:
    try:
        value = form_field.to_python(value)
        for validate in form_field.validators:
            validate(value)
    except ValidationError as error:
        raise ValueError(error.messages[0]) from None
    return str(value)


class Password(Field):
    def read(self, value: Any) -> str:
        return _read_with(fields.PasswordField(limit=self.limit), value)


class Email(Field):
    def read(self, value: Any) -> str:
        email = fields.TextField(limit=self.limit, validators=[fields.validate_email])
        return _read_with(email, super().read(value))


class Expiry(Field):
    def read(self, value: Any) -> str:
        return _read_with(fields.ExpiryField(), super().read(value)).lower()


@dataclass(frozen=True)
class Change:
    """A FormAction whose form is described by a step's fields."""

    name: str
    title: str
    make: Callable[[dict[str, Any]], Shown | None]
    fields: Sequence[Field] = ()
    standing: Mapping[str, str] = field(default_factory=dict)
    needs_fresh_sign_in: bool = False


class _ChangeForm(Form):
    def __init__(self, change: Change, *args: Any) -> None:
        super().__init__(*args, initial=dict(change.standing))
        self.step_fields = change.fields
        for one in change.fields:
            kind: Any = fields.PasswordField if isinstance(one, Password) else fields.TextField
            if one.choices:
                kind = partial(fields.ChoiceField, choices=one.choices)
            self.fields[one.name] = kind(label=one.label, help_text=one.hint, required=one.required)

    def validated(self) -> dict[str, Any]:
        said = {one.name: one.from_form(self.data.get(one.name, "")) for one in self.step_fields}
        return read_fields(self.step_fields, said)


def _question(bound: BoundField) -> Question:
    is_password = isinstance(bound.field, fields.PasswordField)
    return Question(
        bound.name,
        str(bound.label),
        str(bound.help_text),
        is_optional=not bound.field.required,
        choices=tuple(getattr(bound.field, "choices", ())),
        value="" if is_password else bound.value() or "",
        error=" ".join(map(str, bound.errors)),
        type="password" if is_password else "text",
    )


def page_with(
    request: HttpRequest,
    template: str,
    changes: Iterable[Change],
    context: Mapping[str, Any] | Callable[[], Mapping[str, Any]],
    then: Callable[[], str] | None = None,
) -> HttpResponse:
    """`render_forms` for Changes. Each of the template's `forms` also has `questions`."""
    actions = [
        FormAction(c.name, c.title, c.make, partial(_ChangeForm, c), c.needs_fresh_sign_in)
        for c in changes
    ]
    response = render_forms(request, template, actions, context, then)
    if isinstance(response, TemplateResponse) and response.context_data:
        for form in response.context_data["forms"].values():
            form["questions"] = [_question(bound) for bound in form["fields"]]
        response.render()
    return response


def revoking(by: User, person: User) -> Iterator[Change]:
    return (Change(one.name, one.title, one.save) for one in revoke_actions(by, person))


def procedure_field(network: Network) -> Field:
    choices = tuple((code, RULES[code].title) for code in network.procedures)
    return Field("procedure", "Procedure", choices=choices)


def set_password(user: User, values: dict[str, Any]) -> None:
    if values["password"] != values["password_again"]:
        raise MalformedError(None, "The two passwords differ.", "password_again")
    try:
        validate_password(values["password"], user)
    except ValidationError as error:
        raise MalformedError(None, " ".join(error.messages), "password") from None
    accounts.set_password(user, values["password"])


def read_new_network(values: dict[str, Any], ticked: list[str]) -> dict[str, Any]:
    new = NewNetworkForm({**values, "procedures": ticked}).validated()
    return {"network": new["name"], "procedures": new["procedures"], "timezone": new["timezone"]}
