"""Two-factor sign-in with an authenticator app (TOTP, RFC 6238).

Each person's key is derived from the secret key, so the database alone cannot give their codes.
"""

import secrets
from base64 import b32encode
from textwrap import wrap
from typing import Any

import pyotp
import segno
from django.conf import settings
from django.db.models import Q
from django.dispatch import Signal
from django.utils import timezone
from django.utils.crypto import constant_time_compare, salted_hmac
from django.utils.safestring import mark_safe

from people.models import User

added = Signal()


def is_required_of(user: User) -> bool:
    return bool(user.networks_as(*settings.SECOND_FACTOR_ROLES))


def new_salt() -> str:
    return secrets.token_hex(16)


def _codes(salt: str) -> pyotp.TOTP:
    key = salted_hmac("second factor", salt, algorithm="sha256").digest()[:20]
    return pyotp.TOTP(b32encode(key).decode())


def to_scan(user: User, salt: str) -> dict[str, Any]:
    """The QR code and the key as text, for the template `authenticator.html`."""
    codes = _codes(salt)
    qr = segno.make(codes.provisioning_uri(user.username, issuer_name="Fourfoot"))
    drawing = qr.svg_inline(omitsize=True, light="#fff", svgclass="qr", title="The key, to scan")
    return {"qr": mark_safe(drawing), "key_to_type": " ".join(wrap(codes.secret, 4))}


def accept(user: User, salt: str, typed: str) -> bool:
    """Whether a code is right and unused, allowing 30 seconds of clock drift either way.

    The first accepted code enrols the person, by saving `salt` on their account.
    """
    codes, typed = _codes(salt), "".join(typed.split())
    now = int(timezone.now().timestamp()) // codes.interval
    for step in (now - 1, now, now + 1):
        if constant_time_compare(typed, codes.generate_otp(step)):
            unused = Q(factor_salt=salt, factor_step__lt=step) | Q(factor_salt="")
            if User.objects.filter(unused, pk=user.pk).update(factor_salt=salt, factor_step=step):
                if not user.factor_salt:
                    added.send(__name__, user=user)
                return True
    return False
