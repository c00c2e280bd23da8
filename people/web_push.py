"""Web push: RFC 8030, encrypted as RFC 8291 says, and signed as RFC 8292 says."""

import json
import logging
import time
from collections.abc import Mapping
from http import HTTPStatus
from typing import Any

import http_ece
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat
from django.conf import settings
from django.utils.crypto import salted_hmac
from django.utils.http import urlsafe_base64_decode, urlsafe_base64_encode
from py_vapid import Vapid02

from people.models import Device, User
from people.outbound import UnreachableError, post, read_address

MOST_DEVICES = 10
# How long a push service keeps a message. After that the step has been dealt with by phone.
KEPT_SECONDS = 300
_GONE = (HTTPStatus.NOT_FOUND, HTTPStatus.GONE)

log = logging.getLogger(__name__)


def _signing_key() -> ec.EllipticCurvePrivateKey:
    """The VAPID key, derived from the secret key so that no other key needs storing.

    A number of 31 bytes is always in range for P-256.
    """
    seed = salted_hmac("web push", "key", algorithm="sha256").digest()[:31]
    return ec.derive_private_key(int.from_bytes(seed) + 1, ec.SECP256R1())


def public_key() -> str:
    point = _signing_key().public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
    return urlsafe_base64_encode(point)


def subscribe(user: User, session: str, endpoint: str, p256dh: str, auth: str) -> None:
    """Store a browser's subscription, or raise ValueError.

    A browser has one endpoint, which belongs to whoever subscribed with it last.
    """
    if "[" in read_address(endpoint).netloc:
        raise ValueError("A push service goes by its name.")
    try:
        point, secret = urlsafe_base64_decode(p256dh), urlsafe_base64_decode(auth)
        ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), point)
        if (len(point), len(secret)) != (65, 16):
            raise ValueError
    except ValueError:
        raise ValueError("The subscription's keys are not a P-256 point and 16 bytes.") from None
    # Base64 decoding skips stray characters, so store the keys encoded afresh.
    p256dh, auth = urlsafe_base64_encode(point), urlsafe_base64_encode(secret)
    keys = {"user": user, "session": session, "p256dh": p256dh, "auth": auth}
    Device.objects.update_or_create(endpoint=endpoint, defaults=keys)
    Device.objects.filter(pk__in=user.devices.order_by("-pk")[MOST_DEVICES:]).delete()


def push_to(user: User, message: Mapping[str, Any]) -> bool:
    """Push to each of a user's devices. Returns False if any push should be retried."""
    sent = [_push(device, json.dumps(message).encode()) for device in user.devices.all()]
    return all(sent)


def _push(device: Device, content: bytes) -> bool:
    body = http_ece.encrypt(
        content,
        private_key=ec.generate_private_key(ec.SECP256R1()),
        dh=urlsafe_base64_decode(device.p256dh),
        auth_secret=urlsafe_base64_decode(device.auth),
    )
    origin = "/".join(device.endpoint.split("/")[:3])
    claims = {"aud": origin, "sub": settings.PUSH_CONTACT, "exp": int(time.time()) + 3600}
    headers = {
        **Vapid02(_signing_key(), conf={"no-strict": True}).sign(claims),
        "Content-Encoding": "aes128gcm",
        "TTL": str(KEPT_SECONDS),
        "Urgency": "high",
    }
    try:
        status = post(device.endpoint, body, headers)
    except UnreachableError as error:
        log.warning("A push to %s was not sent: %s", origin, error)
        return False
    if status in _GONE:
        device.delete()
    return status in _GONE or 200 <= status < 300
