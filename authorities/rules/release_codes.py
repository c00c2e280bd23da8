"""The code that only the holder is shown. It is derived, so the database never holds it."""

from django.utils.crypto import salted_hmac

from authorities.models import Authority
from people.models import User


def release_code(authority: Authority, shown_to: User) -> str | None:
    """It changes at every handover (GEN.20)."""
    if authority.holder_id != shown_to.pk or not authority.is_live:
        return None
    holding = f"{authority.number} {authority.progress['handovers']}"
    digest = salted_hmac("release code", holding, algorithm="sha256").digest()
    return f"{int.from_bytes(digest) % 10**6:06d}"
