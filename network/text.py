"""Text from outside: decoding a file, and what a name or a note may contain."""

import codecs
import re
import unicodedata

UTF_8 = "utf-8-sig"
WINDOWS = "cp1252"

_SAMPLE_BYTES = 512
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_NOT_WINDOWS = re.compile(
    # Bytes that the code page leaves undefined.
    rb"[\x81\x8d\x8f\x90\x9d]"
    # UTF-8's accents and punctuation: the file is a mixture, and either reading spoils a part.
    rb"|[\xc2-\xc5][\x80-\xbf]|\xe2\x80[\x80-\xbf]"
    # Another code page: a symbol inside a word, or a word with no plain letter in it.
    rb"|[\x82-\x84\x86-\x89\x8b\x98\x99\x9b\xa1-\xa6\xa8\xb3\xb9\xbf](?<=[A-Za-z].)[a-z]"
    rb"|[\x80-\xff]{5}"
)
_MONTH = (
    "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec"
    "|janv|févr|mars|avr|mai|juin|juil|août|sept|déc|mrz|mär|okt|dez)[.]?"
)
# As spreadsheets show them. Points may well be named 10/11/12, so a year needs four digits.
_DATE = re.compile(
    rf"[0-9]{{1,2}}(?:-|[.] ){_MONTH}(?:[- ][0-9]{{2,4}})?|{_MONTH}[- ][0-9]{{2}}"
    r"|(?:(?:19|20)[0-9]{2}-[01][0-9]-[0-3][0-9]|[0-3]?[0-9]([/.])[0-3]?[0-9]\1(?:19|20)[0-9]{2})"
    r"(?:[ T]0?0:00(?::00)?)?",
    re.IGNORECASE,
)
# Controls, lone surrogates, and the overrides that make text read in another order.
_UNPRINTABLE = re.compile(
    "[\x00-\x08\x0b\x0c\x0e-\x1f\x7f-\x9f\u202a-\u202e\ud800-\udfff\ufffe\uffff]"
)


class TextError(ValueError):
    pass


def declared_encoding(start: bytes) -> str:
    """What a byte-order mark declares, or UTF-16 by its zero bytes, or else UTF-8."""
    if marked := next((name for mark, name in _MARKS if start.startswith(mark)), None):
        return marked
    sample = start[:_SAMPLE_BYTES]
    even, odd = sample[::2].count(0), sample[1::2].count(0)
    if max(even, odd) > max(len(sample) // 8, 4 * min(even, odd)):
        return "utf-16-le" if odd > even else "utf-16-be"
    return UTF_8


def encoding_of(data: bytes) -> str:
    """The encoding that reads all of `data`. Only unmarked text may be Windows-1252."""
    encoding = declared_encoding(data)
    try:
        has_nul = "\x00" in data.decode(encoding)
    except UnicodeDecodeError as error:
        if encoding != UTF_8 or data.startswith(codecs.BOM_UTF8) or not is_windows(data):
            raise _undecodable(error, encoding) from None
        encoding, has_nul = WINDOWS, b"\x00" in data
    if has_nul:
        raise TextError("The file holds NUL bytes, so it is not plain text. Save it as UTF-8.")
    return encoding


def is_windows(data: bytes) -> bool:
    """Whether bytes that are not UTF-8 make sense as Windows-1252."""
    return not _NOT_WINDOWS.search(data)


def first_accented_word(data: bytes) -> str:
    """A sample word from Windows-1252 text, for a person to see whether it was read rightly."""
    found = re.search(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,20}", data)
    return found[0].decode(WINDOWS) if found else ""


def _undecodable(error: UnicodeDecodeError, encoding: str) -> TextError:
    # The error counts from after a UTF-8 byte-order mark, so its own bytes are used.
    line = error.object.count(b"\n", 0, error.start) + 1
    if encoding != UTF_8:
        return TextError(f"Line {line} is damaged {encoding[:6].upper()} text. Save it as UTF-8.")
    return TextError(
        f"Line {line} is not UTF-8 text (byte 0x{error.object[error.start]:02X}), and the file "
        "is not all Windows-1252 either. Save the file as UTF-8."
    )


def decode(data: bytes) -> str:
    return data.decode(encoding_of(data))


def tidy(text: str, limit: int) -> str:
    """One line, single-spaced, with accents composed so that equal names compare equal."""
    if unprintable := _UNPRINTABLE.search(text):
        raise TextError(f"It holds the unprintable character U+{ord(unprintable[0]):04X}.")
    text = " ".join(unicodedata.normalize("NFC", text).split())
    if len(text) > limit:
        raise TextError(f"It is {len(text)} characters long, and the limit is {limit}.")
    return text


def looks_like_a_date(text: str) -> bool:
    return _DATE.fullmatch(text) is not None


def spoken(text: str) -> str:
    """The text without case or spaces, for comparing names."""
    return "".join(text.split()).casefold()
