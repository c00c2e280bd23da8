"""Names for the sheet, from files whose own names may be missing, repeated or unprintable."""

import re
from collections import Counter
from collections.abc import Iterable
from typing import NamedTuple

from network.names import MAX_NAME
from network.text import tidy

_MAX_ID = 40


class Label(NamedTuple):
    """One element of a file: what the format calls it, its id, and what people call it."""

    element: str
    id: str
    name: str = ""

    def __str__(self) -> str:
        called = clean(self.id or self.name)
        return f"{self.element} {called!r}" if called else f"One {self.element} with no id"

    @property
    def title(self) -> str:
        return clean(self.name) or clean(self.id) or self.element


def clean(text: str, limit: int = MAX_NAME) -> str:
    text = text[: 10 * limit]
    if "_x" in text:  # a sheet reads XLSX's escapes for white space as spaces
        text = re.sub("_x000[9AD]_", " ", text)
    if not text.isprintable():
        text = "".join(letter if letter.isprintable() else " " for letter in text)
    # Composing accents can lengthen a text, so it is cut afterwards.
    return tidy(text, 100 * limit)[:limit].strip()


def unique_names(wanted: Iterable[tuple[Label, object]]) -> list[str]:
    """A name for each label that no other in its scope has.

    Every holder of a repeated name gains its id, so that names do not hang on the file's order.
    """
    titled = [(label, label.title, scope) for label, scope in wanted]
    uses = Counter((title, scope) for _, title, scope in titled)
    holders = Counter((title, scope) for _, title, scope in set(titled))
    taken = {key for key, count in uses.items() if count == 1}
    numbers: Counter[tuple[str, object]] = Counter()
    names = []
    for label, title, scope in titled:
        name = title
        if uses[title, scope] > 1:
            if holders[title, scope] > 1 and (id_ := clean(label.id, _MAX_ID)) not in ("", title):
                name = _ending(title, f"({id_})")
            stem = name
            while (name, scope) in taken:
                numbers[stem, scope] += 1
                name = _ending(stem, f"part {numbers[stem, scope] + 1}")
            taken.add((name, scope))
        names.append(name)
    return names


def _ending(name: str, ending: str) -> str:
    return f"{name[: MAX_NAME - len(ending) - 1].strip()} {ending}"
