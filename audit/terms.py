"""Search terms. Entries and queries are split into terms by the same functions."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from typing import Any

from network.text import spoken
from records.verifier import Document

_WORD = re.compile(r"\w+(?:[./]\w+)*")
# These scripts put no spaces between words, so each character counts as a word.
_UNSPACED = re.compile("([\u0e00-\u0eff\u2e80-\u9fff])")
_LONGEST, _MOST_WORDS = 60, 400
_PEOPLE = ("to", "by", "worker", "person", "officer", "coordinator", "name")
_TRAINS = ("traffic", "last_traffic", "assisting_traffic", "following")
_NOT_TEXT = ("checks", "network", "procedure", "starts", "ends", "happened")


@lru_cache(maxsize=4096)
def words_in(text: str) -> tuple[str, ...]:
    """The words of a text, with case and accents removed."""
    if not text.isascii():
        apart = unicodedata.normalize("NFKD", _UNSPACED.sub(r" \1 ", text))
        text = "".join(letter for letter in apart if not unicodedata.combining(letter))
    return tuple(word[:_LONGEST] for word in _WORD.findall(text.casefold()))


def of_text(text: str) -> list[str]:
    return list(words_in(text))


def of_person(name: str) -> list[str]:
    return [f"p:{word}" for word in words_in(name)]


def of_train(number: str) -> list[str]:
    return [f"t:{spoken(number)[:_LONGEST]}"]


def of_look(name: str) -> list[str]:
    return [f"c:{name}"]


def of_procedure(code: str) -> list[str]:
    return [f"r:{code}"]


def _texts(value: Any) -> Iterator[str]:
    if isinstance(value, dict | list):
        for one in value.values() if isinstance(value, dict) else value:
            yield from _texts(one)
    elif value is not None and not isinstance(value, bool):
        yield str(value)


def terms_of(entry: Document) -> set[str]:
    detail = entry["detail"]
    said = detail.get("said")
    said = said if isinstance(said, dict) else {"unreadable": said}
    people = [entry["actor"], detail.get("name"), detail.get("relayed_for")]
    trains = [said.get(name) for name in _TRAINS]
    if isinstance(vehicles := said.get("vehicles"), list):
        trains += [one.get("id") for one in vehicles if isinstance(one, dict)]
    text = [detail.get(name) for name in ("title", "rule", "desk", "flagged", "why")]
    text += [value for name, value in said.items() if name not in _NOT_TEXT]
    words = dict.fromkeys(word for one in _texts(text) for word in words_in(one))
    return {
        *list(words)[:_MOST_WORDS],
        *(
            t
            for one in _texts([people, [said.get(n) for n in _PEOPLE]])
            for t in of_person(one[:200])
        ),
        *(t for one in _texts(trains) for t in of_train(one)),
    }
