"""Kilometres as people write them, and the whole metres that Fourfoot keeps."""

import re
from decimal import Decimal

from network.text import looks_like_a_date
from network.units import letters_of, unit_meant_by

FURTHEST_M = 99_999_999

_WRITTEN = re.compile(
    r"(?P<prefix>[A-Za-z]{1,4} ?)?(?P<sign>-?)(?P<km>[0-9]{1,9})"
    r"(?:(?P<mark>[.,])(?P<decimals>[0-9]{1,20})| ?\+ ?(?P<metres>[0-9]{3}))?(?P<suffix> ?km)?",
    re.IGNORECASE,
)
# These say kilometres outright: kilometre, kilometre post and point kilométrique.
_KILOMETRE_PREFIXES = ("km", "kms", "kp", "pk")
_DIGITS = re.compile(r"[0-9]+")
# How a sheet is written out. Nearly every cell is like this, and needs no more care.
_PLAIN = re.compile(r"[0-9]{1,5}\.[0-9]{3}")
# A thousands separator is unambiguous only if a decimal mark follows it.
_THOUSANDS = re.compile(r"(?<![0-9.,])([1-9][0-9]?)(?:,([0-9]{3}\.)|\.([0-9]{3},)| ([0-9]{3}[.,]))")
_SCIENTIFIC = re.compile(r"-?[0-9][.,][0-9]+E[+-][0-9]+", re.IGNORECASE)
# A program's 10.7 + 0.1 is 10.799999999999999, and means 10.800.
_FLOAT_NOISE_M = Decimal("0.000001")


class KilometreError(ValueError):
    pass


class OtherUnitError(KilometreError):
    """The position may be in miles, metres or another unit."""


def parse_km(value: object, *, decimal_comma: bool = False) -> int:
    """Whole metres from `12.345`, `12+345`, `M317.0` or a number. Nothing is rounded."""
    if isinstance(value, str) and _PLAIN.fullmatch(value):
        return int(value.replace(".", ""))
    shown = _shown(value)
    if isinstance(value, str):
        metres = _parse_text(_plainly(value), shown, decimal_comma)
    elif isinstance(value, int | float) and not isinstance(value, bool):
        metres = Decimal(value) * 1000
    else:
        raise KilometreError(f"{shown} is not a kilometre. Write it as 12.345 or 12+345.")
    if not metres.is_finite() or abs(metres) > FURTHEST_M:
        raise KilometreError(f"{shown} is beyond the limit of {format_km(FURTHEST_M)} km.")
    if abs(metres - round(metres)) > _FLOAT_NOISE_M:
        raise KilometreError(f"{shown} is finer than a metre. Give at most three decimals.")
    return round(metres)


def require_no_other_unit(text: str) -> None:
    """Raises OtherUnitError if letters before or after the number may name another unit."""
    _require_no_other_unit(_plainly(text), _shown(text))


def _require_no_other_unit(text: str, shown: str) -> None:
    if unit := _other_unit(text):
        raise OtherUnitError(
            f"{shown} may be in {unit}, and positions are in kilometres. Convert it if need be, "
            "and write the kilometres alone, as 12.345 or 12+345."
        )


def _other_unit(text: str) -> str:
    prefix, *after = map(letters_of, _DIGITS.split(text))
    if not after:
        return ""
    if unit := next(filter(None, map(unit_meant_by, after)), ""):
        return unit
    unit, match = unit_meant_by(prefix), _WRITTEN.fullmatch(text)
    if unit and len(prefix) > 1:
        return unit
    if not match or not prefix or prefix in _KILOMETRE_PREFIXES or match["suffix"]:
        return ""
    is_whole, is_large = not (match["decimals"] or match["metres"]), int(match["km"]) >= 1000
    if unit:
        # One letter may be a line's own, but only in the form `M317.0`: not `M10700` or `M 10.0`.
        return unit if is_whole or is_large or match["prefix"].endswith(" ") else ""
    # No list has every railway's word for metres, and `X10700` is unlikely to be kilometres.
    return "metres" if is_whole and is_large else ""


def shows_decimal_comma(text: str) -> bool:
    """Whether this is a kilometre whose comma cannot mark thousands, as in `12,3` or `0,345`."""
    match = _WRITTEN.fullmatch(_plainly(text))
    return match is not None and match["mark"] == "," and not _may_mark_thousands(match)


def _may_mark_thousands(match: re.Match[str]) -> bool:
    km = match["km"]
    return match["mark"] == "," and len(match["decimals"]) == 3 and len(km) <= 3 and km[0] != "0"


def _plainly(text: str) -> str:
    text = " ".join(text.split()).replace("\N{MINUS SIGN}", "-")
    return _THOUSANDS.sub(r"\1\2\3\4", text)


def _shown(value: object) -> str:
    try:
        return repr(value)[:40]
    except (ValueError, RecursionError):  # thousands of digits, or of nested lists
        return "The value"


def _parse_text(text: str, shown: str, decimal_comma: bool) -> Decimal:
    if _SCIENTIFIC.fullmatch(text):
        raise KilometreError(
            f"{shown} is in scientific notation, which may have lost metres. Write it as 12.345."
        )
    if looks_like_a_date(text):
        raise KilometreError(
            f"{shown} looks like a kilometre that a spreadsheet turned into a date. Type it again."
        )
    _require_no_other_unit(text, shown)
    match = _WRITTEN.fullmatch(text)
    if not match:
        raise KilometreError(f"{shown} is not a kilometre. Write it as 12.345 or 12+345.")
    decimals = match["decimals"] or match["metres"] or "0"
    if _may_mark_thousands(match) and not decimal_comma:
        raise KilometreError(
            f"In {shown} the comma could mark decimals or thousands. Write it with a point."
        )
    return Decimal(f"{match['sign']}{match['km']}.{decimals}") * 1000


def format_km(metres: int) -> str:
    km, rest = divmod(abs(metres), 1000)
    return f"{'-' if metres < 0 else ''}{km}.{rest:03d}"
