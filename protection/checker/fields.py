"""JSON values, each read with the path that names it if it is wrong."""

from collections.abc import Mapping
from typing import Any

from network.assets import Span
from network.kilometres import KilometreError, format_km, parse_km
from network.railway import Railway, UnknownNameError
from protection.checker.breach import Breach, UncheckableError, UnreadablePlanError


class Fields:
    """One JSON object. A null field is taken as absent."""

    def __init__(self, value: Any, path: str) -> None:
        if not isinstance(value, Mapping):
            raise UnreadablePlanError(f"{path} must be a JSON object.")
        self._values, self._path = value, path

    def has(self, name: str) -> bool:
        return self._values.get(name) is not None

    def wrong(self, name: str, wanted: str) -> UnreadablePlanError:
        return UnreadablePlanError(f"{self._path}.{name} must be {wanted}.")

    def text(self, name: str, *, required: bool = False) -> str:
        value = self._values.get(name)
        if value is None and not required:
            return ""
        if not isinstance(value, str) or (required and not value.strip()):
            raise self.wrong(name, "text")
        return " ".join(value.split())

    def one_of(self, name: str, choices: tuple[str, ...]) -> str:
        value = self._values.get(name)
        if not isinstance(value, str) or value not in choices:
            raise self.wrong(name, f"one of {', '.join(choices)}")
        return value

    def flag(self, name: str) -> bool:
        if self.has(name) and not isinstance(self._values[name], bool):
            raise self.wrong(name, "true or false")
        return bool(self._values.get(name))

    def count(self, name: str, most: int) -> int:
        value = self._values[name] if self.has(name) else 0
        if isinstance(value, bool) or not isinstance(value, int) or not 0 <= value <= most:
            raise self.wrong(name, f"a whole number from 0 to {most}")
        return value

    def metres(self, name: str) -> int:
        try:
            return parse_km(self._values.get(name))
        except KilometreError as error:
            raise UnreadablePlanError(f"{self._path}.{name}: {error}") from None

    def names(self, name: str, most: int) -> list[str]:
        values = self._list(name, most)
        if not all(isinstance(value, str) for value in values):
            raise self.wrong(name, "a list of names")
        return [" ".join(value.split()) for value in values]

    def objects(self, name: str, most: int) -> list["Fields"]:
        values = self._list(name, most)
        return [Fields(value, f"{self._path}.{name}[{at}]") for at, value in enumerate(values)]

    def spans(self, name: str, most: int, railway: Railway) -> list[Span]:
        spans = [
            Span.between(f.text("track", required=True), f.metres("from_km"), f.metres("to_km"))
            for f in self.objects(name, most)
        ]
        for span in spans:
            require_mapped(railway, span.track, span.from_m)
            require_mapped(railway, span.track, span.to_m)
        return spans

    def _list(self, name: str, most: int) -> list[Any]:
        values = self._values[name] if self.has(name) else []
        if not isinstance(values, list | tuple) or len(values) > most:
            raise self.wrong(name, f"a list of at most {most}")
        return list(values)


def require_mapped(railway: Railway, track: str, m: int, placement: str | None = None) -> None:
    """GEN.P7: raises UncheckableError for an unknown track, or a kilometre off it."""
    try:
        extent = railway.track(track).span
    except UnknownNameError as error:
        raise UncheckableError(Breach("GEN.P7", str(error), placement)) from None
    if not extent.contains(track, m):
        message = f"{format_km(m)} km is off the track, which is {extent}. Correct the kilometre."

        raise UncheckableError(Breach("GEN.P7", message, placement, track, format_km(m)))
