"""What an import could not read, left out or had to decide."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from typing import NamedTuple, TypeVar

from network.findings import Findings
from network.importers.names import Label, clean
from network.kilometres import FURTHEST_M

MAX_ERRORS = 200
_EXAMPLES = 5
_NUMBER = re.compile(r"[+-]?([0-9]{1,30}(\.[0-9]{0,30})?|\.[0-9]{1,30})([eE][+-]?[0-9]{1,3})?")

Meaning = TypeVar("Meaning")


class FileError(Exception):
    """Nothing more of the file can be read."""


class ElementError(Exception):
    """One element is wrong. The text follows the element's name, as in "has no pos"."""


class _Note(NamedTuple):
    kind: str
    element: str
    reason: str


class Report:
    """Collects an import's findings. Like warnings are counted together, to keep it short."""

    def __init__(self, findings: Findings) -> None:
        self.findings = findings
        self._counts: Counter[_Note] = Counter()
        self._examples: dict[_Note, list[str]] = defaultdict(list)

    @contextmanager
    def reading(self, label: Label) -> Iterator[None]:
        try:
            yield
        except ElementError as error:
            self.findings.error(None, None, f"{label} {error}.", "bad_element")
            if len(self.findings.errors) >= MAX_ERRORS:
                raise FileError(f"Reading stopped after {MAX_ERRORS} errors.") from None

    def left_out(self, label: Label, reason: str) -> None:
        self._note(_Note("left_out", label.element, f"left out: {reason}"), label)

    def read_as(self, label: Label, reading: str, kind: str = "reading") -> None:
        self._note(_Note(kind, label.element, reading), label)

    def unused(self, counts: Mapping[str, int]) -> None:
        for element, count in counts.items():
            reason = "left out: the network sheet has no row for this"
            self._counts[_Note("left_out", clean(element), reason)] += count

    def _note(self, note: _Note, label: Label) -> None:
        self._counts[note] += 1
        if len(self._examples[note]) < _EXAMPLES:
            self._examples[note].append(clean(label.id or label.name))

    def close(self) -> None:
        for note, count in sorted(self._counts.items(), key=lambda one: one[0].kind == "left_out"):
            examples = self._examples[note]
            more = f" and {count - len(examples)} more" if count > len(examples) else ""
            which = f" ({', '.join(examples)}{more})" if any(examples) else ""
            self.findings.warn(
                None, None, f"{count} {note.element}{which} {note.reason}.", note.kind
            )


def shown(value: object) -> str:
    if isinstance(value, list | dict):
        return "[...]" if isinstance(value, list) else "{...}"
    return repr(value[:40]) if isinstance(value, str) else f"{value!r:.40}"


def metres(value: object, field: str) -> float:
    if value is None:
        raise ElementError(f"has no {field}")
    if isinstance(value, str) and _NUMBER.fullmatch(value.strip()):
        value = float(value)
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise ElementError(f"has {field} {shown(value)}, which is not a number")
    if not abs(value) <= FURTHEST_M:
        raise ElementError(f"has {field} {shown(value)}, beyond the limit of {FURTHEST_M:,} m")
    return float(value)


def one_of(value: object, field: str, meanings: Mapping[str, Meaning]) -> Meaning:
    if value is None:
        raise ElementError(f"has no {field}")
    if not isinstance(value, str) or value not in meanings:
        raise ElementError(f"has {field} {shown(value)}, not one of: {', '.join(meanings)}")
    return meanings[value]
