"""GEN.38: spare codes prove who someone is by voice, when they have never seen a release code.

Each person has a few, which they note down beforehand. One that has been read out is good for that
authority alone, until its release code changes.
"""

from itertools import count, islice

from django.utils.crypto import constant_time_compare, salted_hmac

from authorities.models import Authority, UsedSpareCode
from people.models import User

SPARE_CODES = 5


def six_digits(purpose: str, about: str) -> str:
    """An HMAC, so that the database never holds a code."""
    digest = salted_hmac(purpose, about, algorithm="sha256").digest()
    return f"{int.from_bytes(digest) % 10**6:06d}"


def _code(user: User, serial: int) -> str:
    return six_digits("spare code", f"{user.pk} {serial}")


def _unused(user: User) -> list[int]:
    used = set(UsedSpareCode.objects.filter(user=user).values_list("serial", flat=True))
    return list(islice((serial for serial in count() if serial not in used), SPARE_CODES))


def spare_codes_of(user: User) -> list[str]:
    return [_code(user, serial) for serial in _unused(user)]


def use_spare_code(user: User, authority: Authority, typed: str) -> bool:
    """Whether this is one of the person's spare codes that may be used on this authority."""
    here = {"user": user, "authority": authority, "code_serial": authority.progress["code_serial"]}
    used_here = UsedSpareCode.objects.filter(**here).values_list("serial", flat=True)
    for serial in (*used_here, *_unused(user)):
        if constant_time_compare(typed, _code(user, serial)):
            used, _ = UsedSpareCode.objects.get_or_create(user=user, serial=serial, defaults=here)
            return used.authority_id == authority.pk
    return False
