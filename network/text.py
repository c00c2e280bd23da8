"""Text from outside: decoding a file, and what a name or a note may contain."""

import codecs
import re
import unicodedata

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# Controls, lone surrogates, and the overrides that make text read in another order.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\ud800-\udfff\ufffe\uffff]"
)


class TextError(ValueError):
    pass


def declared_encoding(start: bytes) -> str:
    """UTF-8, or whatever a byte-order mark declares. A code page is never guessed."""
    return next((name for mark, name in _MARKS if start.startswith(mark)), "utf-8-sig")


def decode(data: bytes) -> str:
    try:
        text = data.decode(declared_encoding(data))
    except UnicodeDecodeError as error:
        # The error counts from after a UTF-8 byte-order mark, so its own bytes are used.
        line = error.object.count(b"\n", 0, error.start) + 1
        raise TextError(
            f"Line {line} is not UTF-8 text (byte 0x{error.object[error.start]:02X}). "
            "Save the file as UTF-8."
        ) from None
    if "\x00" in text:
        raise TextError("The file holds NUL bytes, so it is not plain text. Save it as UTF-8.")
    return text


def tidy(text: str, limit: int) -> str:
    """One line, single-spaced, with accents composed so that equal names compare equal."""
    if unprintable := _UNPRINTABLE.search(text):
        raise TextError(f"It holds the unprintable character U+{ord(unprintable[0]):04X}.")
    text = " ".join(unicodedata.normalize("NFC", text).split())
    if len(text) > limit:
        raise TextError(f"It is {len(text)} characters long, and the limit is {limit}.")
    return text


def spoken(text: str) -> str:
    """What is left when case and spaces are ignored."""
    return "".join(text.split()).casefold()
