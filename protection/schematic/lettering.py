"""Text that takes a known amount of room, whichever font the reader's device has."""

import re
import unicodedata
from functools import lru_cache
from html import escape
from typing import NamedTuple

FONT = "Arial, Helvetica, 'Liberation Sans', sans-serif"
SIZE = 12
LINE_HEIGHT = 15
LABEL_WIDTH = 92

# Hundredths of the font size, near enough to Arial's.
_WIDTHS = {
    letter: width
    for width, letters in {
        22: "ijl'|",
        28: " !,./:;I[]\\ft",
        33: '()-r`"{}*',
        50: "Jcksvxyz",
        56: "0123456789#$?L_abdeghnopqu",
        60: "+<=>FTZ",
        67: "&ABEKPSVXY",
        72: "CDHNRUw",
        78: "GOQ",
        84: "%Mm",
        96: "@W",
    }.items()
    for letter in letters
}
_NOT_XML = re.compile("[\x00-\x1f\ud800-\udfff\ufffe\uffff]")


@lru_cache(maxsize=16384)
def xml(text: str) -> str:
    return escape(_NOT_XML.sub(" ", text))


@lru_cache(maxsize=4096)
def _letter_width(letter: str, bold: bool) -> float:
    if unicodedata.category(letter) in ("Mn", "Me", "Cf"):
        return 0
    if unicodedata.east_asian_width(letter) in "WF":
        return 100
    unaccented = unicodedata.normalize("NFD", letter)[0]
    width = _WIDTHS.get(unaccented, 70 if letter.isupper() else 57)
    return width + 4.5 if bold and letter.islower() else width


@lru_cache(maxsize=4096)
def width_of(text: str, bold: bool = False) -> float:
    return sum(_letter_width(letter, bold) for letter in text) * SIZE / 100


class Line(NamedTuple):
    text: str
    bold: bool = False
    colour: str = "#000"

    @property
    def width(self) -> float:
        return width_of(self.text, self.bold)

    @property
    def height(self) -> float:
        return LINE_HEIGHT

    def svg(self, centre: float, top: float) -> str:
        return self.svg_from(centre - self.width / 2, top)

    def svg_from(self, left: float, top: float) -> str:
        """`textLength` holds a wider font to the room that was measured for it."""
        weight = ' font-weight="bold"' if self.bold else ""
        return (
            f'<text x="{left:.1f}" y="{top + SIZE - 0.5:.1f}" fill="{self.colour}"{weight} '
            f'textLength="{max(self.width, 1):.1f}" lengthAdjust="spacingAndGlyphs">'
            f"{xml(self.text)}</text>"
        )


def lines(
    text: str, *, bold: bool = False, colour: str = "#000", room: float = LABEL_WIDTH
) -> list[Line]:
    """Wraps text into lines.

    It is never shortened: two names may differ only in the last letter.
    """
    found = [""]
    for word in text.split():
        if width_of(joined := f"{found[-1]} {word}".lstrip(), bold) <= room:
            found[-1] = joined
            continue
        for part in _parts(word, bold, room):
            found.append(part)
    return [Line(part, bold, colour) for part in found if part]


def _parts(word: str, bold: bool, room: float) -> list[str]:
    """A word too long for a line breaks after a hyphen if it has one, else where it must."""
    parts = [""]
    for syllable in re.split("(?<=[-/])", word):
        for piece in [syllable] if width_of(syllable, bold) <= room else syllable:
            if width_of(parts[-1] + piece, bold) > room:
                parts.append("")
            parts[-1] += piece
    return parts
