"""Form fields that clean text as a step's fields do, and name themselves in each error."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date
from typing import Any

from django import forms
from django.core.exceptions import ValidationError
from django.core.validators import EmailValidator

from administration.staff import NEVER
from authorities.workflow.fields import FIRST_YEAR, LAST_YEAR
from network.text import TextError, tidy

validate_email = EmailValidator("It must look like name@example.org.")


def validate_expiry(text: str) -> None:
    with suppress(ValueError):
        day = re.fullmatch(r"\d{4}-\d\d-\d\d", text) and date.fromisoformat(text)
        if text.lower() == NEVER or (day and FIRST_YEAR <= day.year <= LAST_YEAR):
            return
    raise ValidationError("Write its last day as year-month-day, such as 2030-05-31, or never.")


class TextField(forms.Field):
    """One line of text. Unlike `max_length`, `limit` lets no browser cut pasted text short."""

    widget: Any = forms.TextInput(attrs={"spellcheck": "false"})
    default_error_messages = {"required": "an answer is needed."}

    def __init__(self, *, limit: int = 200, **options: Any) -> None:
        super().__init__(**options)
        self.limit = limit

    def clean(self, value: Any) -> Any:
        # The error summary is at the top of the page, away from the label.
        try:
            return super().clean(value if value and value.strip() else "")
        except ValidationError as error:
            raise ValidationError(f"{self.label}: {' '.join(error.messages)}") from None

    def to_python(self, value: Any) -> Any:
        try:
            return tidy(value, self.limit)
        except TextError as error:
            raise ValidationError(str(error)) from None


class PasswordField(TextField):
    """Kept exactly as typed, spaces and all."""

    widget = forms.PasswordInput

    def to_python(self, value: Any) -> Any:
        if len(value) > self.limit or not value.isprintable():
            raise ValidationError(f"It must be at most {self.limit} printable characters.")
        return value


class IntegerField(TextField):
    """From 1 to `limit`, in plain digits. Django's own would also take `1_0` and `5.0`."""

    widget = forms.TextInput(attrs={"inputmode": "numeric"})

    def to_python(self, value: Any) -> int | None:
        if not (value := value.strip()):
            return None
        if not (re.fullmatch(r"[0-9]{1,9}", value) and 1 <= int(value) <= self.limit):
            raise ValidationError(f"It must be a whole number from 1 to {self.limit}.")
        return int(value)


class ExpiryField(TextField):
    """A date as year-month-day, or `never`."""

    default_validators = [validate_expiry]

    def clean(self, value: Any) -> Any:
        return super().clean(value).lower()


class ChoiceField(TextField, forms.ChoiceField):
    widget = forms.RadioSelect

    def validate(self, value: Any) -> None:
        if value and not self.valid_value(value):
            known = ", ".join(choice for choice, _ in self.widget.choices)
            raise ValidationError(f"It must be one of: {known}.")
        super().validate(value)


class MultipleChoiceField(forms.MultipleChoiceField):
    """Gives the ticked values in the order of the choices, and ignores any others."""

    widget: Any = forms.CheckboxSelectMultiple

    def to_python(self, value: Iterable[str] | None) -> list[str]:
        return [choice for choice, _ in self.widget.choices if choice in (value or ())]


class FileField(forms.FileField):
    """An empty file is let through, for its reader to explain. forms.js checks the size first."""

    def __init__(self, *, most_bytes: int, message: str, **options: Any) -> None:
        super().__init__(
            allow_empty_file=True,
            error_messages={"required": message},
            widget=forms.FileInput(attrs={"data-most-bytes": most_bytes, "required": True}),
            **options,
        )
